import random
import re

import pytest

import ppssp
from tests.formats.test_psplib_text import NETWORK
from tests.locations import shared_file

PATTERSON = "4 1\n2\n0 0 2 2 3\n3 2 1 4\n2 1\n 1 4\n0 0 0\n"
MPLIB = "2\n1\n1\n\n2 0\n1\n2 1 1 1:2\n1 1 0\n\n1 4\n1\n2 1 0\n"
PROGEN = """2 1 0 0
0 1 2 1 2 [0] [0]
1 1 2 2 3 [1] [3]
2 1 2 1 3 [-4] [2]
3 1 0
0 1 0 0
1 1 3 2
2 1 2 1
3 1 0 0
2
"""
MMLIB = re.sub(r"(?s)\*+\nprojects.*?\n|horizon.*?\n|PROJECT INFO.*?(?=PRECEDENCE)", "", NETWORK)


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
        ("a.rcmp", MPLIB.replace("1:2", "2:3"), "line 7: project 2 has no job 3"),
        ("a.sch", PROGEN.replace("[-4]", "-4"), "line 4: the lag from job 2 to job 1 should be a number in brackets"),
        ("a.sch", PROGEN.replace("2 1 0 0", "2 1 1 0"), "line 1: the number of non-renewable resources"),
    ],
)
def test_damage_is_named(saved, name, content, message):
    with pytest.raises(ppssp.InputError, match=message):
        ppssp.read(saved(content, name))


@pytest.mark.parametrize(("content", "horizon", "release"), [(NETWORK, 20, 3), (MMLIB, 8, 0)])
def test_modes_are_read_and_a_non_renewable_resource_is_a_budget(saved, content, horizon, release):
    problem = ppssp.read(saved(content, "a.mm"))
    assert (problem.horizon, problem.projects[0].release) == (horizon, release)
    assert problem.resources == (ppssp.Resource(name="R1", capacity=11),)
    assert problem.budgets == (ppssp.Budget(name="N1", limit=42),)
    assert problem.projects[0].tasks[1].modes == (
        ppssp.Mode(name="1", duration=2, uses={"R1": 7, "N1": 6}),
        ppssp.Mode(name="2", duration=5, uses={"R1": 4, "N1": 1}),
    )


def test_progen_max_arcs_are_lags_from_start_to_start(saved):
    problem = ppssp.read(saved(PROGEN, "a.sch"))
    task = problem.projects[0].tasks[1]
    assert (task.duration, task.uses, problem.resources[0].capacity) == (3, {"R1": 2}, 2)
    assert task.links == (ppssp.Link(task="0", kind="SS"), ppssp.Link(task="2", kind="SS", lag=-4))


def test_mplib_links_projects(saved):
    problem = ppssp.read(saved(MPLIB.replace("1:2", "2:1"), "a.rcmp"))
    assert problem.projects[1].tasks[0].links == (ppssp.Link(project="P1", task="1"),)


@pytest.mark.parametrize(
    ("name", "content"),
    [("a.mm", NETWORK), ("b.mm", MMLIB), ("a.sch", PROGEN), ("a.rcmp", MPLIB.replace("1:2", "2:1"))],
    ids=["psplib", "mmlib", "progen", "mplib"],
)
def test_a_mutated_file_gives_a_problem_or_an_error_that_names_it(saved, name, content):
    junk = ["", "0", "1", "2", "3", "-1", "9" * 14, "9" * 40, "x", "1.5", "[", "[]", "[-9]", "1:", "2:9", "\n", "٣"]
    outcomes = set()
    for seed in range(150):
        rng, words = random.Random(seed), re.split(r"(\s+)", content)
        for _ in range(rng.randint(1, 2)):
            words[rng.randrange(len(words))] = rng.choice([*junk, rng.choice(words)])
        try:
            outcomes.add(type(ppssp.read(saved("".join(words[: None if seed % 9 else seed // 3]), name))))
        except ppssp.InputError as error:
            outcomes.add(error.file.endswith(name))
    assert outcomes == {ppssp.Problem, True}
