"""Builds the Pyomo model of a problem, and carries plans into it and out of it."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from ppssp.instances.arguments import public
from ppssp.instances.checker import check
from ppssp.instances.errors import InputError, require_choice, warn
from ppssp.instances.features import Feature
from ppssp.instances.parsing import parse_protection, parse_risk, under_risk
from ppssp.instances.plan import Plan, Protection, plan_in
from ppssp.instances.problem import Problem, require_problem, risk_of
from ppssp.instances.redating import on_calendar_of
from ppssp.instances.result import Result
from ppssp.instances.series import Floats
from ppssp.models.changed.completion import Completion
from ppssp.models.changed.original import Original, original_of
from ppssp.models.changed.reading import read_model
from ppssp.models.formulation import Formulation
from ppssp.models.interface import add_interface
from ppssp.models.path import PathModel
from ppssp.models.published import PUBLISHED
from ppssp.models.tight import Tight
from ppssp.presolve.network import Network
from ppssp.robust.counterparts import protect
from ppssp.solving.coverage import require_formulation_scope
from ppssp.solving.machine.capacity import model_shortfall
from ppssp.solving.options import FORMULATIONS

_COMPLETING = 10.0  # seconds for the user's own variables


def formulate(network: Network, name: str) -> Formulation:
    """Its large families are still in its `blocks`, and not in its Pyomo model."""
    with PauseGC():
        ours = PathModel if network.protection.by_path else Tight
        built = ours(network) if name == "tight" else PUBLISHED[name](network)
        protect(built)
        # The solver's process builds a user's model again, and must give every variable the same number.
        for variable in built.model.component_data_objects(pyo.Var) if network.extensible else ():
            built.blocks.number(variable)
        return built


def whole_model(problem: Problem, formulation: str, protection: Protection, extensible: bool) -> Any:
    """With every row in Pyomo. Unless it is `extensible`, it is the one that a solve uses, with all reductions."""
    require_choice("formulation", formulation, FORMULATIONS)
    network = Network(require_problem(problem), protection, Feature.USER_CHANGES if extensible else None)
    require_formulation_scope(network, formulation)
    if shortfall := model_shortfall(network, formulation):
        raise InputError(shortfall)
    built = formulate(network, formulation)
    with PauseGC():
        model, stated = built.model, built.blocks.state(built.model)
        if formulation == "tight" and (names := [p.project.name for p in network.candidates if not p.possible]):
            # Their bounds say so too, but fixing a variable overrules its bounds.
            model.impossible = pyo.Constraint(expr=pyo.quicksum(model.selected[name] for name in names) <= 0)
        if extensible:
            _forget_rules(model)
            add_interface(built)
            model.formulation, model._original = built, Original(built, formulation, stated)
    return model


def _forget_rules(model: Any) -> None:
    """They have done their work, and local functions cannot be pickled."""
    for component in model.component_objects((pyo.Constraint, pyo.Expression)):
        component._rule = None


@public
def build_model(
    problem: Problem,
    formulation: str = "tight",
    *,
    gamma_benefit: float = 0,
    gamma_use: float = 0,
    gamma_duration: float = 0,
    duration_model: str = "task",
    risk_aversion: float = 0,
    tail: float = 0.05,
    risk: float = 0,
) -> Any:
    """The problem as a Pyomo model, to extend and then give to `solve` or to any solver.

    It leaves out only the starts that the horizon, the windows and precedence rule out. It can be cloned and pickled.

    Args:
        problem: The problem to state.
        formulation: `tight`, or a paper's: `kumar`, `naderi`, `martinez`, `shadrokh` or `emami`.
        gamma_benefit: How many selected projects may lose their `benefit_deviation`.
        gamma_use: How many tasks may use their `uses_deviation` more at any one time.
        gamma_duration: The protection against overruns.
        duration_model: `task`, `shared` or `path`.
        risk_aversion: For a problem with scenarios, the weight of the CVaR in the objective.
        tail: The share of the probability that the CVaR covers.
        risk: The most probability of the scenarios in which the plan may break a rule.

    Returns:
        A `ConcreteModel`. Rows can be written with `selected`, `mode`, `order`, `start`, `end`, `has_started`,
            `has_ended`, `use` and `plan_value`.

    Raises:
        InputError: If the formulation does not cover the problem, or the model would not fit in memory.
    """
    protection = parse_protection(gamma_benefit, gamma_use, gamma_duration, duration_model)
    return whole_model(
        under_risk(problem, parse_risk(risk_aversion, tail, risk)), formulation, protection, extensible=True
    )


@public
def plan_from_model(model: Any) -> Plan:
    """The plan in a model from `build_model` that a solver has solved.

    Args:
        model: The model, with a solution in its variables.

    Returns:
        The plan. If it breaks a rule of the problem, as it may where rows are switched off, a warning says so.
    """
    formulation = original_of(model).formulation
    variables = formulation.blocks.variables
    if variables and all(each is None or each.value is None for each in variables) and not model.plan_value.is_fixed():
        raise InputError("the model holds no solution yet: solve it first")
    plan: Plan = formulation.plan()
    if broken := check(formulation.network.problem, plan).broken:
        warn(rule_note(broken, switched_off=bool(read_model(model, ours_only=True).switched_off)))
    return plan


@public
def load_plan(model: Any, plan: Plan | Result) -> None:
    """Give every variable of ours in the model its value under a plan, as a warm start for any solver.

    Your own variables get values too, if some keep all your rows. A warning says so if the plan breaks one of those.

    Args:
        model: A model from `build_model`.
        plan: The plan, or a result that holds one.

    Raises:
        InputError: If the plan breaks a row of ours that is active.
    """
    network, plan = original_of(model).formulation.network, plan_in(plan, "load")
    own = {"robust": network.protection, "risk": risk_of(network.problem), "now": None}
    plan = on_calendar_of(network.problem, plan).model_copy(update=own)
    verdict, ours = check(network.problem, plan), Completion(read_model(model, ours_only=True))
    refused = verdict.value is None or (verdict.broken and not ours.changed.switched_off)
    if refused or (x := ours.decisions(plan)) is None or (solution := ours.completed(x, math.inf)) is None:
        raise InputError(f"the model does not allow this plan: {next(iter(verdict.broken), 'it breaks an active row')}")
    _set_values(ours.changed.variables, solution)
    try:
        whole = Completion(read_model(model))
    except InputError:  # it is for another solver, which will have to find the user's values itself
        return
    if whole.changed.only_narrows and not whole.changed.rows[whole.changed.kept :]:
        return
    x = whole.decisions(plan)
    assert x is not None
    if (solution := whole.completed(x, _COMPLETING)) is not None:
        load_solution(whole, plan, solution)
    else:
        rows = [whole.changed.rows[k].name for k in np.flatnonzero(whole.broken(x))[:1]]
        cause = f"it breaks {rows[0]}" if rows else "no values were found for the other variables that keep every row"
        warn(f"the plan is loaded, but a solver will not take it as a start: {cause}")


def load_solution(completion: Completion, plan: Plan, solution: Floats | None) -> None:
    """Of a plan that the model allows."""
    if solution is None and (x := completion.decisions(plan)) is not None:
        solution = completion.completed(x, math.inf)
    if solution is not None:
        if not completion.changed.keeps_objective:
            solution = completion.with_best_value(solution, plan, math.inf)
        _set_values(completion.changed.variables, solution)


def _set_values(variables: Sequence[Any], values: Floats) -> None:
    for variable, value in zip(variables, (values + 0.0).tolist(), strict=True):
        if not variable.fixed:
            variable.set_value(value, skip_validation=True)


def rule_note(broken: Sequence[str], switched_off: bool = True) -> str:
    rules = f"{len(broken):,} of the problem's rules" if len(broken) > 1 else "a rule of the problem"
    cause = "as the rows switched off in the model allow" if switched_off else "perhaps within the solver's tolerances"
    return f"the plan breaks {rules}, {cause}: {broken[0]}"
