import json
import random
import warnings
from datetime import date
from xml.etree import ElementTree as ET

import pytest

import ppssp
from ppssp.cli import main
from ppssp.instances.calendars import first_day
from ppssp.presolve.network import Network
from tests.locations import shared_file

FF, FS, SF, SS = range(4)
DAY = 4800  # of a lag


def element(tag, *children, **values):
    return f"<{tag}>{''.join(f'<{key}>{value}</{key}>' for key, value in values.items())}{''.join(children)}</{tag}>\n"


def task(uid, name, days=1, *links, level=1, **more):
    fields = {"UID": uid, "ID": uid, "Name": name, "OutlineLevel": level, "Duration": f"PT{8 * days:g}H0M0S"}
    return element("Task", *links, **fields | more)


def link(uid, kind=FS, lag=0, form=7):
    return element("PredecessorLink", PredecessorUID=uid, Type=kind, LinkLag=lag, LagFormat=form)


def march(day, hour=8):
    """2027-03-01 is a Monday."""
    return f"2027-03-{day:02}T{hour:02}:00:00"


def project(*tasks, more=""):
    return element("Project", element("Tasks", *tasks), more, StartDate=march(1), CalendarUID=1)


@pytest.fixture
def imported(saved):
    """The problem, its tasks' earliest starts by name, and the warnings."""

    def read(text, **options):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            problem = ppssp.read(saved(text, "plan.xml"), **options)
        starts = {job.task.name: job.earliest for job in Network(problem).jobs if job.task.name != "work"}
        return problem, starts, "\n".join(str(each.message) for each in caught)

    return read


@pytest.mark.parametrize("name", ["sample.xml", "task-links.xml"])
def test_earliest_starts_are_those_that_microsoft_project_recorded(imported, name):
    content = shared_file(f"public/msproject/{name}").read_bytes()
    problem, starts, notes = imported(content)
    nodes = ET.fromstring(content).findall("{*}Tasks/{*}Task")
    recorded = [
        date.fromisoformat(each.findtext("{*}EarlyStart")[:10]) for each in nodes if each.findtext("{*}Summary") == "0"
    ]
    names = [task.name for each in problem.projects[:-1] for task in each.tasks]
    assert problem.calendar.period == "workday"
    assert [first_day(problem.calendar, starts[name]) for name in names] == recorded
    assert "differs" not in notes
    by_links_alone = imported(content.replace(b"<Manual>1", b"<Manual>0"))
    assert by_links_alone[1] == starts


@pytest.mark.parametrize(
    ("tie", "start"),
    [
        (link(1), 4),
        (link(1, FS, -DAY), 3),
        (link(1, SS, 2 * DAY), 2),
        (link(1, FF, DAY), 3),
        (link(1, SF, 3 * DAY), 1),
        (link(1, FS, 50, form=19), 6),
        (link(1, FS, 3 * 14400, form=8), 7),  # wherever levelling moves it, three elapsed days are over by then
        (link(1, FS, 7 * 14400, form=8), 9),
    ],
)
def test_links(imported, tie, start):
    dig = task(1, "dig", 4, Start=march(1), Finish=march(4, 17))
    assert imported(project(dig, task(2, "pour", 2, tie)))[1] == {"dig": 0, "pour": start}


@pytest.mark.parametrize(
    ("kind", "hour", "window"),
    [
        (2, 8, (5, 5, None)),
        (3, 17, (4, None, 6)),
        (4, 8, (5, None, None)),
        (5, 8, (0, 5, None)),
        (6, 17, (4, None, None)),
        (7, 17, (0, None, 6)),
    ],
)
def test_date_constraints(imported, kind, hour, window):
    problem, _, notes = imported(project(task(1, "dig", 2, ConstraintType=kind, ConstraintDate=march(8, hour))))
    found = problem.projects[0].tasks[0]
    assert ((found.release, found.latest_start, found.deadline), notes) == (window, "")


def test_summaries_pass_their_links_and_dates_down(imported):
    problem, starts, _ = imported(
        project(
            task(0, "The file", level=0, Summary=1),
            task(1, "Dam", ConstraintType=4, ConstraintDate=march(2)),
            task(2, "Ground", level=2),
            task(3, "dig", 2, level=3),
            task(4, "drain", 5, level=3),
            task(5, "pour", 1, link(2), level=2),
            task(6, "Road", 1, link(1)),
            task(7, "grade", level=2),
            task(8, "pave", 1, link(7), level=2),
        )
    )
    assert starts == {"dig": 1, "drain": 1, "pour": 6, "grade": 7, "pave": 8}
    assert [each.name for each in problem.projects] == ["Dam", "Road", "Finish"]
    assert ppssp.solve(problem, method="exact").objective == -9


def calendar(*parts):
    return element("Calendars", element("Calendar", *parts, UID=1, Name="Site"))


