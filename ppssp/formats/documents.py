"""Problems, plans and results as the plain data of `ppssp/1` and `ppssp-plan/1`, whatever file holds them."""

from difflib import get_close_matches
from typing import Any, Protocol, runtime_checkable

from ppssp.instances.errors import InputError
from ppssp.instances.fields import Name, Part
from ppssp.instances.parsing import parse
from ppssp.instances.plan import Plan
from ppssp.instances.problem import Problem
from ppssp.instances.ranking import Ranking
from ppssp.instances.result import PLAN_FORMAT, Outcome, Result, Run, Status
from ppssp.instances.risk import Risk


@runtime_checkable
class Study(Protocol):
    """What many solves or simulations produce, such as a front or a sweep."""

    def to_dict(self) -> dict[str, Any]: ...

    def tables(self) -> dict[str, list[dict[str, Any]]]:
        """Flat records by sheet name, the main table first."""


class _SavedRanking(Part):
    status: Status = "feasible"
    objective: float | None = None
    bound: float | None = None
    ranking: tuple[Name, ...]
    plans: dict[Name, Plan]
    risk: Risk = Risk()
    outcomes: tuple[Outcome, ...] = ()
    seconds: float = 0.0
    notes: tuple[str, ...] = ()
    run: Run | None = None


Writable = Problem | Plan | Result | Study

_STATUSES_WITHOUT_PLAN = ("infeasible", "unknown")


def problem_from(document: Any) -> Problem:
    _require_object(document, "a problem")
    looks_like_plan = "horizon" not in document and isinstance(document.get("projects"), dict)
    if document.get("format") == PLAN_FORMAT or looks_like_plan:
        raise InputError("this is a plan, but a problem is expected here")
    return parse(Problem, document)


def result_from(document: Any) -> Result:
    """A saved result whole, or a bare plan as a `feasible` result. Nothing is checked against a problem."""
    _require_object(document, "a plan")
    if "horizon" in document and isinstance(document.get("projects"), list):
        raise InputError("this is a problem, but a plan is expected here")
    if is_ranking(document):
        raise InputError("this is a ranking, which has a plan for each scenario, but one plan is expected here")
    given = {key: value for key, value in document.items() if value is not None}
    if given.get("format", PLAN_FORMAT) != PLAN_FORMAT:
        raise InputError(f"should be {PLAN_FORMAT!r}, not {given['format']!r}", "format", location=("format",))
    _refuse_misspelt_keys(document)
    plan = parse(Plan, {key: given[key] for key in Plan.known_keys() if key in given})
    record = {key: given[key] for key in Result.known_keys() - {"plan"} if key in given}
    record = {"status": "feasible", **record, "robust": plan.robust}
    if record["status"] in _STATUSES_WITHOUT_PLAN:
        if plan.projects or plan.orders:
            cause = f"{record['status']!r} means that there is no plan, but the file lists one"
            raise InputError(cause, "status", location=("status",))
        return parse(Result, {**record, "objective": None})
    if "projects" not in given:
        raise InputError("the key 'projects' is missing")
    return parse(Result, {**record, "plan": plan})


def is_ranking(document: Any) -> bool:
    return isinstance(document, dict) and {"ranking", "plans"} <= document.keys() and "projects" not in document


def ranking_from(document: dict[str, Any]) -> Ranking:
    """Nothing is checked against a problem."""
    given = {key: value for key, value in document.items() if value is not None and key in _SavedRanking.known_keys()}
    if isinstance(plans := given.get("plans"), dict):
        known = Plan.known_keys()
        given["plans"] = {
            name: {k: v for k, v in each.items() if k in known} if isinstance(each, dict) else each
            for name, each in plans.items()
        }
    return Ranking(**dict(parse(_SavedRanking, given)))


def document_of(item: Writable) -> dict[str, Any]:
    """A problem comes in the long form, without the keys that hold their defaults."""
    if isinstance(item, Problem):
        return _problem_document(item)
    if isinstance(item, Plan):
        return {"format": PLAN_FORMAT, **item.model_dump(mode="json")}
    if isinstance(item, Result | Study):
        return item.to_dict()
    raise InputError(f"only a problem, a plan or a result can be written, not {type(item).__name__}")


def _problem_document(problem: Problem) -> dict[str, Any]:
    document = {"format": problem.format, **problem.model_dump(mode="json", exclude_defaults=True)}
    # A deviation stated as 0 is kept: `--deviation` fills in only those that are absent.
    for project, written in zip(problem.projects, document["projects"], strict=True):
        if "benefit_deviation" in project.model_fields_set:
            written.setdefault("benefit_deviation", 0)
        for task, entry in zip(project.tasks, written["tasks"], strict=True):
            if "duration_deviation" in task.model_fields_set:
                entry.setdefault("duration_deviation", 0)
    return document


def _require_object(document: Any, expected: str) -> None:
    if not isinstance(document, dict):
        found = "a list" if isinstance(document, list) else "a single value"
        raise InputError(f"{expected} is an object with the key 'projects', but the file holds {found}")


def _refuse_misspelt_keys(document: dict[str, Any]) -> None:
    """Other programs may add keys of their own, but ignoring `order` for `orders` would change the plan."""
    absent = (
        Plan.known_keys() - {"began", "calendar", "durations", "risk"} | {"status", "objective"}
    ) - document.keys()
    for key in document:
        if nearest := get_close_matches(key.casefold(), absent, n=1, cutoff=0.85):
            raise InputError(f"unknown key {key!r}; did you mean {nearest[0]!r}?")
