import json
import subprocess
import sys
from collections import defaultdict
from importlib.util import find_spec

import pytest

from tests.check_plan import evaluate
from tests.locations import ROOT

QUICK_CASES = 3


def pytest_addoption(parser):
    parser.addoption("--cases", default="30", metavar="N or FIRST:STOP", help="the seeds of each property test")
    parser.addoption("--quick", action="store_true", help="leave out the slow tests, and all but a few cases of each")


def pytest_sessionstart(session):
    """Tests of `auto` are about all its workers, so none may still be compiling."""
    if not hasattr(session.config, "workerinput") and find_spec("numba"):
        subprocess.run([sys.executable, "-m", "ppssp", "compile"], cwd=ROOT, stdout=subprocess.DEVNULL, check=False)


def pytest_collection_modifyitems(config, items):
    if config.getoption("quick"):
        cases = defaultdict(list)
        for item in items:
            cases[item.function] += [] if item.get_closest_marker("slow") else [item]
        items[:] = [item for each in cases.values() for item in each[:: len(each) // QUICK_CASES + 1]]


def pytest_generate_tests(metafunc):
    if "seeded" in metafunc.fixturenames:
        metafunc.parametrize("seeded", range(*map(int, metafunc.config.getoption("cases").split(":"))))


@pytest.fixture
def depot():
    """One crew and four periods. The optimum, 16, is the road and then the depot; the kiosk does not fit."""
    return {
        "name": "depot",
        "horizon": 4,
        "resources": [{"name": "crew", "capacity": 1}],
        "budgets": [{"name": "cash", "limit": 10}],
        "projects": [
            {"name": "Road", "benefit": 6, "tasks": [{"name": "pave", "duration": 1, "uses": {"crew": 1, "cash": 3}}]},
            {
                "name": "Depot",
                "benefit": 10,
                "benefit_deviation": 4,
                "after": ["Road"],
                "tasks": [
                    {"name": "dig", "duration": 1, "uses": {"crew": 1, "cash": 5}, "uses_deviation": {"cash": 3}},
                    {"name": "build", "duration": 2, "after": ["dig"], "uses": {"crew": 1}, "duration_deviation": 1},
                ],
            },
            {"name": "Kiosk", "benefit": 3, "tasks": [{"name": "fit", "duration": 2, "uses": {"crew": 1, "cash": 2}}]},
        ],
    }


@pytest.fixture
def depot_plan():
    return {"projects": {"Road": {"pave": 0}, "Depot": {"dig": 1, "build": 2}}}


@pytest.fixture
def hull():
    """Three coats of a resin that keeps for two periods. The optimum, 66, orders at 0 and at 1."""
    return {
        "horizon": 3,
        "materials": [{"name": "resin", "order_cost": 10, "unit_cost": 2, "holding_cost": 2, "shelf_life": 2}],
        "projects": [
            {
                "name": "Hull",
                "benefit": 100,
                "tasks": [
                    {"name": "prime", "duration": 1, "uses": {"resin": 2}},
                    {"name": "coat", "duration": 1, "after": ["prime"], "uses": {"resin": 3}},
                    {"name": "seal", "duration": 1, "after": ["coat"], "uses": {"resin": 1}},
                ],
            }
        ],
    }


@pytest.fixture
def hull_plan():
    return {
        "projects": {"Hull": {"prime": 0, "coat": 1, "seal": 2}},
        "orders": [
            {"material": "resin", "time": 0, "quantity": 2, "serves": [["Hull", "prime"]]},
            {"material": "resin", "time": 1, "quantity": 4, "serves": [["Hull", "coat"], ["Hull", "seal"]]},
        ],
    }


@pytest.fixture
def saved(tmp_path):
    """Save a document, text or bytes to a file and return its path."""

    def save(content, name="problem.json"):
        text = content if isinstance(content, str | bytes) else json.dumps(content)
        (tmp_path / name).write_bytes(text.encode() if isinstance(text, str) else text)
        return tmp_path / name

    return save


@pytest.fixture(scope="session")
def outside_checker():
    """`evaluate(problem, plan) -> (value, broken rules)` on plain documents, from the independent checker."""
    return evaluate
