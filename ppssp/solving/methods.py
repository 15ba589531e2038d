"""A method is a short list of workers."""

from ppssp.instances.plan import Protection
from ppssp.solving.functions.function import Function
from ppssp.solving.options import Options
from ppssp.solving.workers.base import Worker
from ppssp.solving.workers.breeding import Breeding
from ppssp.solving.workers.closure import Closure
from ppssp.solving.workers.core import Core
from ppssp.solving.workers.first_plan import FirstPlan
from ppssp.solving.workers.learning import Learning
from ppssp.solving.workers.lots import Lots, Moments
from ppssp.solving.workers.makespan_bounds import Energy, Work
from ppssp.solving.workers.milp import Milp, SmallMilps
from ppssp.solving.workers.outsider import DecodingOutsider, Outsider
from ppssp.solving.workers.path_bounds import OrderMilp, OrderProof, ScenarioPrices, ScenarioProof
from ppssp.solving.workers.path_plans import FirstOrder, OrderAnnealing
from ppssp.solving.workers.prices import Prices, Smooth
from ppssp.solving.workers.published import Published
from ppssp.solving.workers.search import Annealing
from ppssp.solving.workers.selections import Selections, Trials
from ppssp.solving.workers.splitting import Splitting
from ppssp.solving.workers.tree import Tree


def workers_of(options: Options, protection: Protection | None = None) -> list[type[Worker]]:
    """With `iterations`, they run in this order."""
    return [Work, *(_path_workers if protection and protection.by_path else _timetable_workers)(options)]


def _timetable_workers(options: Options) -> list[type[Worker]]:
    if isinstance(options.warm_start, Function):
        return [DecodingOutsider if options.warm_start.decodes else Outsider, Milp]
    searches: list[type[Worker]] = [Breeding, Annealing]
    search: list[type[Worker]] = [FirstPlan, Smooth, Closure, Prices, Core, *searches * options.threads]
    if options.together:
        return [Lots, *search, Energy, Tree, Learning, Moments, Splitting, Selections, Trials, Milp, SmallMilps]
    heuristic: list[type[Worker]] = (
        search if options.heuristic == "search" else [Published] if options.heuristic else []
    )
    return [*heuristic, Milp] if options.uses_milp else heuristic


def _path_workers(options: Options) -> list[type[Worker]]:
    """The others all make timetables, or reason about them."""
    if isinstance(options.warm_start, Function):
        return [Outsider, OrderMilp]
    search: list[type[Worker]] = [FirstOrder, ScenarioPrices, *[OrderAnnealing] * options.threads]
    if options.together:
        return [*search, OrderProof, ScenarioProof, OrderMilp]
    return search * bool(options.heuristic) + [OrderMilp] * options.uses_milp
