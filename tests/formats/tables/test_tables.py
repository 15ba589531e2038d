import io
import json
import shutil
import subprocess
import warnings

import jsonschema
import openpyxl
import pytest

import ppssp
from ppssp.cli import main
from ppssp.formats.schema import problem_schema
from tests.locations import EXAMPLES, shared_file
from tests.tiny import tiny_problem

pytestmark = pytest.mark.filterwarnings("error::ppssp.InputWarning")
OPTIONS = {"horizon": 6, "capacity": {"crew": 4}, "budget": {"capex": 3000}}
CLEAN = "project,duration,benefit,required,after,crew,capex\n007,2,1250.5,yes,,3,1200\nCafé,1,-40,,007,1,0.5\n"
EXPECTED = ppssp.Problem(
    horizon=6,
    resources=[{"name": "crew", "capacity": 4}],
    budgets=[{"name": "capex", "limit": 3000}],
    projects=[
        {"name": "007", "duration": 2, "benefit": 1250.5, "required": True, "uses": {"crew": 3, "capex": 1200}},
        {"name": "Café", "duration": 1, "benefit": -40, "after": ["007"], "uses": {"crew": 1, "capex": 0.5}},
    ],
)
FORMS = ["problem.xlsx", "problem.csv", "folder"]


def round_trip(problem, path):
    ppssp.write(problem, path)
    return ppssp.read(path)


@pytest.mark.parametrize("form", FORMS)
def test_every_suite_problem_survives(form, tmp_path):
    for path in sorted(shared_file("suite").glob("*.json")):
        assert round_trip(problem := ppssp.read(path), tmp_path / form) == problem, path.name


@pytest.mark.parametrize("form", FORMS)
def test_every_feature_survives(form, tmp_path):
    for seed in range(25):
        problem = ppssp.Problem(**tiny_problem(seed, materials=seed % 2) | {"discount_rate": 0.1 + 0.2})
        assert round_trip(problem, tmp_path / form) == problem, seed


@pytest.mark.parametrize("form", FORMS)
def test_awkward_names_survive(form, tmp_path):
    names = ["007", "7", "=1+1", "-", "'quoted", '"a"', " pad ", "a;b", "a,b", "a", "A", "# note", "[tasks]", "x\ny"]
    names += ["#N/A", "TRUE", "1.234", "_x0041_", "benefit", "a 1", "a deviation", "project", "name", "水", "Total"]
    uses = {name: [1, 2] if k % 2 else 1 for k, name in enumerate(names)}
    tasks = [{"name": name, "duration": 2, "after": names[k - 1 : k], "uses": uses} for k, name in enumerate(names)]
    projects = [
        {"name": name, "duration": 1, "uses_deviation": {name: 1}, "after": names[:k]} for k, name in enumerate(names)
    ]
    resources = [{"name": name, "capacity": 1} for name in names]
    problem = ppssp.Problem(
        name="=x",
        horizon=3,
        resources=resources,
        projects=[*projects, {"name": "all", "tasks": tasks}],
        exclusive=[names],
    )
    assert round_trip(problem, tmp_path / form) == problem


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_workbooks_saved_again_by_libreoffice_read_the_same(tmp_path):
    problems = {path.stem: ppssp.read(path) for path in [*EXAMPLES, *shared_file("suite").glob("*.json")]}
    for name, problem in problems.items():
        ppssp.write(problem, tmp_path / f"{name}.xlsx")
    for suffix, names in (("xlsx", list(problems)), ("ods", [EXAMPLES[0].stem]), ("xls", [EXAMPLES[0].stem])):
        command = ["soffice", f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", "--headless"]
        command += ["--convert-to", suffix, "--outdir", tmp_path / "again", *(tmp_path / f"{n}.xlsx" for n in names)]
        subprocess.run(command, check=True, capture_output=True)
        for name in names:
            assert ppssp.read(tmp_path / "again" / f"{name}.{suffix}") == problems[name], name


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace("\n", "\r"),
        "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", ";").replace("1250.5", "1.250,50 €").replace("1200", "1.200").replace("0.5", "0,5"),
        CLEAN.replace("1250.5", '"$1,250.50"').replace("1200", '"1,200"').replace("-40", "($40)"),
        CLEAN.replace("1250.5", "CHF 1'250.5").replace("1200", "1\u00a0200").replace("-40", "\u221240"),
        CLEAN.replace("project,duration,benefit", " Project Name , DURATION (months),Benefit (€)").replace(
            "yes", "TRUE"
        ),
        "Capital plan, 2027\n\n,,\n" + CLEAN.replace("\nCafé", "\n,,,\n\n Café ").replace("crew", "CREW") + "\n\n",
        "Project\n" + "".join(f",{line},\n" for line in CLEAN.splitlines()),
    ],
)
def test_csv_as_people_save_it(saved, content):
    assert ppssp.read(saved(content, "p.csv"), **OPTIONS) == EXPECTED


