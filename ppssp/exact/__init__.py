"""Exact methods that need no MILP: branch and bound, lazy clause generation, Benders decomposition and A*."""
