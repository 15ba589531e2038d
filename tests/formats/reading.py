"""Making small workbooks, and reading tables with their warnings at hand."""

import warnings

import xlsxwriter

import ppssp

HEADER = ["project", "duration", "benefit", "capex"]
FOUR = [["Depot", 1, 60, 40], ["Bridge", 1, 45, 35], ["Culvert", 1, 12, 30], ["Signals", 1, 28, 15]]
NAMES = [row[0] for row in FOUR]


def read(path, **options):
    """The problem, and all the warnings as one text."""
    with warnings.catch_warnings(record=True, action="always") as heard:
        problem = ppssp.read(path, **{"horizon": 100, "budget": {"capex": 80}} | options)
    return problem, "\n".join(str(each.message) for each in heard if each.category is ppssp.InputWarning)


def names(problem):
    return [project.name for project in problem.projects]


def workbook(path, rows, change=None):
    """A cell `(formula, result)` is a calculated formula. `change(book, sheet)` adds the rest."""
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("plan")
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                if isinstance(cell, tuple):
                    sheet.write_formula(r, c, cell[0], None, cell[1])
                else:
                    sheet.write(r, c, cell)
        if change:
            change(book, sheet)
    return path
