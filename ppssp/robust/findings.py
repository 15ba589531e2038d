"""What a stress test finds, for one plan and for several on the same scenarios."""

from dataclasses import dataclass, field
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from ppssp.instances.display import Records, Tabular
from ppssp.instances.errors import InputError
from ppssp.instances.series import Floats
from ppssp.instances.tolerance import STATED
from ppssp.robust import estimates
from ppssp.robust.estimates import Estimate

_MOST_TABULATED = 2_000_000  # cells


class Details(NamedTuple):
    """By scenario. `ends` and `overruns` are empty where there are too many scenarios to keep them."""

    troubled: Floats
    costs: Floats  # of the overruns
    ends: dict[str, Floats]  # by project
    overruns: dict[str, Floats]  # by supply
    names: tuple[str, ...] = ()  # of a problem's own scenarios
    probabilities: Floats | None = None  # likewise


@dataclass(frozen=True, repr=False)
class Stress(Tabular):
    """What became of a plan. Each estimate has a `value`, and a 95% interval from `low` to `high`.

    Attributes:
        scenarios: How many were played.
        distribution: That of the deviations, or `scenarios` for the problem's own. Their figures are exact.
        seed: The random seed.
        nominal: The plan's value if nothing deviates.
        mean: The mean value.
        quantiles: The value at each of several levels.
        tail: The share of the scenarios that the CVaR covers.
        cvar: The mean of the worst `tail` of the values.
        trouble: The chance of any missed deadline or lag, overrun or spoilage.
        missed_deadline: That chance by project.
        overrun: By resource and budget, the chance that it is passed at some time.
        worst_period: The same, at the one time where it is likeliest.
        spoilage: By material, the chance that a task finds none that is fresh.
        values: The value in each scenario.
        missed_lag: By project that has links or a `max_span`, the chance that one is missed.
        correlation: By `all`, `project` or a tag.
        whole_periods: Whether each duration was rounded up.
        overrun_cost: The mean cost of the overruns, if they have prices. The values are net of it.
        details: What `by_scenario` tabulates.
    """

    scenarios: int
    distribution: str
    seed: int
    nominal: float
    mean: Estimate
    quantiles: dict[float, Estimate]
    tail: float
    cvar: Estimate
    trouble: Estimate
    missed_deadline: dict[str, Estimate]
    overrun: dict[str, Estimate]
    worst_period: dict[str, Estimate]
    spoilage: dict[str, Estimate]
    values: Floats = field(repr=False, compare=False)
    missed_lag: dict[str, Estimate] = field(default_factory=dict)
    correlation: dict[str, float] = field(default_factory=dict)
    whole_periods: bool = False
    overrun_cost: Estimate | None = None
    details: Details | None = field(default=None, repr=False, compare=False)

    def records(self) -> list[dict[str, Any]]:
        value = {"mean": self.mean, f"CVaR {self.tail:.0%}": self.cvar}
        value |= {f"quantile {level:.0%}": each for level, each in self.quantiles.items()}
        value |= {"cost of overruns": self.overrun_cost} if self.overrun_cost else {}
        groups = {"value": value, "trouble": {"any": self.trouble}} | {name: getattr(self, name) for name in _CHANCES}
        return [
            {"measure": measure, "of": name, "estimate": each.value, "low": each.low, "high": each.high}
            for measure, group in groups.items()
            for name, each in group.items()
        ]

    def tables(self) -> dict[str, list[dict[str, Any]]]:
        return {"stress": self.records()} | ({"scenarios": self.by_scenario()} if self.is_small else {})

    def _shown(self) -> Records:
        return self.records()

    @property
    def is_small(self) -> bool:
        """Whether `tables` has the table `scenarios` too."""
        columns = 5 + len(self.missed_deadline) + len(self.overrun) + len(self.spoilage)
        return self.details is not None and self.scenarios * columns <= _MOST_TABULATED

    def by_scenario(self) -> Records:
        """A row for each scenario, with its value, each project's end, and each supply's overrun."""
        details = self.details
        if details is None or len(details.ends) + len(details.overruns) < len(self.missed_deadline) + len(self.overrun):
            raise InputError(f"{self.scenarios:,} scenarios are too many for a table of each; play fewer")
        columns: dict[str, Any] = {"scenario": details.names or range(1, self.scenarios + 1)}
        figures = {} if details.probabilities is None else {"probability": details.probabilities}
        figures |= {"value": self.values, "trouble": details.troubled.astype(np.int64)}
        figures |= {"cost of overruns": details.costs} if self.overrun_cost else {}
        figures["end"] = np.max([np.zeros(self.scenarios), *details.ends.values()], axis=0)
        figures |= {f"overrun: {name}": each for name, each in details.overruns.items()}
        figures |= {f"end: {name}": each for name, each in details.ends.items()}
        columns |= {key: each.tolist() for key, each in figures.items()}
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": "ppssp-stress/1",
            **{key: getattr(self, key) for key in ("scenarios", "distribution", "seed", "nominal", "tail")},
            **{key: getattr(self, key) for key in ("correlation", "whole_periods")},
            "overrun_cost": self.overrun_cost and self.overrun_cost._asdict(),
            **{key: getattr(self, key)._asdict() for key in ("mean", "cvar", "trouble")},
            **{
                key: {str(name): each._asdict() for name, each in getattr(self, key).items()}
                for key in ("quantiles", *_CHANCES)
            },
        }


