"""A destructive bound on a makespan: suppose a deadline, and narrow the windows until one is empty."""
