"""A plan is read by its dates, whatever the problem's calendar has since become."""

import random
import warnings
from datetime import date, timedelta

import pytest

import ppssp
from ppssp.instances.plan_labels import PlanLabels
from tests.locations import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::ppssp.InputWarning")
SUFFIXES = ["json", "csv", "xlsx"]
CASES = ROOT / "tests/cases/planning"


def through_file(item, problem, path, reader=None):
    ppssp.write(item, path, problem, report_time=0)
    return ppssp.read_plan(path, reader)


def site(start, holidays=(), horizon=40, durations=(4, 3, 5, 2)):
    tasks = [{"name": f"t{k}", "duration": each, "uses": {"crew": 1}} for k, each in enumerate(durations)]
    tasks.append({"name": "done", "duration": 0, "after": ["t0"]})
    return ppssp.Problem(
        horizon=horizon,
        discount_rate=0.01,
        calendar={"start": start, "period": "workday", "holidays": holidays},
        resources=[{"name": "crew", "capacity": 1}],
        projects=[{"name": "Site", "benefit": 100, "tasks": tasks}],
    )


SITE_PLAN = ppssp.Plan(projects={"Site": {"t0": 0, "t1": 4, "t2": 7, "t3": 12, "done": 4}})


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_started_tasks_keep_their_dates(seeded, suffix, tmp_path):
    rng, old = random.Random(seeded), site(date(2027, 3, 1))
    holiday, start = (date(2027, 3, 1) + timedelta(rng.randrange(most)) for most in (18, 12))
    before = PlanLabels(old, SITE_PLAN)
    starts = {task: before.of_task("Site", task)[0] for task in SITE_PLAN.projects["Site"]}
    new = site(start, [holiday] * (str(holiday) not in starts.values() and holiday >= start))
    now = start + timedelta(rng.randrange(10))
    plan = through_file(SITE_PLAN, old, tmp_path / f"plan.{suffix}", new if seeded % 2 else None)
    result = ppssp.replan(new, plan, now, method="exact")
    if result.plan is None:  # the holiday has made two started tasks meet
        assert new.calendar.holidays
        return
    after = PlanLabels(new, result.plan)
    for task in ("t0", "t1", "t2", "t3"):
        assert after.of_task("Site", task)[0] == starts[task] or starts[task] >= str(now)
        assert after.of_task("Site", task)[0] >= str(now) or starts[task] < str(now)
    again = through_file(result, new, tmp_path / f"again.{suffix}", new)
    assert again.projects == result.plan.projects
    assert ppssp.check(new, again, result.objective).broken == ()


def test_what_is_left_of_earlier_work_keeps_running():
    old, new = site(date(2027, 3, 1)), site(date(2027, 3, 11))
    result = ppssp.replan(new, ppssp.solve(old, start=SITE_PLAN, time_limit=0).plan, 0, method="exact")
    assert result.plan.projects == {"Site": {"t0": -8, "t1": -4, "t2": -1, "t3": 4, "done": -4}}
    assert result.objective == pytest.approx(100 / 1.01**6)
    assert ppssp.stress(new, result.plan, scenarios=10).mean.value == pytest.approx(result.objective)


def test_a_problem_may_list_only_the_rest_of_a_task():
    plan = ppssp.solve(site(date(2027, 3, 1)), start=SITE_PLAN, time_limit=0).plan
    result = ppssp.replan(site(date(2027, 3, 15), durations=(4, 3, 2, 2)), plan, 0, method="exact")
    assert (result.plan.projects["Site"]["t2"], result.plan.projects["Site"]["t3"]) == (0, 2)
    assert result.plan.began == {"Site": {"t2": -3}}


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("year", ["20{}", "FY{}"])
@pytest.mark.parametrize(("now", "objective"), [(0, 220), (1, 240)])
def test_a_table_that_has_dropped_a_year(suffix, year, now, objective, saved, tmp_path, outside_checker):
    def read(name):
        header, rest = (CASES / name).read_text().split("\n", 1)
        header = header.replace(",20", "," + year.format(""))
        return ppssp.read(saved(f"{header}\n{rest}", name), capacity={"capex": 100})

    old, new = read("rolled-year.old.csv"), read("rolled-year.csv")
    plan = through_file(ppssp.solve(old), old, tmp_path / f"plan.{suffix}", new)
    result = ppssp.replan(new, plan, now, forbid=["Park"] * (not now), method="exact")
    assert (result.objective, result.plan.began) == (objective, {"Bridge": {"work": -1}})
    assert PlanLabels(new, result.plan).of_project("Bridge") == (year.format(27), year.format(28))
    assert outside_checker(new.model_dump(mode="json", exclude_defaults=True), result.to_dict()) == (objective, [])
    assert through_file(result, new, tmp_path / f"again.{suffix}", new).began == result.plan.began
    assert ppssp.replan(new, plan, 0, forbid=["Bridge"], method="exact").status == "infeasible"


def test_finished_work_may_have_left_the_problem():
    def years(first, *names):
        projects = [{"name": name, "duration": 1, "benefit": 1} for name in names]
        return ppssp.Problem(horizon=3, calendar={"start": f"{first}-01-01", "period": "year"}, projects=projects)

    start = ppssp.Plan(projects={"A": {"work": 0}, "B": {"work": 2}})
    plan = ppssp.solve(years(2027, "A", "B"), start=start, time_limit=0).plan
    assert ppssp.replan(years(2028, "B"), plan, "2030", method="exact").plan.projects == {"B": {"work": 1}}


@pytest.mark.parametrize(
    ("row", "start"),
    [
        ("13,14,2027-03-17,2027-03-18", 13),  # the start was edited
        ("13,15,2027-03-17,2027-03-18", 12),  # that cannot be told from a calendar with one more day
        ("12,14,2027-03-19,2027-03-18", 14),  # the date was edited
        ("12,14,3/17/2027,3/18/2027", 12),
        ("11,13,46463,46464", 12),  # a spreadsheet's numbers for 17 and 18 March
    ],
)
def test_a_plan_that_was_edited_by_hand(row, start, saved):
    text = f"project,task,start,end,from,to\nSite,t0,0,4,2027-03-01,2027-03-04\nSite,t3,{row}\n"
    assert ppssp.read_plan(saved(text, "plan.csv"), site(date(2027, 3, 1))).projects["Site"]["t3"] == start


@pytest.mark.parametrize(("holiday", "first_duration"), [("2027-03-05", 4), ("2027-03-03", 3)])
def test_a_new_holiday_is_not_taken_for_an_edit(holiday, first_duration, saved):
    text = "project,task,start,end,from,to\nSite,t0,0,4,2027-03-01,2027-03-04\nSite,t3,5,7,2027-03-08,2027-03-09\n"
    problem = site(date(2027, 3, 1), [holiday], durations=(first_duration, 3, 5, 2))
    assert ppssp.read_plan(saved(text, "plan.csv"), problem).projects["Site"] == {"t0": 0, "t3": 4}


def test_a_plan_without_dates_gets_a_warning(saved):
    path, problem = saved(SITE_PLAN.model_dump(), "plan.json"), site(date(2027, 3, 1))
    with pytest.warns(ppssp.InputWarning, match="records no dates.*2027-03-01"):
        assert ppssp.read_plan(path, problem) == SITE_PLAN
    with pytest.warns(ppssp.InputWarning, match="records no dates"):
        ppssp.replan(problem, ppssp.read_plan(path), 3, method="exact")
    with warnings.catch_warnings(action="error"):
        ppssp.replan(problem, SITE_PLAN, 3, method="exact")
