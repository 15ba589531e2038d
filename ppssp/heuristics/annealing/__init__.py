"""Simulated annealing over start times and over activity lists."""
