"""Phrases that the warnings about tables share."""

from collections.abc import Sequence

_MOST_LISTED = 10


def some_of(items: Sequence[str], most: int = _MOST_LISTED) -> str:
    rest = len(items) - most
    return ", ".join(items[:most]) + f" and {rest:,} more" * (rest > 0)
