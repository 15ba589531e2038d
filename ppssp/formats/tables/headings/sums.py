"""How well one row's numbers match the sums of a block of rows."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from ppssp.formats.tables.headings.keys import Column

_ROUNDING = 1e-3  # a saved table holds its numbers as they were shown
_NEAR = 0.1


class Figures(NamedTuple):
    amounts: dict[Column, float]  # the benefits and uses that are not 0
    duration: float | None


@dataclass(frozen=True)
class Block:
    rows: int = 0
    duration: float = 0
    amounts: dict[Column, float] = field(default_factory=dict)

    def __add__(self, row: Figures) -> "Block":
        added = {column: self.amounts.get(column, 0) + amount for column, amount in row.amounts.items()}
        return Block(self.rows + 1, self.duration + (row.duration or 0), self.amounts | added)

    def __sub__(self, start: "Block") -> "Block":
        amounts = {column: amount - start.amounts.get(column, 0) for column, amount in self.amounts.items()}
        return Block(self.rows - start.rows, self.duration - start.duration, amounts)


class Fit(NamedTuple):
    rows: int
    columns: int  # how many hold the block's sum, the duration included
    adds_up: bool
    resembles: bool
    outweighs: bool  # too large to be one more row like those in the block
    closed: bool  # the block ends where the table or a section does, not just where the sum came out


def fit(row: Figures, block: Block, closed: bool) -> Fit:
    pairs = [(amount, block.amounts.get(column, 0)) for column, amount in row.amounts.items()]
    equal = [math.isclose(amount, total, rel_tol=_ROUNDING) for amount, total in pairs]
    same_duration = bool(row.duration) and row.duration == block.duration
    # Beside several sums, one column may hold something else, such as a crew's peak.
    adds_up = (all(equal) or sum(equal) >= max(len(equal) - 1, 2)) if pairs else same_duration
    near = bool(pairs) and all(math.isclose(amount, total, rel_tol=_NEAR) for amount, total in pairs)
    outweighs = all(abs(amount) > abs(total) * max(0.5, 1.5 / block.rows) for amount, total in pairs)
    return Fit(block.rows, sum(equal) + same_duration, adds_up, near or any(equal), outweighs, closed)
