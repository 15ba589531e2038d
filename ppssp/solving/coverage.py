"""Refuses a problem that the chosen formulation or algorithm would have to simplify."""

from ppssp.instances.errors import InputError
from ppssp.instances.features import INTERDEPENDENCE, PACKED, Feature, refuse_beyond
from ppssp.instances.papers import require_scope
from ppssp.instances.path.coverage import require_path_scope
from ppssp.instances.scenarios import require_one_timetable
from ppssp.presolve.network import Network
from ppssp.solving.functions.function import Function
from ppssp.solving.installed import require_packages
from ppssp.solving.options import ALGORITHMS, Options

# What the tight formulation states. A new feature is named here once the model has its rows.
MILP_HANDLES = PACKED | INTERDEPENDENCE | {Feature.STOCK, Feature.PATH, Feature.USER_CHANGES, Feature.SCENARIOS}


def require_scopes(network: Network, options: Options) -> None:
    require_packages(options)
    require_one_timetable(network.problem, network.protection)
    if not options.uses_milp:
        require_path_scope(network.problem, network.protection)
    if isinstance(options.warm_start, Function) and options.warm_start.decodes:
        refuse_beyond(PACKED | {Feature.USER_CHANGES}, "the Decoder", network.features)
    if options.uses_milp:
        require_formulation_scope(network, options.formulation)
    if options.heuristic in ALGORITHMS:
        require_scope(options.heuristic.partition("-")[0], options.heuristic, network.problem, network.protection)


def require_formulation_scope(network: Network, formulation: str) -> None:
    require_one_timetable(network.problem, network.protection)
    require_path_scope(network.problem, network.protection)
    refuse_beyond(MILP_HANDLES, "the MILP", network.features)
    if formulation != "tight":
        require_scope(formulation, f"the {formulation} formulation", network.problem, network.protection)
    # Emami's closing milestone is only held after the last tasks, so it must not gain by waiting.
    for each in network.candidates if formulation == "emami" else ():
        if each.project.benefit * network.problem.discount_rate < 0 and len(each.lasts) > 1:
            feature = "a benefit that grows with lateness on a project with several last tasks"
            raise InputError(f"the emami formulation does not cover {feature} (as in {each.project.name!r})")
