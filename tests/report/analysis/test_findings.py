"""What a report says of a plan is held against the checker."""

import itertools
import random
import re

import pytest

import ppssp
from ppssp.instances.dating import dated
from ppssp.report.analysis import reasons, tables
from ppssp.report.analysis.findings import Findings
from ppssp.report.supplements import Supplements
from tests.ruled import ruled_problem

PROTECTIONS = [
    {},
    {},
    {"use": 1.5, "benefit": 1},
    {"duration": 1, "use": 0.5},
    {"duration": 1, "duration_model": "shared"},
]


def findings(problem, plan):
    problem, plan = ppssp.Problem(**problem), ppssp.Plan(**plan)
    return Findings(problem, plan, ppssp.check(problem, plan))


def reasons_of(problem, plan):
    return {each.project.name: each.reason for each in findings(problem, plan).left_out}


def drawn_plans(problem, rng):
    """Valid or not, with each task's materials ordered as it starts."""
    robust, materials = rng.choice(PROTECTIONS), {each.name for each in problem.materials}
    for _ in range(40):
        chosen = [each for each in problem.projects if each.required or rng.random() < 0.4]
        starts = {p.name: {t.name: rng.randrange(problem.horizon) for t in p.tasks} for p in chosen}
        modes = {p.name: {t.name: rng.choice(t.modes).name for t in p.tasks if t.modes} for p in chosen}
        plan = ppssp.Plan(projects=starts, modes={k: v for k, v in modes.items() if v}, robust=robust)
        uses = ((starts[p.name][t.name], *use) for p in chosen for t in plan.tasks_of(p) for use in t.uses.items())
        orders = tuple(ppssp.Order(material=name, time=t, quantity=q) for t, name, q in uses if name in materials)
        yield plan.model_copy(update={"orders": orders})


def with_fit(plan, fit):
    projects = dict(plan.projects)
    for project, task, start, _ in fit.placed:
        projects[project.name] = projects.get(project.name, {}) | {task.name: start}
    changes = {"projects": projects, "modes": plan.modes | fit.modes, "orders": (*plan.orders, *fit.orders)}
    return plan.model_copy(update=changes)


def additions(problem, plan, project):
    """Every way to add a project of one task."""
    (task,) = project.tasks
    for start, mode in itertools.product(range(problem.horizon + 1), task.modes or [None]):
        modes = plan.modes | ({project.name: {task.name: mode.name}} if mode else {})
        yield plan.model_copy(update={"projects": plan.projects | {project.name: {task.name: start}}, "modes": modes})


def test_reasons_are_true(seeded):
    problem = ppssp.Problem(**ruled_problem(seeded, materials=seeded % 3 == 0))
    valid = (plan for plan in drawn_plans(problem, random.Random(seeded)) if ppssp.check(problem, plan).ok)
    for plan in itertools.islice(valid, 4):
        found = Findings(problem, plan, ppssp.check(problem, plan))
        assert len(found.left_out) + len(plan.projects) == len(problem.projects)
        for each in found.left_out:
            if each.fit:
                verdict = ppssp.check(problem, larger := with_fit(plan, each.fit))
                assert verdict.value == pytest.approx(found.verdict.value + each.fit.gain)
                assert {rule.split(" is over")[0] for rule in verdict.broken} == {k.supply for k in each.fit.lacks}
                loads = Findings(problem, larger, verdict).loads
                for name, amounts in each.fit.lacks:
                    over = {t: loads[name].used[t] + loads[name].margin[t] - loads[name].limit[t] for t in amounts}
                    assert amounts == pytest.approx(over)
            if each.kind in (reasons.NEVER, reasons.RULE, reasons.NO_ROOM) and len(each.project.tasks) == 1:
                assert not any(ppssp.check(problem, other).ok for other in additions(problem, plan, each.project))


