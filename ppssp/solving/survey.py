"""workers(): which workers a solve of this problem would use, and why the others would not take part."""

from typing import Any, NamedTuple

from ppssp.instances.arguments import public
from ppssp.instances.parsing import parse_protection, parse_risk, under_risk
from ppssp.instances.plan import Protection
from ppssp.instances.problem import Problem
from ppssp.solving.portfolio import NAMES, assemble, entries_of
from ppssp.solving.running import prepare, simplification
from ppssp.solving.team import Team


class Applicability(NamedTuple):
    name: str
    applies: bool
    why: str  # what it does if it applies, and otherwise what keeps it out


@public
def workers(problem: Problem, **keywords: Any) -> list[Applicability]:
    """Which workers a solve of this problem would use. It solves nothing.

    Args:
        problem: The problem.
        **keywords: The gammas, the risk and the options of `solve`.

    Returns:
        For each worker, its `name`, whether it `applies`, and `why`: what it does, or what keeps it out.
    """
    gammas = {key: keywords.pop(key) for key in Protection().keywords() if key in keywords}
    risk = parse_risk(**{key: keywords.pop(key) for key in parse_risk().keywords() if key in keywords})
    board, options = prepare(under_risk(problem, risk), parse_protection(**gammas), **keywords)
    if simpler := simplification(board, options):
        board = board.for_simpler(simpler.problem, simpler.offset)
    found = {name: Applicability(name, False, "the method, --only or --without leaves it out") for name in NAMES}
    for worker, why in assemble(Team(board, options), entries_of(options)):
        relaxed = [feature for feature in board.network.features if feature not in worker.handles]
        does = (type(worker).__doc__ or "").partition("\n")[0].rstrip(".")
        does += f"; it relaxes {', '.join(relaxed)}" * bool(relaxed)
        found[worker.name] = Applicability(worker.name, not why, why or does)
    return list(found.values())
