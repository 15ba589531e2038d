"""Each source of a bound on its own, with no plan from elsewhere: in `auto` the fastest would hide the others."""

import math

import ppssp
from ppssp.bounds.closure import scope as closure_scope
from ppssp.bounds.closure.partitions import Partitions
from ppssp.bounds.learning import scope
from ppssp.bounds.learning.learner import Learner
from ppssp.bounds.pricing import Pricing
from ppssp.bounds.simple import simple_bound
from ppssp.bounds.tree import prover
from ppssp.instances.network import Network
from ppssp.kernels.landscape import Landscape


class Keeper:
    starts = None

    def found(self, starts, value):
        self.starts = starts.copy()


def learnt_bound(landscape):
    """It runs to its end, so this is also the value of its best plan, which must pass the checker."""
    best = [-math.inf, None]

    def found(starts, value):
        verdict = ppssp.check(landscape.network.problem, landscape.plan(starts))
        assert verdict.broken == ()
        best[:] = verdict.value, starts

    learner, bound = Learner(landscape.network, landscape.resolution, found, -math.inf, 0), math.inf
    while not learner.finished:
        learner.advance(*best)
        bound = min(bound, learner.bound)
    return bound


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
        tree, bounds["tree"] = prover.Prover(landscape, Keeper().found), math.inf
        while not tree.finished:
            tree.advance(-math.inf)
            bounds["tree"] = min(bounds["tree"], tree.bound)
    if scope.applies(network, landscape.resolution):
        bounds["learning"] = learnt_bound(landscape)
    if closure_scope.can_state(network):
        partitions = Partitions(network)
        while not partitions.converged:
            partitions.improve()
        bounds["closure"] = partitions.bound
    return {source: landscape.resolution.rounded_down(bound) for source, bound in bounds.items()}
