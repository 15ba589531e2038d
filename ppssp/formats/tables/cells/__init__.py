"""What one cell holds: a number, a share, a date or a length of time."""
