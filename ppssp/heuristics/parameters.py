"""The tuning constants of our heuristics. Temperatures are multiples of what is at stake in a typical task."""

from dataclasses import dataclass

Range = tuple[float, float]


@dataclass(frozen=True)
class AnnealingParameters:
    """Lengths of runs are in moves for each task."""

    first_round: int = 100
    growth: float = 2.0  # of each round over the last
    longest_run: int = 200_000  # beyond this, more runs do better than longer ones
    fresh_temperatures: Range = (0.03, 0.3)  # a run's first temperature is drawn from such a range
    warm_temperatures: Range = (0.01, 0.1)  # for a run from the best plan
    last_temperature: float = 0.004
    most_listed_tasks: int = 20_000  # a single move on a longer activity list can take seconds
    sure_share: float = 0.7  # of a selection, which is all but sure to fit in another order
    # Fine runs fill capacities that hold many tasks to the brim.
    fine_from: float = 20  # typical uses that fit a capacity
    fine_stretch: float = 4.0  # times a round's length, because a short one is of no use
    longest_fine_run: int = 5_000
    fine_fresh_temperatures: Range = (0.15, 0.4)
    fine_warm_temperatures: Range = (0.01, 0.04)
    fine_last_temperature: float = 0.0001


@dataclass(frozen=True)
class RaceParameters:
    crowd: Range = (1.5, 8.0)  # typical uses that fit a capacity, between which a race beats one long run
    most_tasks: int = 2_000
    shortest: int = 6_400  # moves for each task
    trial_length: float = 8.0  # times a round's length
    leading_length: float = 32.0
    opening: float = 0.3  # the share of a race that goes to fresh runs
    most_runners: int = 12
    fresh_moves: int = 700  # for each task that may move
    window_moves: int = 220
    fresh_steps: int = 60  # of the cooling
    window_steps: int = 20
    fresh_cooling: Range = (0.036, 0.014)
    window_cooling: Range = (0.03, 0.005)
    window_widths: Range = (3.0, 7.0)  # in mean durations
    left_home: float = 0.25  # the progress after which a reheated plan counts, so that a worse one can take its place
    tolerance: float = 0.05  # the temperature at which it first does so


@dataclass(frozen=True)
class GeneticParameters:
    first_run: float = 0.2  # seconds
    growth: float = 6.0  # of each run over the last; a run takes all the time left if the next would not fit
    population: tuple[int, int] = (12, 400)  # the least and the most
    distance: float = 0.03  # of the makespan, which members must keep from each other at first
    usual_tasks: int = 120  # with more tasks than this, the distance is less
    migration: float = 0.6  # the progress at which the best plan from elsewhere joins; sooner, it would take over


ANNEALING, RACE, GENETIC = AnnealingParameters(), RaceParameters(), GeneticParameters()
