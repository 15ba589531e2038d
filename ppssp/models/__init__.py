"""The Pyomo models and the solvers that take them."""
