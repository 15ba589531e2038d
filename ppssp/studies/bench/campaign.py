"""bench(): runs what a campaign still lacks, and analyses all of it."""

import hashlib
import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ppssp.instances.errors import InputError, require_number
from ppssp.instances.formats.documents import document_of
from ppssp.instances.formats.files import FilePath
from ppssp.instances.parsing import parse_protection
from ppssp.instances.problem import Problem
from ppssp.solving.installed import require_packages
from ppssp.solving.options import Options
from ppssp.solving.running import load_heuristic, settled_parameters
from ppssp.studies.bench.analysis import Bench
from ppssp.studies.bench.isolation import Order, run_isolated
from ppssp.studies.bench.runs import LP, Job, Settings, method_keywords, method_options
from ppssp.studies.bench.store import opened
from ppssp.studies.cluster import cluster
from ppssp.version import __version__

MAX_RUNS = 1_000_000


def bench(
    problems: Mapping[str, Problem],
    methods: Sequence[str],
    out: FilePath,
    *,
    seeds: int = 1,
    time_limit: float = 60,
    threads: int = 1,
    gap: float = 1e-6,
    iterations: int | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    notify: Callable[[str], None] = lambda message: None,
    **gammas: Any,
) -> Bench:
    """Run each problem by each method with seeds 0, 1, …, saving to the folder `out`. Call it again to resume."""
    Options(time_limit=time_limit, threads=threads, gap=gap, iterations=iterations)
    require_number("seeds", seeds, 1, whole=True)
    if not 0 < len(problems) * len(methods) * seeds <= MAX_RUNS:
        raise InputError(f"a campaign takes from 1 to {MAX_RUNS:,} runs")
    specs = {method: method_keywords(method) for method in methods}
    solving = [method_options(method) for method in specs]
    for options in solving:
        if scheduler is None:  # other machines may have what this one lacks
            require_packages(options)
        settled_parameters(options)
    robust = parse_protection(**gammas)
    settings = Settings(
        version=__version__, time_limit=time_limit, threads=threads, gap=gap, iterations=iterations, robust=robust
    )
    texts = {name: json.dumps(document_of(problem)) for name, problem in problems.items()}
    jobs = [
        Job(problem=name, method=method, seed=seed)
        for seed in range(seeds)
        for name in problems
        for method, keywords in specs.items()
        if not (seed and keywords["method"] == LP)
    ]
    with opened(
        out, settings, {name: hashlib.sha256(text.encode()).hexdigest() for name, text in texts.items()}
    ) as store:
        if missing := [Order(job, settings, texts[job.problem]) for job in jobs if not store.has(job)]:
            for options in {each.heuristic: each for each in solving if scheduler is None}.values():
                load_heuristic(options, notify, wait=True)  # once, rather than in every run at the same time
            with cluster(scheduler, threads, workers) as pool:
                for done, (_, row) in enumerate(pool.run(run_isolated, missing), len(jobs) - len(missing) + 1):
                    store.save(row)
                    notify(f"{done} of {len(jobs)}: {row.problem}, {row.method}, seed {row.seed}: {row.status}")
        return Bench(settings, [store.load(job) for job in jobs])
