"""Workers that the package has never seen, through the interface alone."""

import time

import psutil
import pytest

import ppssp
from ppssp.instances.features import PACKED
from ppssp.solving.portfolio import Entry, entries_of
from ppssp.solving.process.remote import Remote
from ppssp.solving.running import prepare, run
from ppssp.solving.team import Stepper, Worker


class Oracle(Worker):
    name = "oracle"
    handles = PACKED

    def obstacle(self):
        return "" if self.network.problem.name == "depot" else "it knows only the depot"

    def work(self, seconds):
        self.board.submit(ppssp.Plan(projects={"Road": {"pave": 0}}), self.name)
        self.board.tighten(17, self.name)
        self.finished = True


def solve(document, *entries, milp=False, **settings):
    board, options = prepare(ppssp.Problem(**document), ppssp.Protection(), only=["milp"], **settings)
    return run(board, options, None, [*entries, *entries_of(options) * milp])


def test_its_plan_and_its_bound_reach_the_result(depot):
    result = solve(depot, Entry(Oracle))
    assert (result.status, result.objective, result.bound) == ("feasible", 6, 17)
    assert result.run.history[-1].source == "oracle"


def test_it_joins_a_method_and_stays_out_where_it_does_not_apply(depot):
    result = solve(depot, Entry(Oracle), milp=True)
    assert (result.status, result.objective) == ("optimal", 16)
    assert "oracle" in {step.source for step in result.run.history}
    assert solve(depot | {"name": "other"}, Entry(Oracle)).run.workers == ()


def test_by_default_it_takes_nothing(depot):
    class Silent(Oracle):
        handles = Worker.handles

    assert solve(depot, Entry(Silent)).run.workers == ()


def idlers(turns, count, *claims):
    def claiming(label, share, gains):
        class Idler(Stepper):
            name, handles = label, PACKED

            def steps(self):
                self.board.submit(ppssp.Plan(), self.name)
                while len(turns) < count:
                    turns.append(label)
                    time.sleep(0.002)
                    self.board.tighten(self.board.bound * (0.9997 if gains else 1), self.name)
                    yield
                self.board.finished.set()

        return Entry(Idler, share)

    return [claiming(*claim) for claim in claims]


def test_one_thread_is_shared_by_the_workers_claims(depot):
    solve(depot, *idlers(turns := [], 300, ("small", 1, False), ("large", 6, False)), threads=1)
    assert turns.count("large") > 2 * turns.count("small") > 0


@pytest.mark.slow
def test_an_exact_method_has_the_thread_for_its_opening_only(depot):
    prover, other = idlers(turns := [], 1_800, ("prover", 1, False), ("other", 3, False))
    solve(depot, prover._replace(most_standing=6), other, threads=1, time_limit=60)
    assert turns[:200].count("prover") > turns[:200].count("other")
    assert turns[-400:].count("prover") < turns[-400:].count("other")


@pytest.mark.slow
def test_time_follows_gain(depot):
    solve(depot | {"discount_rate": 0.1}, *idlers(turns := [], 2_000, ("idle", 1, False), ("busy", 1, True)), threads=1)
    assert turns[1_000:].count("busy") > 2 * turns[1_000:].count("idle") > 0


def test_the_search_whose_own_plans_lead_gets_the_thread(depot):
    def search(label, value):
        class Search(Stepper):
            name, handles, makes_moves = label, PACKED, True

            def steps(self):
                self.reached = value
                while len(turns) < 600:
                    turns.append(label)
                    time.sleep(0.002)
                    yield
                self.board.finished.set()

        return Entry(Search, most_standing=8)

    turns = []
    solve(depot, search("behind", 10), search("ahead", 12), threads=1)
    assert turns.count("ahead") > 3 * turns.count("behind") > 0


def test_its_error_reaches_the_caller(depot):
    class Broken(Oracle):
        def work(self, seconds):
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        solve(depot, Entry(Broken))


@pytest.mark.skipif(not psutil.POSIX, reason="Windows only lowers its priority")
def test_a_suspended_process_runs_again_once_it_is_released():
    def becomes(stopped):
        for _ in range(500):
            if (process.status() == psutil.STATUS_STOPPED) == stopped:
                return True
            time.sleep(0.01)
        return False

    remote = Remote()
    process = psutil.Process(remote._child._process.pid)
    remote.suspend(True)
    assert becomes(stopped=True)
    remote.release(grace=1)
    assert becomes(stopped=False)
