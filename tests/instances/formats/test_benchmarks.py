import pytest

import ppssp
from tests.locations import shared_file

PATTERSON = "4 1\n2\n0 0 2 2 3\n3 2 1 4\n2 1\n 1 4\n0 0 0\n"
MPLIB = "2\n1\n1\n\n2 0\n1\n2 1 1 1:2\n1 1 0\n\n1 4\n1\n2 1 0\n"


@pytest.mark.parametrize(("name", "content", "makespan"), [("a.rcp", PATTERSON, 5), ("a.rcmp", MPLIB, 6)])
def test_objective_is_minus_the_makespan(saved, name, content, makespan):
    assert ppssp.solve(ppssp.read(saved(content.encode("utf-8-sig"), name)), method="exact").objective == -makespan


@pytest.mark.parametrize(
    ("name", "makespan"), [("j301_1.sm", 43), ("j3017_1.sm", 64), ("pat1.rcp", 19), ("pat10.rcp", 14)]
)
def test_published_makespans(name, makespan):
    result = ppssp.solve(ppssp.read(shared_file(f"public/psplib/{name}")))
    assert (result.status, result.objective) == ("optimal", -makespan)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.rcp", PATTERSON.replace("3 2 1 4", "3 2 1 9"), "line 4: a successor of job 2 should lie from 1 to 4"),
        ("a.rcp", PATTERSON.replace("3 2 1 4", "3 x 1 4"), "line 4: a use of job 2 should be a whole number"),
        ("a.rcp", PATTERSON[:-3], "ends before job 4's number of successors"),
        ("a.rcp", PATTERSON + "1", "line 8: the file goes on"),
        ("a.rcp", PATTERSON.replace("0 0 0", "0 0 1 1"), "form a cycle"),
        ("a.rcmp", MPLIB.replace("1:2", "2:1"), "different projects, which is unsupported"),
    ],
)
def test_damage_is_named(saved, name, content, message):
    with pytest.raises(ppssp.InputError, match=message):
        ppssp.read(saved(content, name))


def test_multi_mode_file_says_what_is_unsupported():
    with pytest.raises(ppssp.InputError, match="job 2 has 3 modes, and a choice of modes is unsupported"):
        ppssp.read(shared_file("public/networks/j1010_1.mm"))
