"""PSPLIB, Patterson and MPLIB files, as required projects whose objective is minus the overall makespan."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ppssp.instances import limits
from ppssp.instances.errors import InputError
from ppssp.instances.formats.files import FilePath, read_text
from ppssp.instances.formats.psplib_text import Mode, PsplibJob, PsplibResource, parse_psplib
from ppssp.instances.parsing import parse
from ppssp.instances.problem import Problem

_FINISH = "all done"


@dataclass(frozen=True)
class _Network:
    release: int
    jobs: Sequence[PsplibJob]


def read_psplib_problem(path: FilePath) -> Problem:
    found = parse_psplib(read_text(path))
    if several := next((job for job in found.jobs if len(job.modes) > 1), None):
        raise InputError(
            f"job {several.number} has {len(several.modes)} modes, and a choice of modes is unsupported; "
            "`ppssp generate perishable --network FILE` takes the network with one random mode for each job"
        )
    return _problem(path, found.resources, [_Network(found.release, found.jobs)], found.horizon)


def read_patterson(path: FilePath) -> Problem:
    words = _Words(read_text(path))
    count = words.whole("the number of jobs", limits.MAX_TASKS)
    resources = _resources(words)
    jobs = [_job(words, number, count, len(resources), "") for number in range(1, count + 1)]
    words.end()
    return _problem(path, resources, [_Network(0, jobs)])


def read_mplib(path: FilePath) -> Problem:
    words = _Words(read_text(path))
    projects = words.whole("the number of projects", limits.MAX_PROJECTS)
    resources, networks = _resources(words), []
    for project in range(1, projects + 1):
        count = words.whole(f"project {project}'s number of jobs", limits.MAX_TASKS)
        release = words.whole(f"project {project}'s release date")
        for _ in resources:
            words.whole(f"whether project {project} uses a resource", 1)
        jobs = [_job(words, number, count, len(resources), f"{project}:") for number in range(1, count + 1)]
        networks.append(_Network(release, jobs))
    words.end()
    return _problem(path, resources, networks)


class _Words:
    """Both formats are a stream of numbers in which a record may run over several lines."""

    def __init__(self, text: str) -> None:
        lines = enumerate(text.rstrip("\x1a").splitlines(), 1)
        self._words = ((number, word) for number, line in lines for word in line.split())

    def whole(self, what: str, most: int = 10**15, prefix: str = "", least: int = 0) -> int:
        line, word = next(self._words, (0, ""))
        if not line:
            raise InputError(f"the file ends before {what}")
        if prefix and ":" in word and not word.startswith(prefix):
            raise InputError(f"{word!r} links jobs of different projects, which is unsupported", f"line {line}")
        digits = word.removeprefix(prefix)
        if not (word.startswith(prefix) and digits.isascii() and digits.isdigit() and len(digits) < 17):
            raise InputError(f"{what} should be a whole number such as {prefix}2, not {word[:40]!r}", f"line {line}")
        if not least <= int(digits) <= most:
            raise InputError(f"{what} should lie from {least} to {most:,}, not at {digits}", f"line {line}")
        return int(digits)

    def end(self) -> None:
        if line := next(self._words, (0, ""))[0]:
            raise InputError("the file goes on after its last job; is a count wrong?", f"line {line}")


def _resources(words: _Words) -> list[PsplibResource]:
    count = words.whole("the number of resources", limits.MAX_SUPPLIES)
    return [PsplibResource(f"R{k}", True, words.whole(f"the capacity of R{k}")) for k in range(1, count + 1)]


def _job(words: _Words, number: int, jobs: int, resources: int, prefix: str) -> PsplibJob:
    label = f"job {prefix}{number}"
    mode = Mode(words.whole(f"{label}'s duration"), tuple(words.whole(f"a use of {label}") for _ in range(resources)))
    count = words.whole(f"{label}'s number of successors", jobs)
    return PsplibJob(
        number, (mode,), tuple(words.whole(f"a successor of {label}", jobs, prefix, 1) for _ in range(count))
    )


def _problem(path: FilePath, resources: Sequence[PsplibResource], networks: list[_Network], stated: int = 0) -> Problem:
    """Without a stated horizon, all jobs one after another make one. Several projects get a closing milestone."""
    serial = sum(job.modes[0].duration for each in networks for job in each.jobs)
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
    tasks = [
        {
            "name": str(job.number),
            "duration": job.modes[0].duration,
            "after": after[job.number],
            "uses": {each.name: use for each, use in zip(resources, job.modes[0].uses, strict=True) if use},
        }
        for job in network.jobs
    ]
    return {"name": name, "required": True, "release": network.release, "tasks": tasks}
