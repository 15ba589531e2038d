import io
import re

import pytest
from rich.console import Console

import ppssp
from ppssp.instances.result import Improvement
from ppssp.report.terminal.progress import LiveProgress
from ppssp.report.terminal.results import ROWS, result_view, verdict_view
from ppssp.report.wording import cell_columns, figures, percent


def rendered(view):
    console = Console(file=io.StringIO(), width=80, force_terminal=False)
    console.print(view)
    return console.file.getvalue()


def shown(problem, plan, **keywords):
    problem, plan = ppssp.Problem(**problem), ppssp.Plan(**plan)
    verdict = ppssp.check(problem, plan)
    known = {"objective": verdict.value, "bound": verdict.value, "breakdown": verdict.breakdown, "robust": plan.robust}
    return rendered(result_view(problem, ppssp.Result(status="optimal", plan=plan, **known), **keywords))


def rows(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def test_schedule_and_what_was_left_out(depot, depot_plan):
    lines = rows(shown(depot, depot_plan))
    assert "Objective 16 bound 16 gap 0.00%" in lines
    assert lines.index("Road 0 1 6 pave@0") < lines.index("Depot 1 4 10 dig@1, build@2")
    assert lines[-2:] == ["Left out: 1 project", "Kiosk"]


def test_orders_and_the_parts_of_the_objective(hull, hull_plan):
    lines = rows(shown(hull, hull_plan))
    assert "resin 1 4 Hull (coat, seal)" in lines
    assert lines[-5:] == ["Benefits 100", "Ordering -20", "Purchase -12", "Holding -2", "Objective 66"]


def test_protection_and_its_price(depot, depot_plan):
    lines = rows(shown(depot, depot_plan | {"robust": {"benefit": 0.5}}))
    assert "Protected with gamma: benefit 0.5" in lines
    assert lines[-2:] == ["Protection -2", "Objective 14"]


@pytest.mark.parametrize(("status", "words"), [("infeasible", "Infeasible"), ("unknown", "No plan found")])
def test_no_plan_has_no_table(depot, status, words):
    text = rendered(result_view(ppssp.Problem(**depot), ppssp.Result(status=status)))
    assert words in text
    assert "Selected" not in text


def test_long_lists_are_cut_short_unless_all_is_asked_for():
    problem = {"horizon": 1, "projects": [{"name": f"P{k}", "duration": 1, "benefit": k} for k in range(1000)]}
    plan = {"projects": {f"P{k}": {"work": 0} for k in range(300)}}
    short = shown(problem, plan)
    assert len(short.splitlines()) < 2 * ROWS
    assert f"and {300 - ROWS} more" in short
    assert len(set(re.findall(r"P\d+", shown(problem, plan, rows=None)))) == 1000


def test_names_stay_text():
    name = "[/b] :cat: \x1b[2J\n\u202e"
    problem = {"name": name, "horizon": 1, "projects": [{"name": name, "duration": 1, "required": True}]}
    typed, empty = ppssp.Problem(**problem), ppssp.Plan()
    verdict = rendered(verdict_view(typed, empty, ppssp.check(typed, empty)))
    for text in (shown(problem, {"projects": {name: {"work": 0}}}), shown(problem, {}), verdict):
        assert r"[/b] :cat: \x1b[2J\n\u202e" in text
        assert "\x1b" not in text


def test_numbers():
    assert figures([1234567, -0.0]) == ["1,234,567", "0"]
    assert figures([1200, 0.5]) == ["1,200.00", "0.50"]
    assert figures([0.00123]) == ["0.00123"]
    assert [percent(share) for share in (0, 1e-6, 0.0312, None)] == ["0.00%", "<0.01%", "3.12%", "unknown"]


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_shows_only_on_a_terminal_and_announcements_once_anywhere(terminal):
    console = Console(file=io.StringIO(), force_terminal=terminal, color_system=None, _environ={"TERM": "xterm"})
    with LiveProgress(console, time_limit=60) as live:
        live.update(Improvement(seconds=2, objective=90, bound=100, source="search"))
        live.announce("compiling [once]")
        live.announce("compiling [once]")
    text = console.file.getvalue()
    assert text.count("compiling [once]") == 1
    assert ("best 90   bound 100   gap 10.00%" in text) == terminal


def test_headings_keep_their_acronyms():
    record = {"lp_gap": 0.1, "rpd": 0.2, "proof_seconds": 3}
    assert list(cell_columns([record])) == ["LP gap", "RPD", "Proof seconds"]


def test_modes_quotas_and_tags(depot, depot_plan):
    depot["projects"][0]["tasks"][0]["modes"] = [{"name": "asphalt", "duration": 1}, {"name": "cobble", "duration": 2}]
    for project in depot["projects"][1:]:
        project["tags"] = {"Unit": "Buildings"}
    depot["quotas"] = [{"name": "sheds", "projects": ["Depot", "Kiosk"], "of": "cash", "max": 5}]
    lines = rows(shown(depot, depot_plan | {"modes": {"Road": {"pave": "asphalt"}}}))
    assert "Road 0 1 6 pave@0 (asphalt)" in lines
    assert lines.index("Buildings 1 of 2 10") + 1 == lines.index("(none) 1 of 1 6")
    assert "sheds - 5 5 cash: at its maximum" in lines
