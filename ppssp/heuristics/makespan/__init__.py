"""A genetic search for makespans, whose schedules are improved forwards and backwards."""
