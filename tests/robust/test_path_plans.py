"""Plans under the `path` model: the checker, the refusals, files, reports and studies."""

import json
import math
import random
from itertools import combinations

import numpy as np
import pytest

import ppssp
from ppssp.cli import main
from ppssp.instances.path.antichains import heaviest_unordered
from ppssp.instances.path.order import TaskOrder, in_step
from ppssp.robust.futures import Draws
from ppssp.robust.scripting import Scripter
from ppssp.robust.simulation import Tally, simulate
from tests.orders import best_over_orders, tiny_ordered
from tests.tiny import solve_keywords

PATH = {"duration_model": "path", "gamma_duration": 1}


@pytest.fixture
def yard():
    """One crew. With one overrun the best order is A, B: they end by 3 and 6, and are worth 7 + 4."""
    falling = list(range(9, 1, -1))
    return {
        "horizon": 8,
        "resources": [{"name": "crew", "capacity": 1}],
        "projects": [
            {"name": "A", "duration": 1, "duration_deviation": 2, "uses": {"crew": 1}, "benefit_by_end": falling},
            {"name": "B", "duration": 3, "duration_deviation": 1, "uses": {"crew": 1}, "benefit_by_end": falling},
        ],
    }


@pytest.fixture
def yard_plan():
    return {
        "projects": {"A": {"work": 0}, "B": {"work": 1}},
        "sequence": [[["A", "work"], ["B", "work"]]],
        "robust": {"duration": 1, "duration_model": "path"},
    }


def test_each_project_is_valued_at_its_own_worst_end(yard, yard_plan):
    result = ppssp.solve(problem := ppssp.Problem(**yard), **PATH)
    assert (result.status, result.objective, result.plan) == ("optimal", 11, ppssp.Plan(**yard_plan))
    ends = [(each["end"], each["worst_end"], each["value"]) for each in result.records(problem, "projects")]
    assert ends == [(1, 3, 7), (4, 6, 4)]


@pytest.mark.parametrize(
    ("change", "says"),
    [
        ({"sequence": [], "projects": {"A": {"work": 0}, "B": {"work": 0}}}, "leaves unordered meet: 2 against 1"),
        ({"projects": {"A": {"work": 0}, "B": {"work": 2}}}, "its order starts it at 1"),
        ({"sequence": [[["A", "work"], ["A", "work"]]]}, "has a cycle"),
        ({"projects": {"A": {"work": 0}}}, "names B/work, which is not a selected task"),
        ({"robust": {"duration": 2, "duration_model": "path"}}, "B can end as late as 7, after its deadline at 6"),
    ],
)
def test_the_checker_names_the_broken_rule(yard, yard_plan, change, says):
    yard["projects"][1]["deadline"] = 6
    (broken,) = ppssp.check(ppssp.Problem(**yard), ppssp.Plan(**yard_plan | change)).broken
    assert says in broken


def test_the_checkers_agree_on_random_orders(seeded, outside_checker):
    document, robust = tiny_ordered(seeded, choices=False)
    problem, rng = ppssp.Problem(**document), random.Random(seeded)
    bare = ppssp.Plan(projects={p.name: {task.name: 0 for task in p.tasks} for p in problem.projects}, robust=robust)
    order = TaskOrder(problem, bare)
    for _ in range(10):
        pairs = [pair for pair in combinations([order.keys[k] for k in order.sorted], 2) if rng.random() < 0.5]
        plan = in_step(problem, bare.model_copy(update={"sequence": pairs}))
        verdict, (value, broken) = ppssp.check(problem, plan), outside_checker(document, plan.model_dump(mode="json"))
        assert verdict.ok == (not broken)
        assert verdict.value in (None, value)


