"""Phrases that the warnings about tables share."""

from collections.abc import Sequence

_MOST_LISTED = 10


def some_of(items: Sequence[str]) -> str:
    rest = len(items) - _MOST_LISTED
    return ", ".join(items[:_MOST_LISTED]) + f" and {rest:,} more" * (rest > 0)
