"""Project portfolio selection and scheduling, with a proven bound on every plan."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from ppssp.instances.checker import Verdict, check
    from ppssp.instances.errors import InputError
    from ppssp.instances.formats import read, read_plan, write
    from ppssp.instances.plan import Order, Plan, Protection
    from ppssp.instances.problem import Budget, Material, Problem, Project, Resource, Task
    from ppssp.instances.result import Result
    from ppssp.solving.modelling import build_model, plan_from_model
    from ppssp.solving.solve import solve

# Names load on first use, so that `ppssp --help` waits for neither Pyomo nor numba.
_HOMES = {
    "instances.checker": ("Verdict", "check"),
    "instances.errors": ("InputError",),
    "instances.formats": ("read", "read_plan", "write"),
    "instances.plan": ("Order", "Plan", "Protection"),
    "instances.problem": ("Budget", "Material", "Problem", "Project", "Resource", "Task"),
    "instances.result": ("Result",),
    "solving.modelling": ("build_model", "plan_from_model"),
    "solving.solve": ("solve",),
}

__all__ = [
    "Budget",
    "InputError",
    "Material",
    "Order",
    "Plan",
    "Problem",
    "Project",
    "Protection",
    "Resource",
    "Result",
    "Task",
    "Verdict",
    "build_model",
    "check",
    "plan_from_model",
    "read",
    "read_plan",
    "solve",
    "write",
]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"ppssp.{module}"), name)
    raise AttributeError(f"module 'ppssp' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