@pytest.mark.parametrize(("name", "encoding"), [("Café", "cp1252"), ("Новая подстанция и линия", "cp1251")])
def test_a_code_page_is_read_and_reported(saved, name, encoding):
    with pytest.warns(ppssp.InputWarning, match=f"read as {encoding}"):
        problem = ppssp.read(saved(CLEAN.replace("Café", name).encode(encoding), "p.csv"), **OPTIONS)
    assert problem.projects[1].name == name


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            CLEAN.replace(",", ";").replace("1250.5", "1,250").replace("0.5", "1"),
            r"row 2, column C \('benefit'\): .*1250 or 1.25",
        ),
        (CLEAN.replace("1250.5", "1250,5"), "row 2, column H: this cell has no heading"),
        (CLEAN.replace("-40", "tbd"), "row 3, column C .*should be a number, not 'tbd'"),
        (CLEAN.replace("-40", "#DIV/0!"), "row 3, column C .*holds the error"),
        (CLEAN.replace("007,2", "007,2.5"), "row 2, column B .*whole number"),
        (CLEAN.replace("007,2", "007,"), "row 2, column B .*duration is missing"),
        (CLEAN.replace(",3,", ",-3,"), "row 2, column F .*greater than or equal to 0"),
        (CLEAN.replace("yes", "maybe"), "row 2, column D .*yes or no"),
        (CLEAN.replace(",007,", ",008,"), "row 3, column E .*unknown project '008'"),
        (CLEAN.replace("Café", "007").replace(",007,", ",,"), "row 3, column A .*duplicate project name"),
        (CLEAN.replace("required", "Benefit"), "row 1, column D .*same as that of column C"),
        (CLEAN.replace("crew", "crews"), "--capacity crew: no column has this name; did you mean 'crews'"),
        ("just,some\nwords,here\n", "no column is known to hold the projects' names. The headings are 'just', 'some'"),
    ],
)
def test_what_is_unclear_is_named_by_its_cell(saved, content, message):
    with pytest.raises(ppssp.InputError, match=f"p.csv: .*{message}"), warnings.catch_warnings(action="ignore"):
        ppssp.read(saved(content, "p.csv"), **OPTIONS)


def test_unused_columns_and_a_total_row_are_reported(saved):
    content = CLEAN.replace("capex\n", "capex,dedline\n") + "Total,3,1210.5,,,4,1200.5\n"
    with pytest.warns(ppssp.InputWarning) as heard:
        assert ppssp.read(saved(content, "p.csv"), **OPTIONS) == EXPECTED
    assert [str(each.message) for each in heard] == [
        "column H ('dedline') is not used; did you mean 'deadline'?",
        "row 4 ('Total') adds up other rows and is not read as a project",
    ]


def test_a_blank_benefit_is_reported(saved):
    with pytest.warns(ppssp.InputWarning, match="row 3, column C .*counts as 0"):
        ppssp.read(saved(CLEAN.replace("-40", ""), "p.csv"), **OPTIONS)


def test_numbered_columns_are_a_profile(saved):
    path = saved("project,duration,benefit,capex 1,capex 2,capex 3\nA,3,5,1,,2\nB,1,5,4,0,\n", "p.csv")
    problem = ppssp.read(path, horizon=3, budget={"capex": [3, 3, 3]})
    assert [project.tasks[0].uses["capex"] for project in problem.projects] == [(1, 0, 2), (4,)]
    with pytest.raises(ppssp.InputError, match=r"row 2, column E .*beyond the duration"):
        ppssp.read(
            saved("project,duration,benefit,capex 1,capex 2\nA,1,5,1,2\n", "p.csv"), horizon=3, budget={"capex": 9}
        )


@pytest.mark.parametrize(("cell", "message"), [("=2*3", "has no saved result"), ("#REF!", "holds the error #REF!")])
def test_a_broken_formula_is_not_read_as_blank(saved, cell, message):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in (["Plan"], ["project", "duration", "benefit"], ["A", 1, cell]):
        book.active.append(row)
    book.save(content)
    with pytest.raises(ppssp.InputError, match=f"sheet 'Sheet', row 3, column C .*{message}"):
        ppssp.read(saved(content.getvalue(), "p.xlsx"), horizon=2)


@pytest.mark.parametrize("suffix", ["xlsx", "csv"])
def test_a_plan_goes_out_as_text_and_comes_back(hull, tmp_path, suffix):
    hull["projects"][0] |= {"name": "=1+1", "benefit_deviation": 5}
    problem, path = ppssp.Problem(**hull), tmp_path / f"plan.{suffix}"
    result = ppssp.solve(problem, method="exact", gamma_benefit=0.5)
    ppssp.write(result, path, problem)
    assert ppssp.check(problem, ppssp.read_plan(path), result.objective).broken == ()
    if suffix == "csv":
        assert path.read_text().splitlines()[1].startswith("'=1+1,prime,0,1")
    else:
        cell = openpyxl.load_workbook(path)["schedule"]["A2"]
        assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert result.records(problem)[0] == {"project": "=1+1", "task": "prime", "start": 0, "end": 1}


def test_template_solves_and_is_never_overwritten(tmp_path, capfd):
    path = str(tmp_path / "t.xlsx")
    assert [main(["template", path]), main(["template", path])] == [0, 2]
    capfd.readouterr()
    assert main(["solve", path, "--json", "--method", "exact"]) == 0
    out, err = capfd.readouterr()
    assert ("Depot" in json.loads(out)["projects"], err) == (True, "")


def test_schema_takes_both_forms_and_refuses_mistakes(depot):
    validator = jsonschema.Draft202012Validator(problem_schema())
    short = {"horizon": 2, "projects": [{"name": "A", "duration": 1}]}
    assert all(validator.is_valid(each) for each in (depot, short, *(json.loads(p.read_text()) for p in EXAMPLES)))
    assert not any(
        validator.is_valid(short | each) for each in ({"horizn": 1}, {"horizon": 0}, {"projects": [{"name": "A"}]})
    )
