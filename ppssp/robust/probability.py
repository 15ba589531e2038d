"""Bertsimas and Sim's bound on the chance that a protected row is violated, and the Γ that meets a given chance.

It assumes that the row's items deviate independently, symmetrically, and by no more than their deviations.
"""

import math

from scipy.special import bdtrc

from ppssp.instances.arguments import public
from ppssp.instances.errors import InputError


@public
def violation_bound(items: int, gamma: float) -> float:
    """Bertsimas and Sim's bound on the chance that a protected row is broken, for independent symmetric deviations.

    Args:
        items: The most uncertain items in the row.
        gamma: The protection.

    Returns:
        The chance, at most.
    """
    if items < 0 or not gamma >= 0:
        raise InputError("the number of items and gamma should be 0 or more")
    if gamma >= items:
        return 0.0
    fraction, whole = math.modf((gamma + items) / 2)
    return (1 - fraction) * _at_least(int(whole), items) + fraction * _at_least(int(whole) + 1, items)


@public
def gamma_for_risk(items: int, risk: float) -> float:
    """The least Γ whose `violation_bound` is at most a given risk.

    Args:
        items: The most uncertain items in a row.
        risk: The chance, from 0 to 1.

    Returns:
        That Γ.
    """
    if not 0 <= risk <= 1:
        raise InputError(f"the risk should lie between 0 and 1, not {risk!r}")
    if violation_bound(items, 0) <= risk:
        return 0.0
    low, high = 0.0, float(items)
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (low, middle) if violation_bound(items, middle) <= risk else (middle, high)
    return high


def _at_least(heads: int, tosses: int) -> float:
    return 1.0 if heads <= 0 else float(bdtrc(heads - 1, tosses, 0.5))
