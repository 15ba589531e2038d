"""How reading, model building and memory grow at ten times the projects, against the model's nonzeros."""

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import ppssp

CASES = {
    "interdependent": {"projects": 200, "resources": 4, "horizon": 60},
    "multitask": {"projects": 30, "resources": 2, "horizon": 150},
    "mixed": {"projects": 50, "resources": 2, "horizon": 36},
}
REPEATS = 9


def measure(path: str) -> dict[str, float]:
    """In a new process, after a small problem has paid for the imports."""
    from pyomo.common.gc_manager import PauseGC

    from ppssp.models.compiled import Compiled
    from ppssp.presolve.network import Network
    from ppssp.solving.modelling import formulate

    Compiled(formulate(Network(ppssp.generate("mixed", projects=3)), "tight"))
    read, before = ppssp.read, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    began = time.perf_counter()
    problem = read(path)
    reading = time.perf_counter() - began
    with PauseGC():
        nonzeros = Compiled(formulate(Network(problem), "tight")).matrix.rows.nnz
        building = time.perf_counter() - began - reading
    megabytes = (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / (
        1e6 if sys.platform == "darwin" else 1e3
    )
    return {"nonzeros": nonzeros, "reading": reading, "building": building, "memory": megabytes}


def least(paths: list[Path]) -> list[dict[str, float]]:
    """The sizes take turns, since the machine's speed drifts. Whatever else it does only adds time."""
    turns = [
        [json.loads(subprocess.check_output([sys.executable, __file__, path])) for path in paths]
        for _ in range(REPEATS)
    ]
    return [{key: min(run[key] for run in runs) for key in runs[0]} for runs in zip(*turns, strict=True)]


def main() -> None:
    print("| Family | Projects | Nonzeros | Reading, s | Building, s | Memory, MB |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for family, size in CASES.items():
            paths = [Path(folder) / "small.json", Path(folder) / "large.json"]
            for factor, path in zip((1, 10), paths, strict=True):
                ppssp.write(ppssp.generate(family, **size | {"projects": size["projects"] * factor}), path)  # type: ignore[arg-type]
            small, large = least(paths)
            cells = [f"{large[key]:,.{0 if large[key] > 50 else 2}f} (x{large[key] / small[key]:.1f})" for key in large]
            print(f"| {family} | {size['projects'] * 10:,} (x10) | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print(json.dumps(measure(sys.argv[1])))
    else:
        main()
