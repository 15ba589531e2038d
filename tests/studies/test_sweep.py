import json

import numpy as np
import pytest

import ppssp
from ppssp.cli import main
from tests.check_plan import in_scenario
from tests.enumeration import optimum
from tests.interdependent import interdependent_problem
from tests.ruled import ruled_problem
from tests.tiny import tiny_problem

GAMMAS = [0, 0.5, 1, 2]


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(
    ("kind", "model"), [("benefit", "task"), ("use", "task"), ("duration", "task"), ("duration", "shared")]
)
def test_every_level_equals_enumeration(seed, kind, model):
    document = tiny_problem(seed)
    sweep = ppssp.sweep(ppssp.Problem(**document), **{f"gamma_{kind}": GAMMAS}, duration_model=model)
    for gamma, level in zip(GAMMAS, sweep.levels, strict=True):
        best = optimum(document, {"benefit": 0, "use": 0, "duration": 0, "duration_model": model} | {kind: gamma})
        assert level.result.status == ("optimal" if best else "infeasible")
        assert level.result.objective == (best and pytest.approx(best["objective"], abs=1e-6))


def test_a_longer_task_that_is_worth_more_is_not_bounded_by_the_nominal_value():
    project = {
        "name": "A",
        "duration": 1,
        "duration_deviation": 1,
        "benefit_by_start": [0, -9],
        "benefit_by_end": [1, 5],
    }
    sweep = ppssp.sweep(ppssp.Problem(horizon=2, projects=[project]), gamma_duration=[0, 1])
    assert [(each.result.objective, each.result.bound) for each in sweep.levels] == [(1, 1), (5, 5)]


def test_prices_tables_and_groups(depot):
    sweep = ppssp.sweep(ppssp.Problem(**depot), gamma_benefit=1, gamma_use=[0.5, 1], scenarios=200)
    assert [(row["objective"], row["nominal"], row["price"]) for row in sweep.records()] == [
        (12, 16, 0.25),
        (9, 9, 7 / 16),
    ]
    assert sweep.starts()["Depot"] == [1, None]
    assert sweep.chosen() == {"always": ["Road"], "sometimes": ["Depot", "Kiosk"], "never": []}
    assert sweep.levels[0].stress.trouble.value > sweep.levels[1].stress.trouble.value == 0


def test_commands(depot, depot_plan, saved, capfd):
    problem, plan = str(saved(depot)), str(saved(depot_plan, "plan.json"))
    assert main(["sweep", problem, "--gamma-benefit", "0:1:0.5", "--json"]) == 0
    assert [point["objective"] for point in json.loads(capfd.readouterr().out)["points"]] == [16, 14, 12]
    assert main(["sweep", problem, "--gamma-use", "0,1", "--scenarios", "100"]) == 0
    assert "Always chosen: Road" in capfd.readouterr().out
    assert main(["stress", problem, plan, "--distribution", "adverse", "--json"]) == 0
    assert json.loads(capfd.readouterr().out)["missed_deadline"]["Depot"]["value"] == 1
    assert main(["stress", problem, plan]) == 0
    assert "Misses its deadline" in capfd.readouterr().out
    assert main(["gamma", problem, "--deviation", "20%", "--gamma", "1", "--json"]) == 0
    assert json.loads(capfd.readouterr().out)["benefit"] == {"items": 3, "gamma": 1, "risk": 0.5}
    assert main(["sweep", problem]) == 2


def test_each_scale_has_the_optimum_of_the_scaled_problem(seeded):
    document = ruled_problem(seeded) if seeded % 2 else interdependent_problem(seeded)
    limits = [
        (each, key)
        for kind, key in (("resources", "capacity"), ("budgets", "limit"))
        for each in document.get(kind, [])
    ]
    if not limits:
        document["budgets"] = [{"name": "spare", "limit": 1}]
    name = "all" if seeded % 3 or not limits else limits[0][0]["name"]
    found = ppssp.sweep(ppssp.Problem(**document), scale={name: [0.5, 1, 2]}, threads=1)
    for level in found.levels:
        scaled = {
            each["name"]: (np.array(each[key]) * level.scale[name]).tolist()
            for each, key in limits
            if name in ("all", each["name"])
        }
        best = optimum(in_scenario(document, {"limits": scaled}))
        assert level.result.objective == (best and pytest.approx(best["objective"], rel=2e-6, abs=1e-7))


@pytest.mark.parametrize("workers", [None, pytest.param(2, marks=pytest.mark.slow)])
def test_a_cut_names_what_drops_out(depot, workers):
    found = ppssp.sweep(ppssp.Problem(**depot), scale={"cash": [0.6, 1]}, workers=workers)
    assert [level.result.objective for level in found.levels] == [9, 16]
    assert found.changes() == [{"drops": ["Depot"], "adds": ["Kiosk"]}, {"drops": [], "adds": []}]
