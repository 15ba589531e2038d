"""Random choices that repeat on any platform."""

from collections.abc import Sequence
from random import Random


class Draws:
    """Built on `Random.random` alone, the one method whose sequence Python promises to keep across versions."""

    def __init__(self, seed: int) -> None:
        self.fraction = Random(seed).random

    def whole(self, least: int, most: int) -> int:
        return least + int(self.fraction() * (most - least + 1))

    def one_of(self, choices: Sequence[int]) -> int:
        return choices[self.whole(0, len(choices) - 1)]

    def sample(self, pool: range, count: int) -> list[int]:
        """Distinct members in random order: a shuffle that stops early and stores only what it moved."""
        moved: dict[int, int] = {}
        chosen = []
        for position in range(count):
            other = self.whole(position, len(pool) - 1)
            chosen.append(pool[moved.get(other, other)])
            moved[other] = moved.get(position, position)
        return chosen
