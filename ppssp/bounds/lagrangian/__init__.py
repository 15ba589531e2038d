"""Lagrangian relaxation of the limits that projects share (Möhring, Schulz, Stork and Uetz 2003)."""
