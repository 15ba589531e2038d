import csv
import math

import pytest

import ppssp
from ppssp.bounds.simple import simple_bound
from ppssp.instances.network import Network
from tests.alone import energy_end, work_bound
from tests.enumeration import optimum
from tests.locations import shared_file
from tests.shaped import makespan
from tests.tiny import PROTECTIONS, tiny_protection
from tests.units import in_other_units


def test_no_deadline_that_a_plan_meets_is_refuted(seeded):
    document, robust = (
        makespan(60_000 + seeded),
        tiny_protection(seeded, PROTECTIONS[seeded % 12 % 6 * (seeded % 12 < 6)]),
    )
    found, (document, money) = optimum(document, robust), in_other_units(document, seeded)
    network = Network(ppssp.Problem(**document), ppssp.Protection(**robust))
    best = found["objective"] * money if found else -math.inf
    bound = -math.inf if network.infeasible else simple_bound(network, energy_end(network))
    assert min(bound, work_bound(network)) >= best - 1e-9 * money


@pytest.mark.parametrize("name", ["j12028_1.sm", "j12037_1.sm"])
def test_it_reaches_published_bounds_that_work_alone_does_not(name):
    folder = shared_file("public/makespans/j120")
    row = next(row for row in csv.DictReader((folder / "values.csv").read_text().splitlines()) if row["file"] == name)
    network = Network(ppssp.read(folder / name))
    assert -work_bound(network) < int(row["bound"]) <= energy_end(network) <= int(row["best"])
