import math
from itertools import pairwise

import numpy as np
import pytest
from numba.core import event

from ppssp import InputError, Problem, Protection, check, generate, solve
from ppssp.heuristics.published import ALGORITHMS, exercise
from ppssp.heuristics.published.algorithm import Parameter
from ppssp.heuristics.published.selecting import decode_all
from ppssp.instances.usage import placements
from ppssp.kernels.jit.cache import only_from_cache
from tests.heuristics.published.problems import advance, begin, problem_for

every_algorithm = pytest.mark.parametrize("name", ALGORITHMS)


def assert_checked(problem, algorithm):
    verdict = check(problem, algorithm.best_plan())
    assert verdict.ok, verdict.broken
    assert verdict.value == pytest.approx(algorithm.best_value)


@every_algorithm
@pytest.mark.parametrize("seed", range(4))
def test_plans_pass_the_checker_with_the_stated_value(name, seed):
    problem = problem_for(name, seed)
    restless = {"mutation_probability": 0.5} if name.endswith("-ga") else {}
    algorithm = begin(name, problem, seed, Protection(duration=seed % 2), **restless)
    for _ in range(4):
        assert_checked(problem, advance(algorithm, 30))


@every_algorithm
def test_a_seed_repeats(name):
    one, other = (advance(begin(name, problem_for(name), 5), 20) for _ in range(2))
    assert (one.best_value, one.best_plan()) == (other.best_value, other.best_plan())


@every_algorithm
def test_it_improves_on_its_first_population(name):
    algorithm = begin(name, problem_for(name))
    first = algorithm.best_value
    assert advance(algorithm, 100).best_value > first


@every_algorithm
@pytest.mark.parametrize("count", [0, 1])
def test_the_smallest_problems_and_sizes(name, count):
    projects = [{"name": "p", "duration": 1, "required": name == "shadrokh-ga"}][:count]
    problem = Problem(horizon=1, projects=projects)
    least = {key: each.least for key, each in ALGORITHMS[name].accepted.items() if isinstance(each, Parameter)}
    for parameters in ({}, least):
        assert_checked(problem, advance(begin(name, problem, **parameters), 3))


@every_algorithm
def test_exercise_compiles_all_that_a_run_needs(name):
    exercise(name)
    with event.install_recorder("numba:compile") as compiled, only_from_cache():
        advance(begin(name, problem_for(name)), 3).best_plan()
    assert not compiled.buffer


@pytest.mark.parametrize(
    ("name", "rule"),
    [
        ("kumar-ga", "iterations"),
        ("kumar-ts", "iterations"),
        ("naderi-ica", "stop_on_convergence"),
        ("shadrokh-ga", "stall_iterations"),
    ],
)
def test_a_stopping_rule_is_met_and_can_be_turned_off(name, rule):
    algorithm = begin(name, problem_for(name))
    while not algorithm.finished and algorithm.steps < 5000:
        algorithm.step()
    assert algorithm.finished
    assert rule != "iterations" or algorithm.steps == 100
    assert not advance(begin(name, problem_for(name), **{rule: 0}), algorithm.steps + 5).finished


def test_a_target_cost_stops_shadrokh():
    problem = problem_for("shadrokh-ga")
    cost = -advance(begin("shadrokh-ga", problem), 30).best_value
    algorithm = begin("shadrokh-ga", problem, target_cost=cost, stall_iterations=0)
    assert not algorithm.finished
    assert advance(algorithm, 30).finished


def test_a_penalised_search_without_a_feasible_chromosome_has_no_plan():
    tasks = [{"name": "a", "duration": 2}, {"name": "b", "duration": 4, "after": ["a"]}]
    problem = Problem(horizon=5, projects=[{"name": "p", "required": True, "tasks": tasks}])
    algorithm = advance(begin("shadrokh-ga", problem), 5)
    assert (algorithm.best_value, algorithm.best_plan()) == (-math.inf, None)


