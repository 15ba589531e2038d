import json
from itertools import combinations

import pytest

import ppssp
from ppssp.cli import main
from tests.enumeration import optimum
from tests.ruled import ruled_problem
from tests.tiny import PROTECTIONS, solve_keywords, tiny_problem, tiny_protection


def value_by_selection(document, robust):
    projects, values = document["projects"], {}
    for size in range(len(projects) + 1):
        for names in combinations([each["name"] for each in projects], size):
            fixed = [
                p | ({"required": True} if p["name"] in names else {"release": 1, "deadline": 0}) for p in projects
            ]
            if best := optimum(document | {"projects": fixed}, robust):
                values[frozenset(names)] = best["objective"]
    return values


def test_agrees_with_enumeration(seeded, outside_checker):
    document = (ruled_problem if seeded % 3 else tiny_problem)(80_000 + seeded, materials=seeded % 4 == 0)
    robust = tiny_protection(seeded, PROTECTIONS[seeded // 2 % len(PROTECTIONS)] if seeded % 2 else "none")
    values, count = value_by_selection(document, robust), [3, 20, 5, 2, 8][seeded % 5]
    ranking = sorted(values.values(), reverse=True)
    for method, more in {"auto": {}, "exact": {}, "search": {"iterations": 50, "threads": 1}}.items():
        found = ppssp.alternatives(ppssp.Problem(**document), count, method=method, **more, **solve_keywords(robust))
        assert not found.exhausted or len(found.results) == len(values)
        unlisted = dict(values)
        for result in found.results:
            assert [note for note in result.notes if "refutes" in note or "MILP" in note] == []
            assert outside_checker(document, result.to_dict()) == (pytest.approx(result.objective, abs=1e-9), [])
            assert result.bound >= max(unlisted.values()) - 1e-7
            assert result.status != "optimal" or result.objective == pytest.approx(max(unlisted.values()), abs=1e-4)
            assert result.objective <= unlisted.pop(frozenset(result.plan.projects)) + 1e-7
        if method != "search":
            assert [each.objective for each in found.results] == pytest.approx(ranking[:count], abs=1e-4)
            assert {each.status for each in found.results} <= {"optimal"}
            assert found.exhausted or len(values) >= count


def test_the_command(depot, saved, capfd, tmp_path):
    problem = str(saved(depot))
    assert main(["alternatives", problem, "--count", "3", "--json"]) == 0
    found = json.loads(capfd.readouterr().out)
    assert [plan["objective"] for plan in found["plans"]] == [16, 9, 6]
    assert (found["in_all"], found["in_some"], found["in_none"]) == (["Road"], ["Depot", "Kiosk"], [])
    assert main(["alternatives", problem, "--count", "9", "--out", str(tmp_path / "choices.xlsx")]) == 0
    shown = capfd.readouterr().out
    assert all(words in shown for words in ("5 alternatives", "No other selection", "adds Kiosk; drops Depot"))
    assert main(["alternatives", problem, "--require", "Depot,Kiosk"]) == 1
    assert "crew has a capacity of 1" in capfd.readouterr().out


def test_distant_selections_agree_with_enumeration(seeded):
    document, differ = ruled_problem(90_000 + seeded, materials=False), 2 + seeded % 2
    values = value_by_selection(document, tiny_protection(seeded, "none"))
    found = ppssp.alternatives(ppssp.Problem(**document), 6, differ=differ, method="exact")
    for result in found.results:
        selection = frozenset(result.plan.projects)
        assert (result.status, result.objective) == ("optimal", pytest.approx(max(values.values())))
        assert result.objective == pytest.approx(values[selection])
        values = {names: value for names, value in values.items() if len(names ^ selection) >= differ}
    assert len(found.results) == 6 or (found.exhausted and not values)
