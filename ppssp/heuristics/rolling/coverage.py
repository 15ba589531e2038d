"""The sizes at which the rolling horizon stops. Nothing compiled is imported here."""

from ppssp.presolve.network import Network

_MOST_TASKS = 20_000
_MOST_ENTRIES = 5_000_000  # in a table by project and period, or by way and resource


def size_obstacle(network: Network) -> str:
    resources = len(network.problem.resources)
    ways, rows = len(network.jobs) + len(network.modes), len(network.candidates) + 10 * resources
    supplies = resources + len(network.checkpoints) + len(network.quotas)
    entries = max(rows * network.horizon, ways * resources, len(network.candidates) * supplies)
    large = len(network.jobs) > _MOST_TASKS or entries > _MOST_ENTRIES
    return f"there are more than {_MOST_TASKS:,} tasks, or too many projects or resources for the horizon" * large
