from datetime import date

import pytest

import ppssp
from ppssp.instances import calendars
from ppssp.instances.parsing import parse

WORKDAYS = ppssp.Calendar(start="2027-01-01", period="workday", holidays=["2027-01-04"])  # from a Friday


@pytest.mark.parametrize(
    ("calendar", "start", "end", "year"),
    [
        (None, "1", "3", None),
        ({"start": "2027-01-01", "period": "year"}, "2028", "2029", "2028"),
        ({"start": "2027-07-01", "period": "year"}, "2028/29", "2029/30", "2028/29"),
        ({"start": "2027-10-01", "period": "quarter"}, "2028 Q1", "2028 Q2", "2028"),
        ({"start": "2027-11-01", "period": "month"}, "Dec 2027", "Jan 2028", "2027"),
        ({"start": "2027-01-04", "period": "week"}, "2027-01-11", "2027-01-24", "2027"),
        (WORKDAYS.model_dump(), "2027-01-05", "2027-01-06", "2027"),
        ({"labels": ["FY27 Q4", "FY28 Q1", "FY28 Q2"]}, "FY28 Q1", "FY28 Q2", "FY28"),
    ],
)
def test_work_from_1_to_3_is_named_by_its_first_and_last_period(calendar, start, end, year):
    calendar = calendar and ppssp.Calendar(**calendar)
    assert calendars.start_label(calendar, 1) == start
    assert calendars.end_label(calendar, 3) == end
    assert calendars.year_of(calendar, 1) == year


@pytest.mark.parametrize(
    ("calendar", "day", "release", "deadline"),
    [
        (WORKDAYS, date(2027, 1, 2), 1, 1),
        (WORKDAYS, date(2027, 1, 5), 1, 2),
        (WORKDAYS, date(2026, 12, 31), -1, 0),
        (ppssp.Calendar(start="2027-01-15", period="month"), date(2027, 3, 14), 1, 2),
        (ppssp.Calendar(start="2027-07-01", period="year"), date(2028, 7, 1), 1, 2),
    ],
)
def test_a_date_means_the_period_that_contains_it(calendar, day, release, deadline):
    assert (calendars.release_on(calendar, day), calendars.deadline_on(calendar, day)) == (release, deadline)


@pytest.mark.parametrize(
    ("calendar", "says"),
    [
        ({}, "either 'start'"),
        ({"start": 2027}, "calendar.start: should be a date"),
        ({"labels": ["a"]}, "1 entry, but the horizon is 2"),
        ({"labels": ["a", "a"]}, "duplicate period name"),
        ({"start": "2027-01-01", "period": "week", "holidays": ["2027-01-04"]}, "only a calendar of workdays"),
        ({"start": "9999-01-01", "period": "year"}, "within the years"),
    ],
)
def test_a_bad_calendar_is_refused(calendar, says):
    with pytest.raises(ppssp.InputError, match=says):
        parse(ppssp.Problem, {"horizon": 2, "projects": [], "calendar": calendar})


def test_projects_are_grouped_by_a_tag_that_they_share():
    tags = [{"title": "x", "paid": "0"}, {"title": "y", "unit": "east", "paid": "0"}, {"title": "z", "unit": "east"}]
    projects = [ppssp.Project(name="p", duration=1, tags=each) for each in tags]
    assert calendars.tag_names(projects) == ["title", "unit", "paid"]
    assert calendars.grouping_tag(projects) == "unit"
