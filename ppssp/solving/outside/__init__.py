"""Other people's heuristics: each runs in a process of its own, and its plans pass the checker."""
