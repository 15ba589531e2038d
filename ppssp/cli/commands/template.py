"""Write a sample workbook, with a note on each heading, to fill in with your own portfolio."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ppssp.cli.output import Exit, complain
from ppssp.instances.errors import InputError

SUMMARY = "write a workbook to fill in"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("out", nargs="?", default="portfolio.xlsx", metavar="FILE", help="(default: %(default)s)")


def run(arguments: Namespace) -> Exit:
    from ppssp.formats.files import write_atomically
    from ppssp.formats.tables.problem.template import template_workbook

    if Path(arguments.out).suffix.lower() != ".xlsx":
        raise InputError("the template is a workbook; end the name with .xlsx", file=arguments.out)
    if Path(arguments.out).exists():
        raise InputError("this file exists, and the template would replace your work", file=arguments.out)
    write_atomically(arguments.out, template_workbook())
    complain(f"wrote {arguments.out}")
    return Exit.DONE
