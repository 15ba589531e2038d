import math
import random
from itertools import combinations

import numpy as np
import pytest

import ppssp
from ppssp.bounds.lagrangian.relaxation import LagrangianRelaxation
from ppssp.exact.benders.decomposition import Benders
from ppssp.exact.benders.knapsacks import _rounded
from ppssp.exact.benders.master import Master
from ppssp.exact.benders.proposals import roomiest_selections
from ppssp.exact.benders.subproblem import SchedulingSubproblem
from ppssp.kernels.packed import PackedProblem
from ppssp.presolve.network import Network


def master_bound(horizon, resources, projects, **robust):
    resources = [{"name": name, "capacity": capacity} for name, capacity in resources.items()]
    projects = [{"name": f"P{k}", "benefit": 1, **each} for k, each in enumerate(projects)]
    problem = ppssp.Problem(horizon=horizon, resources=resources, projects=projects)
    packed = PackedProblem(Network(problem, ppssp.Protection(**robust)))
    master = Master(packed.network, packed.resolution, packed.worth, lambda: False)
    master.solve(10.0)
    return master.bound


def test_work_counts_in_the_window_that_it_is_confined_to():
    hurried = [{"duration": 2, "deadline": 4, "uses": {"crew": 1}}] * 5
    assert master_bound(20, {"crew": 1}, [*hurried, {"duration": 1, "uses": {"crew": 1}}]) == 3


def test_uses_that_cannot_fill_the_capacity_are_rounded_up():
    assert master_bound(4, {"crew": 10}, [{"duration": 2, "uses": {"crew": 4}}] * 9) == 4


def test_protection_takes_its_share_of_the_work():
    projects = [{"duration": 1, "uses": {"crew": 2}, "uses_deviation": {"crew": 2}}] * 9
    assert master_bound(3, {"crew": 4}, projects, use=2) == 3


def test_two_machines_in_a_row_take_longer_than_either():
    def chain(first, second):
        last = {"name": "b", "duration": second, "uses": {"two": 1}, "after": ["a"]}
        return {"tasks": [{"name": "a", "duration": first, "uses": {"one": 1}}, last]}

    assert master_bound(11, {"one": 1, "two": 1}, [chain(1, 1), chain(5, 5), chain(1, 1)]) == 2


def test_rounded_shares_of_a_set_that_fits_still_fit(seeded):
    rng = random.Random(seeded)
    capacity = rng.randint(4, 24)
    uses = np.array([rng.randint(1, capacity) for _ in range(4)] + [rng.randint(1, capacity // 2) for _ in range(4)])
    fitting = [
        list(each)
        for size in range(1, 9)
        for each in combinations(range(8), size)
        if uses[list(each)].sum() <= capacity
    ]
    for shares in _rounded(uses / capacity):
        assert max(shares[each].sum() for each in fitting) <= 1 + 1e-12


def test_a_selection_is_scheduled_or_refuted(depot):
    network = Network(ppssp.Problem(**depot))
    answers = [
        SchedulingSubproblem(network, np.array(chosen), seed=0) for chosen in ([True, True, False], [True, True, True])
    ]
    for fitting in answers:
        while fitting.undecided:
            fitting.advance()
    assert ppssp.check(network.problem, answers[0].plan).value == 16
    assert [fitting.refuted for fitting in answers] == [False, True]


@pytest.mark.parametrize("seed", range(6))
def test_alone_it_finds_and_proves_the_optimum_where_only_the_selection_matters(seed):
    problem = ppssp.generate("multitask", projects=5, tasks=3, resources=2, horizon=50, seed=seed)
    packed, values = PackedProblem(Network(problem)), [0.0]
    benders = Benders(
        LagrangianRelaxation(packed), lambda plan: values.append(ppssp.check(problem, plan).value), lambda: False, 0
    )
    for _ in benders.steps():
        benders.cutoff = max(values) + 0.5
    assert -math.inf <= benders.bound <= benders.cutoff
    assert max(values) == ppssp.solve(problem, method="exact", gap=0).objective


def test_the_roomiest_selections_come_first_and_none_twice():
    projects = [
        {"name": f"P{k}", "benefit": 1, "duration": length, "uses": {"crew": 1}}
        for k, length in enumerate((7, 8, 9, 12))
    ]
    problem = ppssp.Problem(horizon=20, resources=[{"name": "crew", "capacity": 1}], projects=projects)
    found = roomiest_selections(PackedProblem(Network(problem)), lambda: 1.5, lambda: False)
    lengths = [each @ (7, 8, 9, 12) for each in found if each is not None]
    assert (lengths[0], sorted(lengths)) == (15, [15, 16, 17, 19, 20])
