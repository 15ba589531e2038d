"""Runs a user's function in a process that can be ended at the time limit, whatever the function does."""

import contextlib
import math
import os
import pickle
import queue
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from typing import IO

import psutil

from ppssp.instances.plan import Plan
from ppssp.solving.functions.function import Function
from ppssp.solving.outside.host import Ended, Offer, Ready
from ppssp.solving.outside.tally import Tally
from ppssp.solving.process.pipes import skip_stray_output, start_python

_ENTRY = "from ppssp.solving.outside.host import serve; serve()"
LOADING = 600.0  # seconds that it may take to get ready, where that is off the clock
_HANDING_IN = 0.1  # seconds: a function that watches the clock can only return just after its limit
_BACKLOG = 8  # plans that wait for the checker; past these and a full pipe, the function waits too
_POLL = 0.05  # seconds
_LAST_WORDS = 2000  # bytes of its output in which to look for the last line


class Guest:
    """Call `wait_until_ready`, then `plans`, and always `close`. All that happens goes on the tally."""

    def __init__(self, function: Function, tally: Tally, decodes: bool) -> None:
        self.tally = tally
        self._output = tempfile.TemporaryFile()  # noqa: SIM115 - closed by the thread that listens
        self._process = start_python(_ENTRY, stderr=self._output)
        self._inbox: queue.Queue[object] = queue.Queue(_BACKLOG)
        self._closed = threading.Event()
        self._ready: bool | None = None
        order = function, tally.problem, tally.protection, decodes
        threading.Thread(target=self._listen, args=(order,), daemon=True).start()

    def wait_until_ready(self, seconds: float) -> bool:
        if self._ready is not None:
            return self._ready
        message = self._next(time.monotonic() + seconds)
        if isinstance(message, Ended):
            self.tally.remark(f"while loading, it {message.failure}", "crashed")
        elif message is None:
            self.tally.remark(f"had not loaded after {seconds:.3g} s", "hung")
        self._ready = isinstance(message, Ready)
        return self._ready

    def plans(self, time_limit: float, seed: int, patience: float = 0.0, overtime: float = 0.0) -> Iterator[Plan]:
        """Each better plan that comes in time. Without any, `patience` seconds more tell lateness from a hang."""
        tally, began, allowed = self.tally, time.monotonic(), time_limit + _HANDING_IN + overtime
        self._send((time_limit, seed))
        while True:
            message = self._next(began + allowed + (_POLL if tally.plan else patience))
            if not (isinstance(message, Offer) and message.seconds <= allowed):
                break
            if plan := tally.judge(message.result, message.seconds):
                yield plan
        own_clock = message.seconds if isinstance(message, Offer | Ended) else None
        tally.seconds = round(own_clock or time.monotonic() - began, 3)
        if isinstance(message, Offer):
            tally.remark(f"a plan came after {message.seconds:.2f} s, past its {time_limit:.3g} s, and does not count")
        elif isinstance(message, Ended) and message.failure:
            tally.remark(message.failure, "crashed")
        elif message is None:
            stopped = f"was still running past its {time_limit:.3g} s, and was stopped"
            tally.remark(stopped, None if tally.plan else "hung")
        elif not (tally.plan or tally.fault or tally.claim < math.inf):
            tally.remark("ended without a plan")

    def close(self) -> None:
        """End it, and whatever it has started."""
        if self._closed.is_set():
            return
        self._closed.set()
        family: list[psutil.Process] = []
        with contextlib.suppress(psutil.Error):
            family = psutil.Process(self._process.pid).children(recursive=True) if self._process.poll() is None else []
        if sys.platform != "win32":
            with contextlib.suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        for each in (self._process, *family):
            with contextlib.suppress(psutil.Error):
                each.kill()
        self._process.wait()
        assert self._process.stdin
        with contextlib.suppress(OSError):
            self._process.stdin.close()

    def _next(self, deadline: float) -> object:
        """None once the deadline has passed and nothing is waiting."""
        while not self._closed.is_set():
            with contextlib.suppress(queue.Empty):
                return self._inbox.get(timeout=min(max(deadline - time.monotonic(), 0), _POLL))
            if time.monotonic() >= deadline:
                break
        return None

    def _send(self, message: object) -> None:
        assert self._process.stdin
        with contextlib.suppress(OSError, ValueError):
            pickle.dump(message, self._process.stdin)
            self._process.stdin.flush()

    def _listen(self, order: object) -> None:
        assert self._process.stdout
        with self._output, self._process.stdout as answers:
            with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
                skip_stray_output(answers)
                self._send(order)
                while True:
                    self._deliver(pickle.load(answers))
            failure = f"ended with exit status {self._process.wait()}{last_words(self._output)}"
            self._deliver(Ended(None, failure))

    def _deliver(self, message: object) -> None:
        while not self._closed.is_set():
            with contextlib.suppress(queue.Full):
                return self._inbox.put(message, timeout=_POLL)
        return None


def last_words(output: IO[bytes]) -> str:
    """A closing clause with the last line that a process wrote to this file, if it wrote any."""
    output.seek(max(output.seek(0, os.SEEK_END) - _LAST_WORDS, 0))
    line = output.read().decode(errors="replace").strip().rpartition("\n")[2]
    return f": {line}" if line else ""