def test_the_front_rises_in_both_value_and_end():
    problem = problem_for("martinez-nsga2")
    algorithm = advance(begin("martinez-nsga2", problem), 40)
    plans = algorithm.front()
    assert len(plans) > 3
    assert all(check(problem, plan).ok for plan in plans)
    values = [check(problem, plan).value for plan in plans]
    ends = [max((each.end for each in placements(problem, plan)), default=0) for plan in plans]
    assert all(low < high for line in (values, ends) for low, high in pairwise(line))
    assert values[-1] == pytest.approx(algorithm.best_value)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"populaton": 5}, "did you mean 'population'"),
        ({"zzz": 5}, "choose from population"),
        ({"population": 1}, "population: should be a whole number from 2"),
        ({"population": 2.5}, "whole number"),
        ({"mutation_probability": 1.5}, "from 0 to 1"),
        ({"mutation_probability": math.nan}, "from 0 to 1"),
        ({"iterations": math.inf}, "at least 0"),
        ({"iterations": "many"}, "not 'many'"),
    ],
)
def test_bad_parameters_are_refused(parameters, message):
    with pytest.raises(InputError, match=message):
        ALGORITHMS["kumar-ga"].settle(parameters)


def test_parameters_replace_the_tuned_defaults():
    settled = ALGORITHMS["kumar-ga"].settle({"population": 30.0})
    assert settled == ALGORITHMS["kumar-ga"].defaults | {"population": 30}
    assert (settled["crossover_probability"], settled["mutation_probability"]) == (0.8, 0.01)


def test_a_word_is_checked_and_the_derived_reading_waits_longer():
    settle = ALGORITHMS["shadrokh-ga"].settle
    with pytest.raises(InputError, match="did you mean 'derived'"):
        settle({"quantities": "derive"})
    with pytest.raises(InputError, match="choose from genes, derived"):
        settle({"quantities": 1})
    assert settle({})["stall_iterations"] == 10 < settle({"quantities": "derived"})["stall_iterations"]
    assert settle({"quantities": "derived", "stall_iterations": 3})["stall_iterations"] == 3


@every_algorithm
def test_a_budget_of_evaluations_ends_a_solve_and_is_recorded(name):
    run = solve(problem_for(name), method=name, parameters={"evaluations": 250}).run
    assert 250 <= run.evaluations < 350
    assert run.parameters["evaluations"] == 250


def test_kumars_ga_gains_by_the_refill_and_beats_as_many_random_lists():
    problem = generate("kumar", seed=3)
    refilled, bare = (advance(begin("kumar-ga", problem, refill=refill), 100) for refill in (1, 0))
    assert refilled.evaluations == 20 + 100 * 20
    lists = np.random.default_rng(0).permuted(np.tile(np.arange(50), (refilled.evaluations, 1)), axis=1)
    assert refilled.best_value > max(bare.best_value, decode_all(refilled.data, refilled.state, lists)[1].max())


def test_a_revolution_keeps_the_ica_searching():
    problem = problem_for("naderi-ica")
    printed, restless = (advance(begin("naderi-ica", problem, revolution=rate), 300) for rate in (0, 0.3))
    assert (printed.finished, restless.finished) == (True, False)
    assert restless.evaluations > 3 * printed.evaluations
    assert restless.best_value > printed.best_value
    assert_checked(problem, restless)


@pytest.mark.parametrize("seed", range(4))
def test_derived_quantities_match_the_demand_and_cost_less(seed):
    problem = problem_for("shadrokh-ga", seed)
    genes, derived = (advance(begin("shadrokh-ga", problem, quantities=word), 100) for word in ("genes", "derived"))
    assert_checked(problem, derived)
    demand = sum(amount for project in problem.projects for task in project.tasks for amount in task.uses.values())
    assert sum(order.quantity for order in derived.best_plan().orders) == pytest.approx(demand)
    assert derived.best_value > genes.best_value


@pytest.mark.parametrize(("life", "times"), [(2, [1]), (1, None)])
def test_derived_orders_serve_a_milestone_at_the_horizon_if_they_keep(life, times):
    tasks = [{"name": "a", "duration": 2}, {"name": "b", "duration": 0, "after": ["a"], "uses": {"m": 3}}]
    materials = [{"name": "m", "shelf_life": life, "order_cost": 1}]
    problem = Problem(horizon=2, materials=materials, projects=[{"name": "p", "required": True, "tasks": tasks}])
    plan = advance(begin("shadrokh-ga", problem, quantities="derived"), 3).best_plan()
    assert (plan and [order.time for order in plan.orders]) == times


def test_a_restart_draws_a_new_population_and_keeps_the_best_plan():
    problem = problem_for("shadrokh-ga")
    once, again = (begin("shadrokh-ga", problem, restarts=restarts) for restarts in (0, 2))
    for algorithm in (once, again):
        while not algorithm.finished:
            algorithm.step()
    assert again.evaluations == 3 * 200 + 88 * again.steps
    assert again.best_value >= once.best_value
    assert_checked(problem, again)
