"""What one more unit of a supply in each period would add to the LP bound."""

import numpy as np

from ppssp.models.compiled import Compiled
from ppssp.models.formulation import Formulation
from ppssp.models.solvers.outcome import Outcome

SUPPLY_FAMILIES = ("capacity", "budget", "resources")  # each indexed by a supply and a time


def state_supply_rows(formulation: Formulation) -> None:
    """Pyomo's rows keep their names in the matrix, and the blocks' do not."""
    for family in filter(lambda each: each is not None, map(formulation.model.component, SUPPLY_FAMILIES)):
        formulation.blocks.state_rows(family)


def supply_duals(compiled: Compiled, outcome: Outcome) -> dict[str, list[float]]:
    """Money that arrives in one period eases every later row of its budget, so those duals add up."""
    problem = compiled.formulation.network.problem
    if not np.isfinite(outcome.bound):
        return {}
    duals = {
        each.name: np.zeros(problem.horizon + 1) for parts in (problem.resources, problem.budgets) for each in parts
    }
    by_row = () if outcome.duals is None else outcome.duals / compiled.row_units
    for row, dual in zip(compiled.constraints, by_row, strict=False):
        if row.parent_component().local_name in SUPPLY_FAMILIES:
            name, time = row.index()
            duals[name][time] += max(dual, 0.0)
    duals |= {each.name: duals[each.name][::-1].cumsum()[::-1] for each in problem.budgets}
    return {name: each[: problem.horizon].tolist() for name, each in duals.items()}
