"""Branch and bound for small problems in which starting earlier never costs. docs/methods.md has the argument."""
