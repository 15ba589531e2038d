"""Selection first: a small MILP over the projects alone, and what each of its answers can be worth."""
