import csv

import pytest

import ppssp
from ppssp.bounds.makespan.workload import least_end
from ppssp.presolve.network import Network
from tests.locations import shared_file


@pytest.mark.parametrize("unit", [1e-9, 1, 1e12])
def test_work_between_a_head_and_a_tail(unit):
    busy = [{"name": name, "duration": 2, "after": ["plan"], "uses": {"crew": 0.2 * unit}} for name in "abc"]
    tasks = [{"name": "plan", "duration": 1}, *busy, {"name": "test", "duration": 3, "after": list("abc")}]
    project = {"name": "P", "required": True, "tasks": tasks, "benefit_by_end": [-end for end in range(1, 21)]}
    problem = ppssp.Problem(horizon=20, resources=[{"name": "crew", "capacity": 0.3 * unit}], projects=[project])
    assert least_end(Network(problem)) == 1 + 4 + 3


@pytest.mark.parametrize("name", ["j60", "j120", "j30-modes", "j30-lags"])
def test_it_contradicts_no_published_plan(name):
    folder = shared_file(f"public/makespans/{name}")
    for row in csv.DictReader((folder / "values.csv").read_text().splitlines()):
        if row["best"] != "infeasible":
            assert least_end(Network(ppssp.read(folder / row["file"]))) <= int(row["best"])
