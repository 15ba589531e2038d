"""Whatever the headings, a suggested command runs, and takes for the benefit only what its heading calls one."""

import json
import random
import shlex

import pytest

from ppssp.cli import main
from tests.formats.reading import workbook

pytestmark = pytest.mark.filterwarnings("default::ppssp.InputWarning")
BENEFITS = ["Points", "NPV ($)", "Total Score", "Benefit"]
COLUMNS = [
    {heading: ["Well", "Tank", "Dam", "Pier"] for heading in ("Project", "Project Name", "Title", "What")},
    {heading: [9, 8, 7, 6] for heading in (*BENEFITS, "LONGITUDE", "Rank")},
    {heading: [9, 8, 7, 5] for heading in ("Score", "Latitude", "-Delta", "Cost = net")},
    {heading: [200, 300, 500, 1] for heading in ("Total Project Cost", "Cost ($)", "Amount", "Cost (@2027 prices)")},
    {"Fund": ["Bonds", "Grant", "Bonds", "Levy"], "Funding Source": ["A", "B", "A", "B"], "District": [1, 2, 1, 2]},
    {"Year": [2027, 2028, 2028, 2029], "Duration": [1, 2, 3, 1], "Due date": ["2027-06-30"] * 4, "Months": [3] * 4},
]
BY_PERIOD = [["2027", "2028"], ["FY27 Request", "FY28 Request"], ["-a=b 2027", "-a=b 2028"], ["Q1 FY27", "Q2 FY27"]]


@pytest.mark.parametrize("draw", range(5))
def test_every_suggested_command_runs(seeded, draw, tmp_path, capfd):
    rng = random.Random(5 * seeded + draw)
    chosen = dict(rng.choice(list(each.items())) for k, each in enumerate(COLUMNS) if k < 2 or rng.random() < 0.5)
    chosen |= dict.fromkeys(rng.choice([[], [], *BY_PERIOD]), (10, 0, 30, 5))
    rows = [list(chosen), *map(list, zip(*chosen.values(), strict=True))]
    if rng.random() < 0.4:
        rows[2][:2] = rows[1][:2]
    path = workbook(tmp_path / "our plan.xlsx", rows)
    status = main(["inspect", str(path)])
    error = capfd.readouterr().err
    command = error.splitlines()[-1].partition(": ppssp solve ")[2] if status else shlex.quote(str(path))
    assert status in (0, 2)
    if command:
        assert main(["inspect", *shlex.split(command), "--json"]) == 0
        columns = json.loads(capfd.readouterr().out)["columns"]
        assert {each["heading"] for each in columns if each["meaning"] == "benefit"} <= {*BENEFITS, "Score"}
