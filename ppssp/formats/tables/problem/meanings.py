"""What each column of a problem's tables was taken for."""

from ppssp.formats.files import FilePath, naming
from ppssp.formats.tables.cells.grid import column_letters
from ppssp.formats.tables.cells.options import TableOptions
from ppssp.formats.tables.headings.keys import Column
from ppssp.formats.tables.headings.table import Table
from ppssp.formats.tables.problem.reading import read_tables
from ppssp.instances.collector import collector_paused
from ppssp.instances.problem import Problem


def read_with_meanings(path: FilePath, options: TableOptions) -> tuple[Problem, list[dict[str, str]]]:
    """With a record for each heading. Columns by period that stand together share one."""
    with naming(path), collector_paused():
        problem, tables = read_tables(path, options)
    return problem, [{"table": kind} | each for kind, table in tables.items() for each in _meanings(table)]


def _meanings(table: Table) -> list[dict[str, str]]:
    columns = {index: column for column, index in table.columns.items()}
    tags = set(table.tags.values())
    runs: list[tuple[str, list[int]]] = []
    for index in (index for index, heading in enumerate(table.headings) if heading):
        column = columns.get(index)
        meaning = _meaning(column, table) if column else "a tag" if index in tags else "not used"
        meaning = table.folded.get(index, meaning)
        if column and column.period and runs and runs[-1][0] == meaning:
            runs[-1][1][1:] = [index]
        else:
            runs.append((meaning, [index]))
    return [
        {
            "column": "-".join(map(column_letters, ends)),
            "heading": " to ".join(table.headings[index] for index in ends),
            "meaning": meaning,
        }
        for meaning, ends in runs
    ]


def _meaning(column: Column, table: Table) -> str:
    what = {"uses": f"use of {column.supply}", "uses_deviation": f"deviation of {column.supply}"}
    what |= {"returns": f"return of {column.supply}", "saves": f"saving of {column.supply}"}
    what |= {"scores": f"the score {column.supply}"}
    when = ", by calendar period" if column in table.dated else ", by period" * bool(column.period)
    return what.get(column.key, column.key.replace("_", " ")) + when
