"""The MILP process: takes assignments from the solve that started it, and answers them."""

import contextlib
import gc
import os
import pickle
import queue
import threading
from typing import BinaryIO

from ppssp.solving.messages import Assignment, Done, Found, Stop
from ppssp.solving.milp import MilpRun
from ppssp.solving.pipes import to_parent


def serve() -> None:
    runs: queue.SimpleQueue[MilpRun] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(*to_parent(), runs), daemon=True).start()
    gc.freeze()
    while True:
        run = runs.get()
        try:
            run.execute()
        except Exception as error:  # noqa: BLE001 - reported to the solve, which goes on without us
            run.send(Done(f"{type(error).__name__}: {error}"))
        else:
            run.send(Done())


def _listen(questions: BinaryIO, answers: BinaryIO, runs: "queue.SimpleQueue[MilpRun]") -> None:
    def send(message: object) -> None:
        pickle.dump(message, answers)
        answers.flush()

    with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
        send(Done())
        while True:
            message = pickle.load(questions)
            if isinstance(message, Assignment):
                run = MilpRun(message, send)
                runs.put(run)
            elif isinstance(message, Found):
                run.receive(message)
            elif isinstance(message, Stop):
                run.stopped.set()
    os._exit(0)  # the solve that started us is gone
