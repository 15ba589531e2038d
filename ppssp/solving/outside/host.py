"""The process in which a user's function runs, and what it says to the one that started it."""

import contextlib
import faulthandler
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from ppssp.formats.documents import result_from
from ppssp.instances.arguments import plain
from ppssp.instances.errors import InputError
from ppssp.instances.plan import Plan
from ppssp.instances.result import Result
from ppssp.solving.functions.function import called, describe
from ppssp.solving.installed import compiler_fault
from ppssp.solving.process.pipes import to_parent

_ORPHANED = 30.0  # seconds past twice its limit, when nobody can be waiting for it


class FailureError(Exception):
    """Ends a run with this message as it stands."""


@dataclass(frozen=True)
class Ready:
    pass


@dataclass(frozen=True)
class Offer:
    seconds: float
    result: Result | str  # or why it is no plan at all


@dataclass(frozen=True)
class Ended:
    seconds: float | None  # unknown if the process died
    failure: str = ""


def serve() -> None:
    questions, answers = to_parent()

    def send(message: object) -> None:
        pickle.dump(message, answers)
        answers.flush()

    packed, problem, protection, decodes = pickle.load(questions)
    began = time.monotonic()
    try:
        if decodes and not compiler_fault():
            _load_decoder()
        function = packed.load()
        send(Ready())
        time_limit, seed = pickle.load(questions)
        threading.Thread(target=_leave_with_parent, args=(questions.fileno(),), daemon=True).start()
        # That thread cannot run while compiled code spins, but this watchdog can.
        faulthandler.dump_traceback_later(min(2 * time_limit + _ORPHANED, threading.TIMEOUT_MAX / 2), exit=True)
        began = time.monotonic()
        for item in answers_in(called(function, problem, time_limit, seed, protection)):
            send(Offer(time.monotonic() - began, _as_result(item)))
        failure = ""
    except FailureError as error:
        failure = str(error)
    except BaseException as error:  # noqa: BLE001 - the user's code may raise anything
        failure = f"raised {describe(error)}"
    send(Ended(time.monotonic() - began, failure))


def _load_decoder() -> None:
    import ppssp.heuristics.priorities  # noqa: F401
    from ppssp.solving.compiling.loading import await_kernels

    await_kernels(["decoder"])


def _leave_with_parent(pipe: int) -> None:
    with contextlib.suppress(OSError):
        os.read(pipe, 1)
    if sys.platform != "win32":
        os.killpg(os.getpid(), signal.SIGKILL)  # this process leads a group, of all that the function started
    os._exit(1)


def answers_in(answer: object) -> Iterator[object]:
    single = isinstance(answer, Plan | Result | Mapping | str) or hasattr(answer, "component_data_objects")
    if single or not isinstance(answer, Iterable):
        answer = [answer]
    return (each for each in answer if each is not None)


def _as_result(item: object) -> Result | str:
    """Parsed afresh, because a plan's dictionaries can be changed after it was validated."""
    try:
        if isinstance(item, Plan):
            return result_from(item.model_dump(warnings=False))
        if isinstance(item, Result):
            return result_from(item.to_dict())
        if isinstance(item, Mapping):
            only_a_bound = {"status": "unknown"} if "bound" in item and "projects" not in item else {}
            return result_from(only_a_bound | plain(dict(item)))
    except InputError as error:
        return str(error)
    return str(item) if isinstance(item, InputError) else f"a Plan is needed, not {type(item).__name__}"
