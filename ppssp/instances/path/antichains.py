"""A maximum-weight antichain of a partial order, by one minimum cut in exact arithmetic."""

from collections.abc import Collection, Mapping, Sequence

import networkx as nx
import numpy as np


def heaviest_unordered(before: Sequence[Sequence[int]], weights: Mapping[int, float]) -> list[int]:
    """Each task takes over as much as it can from those before it. The antichain is where that comes to a halt.

    Node 2k is task k taking, and node 2k + 1 is the same task handing on.
    """
    ratios = {task: weight.as_integer_ratio() for task, weight in weights.items()}
    scale = max((below for _, below in ratios.values()), default=1)
    units = {task: above * (scale // below) for task, (above, below) in ratios.items()}
    source, sink, plenty = 2 * len(before), 2 * len(before) + 1, sum(units.values()) + 1
    arcs = [(2 * other + 1, 2 * task, plenty) for task, others in enumerate(before) for other in set(others)]
    arcs += [(2 * task, 2 * task + 1, plenty) for task in range(len(before))]
    arcs += [(*ends, unit) for task, unit in units.items() for ends in ((source, 2 * task + 1), (2 * task, sink))]
    supplied = _source_side(arcs, source, sink, small=plenty < 1 << 30) if units else ()
    return [task for task in weights if 2 * task + 1 in supplied and 2 * task not in supplied]


def _source_side(arcs: list[tuple[int, int, int]], source: int, sink: int, small: bool) -> Collection[int]:
    """SciPy's maximum flow is far faster than NetworkX's, but takes only capacities of 32 bits."""
    if not small:
        return nx.minimum_cut(nx.DiGraph((a, b, {"capacity": most}) for a, b, most in arcs), source, sink)[1][0]
    from scipy.sparse import csgraph, csr_array

    tails, heads, capacities = np.array(arcs, np.int32).T
    graph = csr_array((capacities, (tails, heads)), shape=(sink + 1, sink + 1))
    residual = graph - csgraph.maximum_flow(graph, source, sink).flow
    return set(csgraph.breadth_first_order(residual > 0, source, return_predecessors=False).tolist())
