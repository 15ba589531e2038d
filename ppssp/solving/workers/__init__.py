"""One file for each worker. They meet only through the board and the pool, and `portfolio.py` lists them."""
