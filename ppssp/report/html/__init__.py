"""Self-contained pages with charts."""
