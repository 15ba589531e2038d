"""What a sweep returns."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ppssp.instances.calendars import start_label
from ppssp.instances.display import Tabular
from ppssp.instances.parts import Calendar
from ppssp.instances.result import Result
from ppssp.instances.risk import tail_weights, weighted_mean
from ppssp.robust.findings import Stress

_KINDS = ("benefit", "use", "duration")


@dataclass(frozen=True)
class Level:
    result: Result  # its objective is the protected value
    nominal: float | None  # the same plan's value if nothing deviates
    price: float | None  # the share of the unprotected objective that is given up
    stress: Stress | None
    scale: dict[str, float] = field(default_factory=dict)  # the factors on limits, by supply or `all`

    @property
    def settings(self) -> dict[str, float]:
        """Each kind of protection by its name, and then whatever else a sweep can vary."""
        settings, risk = {kind: getattr(self.result.robust, kind) for kind in _KINDS}, self.result.risk
        settings |= {f"scale of {name}": factor for name, factor in self.scale.items()}
        return settings | ({"risk aversion": risk.aversion, "risk": risk.chance} if risk else {})


@dataclass(frozen=True, repr=False)
class Sweep(Tabular):
    """The plans at several levels of protection, of the limits or of risk.

    Attributes:
        levels: Each has its `result`, its `nominal` value if nothing deviates, its `price` as a share of the
            unprotected objective, its `stress` test if one was asked for, and its `scale` by supply.
        unprotected: The result with every Γ at 0, the limits as stated, no aversion and the highest risk swept.
        projects: The names of all the problem's projects.
        seconds: The wall time.
        calendar: The problem's, if it has one.
    """

    levels: tuple[Level, ...]
    unprotected: Result
    projects: tuple[str, ...]
    seconds: float
    calendar: Calendar | None = field(default=None, repr=False)

    @property
    def varied(self) -> tuple[str, ...]:
        """The kinds of protection that are in use, and whatever else varies."""
        settings = [each.settings for each in self.levels]
        used = (
            key
            for key in settings[0]
            if len({each[key] for each in settings} | {0.0 if key in _KINDS else settings[0][key]}) > 1
        )
        return tuple(used) or tuple(settings[0])[len(_KINDS) :] or _KINDS[:1]

    @property
    def is_of_gammas(self) -> bool:
        return set(self.varied) <= set(_KINDS)

    @property
    def axis(self) -> str:
        """What the `labels` give, in words."""
        if self.is_of_gammas:
            return f"gamma for {'/'.join(self.varied)}"
        return " / ".join(f"gamma for {key}" if key in _KINDS else key for key in self.varied)

    def labels(self) -> list[str]:
        varied = self.varied
        return ["/".join(f"{each.settings[key]:g}" for key in varied) for each in self.levels]

    def changes(self) -> list[dict[str, list[str]]]:
        """By level, the projects that it `drops` and `adds` as against the unprotected plan."""
        found = []
        for plan in (each.result.plan for each in self.levels):
            old, new = (
                each.projects if plan and self.unprotected.plan and each else {}
                for each in (self.unprotected.plan, plan)
            )
            found.append(
                {"drops": [name for name in old if name not in new], "adds": [name for name in new if name not in old]}
            )
        return found

    def starts(self) -> dict[str, list[int | None]]:
        """By project, its start at each level; None where it is not selected."""
        plans = [each.result.plan.projects if each.result.plan else {} for each in self.levels]
        return {name: [min(plan[name].values()) if name in plan else None for plan in plans] for name in self.projects}

    def start_labels(self, blank: str) -> dict[str, list[str]]:
        """The same by the calendar, with `blank` where a project is not selected."""
        return {
            name: [blank if start is None else start_label(self.calendar, start) for start in row]
            for name, row in self.starts().items()
        }

    def chosen(self) -> dict[str, list[str]]:
        """The projects that are always, sometimes and never selected, over the levels that have a plan."""
        plans = sum(each.result.plan is not None for each in self.levels)
        groups: dict[str, list[str]] = {"always": [], "sometimes": [], "never": []}
        for name, starts in self.starts().items():
            times = sum(start is not None for start in starts)
            groups["never" if not times else "always" if times == plans else "sometimes"].append(name)
        return groups

    def records(self) -> list[dict[str, Any]]:
        return [_record(level) for level in self.levels]

    def tables(self) -> dict[str, list[dict[str, Any]]]:
        labels = [f"{'gamma' if self.is_of_gammas else self.axis} {label}" for label in self.labels()]
        starts = [{"project": name} | dict(zip(labels, row, strict=True)) for name, row in self.starts().items()]
        selection = [
            {key: each if key == "project" else int(each is not None) for key, each in row.items()} for row in starts
        ]
        changes = [
            {"level": label, "project": name, "change": how}
            for label, each in zip(labels, self.changes(), strict=True)
            for how, names in each.items()
            for name in names
        ]
        return {"sweep": self.records(), "selection": selection, "starts": starts} | (
            {"changes": changes} if changes else {}
        )

    def to_dict(self) -> dict[str, Any]:
        starts = self.starts()
        return {
            "format": "ppssp-sweep/1",
            "unprotected": self.unprotected.objective,
            "seconds": self.seconds,
            "points": [
                _record(each)
                | {"scale": each.scale, **change}
                | {"plan": each.result.to_dict(), "stress": each.stress and each.stress.to_dict()}
                for each, change in zip(self.levels, self.changes(), strict=True)
            ],
            "selection": {name: [start is not None for start in row] for name, row in starts.items()},
            "starts": starts,
            **self.chosen(),
        }


def _record(level: Level) -> dict[str, Any]:
    result, tested = level.result, level.stress
    record = {f"gamma_{kind}": getattr(result.robust, kind) for kind in _KINDS}
    record |= {f"scale {name}": factor for name, factor in level.scale.items()}
    record |= result.risk.keywords() if result.risk else {}
    record |= {"status": result.status, "objective": result.objective, "nominal": level.nominal, "price": level.price}
    record |= {"bound": result.bound, "gap": result.gap, "projects": len(result.plan.projects) if result.plan else 0}
    if tested:
        return record | {"mean": tested.mean.value, "cvar": tested.cvar.value, "trouble": tested.trouble.value}
    return record | scenario_figures(result)


def scenario_figures(result: Result) -> dict[str, float]:
    """The `mean`, the `cvar` and the chance of `trouble` over the scenarios that it was made for, if there are any."""
    if not (result.outcomes and result.risk):
        return {}
    values, chances = np.array([(each.value, each.probability) for each in result.outcomes]).T
    failing = sum(each.probability for each in result.outcomes if each.broken)
    cvar = weighted_mean(values, tail_weights(values, chances, result.risk.tail))
    return {"mean": weighted_mean(values, chances), "cvar": cvar, "trouble": round(float(failing), 12)}
