"""Lagrangian decomposition (Guignard and Kim 1987), with subproblems by period and by material."""
