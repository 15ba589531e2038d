"""Each kind of report, in a real browser with the network cut off."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

import ppssp
from ppssp.cli import main

pytestmark = pytest.mark.slow

NAME = "<script>alert(1)</script><img src=x onerror=alert(2)>"
QUIET = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
QUIET += ["--disable-component-update", "--disable-sync"]
# For each chart, how many bars, lines or heat maps it has drawn.
MARKS = (
    "[...document.querySelectorAll('.plotly-graph-div')].map(c => c.querySelectorAll('.point, .js-line, .hm').length)"
)


@pytest.fixture(scope="module")
def browser():
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not chromium and not os.environ.get("CI"):
        pytest.skip("needs Chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


def opened(browser, path):
    """The page, once it has loaded with no error, dialog or request."""
    page, faults = browser.new_context(offline=True).new_page(), []
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url.startswith(("data:", path.as_uri())) or faults.append(request.url))
    page.goto(path.as_uri())
    page.evaluate("document.querySelector('.plotly-graph-div')?.scrollIntoView()")
    page.wait_for_function(f"{MARKS}.every(count => count > 0)")
    assert faults == []
    return page


@pytest.mark.parametrize(
    ("command", "charts"),
    [
        (["solve", "--gamma-use", "0.5"], 3),
        (["solve", "--require", f"Depot,{NAME}"], 0),
        (["front"], 1),
        (["sweep", "--gamma-benefit", "0,1", "--scenarios", "100"], 3),
        (["stress", "plan.json", "--use-deviation", "50%"], 2),
        (["stress", "plan.json", "./plan.json", "--overrun-cost", "cash=1"], 1),
        (["solve", "--scenarios", "20", "--risk", "0.5"], 4),
        (["rank", "--scenarios", "5"], 1),
        (["sweep", "--scale", "cash=0.5,1"], 3),
    ],
)
def test_report_draws_its_charts_and_keeps_names_as_text(browser, depot, saved, tmp_path, monkeypatch, command, charts):
    monkeypatch.chdir(tmp_path)
    depot |= {"name": NAME, "materials": [{"name": "</script><b>", "order_cost": 1}]}
    depot["projects"][2]["name"] = NAME
    depot["projects"][0]["tasks"][0]["uses"]["</script><b>"] = 2
    main(["solve", str(saved(depot)), "--require", NAME, "--out", "plan.json"])
    assert main([command[0], "problem.json", *command[1:], "--report", "report.html"]) == (0 if charts else 1)
    page = opened(browser, tmp_path / "report.html")
    assert len(page.evaluate(MARKS)) == charts
    assert page.inner_text("h1") == NAME


def test_the_same_figures_are_available_from_python(depot):
    problem = ppssp.Problem(**depot)
    figures = ppssp.figures(problem, ppssp.solve(problem, method="exact"))
    assert list(figures) == ["Schedule", "Resources", "Budgets", "Plan and bound over time"]
    assert (figures["Schedule"].data[0].base, figures["Schedule"].data[0].x) == ((0, 1, 2), (1, 1, 2))


def test_benchmark_report_draws_its_charts(browser, depot, saved, tmp_path):
    assert main(["bench", str(saved(depot)), "--methods", "exact,exact:tight:cbc", "--out", str(tmp_path)]) == 0
    assert len(opened(browser, tmp_path / "report.html").evaluate(MARKS)) == 4


def test_the_gantt_chart_groups_folds_sorts_and_filters(browser, tmp_path):
    tags = [{"Unit": NAME if k % 2 else "Roads"} for k in range(70)]
    projects = [{"name": f"P{k}", "duration": 1, "benefit": k, "tags": tags[k]} for k in range(70)]
    projects[0] |= {"modes": [{"name": NAME, "duration": 1}]}
    problem = ppssp.Problem(horizon=2, projects=projects, calendar={"labels": ["</script>", "Later"]})
    plan = ppssp.Plan(projects={f"P{k}": {"work": k % 2} for k in range(70)}, modes={"P0": {"work": NAME}})
    ppssp.write_report(problem, ppssp.Result(status="feasible", plan=plan), tmp_path / "report.html")
    page = opened(browser, tmp_path / "report.html")
    names = page.locator("#gantt td:first-child:visible")
    assert sorted(names.all_inner_texts()) == [f"{NAME} (35)", "Roads (35)"]
    page.click("#gantt button:has-text('Roads')")
    assert names.count() == 37
    page.emulate_media(media="print")
    assert names.count() == 72
    page.emulate_media(media="screen")
    page.select_option("#gantt-group", "none")
    page.select_option("#gantt-sort", "value")
    assert (names.first.inner_text(), names.last.inner_text()) == ("P69", f"P0{NAME}")
    page.fill("#gantt-filter", "roads p6")
    assert names.all_inner_texts() == ["P68", "P66", "P64", "P62", "P60", "P6"]


def test_the_report_on_alternatives(browser, depot, saved, tmp_path):
    depot["projects"][2]["name"] = NAME
    assert main(["alternatives", str(saved(depot)), "--differ", "2", "--report", str(tmp_path / "r.html")]) == 0
    assert NAME in opened(browser, tmp_path / "r.html").inner_text("#Where\\%20they\\%20differ")


def test_the_progress_of_the_search_is_not_printed(browser, depot, saved, tmp_path):
    assert main(["solve", str(saved(depot)), "--report", str(tmp_path / "r.html")]) == 0
    page = opened(browser, tmp_path / "r.html")
    assert page.get_by_text("The search:").is_visible()
    page.emulate_media(media="print")
    assert not page.get_by_text("The search:").is_visible()
