"""The tuning constants of the quadratic knapsack's search. They decide speed only."""

from dataclasses import dataclass


@dataclass(frozen=True)
class QuadraticParameters:
    """A step size is the multiple of the way from the bound to the cutoff at which a step aims."""

    step_size: float = 1.0  # at the root, at first
    root_patience: int = 20  # steps without a better bound, after which that is halved
    node_step_size: float = 1.0
    node_steps: int = 10
    memory: float = 0.6  # the weight of the last direction in the next


QUADRATIC = QuadraticParameters()
