"""Measure how well the long commands keep their time limit, and what they keep when they are stopped.

    python scripts/limits.py time FILE... [--time-limit 5]
    python scripts/limits.py signals FILE [--time-limit 5] [--moments 10] [--solver cbc]
    python scripts/limits.py memory [--solves 1000]

`time` runs each command on each problem as it is, with one more material, and with one more maximum lag.
`memory` follows the memory in use over many small solves in one process.
`signals` sends Ctrl-C and SIGTERM at moments spread over each command. All exit with 1 on a miss.
"""

import argparse
import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import psutil

import ppssp
from ppssp.formats.documents import document_of

Document = dict[str, Any]
_MARK = "PPSSP_LIMITS_RUN"  # in the environment of every process that a command starts
_HOLDERS = {"sweep": "points", "front": "points", "alternatives": "plans"}


def variants(path: str) -> Iterator[tuple[str, Document]]:
    yield "as it is", document_of(ppssp.read(path))
    document = document_of(ppssp.read(path))
    document.setdefault("materials", []).append({"name": "one more", "order_cost": 1, "holding_cost": 0.01})
    for project in document["projects"]:
        project["tasks"][0].setdefault("uses", {})["one more"] = 1
    yield "material", document
    document = document_of(ppssp.read(path))
    task = next(task for project in document["projects"] for task in project["tasks"] if task.get("after"))
    task.setdefault("links", []).append({"task": task["after"][0], "max_lag": document["horizon"] // 2})
    yield "lag", document


def commands(folder: Path, document: Document, seconds: float) -> Iterator[tuple[str, list[str]]]:
    problem, plan = folder / "problem.json", folder / "plan.json"
    problem.write_text(json.dumps(document), encoding="utf-8")
    left_out = next(each["name"] for each in reversed(document["projects"]) if not each.get("required"))
    ppssp.write(ppssp.solve(ppssp.read(problem), time_limit=2, forbid=[left_out]), plan)
    arguments = {
        "solve": [],
        "sweep": ["--deviation", "20%", "--gamma-use", "0:2.1:0.1"],
        "front": [],
        "alternatives": [],
        "replan": [str(plan), "--now", str(document["horizon"] // 4)],
        "explain": [str(plan), left_out],
    }
    for name, more in arguments.items():
        yield name, [name, str(problem), *more, "--time-limit", str(seconds), "--out", str(folder / "out.json")]


def launch(arguments: list[str], folder: Path) -> "subprocess.Popen[bytes]":
    (folder / "out.json").unlink(missing_ok=True)
    return subprocess.Popen(
        [sys.executable, "-m", "ppssp", *arguments],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        env=os.environ | {_MARK: str(folder)},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # noqa: PLW1509 - a shell may ignore it
    )


def plans_written(name: str, folder: Path) -> int | None:
    """How many select some project; None if there is no file."""
    if not (folder / "out.json").exists():
        return None
    written = json.loads((folder / "out.json").read_text(encoding="utf-8"))
    return sum(bool(each["projects"]) for each in (written[_HOLDERS[name]] if name in _HOLDERS else [written]))


def left_behind(folder: Path) -> int:
    marked = [p for p in psutil.process_iter(["environ"]) if (p.info["environ"] or {}).get(_MARK) == str(folder)]
    return sum(each.status() != psutil.STATUS_ZOMBIE for each in psutil.wait_procs(marked, timeout=0.5)[1])


def measure_time(paths: list[str], seconds: float, folder: Path) -> bool:
    print("problem,variant,command,whole process,plans,verdict")
    kept = True
    for path in paths:
        for variant, document in variants(path):
            for name, arguments in commands(folder, document, seconds):
                began = time.monotonic()
                launch(arguments, folder).communicate()
                spent, plans = time.monotonic() - began, plans_written(name, folder)
                verdict = "late" if spent > 1.1 * seconds + 2 else "early" if spent < 0.9 * seconds else "ok"
                kept = kept and verdict == "ok" and bool(plans)
                print(f"{Path(path).stem},{variant},{name},{spent:.2f},{plans},{verdict}", flush=True)
    return kept


def measure_signals(path: str, seconds: float, moments: int, flags: list[str], folder: Path) -> bool:
    print("command,signal,sent at,seconds to end,status,plans,processes left,verdict")
    kept = True
    for name, arguments in commands(folder, document_of(ppssp.read(path)), seconds):
        for number in (signal.SIGINT, signal.SIGTERM):
            had_plan = False
            for moment in (1.15 * seconds * (k + 1) / moments for k in range(moments)):
                process = launch([*arguments, *flags], folder)
                time.sleep(moment)
                process.send_signal(number)
                sent, errors = time.monotonic(), process.communicate()[1]
                ending = time.monotonic() - sent
                plans, left = plans_written(name, folder), left_behind(folder)
                fault = left or b"Traceback" in errors or (had_plan and not plans)
                kept, had_plan = kept and not fault, had_plan or bool(plans)
                figures = f"{moment:.2f},{ending:.2f},{process.returncode},{plans},{left}"
                print(f"{name},{number.name},{figures},{'FAULT' if fault else 'ok'}", flush=True)
    return kept


def measure_memory(solves: int) -> bool:
    """It has levelled off if the last quarter's peak is at most a tenth above the second quarter's."""
    print("solves,MB,MB of the MILP's process")
    families, process, levels = (
        ("multitask", "mixed", "discounted", "interdependent", "uncertain"),
        psutil.Process(),
        [],
    )
    for seed in range(solves):
        ppssp.solve(ppssp.generate(families[seed % len(families)], projects=3, seed=seed), time_limit=0.3)
        levels.append(process.memory_info().rss / 1e6)
        if (seed + 1) % max(solves // 10, 1) == 0:
            children = sum(each.memory_info().rss for each in process.children()) / 1e6
            print(f"{seed + 1},{levels[-1]:.0f},{children:.0f}", flush=True)
    return max(levels[3 * solves // 4 :]) <= 1.1 * max(levels[solves // 4 : solves // 2])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("what", choices=("time", "signals", "memory"))
    parser.add_argument("files", nargs="*")
    parser.add_argument("--time-limit", type=float, default=5.0)
    parser.add_argument("--moments", type=int, default=10)
    parser.add_argument("--solves", type=int, default=1000)
    given, flags = parser.parse_known_args()
    if given.what == "memory":
        return int(not measure_memory(given.solves))
    with tempfile.TemporaryDirectory() as folder:
        if given.what == "time":
            return int(not measure_time(given.files, given.time_limit, Path(folder)))
        return int(not measure_signals(given.files[0], given.time_limit, given.moments, flags, Path(folder)))


if __name__ == "__main__":
    sys.exit(main())
