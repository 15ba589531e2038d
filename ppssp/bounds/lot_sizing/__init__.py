"""A bound on what the orders for the required tasks must cost, from lot sizing along paths of tasks."""
