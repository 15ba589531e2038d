"""Values from elsewhere, as `file,best,bound`, to measure a campaign against."""

import csv
import math
import os
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from pathlib import Path, PurePosixPath

from ppssp.formats.files import FilePath, naming, read_text
from ppssp.instances.errors import InputError, warn
from ppssp.instances.plan import Protection
from ppssp.instances.problem import Problem
from ppssp.instances.tolerance import refutes

_MAKESPAN_SUFFIXES = (".sm", ".mm", ".rcp", ".rcmp", ".sch")
_INFEASIBLE = "infeasible"


@dataclass(frozen=True)
class Known:
    """As objectives. A bound of -inf says that there is no plan."""

    best: float | None
    bound: float | None
    source: str  # the file and the line
    rounding: float = 0.0  # how far the figures may be off, by the decimals that they are written with

    def excludes(self, value: float) -> bool:
        return self.bound is not None and refutes(value, self.bound + self.rounding)

    def is_improved_by(self, value: float) -> bool:
        return self.best is not None and refutes(value, self.best + self.rounding)

    def exceeds(self, bound: float) -> bool:
        return self.best is not None and refutes(self.best - self.rounding, bound)


@dataclass(frozen=True)
class _Line:
    place: str
    cells: Mapping[str, str]

    @property
    def file(self) -> PurePosixPath:
        return _comparable(self.cells["file"])

    def number(self, column: str) -> Decimal | None:
        if (text := self.cells.get(column, "")) in ("", "-"):
            return None
        try:
            if math.isfinite(number := Decimal(text)):
                return number
        except (InvalidOperation, ValueError):
            pass
        raise InputError(f"should be a number such as 77 or 12.5, not {text!r}", f"{self.place}, {column}")


def read_known(path: FilePath, problems: Mapping[str, Problem], robust: Protection) -> dict[str, Known]:
    """By problem. With a `gamma` column, only the lines for the campaign's Γ of durations count."""
    with naming(path):
        by_name = defaultdict(list)
        for line in _lines(read_text(path)):
            if (line.number("gamma") or 0) == robust.duration or "gamma" not in line.cells:
                for name in {line.file.name, line.file.stem}:
                    by_name[name].append(line)
        found = {}
        for name, problem in problems.items():
            if match := _line_of(name, by_name, Path(path).parent):
                found[name] = _known(match, problem, os.fspath(path))
        if not found:
            gamma = f" at gamma {robust.duration:g}" * (not by_name)
            raise InputError(f"no line names any of the problems{gamma}, such as {next(iter(problems))!r}")
    if missing := [name for name in problems if name not in found]:
        warn(f"{os.fspath(path)} has no line for {len(missing):,} of the problems, such as {missing[0]!r}")
    return found


def _lines(text: str) -> Iterator[_Line]:
    first = text.partition("\n")[0]
    reader = csv.reader(text.splitlines(), delimiter=max(",;\t", key=first.count))
    try:
        headings = [each.strip().casefold() for each in next(reader, [])]
        headings = ["best" if each == "objective" and "best" not in headings else each for each in headings]
        if "file" not in headings or not {"best", "bound"} & set(headings):
            raise InputError(f"the headings should be file,best,bound, not {first.strip()[:60]!r}", "line 1")
        for row in reader:
            cells, place = [each.strip() for each in row], f"line {reader.line_num}"
            if any(cells[len(headings) :]):
                raise InputError(f"there are {len(cells)} cells under {len(headings)} headings", place)
            if any(cells):
                yield _Line(place, dict.fromkeys(headings, "") | dict(zip(headings, cells, strict=False)))
    except csv.Error as error:
        raise InputError(str(error), f"line {reader.line_num}") from None


def _comparable(path: str) -> PurePosixPath:
    return PurePosixPath(path.replace("\\", "/").casefold())


def _line_of(name: str, by_name: Mapping[str, list[_Line]], folder: Path) -> _Line | None:
    """A problem is named by its file's stem or, where stems repeat, by its path."""
    lines = by_name.get(_comparable(name).name, [])
    if Path(name).is_file():
        files = ((line, folder / line.cells["file"]) for line in lines)
        lines = [line for line, file in files if not file.exists() or file.samefile(name)]
    if len(lines) > 1:
        lines = [line for line in lines if f"/{_comparable(name)}".endswith(f"/{line.file}")] or lines
    if len(lines) > 1:
        raise InputError(f"both could be the problem {name!r}", f"{lines[0].place} and {lines[1].place}")
    return lines[0] if lines else None


def _known(line: _Line, problem: Problem, file: str) -> Known:
    source = f"{file}, {line.place}"
    if _INFEASIBLE in (line.cells.get(column, "").casefold() for column in ("best", "bound")):
        return Known(None, -math.inf, source)
    written = [line.number("best"), line.number("bound")]
    if written[1] is None and line.cells.get("kind", "").casefold() == "optimal":
        written[1] = written[0]
    makespans = line.file.suffix in _MAKESPAN_SUFFIXES or _minimises_makespan(problem)
    best, bound = (None if each is None else float(-abs(each) if makespans else each) for each in written)
    places = [int(each.as_tuple().exponent) for each in written if each is not None]
    known = Known(best, bound, source, max((0.5 * 10.0**each for each in places if each < 0), default=0.0))
    if best is not None and known.excludes(best):
        sense = "a makespan's bound lies below it" if makespans else "the objective is maximised, so a cost is negative"
        raise InputError(f"the best value {written[0]} is better than the bound {written[1]}; {sense}", line.place)
    return known


def _minimises_makespan(problem: Problem) -> bool:
    """As a benchmark file does, also once it is converted."""
    lateness = tuple(range(-1, -problem.horizon - 1, -1))
    earnings = [(each.benefit, each.benefit_by_end) for project in problem.projects for each in project.tasks]
    earnings += [(each.benefit, each.benefit_by_start or each.benefit_by_end) for each in problem.projects]
    required = all(each.required for each in problem.projects)
    dated = any(each.has_due_costs or any(task.has_due_costs for task in each.tasks) for each in problem.projects)
    return (
        required
        and not (problem.materials or problem.interactions or dated)
        and list(filter(any, earnings)) == [(0, lateness)]
    )
