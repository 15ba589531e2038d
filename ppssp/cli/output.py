"""What the commands leave behind: standard output, standard error and the exit status."""

from __future__ import annotations

import errno
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from enum import IntEnum
from functools import cache
from typing import TYPE_CHECKING, Any, TextIO

from ppssp.cli.destinations import replaces_old_plan
from ppssp.instances.errors import InputError
from ppssp.report.wording import printable
from ppssp.solving.process.pipes import flush_c_streams

if TYPE_CHECKING:
    from argparse import Namespace

    from rich.console import RenderableType

    from ppssp.formats.documents import Study
    from ppssp.instances.problem import Problem
    from ppssp.instances.result import Result
    from ppssp.report.supplements import Supplements

_STDOUT, _STDERR = 1, 2
_kept_stdout: list[TextIO] = []  # the real one, once standard output leads to standard error


class Exit(IntEnum):
    DONE = 0
    FAILED = 1  # no plan, or a broken rule
    BAD_INPUT = 2


def show(view: RenderableType) -> None:
    from rich.console import Console

    console = Console()
    with _guarding_stdout(), console.capture() as capture:
        console.print(view)
    _emit("".join(f"{line.rstrip()}\n" for line in capture.get().splitlines()))


def show_json(document: Any) -> None:
    from ppssp.formats.json_text import dumps

    # ASCII survives whatever code page the stream has.
    _emit(dumps(document, ascii_only=True))


def deliver(
    arguments: Namespace,
    problem: Problem,
    item: Result | Study,
    view: Callable[[], RenderableType],
    document: Callable[[], Any] | None = None,
) -> None:
    """Write `--out` and `--report`, then print the view, or with `--json` the item or this other document."""
    from ppssp.formats import write
    from ppssp.instances.result import Result

    @cache
    def supplements() -> Supplements | None:
        from ppssp.report.supplements import Supplements

        return Supplements(problem, item, getattr(arguments, "report_time", None)) if isinstance(item, Result) else None

    def workbook(result: Result) -> bytes:
        from ppssp.report.workbook import result_workbook

        with stdout_reserved():
            return result_workbook(result, problem, found.sheets() if (found := supplements()) else {})

    try:
        if arguments.out is not None and getattr(item, "plan", True) is None and replaces_old_plan(arguments):
            complain(f"{arguments.out} is left as it was, since there is no new plan to take its place")
        elif arguments.out is not None:
            write(item, arguments.out, problem, workbook)
        if arguments.report is not None:
            from ppssp.report.html.pages import write_page

            with stdout_reserved():
                write_page(problem, item, arguments.report, supplements())
    finally:
        # A disk that has filled up meanwhile must not cost the user the result.
        if arguments.json:
            show_json((document or item.to_dict)())
        else:
            show(view())


def complain(message: str) -> None:
    with suppress(OSError):
        print(f"ppssp: {printable(message)}", file=sys.stderr)


def complainer(problem: Problem) -> Callable[[str], None]:
    """`complain`, with the times named by the problem's calendar."""
    from ppssp.instances.dating import dated

    reword = dated(problem)
    return lambda message: complain(reword(message))


def keep_stdout_for_json() -> None:
    """From now until the process ends, whatever else is printed goes to standard error.

    Nothing is flushed first, so that a line still in a buffer from start-up goes there too.
    """
    stray = os.open(os.devnull, os.O_WRONLY) if sys.stderr is None else _STDERR
    _kept_stdout.append(os.fdopen(os.dup(_STDOUT), "w", encoding="ascii"))
    os.dup2(stray, _STDOUT)


@contextmanager
def stdout_reserved() -> Iterator[None]:
    """Send to standard error whatever a library or a solver prints meanwhile, from Python or from C."""
    sys.stdout.flush()
    saved = os.dup(_STDOUT)
    os.dup2(_STDERR, _STDOUT)
    try:
        yield
    finally:
        with suppress(OSError):
            sys.stdout.flush()
        flush_c_streams()
        os.dup2(saved, _STDOUT)
        os.close(saved)


def _stdout() -> TextIO:
    return _kept_stdout[0] if _kept_stdout else sys.stdout


def _emit(text: str) -> None:
    stream = _stdout()
    encoding = stream.encoding or "utf-8"
    with _guarding_stdout():
        stream.write(text.encode(encoding, "replace").decode(encoding))
        stream.flush()


@contextmanager
def _guarding_stdout() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        # Python flushes once more as it exits, and would report the same failure there.
        os.dup2(os.open(os.devnull, os.O_WRONLY), _stdout().fileno())
        # A reader such as `head` may leave early; the exit status still tells of the plan.
        reader_left = isinstance(error, BrokenPipeError) or (sys.platform == "win32" and error.errno == errno.EINVAL)
        if not reader_left:
            raise InputError(f"cannot write to standard output: {error.strerror}") from None
