import json

import pytest

import ppssp
from ppssp.formats import read_result
from ppssp.instances.result import Improvement, Run
from ppssp.instances.valuation import Breakdown
from tests.enumeration import optimum
from tests.tiny import tiny_problem


def refusal(reader, path):
    with pytest.raises(ppssp.InputError) as caught:
        reader(path)
    assert caught.value.file == str(path)
    return str(caught.value)


@pytest.mark.parametrize("mark", ["", "\ufeff"], ids=["bare", "marked"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_every_unicode_encoding_is_read(saved, depot, encoding, mark):
    depot["name"] = "Dépôt 倉庫"
    text = mark + json.dumps(depot, ensure_ascii=False, indent=1).replace("\n", "\r\n")
    assert ppssp.read(saved(text.encode(encoding))) == ppssp.Problem(**depot)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (" \n", "the file is empty"),
        ('{"horizon": 4\n "projects": []}', "line 2, column 2: broken JSON: expecting ',' delimiter"),
        ('{"horizon": 4, "projects": [', "the file ends too early"),
        ('{"horizon": 4, "projects": [],}', "comma"),
        ("{'horizon': 4}", "straight double quotes"),
        ('{"horizon": 4 // years\n}', "JSON has no comments"),
        ('{"horizon": 4, "horizon": 5, "projects": []}', "horizon: duplicate key 'horizon'"),
        ('{"projects": [{"name": "A", "benefit": NaN}]}', "projects[0] ('A').benefit: should be a finite number"),
        ('{"budgets": [{"limit": [1, -Infinity]}]}', "budgets[0].limit[1]: should be a finite number, not -Infinity"),
        ('{"discount_rate": 1e999}', "discount_rate: the number is too large"),
        ('{"horizon": ' + "9" * 5000 + "}", "horizon: the number is too large"),
        ("[" * 100_000, "nested more than"),
        ('{"name": ' + "[" * 500 + "]" * 500 + "}", "nested more than"),
        ("[]", "the file holds a list"),
        ("null", "the file holds a single value"),
        ('{\n"name": "Dépôt"}'.encode("cp1252"), "line 2: the byte 0xE9 is not UTF-8 text; save the file as UTF-8"),
        ('{"projects": {"A": {"work": 0}}}', "this is a plan, but a problem is expected"),
    ],
    ids=lambda value: ascii(value[:24]),
)
def test_bad_problem_file_is_refused(saved, content, message):
    assert message in refusal(ppssp.read, saved(content))


@pytest.mark.parametrize("seed", range(20))
def test_problem_survives_a_round_trip(tmp_path, seed):
    problem = ppssp.Problem(**tiny_problem(seed, materials=True))
    ppssp.write(problem, tmp_path / "copy.json")
    assert ppssp.read(tmp_path / "copy.json") == problem


def test_written_problem_means_the_same_to_the_outside_checker(tmp_path, outside_checker):
    for seed in range(20):
        document = tiny_problem(seed, materials=True)
        ppssp.write(ppssp.Problem(**document), tmp_path / "copy.json")
        if best := optimum(document):
            written = json.loads((tmp_path / "copy.json").read_bytes())
            assert outside_checker(written, best) == (pytest.approx(best["objective"]), [])


def test_written_problem_is_long_form_plain_and_readable(tmp_path):
    project = ppssp.Project(name="Dépôt", duration=2, benefit=5.0, benefit_by_end=[100.0] * 50)
    ppssp.write(ppssp.Problem(horizon=50, projects=[project]), tmp_path / "out.json")
    text = (tmp_path / "out.json").read_text(encoding="utf-8")
    expected = {"name": "Dépôt", "tasks": [{"name": "work", "duration": 2}], "benefit": 5, "benefit_by_end": [100] * 50}
    assert json.loads(text) == {"format": "ppssp/1", "horizon": 50, "projects": [expected]}
    assert f'"benefit_by_end": {[100] * 50}\n' in text
    assert "Dépôt" in text


def test_plan_survives_a_round_trip(tmp_path, hull_plan):
    plan = ppssp.Plan(**hull_plan, robust={"use": 1.5})
    ppssp.write(plan, tmp_path / "plan.json")
    assert ppssp.read_plan(tmp_path / "plan.json") == plan


def test_saved_result_opens_whole(tmp_path, hull_plan):
    plan = ppssp.Plan(**hull_plan, robust={"benefit": 2})
    history = [Improvement(seconds=0.1, objective=66, bound=None, source="search")]
    result = ppssp.Result(
        status="feasible",
        objective=66,
        bound=70.5,
        seconds=1.25,
        plan=plan,
        robust=plan.robust,
        breakdown=Breakdown(benefits=100, ordering=20, purchase=12, holding=2),
        notes=["a note"],
        run=Run(method="auto", time_limit=60, gap_limit=1e-6, history=history),
    )
    ppssp.write(result, tmp_path / "plan.json")
    assert read_result(tmp_path / "plan.json") == result


@pytest.mark.parametrize(
    "extra", [{}, {"status": "optimal", "bound": None, "gap": 0, "orders": [], "robust": None}, {"workers": 8}]
)
def test_plan_from_another_program_opens(saved, depot_plan, extra):
    assert ppssp.read_plan(saved(depot_plan | extra)) == ppssp.Plan(**depot_plan)


@pytest.mark.parametrize("status", ["infeasible", "unknown"])
def test_no_plan_is_not_the_empty_plan(tmp_path, saved, status):
    ppssp.write(ppssp.Result(status=status), tmp_path / "none.json")
    assert read_result(tmp_path / "none.json") == ppssp.Result(status=status)
    assert f"holds no plan: its status is {status!r}" in refusal(ppssp.read_plan, tmp_path / "none.json")
    assert ppssp.read_plan(saved({"status": "optimal", "projects": {}})) == ppssp.Plan()


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ({"horizon": 4, "projects": []}, "this is a problem, but a plan is expected"),
        ({}, "the key 'projects' is missing"),
        ({"projects": {}, "order": []}, "unknown key 'order'; did you mean 'orders'?"),
        ({"projects": {}, "format": "ppssp-plan/2"}, "format: should be 'ppssp-plan/1'"),
        ({"projects": {}, "status": "great"}, "status: should be 'optimal'"),
        ({"projects": {"A": {"work": 0.5}}}, "projects.A.work: should be a whole number"),
        ({"projects": {"A": {"work": 0}}, "status": "infeasible"}, "there is no plan, but the file lists one"),
    ],
)
def test_bad_plan_file_is_refused(saved, document, message):
    assert message in refusal(ppssp.read_plan, saved(document))
