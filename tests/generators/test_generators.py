import hashlib
from itertools import accumulate
from statistics import mean

import pytest

import ppssp
from ppssp.generators import FAMILIES, generate
from ppssp.instances.errors import InputError
from ppssp.instances.feature_keys import features
from ppssp.instances.features import Feature
from ppssp.instances.papers import require_scope
from ppssp.instances.plan import Plan, Protection
from tests.formats.test_psplib_text import NETWORK
from tests.locations import shared_file

PAPERS = {name: family.paper for name, family in FAMILIES.items() if family.paper}


def earliest_ends(project):
    ends = {}
    for task in project.tasks:
        ends[task.name] = task.duration + max((ends[name] for name in task.after), default=0)
    return ends


def statistics(problem):
    tasks = [task for project in problem.projects for task in project.tasks]
    capacities = [each.capacity for each in problem.resources]
    return {
        "tasks": len(tasks),
        "duration": mean(task.duration for task in tasks),
        "links": mean(len(task.after) for task in tasks),
        "use": mean(amount for task in tasks for amount in task.uses.values()),
        "benefit": mean(mean(project.benefit_by_start or [project.benefit]) for project in problem.projects),
        "capacity": sum(mean(each) if isinstance(each, tuple) else each for each in capacities),
        "groups": len(problem.exclusive) + len(problem.together),
    }


@pytest.mark.parametrize(("family", "paper"), PAPERS.items())
@pytest.mark.parametrize("seed", range(3))
def test_a_family_lies_within_its_papers_scope(family, paper, seed):
    problem = generate(paper, seed=seed)
    require_scope(paper, paper, problem, Protection())
    assert problem == generate(family, seed=seed)
    assert problem.projects != generate(family, seed=seed + 1).projects


def test_a_seed_keeps_its_problem():
    problems = [generate(family, seed=1) for family in FAMILIES] + [generate("emami", task_benefits=True)]
    text = "".join(problem.model_dump_json(exclude_defaults=True) for problem in problems)
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == "05b394de712b30bf"


@pytest.mark.parametrize(
    ("family", "sizes"),
    [
        ("interdependent", {"projects": 200, "resources": 4, "horizon": 60}),
        ("multitask", {"projects": 100, "resources": 4, "horizon": 200}),
        ("discounted", {"projects": 40, "resources": 5, "horizon": 150}),
        ("perishable", {"tasks": 30, "materials": 8, "horizon": 61}),
        ("uncertain", {"projects": 20, "resources": 2, "horizon": 40}),
        ("mixed", {"projects": 30, "resources": 2, "horizon": 36}),
    ],
)
def test_resembles_the_reference_problem_of_its_name(family, sizes):
    twins = [generate(family, seed=seed, **sizes) for seed in range(1, 6)]
    reference = statistics(ppssp.read(shared_file(f"suite/{twins[0].name}.json")))
    measured = [statistics(twin) for twin in twins]
    assert {key: mean(each[key] for each in measured) for key in reference} == pytest.approx(reference, rel=0.25)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_smallest_sizes_work(family):
    ones = {
        option: 1 for option in FAMILIES[family].options if option in ("projects", "tasks", "resources", "materials")
    }
    assert generate(family, horizon=1, **ones).name == f"{family}-1x1-T1-s0"


def test_task_benefits_replace_the_projects():
    problem, plain = generate("uncertain", task_benefits=True), generate("uncertain")
    require_scope("emami", "emami", problem, Protection(duration=1, duration_model="shared"))
    for project, original in zip(problem.projects, plain.projects, strict=True):
        assert project.benefit == project.benefit_deviation == 0
        last = sum(task.benefit_by_end[-1] for task in project.tasks)
        assert last == pytest.approx(original.benefit * plain.discount(plain.horizon), abs=0.05)


@pytest.mark.parametrize("seed", range(10))
def test_required_projects_fit_short_horizons(seed):
    assert max(earliest_ends(generate("perishable", seed=seed, tasks=30, horizon=16).projects[0]).values()) <= 16
    problem = generate("mixed", seed=seed, projects=2, horizon=6)
    starts, time = {}, 0
    for task in problem.projects[0].tasks:
        starts[task.name], time = time, time + task.duration
    orders = [
        {"material": name, "time": starts[task.name], "quantity": amount}
        for task in problem.projects[0].tasks
        for name, amount in task.uses.items()
        if name.startswith("m")
    ]
    assert ppssp.check(problem, Plan(projects={"P1": starts}, orders=orders)).ok


