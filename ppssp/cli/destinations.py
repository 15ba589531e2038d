"""Refuses an output that cannot be written or would replace an input, before any time is spent."""

import warnings
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from ppssp.instances.errors import InputError

# By argument, what its file is called.
_INPUTS = {
    "problem": "the problem",
    "problems": "a problem",
    "benefits": "the table of benefits",
    "network": "the network",
    "known": "the known values",
    "plan": "the plan",
    "start": "the plan to start from",
    "best": "the best plan",
    "others": "a plan",
    "observed": "the observations",
    "scenarios": "the scenarios",
}
_OLD_PLANS = ("plan", "start")


def check_out(arguments: Namespace, writes_plan: bool = False) -> None:
    """For `--out` and `--report`. A command that `writes_plan` may replace the plan that it starts from."""
    from ppssp.formats import check_destination
    from ppssp.formats.files import ensure_writable

    if (out := getattr(arguments, "out", None)) is not None:
        check_destination(out)
        spare_inputs(arguments, [out], "--out", but=_OLD_PLANS if writes_plan else ())
    if (report := getattr(arguments, "report", None)) is not None:
        ensure_writable(report)
        spare_inputs(arguments, [report], "--report")
        if Path(report).suffix.lower() not in (".html", ".htm"):
            raise InputError("a report is a web page; end the name with .html", file=report)


def spare_inputs(arguments: Namespace, outputs: Iterable[str | Path], writer: str, but: Iterable[str] = ()) -> None:
    for output in outputs:
        for key in _INPUTS.keys() - set(but):
            if any(_is_same(output, file) for file in _files(getattr(arguments, key, None))):
                raise InputError(f"{writer} would overwrite {_INPUTS[key]}; choose another name", file=str(output))


def replaces_old_plan(arguments: Namespace) -> bool:
    return any(_is_same(arguments.out, file) for key in _OLD_PLANS for file in _files(getattr(arguments, key, None)))


def _files(given: object) -> Iterator[Path]:
    from ppssp.formats.tables.files.sources import tables_in

    for path in map(Path, [given] if isinstance(given, str) else given if isinstance(given, list) else ()):
        yield path
        if path.is_dir():
            yield from (each for each in tables_in(path) if not _is_plan(each))


def _is_plan(file: Path) -> bool:
    """An earlier result may have been saved among the problem's tables."""
    from ppssp.formats import read_result
    from ppssp.formats.tables.files.sizes import role_of

    with suppress(InputError), warnings.catch_warnings(action="ignore"):
        return role_of(file.stem) is None and bool(read_result(file).plan)
    return False


def _is_same(output: str | Path, file: Path) -> bool:
    """A device or a pipe is not replaced by writing to it."""
    with suppress(OSError):
        return (file.is_file() or file.is_dir()) and file.samefile(output)
    return False
