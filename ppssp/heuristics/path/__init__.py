"""The search under the `path` duration model: a list of tasks, decoded into an order."""
