"""A* search for the cheapest orders of perishable materials when tasks compete for nothing else."""
