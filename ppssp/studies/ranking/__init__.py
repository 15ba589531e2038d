"""One priority list for all scenarios (Koç and Morton 2015)."""
