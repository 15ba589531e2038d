"""Names, numbers and lists as they are shown to people. Nothing heavy is imported here."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ppssp.instances.plan import Protection
    from ppssp.instances.risk import Risk

HEADLINES = {
    "optimal": "Optimal plan",
    "feasible": "Feasible plan, not proven optimal",
    "infeasible": "Infeasible: no plan can keep all the rules",
    "unknown": "No plan found, and no proof that there is none",
}
RANKING_HEADLINES = {
    "optimal": "Optimal ranking",
    "feasible": "Feasible ranking, not proven optimal",
    "infeasible": "Infeasible: no list has a top that keeps all the rules in each scenario",
    "unknown": "No ranking found, and no proof that there is none",
}
_ACRONYMS = {"lp": "LP", "rpd": "RPD", "cvar": "CVaR"}
_SHARES = (
    "gap",
    "price",
    "trouble",
    "probability",
    "chance",
    "rpd",
    "integral",
)  # a record's key that holds one of these words is shown in percent
# Control characters, line separators, direction overrides and lone surrogates.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """The text with anything that could steer a terminal spelt out as an escape."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def figures(values: Sequence[float]) -> list[str]:
    """Numbers with the same decimals, so that they line up in a column."""
    largest = max(map(abs, values), default=0.0)
    if 0 < largest < 1:
        return [f"{value:z.4g}" for value in values]
    decimals = 0 if all(abs(value - round(value)) < 1e-6 for value in values) else 2
    return [f"{value:z,.{decimals}f}" for value in values]


def figure(value: float | None) -> str:
    return "none" if value is None else figures([value])[0]


def percent(share: float | None) -> str:
    if share is None:
        return "unknown"
    return "<0.01%" if 1e-9 < share < 1e-4 else f"{share:z.2%}"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def protection_words(robust: Protection) -> str:
    gammas = {"benefit": robust.benefit, "use": robust.use, f"duration ({robust.duration_model})": robust.duration}
    protected = [f"{kind} {gamma:g}" for kind, gamma in gammas.items() if gamma]
    return f"Protected with gamma: {', '.join(protected)}" if protected else ""


def objective_words(risk: Risk) -> str:
    """What is maximised over the scenarios."""
    tail = f"the mean of the worst {100 * risk.tail:g}% of them (CVaR)"
    if not risk.aversion:
        return "the mean over the scenarios"
    mix = f"{100 * (1 - risk.aversion):g}% of the mean over the scenarios, plus {100 * risk.aversion:g}% of {tail}"
    return tail.replace("them", "the scenarios") if risk.aversion == 1 else mix


def cell_columns(records: Sequence[Mapping[str, Any]]) -> dict[str, list[str]]:
    """Records as columns of text by heading, with - for what is missing."""
    columns = {}
    for key in dict.fromkeys(key for record in records for key in record):
        values = [record.get(key) for record in records]
        numbers = [each for each in values if isinstance(each, int | float)]
        shown = iter(map(percent, numbers) if set(key.split("_")) & set(_SHARES) else figures(numbers))
        cells = [
            "-" if each is None else next(shown) if isinstance(each, int | float) else str(each) for each in values
        ]
        columns[_heading(key)] = cells
    return columns


def _heading(key: str) -> str:
    words = key.replace("_", " ").capitalize().split(" ")
    return " ".join(_ACRONYMS.get(word.lower(), word) for word in words)
