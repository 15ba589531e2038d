import numpy as np
import pytest

import ppssp
from ppssp.heuristics.annealing.annealers import FINE, ListAnnealer, Ramp, TimeAnnealer
from ppssp.heuristics.annealing.racing import Race
from ppssp.kernels.decoding import construct
from ppssp.kernels.jit.decorators import HUGE
from ppssp.kernels.packed import PackedProblem
from ppssp.presolve.network import Network
from tests.locations import EXAMPLES
from tests.tiny import tiny_problem, tiny_protection


def search(problem, **keywords):
    return ppssp.solve(problem, **{"method": "search", "threads": 1, "iterations": 20_000} | keywords)


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
@pytest.mark.parametrize("seed", [1, 2, 7])
def test_same_seed_and_iterations_give_the_same_plan(path, seed, monkeypatch):
    problem, plans = ppssp.read(path), []
    for share in (1e-9, 1e9):  # as on a machine that has time to check no plan on the way, and one that checks all
        monkeypatch.setattr("ppssp.solving.pool._CHECKING_SHARE", share)
        plans.append(search(problem, seed=seed).plan)
    assert plans[0] == plans[1]


def test_crowded_periods_are_filled_with_possible_projects_and_the_same_way_twice():
    document = ppssp.generate("interdependent", projects=400, resources=2, horizon=20).model_dump(exclude_none=True)
    too_long = {"name": "too long", "duration": 21, "benefit": 1e6}
    problem = ppssp.Problem(**document | {"projects": [*document["projects"], too_long]})
    result, again = (search(problem, iterations=400_000) for _ in range(2))
    assert result.plan == again.plan
    assert not [note for note in result.notes if "checker" in note]
    assert result.gap < 0.04


@pytest.mark.parametrize("seed", range(30))
def test_race_publishes_only_plans_with_the_checkers_value(seed):
    document = tiny_problem(seed, materials=seed % 2)
    problem = ppssp.Problem(**document | {"projects": [each | {"required": False} for each in document["projects"]]})
    packed = PackedProblem(Network(problem, ppssp.Protection(**tiny_protection(seed, "all"))))
    state, none, published = packed.new_state(), np.zeros(0, np.int64), []

    def fresh():
        state.totals["buffer"], state.totals["best"] = packed.buffers[-1], -HUGE
        construct(packed.data, state, none, none)
        return state.jobs["start"].copy()

    def publish():
        if state.totals[0]["best"] > -HUGE:
            published.append((packed.plan(state.best), state.totals[0]["best"]))

    race = Race(packed, state, np.random.default_rng(seed), packed.prices, fresh, publish, None)
    for progress in np.linspace(0, 0.99, 40):
        race.run(1000, progress)
    assert len(published) > 3
    for plan, value in published:
        verdict = ppssp.check(problem, plan)
        assert (verdict.broken, verdict.value) == ((), pytest.approx(value, abs=1e-7))


def test_race_runs_where_few_tasks_fit_and_the_same_way_twice(monkeypatch):
    problem, run, batches = ppssp.generate("mixed", projects=8, resources=2, horizon=16), Race.run, []
    monkeypatch.setattr(Race, "run", lambda *arguments: batches.append(run(*arguments)))
    result, again = (search(problem, iterations=500_000) for _ in range(2))
    assert batches
    assert result.plan == again.plan


def test_delays_a_task_where_that_pays():
    tasks = [
        {"name": "a", "duration": 1},
        {"name": "b", "duration": 1, "after": ["a"], "benefit_by_end": [0] * 8 + [5, 0]},
    ]
    problem = ppssp.Problem(
        horizon=10, projects=[{"name": "P", "tasks": tasks, "benefit_by_start": [0, 0, 3] + [0] * 7}]
    )
    assert search(problem).plan.projects == {"P": {"a": 2, "b": 8}}


def test_finds_a_first_plan_when_required_projects_fill_every_period():
    rng = np.random.default_rng(1)
    widths = [width for _ in range(8) for width in np.diff([0, *sorted(rng.choice(range(1, 20), 2, False)), 20])]
    projects = [
        {"name": f"P{k}", "required": True, "duration": 2, "uses": {"crew": int(width)}}
        for k, width in enumerate(sorted(widths))
    ]
    problem = ppssp.Problem(horizon=16, resources=[{"name": "crew", "capacity": 20}], projects=projects)
    assert search(problem, iterations=0).plan is None
    assert search(problem, iterations=500_000).status == "optimal"


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.parametrize("kind", ["times", "fine times", "list"])
def test_incremental_value_equals_the_checkers_after_many_moves(seed, kind):
    document = tiny_problem(seed, materials=seed % 2)
    problem = ppssp.Problem(**document | {"projects": [each | {"required": False} for each in document["projects"]]})
    packed = PackedProblem(Network(problem, ppssp.Protection(**tiny_protection(seed, "all"))))
    state, rng, none = packed.new_state(), np.random.default_rng(seed), np.zeros(0, np.int64)
    state.totals["buffer"] = packed.buffers[-1]
    construct(packed.data, state, none, none)
    common = packed, state, rng, state.jobs["start"].copy(), Ramp(3, 3)
    if kind == "list":
        annealer = ListAnnealer(*common, blocks=seed % 3 == 0)
    else:
        annealer = TimeAnnealer(*common, packed.prices, *[FINE] * (kind == "fine times"))
    for progress in (0.01, 0.9):
        annealer.run(1000, progress)
    verdict = ppssp.check(problem, packed.plan(state.best))
    assert verdict.broken == ()
    assert verdict.value == pytest.approx(state.totals[0]["best"], abs=1e-7)
