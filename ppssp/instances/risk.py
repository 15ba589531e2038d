"""How the values of a plan in several scenarios become one objective."""

from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from ppssp.instances.fields import Part, Share
from ppssp.instances.tolerance import CHANCE

Floats = NDArray[np.float64]


class Risk(Part):
    """The objective over scenarios is (1 - `aversion`) times the mean, plus `aversion` times the CVaR.

    Attributes:
        aversion: The weight of the CVaR, from 0 to 1.
        tail: The CVaR is the mean of this worst share of the probability.
        chance: The most probability of the scenarios in which the plan breaks a rule.
    """

    aversion: Share = 0.0
    tail: Annotated[Share, Field(gt=0)] = 0.05
    chance: Annotated[Share, Field(lt=1)] = 0.0

    def keywords(self) -> dict[str, Any]:
        """As the keywords of `solve`."""
        return {"risk_aversion": self.aversion, "tail": self.tail, "risk": self.chance}

    @property
    def allowance(self) -> float:
        return self.chance + CHANCE

    @property
    def heeds_tail(self) -> bool:
        return self.aversion > 0 and self.tail < 1

    def weights(self, values: Floats, probabilities: Floats) -> Floats:
        """The objective is the mean under these weights. Under those of any other values, that mean is no lower."""
        return (1 - self.aversion) * probabilities + self.aversion * tail_weights(values, probabilities, self.tail)

    def objective(self, values: Floats, probabilities: Floats) -> float:
        return weighted_mean(values, self.weights(values, probabilities))


def tail_weights(values: Floats, probabilities: Floats, tail: float) -> Floats:
    """By scenario, its share of the lowest `tail` of the probability. Each column of `values` stands alone."""
    order, weights = np.argsort(values, axis=0, kind="stable"), np.empty(values.shape)
    sorted_chances = probabilities[order]
    taken = (tail - (np.cumsum(sorted_chances, axis=0) - sorted_chances)).clip(0, sorted_chances)
    np.put_along_axis(weights, order, taken / taken.sum(axis=0), axis=0)
    return weights


def weighted_mean(values: Floats, weights: Floats) -> float:
    """Equal values give exactly that value, and one without weight may be infinite."""
    values, weights = values[weights > 0], weights[weights > 0]
    origin = values[0] if np.isfinite(values[0]) else 0.0
    return float(origin + weights @ (values - origin))
