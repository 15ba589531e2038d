"""The heaviest set of tasks of which no two are ordered, by a maximum flow in exact arithmetic."""

from collections import defaultdict
from collections.abc import Mapping, Sequence


def heaviest_unordered(before: Sequence[Sequence[int]], weights: Mapping[int, float]) -> list[int]:
    """Each task takes over as much as it can from those before it. The set is where that comes to a halt.

    Node 2k is task k taking, and node 2k + 1 is the same task handing on.
    """
    ratios = {task: weight.as_integer_ratio() for task, weight in weights.items()}
    scale = max((below for _, below in ratios.values()), default=1)
    units = {task: above * (scale // below) for task, (above, below) in ratios.items()}
    spare = {2 * task + 1: amount for task, amount in units.items()}
    carried: dict[int, dict[int, int]] = defaultdict(dict)  # by node, what may be sent back, and where
    starved: set[int] = set()  # the nodes from which nothing spare can be reached, now or later
    for task, amount in units.items():
        need = amount
        while need and 2 * task not in starved:
            came_from, queue = {2 * task: -1}, [2 * task]
            for node in queue:
                if spare.get(node):
                    need -= _send(node, need, came_from, spare, carried)
                    break
                earlier = [node - 1] if node % 2 else [2 * other + 1 for other in before[node // 2]]
                for onward in (*earlier, *carried[node]):
                    if onward not in came_from and onward not in starved:
                        came_from[onward] = node
                        queue.append(onward)
            else:
                starved.update(queue)
    return [task for task in units if 2 * task in starved and 2 * task + 1 not in starved]


def _send(
    end: int, need: int, came_from: dict[int, int], spare: dict[int, int], carried: dict[int, dict[int, int]]
) -> int:
    steps, node = [], end
    while came_from[node] >= 0:
        steps.append((came_from[node], node))
        node = came_from[node]
    amount = min(need, spare[end], *(carried[a][b] for a, b in steps if b in carried[a]))
    spare[end] -= amount
    for a, b in steps:
        if b not in carried[a]:
            carried[b][a] = carried[b].get(a, 0) + amount
        elif carried[a][b] > amount:
            carried[a][b] -= amount
        else:
            del carried[a][b]
    return amount
