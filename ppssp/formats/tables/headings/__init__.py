"""What the rows and columns of a table mean, judged from its headings and its totals."""
