"""A strict reader of the PSPLIB `.sm` and `.mm` layout, and of MMLIB's.

The `psplib` library is not used: it drops the horizon, the release date and the job numbers, and shifts columns when a
value is missing. No check of its output can recover those, nor name the line at fault.
"""

import re
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

from ppssp.formats.files import FilePath, naming, read_text
from ppssp.instances import limits
from ppssp.instances.errors import InputError

_KINDS = {"R": "- renewable", "N": "- nonrenewable", "D": "- doubly constrained"}
_WHOLE = re.compile(r"[0-9]{1,15}")


@dataclass(frozen=True)
class Mode:
    duration: int
    uses: tuple[int, ...]  # in the order of the file's resources


@dataclass(frozen=True)
class PsplibJob:
    number: int  # from 1, as in the file
    modes: tuple[Mode, ...]
    successors: tuple[int, ...]


@dataclass(frozen=True)
class PsplibResource:
    name: str
    renewable: bool
    capacity: int


@dataclass(frozen=True)
class PsplibProject:
    """One file. The jobs include the dummy source and sink."""

    horizon: int
    release: int
    resources: tuple[PsplibResource, ...]
    jobs: tuple[PsplibJob, ...]


def read_psplib(path: FilePath) -> PsplibProject:
    with naming(path):
        return parse_psplib(read_text(path))


def parse_psplib(text: str) -> PsplibProject:
    lines = _Lines(text)
    brief = lines.begins_with("jobs")  # MMLIB has no horizon and no project information
    if not brief:
        lines.skip_to("projects")
    if not brief and lines.setting("projects") != 1:
        raise lines.fault("the file should hold exactly one project")
    job_count = lines.setting("jobs")
    if not 1 <= job_count <= limits.MAX_TASKS:
        raise lines.fault(f"{job_count:,} jobs: there should be 1 to {limits.MAX_TASKS:,}")
    horizon = 0 if brief else lines.setting("horizon")
    names = _resource_names(lines)
    release = 0 if brief else _release(lines, job_count)
    mode_counts, successors = _precedences(lines, job_count)
    lines.heading("REQUESTS/DURATIONS")
    _require_columns(lines, re.split("dur(?:ation)?", lines.heading("jobnr.").lower())[-1], names)
    jobs = tuple(
        PsplibJob(job, _modes(lines, job, count, len(names)), successors[job]) for job, count in mode_counts.items()
    )
    lines.heading("RESOURCEAVAILABILITIES")
    capacities = []
    if names:
        _require_columns(lines, lines.take("the resources' names"), names)
        capacities = lines.numbers("the capacities", len(names))
    lines.require_end()
    horizon = sum(max(mode.duration for mode in job.modes) for job in jobs) if brief else horizon
    resources = (PsplibResource(name, name[0] == "R", limit) for name, limit in zip(names, capacities, strict=True))
    return PsplibProject(horizon, release, tuple(resources), jobs)


class _Lines:
    """A cursor over the lines that are neither blank nor rules."""

    def __init__(self, text: str) -> None:
        numbered = enumerate(re.split(r"\r\n?|\n", text), 1)
        self._ahead = [(number, " ".join(line.split())) for number, line in numbered if line.strip("*- \t\x1a")][::-1]
        self.number = 1

    def fault(self, cause: str) -> InputError:
        return InputError(cause, f"line {self.number}")

    def begins_with(self, label: str) -> bool:
        return bool(self._ahead) and self._ahead[-1][1].lower().startswith(label)

    def skip_to(self, label: str) -> None:
        while self._ahead and not self._ahead[-1][1].lower().startswith(label):
            self._ahead.pop()
        if not self._ahead:
            raise self.fault(f"this is not a PSPLIB file: no line begins with {label!r}")

    def take(self, what: str) -> str:
        if not self._ahead:
            raise self.fault(f"the file ends before {what}")
        self.number, line = self._ahead.pop()
        return line

    def heading(self, label: str) -> str:
        line = self.take(repr(label))
        if not line.replace(" ", "").lower().startswith(label.replace(" ", "").lower()):
            raise self.fault(f"expected {label!r}, found {line[:40]!r}")
        return line

    def setting(self, label: str) -> int:
        """The number in a line such as `horizon : 77` or `- renewable : 2 R`."""
        words = self.heading(label).partition(":")[2].split()
        if not words or words[1:] not in ([], *([letter] for letter in _KINDS)):
            raise self.fault(f"expected one number after '{label} :'")
        return self._whole(words[0], repr(label))

    def numbers(self, what: str, count: int | None = None) -> list[int]:
        values = [self._whole(word, what) for word in self.take(what).split()]
        if count is not None and len(values) != count:
            raise self.fault(f"expected {count} numbers for {what}, found {len(values)}")
        return values

    def require_end(self) -> None:
        if self._ahead:
            line = self.take("its end")
            raise self.fault(f"unexpected text after the capacities: {line[:40]!r}")

    def _whole(self, word: str, what: str) -> int:
        if not _WHOLE.fullmatch(word):
            raise self.fault(f"expected a whole number of 0 or more (15 digits at most) for {what}, not {word[:20]!r}")
        return int(word)


