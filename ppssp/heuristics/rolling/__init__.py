"""Rolling-horizon annealing of an activity list, for many tasks, many projects, modes and long horizons."""
