"""The tuning constants of a solve. They decide who works and for how long, and never what is true."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SchedulerParameters:
    """A worker's weight is its share in the portfolio, times 1 + `boost` * its merit, which runs from 0 to 1."""

    boost: float = 8.0
    enough: float = 0.005  # closing this part of the gap earns full merit
    memory: float = 0.05  # merit fades over this part of the time elapsed, counted in the worker's own seconds
    least_memory: float = 0.3  # seconds
    # A proof can come after any silence, but a search that has long found nothing has probably found the best plan.
    stall: float = 4.0  # times the seconds that it took to its last gain, from which on a search's share shrinks
    least_stalled: float = 0.2  # of its share
    doubling: float = 0.007  # a search's share doubles or halves for each such part of the value that it leads or lags
    chance: float = 0.05  # it does not fall before the search has had this part of the time limit
    least_standing: float = 0.05
    opening_per_task: float = 0.004  # seconds for which a search counts as leading before it has shown anything
    longest_opening: tuple[float, float] = (3.0, 0.5)  # in seconds, and as a part of the time limit
    proof_opening: tuple[float, float] = (1.0, 0.15)  # the same for an exact method, since most proofs come early
    proof_fading: int = 2  # after that, its advantage falls with this power of its seconds
    turn: float = 0.02  # of the time elapsed, within the next two limits
    shortest_turn: float = 0.01  # seconds
    longest_turn: float = 0.2
    copy_share: float = 0.05  # of its first copy's share, for each further copy of a search
    moves_per_step: int = 10_000  # with `iterations`, a worker that makes no moves gets a step for so many
    least_steps: int = 10
    # A heuristic that only supplies the MILP's start gets this part of the limit, or so many seconds for each task.
    head_start: float = 0.25
    head_start_per_task: float = 0.02


@dataclass(frozen=True)
class MilpParameters:
    """Beside the search, a model is built if its nonzeros are at most a first number plus a second for each second."""

    nonzeros: tuple[int, int] = (1_000_000, 25_000)
    path_nonzeros: tuple[int, int] = (30_000, 500)  # that model's LP is weak
    ranking_nonzeros: tuple[int, int] = (100_000, 5_000)
    least_for_neighbourhoods: int = 10_000  # nonzeros, below which the whole model does better
    neighbourhood_seconds: float = 1.5
    first_neighbourhood: int = 400  # integer columns
    neighbourhood_growth: float = 1.25


@dataclass(frozen=True)
class ChangedModelParameters:
    repair_share: float = 5.0
    solver_share: float = 20.0  # of the MILP and of the LNS, where the search does not know the whole model
    completion_seconds: float = 1.0  # for completing or repairing one plan
    least_seconds: float = 0.5  # for completing the last plan, even past the limit
    most_side_entries: int = 3_000_000  # in the tables of the side rows; further rows are left to the repair


@dataclass(frozen=True)
class ScenarioParameters:
    """Shares are of the time limit."""

    least_seconds: tuple[float, float] = (0.05, 0.0015)  # for one scenario's solve: in any case, and for each task
    most_for_proofs: int = 20_000  # nonzeros of one scenario's model, beyond which its solve is left to the search
    sampled_share: float = 0.8  # for the solve on a sample itself
    guiding_share: float = 0.15  # the most for the multipliers that guide the annealing
    nominal_share: float = 0.07
    appraisal_share: float = 0.06  # the most for the fresh scenarios
    information_share: float = 0.13
    informed_scenarios: int = 40  # the most that are solved for the value of perfect information
    bounding_share: float = 0.15  # for solving each scenario of a ranking on its own
    nesting_shares: tuple[float, float] = (0.65, 0.15)  # for a first ranking: without the MILP, and before it
    common_share: float = 0.4  # of the first ranking's time, for one plan that suits all, where there are many
    polishing_share: float = 0.25  # for each further pass


SCENARIOS = ScenarioParameters()
SCHEDULER, MILP, CHANGED = SchedulerParameters(), MilpParameters(), ChangedModelParameters()