def _resource_names(lines: _Lines) -> list[str]:
    lines.heading("RESOURCES")
    names: list[str] = []
    for letter, label in _KINDS.items():
        count = lines.setting(label)
        if letter == "D" and count:
            raise lines.fault("doubly constrained resources are not supported")
        if len(names) + count > limits.MAX_SUPPLIES:
            raise lines.fault(f"{len(names) + count:,} resources: the limit is {limits.MAX_SUPPLIES:,}")
        names += [f"{letter}{number}" for number in range(1, count + 1)]
    return names


def _require_columns(lines: _Lines, columns: str, names: list[str]) -> None:
    if columns.replace(" ", "").upper() != "".join(names):
        raise lines.fault(f"the columns should be the resources declared above: {', '.join(names) or 'none'}")


def _release(lines: _Lines, job_count: int) -> int:
    lines.heading("PROJECT INFORMATION")
    lines.heading("pronr.")
    _, real_jobs, release, *_ = lines.numbers("the project information", 6)
    if real_jobs + 2 != job_count:
        raise lines.fault(f"{real_jobs} jobs, a source and a sink do not make the {job_count} declared above")
    return release


def _precedences(lines: _Lines, job_count: int) -> tuple[dict[int, int], dict[int, tuple[int, ...]]]:
    """By job number, how many modes it has and its successors."""
    lines.heading("PRECEDENCE RELATIONS")
    lines.heading("jobnr.")
    mode_counts, successors, line_of = {}, {}, {}
    for job in range(1, job_count + 1):
        row = lines.numbers(f"the successors of job {job}")
        if row[0] != job:
            raise lines.fault(f"expected job {job}, found job {row[0]}")
        if len(row) < 3 or row[1] == 0:
            raise lines.fault(f"job {job} needs a number of modes, 1 or more, and a number of successors")
        following = tuple(row[3:])
        if len(following) != row[2]:
            raise lines.fault(f"job {job} declares {row[2]} successors but lists {len(following)}")
        if len(set(following)) < len(following):
            raise lines.fault(f"job {job} lists a successor twice")
        if unknown := [other for other in following if not 1 <= other <= job_count]:
            raise lines.fault(f"job {job} has the successor {unknown[0]}, but the jobs are 1 to {job_count}")
        mode_counts[job], successors[job], line_of[job] = row[1], following, lines.number
    try:
        TopologicalSorter(successors).prepare()
    except CycleError as error:
        cycle = error.args[1][::-1]
        shown = " -> ".join(map(str, cycle[:12])) + (" ..." if len(cycle) > 12 else "")
        raise InputError(f"the successors form a cycle: {shown}", f"line {line_of[max(cycle)]}") from None
    return mode_counts, successors


def _modes(lines: _Lines, job: int, count: int, resource_count: int) -> tuple[Mode, ...]:
    modes = []
    for mode in range(1, count + 1):
        label = [job, mode] if mode == 1 else [mode]  # only a job's first row carries its number
        row = lines.numbers(f"mode {mode} of job {job}", len(label) + 1 + resource_count)
        if row[: len(label)] != label:
            raise lines.fault(f"expected mode {mode} of job {job}")
        duration, *uses = row[len(label) :]
        modes.append(Mode(duration, tuple(uses)))
    return tuple(modes)
