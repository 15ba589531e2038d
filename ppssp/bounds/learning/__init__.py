"""A search that learns a clause from each failure (lazy clause generation). docs/methods.md has the method."""
