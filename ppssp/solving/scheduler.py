"""Shares the threads among the workers, by their claims and by what each has lately gained."""

import math
import threading
import time
from dataclasses import dataclass

from ppssp.solving.workers.base import Team, Worker

_POLL = 0.02  # seconds; a wait without one would also hold up Ctrl-C on Windows
_SHORTEST_TURN, _LONGEST_TURN = 0.01, 0.2  # seconds
_LEAST_FAVOUR = 0.4  # of its share, which a worker keeps however long it has gained nothing


@dataclass(eq=False)
class _Seat:
    worker: Worker
    busy: bool = False
    charged: float = 0.0  # its seconds, each divided by its weight at the time
    gains: int = 0
    last_gain: float = 0.0  # in its own seconds

    @property
    def weight(self) -> float:
        lately = (self.last_gain + 1) / (self.worker.seconds + 1)
        return self.worker.share * (_LEAST_FAVOUR + (1 - _LEAST_FAVOUR) * lately)


class Scheduler:
    """Each free thread goes to the ready worker that has been charged least.

    With `iterations` it goes to the first in the list until that has finished, so that no clock decides anything.
    """

    def __init__(self, team: Team) -> None:
        self.board, self.options = team.board, team.options
        self._seats = [_Seat(worker) for worker in team.workers]
        self._counted = team.options.iterations is not None
        self._errors: list[BaseException] = []
        self._changed = threading.Condition()
        self._team = team

    def run(self) -> None:
        """Return when the gap closes, the time is up, or all have finished."""
        for _ in range(min(self.options.threads, len(self._seats))):
            threading.Thread(target=self._serve, daemon=True).start()
        while self._seats and self.board.remaining and not self.board.needs_higher_cap:
            if self.board.first_plan_limit and not self._team.awaits_first_plan:
                self.board.first_plan_limit = 0.0
            self.board.finished.wait(min(_POLL, self.board.remaining))
        if self._errors:
            raise self._errors[0]

    def _serve(self) -> None:
        seat = None
        try:
            while self.board.remaining:
                last, seat = seat, self._take(seat)
                if last and last is not seat:
                    self._vacate(last)
                if seat:
                    self._give_turn(seat)
        except BaseException as error:  # noqa: BLE001 - raised again in the caller's thread
            self._errors.append(error)
            self.board.finished.set()

    def _take(self, held: _Seat | None) -> _Seat | None:
        with self._changed:
            waiting = [seat for seat in self._seats if not seat.worker.finished]
            free = [seat for seat in waiting if (seat is held or not seat.busy) and seat.worker.ready]
            if not waiting:
                self.board.finished.set()
            if not free:
                self._changed.wait(0 if held else _POLL)
                return None
            claiming = [seat for seat in free if seat.worker.share]
            if self._counted or not claiming:
                chosen = held if held in free else free[0]
            else:
                chosen = min(claiming, key=lambda seat: seat.charged)
                if not chosen.worker.seconds:  # one that joins late is owed nothing for the time before
                    chosen.charged = min((seat.charged for seat in claiming if seat.worker.seconds), default=0.0)
            chosen.busy = True
            return chosen

    def _give_turn(self, seat: _Seat) -> None:
        began, turn = time.monotonic(), min(max(self.board.elapsed / 50, _SHORTEST_TURN), _LONGEST_TURN)
        seat.worker.work(math.inf if self._counted else turn)
        self._charge(seat, time.monotonic() - began)

    def _vacate(self, seat: _Seat) -> None:
        began = time.monotonic()
        seat.worker.rest()
        self._charge(seat, time.monotonic() - began)
        with self._changed:
            seat.busy = False
            self._changed.notify_all()

    def _charge(self, seat: _Seat, seconds: float) -> None:
        seat.charged += seconds / (seat.weight or 1.0)
        seat.worker.seconds += seconds
        if (gains := self.board.gains[seat.worker.name]) > seat.gains:
            seat.gains, seat.last_gain = gains, seat.worker.seconds
