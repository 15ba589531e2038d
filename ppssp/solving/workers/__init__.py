"""Whatever runs in a solve, one file each. `base.py` has the interface."""
