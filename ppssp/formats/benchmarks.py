"""The field's benchmark files, as required projects whose objective is minus the overall makespan."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ppssp.formats.files import FilePath, read_text
from ppssp.formats.psplib_text import Mode, PsplibJob, PsplibResource, parse_psplib
from ppssp.instances import limits
from ppssp.instances.errors import InputError
from ppssp.instances.parsing import parse
from ppssp.instances.problem import Problem

_FINISH = "all done"


@dataclass(frozen=True)
class _Network:
    release: int
    jobs: Sequence[PsplibJob]
    links: dict[int, list[dict[str, Any]]] = field(default_factory=dict)  # by job


def read_psplib_problem(path: FilePath) -> Problem:
    found = parse_psplib(read_text(path))
    return _problem(path, found.resources, [_Network(found.release, found.jobs)], found.horizon)


def read_patterson(path: FilePath) -> Problem:
    words = _Words(read_text(path))
    count = words.whole("the number of jobs", limits.MAX_TASKS)
    resources = _resources(words)
    jobs = [_job(words, number, count, len(resources)) for number in range(1, count + 1)]
    words.end()
    return _problem(path, resources, [_Network(0, jobs)])


def read_mplib(path: FilePath) -> Problem:
    words = _Words(read_text(path))
    projects = words.whole("the number of projects", limits.MAX_PROJECTS)
    resources = _resources(words)
    networks: list[_Network] = []
    across = []
    for project in range(1, projects + 1):
        count = words.whole(f"project {project}'s number of jobs", limits.MAX_TASKS)
        release = words.whole(f"project {project}'s release date")
        for _ in resources:
            words.whole(f"whether project {project} uses a resource", 1)
        jobs = []
        for number in range(1, count + 1):
            label = f"job {project}:{number}"
            mode = _mode(words, label, len(resources))
            total = words.whole(f"{label}'s number of successors", limits.MAX_TASKS)
            following = [words.pair(f"a successor of {label}", projects, project, count) for _ in range(total)]
            jobs.append(PsplibJob(number, (mode,), tuple(job for home, job in following if home == project)))
            across += [(words.line, project, number, home, job) for home, job in following if home != project]
        networks.append(_Network(release, jobs))
    words.end()
    for line, project, number, home, job in across:
        if job > len(networks[home - 1].jobs):
            raise InputError(f"project {home} has no job {job}", f"line {line}")
        networks[home - 1].links.setdefault(job, []).append({"project": f"P{project}", "task": str(number)})
    return _problem(path, resources, networks)


def read_progen_max(path: FilePath) -> Problem:
    """Its jobs count from 0, and each arc is a least lag from start to start. Job 0 is the project's start."""
    words = _Words(read_text(path))
    count = words.whole("the number of jobs", limits.MAX_TASKS - 2) + 2
    resources = words.whole("the number of resources", limits.MAX_SUPPLIES)
    for kind in ("non-renewable", "doubly constrained"):
        words.whole(f"the number of {kind} resources, which are not supported here,", 0)
    links: dict[int, list[dict[str, Any]]] = {}
    reach = [0] * count
    for job in range(count):
        _job_heading(words, job)
        total = words.whole(f"job {job}'s number of successors", count)
        for other in [words.whole(f"a successor of job {job}", count - 1) for _ in range(total)]:
            lag = words.lag(f"the lag from job {job} to job {other}")
            links.setdefault(other, []).append({"task": str(job), "kind": "SS", "lag": lag})
            reach[job] = max(reach[job], lag)
    jobs = []
    for job in range(count):
        _job_heading(words, job)
        jobs.append(PsplibJob(job, (_mode(words, f"job {job}", resources),), ()))
    capacities = _resources(words, resources)
    words.end()
    horizon = sum(max(lag, job.modes[0].duration) for lag, job in zip(reach, jobs, strict=True))
    return _problem(path, capacities, [_Network(0, jobs, links)], min(max(horizon, 1), limits.MAX_PERIODS))


def _job_heading(words: "_Words", job: int) -> None:
    words.whole("the next job's number", job, least=job)
    words.whole(f"job {job}'s number of modes", 1, least=1)


