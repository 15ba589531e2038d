"""Loads groups of kernels into this process: at once from the cache, or when another process has compiled them."""

import atexit
import contextlib
import os
import subprocess
import threading
import time
from collections.abc import Callable, Collection, Iterable

from ppssp.instances.collector import collector_paused
from ppssp.solving.installed import compiling_errors
from ppssp.solving.process.pipes import skip_stray_output, start_python
from ppssp.stopping import current_stop

_ENTRY = "from ppssp.solving.compiling.compiler import serve; serve()"
_POLL = 0.05  # seconds
_WAITING = "compiling {names} for this machine; this takes up to a minute, once, and is not charged to the limit"


class _Loader:
    def __init__(self) -> None:
        self.loaded: set[str] = set()
        self._wanted: list[str] = []
        self._lock = threading.Lock()
        self._loading = threading.Lock()
        self._child: subprocess.Popen[bytes] | None = None
        self._owner = os.getpid()

    @collector_paused()
    def request(self, groups: Collection[str]) -> bool:
        """Load what the cache holds, and see to the rest in the background. True if nothing is left to wait for."""
        if self.loaded.issuperset(groups):
            return True
        from ppssp.solving.compiling.exercises import EXERCISES

        with self._lock:
            if self._owner != os.getpid():  # forked: the thread and the child are the parent's
                self._owner, self._wanted, self._child = os.getpid(), [], None
            # While the background thread is at work, numba's lock may be held for a whole compilation.
            idle = not self._wanted
            for group in (each for each in EXERCISES if each in groups and each not in self.loaded):
                if group not in self._wanted and not (idle and self.from_cache(group)):
                    self._wanted.append(group)
            if idle and self._wanted:
                threading.Thread(target=self._compile_wanted, daemon=True).start()
        return self.loaded.issuperset(groups)

    def stop(self) -> None:
        """At exit: no child is left behind, and no thread is cut off in the middle of loading machine code."""
        self._loading.acquire(timeout=2)
        if self._child and self._owner == os.getpid():
            self._child.kill()
            self._child.wait()

    def from_cache(self, group: str) -> bool:
        from ppssp.kernels.jit.cache import NotCompiledError, only_from_cache
        from ppssp.solving.compiling.exercises import EXERCISES

        try:
            with contextlib.suppress(NotCompiledError), self._loading, only_from_cache():
                EXERCISES[group]()
                self.loaded.add(group)
        except Exception as error:  # noqa: BLE001 - a solve goes on without compiled code, and says why
            compiling_errors.append(error)
        return group in self.loaded

    def _compile_wanted(self) -> None:
        from ppssp.kernels.jit.cache import is_writable
        from ppssp.solving.compiling.exercises import EXERCISES

        while True:
            group = self._wanted[0]
            try:
                if not self.from_cache(group) and is_writable():
                    self._ask_child(group)
                if not self.from_cache(group):  # a cache that keeps nothing: then it must be done here
                    EXERCISES[group]()
                    self.loaded.add(group)
            except BaseException as error:  # noqa: BLE001 - as in `from_cache`
                compiling_errors.append(error)
            with self._lock:
                del self._wanted[0]
                if not self._wanted:
                    self._dismiss_child()
                    return

    def _ask_child(self, group: str) -> None:
        with contextlib.suppress(OSError, ValueError):
            if new := self._child is None:
                with self._loading:  # not once we are exiting
                    self._child = start_python(_ENTRY, stderr=subprocess.DEVNULL)
            assert self._child
            questions, answers = self._child.stdin, self._child.stdout
            assert questions
            assert answers
            questions.write(f"{group}\n".encode())
            questions.flush()
            if new:
                skip_stray_output(answers)
            answers.readline()

    def _dismiss_child(self) -> None:
        if self._child:
            with contextlib.suppress(OSError), self._child:
                self._child.kill()
            self._child = None


_loader = _Loader()
atexit.register(_loader.stop)
LOADED = _loader.loaded  # grows as groups arrive


def is_cached(group: str) -> bool:
    return _loader.from_cache(group)


def request_kernels(groups: Collection[str]) -> bool:
    return _loader.request(groups)


def await_kernels(groups: Iterable[str], notify: Callable[[str], None] | None = None) -> float:
    """Returns the seconds that it took if anything had to be compiled, and else 0. A stop or an error ends it."""
    began, wanted = time.monotonic(), list(groups)
    if request_kernels(wanted):
        return 0.0
    if notify:
        notify(_WAITING.format(names="the search" if "annealing" in wanted else ", ".join(wanted)))
    stop = current_stop()
    while not (LOADED.issuperset(wanted) or compiling_errors or stop.requested):
        time.sleep(_POLL)
    return time.monotonic() - began
