import json
import re
import shlex
import sys

import pytest

import ppssp
from ppssp.cli import main
from ppssp.studies.bench.entrants import entrants
from ppssp.studies.bench.programs import Program, _watch
from ppssp.studies.bench.runs import method_keywords
from tests.locations import ROOT
from tests.studies.test_bench import running, wait_until

FOUR = """
import time
import neighbour

def right(problem, time_limit, seed):
    return neighbour.PLAN
def broken(problem, time_limit, seed):
    return {"projects": {"Road": {"pave": 0}, "Kiosk": {"fit": 0}}}
def raises(problem, time_limit, seed):
    raise KeyError("oops")
def hangs(problem, time_limit, seed):
    time.sleep(600)
"""


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield tmp_path
    for name in ("four", "neighbour", "mine"):
        sys.modules.pop(name, None)


@pytest.mark.slow
def test_four_functions_make_four_truthful_rows_on_a_worker_that_lacks_their_files(depot, depot_plan, saved, here):
    saved(FOUR, "four.py")
    saved(f"PLAN = {depot_plan}", "neighbour.py")
    contact, loopback = (
        here / "contact",
        ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
    )
    with running("distributed.cli.dask_scheduler", *loopback, "--port", 0, "--scheduler-file", contact, cwd=here):
        wait_until(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        with running("distributed.cli.dask_worker", address, *loopback, "--no-nanny", cwd=here / "far"):
            methods = ["four:right", "four:broken", "four:raises", "four:hangs"]
            bench = ppssp.bench({"p": ppssp.Problem(**depot)}, methods, "out", time_limit=2, scheduler=address)
    assert [(row.status, row.objective, row.message) for row in bench.rows] == [
        ("feasible", 16, ""),
        ("broken", None, "a plan is broken: crew is over capacity at time 0: 2 against 1"),
        ("crashed", None, "raised KeyError: 'oops' (four.py, line 10)"),
        ("hung", None, "was still running past its 2 s, and was stopped"),
    ]


@pytest.mark.slow
def test_a_lambda_and_a_program(depot, depot_plan, saved, here):
    saved(f"import sys; open(sys.argv[1], 'w').write({json.dumps(depot_plan)!r}); sys.exit('out of luck')", "s.py")
    programs = {"theirs": [sys.executable, "s.py", "{plan}"]}
    bench = ppssp.bench({"p": ppssp.Problem(**depot)}, [lambda *_: depot_plan], "out", programs=programs)
    assert [(row.method, row.status, row.objective, row.message) for row in bench.rows] == [
        ("lambda", "feasible", 16, ""),
        ("theirs", "crashed", 16, "ended with exit status 1: out of luck"),
    ]


def test_a_program_whose_last_file_is_no_plan(depot, tmp_path):
    words = [sys.executable, "-c", "import sys; open(sys.argv[1], 'w').write('[' + sys.argv[2])", "{plan}", "{seed}"]
    (fault,) = _watch(words, {"plan": str(tmp_path / "plan.json")}, ppssp.Problem(**depot), 1, 0)
    assert str(fault).startswith("the plan file: line 1")


@pytest.mark.parametrize(
    ("command", "says"),
    [
        ("python {problem}", "needs {plan}"),
        ("x {plan} {sead}", "did you mean 'seed'"),
        ("./absent {plan}", "not found"),
    ],
)
def test_a_command_that_cannot_work_is_refused(command, says):
    with pytest.raises(ppssp.InputError, match=says):
        Program.of("theirs", command, here=True)


def test_our_names_keep_their_meaning():
    def search(problem, time_limit, seed):
        pass

    assert method_keywords("exact:kumar") == {"method": "exact", "formulation": "kumar"}
    assert method_keywords("m:f:kumar") == {"method": "m:f", "formulation": "kumar", "warm_start": "m:f"}
    found = entrants(["search", search, lambda *_: None, lambda *_: None], {}, {}, travel=False)
    assert list(found) == ["search", "search-2", "lambda", "lambda-2"]
    with pytest.raises(ppssp.InputError, match="another method has this name"):
        entrants({"auto": search}, {}, {}, travel=False)


def test_finished_plans_are_checked_read_again_and_held_against_known_values(depot, depot_plan, saved, here, capfd):
    (here / "set").mkdir()
    (here / "plans").mkdir()
    for name in "abc":
        saved(depot, f"set/{name}.json")
    saved({"projects": {"Road": {"pave": 0}}}, "plans/a.json")
    saved({"projects": {"Road": {"pave": 9}}}, "plans/b.json")
    saved("file,best,bound\na.json,12,15\nb.json,16,\nc.json,,\n", "set/known.csv")
    command = ["bench", "set", "--plans", "R&D_1=plans", "--known", "set/known.csv", "--seeds", "2", "--out", "out"]
    assert main(command) == 0
    assert "b, R&D_1, seed 0: broken: a plan is broken: Road ends at 10" in capfd.readouterr().out
    runs = json.loads((here / "out/results.json").read_text())["runs"]
    assert [(each["status"], each["gap_to_known"], each["gap_to_known_bound"]) for each in runs] == [
        ("feasible", 0.5, 0.6),
        ("broken", 1, None),
        ("unknown", None, None),
    ]
    assert r"R\&D\_1 & 2 & 0 & 0 & 75.00\% & 60.00\% \\" in (here / "out/results.tex").read_text()
    saved(depot_plan, "plans/a.json")
    assert main(command) == 1
    assert "worth 16, but set/known.csv, line 2 claims the bound 15" in capfd.readouterr().err


@pytest.mark.slow
def test_the_tutorial(here, capfd):
    blocks = dict(re.findall(r"```(\w+)\n(.*?)```", (ROOT / "docs/tutorial.md").read_text("utf-8"), re.DOTALL))
    (here / "mine.py").write_text(blocks["python"])
    for line in blocks["sh"].splitlines():
        assert main(shlex.split(line)[1:]) == 0
    assert " ".join(blocks["text"].split()) in " ".join(capfd.readouterr().out.split())
