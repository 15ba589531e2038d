"""One required project whose tasks use up materials that spoil."""

from dataclasses import replace
from graphlib import TopologicalSorter

from ppssp.formats.files import FilePath, naming
from ppssp.formats.psplib_text import PsplibJob, read_psplib
from ppssp.generators import parts
from ppssp.generators.draws import Draws
from ppssp.generators.families import Sizes, refuse_oversized
from ppssp.generators.parts import Document, numbered
from ppssp.instances import limits
from ppssp.instances.errors import InputError

_AMOUNTS = (0, 10)


def on_random_network(draws: Draws, sizes: Sizes) -> Document:
    materials, longest = numbered("m", sizes.materials), min(10, (sizes.horizon + 3) // 4)
    tasks = parts.random_network(draws, sizes.tasks, (1, longest), materials, _AMOUNTS)
    parts.shorten_to_fit(tasks, _critical_path, sizes.horizon)
    return _problem(draws, tasks, materials, sizes.horizon)


def on_psplib_network(draws: Draws, sizes: Sizes, path: FilePath, horizon: int | None) -> Document:
    """The file's precedences, and the duration of one random mode of each job. Without a horizon, one is drawn."""
    jobs, materials = _without_dummies(read_psplib(path).jobs), numbered("m", sizes.materials)
    with naming(path):
        if not jobs:
            raise InputError("the network has no job besides its source and sink")
        refuse_oversized("perishable", replace(sizes, tasks=len(jobs)))
        tasks = _in_random_modes(draws, jobs, materials)
        shortest = max(1, _critical_path(tasks))
        if shortest > (allowed := horizon or limits.MAX_PERIODS):
            raise InputError(f"a horizon of {allowed:,} is too short: the modes drawn need {shortest:,} periods")
    # Drawn even when one is given, so that the horizon changes nothing else.
    drawn = min(draws.whole(shortest, 3 * shortest // 2), limits.MAX_PERIODS)
    return _problem(draws, tasks, materials, sizes.horizon if horizon else drawn)


def _without_dummies(jobs: tuple[PsplibJob, ...]) -> list[PsplibJob]:
    source, sink = jobs[0], jobs[-1]
    outermost = {
        source.number: all(source.number not in job.successors for job in jobs),
        sink.number: not sink.successors,
    }
    return [job for job in jobs if not outermost.get(job.number) or any(mode.duration for mode in job.modes)]


def _in_random_modes(draws: Draws, jobs: list[PsplibJob], materials: list[str]) -> list[Document]:
    tasks: dict[int, Document] = {}
    for job, name in zip(jobs, numbered("t", len(jobs)), strict=True):
        duration = draws.one_of([mode.duration for mode in job.modes])
        uses = parts.random_uses(draws, materials, _AMOUNTS)
        tasks[job.number] = {"name": name, "duration": duration, "after": [], "uses": uses}
    for job in jobs:
        for successor in job.successors:
            if successor in tasks:
                tasks[successor]["after"].append(tasks[job.number]["name"])
    return list(tasks.values())


def _critical_path(tasks: list[Document]) -> int:
    by_name = {task["name"]: task for task in tasks}
    ends: dict[str, int] = {}
    for name in TopologicalSorter({name: task["after"] for name, task in by_name.items()}).static_order():
        ends[name] = by_name[name]["duration"] + max((ends[other] for other in by_name[name]["after"]), default=0)
    return max(ends.values())


def _problem(draws: Draws, tasks: list[Document], materials: list[str], horizon: int) -> Document:
    return {
        "horizon": horizon,
        "materials": parts.random_materials(draws, materials),
        "projects": [{"name": "P1", "required": True, "tasks": tasks}],
    }
