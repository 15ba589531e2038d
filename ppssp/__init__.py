"""Project portfolio selection and scheduling, with a proven bound on every plan."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ppssp.version import __version__ as __version__

if TYPE_CHECKING:
    from ppssp.formats import read as read, read_plan as read_plan
    from ppssp.generators import generate as generate
    from ppssp.heuristics.priorities import Decoder as Decoder
    from ppssp.instances.checker import Verdict as Verdict, check as check
    from ppssp.instances.errors import InputError as InputError, InputWarning as InputWarning
    from ppssp.instances.parts import (
        Budget as Budget,
        Calendar as Calendar,
        Interaction as Interaction,
        Link as Link,
        Material as Material,
        Mode as Mode,
        Project as Project,
        Quota as Quota,
        Resource as Resource,
        Scenario as Scenario,
        Task as Task,
    )
    from ppssp.instances.plan import Order as Order, Plan as Plan, Protection as Protection
    from ppssp.instances.problem import Problem as Problem
    from ppssp.instances.result import Result as Result
    from ppssp.instances.risk import Risk as Risk
    from ppssp.instances.variations import with_deviations as with_deviations
    from ppssp.report.html.pages import figures as figures, write_report as write_report
    from ppssp.report.latex import latex_tables as latex_tables
    from ppssp.report.writing import write as write
    from ppssp.robust.probability import gamma_for_risk as gamma_for_risk, violation_bound as violation_bound
    from ppssp.robust.sampling import with_scenarios as with_scenarios
    from ppssp.robust.stress import stress as stress
    from ppssp.solving.modelling import (
        build_model as build_model,
        load_plan as load_plan,
        plan_from_model as plan_from_model,
    )
    from ppssp.solving.relaxation import lp_bound as lp_bound
    from ppssp.solving.solve import solve as solve
    from ppssp.solving.survey import workers as workers
    from ppssp.studies.alternatives import alternatives as alternatives
    from ppssp.studies.bench.campaign import bench as bench, read_campaign as read_campaign
    from ppssp.studies.explain import explain as explain
    from ppssp.studies.front import front as front
    from ppssp.studies.ranking.rank import rank as rank
    from ppssp.studies.replanning.replan import replan as replan
    from ppssp.studies.sweep import sweep as sweep

# Names load on first use, so that `ppssp --help` waits for neither Pyomo nor numba.
_HOMES = {
    "heuristics.priorities": ("Decoder",),
    "instances.checker": ("Verdict", "check"),
    "instances.errors": ("InputError", "InputWarning"),
    "formats": ("read", "read_plan"),
    "generators": ("generate",),
    "instances.plan": ("Order", "Plan", "Protection"),
    "instances.parts": (
        "Budget",
        "Calendar",
        "Interaction",
        "Link",
        "Material",
        "Mode",
        "Project",
        "Quota",
        "Resource",
        "Scenario",
        "Task",
    ),
    "instances.problem": ("Problem",),
    "instances.result": ("Result",),
    "instances.risk": ("Risk",),
    "instances.variations": ("with_deviations",),
    "report.campaigns": ("bench",),
    "report.html.pages": ("figures", "write_report"),
    "report.latex": ("latex_tables",),
    "report.writing": ("write",),
    "robust.probability": ("gamma_for_risk", "violation_bound"),
    "robust.sampling": ("with_scenarios",),
    "robust.stress": ("stress",),
    "solving.modelling": ("build_model", "load_plan", "plan_from_model"),
    "solving.relaxation": ("lp_bound",),
    "solving.solve": ("solve",),
    "solving.survey": ("workers",),
    "studies.alternatives": ("alternatives",),
    "studies.bench.campaign": ("read_campaign",),
    "studies.explain": ("explain",),
    "studies.front": ("front",),
    "studies.ranking.rank": ("rank",),
    "studies.replanning.replan": ("replan",),
    "studies.sweep": ("sweep",),
}

__all__ = [name for names in _HOMES.values() for name in names]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"ppssp.{module}"), name)
    raise AttributeError(f"module 'ppssp' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
