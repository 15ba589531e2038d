"""Searches compiled with numba."""
