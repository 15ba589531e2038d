"""The MILP process: takes assignments on standard input and answers on standard output."""

import contextlib
import gc
import os
import pickle
import queue
import threading
from typing import BinaryIO

from ppssp.solving.messages import Assignment, Done, Found, Stop
from ppssp.solving.milp import MilpRun


def serve() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a solver prints must stay out of the answers
    runs: queue.SimpleQueue[MilpRun] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(answers, runs), daemon=True).start()
    gc.freeze()
    while True:
        run = runs.get()
        try:
            run.execute()
        except Exception as error:  # noqa: BLE001 - reported to the solve, which goes on without us
            run.send(Done(f"{type(error).__name__}: {error}"))
        else:
            run.send(Done())


def _listen(answers: BinaryIO, runs: "queue.SimpleQueue[MilpRun]") -> None:
    def send(message: object) -> None:
        pickle.dump(message, answers)
        answers.flush()

    with contextlib.suppress(EOFError, pickle.UnpicklingError), os.fdopen(0, "rb") as questions:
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
