"""One module for each command. A module imports what is heavy inside `run`, so that `--help` stays quick."""

from argparse import ArgumentParser, Namespace
from typing import Protocol

from ppssp.cli.commands import (
    alternatives,
    bench,
    bound,
    check,
    compiling,
    convert,
    explain,
    front,
    gamma,
    generate,
    inspecting,
    rank,
    replan,
    schema,
    solve,
    stress,
    sweep,
    template,
    workers,
)
from ppssp.cli.output import Exit


class Command(Protocol):
    """A module whose docstring heads its `--help`."""

    SUMMARY: str

    def add_arguments(self, parser: ArgumentParser) -> None: ...

    def run(self, arguments: Namespace) -> Exit: ...


COMMANDS: dict[str, Command] = {
    "solve": solve,
    "check": check,
    "inspect": inspecting,
    "workers": workers,
    "generate": generate,
    "explain": explain,
    "alternatives": alternatives,
    "replan": replan,
    "template": template,
    "convert": convert,
    "front": front,
    "rank": rank,
    "sweep": sweep,
    "stress": stress,
    "gamma": gamma,
    "bench": bench,
    "bound": bound,
    "schema": schema,
    "compile": compiling,
}