def test_holidays_and_working_weekends(imported):
    tasks = task(1, "dig", 6), task(2, "pour", 1, link(1), EarlyStart=march(11))
    off = element("Exception", element("TimePeriod", FromDate=march(2, 0), ToDate=march(3, 23)), DayWorking=0)
    problem, _, notes = imported(project(*tasks, more=calendar(element("Exceptions", off))))
    assert (problem.calendar.holidays, notes) == ((date(2027, 3, 2), date(2027, 3, 3)), "")
    saturday = element("WeekDays", element("WeekDay", DayType=7, DayWorking=1))
    problem, _, notes = imported(project(*tasks, more=calendar(saturday)))
    assert [first_day(problem.calendar, period).day for period in (5, 6)] == [6, 8]
    assert "differs from the file's" in notes
    assert "pour (-3)" in notes


@pytest.mark.parametrize(
    ("row", "said"),
    [
        (task(2, "pour", 0.5), "a duration is rounded up to whole days for: pour"),
        (task(2, "pour", 1, link(9)), "links to a task that is absent"),
        (task(2, "pour", Active=0), "inactive tasks are left out, and links pass across them: pour"),
        (task(2, "pour", ConstraintType=1), "'as late as possible' is left out of: pour"),
        (
            task(2, "pour", 1, link(1), ConstraintType=7, ConstraintDate=march(1, 17)),
            "a date constraint that the links",
        ),
        (task(2, "pour", 2, Start=march(1), Finish=march(5, 17)), "splits"),
        (task(2, "pour", ActualStart=march(2)), "no status date"),
        (task(2, "pour", LevelingDelay=DAY), "levelling delays"),
        (task(2, "pour", Cost=100), "costs are left out of: pour"),
        (task(2, "pour", Priority=900, Notes="wet"), "also left out: notes, priorities"),
        (task(2, "dig"), "names that repeat get their row's ID: dig #1, dig #2"),
    ],
)
def test_what_is_not_carried_over_is_named(imported, row, said):
    assert said in imported(project(task(1, "dig"), row))[2]


CREW = element("Resources", element("Resource", UID=1, Name="crew", MaxUnits=1.5, Type=1)) + element(
    "Assignments", *(element("Assignment", TaskUID=uid, ResourceUID=1, Units=1) for uid in (1, 2))
)
SITE = project(task(1, "Dam", 3, Cost=70_000), task(2, "Road", 2, Cost=50_000), more=CREW)


@pytest.mark.filterwarnings("default::ppssp.InputWarning")
@pytest.mark.parametrize(
    ("flags", "objective"),
    [
        ([], -5),
        (["--capacity", "crew=2"], -3),
        (["--benefits", "BENEFITS"], 1507),
        (["--benefits", "BENEFITS", "--horizon", "4"], 1500),
        (["--benefits", "BENEFITS", "--budget", "cost=600"], 7),
    ],
)
def test_resources_benefits_and_costs(saved, capfd, flags, objective):
    table = str(saved("Project;Benefit\ndam;1.500\nRoad;7\nTotal;1507\n", "benefits.csv"))
    flags = [table if each == "BENEFITS" else each for each in flags]
    assert main(["solve", str(saved(SITE, "site.xml")), "--json", "--decimal", "comma", *flags]) == 0
    assert json.loads(capfd.readouterr().out)["objective"] == objective


def test_a_misspelt_project_is_placed_in_the_table_of_benefits(imported, saved):
    with pytest.raises(ppssp.InputError, match=r"benefits\.csv: .*2.*did you mean 'Road'"):
        imported(SITE, benefits=saved("project,benefit\nRaod,1\n", "benefits.csv"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('<!DOCTYPE Project [<!ENTITY a "b">]>' + project(task(1, "&a;")), "line 1: a DOCTYPE is refused"),
        (project(task(1, "&a;")), "not valid XML: undefined entity"),
        ("<Workbook/>", "no Microsoft Project file"),
        ('<?xml version="1.0" encoding="nonsense"?><Project/>', "save the file as UTF-8"),
        (project(), "no tasks"),
        (project(task(1, "dig"), task(2, "pour", Duration="3 days")), "line 2: Duration should be a duration such as"),
        (project(task(1, "dig", 1, link(2)), task(2, "pour", 1, link(1))), "dig is on, or follows, a circle of links"),
        (project(task(1, "dig"), task(1, "pour")), "two tasks have the UID 1"),
    ],
)
def test_refuses(imported, text, cause):
    with pytest.raises(ppssp.InputError, match=rf"plan\.xml: .*{cause}"):
        imported(text)


