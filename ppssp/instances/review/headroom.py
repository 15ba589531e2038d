"""What more of a binding supply would buy. Each answer is a plan that has passed the checker, so it is a floor."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ppssp.instances.checker import check
from ppssp.instances.jobs import Candidate, Floats, entries
from ppssp.instances.plan import Plan
from ppssp.instances.problem import Problem
from ppssp.instances.review.draft import MOST_BUNDLED, Draft
from ppssp.instances.review.phrases import amount, amounts_when
from ppssp.instances.review.reasons import Omission
from ppssp.instances.review.room import Supply
from ppssp.instances.review.spending import money_names, years_of
from ppssp.instances.tolerance import STATED
from ppssp.instances.valuation import project_benefits

_SHARE = 0.1  # of its limit, by which a supply is raised
_FULL = 0.98
_MOST_STEPS = 40_000  # about a second
_MOST_OFFERS, _MOST_YEARS = 18, 10


class Offer(NamedTuple):
    """`more` is by period. For a budget it is what arrives."""

    supply: str
    words: str
    more: Floats
    first: str = ""  # the project that the amount was measured for


class Purchase(NamedTuple):
    """`plan` keeps every rule of `problem`, which has the offer in it, and is worth `gain` more, at least."""

    offer: Offer
    gain: float
    added: list[str]
    moved: int
    problem: Problem
    plan: Plan


def binding_supplies(draft: Draft, left_out: Sequence[Omission]) -> list[str]:
    """Those that a left-out project lacks, the most lacked first, and then those that are used up at some time."""
    lacked = [lack.supply for each in left_out if each.fit and each.fit.gain > 0 for lack in each.fit.lacks]
    full = [
        name
        for name, each in draft.room.supplies.items()
        if ((each.load >= _FULL * each.limit) & (each.load > 0)).any()
    ]
    return sorted(dict.fromkeys([*lacked, *full]), key=lambda name: -lacked.count(name))


def purchases(draft: Draft, left_out: Sequence[Omission]) -> list[Purchase]:
    """For a plan that keeps the rules. Projects are added or moved one by one, and none is dropped."""
    problem, supplies = draft.network.problem, binding_supplies(draft, left_out)
    offers = [_everywhere(problem, name, draft.room.supplies[name]) for name in supplies]
    offers += [offer for name in supplies for offer in _for_one_project(problem, name, left_out)]
    offers += [offer for name in supplies for offer in _by_year(problem, name, draft.room.supplies[name])]
    checking = sum(map(len, draft.funded.values())) // 2 + problem.horizon * len(problem.supply_names()) // 50
    if not (offers := offers[: min(_MOST_OFFERS, max(_MOST_STEPS // (2 * checking + 1), 1))]):
        return []
    steps = _MOST_STEPS // (len(offers) + 1)
    worthwhile = [each for each in left_out if each.fit and (each.value > 0 or each.fit.gain > 0)]
    wanted = [each.project.name for each in sorted(worthwhile, key=lambda each: -_promise(draft, each))]
    late = _late(draft)
    # What could be gained with nothing more must not be credited to a supply.
    base = _improved(draft.copy(), wanted, late, steps)
    value = check(problem, base.plan()).value or 0.0
    found = []
    for offer in offers:
        trial, is_budget = base.copy(), draft.room.supplies[offer.supply].is_budget
        trial.room = trial.room.with_more(offer.supply, float(offer.more[0]) if is_budget else offer.more)
        trial = _improved(trial, [offer.first], [], steps) if offer.first else _improved(trial, wanted, late, steps)
        verdict = check(raised := _with_offer(problem, offer), plan := trial.plan())
        if verdict.ok and verdict.value is not None:
            added = [name for name in trial.funded if name not in base.funded]
            moved = sum(placed != trial.funded[name] for name, placed in base.funded.items())
            found.append(Purchase(offer, max(verdict.value - value, 0.0), added, moved, raised, plan))
    found = [each for each in found if each.added or not each.offer.first]
    return sorted(found, key=lambda each: (supplies.index(each.offer.supply), not each.offer.first))


def _promise(draft: Draft, omission: Omission) -> float:
    """Its value for each share of the supplies that it takes."""
    if omission.fit is None:
        return 0.0
    before, after = draft.room.supplies, draft.room.with_tasks(omission.fit.placed).supplies
    taken = sum(
        float((each.load - before[name].load).mean()) / each.size
        for name, each in after.items()
        if each is not before[name] and len(each.load)
    )
    return omission.value / (taken or STATED)


def _late(draft: Draft) -> list[str]:
    """The funded projects that could earn more at another time and can move alone, those with most to gain first."""
    network, materials = draft.network, {each.name for each in draft.network.problem.materials}
    earned = project_benefits(network.problem, [each for placed in draft.funded.values() for each in placed])
    now, losses = draft.plan().now or 0, {}
    for name, placed in draft.funded.items():
        each = network.candidates[network.number[name]]
        held = any(materials & task.uses.keys() or start < now for _, task, start, _ in placed)
        if each.possible and not held and not network.needs.in_degree(each.index):
            losses[name] = network.value_range(each)[1] - earned[name]
    return sorted(
        (name for name in losses if losses[name] > STATED * abs(earned[name])), key=lambda name: -losses[name]
    )


def _improved(draft: Draft, wanted: Sequence[str], late: Sequence[str], steps: int) -> Draft:
    """Moving a project frees the periods that it leaves, so adding is tried again afterwards."""
    _add(draft, wanted, steps // 3)
    needed = {each.project.name for name in wanted if name in draft.funded for each in _needs(draft, name)}
    _move(draft, [name for name in late if name not in needed], 2 * steps // 3)
    _add(draft, wanted, steps)
    return draft


def _add(draft: Draft, names: Sequence[str], steps: int) -> None:
    for name in (name for name in names if name not in draft.funded and draft.steps <= steps):
        if len(bundle := draft.bundle(name)) > MOST_BUNDLED or draft.exclusion(bundle):
            continue
        if (fit := draft.closest(bundle)) and not fit.lacks and fit.gain > 0:
            draft.add(fit)


def _move(draft: Draft, names: Sequence[str], steps: int) -> None:
    minimums = {name for quota in draft.network.problem.quotas if quota.of and quota.min for name in quota.projects}
    for name in (name for name in names if draft.steps <= steps):
        before = draft.take_out(name)
        fit = draft.closest([before.placed[0].project])
        better = fit and not fit.lacks and fit.gain > before.gain + STATED * abs(before.gain)
        draft.add(fit if fit and better and (name not in minimums or fit.modes == before.modes) else before)


def _needs(draft: Draft, name: str) -> Iterator[Candidate]:
    candidates = draft.network.candidates
    return (candidates[index] for index in candidates[draft.network.number[name]].needs)


def _step(supply: Supply) -> float:
    """A round amount near the share, and a whole one where the limits are whole."""
    step = float(f"{_SHARE * supply.size:.2g}")
    return float(math.ceil(step)) if (supply.limit % 1 == 0).all() else step


def _everywhere(problem: Problem, name: str, supply: Supply) -> Offer:
    more = np.zeros(problem.horizon)
    if supply.is_budget:
        more[0] = _step(supply)
        return Offer(name, f"{amount(_step(supply))} from the start", more)
    more[supply.limit > 0] = _step(supply)
    return Offer(name, f"{amount(_step(supply))} in every period{' that has any' * (not more.all())}", more)


def _by_year(problem: Problem, name: str, supply: Supply) -> Iterator[Offer]:
    years = years_of(problem)
    if not supply.is_budget and name in money_names(problem) and 1 < len(years) == problem.horizon <= _MOST_YEARS:
        for period, year in enumerate(years):
            if supply.load[period] >= (1 - _SHARE) * supply.limit[period]:
                when = f"{'period ' * (problem.calendar is None)}{year}"
                yield Offer(name, f"{amount(_step(supply))} in {when} only", _step(supply) * np.eye(len(years))[period])


def _for_one_project(problem: Problem, name: str, left_out: Sequence[Omission]) -> Iterator[Offer]:
    """Just what one project lacks: the one that gains most for it."""
    fits = [(each.project.name, each.fit) for each in left_out if each.fit and each.fit.gain > 0]
    if fits := [(project, fit) for project, fit in fits if [lack.supply for lack in fit.lacks] == [name]]:
        project, fit = max(fits, key=lambda pair: pair[1].gain / sum(pair[1].lacks[0].amounts.values()))
        more, amounts = np.zeros(problem.horizon), fit.lacks[0].amounts
        if any(each.name == name for each in problem.budgets):
            more[0] = max(amounts.values())
            yield Offer(name, f"{amount(more[0])} from the start", more, project)
        else:
            more[list(amounts)] = list(amounts.values())
            yield Offer(name, amounts_when(problem, fit.lacks[0]), more, project)


def _with_offer(problem: Problem, offer: Offer) -> Problem:
    def raised(series: float | tuple[float, ...]) -> tuple[float, ...]:
        return tuple((entries(series, np.arange(problem.horizon)) + offer.more).tolist())

    resources, budgets = list(problem.resources), list(problem.budgets)
    for k, resource in enumerate(resources):
        if resource.name == offer.supply:
            resources[k] = resource.model_copy(update={"capacity": raised(resource.capacity)})
    for k, budget in enumerate(budgets):
        if budget.name == offer.supply:
            limit = raised(budget.limit) if isinstance(budget.limit, tuple) else budget.limit + float(offer.more[0])
            budgets[k] = budget.model_copy(update={"limit": limit})
    return problem.model_copy(update={"resources": tuple(resources), "budgets": tuple(budgets)})
