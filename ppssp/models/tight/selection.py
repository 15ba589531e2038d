"""Which projects may be selected together."""

from collections.abc import Iterator
from itertools import combinations, islice

import networkx as nx
import pyomo.environ as pyo

from ppssp.presolve.network import Network
from ppssp.presolve.reductions import SELECTION_LOGIC

_MAX_IMPLIED_PAIRS = 100_000
_CLIQUES_PER_PROJECT = 4


def add_selection(model: pyo.ConcreteModel, network: Network) -> None:
    names = [candidate.project.name for candidate in network.candidates]
    bounds = {p.project.name: (int(p.forced and p.possible), int(p.possible)) for p in network.candidates}
    model.selected = pyo.Var(names, domain=pyo.Binary, bounds=bounds)

    wanted = (each for each in network.candidates if each.forced or each.project.required)

    @model.Constraint([each.project.name for each in wanted if not (each.forced and each.possible)])
    def required(_: object, name: str) -> object:
        return model.selected[name] >= 1

    @model.Constraint([(each.project.name, names[other]) for each in network.possible for other in each.needs])
    def needs(_: object, name: str, needed: str) -> object:
        return model.selected[name] <= model.selected[needed]

    model.exclusive = pyo.ConstraintList()
    implied = _implied_exclusions(network) if SELECTION_LOGIC.applies(network.features) else ()
    for group in [*network.exclusive, *implied]:
        model.exclusive.add(pyo.quicksum(model.selected[names[index]] for index in group) <= 1)


def _implied_exclusions(network: Network) -> Iterator[list[int]]:
    """Groups of three or more projects that exclude each other pairwise, directly or through what they need.

    The LP implies each pair already, but lets all members of such a group be half selected.
    """
    held, barred = network.exclusion_sets
    involved = [each.index for each in network.possible if held[each.index]]
    if len(involved) ** 2 > 100 * _MAX_IMPLIED_PAIRS:
        return
    pairs = ((a, b) for a, b in combinations(involved, 2) if held[a] & barred[b])
    conflicts = nx.Graph(islice(pairs, _MAX_IMPLIED_PAIRS))
    stated = {frozenset(group) for group in network.exclusive}
    for clique in islice(nx.find_cliques(conflicts), _CLIQUES_PER_PROJECT * len(involved)):
        if len(clique) > 2 and frozenset(clique) not in stated:
            yield sorted(clique)
