"""bench(): runs what a campaign still lacks, and analyses all of it."""

import hashlib
import json
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from ppssp.formats.documents import document_of
from ppssp.formats.files import FilePath
from ppssp.instances.arguments import public
from ppssp.instances.errors import InputError, require_number
from ppssp.instances.parsing import parse_protection
from ppssp.instances.problem import Problem
from ppssp.solving.compiling.loading import await_kernels
from ppssp.solving.functions.function import Function
from ppssp.solving.installed import compiler_fault, require_packages
from ppssp.solving.options import Options
from ppssp.solving.portfolio import entries_of
from ppssp.solving.running import load_heuristic, settled_parameters
from ppssp.stopping import Event, stoppable
from ppssp.studies.bench.analysis import Bench
from ppssp.studies.bench.entrants import Method, Outsider, entrants
from ppssp.studies.bench.folders import Folder
from ppssp.studies.bench.isolation import Order, run_isolated
from ppssp.studies.bench.known import read_known
from ppssp.studies.bench.outside_runs import read_finished
from ppssp.studies.bench.runs import LP, Job, Settings, method_keywords, method_options, runs_alone, with_workers
from ppssp.studies.bench.store import Store, opened, read_saved
from ppssp.studies.cluster import cluster
from ppssp.version import __version__

MAX_RUNS = 1_000_000


