import sys
import time
from contextlib import closing

import pytest

import ppssp
from ppssp.solving.functions.function import Function
from ppssp.solving.outside.guest import Guest
from ppssp.solving.outside.tally import Tally

ROAD = {"projects": {"Road": {"pave": 0}}}


def fingerprint(source):
    exec(source, names := {})
    return Function.of(names["f"]).fingerprint


def test_a_fingerprint_follows_what_the_function_uses_and_nothing_else():
    source = "HEAT = {'a': 1}\ndef g(): return HEAT['a'] + 2\ndef f(p, t, s): return [g() for _ in p]\n"
    assert fingerprint(source) == fingerprint(f"# a comment\ndef other(): pass\n{source}")
    assert len({fingerprint(source.replace(*edit)) for edit in (("1", "1"), ("1", "3"), ("+", "-"))}) == 3


@pytest.mark.parametrize(
    ("name", "says"),
    [
        ("theirz:f", "there is no module 'theirz' .* did you mean 'theirs'"),
        ("theirs:aneal", r"theirs.py: there is no function 'aneal'; did you mean 'anneal'"),
        ("theirs:anneal", r"should take \(problem, time_limit, seed\)"),
        ("faulty:f", r"importing faulty raised ZeroDivisionError: division by zero \(faulty.py, line 2\)"),
        ("a/b:f", "should be module:function"),
    ],
)
def test_a_function_that_cannot_be_used_is_refused(name, says, depot, saved, tmp_path, monkeypatch):
    saved("def anneal(problem): pass", "theirs.py")
    saved("\n1 / 0", "faulty.py")
    monkeypatch.chdir(tmp_path)
    with pytest.raises(ppssp.InputError, match=says):
        ppssp.solve(ppssp.Problem(**depot), warm_start=name)
    sys.modules.pop("theirs", None)


def test_plans_count_until_the_limit(depot, depot_plan):
    def slow(problem, time_limit, seed):
        yield {"projects": {"Road": {"pave": 0.5}}}
        yield ROAD
        time.sleep(time_limit + 0.3)
        yield depot_plan

    tally = Tally(ppssp.Problem(**depot), ppssp.Protection())
    with closing(Guest(Function.of(slow), tally, decodes=False)) as guest:
        assert guest.wait_until_ready(60)
        assert [plan.projects for plan in guest.plans(0.5, 0)] == [ROAD["projects"]]
    assert (tally.value, tally.fault) == (6, "broken")
    assert "projects.Road.pave: should be a whole number" in tally.message


def test_a_plan_is_judged_under_our_protection_and_by_what_it_states(depot, depot_plan):
    result = ppssp.Result(status="optimal", objective=17, plan=depot_plan)
    for protection, says in (({}, "states the objective 17"), ({"use": 1}, "cash is overspent")):
        tally = Tally(ppssp.Problem(**depot), ppssp.Protection(**protection))
        assert tally.judge(result) is None
        assert says in tally.message


@pytest.mark.slow
def test_a_warm_start_that_hangs_leaves_its_plan_and_the_time_to_the_milp(depot):
    def stuck(problem, time_limit, seed):
        yield {"projects": {"Road": {"pave": 0}}}
        time.sleep(600)

    result = ppssp.solve(ppssp.Problem(**depot), warm_start=stuck, time_limit=10)
    assert (result.status, result.objective, result.run.warm_start) == ("optimal", 16, 6)
    assert result.run.warm_start_method.endswith(":stuck")
    assert "was stopped" in result.notes[0]
