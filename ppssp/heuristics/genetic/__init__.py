"""A genetic algorithm for the makespan of the RCPSP, with forward-backward improvement."""
