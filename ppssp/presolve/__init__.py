"""What follows from a problem before any search: windows, lags, dominated modes, obstacles and the value's step."""
