"""The search for one plan that suits many scenarios."""
