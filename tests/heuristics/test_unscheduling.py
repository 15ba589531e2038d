import pytest

import ppssp
from tests.locations import shared_file
from tests.solo import alone


def test_a_first_plan_waits_until_a_tight_chain_fits_between_other_work():
    """Each pour must be followed at once by its finish, and the crane is free only in some periods."""
    tasks = []
    for k in range(30):
        tasks += [
            {"name": f"pour{k}", "duration": 2, "uses": {"crew": 1}},
            {"name": f"finish{k}", "duration": 1, "uses": {"crane": 1}, "links": [{"task": f"pour{k}", "max_lag": 0}]},
        ]
    resources = [{"name": "crew", "capacity": 1}, {"name": "crane", "capacity": [int(t % 7 == 6) for t in range(220)]}]
    problem = ppssp.Problem(
        horizon=220, resources=resources, projects=[{"name": "P", "required": True, "tasks": tasks}]
    )
    assert ppssp.check(problem, alone("greedy", problem).plan).broken == ()


@pytest.mark.parametrize("name", ["psp4", "psp37", "psp70"])
def test_the_first_plan_of_200_tasks_with_time_lags(name):
    problem = ppssp.read(shared_file(f"public/field/ubo200/{name}.sch"))
    assert ppssp.check(problem, alone("greedy", problem).plan).broken == ()
