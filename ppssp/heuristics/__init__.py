"""Primal heuristics: simulated annealing, a genetic algorithm, and the papers' own algorithms."""
