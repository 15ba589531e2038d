"""The papers' formulations and `tight`, on both solvers, must prove one optimum."""

from functools import cache

import pytest

import ppssp
from tests.locations import shared_file, solvers
from tests.patience import with_enough_time

SIZES = {
    "kumar": {"projects": 7, "resources": 2, "horizon": 10},
    "naderi": {"projects": 3, "resources": 1, "horizon": 45, "tasks": 2},
    "martinez": {"projects": 4, "resources": 2, "horizon": 20},
    "shadrokh": {"tasks": 4, "materials": 1},
    "emami": {"projects": 3, "resources": 1, "horizon": 12, "tasks": 2},
}
ALGORITHMS = ("kumar-ga", "kumar-ts", "naderi-ica", "naderi-sa", "naderi-ga", "shadrokh-ga", "martinez-nsga2")
papers = pytest.mark.parametrize("paper", SIZES)


@cache
def small(paper, seed=1):
    return ppssp.generate(paper, seed=seed, **SIZES[paper])


@cache
def optimum(paper, seed=1):
    return ppssp.solve(small(paper, seed), method="exact")


@pytest.mark.slow
@papers
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_all_formulations_and_solvers_prove_one_optimum(paper, seed):
    assert optimum(paper, seed).status == "optimal"
    for formulation, solver in [(paper, "highs"), (paper, "cbc"), (paper, "scip"), (paper, "gurobi"), ("tight", "cbc")]:
        result = ppssp.solve(small(paper, seed), method="exact", formulation=formulation, solver=solver)
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum(paper, seed).objective))
        assert not any("dropped" in note or "refutes" in note or "early" in note for note in result.notes)


@papers
def test_tight_has_the_better_lp_bound_on_both_solvers(paper):
    problem = small(paper)
    tight, published = ppssp.lp_bound(problem), ppssp.lp_bound(problem, paper)
    assert optimum(paper).objective - 1e-6 <= tight <= published + 1e-6
    assert ppssp.lp_bound(problem, paper, solver="cbc") == pytest.approx(published)


@papers
def test_each_formulation_takes_a_warm_start(paper):
    problem = ppssp.generate(paper, seed=1, **SIZES[paper] | ({} if paper == "shadrokh" else {"projects": 8}))
    start = ppssp.solve(problem, method="search", threads=1, iterations=300)
    keywords = {"method": "exact", "formulation": paper, "start": start.plan, "gap": 1e-9}
    result = with_enough_time(
        lambda seconds: ppssp.solve(problem, time_limit=seconds, **keywords),
        1.5,
        enough=lambda result: result.run.warm_start_accepted is not None,
    )
    assert (result.run.warm_start, result.run.warm_start_accepted) == (pytest.approx(start.objective), True)


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("solver", solvers("highs", "cbc", "scip"))
def test_an_algorithm_supplies_the_start_of_its_papers_formulation(algorithm, solver):
    paper = algorithm.partition("-")[0]
    keywords = {"iterations": 400 if paper == "shadrokh" else 3, "seed": 1}
    alone = ppssp.solve(small(paper), method=algorithm, **keywords)
    result = ppssp.solve(
        small(paper), method="exact", warm_start=algorithm, formulation=paper, solver=solver, **keywords
    )
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum(paper).objective))
    assert alone.status == "optimal" or result.run.warm_start == pytest.approx(alone.objective)


@pytest.mark.parametrize("keywords", [{"formulation": paper} for paper in SIZES] + [{"method": a} for a in ALGORITHMS])
def test_a_feature_outside_the_scope_is_named(depot, keywords):
    with pytest.raises(ppssp.InputError, match=r"does not cover .*budgets \(as in 'cash'\)"):
        ppssp.solve(ppssp.Problem(**depot), **keywords)


@pytest.mark.parametrize("keywords", [{"formulation": paper} for paper in SIZES] + [{"method": a} for a in ALGORITHMS])
@pytest.mark.parametrize(
    ("part", "rule", "named"),
    [
        ("task", {"modes": [{"name": "only", "duration": 1}]}, "task modes"),
        ("task", {"links": [{"kind": "SF"}]}, "links between tasks"),
        ("task", {"release": 1}, "a task's own release"),
        ("task", {"deadline": 9}, "a task's own deadline or fixed start"),
        ("project", {"max_span": 9}, "max_span"),
        ("problem", {"quotas": [{"name": "none", "projects": [], "max": 1}]}, "quotas"),
    ],
)
def test_each_rule_alone_is_refused_by_name(keywords, part, rule, named):
    problem = small(next(iter(keywords.values())).partition("-")[0]).model_dump()
    task = (project := problem["projects"][0])["tasks"][0]
    rule = {"links": [rule["links"][0] | {"task": task["name"]}]} if "links" in rule else rule
    {"problem": problem, "project": project, "task": task}[part].update(rule)
    with pytest.raises(ppssp.InputError, match=f"does not cover {named}[^;]*$"):
        ppssp.solve(ppssp.Problem(**problem), **keywords)


def test_martinez_refuses_what_is_no_flow_shop():
    problem = ppssp.generate("naderi", **SIZES["naderi"])
    with pytest.raises(ppssp.InputError, match="a capacity other than 1"):
        ppssp.build_model(problem, "martinez")


def test_emami_says_that_it_adds_resource_rows():
    assert "no resource rows" in ppssp.solve(small("emami"), method="exact", formulation="emami").notes[0]


@pytest.mark.parametrize("solver", solvers("highs", "cbc", "scip"))
@pytest.mark.parametrize("formulation", ["tight", "shadrokh"])
def test_infeasibility_is_proven_by_each_solver(solver, formulation):
    project = {"name": "P", "required": True, "tasks": [{"name": "a", "duration": 2}]}
    project["tasks"].append({"name": "end", "duration": 0, "after": ["a"], "uses": {"resin": 1}})
    problem = ppssp.Problem(horizon=2, materials=[{"name": "resin", "shelf_life": 1}], projects=[project])
    assert ppssp.solve(problem, method="exact", formulation=formulation, solver=solver).status == "infeasible"


@pytest.mark.slow
def test_cbc_out_of_time_claims_neither_a_proof_nor_a_false_bound():
    problem = ppssp.read(shared_file("suite/discounted-10x5-T60-s1.json"))
    result = ppssp.solve(problem, method="exact", solver="cbc", time_limit=2)
    assert result.status in ("feasible", "unknown")
    assert result.bound >= 928.87
