"""Project portfolio selection and scheduling, with a proven bound on every plan."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ppssp.version import __version__ as __version__

if TYPE_CHECKING:
    from ppssp.formats import read, read_plan
    from ppssp.generators import generate
    from ppssp.heuristics.priorities import Decoder
    from ppssp.instances.checker import Verdict, check
    from ppssp.instances.errors import InputError, InputWarning
    from ppssp.instances.parts import Budget, Calendar, Link, Material, Mode, Project, Quota, Resource, Task
    from ppssp.instances.plan import Order, Plan, Protection
    from ppssp.instances.problem import Problem
    from ppssp.instances.result import Result
    from ppssp.instances.variations import with_deviations
    from ppssp.report.html.pages import figures, write_report
    from ppssp.report.latex import latex_tables
    from ppssp.report.writing import write
    from ppssp.robust.probability import gamma_for_risk, violation_bound
    from ppssp.robust.stress import stress
    from ppssp.solving.modelling import build_model, plan_from_model
    from ppssp.solving.relaxation import lp_bound
    from ppssp.solving.solve import solve
    from ppssp.solving.survey import workers
    from ppssp.studies.alternatives import alternatives
    from ppssp.studies.bench.campaign import bench
    from ppssp.studies.explain import explain
    from ppssp.studies.front import front
    from ppssp.studies.replanning.replan import replan
    from ppssp.studies.sweep import sweep

# Names load on first use, so that `ppssp --help` waits for neither Pyomo nor numba.
_HOMES = {
    "heuristics.priorities": ("Decoder",),
    "instances.checker": ("Verdict", "check"),
    "instances.errors": ("InputError", "InputWarning"),
    "formats": ("read", "read_plan"),
    "generators": ("generate",),
    "instances.plan": ("Order", "Plan", "Protection"),
    "instances.parts": ("Budget", "Calendar", "Link", "Material", "Mode", "Project", "Quota", "Resource", "Task"),
    "instances.problem": ("Problem",),
    "instances.result": ("Result",),
    "instances.variations": ("with_deviations",),
    "report.html.pages": ("figures", "write_report"),
    "report.latex": ("latex_tables",),
    "report.writing": ("write",),
    "robust.probability": ("gamma_for_risk", "violation_bound"),
    "robust.stress": ("stress",),
    "solving.modelling": ("build_model", "plan_from_model"),
    "solving.relaxation": ("lp_bound",),
    "solving.solve": ("solve",),
    "solving.survey": ("workers",),
    "studies.alternatives": ("alternatives",),
    "studies.bench.campaign": ("bench",),
    "studies.explain": ("explain",),
    "studies.front": ("front",),
    "studies.replanning.replan": ("replan",),
    "studies.sweep": ("sweep",),
}

__all__ = [
    "Budget",
    "Calendar",
    "Decoder",
    "InputError",
    "InputWarning",
    "Link",
    "Material",
    "Mode",
    "Order",
    "Plan",
    "Problem",
    "Project",
    "Protection",
    "Quota",
    "Resource",
    "Result",
    "Task",
    "Verdict",
    "alternatives",
    "bench",
    "build_model",
    "check",
    "explain",
    "figures",
    "front",
    "gamma_for_risk",
    "generate",
    "latex_tables",
    "lp_bound",
    "plan_from_model",
    "read",
    "read_plan",
    "replan",
    "solve",
    "stress",
    "sweep",
    "violation_bound",
    "with_deviations",
    "workers",
    "write",
    "write_report",
]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"ppssp.{module}"), name)
    raise AttributeError(f"module 'ppssp' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
