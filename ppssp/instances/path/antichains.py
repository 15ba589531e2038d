"""A maximum-weight antichain of a partial order, by one minimum cut in exact arithmetic."""

from collections.abc import Mapping, Sequence

import networkx as nx


def heaviest_unordered(before: Sequence[Sequence[int]], weights: Mapping[int, float]) -> list[int]:
    """Each task takes over as much as it can from those before it. The antichain is where that comes to a halt.

    Node 2k is task k taking, and node 2k + 1 is the same task handing on.
    """
    ratios = {task: weight.as_integer_ratio() for task, weight in weights.items()}
    scale = max((below for _, below in ratios.values()), default=1)
    graph = nx.DiGraph((2 * other + 1, 2 * task) for task, others in enumerate(before) for other in others)
    graph.add_edges_from((2 * task, 2 * task + 1) for task in range(len(before)))
    graph.add_nodes_from((source := -1, sink := -2))
    for task, (above, below) in ratios.items():
        graph.add_edges_from([(source, 2 * task + 1), (2 * task, sink)], capacity=above * (scale // below))
    supplied, _ = nx.minimum_cut(graph, source, sink, flow_func=nx.flow.boykov_kolmogorov)[1]
    return [task for task in weights if 2 * task + 1 in supplied and 2 * task not in supplied]