def test_the_heaviest_unordered_set_is_that_of_enumeration(seeded):
    rng, ancestors = random.Random(seeded), []
    before = [[other for other in range(k) if rng.random() < 0.25] for k in range(11)]
    for each in before:
        ancestors.append(set(each).union(*(ancestors[other] for other in each)))
    weights = {k: rng.choice([1.0, 2.0, rng.uniform(0, 4)]) for k in range(11) if rng.random() < 0.8}
    groups = [list(group) for size in range(12) for group in combinations(weights, size)]
    unordered = [group for group in groups if all(ancestors[k].isdisjoint(group) for k in group)]
    assert (found := heaviest_unordered(before, weights)) in unordered
    assert math.fsum(map(weights.get, found)) == max(math.fsum(map(weights.get, group)) for group in unordered)


@pytest.mark.parametrize(
    ("top", "project", "keywords", "says"),
    [
        ({"materials": [{"name": "resin"}]}, {}, {}, "materials"),
        ({"resources": [{"name": "crew", "capacity": [1] * 7 + [2]}]}, {}, {}, "capacity that varies"),
        ({"budgets": [{"name": "cash", "limit": [1] * 8}]}, {}, {}, "arrives by period"),
        ({"budgets": [{"name": "cash", "limit": 1, "until": 3}]}, {}, {}, "until"),
        ({}, {"uses": {"crew": [1, 0, 1]}}, {}, "uses that vary"),
        ({}, {"links": [{"project": "A"}]}, {}, "links"),
        ({}, {"max_span": 5}, {}, "max_span"),
        ({}, {"benefit_by_start": [1] * 8}, {}, "benefit_by_start"),
        ({}, {"benefit_by_end": list(range(8))}, {}, "rises with the end"),
        ({"discount_rate": 0.1}, {"benefit": -90}, {}, "rises with the end"),
        ({}, {}, {"gamma_use": 1}, "gamma for use"),
        ({}, {}, {"gamma_duration": 1.5}, "not a whole number"),
    ],
)
def test_what_is_beyond_the_model_is_refused_by_name(yard, top, project, keywords, says):
    yard["projects"][1] |= project
    problem, keywords = ppssp.Problem(**yard | top), PATH | keywords
    plan = ppssp.Plan(robust={key.removeprefix("gamma_"): value for key, value in keywords.items()})
    for call in (
        lambda: ppssp.solve(problem, **keywords),
        lambda: ppssp.solve(problem, method="search", **keywords),
        lambda: ppssp.build_model(problem, **keywords),
        lambda: ppssp.check(problem, plan),
    ):
        with pytest.raises(ppssp.InputError, match=f"the path duration model does not cover .*{says}"):
            call()


def test_too_many_ends_to_keep_are_refused():
    problem = ppssp.Problem(horizon=1, projects=[{"name": f"P{k}", "duration": 1} for k in range(4000)])
    with pytest.raises(ppssp.InputError, match="tasks times overruns"):
        ppssp.check(problem, ppssp.Plan(robust={"duration": 4000, "duration_model": "path"}))


def test_what_makes_timetables_refuses_the_model(yard, yard_plan):
    problem = ppssp.Problem(**yard)
    for call in (
        lambda: ppssp.replan(problem, ppssp.Plan(**yard_plan), now=1),
        lambda: ppssp.solve(problem, method="kumar-ga", **PATH),
        lambda: ppssp.solve(problem, formulation="emami", **PATH),
        lambda: ppssp.Decoder(problem, **PATH),
    ):
        with pytest.raises(ppssp.InputError, match=r"does not cover .*the path duration model"):
            call()


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
@pytest.mark.parametrize(("name", "gamma"), [("A", 1), ("=a/b; [c]", 0), ("=1", 2)])
def test_a_plan_reads_back_whole(yard, tmp_path, suffix, name, gamma):
    yard["projects"][0]["name"] = name
    result = ppssp.solve(problem := ppssp.Problem(**yard), duration_model="path", gamma_duration=gamma)
    ppssp.write(result, tmp_path / f"plan.{suffix}", problem)
    assert result.plan.sequence
    assert ppssp.read_plan(tmp_path / f"plan.{suffix}") == result.plan