_CHANCES = ("missed_deadline", "missed_lag", "overrun", "worst_period", "spoilage")


@dataclass(frozen=True, repr=False)
class StressComparison(Tabular):
    """Several plans on the same scenarios. Pairing removes their common luck, so small differences show.

    Attributes:
        plans: Each one's `Stress`, by its name.
    """

    plans: dict[str, Stress]

    def pairs(self) -> list[tuple[str, str, dict[str, Estimate]]]:
        """By pair, the first one's `mean`, `cvar` and `trouble` less the second's, and its chance to be `ahead`."""
        found = []
        for (first, one), (second, other) in combinations(self.plans.items(), 2):
            assert one.details
            assert other.details
            count, chances = min(one.scenarios, other.scenarios), one.details.probabilities
            ours, theirs = one.values[:count], other.values[:count]
            tails = [estimates.tail_terms(each, one.tail, chances) for each in (ours, theirs)]
            differences = {"mean": ours - theirs, "cvar": tails[0] - tails[1]}
            differences["trouble"] = one.details.troubled[:count] - other.details.troubled[:count]
            figures = {key: estimates.mean(each, chances) for key, each in differences.items()}
            ahead = ours > theirs + STATED * np.abs(theirs)
            hits = ahead.sum() if chances is None else chances[ahead].sum()
            found.append((first, second, figures | {"ahead": estimates.chance(hits, count, chances is not None)}))
        return found

    def tables(self) -> dict[str, Records]:
        pairs = [
            {
                "first": first,
                "second": second,
                "measure": key,
                "estimate": each.value,
                "low": each.low,
                "high": each.high,
            }
            for first, second, figures in self.pairs()
            for key, each in figures.items()
        ]
        plans = [{"plan": name} | record for name, each in self.plans.items() for record in each.records()]
        tables = {"pairs": pairs, "plans": plans}
        return tables | (
            {"scenarios": self.by_scenario()} if all(each.is_small for each in self.plans.values()) else {}
        )

    def by_scenario(self) -> Records:
        return [{"plan": name} | row for name, each in self.plans.items() for row in each.by_scenario()]

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": "ppssp-stress-comparison/1",
            "plans": {name: each.to_dict() for name, each in self.plans.items()},
            "pairs": [
                {"first": first, "second": second} | {key: each._asdict() for key, each in figures.items()}
                for first, second, figures in self.pairs()
            ],
        }


@dataclass(frozen=True)
class ScenarioTable:
    """The rows by scenario on their own, for a file."""

    rows: Records

    def tables(self) -> dict[str, Records]:
        return {"scenarios": self.rows}

    def to_dict(self) -> dict[str, Any]:
        return {"format": "ppssp-stress-scenarios/1", "scenarios": self.rows}
