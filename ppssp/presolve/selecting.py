"""Which projects go with which: what each needs, and what that excludes."""

from collections import defaultdict
from itertools import pairwise

import networkx as nx

from ppssp.instances.problem import Problem
from ppssp.presolve.jobs import Candidate


def link_needs(problem: Problem, candidates: list[Candidate], number: dict[str, int]) -> "nx.DiGraph[int]":
    """An arc a -> b says that selecting a needs b selected. Sets each candidate's `needs`.

    The arc is `timed` if a task of a also has to keep a distance from one of b.
    """
    needs: nx.DiGraph[int] = nx.DiGraph()
    needs.add_nodes_from(range(len(candidates)))
    needs.add_edges_from(((each.index, other) for each in candidates for other in each.after), timed=True)
    needs.add_edges_from((number[a], number[b]) for a, b in problem.requires)
    linked = ((each, link.project) for each in candidates for task in each.project.tasks for link in task.links)
    pairs = ((each.index, number[name]) for each, name in linked if name and name != each.project.name)
    needs.add_edges_from(pairs, timed=True)
    for group in problem.together:
        for a, b in pairwise(number[name] for name in group):
            needs.add_edges_from([(a, b), (b, a)])
    for index, needed in needs.adjacency():
        candidates[index].needs = list(needed)
    return needs


def force_required(needs: "nx.DiGraph[int]", candidates: list[Candidate]) -> None:
    for layer in nx.bfs_layers(needs, [each.index for each in candidates if each.project.required]):
        for index in layer:
            candidates[index].forced = True


def timed_needs(needs: "nx.DiGraph[int]") -> "nx.DiGraph[int]":
    timed: nx.DiGraph[int] = nx.create_empty_copy(needs)
    timed.add_edges_from((a, b) for a, b, is_timed in needs.edges(data="timed") if is_timed)
    return timed


def exclusion_sets(needs: "nx.DiGraph[int]", exclusive: list[list[int]]) -> tuple[list[int], list[int]]:
    """By project, as bit sets over the members of exclusive groups: those it brings along, and those they bar."""
    held, barred = [0] * len(needs), [0] * len(needs)
    if not exclusive:
        return held, barred
    bits: dict[int, int] = defaultdict(lambda: 1 << len(bits))
    for group in exclusive:
        members = sum(bits[index] for index in group)
        for index in group:
            held[index] = bits[index]
            barred[index] |= members ^ bits[index]
    cycles = nx.condensation(nx.DiGraph(list(needs.edges)))  # without the many projects that stand alone
    for cycle in reversed(list(nx.topological_sort(cycles))):
        inside, holds, bars = cycles.nodes[cycle]["members"], 0, 0
        for index in {*inside, *(other for member in inside for other in needs[member])}:
            holds, bars = holds | held[index], bars | barred[index]
        for index in inside:
            held[index], barred[index] = holds, bars
    return held, barred
