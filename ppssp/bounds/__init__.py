"""Decompositions that bound the objective without a MILP."""
