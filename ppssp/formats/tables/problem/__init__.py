"""Problems as tables, written and read."""
