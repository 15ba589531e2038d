"""Solves a model from `build_model` that its user has changed.

The compiled workers go on with the problem, on a board of their own. Their plans, and their bounds where those hold,
pass to a second board, on which the MILP works in the user's model.
"""
