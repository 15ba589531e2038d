"""Getting the compiled code: from the cache, or from a process that fills it."""