class _Words:
    """These formats are a stream of numbers in which a record may run over several lines."""

    def __init__(self, text: str) -> None:
        lines = enumerate(text.rstrip("\x1a").splitlines(), 1)
        self._words = ((number, word) for number, line in lines for word in line.split())
        self.line = 0

    def whole(self, what: str, most: int = 10**15, least: int = 0) -> int:
        return self._number(self._next(what), what, least, most)

    def pair(self, what: str, projects: int, own: int, jobs: int) -> tuple[int, int]:
        """A project and one of its jobs, as in `2:17`. `jobs` is the size of the project `own`."""
        project, colon, job = (word := self._next(what)).partition(":")
        if not colon:
            raise InputError(
                f"{what} should be a project and a job such as 1:2, not {word[:40]!r}", f"line {self.line}"
            )
        home = self._number(project, f"the project of {what}", 1, projects)
        return home, self._number(job, what, 1, jobs if home == own else limits.MAX_TASKS)

    def lag(self, what: str) -> int:
        if not ((word := self._next(what)).startswith("[") and word.endswith("]")):
            raise InputError(
                f"{what} should be a number in brackets such as [-2], not {word[:40]!r}", f"line {self.line}"
            )
        return self._number(word[1:-1], what, -(10**15), 10**15)

    def _next(self, what: str) -> str:
        self.line, word = next(self._words, (0, ""))
        if not self.line:
            raise InputError(f"the file ends before {what}")
        return word

    def _number(self, word: str, what: str, least: int, most: int) -> int:
        digits = word.removeprefix("-") if least < 0 else word
        if not (digits.isascii() and digits.isdigit() and len(digits) < 17):
            raise InputError(f"{what} should be a whole number such as 2, not {word[:40]!r}", f"line {self.line}")
        if not least <= int(word) <= most:
            span = f"be {least}, not" if least == most else f"lie from {least} to {most:,}, not at"
            raise InputError(f"{what} should {span} {word}", f"line {self.line}")
        return int(word)

    def end(self) -> None:
        if line := next(self._words, (0, ""))[0]:
            raise InputError("the file goes on after its last job; is a count wrong?", f"line {line}")


def _resources(words: _Words, count: int | None = None) -> list[PsplibResource]:
    count = words.whole("the number of resources", limits.MAX_SUPPLIES) if count is None else count
    return [PsplibResource(f"R{k}", True, words.whole(f"the capacity of R{k}")) for k in range(1, count + 1)]


def _mode(words: _Words, label: str, resources: int) -> Mode:
    return Mode(words.whole(f"{label}'s duration"), tuple(words.whole(f"a use of {label}") for _ in range(resources)))


def _job(words: _Words, number: int, jobs: int, resources: int) -> PsplibJob:
    mode = _mode(words, label := f"job {number}", resources)
    count = words.whole(f"{label}'s number of successors", jobs)
    return PsplibJob(number, (mode,), tuple(words.whole(f"a successor of {label}", jobs, 1) for _ in range(count)))


def _problem(path: FilePath, resources: Sequence[PsplibResource], networks: list[_Network], stated: int = 0) -> Problem:
    """Without a stated horizon, all jobs one after another make one. Several projects get a closing milestone."""
    serial = sum(max(mode.duration for mode in job.modes) for each in networks for job in each.jobs)
    horizon = stated or min(max(serial + max((each.release for each in networks), default=0), 1), limits.MAX_PERIODS)
    projects = [_project(f"P{number}", each, resources) for number, each in enumerate(networks, 1)]
    if len(projects) != 1:
        projects.append(
            {"name": _FINISH, "required": True, "duration": 0, "after": [each["name"] for each in projects]}
        )
    projects[-1]["benefit_by_end"] = [-end for end in range(1, min(horizon, limits.MAX_PERIODS) + 1)]
    document = {
        "name": Path(path).stem,
        "horizon": horizon,
        "resources": [{"name": each.name, "capacity": each.capacity} for each in resources if each.renewable],
        "budgets": [{"name": each.name, "limit": each.capacity} for each in resources if not each.renewable],
        "projects": projects,
    }
    return parse(Problem, document)


def _project(name: str, network: _Network, resources: Sequence[PsplibResource]) -> dict[str, Any]:
    after: dict[int, list[str]] = {job.number: [] for job in network.jobs}
    for job in network.jobs:
        for successor in job.successors:
            after[successor].append(str(job.number))
    tasks = []
    for job in network.jobs:
        ways = [
            {
                "duration": mode.duration,
                "uses": {r.name: use for r, use in zip(resources, mode.uses, strict=True) if use},
            }
            for mode in job.modes
        ]
        modes = {"modes": [way | {"name": str(number)} for number, way in enumerate(ways, 1)]}
        links = network.links.get(job.number, [])
        tasks.append(
            {"name": str(job.number), "after": after[job.number], "links": links} | (modes if ways[1:] else ways[0])
        )
    return {"name": name, "required": True, "release": network.release, "tasks": tasks}
