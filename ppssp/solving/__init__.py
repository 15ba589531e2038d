"""solve(): runs search and MILP together, and keeps the clock, the incumbent and the bound."""
