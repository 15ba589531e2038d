"""Branch and bound for the quadratic knapsack that a portfolio with joint benefits relaxes to."""
