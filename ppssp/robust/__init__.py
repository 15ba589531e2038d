"""Bertsimas-Sim counterparts, probability bounds and stress simulation."""
