"""The CVaR as a linear program (Rockafellar and Uryasev 2000)."""

from collections.abc import Sequence

import numpy as np
import pyomo.environ as pyo

from ppssp.instances.risk import Risk
from ppssp.instances.series import Floats
from ppssp.models.blocks import Blocks, Terms
from ppssp.models.tight.events import ones


def add_risk_objective(
    model: pyo.ConcreteModel, blocks: Blocks, values: Terms, names: Sequence[str], probabilities: Floats, risk: Risk
) -> None:
    """Add the mix of mean and CVaR to the objective. `values` has a row for each scenario, over variables in 0 to 1."""
    aversion, rows = risk.aversion * risk.heeds_tail, np.arange(len(names))
    means = (1 - aversion) * probabilities[values.rows] * values.weights
    blocks.add_gain(Terms(np.zeros_like(values.rows), values.numbers, means))
    if not (aversion and len(values.rows)):
        return
    lowest = float(np.bincount(values.rows, values.weights.clip(max=0), len(names)).min())
    model.value_at_risk = pyo.Var(bounds=(lowest, None))
    model.shortfall = pyo.Var(names, domain=pyo.NonNegativeReals)
    model.shortfall_covers = pyo.Constraint(pyo.Any)
    level = blocks.number(model.value_at_risk)
    shortfalls = np.array([blocks.number(model.shortfall[name]) for name in names])
    blocks.add_rows(model.shortfall_covers, (), names, ones(rows, level), -ones(rows, shortfalls), -values)
    gains = aversion * np.append(-probabilities / risk.tail, 1.0)
    blocks.add_gain(Terms(np.zeros(len(gains), np.int64), np.append(shortfalls, level), gains))
