"""Workers that the package has never seen, through the interface alone."""

import time

import pytest

import ppssp
from ppssp.solving.methods import workers_of
from ppssp.solving.running import prepare, run
from ppssp.solving.workers.base import Stepper, Worker


class Oracle(Worker):
    name = "oracle"

    def applies(self):
        return self.board.network.problem.name == "depot"

    def work(self, seconds):
        self.board.submit(ppssp.Plan(projects={"Road": {"pave": 0}}), self.name)
        self.board.tighten(17, self.name)
        self.finished = True


def solve(document, workers, **settings):
    board, options = prepare(ppssp.Problem(**document), ppssp.Protection(), **settings)
    return run(board, options, None, workers(options))


def test_its_plan_and_its_bound_reach_the_result(depot):
    result = solve(depot, lambda options: [Oracle], method="exact")
    assert (result.status, result.objective, result.bound) == ("feasible", 6, 17)
    assert result.run.history[-1].source == "oracle"


def test_it_joins_a_method_and_stays_out_where_it_does_not_apply(depot):
    result = solve(depot, lambda options: [Oracle, *workers_of(options)], method="exact")
    assert (result.status, result.objective) == ("optimal", 16)
    assert "oracle" in {step.source for step in result.run.history}
    assert solve(depot | {"name": "other"}, lambda options: [Oracle], method="exact").plan is None


def test_one_thread_is_shared_by_the_workers_claims(depot):
    turns = []

    def claiming(claim):
        class Idler(Stepper):
            name, share = f"idler {claim}", claim

            def steps(self):
                while len(turns) < 300:
                    turns.append(claim)
                    time.sleep(0.002)
                    yield
                self.board.finished.set()

        return Idler

    solve(depot, lambda options: [claiming(1), claiming(6), claiming(0)], method="exact", threads=1)
    assert turns.count(6) > turns.count(1) > turns.count(0) == 0


def test_its_error_reaches_the_caller(depot):
    class Broken(Worker):
        name = "broken"

        def work(self, seconds):
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        solve(depot, lambda options: [Broken], method="exact")


@pytest.mark.parametrize("method", ["search", "auto"])
def test_a_count_of_moves_and_a_seed_give_one_plan(method):
    problem = ppssp.generate("multitask", seed=2, projects=12)
    first, second = (ppssp.solve(problem, method=method, iterations=30_000, threads=1, seed=4, gap=0.5) for _ in "ab")
    assert first.plan == second.plan