def test_the_reports_show_the_worst_ends_and_their_causes(yard, saved, tmp_path, capsys):
    flags = ["--duration-model", "path", "--gamma-duration", "2", "--report", str(tmp_path / "plan.html")]
    assert main(["solve", str(saved(yard)), *flags, "--out", str(tmp_path / "plan.json")]) == 0
    for text in (capsys.readouterr().out, (tmp_path / "plan.html").read_text(encoding="utf-8")):
        assert "Worst end" in text
        assert "A/work +2, B/work +1" in text
    assert main(["check", str(saved(yard)), str(tmp_path / "plan.json"), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["value"] == 10


def test_no_run_with_at_most_gamma_overruns_misses_a_promised_end(seeded):
    for seed in range(20 * seeded, 20 * seeded + 20):  # some problems have no plan, or only the empty one
        document, robust = tiny_ordered(seed)
        plan = ppssp.solve(problem := ppssp.Problem(**document), threads=1, **solve_keywords(robust)).plan
        if plan and plan.projects:
            break
    assert plan.projects
    order = TaskOrder(problem, plan)
    promised = dict(zip(order.keys, order.ends[:, -1].tolist(), strict=True))
    for project in document["projects"]:
        for task in project["tasks"]:
            task["deadline"] = promised.get((project["name"], task["name"]))
    scripter = Scripter(late := ppssp.Problem(**document), plan, futures := Draws(late, "uniform", 0, None))
    columns = [k for key, k in futures.columns.items() if key in promised]
    runs = [each for size in range(robust["duration"] + 1) for each in combinations(columns, size)]
    draws = np.array([[k in each for k in range(len(futures.columns))] for each in runs], np.float64)
    script, shape = scripter.script(whole_periods=True), (len(runs), len(plan.projects))
    excesses, overruns = np.zeros((len(runs), len(script.heads))), np.zeros((len(script.heads), 2))
    tally = Tally(np.zeros(len(runs)), np.zeros(shape), *np.zeros((2, *shape), np.bool_), excesses, overruns)
    simulate(script, tally, draws, np.ascontiguousarray(script.nodes["limit"])[None], np.ones(len(runs)))
    assert not tally.late.any()
    assert not excesses.any()


def test_stress_follows_the_order_and_not_the_dates(yard, yard_plan):
    values = ppssp.stress(ppssp.Problem(**yard), ppssp.Plan(**yard_plan), distribution="two-point", scenarios=99).values
    assert set(values) == {9 + 8, 9 + 6, 7 + 5, 7 + 3}  # A takes 0 or 3 periods, and B 2 or 4


def test_a_sweep_has_the_optimum_at_each_level(seeded):
    document, robust = tiny_ordered(seeded)
    keywords = solve_keywords(robust) | {"gamma_duration": [0, 1, 2]}
    found = [level.result.objective for level in ppssp.sweep(ppssp.Problem(**document), threads=1, **keywords).levels]
    best = [best_over_orders(document, robust | {"duration": gamma}) for gamma in range(3)]
    assert found == [None if each == -math.inf else pytest.approx(each, rel=2e-6) for each in best]


def test_the_front_and_the_alternatives_count_worst_ends(yard):
    problem = ppssp.Problem(**yard)
    assert [(point.end, point.value) for point in ppssp.front(problem, **PATH).points] == [(0, 0), (3, 7), (6, 11)]
    assert [each.objective for each in ppssp.alternatives(problem, count=3, **PATH).results] == [11, 7, 6]


def test_a_conflict_names_the_protection(yard):
    yard["projects"] = [each | {"required": True, "deadline": 5} for each in yard["projects"]]
    result = ppssp.solve(ppssp.Problem(**yard, budgets=[{"name": "cash", "limit": 1}]), **PATH)
    assert {each.kind for each in result.conflict} == {"required", "deadline", "resource", "protection"}
