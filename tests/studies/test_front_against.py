"""Fronts against a score or a supply, held against the optimum under each limit."""

import io
import random
import re

import pytest
from rich.console import Console

import ppssp
from ppssp.report.terminal.studies import front_view
from tests.enumeration import optimum
from tests.interdependent import interdependent_problem
from tests.tiny import PROTECTIONS, solve_keywords, tiny_protection


def test_a_front_agrees_with_enumeration(seeded, outside_checker):
    document, rng = interdependent_problem(80_000 + seeded), random.Random(seeded)
    for project in document["projects"]:
        project.setdefault("scores", {})["merit"] = rng.choice([rng.randint(-3, 6), rng.uniform(-3, 6)])
    robust = tiny_protection(seeded, PROTECTIONS[seeded % len(PROTECTIONS)])
    name = rng.choice(["merit", *(each["name"] for each in (*document["resources"], *document["budgets"]))])
    side, sign = ("min", -1) if name == "merit" else ("max", 1)
    front = ppssp.front(ppssp.Problem(**document), against=name, gap=0, **solve_keywords(robust))
    assert front.proven

    def best_within(level):
        limits = [] if level is None else [{"name": "level", "of": name, side: level}]
        found = optimum(document | {"quotas": [*document.get("quotas", ()), *limits]}, robust)
        return found and pytest.approx(found["objective"])

    # Just short of each point's level, the best is the point before it.
    values = [None, *(point.value for point in front.points)]
    assert values == [*(best_within(point.level - sign * 1e-6) for point in front.points), best_within(None)]
    for point, written in zip(front.points, front.to_dict()["points"], strict=True):
        assert point.proven
        assert outside_checker(document, written) == (pytest.approx(point.value), [])


def test_it_names_what_enters_and_leaves(depot, tmp_path):
    problem = ppssp.Problem(**depot)
    front = ppssp.front(problem, against="cash")
    assert [(point.level, point.value) for point in front.points] == [(0, 0), (2, 3), (3, 6), (5, 9), (8, 16)]
    assert front.changes()[-1] == {"enter": ["Depot"], "leave": ["Kiosk"]}
    ppssp.write_report(problem, front, tmp_path / "front.html")
    assert "Value against cash" in (tmp_path / "front.html").read_text("utf-8")


def test_long_names_leave_the_figures_whole_in_a_narrow_terminal():
    names = [f"Renewal of the {part} at the northern treatment works" for part in ("pumps", "tanks")]
    projects = [{"name": name, "duration": 1, "benefit": 1_234_567, "uses": {"capex": 7_654_321}} for name in names]
    problem = ppssp.Problem(horizon=1, budgets=[{"name": "capex", "limit": 2e7}], projects=projects)
    (console := Console(width=80, record=True, file=io.StringIO())).print(
        front_view(ppssp.front(problem, against="capex"), None)
    )
    assert re.search(r"15,308,642 +2,469,134 +2 +\+ Renewal", console.export_text())


def test_an_unknown_name_gets_a_suggestion(depot):
    with pytest.raises(ppssp.InputError, match="no score or supply is named 'cahs'; did you mean 'cash'"):
        ppssp.front(ppssp.Problem(**depot), against="cahs")
