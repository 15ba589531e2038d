"""Bounds and proofs that need no model."""
