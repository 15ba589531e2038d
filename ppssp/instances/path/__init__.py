"""The `path` duration model, in which a plan is an order of tasks and every end is taken at its own worst case."""
