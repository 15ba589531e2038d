"""Lower bounds on a makespan: the workload, and destructive improvement with energetic reasoning."""
