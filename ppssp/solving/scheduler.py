"""Shares the threads among the workers by stride scheduling, with weights that follow what each has lately gained."""

import math
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass

from ppssp.solving.parameters import SCHEDULER
from ppssp.solving.team import Team, Worker

_POLL = 0.02  # seconds; a wait without one would also hold up Ctrl-C on Windows


@dataclass(eq=False)
class _Seat:
    worker: Worker
    busy: bool = False
    charged: float | None = None  # its seconds, each divided by its weight at the time; None until it is ready
    merit: float = 1.0  # every worker begins with the benefit of the doubt
    closed: float = 0.0  # the parts of the gap that it had closed by the end of its last turn
    gained_at: float = 0.0  # in its own seconds
    standing: float = 1.0  # of a search against its rivals

    @property
    def weight(self) -> float:
        worker, patience = self.worker, SCHEDULER.stall * max(self.gained_at, SCHEDULER.least_memory)
        stalled = worker.makes_moves and worker.seconds > patience
        share = worker.share * (max(patience / worker.seconds, SCHEDULER.least_stalled) if stalled else 1.0)
        return share * self.standing * (1 + SCHEDULER.boost * self.merit)


class Scheduler:
    """Each free thread goes to the ready worker that has been charged least.

    With `iterations`, one thread runs the workers in the portfolio's order, so that no clock decides anything.
    """

    def __init__(self, team: Team, helpers: Sequence[Worker] = ()) -> None:
        """The `helpers` work on a board of their own, which measures their gains."""
        self.board, self._team = team.board, team
        self._seats = [_Seat(worker, standing=worker.most_standing) for worker in (*helpers, *team.workers)]
        self._counted = not team.options.timed
        self._virtual_time = 0.0  # what the last worker to get a turn had been charged
        self._errors: list[BaseException] = []
        self._changed = threading.Condition()

    def run(self) -> None:
        """Return when the gap closes, the time is up, or all have finished."""
        for _ in range(min(1 if self._counted else self._team.options.threads, len(self._seats))):
            threading.Thread(target=self._serve, daemon=True).start()
        while self._seats and self.board.remaining and not self.board.needs_higher_cap:
            if self.board.first_plan_limit and not self._team.awaits_first_plan:
                self.board.first_plan_limit = 0.0
            self.board.finished.wait(min(_POLL, self.board.remaining))
        if self._errors:
            raise self._errors[0]

    @property
    def _turn(self) -> float:
        return min(max(SCHEDULER.turn * self.board.elapsed, SCHEDULER.shortest_turn), SCHEDULER.longest_turn)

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
            waiting = [seat for seat in self._seats if not seat.worker.is_done]
            contenders = waiting[:1] if self._counted else waiting
            free = [seat for seat in contenders if (seat is held or not seat.busy) and seat.worker.ready]
            if not waiting:
                self.board.finished.set()
            if not free:
                self._changed.wait(0 if held else _POLL)
                return None
            # Nobody is owed time for having joined late, or for a weight that one whole thread could not satisfy.
            for seat in free:
                late = seat.charged is None
                seat.charged = max(seat.charged or 0.0, self._virtual_time + late * self._turn / seat.weight)
            chosen = min(free, key=lambda seat: seat.charged or 0.0)
            chosen.busy, self._virtual_time = True, chosen.charged or 0.0
            return chosen

    def _give_turn(self, seat: _Seat) -> None:
        worker = seat.worker
        began = worker.turn_began = time.monotonic()
        worker.work(self._turn)
        worker.seconds, worker.turn_began = worker.seconds + (seconds := time.monotonic() - began), None
        memory = max(SCHEDULER.memory * self.board.elapsed, SCHEDULER.least_memory)
        before, seat.closed = seat.closed, worker.board.gains[worker.name].closed
        seat.merit = min(seat.merit * math.exp(-seconds / memory) + (seat.closed - before) / SCHEDULER.enough, 1.0)
        seat.gained_at = worker.seconds if seat.closed > before else seat.gained_at
        seat.standing = self._standing(worker)
        seat.charged = (seat.charged or 0.0) + seconds / seat.weight

    def _standing(self, worker: Worker) -> float:
        """After its opening, a search's share follows how its plans compare with its rivals', and any other's fades."""
        rivals = (seat.worker for seat in self._seats if seat.worker.board is worker.board)
        best = max((each.reached for each in rivals if each.name != worker.name), default=-math.inf)
        limit, opening = self.board.time_limit, self._opening(worker)
        if worker.seconds <= opening or worker.reached > best == -math.inf:
            return worker.most_standing
        if not worker.makes_moves:
            return max(worker.most_standing * (opening / worker.seconds) ** SCHEDULER.proof_fading, 1.0)
        if best == -math.inf:
            return 1.0
        lead = (worker.reached - best) / (abs(best) + worker.board.resolution.size or 1.0)
        doubt = min(max(SCHEDULER.chance * limit, opening) / worker.seconds, 1.0) ** 3
        earned = 2 ** min(lead / SCHEDULER.doubling, math.log2(worker.most_standing))
        return max(float(earned), doubt, SCHEDULER.least_standing)

    def _opening(self, worker: Worker) -> float:
        """Its own seconds for which a worker counts as leading before it has shown anything."""
        if not worker.makes_moves:
            seconds, part = SCHEDULER.proof_opening
            return min(seconds, part * self.board.time_limit)
        seconds, part = SCHEDULER.longest_opening
        return min(SCHEDULER.opening_per_task * len(worker.network.jobs), seconds, part * self.board.time_limit)

    def _vacate(self, seat: _Seat) -> None:
        seat.worker.rest()
        with self._changed:
            seat.busy = False
            self._changed.notify_all()
