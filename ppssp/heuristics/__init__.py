"""Plans: our annealers and search, and the papers' algorithms."""