def test_no_time_in_a_message_stays_a_number(seeded):
    labels = [f"Term {letter}" for letter in "ABCDEFGHIJKLMNOP"]
    document = ruled_problem(seeded, materials=True)
    problem = ppssp.Problem(**document, calendar={"labels": labels[: document["horizon"]]})
    broken = [
        rule for plan in drawn_plans(problem, random.Random(seeded)) for rule in ppssp.check(problem, plan).broken
    ]
    said = [*map(dated(problem), broken), *(each.reason for each in findings(problem.model_dump(), {}).left_out)]
    assert [text for text in said if re.search(r"\b((?<!is )at|times?|until|before|period) -?\d", text)] == []


def test_a_name_that_reads_like_a_time_is_kept():
    project = {"name": "Show starts at 8", "duration": 1, "release": 1}
    problem = ppssp.Problem(horizon=2, projects=[project], calendar={"start": "2027-01-01", "period": "year"})
    (rule,) = ppssp.check(problem, ppssp.Plan(projects={project["name"]: {"work": 0}})).broken
    assert dated(problem)(rule) == "Show starts at 8 starts in 2027, before its release in 2028"


@pytest.fixture
def town():
    def project(name, benefit, capex, unit, **more):
        return {
            "name": name,
            "duration": len(capex),
            "benefit": benefit,
            "uses": {"capex": capex},
            "tags": {"Unit": unit},
            **more,
        }

    return {
        "horizon": 2,
        "calendar": {"start": "2027-01-01", "period": "year"},
        "resources": [{"name": "capex", "capacity": 100}],
        "exclusive": [["Bridge", "Ferry"]],
        "projects": [
            project("Bridge", 90, [60, 30], "Roads"),
            project("School", 80, [35, 50], "Schools"),
            project("Ferry", 40, [1], "Roads"),
            project("Gym", 30, [28], "Schools"),
            project("Statue", 0, [2], "Roads"),
            project("Tunnel", 500, [150], "Roads"),
        ],
    }


TOWN_PLAN = {"projects": {"Bridge": {"work": 0}, "School": {"work": 0}}}


def test_each_kind_of_reason(town):
    assert reasons_of(town, TOWN_PLAN) == {
        "Tunnel": "No plan can have it: it needs 150 of capex, and the capacity is at most 100 while it could run.",
        "Ferry": "It cannot be chosen together with Bridge, which is funded.",
        "Gym": "Short of capex by 8 in 2028, if started in 2028.",
        "Statue": "It fits if started in 2027, but would add no value.",
    }


def test_spending_by_year_and_group(town):
    found = findings(town, TOWN_PLAN)
    table = tables.spending_table(found, found.spending[0])
    assert table.headings == ["Unit", "2027", "2028", "Total"]
    assert table.rows[:2] == [["Roads", 60, 30, 90], ["Schools", 35, 50, 85]]
    assert table.rows[2:] == [["Spent", 95, 80, 175], ["Limit", 100, 100, 200], ["Left", 5, 20, 25]]


def test_a_budget_carries_over_what_is_left(town):
    found = findings(town | {"resources": [], "budgets": [{"name": "capex", "limit": [100, 90]}]}, TOWN_PLAN)
    assert tables.spending_table(found, found.spending[0]).rows[3:] == [
        ["Available", 100, 95, 190],
        ["Left", 5, 15, 15],
    ]
    assert "Short of capex by 13 by the end of 2028, if started in 2028." in [each.reason for each in found.left_out]


def bought(town):
    result = ppssp.Result(status="feasible", plan=ppssp.Plan(**TOWN_PLAN))
    return [row[:3] for row in Supplements(ppssp.Problem(**town), result).purchases.rows]


def test_what_more_would_buy(town):
    assert ["capex", "8 in 2028", 30] in bought(town)


def test_what_fits_already_is_not_credited_to_a_supply(town):
    town["projects"][4]["benefit"] = 5
    assert "would add 5" in reasons_of(town, TOWN_PLAN)["Statue"]
    assert max(gain for *_, gain in bought(town)) == 30
