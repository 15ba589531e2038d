"""Print the JSON Schema of a problem file, for editors and validators."""

from argparse import ArgumentParser, Namespace

from ppssp.cli.output import Exit, show_json

SUMMARY = "print the JSON Schema of a problem"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--out", metavar="FILE", help="write it to this file instead")


def run(arguments: Namespace) -> Exit:
    from ppssp.formats.files import write_atomically
    from ppssp.formats.json_text import dumps
    from ppssp.formats.schema import problem_schema

    if arguments.out is None:
        show_json(problem_schema())
    else:
        write_atomically(arguments.out, dumps(problem_schema()))
    return Exit.DONE
