"""Planning again from a given time, with what has happened kept."""
