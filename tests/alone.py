"""Each source of a bound on its own, with no plan from elsewhere: in `auto` the fastest would hide the others."""

import math

import ppssp
from ppssp.heuristics.landscape import Landscape
from ppssp.heuristics.pricing import Pricing
from ppssp.heuristics.tree import prover
from ppssp.instances.network import Network
from ppssp.solving.simple_bound import simple_bound


class Keeper:
    starts = None

    def found(self, starts, value):
        self.starts = starts.copy()


def bounds_alone(problem, robust):
    """By source, the lowest bound that it ever claims, rounded as the board would."""
    network = Network(problem, ppssp.Protection(**robust))
    bounds = {"networks": simple_bound(network)}
    if network.infeasible:
        return bounds
    landscape = Landscape(network)
    pricing = Pricing(landscape)
    pricing.guess(6)
    pricing.improve(-math.inf, 1000)
    bounds["prices"] = pricing.bound
    if prover.applies(landscape):
        tree, bounds["tree"] = prover.Prover(landscape, Keeper()), math.inf
        while not tree.finished:
            tree.advance(-math.inf)
            bounds["tree"] = min(bounds["tree"], tree.bound)
    return {source: landscape.resolution.rounded_down(bound) for source, bound in bounds.items()}
