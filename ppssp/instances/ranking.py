"""A ranking: one priority list, and for each scenario a plan that funds the top of it."""

from dataclasses import dataclass, field
from typing import Any

from ppssp.instances.display import Records, Tabular
from ppssp.instances.plan import Plan
from ppssp.instances.result import Outcome, Run, Status, relative_gap
from ppssp.instances.risk import Risk

RANKING_FORMAT = "ppssp-ranking/1"


@dataclass(frozen=True, repr=False)
class Ranking(Tabular):
    """What `rank` returns. `check` takes it as it takes a plan.

    Attributes:
        status: `optimal` (proven within the gap), `feasible`, `infeasible` (proven) or `unknown`.
        objective: The mean of the plans' values, or its mix with their CVaR. It is None without a ranking.
        bound: No ranking is better than this.
        ranking: Every project, the first to be funded first.
        plans: By scenario, a plan that selects the top of the ranking and holds in that scenario.
        risk: The aversion and the tail.
        outcomes: By scenario, its `name`, its `probability` and the `value` of its plan.
        seconds: The wall time.
        notes: Warnings.
        run: How it was made.
    """

    status: Status
    objective: float | None = None
    bound: float | None = None
    ranking: tuple[str, ...] = ()
    plans: dict[str, Plan] = field(default_factory=dict, repr=False)
    risk: Risk = field(default_factory=Risk)
    outcomes: tuple[Outcome, ...] = field(default=(), repr=False)
    seconds: float = 0.0
    notes: tuple[str, ...] = ()
    run: Run | None = field(default=None, repr=False)

    @property
    def gap(self) -> float | None:
        """The distance between the objective and the bound, as a share of the larger of the two."""
        return relative_gap(self.objective, self.bound)

    def cut_offs(self) -> dict[str, int]:
        """By scenario, how many projects it funds."""
        return {name: len(plan.projects) for name, plan in self.plans.items()}

    def tables(self) -> dict[str, Records]:
        cuts, chances = self.cut_offs(), [0.0] * (len(self.ranking) + 1)
        for each in self.outcomes:
            chances[cuts[each.name]] += each.probability
        ranked, reaching = [], 0.0
        for rank in range(len(self.ranking), 0, -1):
            reaching += chances[rank]
            ranked.append({"rank": rank, "project": self.ranking[rank - 1], "chance_funded": round(reaching, 12)})
        scenarios = [
            {"scenario": each.name, "probability": each.probability, "value": each.value, "funded": cuts[each.name]}
            | {"last_funded": self.ranking[cuts[each.name] - 1] if cuts[each.name] else None}
            for each in self.outcomes
        ]
        return {"ranking": ranked[::-1], "scenarios": scenarios}

    def to_dict(self) -> dict[str, Any]:
        values = {each.name: each.value for each in self.outcomes}
        return {
            "format": RANKING_FORMAT,
            **{key: getattr(self, key) for key in ("status", "objective", "bound", "gap", "seconds")},
            "risk": self.risk.model_dump(),
            "ranking": list(self.ranking),
            "plans": {
                name: {"objective": values.get(name), **plan.model_dump(mode="json")}
                for name, plan in self.plans.items()
            },
            "outcomes": [each.model_dump(mode="json") for each in self.outcomes],
            "notes": list(self.notes),
            "run": self.run and self.run.model_dump(mode="json"),
        }
