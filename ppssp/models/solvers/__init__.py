"""Solvers. Each takes a model compiled to a matrix."""
