"""The MILP process: takes assignments from the solve that started it, and answers them."""

import contextlib
import gc
import os
import pickle
import queue
import signal
import threading
from typing import BinaryIO

from ppssp.instances.errors import InputError
from ppssp.solving.machine.garbage import collect_if_grown
from ppssp.solving.process.messages import Assignment, Done, Found, Stop
from ppssp.solving.process.milp_run import MilpRun
from ppssp.solving.process.pipes import to_parent


def serve() -> None:
    runs: queue.SimpleQueue[MilpRun] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(*to_parent(), runs), daemon=True).start()
    gc.freeze()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # it is meant for a solver that takes it over
    while True:
        run = runs.get()
        try:
            run.execute()
            done = Done()
        except InputError as error:
            done = Done(str(error), refused=True)
        except Exception as error:  # noqa: BLE001 - reported to the solve, which goes on without us
            done = Done(f"{type(error).__name__}: {error}")
        run.send(done)
        run.speaking = False
        collect_if_grown()


def _listen(questions: BinaryIO, answers: BinaryIO, runs: "queue.SimpleQueue[MilpRun]") -> None:
    def send(message: object) -> None:
        pickle.dump(message, answers)
        answers.flush()

    with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
        send(Done())
        while True:
            message = pickle.load(questions)
            if isinstance(message, Assignment):
                runs.put(run := MilpRun(message, send))
            elif isinstance(message, Found):
                run.receive(message)
            elif isinstance(message, Stop):
                run.stop()
    os._exit(0)  # the solve that started us is gone
