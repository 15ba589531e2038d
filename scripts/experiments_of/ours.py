"""Our methods beside the papers': the search against their algorithms, and `auto` against their formulations."""

from collections import defaultdict

from rich.console import Console

import ppssp
from experiments_of import kumar, martinez, naderi
from experiments_of.laboratory import Laboratory, Method, algorithm, sizes
from experiments_of.measures import by_group, deviations, duels
from ppssp.report.campaigns import save_reports
from ppssp.report.terminal.bench import bench_view

_SHADROKH = sizes(
    "tasks materials horizon", (10, 4, 18), (10, 6, 23), (10, 8, 26), (20, 8, 32), (30, 8, 61), (30, 10, 100)
)
SEARCH_SIZES = {
    "kumar": kumar.SIZES,
    "naderi": naderi.SIZES[::3],
    "martinez": martinez.SIZES[3::3],
    "shadrokh": _SHADROKH[1::2],
}
PROOF_SIZES = {"martinez": (martinez.SIZES[:4], 2), "shadrokh": (_SHADROKH[:2], 3)}  # and the problems of each
_NEVER_STOPPING: dict[str, dict[str, Method]] = {
    "kumar": {"GA": algorithm("kumar-ga", iterations=0), "TS": algorithm("kumar-ts", iterations=0)},
    "naderi": naderi.METHODS,  # an ICA that has converged could only idle
    "martinez": {"NSGA-II": algorithm("martinez-nsga2")},
    "shadrokh": {
        "printed": algorithm("shadrokh-ga", stall_iterations=0),
        "derived": algorithm("shadrokh-ga", quantities="derived", restarts=10**6),
    },
}
_SEARCH_SECONDS = 3
_PROOF_SECONDS = 30


def search(family: str, lab: Laboratory) -> None:
    methods, groups = {"search": {"method": "search"}, **_NEVER_STOPPING[family]}, defaultdict(list)
    for size in SEARCH_SIZES[family][: lab.largest]:
        for problem in lab.generated(family, size, 1):
            runs = lab.compare(problem, methods, _SEARCH_SECONDS * lab.time_scale, lab.seeds or 1)
            groups["x".join(map(str, size.values()))].append(deviations(runs))
    lab.report("RPD", by_group(groups))
    pairs = duels([each for group in groups.values() for each in group])
    lab.report("Pairs", [each for each in pairs if each["first"] == "search"])


def proofs(family: str, lab: Laboratory) -> None:
    """A campaign, so that each run has a new process."""
    shapes, count = PROOF_SIZES[family]
    problems = {each.name: each for size in shapes[: lab.largest] for each in lab.generated(family, size, count)}
    seconds, methods = _PROOF_SECONDS * lab.time_scale, ["auto", f"exact:{family}"]
    folder = lab.out / f"{seconds:g}s"
    bench = ppssp.bench(problems, methods, folder, seeds=lab.seeds or 1, time_limit=seconds, threads=lab.threads)
    save_reports(bench, lab.out)
    Console().print(bench_view(bench, None))
    if bench.contradictions:
        raise SystemExit("\n".join(f"CONTRADICTION: {each}" for each in bench.contradictions))
