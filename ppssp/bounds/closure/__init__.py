"""The LP of one-task projects tied by links, solved as a series of maximum closures. See docs/methods.md."""
