"""Bounds under the `path` duration model."""
