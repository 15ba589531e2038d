"""The tuning constants of the exact methods. They decide speed only: every proof holds for any values."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ClauseLearningParameters:
    conflicts: int = 100  # between restarts, times the Luby sequence
    # The aims that restarts take in turn: any better plan, one near the best, or refuting the present bound.
    improving: tuple[str, ...] = ("any", "nearby", "any", "nearby", "bound")
    proving: tuple[str, ...] = ("any", "bound", "any", "bound", "nearby")


@dataclass(frozen=True)
class BranchingParameters:
    root_steps: int = 3_000  # of the volume algorithm
    node_steps: int = 250
    strong_branching: tuple[int, int] = (8, 60)  # candidates, and the steps for each child
    strong_branching_with_orders: tuple[int, int] = (1, 200)  # their multipliers move too slowly for short trials
    # The period subproblems are kept only if, after so many steps at the root, they have closed this share of the gap.
    period_trials: tuple[tuple[int, float], ...] = ((40, 0.005), (100, 0.04), (3_000, 0.15))


@dataclass(frozen=True)
class BendersParameters:
    master_seconds: float = 1.0  # at first; doubled whenever the master runs out of time
    cut_steps: int = 400  # of the volume algorithm, for one optimality cut
    largest_subproblem: int = 100  # tasks, beyond which clause learning is not tried
    least_turn: float = 0.1  # seconds of clause learning at a time
    patience: float = 0.5  # seconds without a refutation that halve its share
    least_share: float = 0.1


CLAUSE_LEARNING, BRANCHING, BENDERS = ClauseLearningParameters(), BranchingParameters(), BendersParameters()
