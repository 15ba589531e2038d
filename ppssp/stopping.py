"""Ends long work early and keeps what it has, on Ctrl-C or when the caller's event is set.

A signal only raises a flag, which the work polls. An exception could strike anywhere, and lose the plan on its way out.
"""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Protocol

_INSISTING = 3.0  # seconds after the first signal; a second one before that is a double press, or sent to the group too
_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]


class Event(Protocol):
    """Such as `threading.Event` or `multiprocessing.Event`."""

    def is_set(self) -> bool: ...


class Stop:
    """Whether one piece of work, or any work that it is part of, has been asked to stop. Any thread may ask."""

    def __init__(self, event: Event | None = None, outer: "Stop | None" = None) -> None:
        self._event, self._outer = event, outer
        self._asked_at = math.inf
        self._heeded = False  # some work polls it, so there may be a result to lose

    @property
    def requested(self) -> bool:
        own = self._asked_at < math.inf or (self._event is not None and self._event.is_set())
        return own or (self._outer is not None and self._outer.requested)

    def request(self) -> None:
        self._asked_at = min(self._asked_at, time.monotonic())
        if self._outer:
            self._outer.request()

    def heed(self) -> None:
        self._heeded = True
        if self._outer:
            self._outer.heed()

    def on_signal(self, *_: object) -> None:
        if not self._heeded or time.monotonic() > self._asked_at + _INSISTING:
            raise KeyboardInterrupt
        self.request()


_current: ContextVar[Stop | None] = ContextVar("stop", default=None)


def current_stop() -> Stop:
    """That of the innermost block in this thread. Outside any, one that only its holder can request."""
    return _current.get() or Stop()


@contextmanager
def stoppable(event: Event | None = None) -> Iterator[Stop]:
    """The work inside polls the `Stop`, and returns what it has once that is requested."""
    with catching_signals(event) as stop:
        stop.heed()
        yield stop


@contextmanager
def catching_signals(event: Event | None = None) -> Iterator[Stop]:
    """Signals interrupt as usual until some `stoppable` work begins, and from then on only request the stop.

    It takes just the signals that would raise KeyboardInterrupt, so a program's own handlers stay.
    """
    stop = Stop(event, _current.get())
    in_main_thread = threading.current_thread() is threading.main_thread()
    taken = [each for each in _SIGNALS if in_main_thread and signal.getsignal(each) is signal.default_int_handler]
    token = _current.set(stop)
    try:
        for each in taken:
            signal.signal(each, stop.on_signal)
        yield stop
    finally:
        for each in taken:
            signal.signal(each, signal.default_int_handler)
        _current.reset(token)


def interrupt_on_termination() -> None:
    """Let SIGTERM, a closed terminal and Windows' Ctrl-Break act as Ctrl-C does. One that is ignored stays so."""
    for each in _SIGNALS:
        if signal.getsignal(each) == signal.SIG_DFL:
            signal.signal(each, signal.default_int_handler)
