"""Campaigns: problems by methods by seeds, each run isolated and saved as it ends."""
