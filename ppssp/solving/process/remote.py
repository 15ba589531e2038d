"""The MILP runs in a process of its own, because no solver can be relied on to stop when asked."""

import atexit
import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable

import psutil

from ppssp.solving.process.messages import Assignment, Done, Stop
from ppssp.solving.process.pipes import skip_stray_output, start_python

_ENTRY = "startup.import_pyomo_lightly(); from ppssp.solving.process.server import serve; serve()"
_spares: list["_Child"] = []


class Remote:
    """One solve's hold on a MILP process. Once released it does nothing, so a late thread cannot disturb the next."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._child: _Child | None = _spare() or _Child()

    def wait_until_ready(self, seconds: float) -> bool:
        return (child := self._child) is not None and child.ready.wait(seconds)

    def begin(self, assignment: Assignment, handler: Callable[[object], None]) -> None:
        with self._lock:
            if self._child:
                self._child.idle.clear()
                self._child.handler = handler
                self._child.outbox.put(assignment)
                if self._child.ended:
                    handler(self._child.ended)

    def send(self, message: object) -> None:
        with self._lock:
            if self._child:
                self._child.outbox.put(message)

    def suspend(self, wanted: bool) -> None:
        with self._lock:
            if self._child:
                self._child.suspend(wanted)

    def interrupt(self, grace: float) -> None:
        """For a solver that heeds only Ctrl-C: hear its last plan, and end its process."""
        with self._lock:
            child, self._child = self._child, None
        if child is not None:
            child.interrupt(grace)

    def release(self, grace: float, listen: bool = True) -> None:
        """Ask it to stop, and if `listen`, hear its last answers for up to `grace` seconds."""
        with self._lock:
            child, self._child = self._child, None
        if child is None:
            return
        listen = listen and not child.suspended
        child.suspend(False)
        if not child.idle.is_set():
            child.outbox.put(Stop())
        child.retire(grace)
        if listen:
            with contextlib.suppress(KeyboardInterrupt):
                child.idle.wait(grace)
        child.handler = _ignore
        _spares.append(child)


def _ignore(message: object) -> None:
    pass


def _spare() -> "_Child | None":
    with contextlib.suppress(IndexError):
        while True:
            if (child := _spares.pop()).outlives_retirement():
                return child
    return None


class _Child:
    def __init__(self) -> None:
        self.idle = threading.Event()
        self.idle.set()
        self.ready = threading.Event()
        self.ended: Done | None = None
        self.handler: Callable[[object], None] = _ignore
        self.outbox: queue.SimpleQueue[object] = queue.SimpleQueue()
        self.suspended = False
        self._owner = os.getpid()
        self._retired = threading.Event()
        self._process = start_python(_ENTRY, stderr=subprocess.DEVNULL)
        for task in (self._write, self._read):
            threading.Thread(target=task, daemon=True).start()

    @property
    def running(self) -> bool:
        return self._owner == os.getpid() and self._process.poll() is None

    def suspend(self, wanted: bool) -> None:
        """Windows would leave a suspended process behind if we were killed, so there it only gets idle time."""
        if wanted != self.suspended and self.running:
            self.suspended = wanted
            with contextlib.suppress(psutil.Error):
                process = psutil.Process(self._process.pid)
                if sys.platform == "win32":
                    process.nice(psutil.IDLE_PRIORITY_CLASS if wanted else psutil.NORMAL_PRIORITY_CLASS)
                else:
                    (process.suspend if wanted else process.resume)()

    def retire(self, grace: float) -> None:
        """Starting a process takes a second, so one that stops work within `grace` is kept for the next solve."""

        def watch() -> None:
            if not self.idle.wait(grace):
                self.kill()
            self._retired.set()

        self._retired.clear()
        threading.Thread(target=watch, daemon=True).start()

    def outlives_retirement(self) -> bool:
        return self.running and self._retired.wait() and self.running

    def interrupt(self, grace: float) -> None:
        if sys.platform != "win32":
            self.suspend(False)
            self.outbox.put(Stop())
            self._process.send_signal(signal.SIGINT)
            self.idle.wait(grace)
        self.handler = _ignore
        self.kill()

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()
        self.outbox.put(None)

    def _write(self) -> None:
        assert self._process.stdin
        with contextlib.suppress(OSError), self._process.stdin as pipe:
            while (message := self.outbox.get()) is not None:
                pickle.dump(message, pipe)
                pipe.flush()

    def _read(self) -> None:
        assert self._process.stdout
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError), self._process.stdout as pipe:
            skip_stray_output(pipe)
            pickle.load(pipe)  # its greeting
            self.ready.set()
            while True:
                message, handler = pickle.load(pipe), self.handler
                if isinstance(message, Done):  # first, because the handler may give it more work
                    self.idle.set()
                handler(message)
        self.ended = Done(f"its process ended with status {self._process.wait()}")
        self.handler(self.ended)
        self.ready.set()
        self.idle.set()


@atexit.register
def _end_spares() -> None:
    for spare in _spares:
        if spare.running:
            spare.kill()
