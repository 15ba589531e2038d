import csv
import math

import pytest

import ppssp
from ppssp.bounds.makespan.workload import least_end
from ppssp.presolve.network import Network
from tests.enumeration import optimum
from tests.locations import shared_file
from tests.shaped import makespan
from tests.solo import alone, bound_of
from tests.tiny import PROTECTIONS, tiny_protection
from tests.units import in_other_units


def test_no_deadline_that_a_plan_meets_is_refuted(seeded):
    robust = tiny_protection(seeded, PROTECTIONS[seeded % 12 % 6 * (seeded % 12 < 6)])
    found = optimum(document := makespan(60_000 + seeded), robust)
    document, money = in_other_units(document, seeded)
    best = found["objective"] * money if found else -math.inf
    assert bound_of(alone("energetic", ppssp.Problem(**document), robust)) >= best - 1e-9 * money


@pytest.mark.parametrize("name", ["j12028_1.sm", "j12037_1.sm"])
def test_it_reaches_published_bounds_that_work_alone_does_not(name):
    folder = shared_file("public/makespans/j120")
    row = next(row for row in csv.DictReader((folder / "values.csv").read_text().splitlines()) if row["file"] == name)
    problem = ppssp.read(folder / name)
    assert least_end(Network(problem)) < int(row["bound"]) <= -alone("energetic", problem).bound <= int(row["best"])
