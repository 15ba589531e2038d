"""What the Lagrangian bounds take, and the sizes at which they stop. Nothing compiled is imported here."""

from ppssp.instances.features import LOT_SIZING, PACKED, PROTECTIONS, TIME_LAGS, Feature
from ppssp.presolve.network import Network
from ppssp.presolve.structure import count_starts

# The subproblems drop lags and fixed ordering costs, charge only a part of any protection, and end a task with modes
# as soon as its shortest mode could.
RELAXES = TIME_LAGS | LOT_SIZING | PROTECTIONS | {Feature.MODES}
HANDLES = (PACKED | {Feature.SIDE_ROWS}) - RELAXES

_MOST_STARTS_OF_A_PROJECT = 50_000_000
_MOST_SHARES = 2_000_000  # projects times supplies
_MOST_JOBS, _MOST_CELLS = 1_000, 200_000  # a cell is a task and a period
_MANY_STARTS = 1_000_000


def relaxation_obstacle(network: Network) -> str:
    large = any(sum(len(job.window) for job in each.jobs) > _MOST_STARTS_OF_A_PROJECT for each in network.candidates)
    return f"one project has more than {_MOST_STARTS_OF_A_PROJECT:,} possible starts" * large


def aggregation_obstacle(network: Network) -> str:
    supplies = len(network.problem.resources) + len(network.checkpoints) + len(network.quotas)
    return f"projects times supplies exceed {_MOST_SHARES:,}" * (len(network.candidates) * supplies > _MOST_SHARES)


def aggregation_drawback(network: Network) -> str:
    small = len(network.possible) < 2 or count_starts(network) < _MANY_STARTS
    return f"it pays only for several projects with {_MANY_STARTS:,} possible starts or more" * small


def decomposition_obstacle(network: Network) -> str:
    if not network.problem.resources:
        return "no resource is shared over time"
    large = len(network.jobs) > _MOST_JOBS or len(network.jobs) * network.horizon > _MOST_CELLS
    return f"there are more than {_MOST_JOBS:,} tasks, or tasks times periods exceed {_MOST_CELLS:,}" * large
