"""The settings of a study that adds rules to the problem, which no paper's model or algorithm can state."""

from collections.abc import Mapping
from typing import Any

from ppssp.instances.arguments import require_keywords
from ppssp.instances.errors import InputError, require_choice
from ppssp.instances.parsing import parse_protection
from ppssp.instances.plan import Protection
from ppssp.instances.problem import Problem, require_problem
from ppssp.instances.scenarios import refuse_scenarios
from ppssp.instances.variations import with_choices
from ppssp.solving.options import GENERAL_METHODS, Options

_SETTINGS = (
    "method",
    "formulation",
    "solver",
    "solver_options",
    "time_limit",
    "gap",
    "threads",
    "seed",
    "iterations",
    "only",
    "without",
)


def split_keywords(
    study: str, problem: Problem, keywords: Mapping[str, Any], protection: Protection
) -> tuple[Problem, Protection, dict[str, Any]]:
    """From keywords of `solve`: the problem with its what-ifs, the protection with their gammas, and the rest."""
    refuse_scenarios(require_problem(problem), study)
    given = {key: value for key, value in keywords.items() if value not in (None, {})}
    problem = with_choices(problem, given.pop("require", ()), given.pop("forbid", ()))
    gammas = {key: given.pop(key, value) for key, value in protection.keywords().items()}
    for key in sorted(given.keys() & {"warm_start", "parameters", "start", "solver_log"}):
        raise InputError(f"{study} takes no {key.replace('_', ' ')}")
    require_keywords(study, given, [*_SETTINGS, *gammas, "require", "forbid"])
    require_choice(f"method for {study}", given.get("method", "auto"), GENERAL_METHODS)
    if given.get("formulation", "tight") != "tight":
        raise InputError(f"{study} adds rules that only the tight formulation can state")
    options = Options(**given)
    return problem, parse_protection(**gammas), {key: getattr(options, key) for key in _SETTINGS}
