"""Each source of a bound on its own, with no plan from elsewhere: in `auto` the fastest would hide the others."""

import math
from dataclasses import replace
from itertools import islice

import ppssp
from ppssp.bounds.closure import scope as closure_scope
from ppssp.bounds.closure.partitions import Partitions
from ppssp.bounds.energy.deadlines import Deadlines
from ppssp.bounds.learning import scope
from ppssp.bounds.learning.learner import Learner
from ppssp.bounds.lots import scope as lots_scope
from ppssp.bounds.lots.paths import path_costs, required_jobs
from ppssp.bounds.lots.search import OrderSearch
from ppssp.bounds.pricing import Pricing
from ppssp.bounds.selections.benders import Benders
from ppssp.bounds.simple import simple_bound
from ppssp.bounds.smooth.prices import SmoothPrices
from ppssp.bounds.splitting import scope as splitting_scope
from ppssp.bounds.splitting.relaxation import THOROUGH, Relaxation, whole
from ppssp.bounds.splitting.splitter import Relaxations, Splitter
from ppssp.bounds.splitting.tables import level_uses
from ppssp.bounds.tree import prover
from ppssp.bounds.work import least_end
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


def work_bound(network):
    return simple_bound(network, 0 if network.infeasible else least_end(network))


def energy_end(network):
    deadlines = Deadlines(network)
    list(deadlines.steps())
    return deadlines.end


def bounds_alone(problem, robust):
    """By source, the lowest bound that it ever claims, rounded as the board would."""
    network = Network(problem, ppssp.Protection(**robust))
    bounds = {"networks": simple_bound(network)}
    if network.infeasible:
        return bounds
    bounds["work"] = work_bound(network)
    landscape = Landscape(network)
    pricing = Pricing(landscape)
    pricing.guess(6)
    pricing.improve(-math.inf, 1000)
    bounds["prices"] = pricing.bound
    (smooth := SmoothPrices(landscape)).lower(lambda: False)
    bounds["smooth prices"] = smooth.bound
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


def finer_bounds_alone(problem, robust, cutoff):
    """As `bounds_alone`, for the sources that drop whatever is not above a cutoff. That must be under the optimum."""
    network = Network(problem, ppssp.Protection(**robust))
    if network.infeasible or not network.possible:
        return {}
    landscape, bounds = Landscape(network), {}
    cutoff = max(cutoff, landscape.resolution.floor)
    pricing = Pricing(landscape)
    pricing.guess(6)
    pricing.improve(cutoff, 200)
    if lots_scope.buys_for_required(network):
        surcharge = sum(path_costs(*required_jobs(network), tariff).total for tariff in landscape.tariffs)
        bounds["lots"] = min(simple_bound(network), pricing.bound) - surcharge
    if lots_scope.can_search(network):
        search = OrderSearch(network)
        while not search.finished:
            search.advance(simple_bound(network) - cutoff)
        bounds["moments"] = simple_bound(network) - search.least
    if not splitting_scope.applies(network):
        return bounds
    root = replace(whole(landscape.data), multipliers=pricing.multipliers)
    if level_uses(landscape)[2]:
        list(Relaxation(pricing, by_period=True).lower(part := replace(root), cutoff, 500, THOROUGH))
        bounds["periods"] = part.bound
    splitter = Splitter(Relaxations(pricing), root)
    splitter.cutoff = cutoff
    for _ in range(12):
        if splitter.bound > cutoff and not splitter.stuck:
            list(splitter.advance())
    bounds["splitting"] = splitter.bound
    if not all(each.forced for each in network.possible):
        benders = Benders(pricing, lambda plan: None, lambda: False, seed=0)
        benders.cutoff = cutoff
        bounds["selections"] = min([benders.bound for _ in islice(benders.steps(), 300)] + [benders.bound])
    return {source: landscape.resolution.rounded_down(bound) for source, bound in bounds.items()}
