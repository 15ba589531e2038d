"""The process that compiles. It ends with the process that started it, and what it has done by then is kept."""

import contextlib
import os
import queue
import threading
from typing import BinaryIO

from filelock import FileLock

from ppssp.kernels.jit.cache import cache_root
from ppssp.solving.compiling.exercises import EXERCISES
from ppssp.solving.process.pipes import to_parent

_NICENESS = 5  # the solve itself comes first


def serve() -> None:
    """Reads the name of a group on each line, and says it back once that is in the cache."""
    questions, answers = to_parent()
    groups: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(questions, groups), daemon=True).start()
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    while line := groups.get():
        with contextlib.ExitStack() as stack:
            with contextlib.suppress(OSError, NotImplementedError):  # without a lock, work may be done twice
                stack.enter_context(FileLock(f"{cache_root()}/{line.decode().strip()}.lock", timeout=600))
            EXERCISES[line.decode().strip()]()
        answers.write(line)
        answers.flush()


def _listen(questions: BinaryIO, groups: "queue.SimpleQueue[bytes]") -> None:
    with contextlib.suppress(OSError):
        for line in questions:
            groups.put(line)
    os._exit(0)
