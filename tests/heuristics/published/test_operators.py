import numpy as np

from ppssp import Problem
from ppssp.heuristics.published.kumar import copy_row
from ppssp.heuristics.published.martinez import crowding_distances, front_ranks
from ppssp.heuristics.published.operators import assimilate, cross_two_points, relocate, roulette, swap
from ppssp.kernels.packed import PackedProblem
from ppssp.presolve.network import Network

# The permutations of naderi's figures, which number the projects from 1.
FIRST = [5, 9, 7, 1, 6, 2, 10, 3, 8, 4]
SECOND = [2, 8, 6, 4, 3, 10, 7, 5, 1, 9]
ASSIMILATED = [5, 8, 7, 4, 6, 2, 10, 3, 1, 9]


def test_the_cyclic_operator_gives_figure_2():
    assimilate(np.array(FIRST) - 1, colony := np.array(SECOND) - 1)
    assert list(colony + 1) == ASSIMILATED


def test_relocation_gives_figure_3_and_can_be_undone():
    relocate(order := np.array(ASSIMILATED), 3, 7)
    assert list(order) == [5, 8, 7, 6, 2, 10, 3, 4, 1, 9]
    relocate(order, 7, 3)
    assert list(order) == ASSIMILATED


def test_two_point_crossover_gives_figure_4():
    cross_two_points(child := np.array(FIRST) - 1, np.array(SECOND) - 1, 3, 7)
    assert list(child + 1) == [5, 9, 7, 2, 6, 10, 1, 3, 8, 4]


def test_the_swap_gives_figure_5():
    swap(order := np.array(ASSIMILATED), 2, 5)
    assert list(order) == [5, 8, 2, 4, 6, 7, 10, 3, 1, 9]


def test_roulette_draws_in_proportion():
    rng = np.random.default_rng(0)
    for fitness, shares in [([0, 1, 3], [0, 0.25, 0.75]), ([-2, -1, 1], [0, 0.25, 0.75]), ([0, 0], [0.5, 0.5])]:
        assert np.allclose(np.bincount(roulette(rng, np.array(fitness), 10_000)) / 10_000, shares, atol=0.02)


def test_a_copied_row_brings_its_mates_evicts_its_rivals_and_displaces_the_rest():
    projects = [{"name": name, "duration": 2, "uses": {"crew": 1}} for name in "abcd"]
    ties = {"together": [["a", "b"]], "exclusive": [["b", "c"]]}
    problem = Problem(horizon=6, resources=[{"name": "crew", "capacity": 1}], projects=projects, **ties)
    packed, child = PackedProblem(Network(problem)), np.array([-1, -1, 0, 2])
    copy_row(packed.data, packed.new_state(), child, np.array([4, 2, -1, -1]), 0)
    assert list(child) == [4, 2, -1, 0]
    copy_row(packed.data, packed.new_state(), child, np.array([-1, -1, 0, 2]), 1)
    assert list(child) == [-1, -1, -1, 0]


def test_fronts_and_crowding():
    values, ends = np.array([1.0, 3, 5, 3, 3, 2]), np.array([1, 2, 5, 2, 3, 4])
    assert list(front_ranks(values, ends)) == [0, 0, 0, 0, 1, 2]
    assert list(crowding_distances(values[:3], ends[:3])) == [np.inf, 2, np.inf]
