"""A feature that nobody has declared costs speed, never the truth; and users choose among the workers."""

import json
import random
from itertools import product

import pytest

import ppssp
from ppssp.cli import main
from ppssp.formats import read_result
from ppssp.solving.coverage import MILP_HANDLES
from ppssp.solving.portfolio import NAMES
from tests import made_up


@pytest.fixture
def declared(monkeypatch):
    monkeypatch.setattr("ppssp.solving.board.check", made_up.check)
    for place in ("coverage.MILP_HANDLES", "workers.milp.Milp.handles"):
        monkeypatch.setattr(f"ppssp.solving.{place}", MILP_HANDLES | made_up.FEATURES)


def crewed(seed, **more):
    """The fast mode dominates the slow one, and all benefits are even, so that presolve has something to get wrong."""
    rng = random.Random(seed)
    modes = [{"name": "fast", "duration": 1}, {"name": "slow", "duration": 2}]
    projects = [
        {"name": name, "benefit": 2 * rng.randint(-1, 4), "uses": {"crew": 1}, "modes": modes} for name in "ABCDE"
    ]
    return made_up.Extended(
        horizon=rng.randint(3, 5), resources=[{"name": "crew", "capacity": 1}], projects=projects, **more
    )


def enumerated(problem):
    """With one crew, a choice of modes fits if its durations do."""
    values = []
    for lengths in product(range(3), repeat=len(problem.projects)):
        chosen = {each.name: each for each, length in zip(problem.projects, lengths, strict=True) if length}
        if sum(lengths) <= problem.horizon and lengths.count(1) <= (
            9 if problem.most_fast is None else problem.most_fast
        ):
            values.append(sum(each.benefit for each in chosen.values()) + made_up.synergy(problem, chosen))
    return max(values)


@pytest.mark.usefixtures("declared")
@pytest.mark.parametrize("feature", [{"synergies": [("A", "B", 13), ("B", "E", 2.5)]}, {"most_fast": 1}], ids=str)
def test_auto_gives_the_optimum_with_a_feature_that_only_the_milp_knows(seeded, feature):
    problem = crewed(seeded, **feature)
    result = ppssp.solve(problem, gap=0)
    assert (result.status, result.objective) == ("optimal", enumerated(problem))
    assert result.bound == pytest.approx(result.objective)
    assert [each.name for each in result.run.workers] == ["milp"]
    assert not result.notes


@pytest.mark.usefixtures("declared")
def test_the_search_refuses_such_a_feature_and_the_list_says_why():
    problem = crewed(0, most_fast=1)
    with pytest.raises(ppssp.InputError, match="the search does not cover the key 'most_fast'"):
        ppssp.solve(problem, method="search")
    for each in ppssp.workers(problem):
        assert each.name == "milp" or each.why.startswith("it does not take the key 'most_fast'")


@pytest.mark.parametrize("call", [ppssp.solve, ppssp.build_model])
def test_a_feature_that_not_even_the_milp_declares_is_refused(call):
    with pytest.raises(ppssp.InputError, match="the MILP does not cover the key 'most_fast'"):
        call(crewed(0, most_fast=0))


def test_a_key_that_is_not_set_changes_nothing():
    assert sum(each.applies for each in ppssp.workers(crewed(0))) > 3


def test_the_record_has_each_workers_seconds_and_gains(depot, tmp_path):
    result = ppssp.solve(ppssp.Problem(**depot), only=["greedy", "annealing", "lagrangian"], iterations=5_000)
    records = {each.name: each for each in result.run.workers}
    assert list(records) == ["greedy", "lagrangian", "annealing"]
    assert sum(each.plan_gain for each in records.values()) == result.objective == 16
    assert (records["lagrangian"].bound_gain, records["lagrangian"].plans) == (19 - result.bound, 0)
    assert 0 < sum(each.seconds for each in records.values()) <= result.seconds + 0.01
    ppssp.write(result, tmp_path / "plan.json")
    assert read_result(tmp_path / "plan.json").run == result.run


def test_without_leaves_workers_out(depot):
    result = ppssp.solve(ppssp.Problem(**depot), without="milp, annealing")
    assert (result.status, result.run.without) == ("optimal", ("milp", "annealing"))
    assert not {"milp", "annealing"} & {each.name for each in result.run.workers}


def test_a_named_worker_that_cannot_take_part_is_a_note(depot):
    result = ppssp.solve(ppssp.Problem(**depot), only=["a-star", "greedy"])
    assert result.notes[0].startswith("the worker a-star takes no part: it needs materials")


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"only": ["anealing"]}, "unknown worker 'anealing'.*annealing"),
        ({"without": "x"}, "unknown worker 'x'"),
        ({"only": 3}, "should name workers"),
        ({"only": ["benders"], "method": "search"}, "the method search has no worker 'benders'"),
        ({"without": ["milp"], "method": "exact"}, "no worker"),
    ],
)
def test_a_wrong_choice_of_workers_is_refused(depot, keywords, words):
    with pytest.raises(ppssp.InputError, match=words):
        ppssp.solve(ppssp.Problem(**depot), **keywords)


def test_the_commands(depot, tmp_path, capsys):
    (file := tmp_path / "depot.json").write_text(json.dumps(depot))
    assert main(["workers", str(file), "--json", "--without", "milp"]) == 0
    listed = json.loads(capsys.readouterr().out)["workers"]
    assert [each["name"] for each in listed] == list(NAMES)
    assert all(each.keys() == {"name", "applies", "why"} and each["why"] for each in listed)
    assert {each["name"] for each in listed if each["applies"]} >= {"annealing", "lagrangian", "precedence-tree"}
    assert not listed[NAMES.index("milp")]["applies"]
    assert main(["workers", str(file)]) == 0
    assert "Simulated annealing" in capsys.readouterr().out
    assert main(["solve", str(file), "--json", "--only", "greedy,precedence-tree"]) == 0
    assert json.loads(capsys.readouterr().out)["run"]["only"] == ["greedy", "precedence-tree"]


@pytest.mark.slow
def test_ablations_share_a_campaign(depot, tmp_path):
    problems = {"depot": ppssp.Problem(**depot)}
    ppssp.bench(problems, ["auto"], tmp_path, only=["greedy", "lagrangian"])
    rows = ppssp.bench(problems, ["auto@only=greedy+lagrangian", "auto@only=milp"], tmp_path).rows
    assert [[each["name"] for each in row.result["run"]["workers"]] for row in rows] == [
        ["greedy", "lagrangian"],
        ["milp"],
    ]


@pytest.mark.parametrize("family", ["multitask", "discounted", "perishable", "mixed"])
def test_a_count_of_moves_and_a_seed_give_one_result_on_any_number_of_threads(family):
    problem = ppssp.generate(family, seed=2, **{"tasks": 14} if family == "perishable" else {"projects": 12})
    keywords = {"iterations": 30_000, "seed": 4, "without": ["milp"]}
    first, second = (ppssp.solve(problem, threads=threads, **keywords) for threads in (1, 2))
    assert (first.plan, first.bound) == (second.plan, second.bound)


def test_a_count_of_moves_switches_off_only_the_workers_that_solve_timed_milps():
    problem = ppssp.generate("multitask", projects=12)
    timed, counted = ({each.name for each in ppssp.workers(problem, iterations=n) if each.applies} for n in (None, 9))
    assert timed - counted == {"benders", "selection-search"}
