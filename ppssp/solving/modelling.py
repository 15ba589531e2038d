"""Builds the Pyomo model of a problem, for our own solves and for users who want to add to it."""

from typing import Any

import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from ppssp.instances.errors import InputError, require_choice
from ppssp.instances.parsing import parse_protection
from ppssp.instances.plan import Plan
from ppssp.instances.problem import Problem
from ppssp.models.formulation import Formulation
from ppssp.models.path import PathModel
from ppssp.models.published import PUBLISHED
from ppssp.models.tight import Tight
from ppssp.presolve.network import Network
from ppssp.robust.counterparts import protect
from ppssp.solving.coverage import require_formulation_scope
from ppssp.solving.machine.capacity import model_shortfall
from ppssp.solving.options import FORMULATIONS


def formulate(network: Network, name: str) -> Formulation:
    """Its large families are still in its `blocks`, and not in its Pyomo model."""
    with PauseGC():
        ours = PathModel if network.protection.by_path else Tight
        built = ours(network) if name == "tight" else PUBLISHED[name](network)
        protect(built)
        return built


def build_model(
    problem: Problem,
    formulation: str = "tight",
    *,
    gamma_benefit: float = 0,
    gamma_use: float = 0,
    gamma_duration: float = 0,
    duration_model: str = "task",
) -> Any:
    """The problem as a Pyomo model. `model.selected[name]` is a project's binary; see `plan_from_model`."""
    require_choice("formulation", formulation, FORMULATIONS)
    network = Network(problem, parse_protection(gamma_benefit, gamma_use, gamma_duration, duration_model))
    require_formulation_scope(network, formulation)
    if shortfall := model_shortfall(network, formulation):
        raise InputError(shortfall)
    built = formulate(network, formulation)
    with PauseGC():
        built.blocks.state(built.model)
        if isinstance(built, Tight):
            built.add_start_expressions()
    if formulation == "tight" and network.candidates and not network.possible:
        # A solver fails on a model that mentions no variable.
        built.model.none_possible = pyo.Constraint(expr=pyo.quicksum(built.model.selected.values()) <= 0)
    built.model.formulation = built
    return built.model


def plan_from_model(model: Any) -> Plan:
    """The plan in a solved model from `build_model`."""
    if not isinstance(getattr(model, "formulation", None), Formulation):
        raise InputError("this model did not come from build_model")
    variables = list(model.component_data_objects(pyo.Var))
    if variables and all(variable.value is None for variable in variables) and not model.objective.is_constant():
        raise InputError("the model holds no solution yet: solve it first")
    plan: Plan = model.formulation.plan()
    return plan
