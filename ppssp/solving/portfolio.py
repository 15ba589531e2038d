"""The one table of the workers, with their first shares of the threads. After that, time follows measured gain."""

from collections.abc import Iterator
from typing import NamedTuple

from ppssp.instances.errors import InputError, require_choice
from ppssp.instances.features import beyond
from ppssp.presolve.structure import is_makespan, is_selection
from ppssp.solving.functions.function import Function
from ppssp.solving.options import Options
from ppssp.solving.parameters import SCHEDULER
from ppssp.solving.team import Team, Worker
from ppssp.solving.workers.a_star import AStarWorker
from ppssp.solving.workers.aggregated import AggregatedBound
from ppssp.solving.workers.annealing import Annealing
from ppssp.solving.workers.benders import BendersWorker
from ppssp.solving.workers.clause_learning import ClauseLearning
from ppssp.solving.workers.closure import ClosureBound
from ppssp.solving.workers.core import CoreSearch
from ppssp.solving.workers.energetic import EnergeticBound
from ppssp.solving.workers.genetic import GeneticSearch
from ppssp.solving.workers.greedy import Greedy
from ppssp.solving.workers.lagrangian import LagrangianBound
from ppssp.solving.workers.lagrangian_branching import LagrangianBranching
from ppssp.solving.workers.lns import NeighbourhoodSearch
from ppssp.solving.workers.milp import Milp
from ppssp.solving.workers.outsider import DecodingOutsider, Outsider
from ppssp.solving.workers.precedence_tree import PrecedenceTreeWorker
from ppssp.solving.workers.published import Published
from ppssp.solving.workers.quadratic import QuadraticKnapsack
from ppssp.solving.workers.rolling import RollingHorizon
from ppssp.solving.workers.scenario_annealing import ScenarioAnnealing
from ppssp.solving.workers.scenario_bound import ScenarioBound
from ppssp.solving.workers.selection_search import SelectionSearch
from ppssp.solving.workers.threshold import ThresholdBound


class Entry(NamedTuple):
    worker: type[Worker]
    share: float = 1.0
    makespan_share: float = 1.0  # where only the order of required tasks is to be chosen
    selection_share: float = 0.0  # where no task has a choice of starts, if it differs from `share`
    most_standing: float = 1.0  # multiplies its share during its opening, and at most while it leads the other searches
    yields_to: type[Worker] | None = None  # it does not pay beside this one, which comes earlier in the table
    in_search: bool = False  # the method `search` has it too
    per_thread: bool = False  # further copies, with other seeds, take the threads that are left over


# With `iterations`, they run in this order.
PORTFOLIO = (
    Entry(Greedy, 40, 40, in_search=True),
    Entry(AggregatedBound, 40, 1, in_search=True),
    Entry(ClosureBound, 40, 1, in_search=True),
    Entry(QuadraticKnapsack, 1_000, 1, in_search=True),
    Entry(LagrangianBound, 3, 0.5, in_search=True, yields_to=ClosureBound),
    Entry(ThresholdBound, 3, 0.5, 40, in_search=True),
    Entry(CoreSearch, 8, 1, in_search=True),
    Entry(GeneticSearch, 40, 100, in_search=True, per_thread=True),
    Entry(RollingHorizon, 2.5, 6, most_standing=24, in_search=True, per_thread=True),
    Entry(Annealing, 5, 2, in_search=True, per_thread=True),
    Entry(ScenarioBound, 3, 3, in_search=True),
    Entry(ScenarioAnnealing, 5, 5, in_search=True, per_thread=True),
    Entry(EnergeticBound, 0.5, 2),
    Entry(AStarWorker, 3, 3),
    Entry(PrecedenceTreeWorker, 1, 0.3, most_standing=24),
    Entry(ClauseLearning, 0.3, 40, most_standing=24),
    Entry(LagrangianBranching, 1, 0.3),
    Entry(BendersWorker, 1.5, 0.3),
    Entry(SelectionSearch, 1, 0.3),
    Entry(Milp, 1.5, 0.2, 1_000),
    Entry(NeighbourhoodSearch, 5, 5),
)
NAMES = tuple(entry.worker.name for entry in PORTFOLIO)


def entries_of(options: Options) -> list[Entry]:
    """The method's part of the portfolio, less what `only` and `without` leave out."""
    entries = list(PORTFOLIO) if options.together else [*_warm_start(options), *[Entry(Milp)] * options.uses_milp]
    names = [entry.worker.name for entry in entries]
    for name in (*options.only, *options.without):
        require_choice("worker", name, NAMES)
    for name in sorted(set(options.only) - set(names)):
        raise InputError(f"the method {options.method} has no worker {name!r}; use the method auto")
    wanted = set(options.only or names) - set(options.without)
    if not wanted:
        raise InputError(f"--only and --without leave the method {options.method} no worker")
    return [entry for entry in entries if entry.worker.name in wanted]


def _warm_start(options: Options) -> list[Entry]:
    if isinstance(options.warm_start, Function):
        return [Entry(DecodingOutsider if options.warm_start.decodes else Outsider)]
    if options.heuristic == "search":
        return [entry for entry in PORTFOLIO if entry.in_search]
    return [Entry(Published)] * bool(options.heuristic)


def assemble(team: Team, entries: list[Entry]) -> Iterator[tuple[Worker, str]]:
    """Add each worker that applies to the team. It yields every worker with the reason why not, if there is one."""
    network, options = team.board.network, team.options
    makespan, selection = is_makespan(network), is_selection(network)
    for entry in entries:
        why, share = "", entry.makespan_share if makespan else (selection and entry.selection_share) or entry.share
        for copy in range(options.threads if entry.per_thread and options.timed else 1):
            worker = entry.worker(team, copy)
            worker.share = share * (SCHEDULER.copy_share if copy else 1)
            worker.most_standing = entry.most_standing
            why = why if copy else _why_not(worker, entry)
            if not why:
                team.workers.append(worker)
            yield worker, why


def _why_not(worker: Worker, entry: Entry) -> str:
    network, options = worker.network, worker.options
    if listed := beyond(worker.handles | worker.relaxes, network.features):
        return f"it does not take {listed}"
    if not options.timed and not worker.repeatable:
        return "the clock steers it, so --iterations could not repeat its work"
    if worker.groups and (network.infeasible or not network.possible):
        return "presolve leaves nothing to decide"
    rivals = (f"{each.name} does the same better here" for each in worker.team.workers if type(each) is entry.yields_to)
    return worker.obstacle() or ("" if worker.name in options.only else worker.drawback() or next(rivals, ""))
