"""A Lagrangian bound with aggregated multipliers, for horizons too long to have one for each period."""
