"""Bertsimas-Sim counterparts, probability bounds and stress simulation."""

DISTRIBUTIONS = ("uniform", "triangular", "normal", "two-point", "adverse")
