"""A model from `build_model` as its user has left it: what has changed, and what a plan is worth in it."""