@public
def bench(
    problems: Mapping[str, Problem],
    methods: Sequence[Method] | Mapping[str, Method],
    out: FilePath,
    *,
    seeds: int = 1,
    time_limit: float = 60,
    threads: int = 1,
    gap: float = 1e-6,
    iterations: int | None = None,
    only: Iterable[str] | None = None,
    without: Iterable[str] | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    programs: Mapping[str, str | Sequence[str]] | None = None,
    plans: Mapping[str, FilePath] | None = None,
    known: FilePath | None = None,
    notify: Callable[[str], None] = lambda message: None,
    stop: Event | None = None,
    **gammas: Any,
) -> Bench:
    """Run each problem by each method and seed, and write the report. Call it again to resume.

    Args:
        problems: The problems by name.
        methods: Names such as `auto` or `exact:naderi`, and functions of `(problem, time_limit, seed)`. A dictionary
            gives functions names of your choice. A function returns or yields plans, results or a model from
            `build_model`, and may have a parameter `protection`.
        out: The campaign's folder.
        seeds: How many seeds, from 0 on.
        time_limit: Seconds for each run.
        threads: Threads for each run.
        gap: The relative gap at which a run stops.
        iterations: End each search after so many moves.
        only: The workers that `auto` and `search` use.
        without: The workers that they leave out.
        scheduler: The address of a Dask scheduler to run on.
        workers: Or the most runs to make at once on this machine.
        programs: By name, commands that write a plan file.
        plans: By name, folders of finished plans.
        known: A CSV file of `file,best,bound` to measure against.
        notify: Receives a line for each finished run, and each warning.
        stop: A `threading.Event`. Setting it, like Ctrl-C, returns what has been found so far.
        **gammas: The protection, as for `solve`.

    Returns:
        The runs and their analysis.
    """
    Options(time_limit=time_limit, threads=threads, gap=gap, iterations=iterations)
    require_number("seeds", seeds, 1, whole=True)
    if not isinstance(problems, Mapping) or not all(isinstance(each, Problem) for each in problems.values()):
        raise InputError("the problems should come by name, as in {'a': ppssp.read('a.json')}")
    outsiders = entrants(methods, programs or {}, plans or {}, travel=scheduler is not None)
    outsiders = {name if each else with_workers(name, only, without): each for name, each in outsiders.items()}
    if not 0 < len(problems) * len(outsiders) * seeds <= MAX_RUNS:
        raise InputError(f"a campaign takes from 1 to {MAX_RUNS:,} runs")
    solving = [
        method_options(method, each if isinstance(each, Function) else None)
        for method, each in outsiders.items()
        if each is None or not runs_alone(method)
    ]
    for options in solving:
        if scheduler is None:  # other machines may have what this one lacks
            require_packages(options)
        settled_parameters(options)
        entries_of(options)
    robust = parse_protection(**gammas)
    settings = Settings(
        version=__version__, time_limit=time_limit, threads=threads, gap=gap, iterations=iterations, robust=robust
    )
    values = {} if known is None else read_known(known, problems, robust)
    texts = {name: json.dumps(document_of(problem)) for name, problem in problems.items()}
    jobs = [
        Job(problem=name, method=method, seed=seed)
        for seed in range(seeds)
        for name in problems
        for method, each in outsiders.items()
        if not (seed and (isinstance(each, Folder) or method_keywords(method)["method"] == LP))
    ]
    digests = {name: hashlib.sha256(text.encode()).hexdigest() for name, text in texts.items()}
    with stoppable(stop), opened(out, settings, digests) as store:
        is_current = store.settings.version == __version__  # an earlier version's fingerprints do not compare
        fingerprints = {job: _fingerprint(outsiders[job.method], job) * is_current for job in jobs}
        missing, wanted = [], _lacking(store, fingerprints, notify)
        if wanted and not is_current:
            cause = f"this campaign was run with version {store.settings.version}, not {__version__}, so no runs can be"
            cause += f" added, such as {wanted[0].method} on {wanted[0].problem}; use another --out for those"
            raise InputError(f"{cause}. Without any FILE, the command shows the runs that it has", file=os.fspath(out))
        for job in wanted:
            if isinstance(outsider := outsiders[job.method], Folder):
                store.save(read_finished(outsider, job, settings, problems[job.problem]), fingerprints[job])
            else:
                missing.append(Order(job, settings, texts[job.problem], outsider))
        lacking = {each.job for each in missing}
        if missing:
            if scheduler is None and any(isinstance(each.outsider, Function) for each in missing):
                _compile_decoder(notify)
            for options in {each.heuristic: each for each in solving if scheduler is None}.values():
                load_heuristic(options, robust, notify, wait=True)  # once, rather than in every run at the same time
            with cluster(scheduler, threads, workers, notify) as pool:
                for order, row in pool.run(run_isolated, missing):
                    if row is not None:
                        store.save(row, fingerprints[order.job])
                        lacking.remove(order.job)
                        done = f"{len(jobs) - len(lacking)} of {len(jobs)}"
                        notify(f"{done}: {row.problem}, {row.method}, seed {row.seed}: {row.status}")
        if lacking:
            notify(f"stopped with {len(lacking)} of {len(jobs)} runs not made; run the same campaign again to resume")
        return Bench(store.settings, [store.load(job) for job in jobs if job not in lacking], values)


@public
def read_campaign(folder: FilePath) -> Bench:
    """Open a saved campaign, of this version or an earlier one, without running or writing anything.

    Args:
        folder: The campaign's folder.

    Returns:
        All the runs that it holds, with their analysis.
    """
    return Bench(*read_saved(folder))


def _fingerprint(outsider: Outsider | None, job: Job) -> str:
    if isinstance(outsider, Folder):
        return outsider.fingerprint_of(job.problem)
    return outsider.fingerprint if outsider else ""


def _lacking(store: Store, fingerprints: Mapping[Job, str], notify: Callable[[str], None]) -> list[Job]:
    """The runs that were never made, or were made by code that has been edited since."""
    stale = {job for job, now in fingerprints.items() if now and store.has(job) and store.load(job).fingerprint != now}
    for method in sorted({job.method for job in stale}):
        notify(f"{method} has changed, so its earlier rows are made again")
    return [job for job in fingerprints if job in stale or not store.has(job)]


def _compile_decoder(notify: Callable[[str], None]) -> None:
    if not compiler_fault():
        await_kernels(["decoder"], notify)
