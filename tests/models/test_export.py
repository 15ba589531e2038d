"""An exported model must have our optimum, in HiGHS and in the `cbc` program."""

import shutil
import subprocess

import highspy
import pytest

import ppssp
from ppssp.cli import main
from ppssp.models.export import write_model
from tests import enumeration
from tests.models.test_published import SIZES, optimum, small
from tests.ruled import ruled_problem
from tests.tiny import PROTECTIONS, solve_keywords, tiny_problem, tiny_protection


def by_highs(model):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    assert highs.readModel(str(model)) != highspy.HighsStatus.kError
    highspy.Highs.resetGlobalScheduler(True)
    highs.run()
    return None if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible else highs.getObjectiveValue()


def by_cbc(model):
    if not shutil.which("cbc"):
        pytest.skip("needs the cbc program")
    solution = model.with_suffix(".sol")
    log = subprocess.check_output(["cbc", model, "solve", "solution", solution], text=True)
    assert "###" not in log  # its complaints about names
    verdict = solution.read_text().splitlines()[0]
    return None if "infeasible" in verdict.lower() else float(verdict.removeprefix("Optimal - objective value"))


@pytest.fixture(params=["mps", "lp"])
def model(request, tmp_path):
    return tmp_path / f"model.{request.param}"


@pytest.fixture(params=[by_highs, by_cbc])
def exported_optimum(request, model, tmp_path):
    def solve(problem, *flags):
        ppssp.write(ppssp.Problem(**problem) if isinstance(problem, dict) else problem, tmp_path / "problem.json")
        assert main(["convert", str(tmp_path / "problem.json"), str(model), *flags]) == 0
        value = request.param(model)
        return -value if value and model.suffix == ".mps" else value

    return solve


@pytest.mark.parametrize("paper", SIZES)
def test_every_formulation(exported_optimum, paper):
    for formulation in (paper, "tight"):
        assert exported_optimum(small(paper), "--formulation", formulation) == pytest.approx(optimum(paper).objective)


@pytest.mark.parametrize("kind", PROTECTIONS)
@pytest.mark.parametrize("draw", [tiny_problem, ruled_problem])
def test_every_feature_and_protection(exported_optimum, kind, draw):
    for seed in range(6):
        problem, robust = draw(seed, materials=seed % 2), tiny_protection(seed, kind)
        flags = [f"--{key.replace('_', '-')}={value}" for key, value in solve_keywords(robust).items()]
        best = enumeration.optimum(problem, robust)
        assert exported_optimum(problem, *flags) == pytest.approx(best and best["objective"], abs=1e-6)


def test_awkward_names_stay_apart_and_readable(exported_optimum, model):
    names = ["North dam", "North_dam", "north dam", "Süd", "Sød", "水库", "水坝", "a\tb: <= 1e5 \\ *", "1", "'1'"]
    names += [f"{'x' * 90}{k}{'x' * 90}" for k in range(2)]
    crew = "équipe " * 28 + "1"
    projects = [{"name": name, "benefit": 2**k, "duration": 1, "uses": {crew: 1}} for k, name in enumerate(names)]
    problem = {"name": "a\nü" * 60, "horizon": 1, "resources": [{"name": crew, "capacity": 11}], "projects": projects}
    assert exported_optimum(problem) == 2**12 - 2
    assert "selected(North_dam)" in model.read_text(encoding="ascii")


@pytest.mark.parametrize("unit", [1e-9, 1e12])
def test_units_of_a_supply(exported_optimum, unit):
    costs = {"a": 3, "b": 4, "c": 5}
    projects = [{"name": name, "benefit": c, "duration": 1, "uses": {"cash": c * unit}} for name, c in costs.items()]
    assert (
        exported_optimum({"horizon": 1, "budgets": [{"name": "cash", "limit": 8.5 * unit}], "projects": projects}) == 8
    )


@pytest.mark.parametrize("unit", [1e-9, 1e12])
def test_units_under_protection(exported_optimum, unit):
    def project(name, cost):
        money = {"benefit": cost * 1e10, "benefit_deviation": 1e10}
        return {"name": name, "duration": 1, "uses": {"cash": cost * unit}, "uses_deviation": {"cash": unit}, **money}

    projects = [project("a", 3), project("b", 4), project("c", 5)]
    problem = {"horizon": 1, "budgets": [{"name": "cash", "limit": 8.5 * unit}], "projects": projects}
    assert exported_optimum(problem, "--gamma-use=1", "--gamma-benefit=1") == pytest.approx(6e10)


@pytest.mark.parametrize(
    ("projects", "expected"),
    [
        ([], 0),
        ([{"name": "a", "duration": 1}], 0),
        ([{"name": "a", "duration": 1, "benefit": -7, "required": True}], -7),
        ([{"name": "a", "duration": 3, "benefit": 1, "required": True}], None),
    ],
)
def test_models_with_nothing_to_decide(exported_optimum, projects, expected):
    assert exported_optimum({"horizon": 1, "projects": projects}) == expected


@pytest.mark.parametrize("reader", [by_highs, by_cbc])
def test_a_constant_in_the_objective(depot, model, reader):
    built = ppssp.build_model(ppssp.Problem(**depot))
    built.objective.set_value(built.objective.expr + 100)
    write_model(built, model)
    assert reader(model) == (-116 if model.suffix == ".mps" else 116)


def test_mps_says_that_it_minimises(saved, depot, tmp_path, capfd):
    assert main(["convert", str(saved(depot)), str(model := tmp_path / "model.MPS")]) == 0
    assert "minimises minus the plan's value" in capfd.readouterr().err
    assert model.read_text().startswith("* MINIMISE")
    assert "OBJSENSE" not in model.read_text()
