"""Data frames, dictionaries and open files, which must read as the same files do."""

import io
import json
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest

import ppssp
from tests.locations import ROOT

pytestmark = pytest.mark.filterwarnings("error::ppssp.InputWarning")

COLUMNS = {
    "project": ["Dam", "Road", "Pier"],
    "duration": [2, 1, 1],
    "benefit": [9.5, 4, 6],
    "deadline": [3, None, None],
    "required": [True, False, False],
    "after": [None, None, "Dam"],
    "crew": [1, 1, 2],
}
CSV = "project,duration,benefit,deadline,required,after,crew\nDam,2,9.5,3,yes,,1\nRoad,1,4,,no,,1\nPier,1,6,,no,Dam,2\n"
KEYWORDS = {"horizon": np.int64(4), "capacity": {"crew": np.array([2, 2, 2, 3])}}


def unnamed(problem):
    return problem.model_copy(update={"name": ""})


@pytest.mark.parametrize(
    "make",
    [
        lambda: COLUMNS,
        lambda: {name: np.array(cells, object) for name, cells in COLUMNS.items()},
        lambda: pd.DataFrame(COLUMNS),
        lambda: pd.DataFrame(COLUMNS).convert_dtypes(),
        lambda: pd.DataFrame(COLUMNS).set_index("project"),
        lambda: pd.DataFrame(COLUMNS).set_index("project").rename_axis(None),
        lambda: pd.DataFrame(COLUMNS | {"after": [[], [], ["Dam"]]}),
        lambda: pl.DataFrame(COLUMNS, strict=False),
        lambda: pl.DataFrame(COLUMNS, strict=False).lazy(),
        lambda: io.StringIO(CSV),
        lambda: io.BytesIO(CSV.encode("utf-16")),
    ],
)
def test_one_table_in_any_form(saved, make):
    assert unnamed(ppssp.read(make(), **KEYWORDS)) == unnamed(ppssp.read(saved(CSV, "p.csv"), **KEYWORDS))


def test_columns_by_year_keep_their_meaning():
    file, keywords = ROOT / "examples" / "capital-plan.csv", {"capacity": {"capex": 3e6}, "tag": "Department"}
    table = pd.read_csv(file).rename(columns=lambda name: int(name) if name.isdigit() else name)
    with pytest.warns(ppssp.InputWarning, match="took 'NPV' for 'benefit'"):
        assert unnamed(ppssp.read(table, **keywords)) == unnamed(ppssp.read(file, **keywords))


def test_documents_sheets_and_open_files(depot, depot_plan, tmp_path):
    problem = ppssp.Problem(**depot)
    ppssp.write(problem, book := tmp_path / "p.xlsx")
    assert ppssp.read(depot) == ppssp.read(io.StringIO(json.dumps(depot))) == problem
    assert (
        ppssp.read(pd.read_excel(book, sheet_name=None, engine="calamine"))
        == ppssp.read(io.BytesIO(book.read_bytes()))
        == problem
    )
    with book.open("rb") as file:
        assert ppssp.read(file) == problem
    assert (
        ppssp.read_plan(depot_plan) == ppssp.read_plan(io.StringIO(json.dumps(depot_plan))) == ppssp.Plan(**depot_plan)
    )


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (pd.DataFrame(COLUMNS | {"duration": [2, "long", 1]}), r"the data frame, row 2, column B \('duration'\)"),
        (COLUMNS | {"crew": [1]}, "the dictionary: each column should be a list, and all of the same length"),
        (io.StringIO(CSV.replace("9.5", "much")), "the open file: row 2"),
        (3, "a path, an open file, a data frame or a dictionary is needed, not int"),
    ],
)
def test_a_fault_names_its_place(source, words):
    with pytest.raises(ppssp.InputError, match=words):
        ppssp.read(source, **KEYWORDS)


def test_the_advice_for_a_frame_is_python():
    with (
        warnings.catch_warnings(action="ignore"),
        pytest.raises(ppssp.InputError, match=r"ppssp\.read\(frame, horizon=5\)"),
    ):
        ppssp.read(pd.DataFrame({"project": ["a", "b"], "benefit": [3, 4], "duration": [2, 3]}))


def test_a_fault_in_a_dictionary_names_its_key(depot):
    with pytest.raises(ppssp.InputError, match="the dictionary: horizon: should be"):
        ppssp.read(depot | {"horizon": 0})
