"""Show how a file was read, what it asks for against each limit, and which projects can never be selected."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from ppssp.cli import options
from ppssp.cli.output import Exit, show, show_json

SUMMARY = "how a file was read, without solving"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_problem(parser)
    options.add_output(parser)


def run(arguments: Namespace) -> Exit:
    from ppssp.formats import is_table
    from ppssp.formats.tables.cells.options import TableOptions
    from ppssp.formats.tables.problem.meanings import read_with_meanings
    from ppssp.instances.calendars import period_label
    from ppssp.report.analysis.inspection import inspect_problem
    from ppssp.report.terminal.inspection import inspection_view

    if is_table(arguments.problem) and arguments.benefits is None:
        problem, columns = read_with_meanings(arguments.problem, TableOptions(**options.table_keywords(arguments)))
        problem = options.with_what_ifs(arguments, problem)
    else:
        problem, columns = options.read_problem(arguments), []
    found = inspect_problem(problem)
    if arguments.json:
        periods = [period_label(problem.calendar, period) for period in range(problem.horizon)]
        show_json({"projects": len(problem.projects), "periods": periods, "columns": columns} | asdict(found))
    else:
        show(inspection_view(problem, found, columns, options.row_limit(arguments)))
    return Exit.DONE
