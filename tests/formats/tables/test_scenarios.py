"""Scenarios in JSON, in tables and in data frames."""

import pandas as pd
import pytest

import ppssp
from tests.futures import risk_keywords, scenario_problem

HEADER = "scenario,probability,project,task,supply,benefit,factor,duration,limit\n"


@pytest.mark.parametrize("name", ["out.json", "out.csv", "out.xlsx", "out/"])
@pytest.mark.parametrize("seed", range(8))
def test_a_problem_reads_back_whole(tmp_path, seed, name):
    problem = ppssp.Problem(**scenario_problem(seed, durations=True)[0])
    ppssp.write(problem, f"{tmp_path}/{name}")
    for old, new in zip(problem.scenarios, ppssp.read(tmp_path / name).scenarios, strict=True):
        filled = {
            key: {name: each for name, each in getattr(old, key).items() if each} for key in ("uses", "durations")
        }
        assert new in (old, old.model_copy(update=filled))


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_a_plan_keeps_its_risk(depot, tmp_path, suffix):
    problem = ppssp.Problem(**depot, scenarios=[{"name": "poor", "limits": {"cash": 5}}, {"name": "rich"}])
    result = ppssp.solve(problem, **risk_keywords(risk := {"aversion": 0.25, "tail": 0.1, "chance": 0.5}))
    ppssp.write(result, tmp_path / f"plan.{suffix}", problem)
    plan = ppssp.read_plan(tmp_path / f"plan.{suffix}")
    assert (plan.risk, ppssp.check(problem, plan, 16).broken) == (ppssp.Risk(**risk), ())


def test_a_data_frame_gives_scenarios(depot):
    rows = [
        {"Scenario": "poor", "Supply": "cash", "Limit": 5},
        {"Scenario": "dear", "Project": "Road", "Supply": "cash", "Factor": 1.5, "Benefit": 2},
    ]
    assert ppssp.with_scenarios(ppssp.Problem(**depot), pd.DataFrame(rows)).scenarios == (
        ppssp.Scenario(name="poor", limits={"cash": 5}),
        ppssp.Scenario(name="dear", benefit={"Road": 2}, uses={"Road": {"cash": 1.5}}),
    )


@pytest.mark.parametrize(
    ("rows", "says"),
    [
        ("a,0.5,,,,,,,\nb,0.4,,,,,,,", r"s\.csv.*3.*add up to 0\.9"),
        ("a,0.5,,,,,,,\nb,,,,cash,,,,4", r"s\.csv.*3.*no probability"),
        ("a,,Raod,,,4,,,", r"s\.csv.*2.*'Raod'.*Road"),
        ("a,,,,csh,,,,4", r"s\.csv.*2.*'csh'.*cash"),
        ("a,,Depot,digg,,,,2,", r"s\.csv.*2.*'digg'.*dig"),
        ("a,,Depot,,,,,2,", r"s\.csv.*2.*needs its task"),
        ("a,,Road,,,,1.5,,", r"s\.csv.*2.*needs its supply"),
        ("a,,Road,,cash,,,,4", r"s\.csv.*2.*give a factor"),
        ("a,,Road,,,,,,", r"s\.csv.*2.*gives no benefit"),
        ("a,,Road,,,4,,,\na,,Road,,,5,,,", r"s\.csv.*3.*an earlier row"),
        ("a,,,,cash,,,,-", r"s\.csv.*2.*a dash"),
        ("a,,Road,,cash,,-1,,", r"s\.csv.*2"),
    ],
)
def test_a_fault_in_a_table_names_its_place(depot, saved, rows, says):
    with pytest.raises(ppssp.InputError, match=says):
        ppssp.with_scenarios(ppssp.Problem(**depot), saved(HEADER + rows, "s.csv"))


@pytest.mark.parametrize(
    ("scenarios", "says"),
    [
        ([{"name": "a", "probability": 0.5}], r"scenarios.*add up to 0\.5"),
        ([{"name": "a"}, {"name": "a"}], r"scenarios.*'a'"),
        ([{"name": "a", "uses": {"Road": {"csh": 2}}}], r"scenarios.*uses.*'csh'.*cash"),
        ([{"name": "a", "limits": {"crew": [1, 2]}}], r"scenarios.*limits.*horizon"),
        ([{"name": "a", "limit": {}}], r"scenarios.*limits"),
        ([{"name": f"s{k}"} for k in range(10_001)], "10,000"),
    ],
)
def test_a_fault_in_json_names_its_place(depot, saved, scenarios, says):
    with pytest.raises(ppssp.InputError, match=rf"problem\.json.*{says}"):
        ppssp.read(saved(depot | {"scenarios": scenarios}))
