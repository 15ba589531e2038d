"""A bound for problems too large to price period by period."""
