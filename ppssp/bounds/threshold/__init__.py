"""A bound for protected spending, from a search over the threshold in the dual of its worst case."""
