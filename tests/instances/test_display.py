"""Short reprs, rich displays, data frames, NumPy's scalars, and wrong keywords."""

import inspect

import numpy as np
import pytest

import ppssp

FUNCTIONS = [name for name in ppssp.__all__ if inspect.isfunction(getattr(ppssp, name))]


@pytest.fixture
def problem(depot):
    return ppssp.Problem(**depot)


def test_reprs_and_displays_stay_short():
    problem = ppssp.generate("mixed", projects=300, features=["all"])
    result = ppssp.solve(problem, method="search", iterations=100)
    for item in (
        problem,
        result,
        result.plan,
        result.run,
        problem.projects[0],
        ppssp.stress(problem, result, scenarios=9),
    ):
        assert len(repr(item)) < 900
        assert len(str(item)) < 900
    assert "projects=<300 items>" in repr(problem)
    assert all(len(each._repr_html_()) < 3_000 for each in (problem, result, result.plan))


def test_a_display_keeps_text_as_text():
    problem = ppssp.Problem(name="<b>", horizon=1, projects=[{"name": "<script>$a$", "duration": 1, "benefit": 1}])
    for item in (problem, result := ppssp.solve(problem), result.plan):
        assert "&lt;script&gt;<span>$</span>" in item._repr_html_()


@pytest.mark.parametrize("backend", [None, "polars"])
def test_results_and_studies_as_frames(problem, backend):
    result = ppssp.solve(problem)
    loads = result.to_frame(problem, "loads", backend=backend)
    assert type(loads).__module__.startswith(backend or "pandas")
    assert list(loads["used"]) == [1, 1, 1, 1, 3, 8, 8, 8, 8]
    assert list(result.to_frame(problem, "projects", backend=backend)["selected"]) == [True, True, False]
    assert list(result.to_frame(of="orders", backend=backend).columns) == ["material", "time", "quantity"]
    assert len(result.to_frame(of="history", backend=backend)) == len(result.run.history)
    studies = [ppssp.sweep(problem, gamma_use=np.arange(2)), ppssp.stress(problem, result), ppssp.front(problem)]
    for study in (*studies, ppssp.alternatives(problem, 2), ppssp.explain(problem, result, "Kiosk")):
        assert all(len(study.to_frame(name, backend=backend)) == len(rows) for name, rows in study.tables().items())
        assert len(repr(study)) < 900
        assert "<table>" in study._repr_html_()


def test_numpys_scalars_are_numbers(tmp_path):
    modes = [{"name": np.str_("m"), "duration": np.int32(2)}]
    project = ppssp.Project(name="A", modes=modes, required=np.True_, benefit=np.float32(2), benefit_by_end=np.ones(3))
    problem = ppssp.Problem(horizon=np.int64(3), projects=[project])
    numbers = {"time_limit": np.float32(5), "seed": np.int64(1), "threads": np.uint8(1), "gamma_use": np.int64(0)}
    ppssp.write(result := ppssp.solve(problem, **numbers), tmp_path / "plan.json")
    assert (result.objective, ppssp.replan(problem, result, np.int64(1)).objective) == (3, 3)


def test_a_result_is_taken_wherever_a_plan_is(problem):
    result = ppssp.solve(problem)
    assert ppssp.check(problem, result).value == ppssp.solve(problem, start=result, time_limit=0).objective == 16
    with pytest.raises(ppssp.InputError, match="no plan to check: the result's status is 'infeasible'"):
        ppssp.check(problem, ppssp.Result(status="infeasible"))


@pytest.mark.parametrize("name", [*FUNCTIONS, "Decoder"])
def test_a_wrong_keyword_gets_our_error(name, problem, depot_plan, tmp_path):
    known = {"problem": problem, "plan": ppssp.Plan(**depot_plan), "project": "Kiosk", "now": 1, "path": "p.csv"}
    known |= {"problems": {"p": problem}, "methods": ["auto"], "out": tmp_path}
    needed = inspect.signature(function := getattr(ppssp, name)).parameters.values()
    given = [
        known.get(each.name) for each in needed if each.default is each.empty and each.kind is not each.VAR_KEYWORD
    ]
    with pytest.raises(ppssp.InputError, match=f"^{name} takes no keyword 'nonsense'|^solve takes no") as caught:
        function(*given, nonsense=1)
    assert isinstance(caught.value, TypeError)


@pytest.mark.parametrize("function", [ppssp.solve, ppssp.sweep, ppssp.alternatives, ppssp.lp_bound, ppssp.front])
def test_the_error_suggests_the_keyword(function, problem):
    with pytest.raises(ppssp.InputError, match="'timelimit'; did you mean 'time_limit'"):
        function(problem, timelimit=1)
