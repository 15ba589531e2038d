"""The report and the workbook of a capital plan add up to the sums taken from its file."""

import html
import random
import re
from collections import Counter

import openpyxl
import pytest

import ppssp
from ppssp.report.supplements import Supplements
from tests.locations import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::ppssp.InputWarning")
FUNDS = ["Bonds", "General", "Utility", "Federal", "State", "Water", "Other"]
YEARS = range(2027, 2033)


def city_rows(projects):
    rng, rows = random.Random(1), []
    for k in range(projects):
        own, first = (
            [f"P{k}", rng.randint(10, 99), f"Agency {k % 9}", k % 4 + 1, "yes" * (k % 50 == 0)],
            rng.randrange(5),
        )
        years = YEARS[first : first + rng.randint(1, 3)]
        rows += [
            [*own, fund, y, 1000 * rng.randint(1, 900)] for fund in rng.sample(FUNDS, rng.randint(1, 3)) for y in years
        ]
    return rows


def city_file(path, rows):
    lines = ["Project,Score,Agency,District,Required,Fund,Year,Request ($)", *(",".join(map(str, row)) for row in rows)]
    path.write_text("\n".join(lines))
    return path


def page_tables(path):
    """By title, the rows by their first cell."""
    found = {}
    for title, body in re.findall(
        r"<h2>(.*?)</h2>(.*?)</section>", path.read_text().split('<script id="plotly"')[0], re.DOTALL
    ):
        rows = [list(map(html.unescape, re.findall("<td.*?>(.*?)</td>", row))) for row in body.split("<tr")]
        found[title] = {row[0]: [_number(cell) for cell in row[1:]] for row in rows if row}
    return found


def _number(cell):
    return float(cell.replace(",", "")) if re.fullmatch(r"[\d,.]+", cell) else cell or None


def test_every_total_is_the_sum_of_the_files_amounts(tmp_path):
    rows = city_rows(400)
    problem = ppssp.read(
        city_file(tmp_path / "city.csv", rows),
        column={"supply": "Fund", "period": "Year", "amount": "Request"},
        capacity=dict.fromkeys(FUNDS[:4], 7e6),
        budget={"State": 4e7, "Water": [6e6] * 6},
        discount_rate=0.05,
    )
    result = ppssp.solve(problem, method="search", iterations=200, threads=1)
    ppssp.write(result, tmp_path / "plan.xlsx", problem, report_time=0)
    ppssp.write_report(problem, result, tmp_path / "plan.html", report_time=0)
    asked, spent = {row[0]: row[6] for row in sorted(rows, key=lambda row: -row[6])}, Counter()
    starts = {name: 2027 + each["work"] for name, each in result.plan.projects.items()}
    for name, _, agency, district, _, fund, year, amount in (row for row in rows if row[0] in starts):
        for key in (name, fund, agency, str(district), (fund, agency), "all"):
            spent.update(dict.fromkeys([(key, year + starts[name] - asked[name]), (key, "all")], amount))

    def yearly(key):
        return [spent[key, year] for year in (*YEARS, "all")]

    page, book = page_tables(tmp_path / "plan.html"), openpyxl.load_workbook(tmp_path / "plan.xlsx")
    sheets = {sheet.title: {row[0]: list(row[1:]) for row in sheet.iter_rows(values_only=True)} for sheet in book}
    for by_year, funds in (
        (page["Projects by years"], page["Spending of all funds"]),
        (sheets["by year"], sheets["funds"]),
    ):
        labels = {name: name for name in starts} | {f"Total of Agency {k}": f"Agency {k}" for k in range(9)}
        for label, key in (labels | {"Total": "all"}).items():
            assert [each or 0 for each in by_year[label][:7]] == yearly(key), label
        assert {name for name in starts if by_year[name][7]} == {n for n in starts if starts[n] > asked[n]} != set()
        for label, key in (dict(zip(FUNDS, FUNDS, strict=True)) | {"All funds": "all"}).items():
            assert funds[label][:7] == yearly(key), label
    for fund in FUNDS:
        assert sheets["summary"][f"{fund}: used"][0] == spent[fund, "all"]
        for label, amounts in page[f"Spending of {fund}"].items():
            assert not label.startswith("Agency") or amounts == yearly((fund, label))
    assert sheets["summary"]["all funds: used"][0] == spent["all", "all"]
    assert f"${spent['all', 'all']:,}" in (tmp_path / "plan.html").read_text()
    for key in ("1", "2", "3", "4"):
        assert page["Projects by District"][key][2] == sheets["groups"][key][9] == spent[key, "all"]
    for name, cells in page["Left out, and why"].items():
        assert cells[1] == sheets["left out"][name][8] == sum(row[7] for row in rows if row[0] == name)
    assert ppssp.read_plan(tmp_path / "plan.xlsx", problem) == result.plan


@pytest.mark.parametrize(
    ("name", "limits", "total"),
    [
        (
            "five-funds",
            {"budget": dict.fromkeys(["bonds", "general", "utility", "federal"], 10) | {"state": 1000}},
            940,
        ),
        (
            "five-funds",
            {"capacity": dict.fromkeys(["bonds", "general", "utility", "federal"], 10) | {"state": 1000}},
            940,
        ),
        ("lapsing", {"capacity": {"grant": 1000}, "budget": {"bonds": [20, 20]}}, 930),
    ],
)
def test_every_fund_counts_whether_it_lapses_or_not(name, limits, total, tmp_path):
    problem = ppssp.read(ROOT / f"tests/cases/planning/{name}.csv", **limits)
    ppssp.write_report(problem, ppssp.solve(problem), tmp_path / "plan.html", title="Plan <A>", report_time=0)
    assert page_tables(tmp_path / "plan.html")["Spending of all funds"]["All funds"][-3] == total
    assert "<h1>Plan &lt;A&gt;</h1>" in (tmp_path / "plan.html").read_text()


def test_what_more_would_buy_is_solved_again():
    problem = ppssp.read(ROOT / "examples/capital-plan.csv", capacity={"capex": 3e6}, discount_rate=0.05)
    result = ppssp.solve(problem)
    rows = {row[1]: row[2:] for row in Supplements(problem, result, 60).purchases.rows}
    assert round(rows["300,000 in 2029 only"][0]) == 1_234_054
    unsolved = Supplements(problem, result, 0).purchases
    assert {(row[2], row[-1]) for row in unsolved.rows} == {(None, "Not settled in time")}


def test_a_replanned_report_shows_the_changes_and_required_work_that_slips(saved, tmp_path):
    text = "project,benefit,required,2027,2028,2029\nA,5,yes,0,100,0\nB,9,yes,0,{},0\n"
    old, new = (
        ppssp.read(saved(text.format(each), "p.csv"), capacity={"capex": 150}, discount_rate=0.1) for each in (50, 90)
    )
    result = ppssp.replan(new, ppssp.solve(old).plan, "2027")
    assert "required projects start later than requested: A (2029, not 2028)" in result.notes[-1]
    ppssp.write_report(new, result, tmp_path / "plan.html", report_time=0)
    tables = page_tables(tmp_path / "plan.html")
    assert tables["Changes to the earlier plan"] == {"A": ["moved", 2028, 2029]}
    assert tables["Projects by years"]["A"][-1] == "2028, though required"
