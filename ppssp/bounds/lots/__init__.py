"""What the orders for the required tasks must cost: a bound from paths, and a search that it guides."""
