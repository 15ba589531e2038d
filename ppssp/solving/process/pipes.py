"""A Python process of our own, and two pipes to it that no library can print into or read from."""

import contextlib
import os
import signal
import subprocess
import sys
import weakref
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import IO, BinaryIO

_PRELUDE = (
    "import sys; sys.path[:] = sys.argv[1:]; from ppssp.solving.process import pipes, startup; "
    "pipes.to_parent(); startup.collect_garbage_rarely()"
)
_ENVIRONMENT = {
    **dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
    "PYTHONIOENCODING": "utf-8:backslashreplace",  # no code page may make a library's print fail
}
_OPENING = b"\0ppssp: the pipe is private from here on\n"
_CREATE_NEW_PROCESS_GROUP = 0x200  # `subprocess` names it on Windows only


def start_python(code: str, stderr: int | IO[bytes]) -> "subprocess.Popen[bytes]":
    """Another Python that imports what this one would. Call `skip_stray_output` before reading from it."""
    windows, lifeline = sys.platform == "win32", os.pipe() if sys.platform == "linux" else ()
    process = subprocess.Popen(
        [sys.executable, "-c", f"{_PRELUDE}; {code}", *map(str, sys.path)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=stderr,
        env=os.environ | _ENVIRONMENT,
        # Ctrl-C is ours to handle, so the child leaves the group that receives it. It stays in our session, so that
        # the system hangs it up if we die while it is suspended.
        process_group=None if windows else 0,
        creationflags=_CREATE_NEW_PROCESS_GROUP if windows else 0,
        pass_fds=lifeline[:1],
    )
    if lifeline:
        _tie(process, *lifeline)
    return process


def _tie(process: "subprocess.Popen[bytes]", theirs: int, ours: int) -> None:
    """Have Linux kill the child's group once our end of this pipe closes, as it does however we end.

    The child also leaves when its input ends, but cannot notice that while a library such as CBC holds the GIL.
    """
    import fcntl

    weakref.finalize(process, os.close, ours).atexit = False
    with contextlib.suppress(OSError):
        fcntl.fcntl(theirs, fcntl.F_SETOWN, -process.pid)
        fcntl.fcntl(theirs, fcntl.F_SETSIG, signal.SIGKILL)
        fcntl.fcntl(theirs, fcntl.F_SETFL, os.O_ASYNC)
    os.close(theirs)


def skip_stray_output(answers: IO[bytes]) -> None:
    """Read past what the child printed before our code ran, as `sitecustomize` or a wrapper script may."""
    while (line := answers.readline()) and not line.endswith(_OPENING):
        pass


@cache
def to_parent() -> tuple[BinaryIO, BinaryIO]:
    """In the child: its questions and its answers. Standard input becomes empty, and output joins standard error.

    On Windows, a library that loads while a thread waits on standard input deadlocks; this prevents that too.
    """
    questions, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nothing = os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, 0)
    os.close(nothing)
    os.dup2(2, 1)
    answers.write(_OPENING)
    answers.flush()
    return questions, answers


def flush_c_streams() -> None:
    import ctypes

    with contextlib.suppress(OSError, AttributeError):
        ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)


@contextlib.contextmanager
def logging_to(path: str) -> Iterator[None]:
    """In the solver's process: lead standard output to this file, if there is one."""
    if not path:
        yield
        return
    saved = os.dup(1)
    with Path(path).open("ab") as file:
        os.dup2(file.fileno(), 1)
    try:
        yield
    finally:
        sys.stdout.flush()
        flush_c_streams()
        os.dup2(saved, 1)
        os.close(saved)
