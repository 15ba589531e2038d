"""`auto` and CP-SAT, one after the other on each problem, as a Markdown table. Needs `pip install ".[peer]"`.

python scripts/compare_cpsat.py FILE.json… [--ours 30,3] [--peer 30] [--workers 8]
"""

import argparse
import json
import subprocess
import sys
from pathlib import Path
from typing import Any

from ppssp.instances.result import relative_gap
from ppssp.report.wording import figure, percent


def answer(*command: object) -> Any:
    """Each solve gets a new process, so ours pays for loading its code within its limit."""
    return json.loads(subprocess.run([sys.executable, *map(str, command)], stdout=subprocess.PIPE, check=False).stdout)


def cell(result: Any) -> str:
    if result["status"] == "optimal":
        return f"{figure(result['objective'])}, proven in {result['seconds']:.1f} s"
    return f"{figure(result['objective'])} ({percent(relative_gap(result['objective'], result['bound']))})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--ours", default="30", help="our time limits")
    parser.add_argument("--peer", default="30", help="CP-SAT's time limit")
    parser.add_argument("--workers", default="8", help="CP-SAT's workers; with several counts it runs once for each")
    arguments = parser.parse_args()
    limits, workers = arguments.ours.split(","), arguments.workers.split(",")
    headings = [f"auto, {each} s" for each in limits] + [f"CP-SAT ({each}), {arguments.peer} s" for each in workers]
    print(f"| Problem | {' | '.join(headings)} |\n|{'---|' * (len(headings) + 1)}")
    for file in arguments.files:
        results = [answer("-m", "ppssp", "solve", file, "--time-limit", each, "--json") for each in limits]
        results += [answer(Path(__file__).with_name("cpsat_peer.py"), file, arguments.peer, each) for each in workers]
        print(f"| {file.stem} | {' | '.join(map(cell, results))} |", flush=True)


if __name__ == "__main__":
    main()
