import math

import pytest

import ppssp
from ppssp.studies.bench.analysis import Bench
from ppssp.studies.bench.known import read_known
from tests.studies.test_bench import SETTINGS, row


@pytest.fixture
def known(depot, saved):
    def read(text, problem=None, **robust):
        problems = {"p": problem or ppssp.Problem(**depot)}
        return read_known(saved(text, "values.csv"), problems, ppssp.Protection(**robust))

    return read


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("file,best,bound\nq.json,1,2\nsets/P.json,15,17.5", (15, 17.5)),
        ("file,best,bound\np.sm,112,105", (-112, -105)),
        ("file,best,bound\np.SCH,infeasible,", (None, -math.inf)),
        ("file,objective,kind\np.sm,-58,optimal", (-58, -58)),
        ("file,objective,kind\np.json,9,best known", (9, None)),
        ("File;Gamma;Best;Bound\np.sm;3;62;60\np.sm;5;68;68", (-62, -60)),
    ],
)
def test_values_become_objectives(known, text, expected):
    found = known(text, duration=3)["p"]
    assert (found.best, found.bound) == expected


def test_a_converted_benchmark_still_has_makespans(known, saved):
    assert known("file,best\np.json,4", ppssp.read(saved("1 1 1 4 1 0", "p.rcp")))["p"].best == -4


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("name,value\np,1", "line 1: the headings should be file,best,bound"),
        ("file,best,bound\np.json,nan,", "line 2, best: should be a number"),
        ("file,best,bound\np.json,1,000,1,200", "line 2: there are 5 cells"),
        ("file,best,bound\np.json,9,8", "line 2: the best value 9 is better than the bound 8"),
        ("file,best,bound\na/p.json,1,\nb/p.json,2,", "line 2 and line 3: both could be"),
        ("file,best,bound\nq.json,1,2", "no line names any of the problems"),
    ],
)
def test_bad_values_are_refused(known, text, says):
    with pytest.raises(ppssp.InputError, match=f"values.csv: {says}"):
        known(text)


@pytest.mark.parametrize(
    ("line", "run", "says"),
    [
        ("10,12", row("p", "auto", [(1, 11)], 11), None),
        ("10.1,10.1", row("p", "auto", [(1, 10.14)], 10.14), None),
        ("10,12", row("p", "auto", [(1, 13)], 14), "line 2 claims the bound 12"),
        ("10,12", row("p", "auto", [(1, 8)], 9), "claims the bound 9, but"),
        ("10,12", row("p", "auto", [], None, "infeasible"), "claims that there is no plan, but"),
        ("infeasible,", row("p", "auto", [(1, 8)], 9), "line 2 claims that there is no plan"),
    ],
)
def test_contradictions(known, line, run, says):
    found = Bench(SETTINGS, [run], known(f"file,best,bound\np.json,{line}")).contradictions
    assert [says in each for each in found] == [True] * bool(says)


def test_gaps_to_makespans_and_names_in_latex(known):
    rows = [row("p", "[a]_b\\", [(1, -110)], None), row("p", "auto", [(1, -90)], None)]
    bench = Bench(SETTINGS, rows, known("file,best,bound\np.sm,100,80"))
    assert [(each["improved"], each["gap_to_known"], each["gap_to_known_bound"]) for each in bench.against_known()] == [
        (0, 0.1, 0.375),
        (1, -0.1, 0.125),
    ]
    assert "Problem & {[}a{]}\\_b\\textbackslash{} & auto \\\\\n\\midrule\np & $-$110 & $-$90" in ppssp.latex_tables(
        bench
    )
