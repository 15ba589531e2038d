"""Makes an experiment's runs in this process, one after another, and keeps them so that it can resume."""

import csv
import gc
import hashlib
import json
import sys
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

import ppssp
from ppssp.instances.tolerance import refutes

Size = dict[str, Any]  # keywords of `ppssp.generate`
Method = dict[str, Any]  # keywords of `ppssp.solve`
FIRST_SEED = 101
UNHURRIED = 600.0  # seconds, for a run that ends by a count


def sizes(keys: str, *rows: tuple[Any, ...]) -> list[Size]:
    return [dict(zip(keys.split(), row, strict=True)) for row in rows]


def algorithm(name: str, **parameters: float | str) -> Method:
    return {"method": name, "parameters": parameters}


@dataclass(frozen=True)
class Outcome:
    problem: str
    label: str
    value: float | None
    bound: float | None = None
    proven: bool = False
    seconds: float = 0.0
    evaluations: int = 0


@dataclass
class Laboratory:
    out: Path
    problems: int | None = None  # of each size; None leaves each count to the paper
    seeds: int | None = None
    threads: int = 1
    time_scale: float = 1.0
    networks: Path | None = None
    largest: int | None = None  # leave out the sizes after this many
    outcomes: list[Outcome] = field(default_factory=list)

    def generated(self, family: str, size: Size, count: int, first_seed: int = FIRST_SEED) -> list[ppssp.Problem]:
        return [ppssp.generate(family, seed=first_seed + each, **size) for each in range(self.problems or count)]

    def compare(
        self, problem: ppssp.Problem, methods: Mapping[str, Method], seconds: float, seeds: int = 1
    ) -> list[Outcome]:
        """The methods take turns, so that a busy machine slows all alike."""
        return [
            self.run(problem, label, {"time_limit": seconds, "seed": seed, **method})
            for seed in range(seeds)
            for label, method in methods.items()
        ]

    def run(self, problem: ppssp.Problem, label: str, method: Method) -> Outcome:
        keywords = {"threads": self.threads, **method}
        key = json.dumps([ppssp.__version__, problem.model_dump(mode="json"), label, keywords], sort_keys=True)
        file = self.out / "runs" / f"{hashlib.sha256(key.encode()).hexdigest()[:20]}.json"
        if not file.exists():
            gc.collect()  # a full collection during the run would take all of a short limit
            result = ppssp.solve(problem, **keywords)
            assert result.run is not None
            if result.run.interrupted:
                raise KeyboardInterrupt
            figures = result.objective, result.bound, result.status == "optimal", result.seconds
            outcome = Outcome(problem.name, label, *figures, result.run.evaluations or 0)
            file.parent.mkdir(parents=True, exist_ok=True)
            (draft := file.with_suffix(".part")).write_text(json.dumps(asdict(outcome)), encoding="utf-8")
            draft.replace(file)
            print(f"{problem.name}, {label}: {result.objective}", file=sys.stderr)
        self.outcomes.append(Outcome(**json.loads(file.read_text(encoding="utf-8"))))
        return self.outcomes[-1]

    def contradictions(self) -> list[str]:
        """Each bound that a checked plan from another run refutes."""
        best: dict[str, float] = {}
        for each in self.outcomes:
            if each.value is not None:
                best[each.problem] = max(each.value, best.get(each.problem, each.value))
        return [
            f"{each.problem}: {each.label} claims the bound {each.bound}, but a plan is worth {best[each.problem]}"
            for each in self.outcomes
            if each.bound is not None and each.problem in best and refutes(best[each.problem], each.bound)
        ]

    def report(self, title: str, records: Sequence[Mapping[str, Any]]) -> None:
        """Print a table, and save it as a CSV file of that name."""
        headings = list(dict.fromkeys(key for record in records for key in record))
        table = Table(*headings, title=title, box=box.MARKDOWN)
        for record in records:
            cells = (record.get(heading, "") for heading in headings)
            table.add_row(*(f"{cell:,.2f}" if isinstance(cell, float) else str(cell) for cell in cells))
        Console(width=200).print(table)
        self.out.mkdir(parents=True, exist_ok=True)
        with (self.out / f"{title}.csv").open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, headings)
            writer.writeheader()
            writer.writerows(records)
