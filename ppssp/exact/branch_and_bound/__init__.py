"""Branch and bound, over the precedence tree and with Lagrangian bounds."""
