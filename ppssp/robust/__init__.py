"""Bertsimas-Sim counterparts, probability bounds, sampled scenarios and stress simulation."""

DISTRIBUTIONS = ("uniform", "triangular", "normal", "two-point", "adverse", "lognormal", "pert")