IMPLIED = {Feature.LISTED_USES, Feature.TASK_RELEASE}
ADDED = {
    "milestones": Feature.MILESTONES,
    "profiles": Feature.PROFILES,
    "modes": Feature.MODES,
    "deadlines": Feature.DEADLINE,
    "after": Feature.PROJECT_AFTER,
    "links": Feature.LINKS,
    "windows": Feature.TASK_DEADLINE,
    "spans": Feature.MAX_SPAN,
    "quotas": Feature.QUOTAS,
}


@pytest.mark.parametrize("name", ADDED)
def test_a_feature_is_added_to_the_seeds_own_problem(name):
    plain, richer = generate("mixed", seed=3), generate("mixed", seed=3, features=[name])
    assert features(richer, Protection()).keys() - features(plain, Protection()).keys() - IMPLIED == {ADDED[name]}
    assert [each.benefit for each in richer.projects] == [each.benefit for each in plain.projects]


def test_with_every_feature_the_required_project_still_runs_serially(seeded):
    problem = generate("mixed", seed=seeded, projects=1 + seeded % 5, horizon=6 + seeded % 20, features="all")
    tasks = problem.projects[0].tasks
    starts = dict(zip((task.name for task in tasks), accumulate([0, *(task.duration for task in tasks)]), strict=False))
    uses = [(starts[task.name], *use) for task in tasks for use in task.uses.items()]
    orders = [{"material": name, "time": time, "quantity": amount} for time, name, amount in uses if name[0] == "m"]
    modes = {task.name: "normal" for task in tasks if task.modes}
    assert ppssp.check(problem, Plan(projects={"P1": starts}, orders=orders, modes={"P1": modes})).broken == ()
    assert problem.projects[0].tags == {"district": "north"}


def test_a_network_gives_precedences_and_one_mode_each(tmp_path):
    path = tmp_path / "small.mm"
    path.write_text(NETWORK)
    problems = [generate("perishable", seed=seed, network=path) for seed in range(10)]
    drawn = {tuple((task.duration, task.after) for task in each.projects[0].tasks) for each in problems}
    assert drawn == {((first, ()), (3, ("t1",))) for first in (2, 5)}
    assert generate("perishable", network=path, horizon=30).name == "perishable-2x8-T30-s0"
    with pytest.raises(InputError, match=r"small\.mm: a horizon of 4 is too short"):
        generate("perishable", network=path, horizon=4)


def test_published_networks_get_a_feasible_horizon():
    for path in shared_file("public/networks").glob("*.mm"):
        problem = generate("shadrokh", network=path)
        require_scope("shadrokh", "shadrokh", problem, Protection())
        assert len(problem.projects[0].tasks) == int(path.name[1:3])
        assert max(earliest_ends(problem.projects[0]).values()) <= problem.horizon


@pytest.mark.parametrize(
    ("family", "options", "cause"),
    [
        ("multitsk", {}, "did you mean 'multitask'"),
        ("kumar", {"tasks": 3}, "tasks does not apply to the interdependent family"),
        ("perishable", {"projects": 3}, "projects does not apply"),
        ("mixed", {"network": "a.mm"}, "network does not apply"),
        ("mixed", {"task_benefits": True}, "task_benefits does not apply"),
        ("perishable", {"network": "a.mm", "tasks": 3}, "not both"),
        ("perishable", {"horizon": 1}, "too short"),
        ("kumar", {"features": "modes"}, "features does not apply"),
        ("mixed", {"features": "modes,link"}, "did you mean 'links'"),
        ("mixed", {"projects": 0}, "1 or more"),
        ("mixed", {"projects": 2.5}, "whole number"),
        ("mixed", {"seed": -1}, "0 or more"),
        ("mixed", {"projects": 10**400}, "too many projects"),
        ("mixed", {"horizon": 20_001}, "periods: the limit"),
        ("discounted", {"projects": 1000, "resources": 1000}, "tasks: the limit"),
        ("multitask", {"projects": 10_000, "resources": 1000}, "periods of use"),
        ("kumar", {"projects": 50_000, "resources": 1}, "table entries"),
    ],
)
def test_refuses(family, options, cause):
    with pytest.raises(InputError, match=cause):
        generate(family, **options)
