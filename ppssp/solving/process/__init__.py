"""The MILP's process, and the pipe to it."""
