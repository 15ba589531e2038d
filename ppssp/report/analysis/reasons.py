"""Why each project is left out of a plan. A reason states only what has been worked out."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ppssp.instances.dating import dated, during
from ppssp.instances.features import Feature
from ppssp.instances.parts import Project
from ppssp.instances.tolerance import NOISE
from ppssp.instances.usage import Placement
from ppssp.instances.valuation import project_benefits
from ppssp.presolve.jobs import Candidate
from ppssp.presolve.obstacles import FORBIDDEN
from ppssp.report.analysis.draft import MOST_BUNDLED, Draft, Fit
from ppssp.report.analysis.phrases import amount, amounts_when, joined

NEVER, RULE, NO_ROOM, NO_VALUE, FITS, UNKNOWN = "Never possible", "A rule", "No room", "No value", "Fits", "Not known"
_MOST_STEPS = 100_000


class Omission(NamedTuple):
    """`soonest` is the project at its earliest dates, in its quickest modes, and `value` what it would earn so."""

    project: Project
    soonest: list[Placement]
    value: float
    kind: str
    reason: str
    fit: Fit | None = None


def omissions(draft: Draft) -> list[Omission]:
    """The most valuable first."""
    network, reword = draft.network, dated(draft.network.problem)
    left_out = [(each, _soonest(draft, each)) for each in network.candidates if each.project.name not in draft.funded]
    values = project_benefits(network.problem, [placement for _, placed in left_out for placement in placed])
    found = []
    for each, placed in sorted(left_out, key=lambda pair: -values[pair[0].project.name]):
        kind, reason, fit = _explained(draft, each, reword)
        found.append(Omission(each.project, placed, values[each.project.name], kind, f"{reason}.", fit))
    return found


def can_place(draft: Draft) -> bool:
    """Whether the plan's dates alone decide what fits beside it."""
    return not draft.network.protection.by_path and Feature.SCENARIOS not in draft.network.features


def _soonest(draft: Draft, candidate: Candidate) -> list[Placement]:
    project, duration_of = candidate.project, draft.network.protection.duration_of
    starts = {job.task.name: job.earliest for job in candidate.jobs}
    tasks = (min(task.in_each_mode(), key=duration_of) for task in project.tasks)
    return [Placement(project, task, starts[task.name], starts[task.name] + duration_of(task)) for task in tasks]


def _explained(draft: Draft, each: Candidate, reword: Callable[[str], str]) -> tuple[str, str, Fit | None]:
    if each.obstacle == FORBIDDEN:
        return RULE, "It is forbidden", None
    if each.obstacle:
        return NEVER, f"No plan can have it: {reword(each.obstacle)}", None
    bundle = draft.bundle(each.project.name)
    if rule := _rule(draft, each, bundle):
        return RULE, rule, None
    if draft.steps > _MOST_STEPS or not can_place(draft):
        return UNKNOWN, "Not worked out here; 'ppssp explain' says what funding it would cost", None
    others = joined([project.name for project in bundle[1:]])
    opening = f"It needs {others}, also left out. " * bool(others)
    if (fit := draft.closest(bundle)) is None:
        return RULE, opening + _no_dates(draft, bundle), None
    start = min(placement.start for placement in fit.placed if placement.project is each.project)
    problem, modes = draft.network.problem, list(fit.modes.get(each.project.name, {}).values())
    when = f"if {'it is ' * bool(others)}started {during(problem.calendar, start)}"
    when += f" in the mode {modes[0]}" if len(modes) == len(each.jobs) == 1 else ""
    gains = fit.gain > NOISE * max(abs(project.benefit) for project in bundle)
    effect = f"add {amount(fit.gain)} to the value" if gains else "add no value"
    effect = f"lower the value by {amount(-fit.gain)}" if fit.gain < 0 else effect
    partners = joined(draft.partners(bundle))
    more = f". It also has a gain with {partners}, which would have to be funded too" * bool(partners)
    if not fit.lacks:
        fits = f"{'Together they fit' if others else 'It fits'} {when}, {'and' if gains else 'but'} would {effect}"
        return FITS if gains else NO_VALUE, opening + fits + more, fit
    lacks = "; ".join(f"of {lack.supply} by {amounts_when(problem, lack)}" for lack in fit.lacks)
    short = f"{'Together they are short' if others else 'Short'} {lacks}, {when}"
    return NO_ROOM, opening + short + f". It would also {effect} there" * (not gains) + more, fit


def _rule(draft: Draft, each: Candidate, bundle: Sequence[Project]) -> str:
    network, name = draft.network, each.project.name
    if each.project.required:
        return "It is required, so leaving it out breaks a rule"
    for other in (network.candidates[index].project.name for index in network.needs.predecessors(each.index)):
        if other in draft.funded:
            return f"{other} needs it, so leaving it out breaks a rule"
    if pair := draft.exclusion(bundle):
        whose = "It" if pair[0] == name else f"It needs {pair[0]}, and that"
        return f"{whose} cannot be chosen together with {pair[1]}, which is funded"
    varying = network.problem.supply_names() if Feature.SCENARIOS in network.features else []
    if (full := draft.full_quota(bundle)) and full[0].quota.of not in varying:
        (use, side), who = full, "It" if len(bundle) == 1 else "With the projects that it needs, it"
        quota, further = use.quota, "less" if side.startswith("min") else "more"
        reach, limit = (
            f"{amount(use.total)} {f'of {quota.of}' if quota.of else 'projects'}",
            amount(use.limit(side) or 0),
        )
        if side.endswith("share") and use.whole > 0:
            reach, limit = (f"{100 * share:.3g}%" for share in (use.total / use.whole, getattr(quota, side)))
        return f"{who} would take the quota {quota.name} to {reach} or {further}; the limit is {limit}"
    if len(bundle) > MOST_BUNDLED:
        return f"It needs {len(bundle) - 1} or more projects that are also left out, such as {bundle[1].name}"
    return ""


def _no_dates(draft: Draft, bundle: Sequence[Project]) -> str:
    ties = [name for each in bundle for name in each.after]
    ties += [link.project for each in bundle for task in each.tasks for link in task.links if link.project]
    funded = joined([name for name in dict.fromkeys(ties) if name in draft.funded])
    kept = ["its time limits", *[f"its ties to {funded} as scheduled"] * bool(funded)]
    kept += ["its own links"] * any(task.links or each.max_span for each in bundle for task in each.tasks)
    kept += ["the buffer between tasks"] * bool(draft.network.protection.shared_gamma)
    kept += ["the quotas"] * any(task.modes and draft.network.problem.quotas for each in bundle for task in each.tasks)
    words = f"No dates were found that keep {joined(kept, len(kept))}"
    ends = {name: max(each.end for each in draft.funded[name]) for name in bundle[0].after if name in draft.funded}
    if not ends:
        return words
    last = max(ends, key=ends.__getitem__)
    return (
        f"It must wait for {last}, which ends {during(draft.network.problem.calendar, max(ends[last] - 1, 0))}. {words}"
    )
