"""How much rounding is forgiven. Every tolerance is relative, so that units never change an answer."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Amounts = TypeVar("Amounts", float, NDArray[np.float64])

ROUNDING = 1e-12  # the share by which a limit may be passed
STATED = 1e-6  # the share by which a figure written in a plan may be off: an order's quantity, an objective, a bound
CHANCE = 1e-9  # by which probabilities may miss a sum of 1, or pass the chance that is allowed
NOISE = 2.0**-48  # the share by which two sums of the same amounts may differ


def allowed(limit: Amounts) -> Amounts:
    """The most that keeps within the limit."""
    return limit + ROUNDING * abs(limit)


def exceeds(amount: float, limit: float) -> bool:
    return amount > allowed(limit)


def refutes(value: float, bound: float, size: float = 0.0) -> bool:
    """Whether a plan's value lies clearly above a bound. `size` is a typical amount, for values near 0."""
    return value - bound > STATED * max(abs(value), size)
