"""Tables and live progress for a terminal."""
