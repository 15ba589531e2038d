"""The tuning constants of the Lagrangian bounds. They decide speed only: any multipliers give a valid bound."""

from dataclasses import dataclass


@dataclass(frozen=True)
class StepRule:
    """How the volume algorithm sizes its steps."""

    patience: int  # steps without a better bound, after which the step size shrinks
    step_size: float  # at first
    least_step_size: float  # at which the multipliers count as converged
    memory: float  # the most weight that a new subgradient gets in the direction


@dataclass(frozen=True)
class LagrangianParameters:
    root: StepRule = StepRule(20, 0.1, 1e-5, 0.2)
    node: StepRule = StepRule(8, 0.1, 3e-3, 0.2)
    decomposition_root: StepRule = StepRule(20, 0.1, 1e-4, 0.1)
    decomposition_node: StepRule = StepRule(6, 0.03, 1e-4, 0.2)
    hurried_patience: int = 4  # on problems whose every step is slow
    most_steps: int = 5_000
    opening_steps: int = 500  # before another method takes the multipliers over
    weightings: int = 12  # of the scenarios, where their CVaR counts
    # Each scenario's own rows get multipliers too, which move by exponentiated gradients.
    scenario_rounds: int = 12  # after each, the other multipliers are fitted again
    scenario_steps: tuple[int, int] = (200, 60)  # in a round: on the scenarios' multipliers, and on the others
    scenario_step_size: float = 0.4  # at first
    scenario_halving: int = 400  # steps, after which that size is halved
    scenario_memory: float = 0.1
    most_scenario_rows: int = 4_000_000
    most_scenario_terms: int = 1_000_000_000  # rows times projects
    # The first multipliers are found by bisection, as a multiple of each supply's typical price.
    first_multiples: tuple[float, float] = (0.05, 10.0)
    bisections: int = 6
    # On a long horizon, blocks of periods share their steps at first, and are then split again and again.
    coarse: StepRule = StepRule(4, 0.3, 1e-4, 0.3)
    refined: StepRule = StepRule(20, 0.05, 1e-5, 0.2)
    first_blocks: int = 4
    refinement: int = 4
    least_block: int = 60  # periods
    coarse_steps: int = 50  # for each size of block
    starts_per_batch: int = 1_000_000  # valued between two pauses


LAGRANGIAN = LagrangianParameters()
