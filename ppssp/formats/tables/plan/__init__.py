"""Plans as tables, written and read back."""
