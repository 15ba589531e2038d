"""One module for each paper's experiment, and what they share."""
