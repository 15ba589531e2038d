"""What each release saved still opens whole, and what it offered is still there."""

import inspect
import json
import re
from pathlib import Path

import pytest

import ppssp
from ppssp.cli import main
from ppssp.formats import read_result

pytestmark = pytest.mark.filterwarnings("error::ppssp.InputWarning")


@pytest.fixture(params=sorted((Path(__file__).parent / "released").iterdir()), ids=lambda folder: folder.name)
def release(request):
    return request.param


def document(path):
    return json.loads(path.read_text(encoding="utf-8"))


def assert_holds(new, old, place=""):
    """Everything in `old` is in `new`, which may have gained keys."""
    if isinstance(old, dict):
        assert old.keys() <= new.keys(), place
        for key in old:
            assert_holds(new[key], old[key], f"{place}/{key}")
    elif isinstance(old, list):
        for k, pair in enumerate(zip(new, old, strict=True)):
            assert_holds(*pair, f"{place}/{k}")
    else:
        assert new == old, place


@pytest.mark.parametrize(
    ("name", "reader"),
    [
        ("problem.json", ppssp.read),
        ("uncertain.json", ppssp.read),
        ("plan.json", read_result),
        ("uncertain-plan.json", read_result),
    ],
)
def test_json_is_saved_again_without_loss(release, name, reader, tmp_path):
    ppssp.write(reader(release / name), tmp_path / name)
    assert_holds(document(tmp_path / name), document(release / name))


@pytest.mark.parametrize("name", ["problem.xlsx", "problem.csv", "problem"])
def test_tables_hold_the_same_problem(release, name):
    assert ppssp.read(release / name) == ppssp.read(release / "problem.json")


@pytest.mark.parametrize(
    ("problem", "plan", "record"),
    [
        ("problem.json", "plan.json", "plan.json"),
        ("problem.json", "plan.xlsx", "plan.json"),
        ("problem.json", "plan.csv", "plan.json"),
        ("uncertain.json", "uncertain-plan.json", "uncertain-plan.json"),
    ],
)
def test_plans_keep_their_value(release, problem, plan, record):
    saved, read = document(release / record), ppssp.read_plan(release / plan)
    verdict = ppssp.check(ppssp.read(release / problem), read)
    assert (verdict.broken, verdict.value) == ((), pytest.approx(saved["objective"]))
    assert read.projects == saved["projects"]


def test_the_template_opens_whole(release):
    problem = ppssp.read(release / "template.xlsx")
    assert {each.name: len(each.tasks) for each in problem.projects} == {
        "Access road": 1,
        "Depot": 3,
        "Small kiosk": 1,
        "Large kiosk": 1,
    }
    assert problem.supply_names() == ["crew", "capex", "concrete"]
    assert (problem.horizon, problem.exclusive) == (8, (("Small kiosk", "Large kiosk"),))


def test_python_names_and_parameters_remain(release):
    for name, members in document(release / "interface.json")["python"].items():
        item = getattr(ppssp, name)
        if inspect.isclass(item):
            present = {*dir(item), *getattr(item, "model_fields", ()), *getattr(item, "__dataclass_fields__", ())}
            assert set(members) <= present, name
            continue
        parameters = inspect.signature(item).parameters
        assert set(members) <= parameters.keys(), name
        positional = [key for key, each in parameters.items() if each.kind is each.POSITIONAL_OR_KEYWORD]
        kept = [key for key in members if key in positional]
        assert positional[: len(kept)] == kept, name
        added = [each for key, each in parameters.items() if key not in members]
        assert all(each.default is not each.empty or each.kind is each.VAR_KEYWORD for each in added), name


def test_commands_and_flags_remain(release, capsys):
    for command, flags in document(release / "interface.json")["flags"].items():
        with pytest.raises(SystemExit, match="0"):
            main([command, "--help"])
        assert set(flags) <= set(re.findall(r"--[a-z-]+", capsys.readouterr().out)), command
