import math
import random

import pytest

import ppssp


def test_the_order_of_projects_decides(depot):
    decoder = ppssp.Decoder(ppssp.Problem(**depot))
    assert decoder.plan(["Depot", "Kiosk"]).projects == {"Road": {"pave": 0}, "Depot": {"dig": 1, "build": 2}}
    assert decoder.plan(["Kiosk", "Depot", "Road"]).projects == {"Road": {"pave": 2}, "Kiosk": {"fit": 0}}
    assert [decoder.value(each) for each in (["Depot"], ["Kiosk"], [])] == [16, 3, 0]


def test_tasks_of_different_projects_take_turns(depot):
    decoder = ppssp.Decoder(ppssp.Problem(**depot | {"horizon": 6}))
    plan = decoder.plan([("Depot", "dig"), "pave", ("Kiosk", "fit"), ("Depot", "build")])
    assert plan.projects == {"Road": {"pave": 0}, "Depot": {"dig": 1, "build": 4}, "Kiosk": {"fit": 2}}


def test_required_projects_that_do_not_fit_in_this_order_give_no_plan():
    one = {"duration": 1, "uses": {"crew": 1}, "required": True}
    projects = [{"name": "a", **one}, {"name": "b", "deadline": 1, **one}]
    decoder = ppssp.Decoder(ppssp.Problem(horizon=2, resources=[{"name": "crew", "capacity": 1}], projects=projects))
    assert (decoder.plan(["a", "b"]), decoder.value(["a", "b"])) == (None, -math.inf)
    assert decoder.plan([]).projects == {"a": {"work": 1}, "b": {"work": 0}}


def test_an_unknown_name_is_refused(depot):
    with pytest.raises(ppssp.InputError, match=r"priorities\[1\]: 'Depo' is not .* did you mean 'Depot'"):
        ppssp.Decoder(ppssp.Problem(**depot)).plan(["Road", "Depo"])


@pytest.mark.parametrize("family", ["mixed", "uncertain", "interdependent", "multitask"])
@pytest.mark.parametrize(
    "gammas", [{}, {"gamma_use": 1.5, "gamma_benefit": 1}, {"gamma_duration": 1, "duration_model": "shared"}]
)
def test_any_list_gives_a_valid_plan_of_the_stated_value(family, gammas):
    problem, rng = ppssp.generate(family, projects=10, seed=1), random.Random(0)
    decoder, plans = ppssp.Decoder(problem, **gammas), 0
    tasks = [(project.name, task.name) for project in problem.projects for task in project.tasks]
    for items in [list(problem.projects), tasks] * 5:
        rng.shuffle(items)
        if plan := decoder.plan(items):
            verdict, plans = ppssp.check(problem, plan), plans + 1
            assert (verdict.broken, verdict.value) == ((), pytest.approx(decoder.value(items)))
    assert plans
