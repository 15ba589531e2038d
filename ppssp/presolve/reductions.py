"""The features under which each presolve reduction is known to be valid. Under any other, it is not made."""

from collections.abc import Set
from typing import NamedTuple

from ppssp.instances.features import PACKED, Feature, Features


class Reduction(NamedTuple):
    """As for a worker, `handles` are the features that it reckons with, and `relaxes` those that it may ignore."""

    handles: Set[str] = frozenset()
    relaxes: Set[str] = frozenset()

    def applies(self, found: Features) -> bool:
        return all(feature in self.handles or feature in self.relaxes for feature in found)


# A mode is dropped if another is at least as good in every plan. Under `path`, a mode also moves other projects' ends.
MODE_DOMINANCE = Reduction(PACKED, relaxes={Feature.STOCK})
# A project or a mode that cannot fit alone is ruled out, and a budget is checked only before money arrives.
SUPPLY_LIMITS = Reduction(PACKED, relaxes={Feature.STOCK, Feature.PATH})
# An order does not serve a task that a fresher order would serve for less.
ORDER_PRUNING = Reduction(PACKED | {Feature.STOCK})
# Every project at its best is a bound, and a bound below every project at its worst proves that there is no plan.
VALUE_RANGE = Reduction(PACKED | {Feature.STOCK, Feature.PATH})
# A prohibitive cost is capped, so that it does not drown the other amounts in rounding.
COST_CAPPING = Reduction(PACKED | {Feature.STOCK, Feature.PATH})
# A bound is rounded down to a multiple of the benefits' common step.
BOUND_ROUNDING = Reduction(
    PACKED - {Feature.DISCOUNTING, Feature.MATERIALS, Feature.PROTECTED_BENEFIT}, relaxes={Feature.PATH}
)
# After the solve, idle projects are dropped and work is moved forward. An order under `path` has no times to move.
TIDYING = Reduction(PACKED)
