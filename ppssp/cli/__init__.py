"""The `ppssp` command: argument parsing, and the exit status."""

import argparse
import warnings
from collections.abc import Sequence

from ppssp.cli.commands import COMMANDS
from ppssp.cli.output import Exit, complain, keep_stdout_for_json
from ppssp.instances.errors import InputError, InputWarning
from ppssp.solving.process.startup import collect_garbage_rarely
from ppssp.stopping import catching_signals, interrupt_on_termination
from ppssp.version import __version__

_EPILOG = "Exit status: 0 done, with a plan; 1 no plan, or a broken rule; 2 bad input or usage."


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="ppssp",
        description="Select and schedule a portfolio of projects, with a proven bound on every plan.",
        epilog=_EPILOG,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"ppssp {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, command in COMMANDS.items():
        subparser = subparsers.add_parser(
            name, help=command.SUMMARY, description=command.__doc__, epilog=_EPILOG, allow_abbrev=False
        )
        command.add_arguments(subparser)
        subparser.set_defaults(run=command.run)
    return parser


def _take_over_process(arguments: argparse.Namespace) -> None:
    """What only the command may do, and not a program that calls `main`."""
    collect_garbage_rarely()
    interrupt_on_termination()
    if getattr(arguments, "json", False):
        keep_stdout_for_json()


def main(argv: Sequence[str] | None = None) -> int:
    arguments = build_parser().parse_args(argv)
    if argv is None:
        _take_over_process(arguments)
    try:
        with catching_signals() as stop, warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = lambda message, *_, **__: complain(f"warning: {message}")
            status = int(arguments.run(arguments))
            if stop.requested:
                complain("interrupted; the result is what had been found by then")
            return status
    except InputError as error:
        complain(f"error: {error}")
        return Exit.BAD_INPUT.value
    except KeyboardInterrupt:
        complain("interrupted")
    except MemoryError:
        complain("out of memory")
    return Exit.FAILED.value