def test_a_damaged_file_gives_a_clear_error_or_a_problem(imported, seeded):
    rng, root = random.Random(seeded), ET.parse(shared_file("public/msproject/sample.xml")).getroot()
    values = [each for each in root.iter() if not len(each)]
    for node in rng.sample(values, 60):
        similar = rng.choice([each.text for each in values if each.tag == node.tag])
        wild = rng.choice(["", "-1", "1", "9" * 12, "x", "1900-01-01T00:00:00", "2299-01-01T00:00:00"])
        node.text = similar if rng.random() < 0.9 else wild
    try:
        outcome = imported(ET.tostring(root))[0].calendar
    except ppssp.InputError as error:
        outcome = error.file and error.cause
    assert outcome


def period(first, last):
    return element("TimePeriod", FromDate=f"2027-{first}T00:00:00", ToDate=f"2027-{last}T23:59:00")


@pytest.mark.parametrize(
    ("rule", "days"),
    [
        ({"Type": 6, "Period": 4, "DaysOfWeek": 2 + 32}, ["03-01", "03-05", "03-29", "04-02", "04-26", "04-30"]),
        ({"Type": 4, "MonthDay": 31}, ["03-31", "04-30"]),
        ({"Type": 5, "MonthItem": 5, "MonthPosition": 1}, ["03-09", "04-13"]),
        ({"Type": 3, "Month": 2, "MonthItem": 1, "MonthPosition": 4}, ["03-31"]),
        ({"Type": 2, "Month": 3, "MonthDay": 1}, ["04-01"]),
        ({"Type": 7, "Period": 30}, ["03-01", "03-31", "04-30"]),
    ],
)
def test_recurring_exceptions(imported, rule, days):
    off = element("Exceptions", element("Exception", period("03-01", "04-30"), DayWorking=0, **rule))
    problem, _, notes = imported(project(task(1, "dig", 60), more=calendar(off)))
    assert [f"{day:%m-%d}" for day in problem.calendar.holidays] == [each for each in days if each != "03-01"]
    assert notes == ""


def staffed(*tasks, resource="", **fields):
    """Each task is assigned to one resource, Crew."""
    crew = element("Resources", element("Resource", resource, UID=1, Name="Crew", MaxUnits=1, **fields))
    assigned = (element("Assignment", TaskUID=k + 1, ResourceUID=1, Units=1) for k in range(len(tasks)))
    return project(*tasks, more=crew + element("Assignments", *assigned))


def solved(imported, text, **options):
    return ppssp.solve(imported(text, **options)[0], method="exact")


def test_dates_of_availability_and_closures(imported):
    spans = [(march(8), march(12, 17), 2), (march(22), "2049-12-31T23:59:00", 1)]
    periods = (element("AvailabilityPeriod", AvailableFrom=a, AvailableTo=b, AvailableUnits=c) for a, b, c in spans)
    text = staffed(*(task(k, f"t{k}", 5) for k in (1, 2, 3)), resource=element("AvailabilityPeriods", *periods))
    assert solved(imported, text).objective == -20
    assert solved(imported, text, capacity={"crew@2027-03-10": 0}).objective == -30


def test_started_work_stays_even_where_it_overloads(imported):
    begun = {"ActualStart": march(1), "PercentComplete": 40, "RemainingDuration": "PT24H0M0S"}
    text = staffed(task(1, "a", 5, **begun), task(2, "b", 5, link(1), **begun), task(3, "c", 1))
    text = text.replace("<StartDate>", f"<StatusDate>{march(4, 17)}</StatusDate><StartDate>")
    assert solved(imported, text).plan.projects == {"a": {"a": 0}, "b": {"b": 0}, "c": {"c": 7}, "Finish": {"work": 8}}


def test_a_link_between_inserted_projects(imported):
    across = element("PredecessorLink", PredecessorUID=9, CrossProject=1, CrossProjectName=r"C:\plans\One.mpp\1")
    one = task(1, "One", 1, project(task(1, "dig", 3)), IsSubproject=1, SubprojectName="one.mpp")
    two = task(2, "Two", 1, project(task(0, "all", level=0, Summary=1), task(1, "pour", 2, across)), IsSubproject=1)
    assert imported(project(one, two))[1] == {"dig": 0, "pour": 3}


def test_links_pass_across_an_inactive_summary(imported):
    rows = (
        task(1, "dig", 3),
        task(2, "Idea", 1, link(1), Active=0),
        task(3, "try", level=2),
        task(4, "pour", 1, link(3)),
    )
    assert imported(project(*rows))[1] == {"dig": 0, "pour": 3}


def test_a_missed_deadline_is_named_and_survives_converting(imported, tmp_path):
    problem = imported(project(task(1, "dig", 3, Deadline=march(2, 17))))[0]
    assert "dig (due 2027-03-02, ends 2027-03-03)" in ppssp.solve(problem, method="exact").notes[-1]
    ppssp.write(problem, tmp_path / "p.xlsx")
    assert ppssp.read(tmp_path / "p.xlsx") == problem
