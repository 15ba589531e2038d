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


@dataclass(frozen=True)
class WindowShape:
    breadth: float  # a window's items for each one that can start in it; 0 for a priority rule without windows
    overlap: float  # how many projects are under way at once
    stretch: float  # a project is expected to take at least so many times its critical path


@dataclass(frozen=True)
class RollingParameters:
    """Temperatures are multiples of what it costs to delay all that follows by the time between two starts."""

    # Running projects side by side packs the resources better, and running them in turn ends the first ones sooner.
    shapes: tuple[WindowShape, ...] = (WindowShape(0, 1, 1.5), WindowShape(1.6, 1, 1.5), WindowShape(4, 4, 2.25))
    lookahead: float = 28  # the items that start in a window
    least_lookahead: float = 4.5  # in mean durations
    lag_sight: float = 2.0  # times a window's length, for which resources are reckoned with if there are time lags
    repairs: int = 3  # how often a window is annealed again rather than fixed with a broken lag
    bend: float = 0.6  # from 0 if the price of the resources rises linearly over a window, to 1 if quadratically
    step: float = 0.3  # the share of a window that is fixed before it moves on
    reach: float = 1.0  # in longest durations, how far back an item looks for a gap
    margin: float = 0.1  # in mean durations, the delay that a trial may still catch up
    scarcity: float = 1.5  # the power of a resource's load that is its weight
    priority: float = 2.0  # how much dearer the work of a project is that others in the window wait for
    haste: float = 0.0012  # keeps chains of tasks from being put off
    late: float = 3.0  # the price of a period of lateness
    window_cooling: Range = (0.1, 0.01)
    whole_cooling: Range = (0.1, 0.012)
    whole_price: float = 0.3  # of the resources when the whole list is annealed; it smooths the plan's own value
    mode_haste: float = 0.1  # what a period of a mode's duration counts beside its work, for the first modes
    first_efficiency: float = 0.75  # the share of the busiest resource that a plan is taken to use, until one has shown
    learning: float = 0.02  # that share is expected to grow with this power of a run's length
    # Lengths of runs are in moves for each item.
    first_run: int = 40
    shortest_trial: int = 300  # a shorter run says nothing about which shape is best
    longest_run: int = 60_000
    growth: float = 3.0
    trial_share: float = 0.06  # of the time left, up to which the runs grow
    outclassed: float = 0.03  # a shape whose run is so far behind is not tried again
    openings: tuple[int, float] = (
        5,
        0.35,
    )  # the short runs that choose a long one's start, and their share of the time
    # With more items than this, annealing the whole list gets less than half of a run. The second holds where the
    # horizon keeps projects out.
    most_whole_items: tuple[int, int] = (600, 150)
    ranking_share: float = 0.2  # of a run, at most
    most_ranking_moves: int = 2_000  # for each project
    ending_share: float = 0.4  # of a run, for rolling the end again with other projects
    endings: tuple[int, ...] = (3, 2, 4, 1, 2)  # how many projects may change, in turn


@dataclass(frozen=True)
class UnschedulingParameters:
    most_tasks: int = 1_000
    failures: int = 25  # for each task, after which a pass is given up
    most_work: int = 300_000_000  # failures times the square of the tasks, because a pass cannot be interrupted
    noise: float = 6.0  # in mean durations, the most that is added to the priorities
    passes: tuple[int, int] = (5, 15)  # the least, and the most if none finds a plan


ANNEALING, RACE, GENETIC, ROLLING = AnnealingParameters(), RaceParameters(), GeneticParameters(), RollingParameters()
UNSCHEDULING = UnschedulingParameters()
