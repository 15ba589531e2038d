"""A user's function as data: found, fingerprinted and packed. `outside/` runs it."""
