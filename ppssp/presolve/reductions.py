"""The features under which each presolve reduction is known to be valid. Under any other, it is not made."""

from collections.abc import Set
from typing import NamedTuple

from ppssp.instances.features import INTERDEPENDENCE, PACKED, Feature, Features


class Reduction(NamedTuple):
    """As for a worker, `handles` are the features that it reckons with, and `relaxes` those that it may ignore."""

    handles: Set[str] = frozenset()
    relaxes: Set[str] = frozenset()

    def applies(self, found: Features) -> bool:
        return all(feature in self.handles or feature in self.relaxes for feature in found)


_STATED = PACKED | INTERDEPENDENCE
_NARROWING = frozenset({Feature.STOCK, Feature.PATH, Feature.SIDE_ROWS})
# A mode is dropped if another is at least as good in every plan. Under `path`, a mode also moves other projects' ends.
MODE_DOMINANCE = Reduction(_STATED, relaxes={Feature.STOCK})
# What a required project needs is forced. A project is ruled out if it needs one that is, or two that are exclusive.
SELECTION_LOGIC = Reduction(_STATED, relaxes=_NARROWING | {Feature.SCENARIOS})
# A project or a mode that cannot fit alone is ruled out, and the model gets cuts that follow from the capacities.
# A supply that returns or falling uses can loosen is left out of this.
SUPPLY_LIMITS = Reduction(_STATED, relaxes=_NARROWING)
# A budget is checked only before money arrives, and at its end.
BUDGET_CHECKPOINTS = Reduction(_STATED | {Feature.SCENARIOS}, relaxes=_NARROWING | {Feature.USER_CHANGES})
# An order does not serve a task that a fresher order would serve for less.
ORDER_PRUNING = Reduction(_STATED | {Feature.STOCK}, relaxes={Feature.SCENARIOS})
# Every project at its best is a bound, and a bound below every project at its worst proves that there is no plan.
VALUE_RANGE = Reduction(_STATED | {Feature.STOCK, Feature.PATH}, relaxes={Feature.SIDE_ROWS})
# A prohibitive cost is capped, so that it does not drown the other amounts in rounding.
COST_CAPPING = Reduction(_STATED | {Feature.STOCK, Feature.PATH}, relaxes={Feature.SIDE_ROWS})
# A bound is rounded down to a multiple of the benefits' common step.
BOUND_ROUNDING = Reduction(
    _STATED - {Feature.DISCOUNTING, Feature.MATERIALS, Feature.PROTECTED_BENEFIT},
    relaxes={Feature.PATH, Feature.SIDE_ROWS},
)
# After the solve, idle projects are dropped and work is moved forward. An order under `path` has no times to move.
TIDYING = Reduction(_STATED)
# Rules that cannot bind are taken out, and so are projects that touch nothing.
IDLE_RULES = Reduction(_STATED)
# Scenarios are replaced by their mean benefits and lowest limits, where that loses nothing.
CERTAINTY_EQUIVALENT = Reduction(_STATED | {Feature.SCENARIOS})
