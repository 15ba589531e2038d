"""The rises in a binding supply that are worth asking about."""

import math
from collections.abc import Iterator, Sequence
from itertools import chain, zip_longest

import numpy as np

from ppssp.instances.problem import Problem
from ppssp.report.analysis.draft import Draft
from ppssp.report.analysis.phrases import amount, amounts_when
from ppssp.report.analysis.reasons import Omission
from ppssp.report.analysis.room import Supply
from ppssp.report.analysis.spending import money_names, years_of
from ppssp.studies.headroom import Offer

_SHARE = 0.1  # of its limit, by which a supply is raised
_FULL = 0.9
_MOST_OFFERS, _MOST_YEARS = 18, 10


def binding_supplies(draft: Draft, left_out: Sequence[Omission]) -> list[str]:
    """Those that a left-out project lacks, the most lacked first, and then those that are nearly used up."""
    lacked = [lack.supply for each in left_out if each.fit and each.fit.gain > 0 for lack in each.fit.lacks]
    full = [
        name
        for name, each in draft.room.supplies.items()
        if ((each.load >= _FULL * each.limit) & (each.load > 0)).any()
    ]
    return sorted(dict.fromkeys([*lacked, *full]), key=lambda name: -lacked.count(name))


def offers(draft: Draft, left_out: Sequence[Omission]) -> list[Offer]:
    """The most telling first, with each supply in turn."""
    problem, supplies = draft.network.problem, draft.room.supplies
    by_supply = (
        [
            _everywhere(problem, name, supplies[name]),
            *_by_year(problem, name, supplies[name]),
            *_for_one_project(problem, name, left_out),
        ]
        for name in binding_supplies(draft, left_out)
    )
    in_turn = filter(None, chain.from_iterable(zip_longest(*by_supply)))
    return list({(each.supply, each.more.tobytes()): each for each in in_turn}.values())[:_MOST_OFFERS]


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
            if supply.load[period] >= _FULL * supply.limit[period]:
                when = f"{'period ' * (problem.calendar is None)}{year}"
                yield Offer(name, f"{amount(_step(supply))} in {when} only", _step(supply) * np.eye(len(years))[period])


def _for_one_project(problem: Problem, name: str, left_out: Sequence[Omission]) -> Iterator[Offer]:
    """Just what one project lacks: the one that gains most for it."""
    fits = [each.fit for each in left_out if each.fit and each.fit.gain > 0]
    if fits := [fit for fit in fits if [lack.supply for lack in fit.lacks] == [name]]:
        fit = max(fits, key=lambda fit: fit.gain / sum(fit.lacks[0].amounts.values()))
        more, amounts = np.zeros(problem.horizon), fit.lacks[0].amounts
        if any(each.name == name for each in problem.budgets):
            more[0] = max(amounts.values())
            yield Offer(name, f"{amount(more[0])} from the start", more)
        else:
            more[list(amounts)] = list(amounts.values())
            yield Offer(name, amounts_when(problem, fit.lacks[0]), more)
