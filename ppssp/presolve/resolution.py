"""How finely the values of a problem's plans can differ, and how low they can go."""

import math
from dataclasses import dataclass
from fractions import Fraction
from weakref import WeakKeyDictionary

import numpy as np

from ppssp.instances.collector import collector_paused
from ppssp.instances.scenarios import tables_of
from ppssp.instances.series import Floats
from ppssp.instances.stock import Stocked
from ppssp.instances.tolerance import NOISE
from ppssp.presolve.network import Network
from ppssp.presolve.reductions import BOUND_ROUNDING, VALUE_RANGE

_MOST_STEPS = 1_000_000  # in the largest benefit, where benefits are not whole
_STEP_SLACK = 1e-6
_WIDEST_SPREAD = 1e4


@dataclass(frozen=True)
class Resolution:
    step: float  # divides every plan's value; 0 if no such amount is known
    size: float  # a small but typical amount of money
    constant: float  # what every plan earns, whatever its timing
    floor: float  # below every plan's value, so that a bound under it proves that there is no plan

    def noise(self, value: float) -> float:
        """Two values closer than this are the same, but for rounding."""
        noise = NOISE * (abs(value) + self.size) if math.isfinite(value) else 0.0
        return min(noise, self.step / 2) if self.step else noise

    def least_gain(self, value: float) -> float:
        """A better plan is worth more than `value` by more than this."""
        return max(self.step * (1 - _STEP_SLACK) - self.noise(value), self.noise(value))

    def rounded_down(self, bound: float) -> float:
        if bound < self.floor or bound == -math.inf:
            return -math.inf
        if not self.step or bound > self.step / NOISE:
            return bound
        return math.floor((bound + self.noise(bound)) / self.step + _STEP_SLACK) * self.step


_known: WeakKeyDictionary[Network, Resolution] = WeakKeyDictionary()


def resolution_of(network: Network) -> Resolution:
    if network not in _known:
        _known[network] = _resolution(network)
    return _known[network]


@collector_paused()
def _resolution(network: Network) -> Resolution:
    ranges = np.array([network.value_range(each) for each in network.possible]).reshape(-1, 2)
    forced = np.array([each.forced for each in network.possible], np.bool_)
    stakes = np.where(forced, ranges[:, 1] - ranges[:, 0], np.abs(ranges).max(axis=1))
    costs = _purchases(network, dearest=True)
    # A good plan adds up each project's best value and the cheapest orders. The worst may be far larger.
    joint = np.abs(network.joint_ranges).max(axis=1)
    amounts = np.concatenate([stakes, costs, joint])
    paid = np.concatenate([np.abs(ranges[:, 1]), _purchases(network, dearest=False), joint])
    size = min(typical(amounts), typical(paid) or math.inf)
    if not size and network.problem.scenarios:
        size = typical(np.abs(tables_of(network.problem).benefits).ravel())
    losses = sum(each.project.benefit_deviation for each in network.possible)
    worst = float(np.abs(ranges).sum() + joint.sum()) + (sum(costs) + losses) * float(network.discounts.max())
    constant = math.fsum(ranges[forced & (stakes == 0), 0])
    floor = (-2 * worst or -1.0) if VALUE_RANGE.applies(network.features) else -math.inf
    return Resolution(_value_step(network), size, constant, floor)


def typical(amounts: Floats) -> float:
    """The lower quartile of those above 0, unless that is a giant beside the smallest."""
    if not len(amounts := amounts[amounts > 0]):
        return 0.0
    return min(float(np.quantile(amounts, 0.25, method="lower")), _WIDEST_SPREAD * float(amounts.min()))


def quantum(amounts: Floats, most: int) -> float:
    """The largest amount of which all these are whole multiples, none more than `most` times; 0 if there is none."""
    sizes = np.abs(amounts)
    if not (largest := float(sizes.max(initial=0.0))):
        return 0.0
    shares, parts = sizes / largest, 1
    while (off := np.abs(shares * parts - np.round(shares * parts)) > NOISE * parts).any():
        finer = math.lcm(parts, Fraction(shares[off.argmax()]).limit_denominator(most).denominator)
        if not parts < finer <= most:
            return 0.0
        parts = finer
    return largest / parts if sizes[sizes > 0].min() * parts > largest / 2 else 0.0


def _value_step(network: Network) -> float:
    if not BOUND_ROUNDING.applies(network.features):
        return 0.0
    amounts = {each.benefit for each in network.joints}
    for project in (each.project for each in network.possible):
        amounts.update((project.benefit,), project.benefit_by_start or (), project.benefit_by_end or ())
        for task in (way for each in project.tasks for way in each.in_each_mode()):
            amounts.update((task.benefit,), task.benefit_by_end or ())
            amounts.update((task.late_cost, task.early_cost) * task.has_due_costs)
        amounts.update((project.late_cost, project.early_cost) * project.has_due_costs)
    if all(amount == int(amount) for amount in amounts):
        return float(math.gcd(*map(int, amounts)))
    return quantum(np.array(list(amounts)), _MOST_STEPS)


def _purchases(network: Network, dearest: bool) -> list[float]:
    """For each use of a material or lot in stock, the most or least that its own order could cost, undiscounted."""
    extreme, periods_held = (np.max, network.horizon) if dearest else (np.min, 0)
    costs = {
        each.name: (extreme(each.order_cost), extreme(each.unit_cost) + periods_held * extreme(each.holding_cost))
        for each in network.problem.materials
    }
    uses = (use for job in network.possible_ways for use in job.task.uses.items()) if costs else ()
    stocked = (each for each in network.problem.materials if isinstance(each, Stocked))
    needs = (*uses, *((each.name, amount) for each in stocked for amount in each.lots.values()))
    return [float(costs[name][0] + amount * costs[name][1]) for name, amount in needs if name in costs and amount]
