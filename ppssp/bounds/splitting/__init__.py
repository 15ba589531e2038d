"""Finer prices, and a best-first tree that splits the problem by selections and start times."""
