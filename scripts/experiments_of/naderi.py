"""Ten problems of each of eight sizes at n/2 seconds, the same at equal evaluations, and the paper's tuning."""

from collections import defaultdict
from collections.abc import Mapping

from experiments_of.laboratory import FIRST_SEED, UNHURRIED, Laboratory, Method, Outcome, Size, algorithm, sizes
from experiments_of.measures import Deviations, by_group, deviations, duels, intervals

SIZES = sizes("projects resources", *((n, m) for n in (10, 30, 50, 100) for m in (2, 4)))
METHODS = {
    "ICA": algorithm("naderi-ica"),
    "GA": algorithm("naderi-ga"),
    "SA": algorithm("naderi-sa"),
    "ICA with revolution": algorithm("naderi-ica", revolution=0.3),
}
_LEVELS = {
    "ICA": ("population", (20, 40, 70, 100)),
    "GA": ("population", (20, 40, 70, 100)),
    "SA": ("cooling", (0.95, 0.9, 0.85, 0.8)),
}
_EVALUATIONS = 5_000
_TUNING_SEED = FIRST_SEED + 1_000  # other problems than those of the comparison


def run(lab: Laboratory) -> None:
    tables: dict[str, dict[str, list[Deviations]]] = defaultdict(lambda: defaultdict(list))
    counts = defaultdict(list)
    for size in SIZES[: lab.largest]:
        name, seeds = f"{size['projects']}x{size['resources']}", lab.seeds or 1
        for problem in lab.generated("naderi", size, 10):
            converged = lab.run(problem, "ICA", METHODS["ICA"] | {"time_limit": UNHURRIED}).evaluations
            budgets: dict[str, list[Outcome]] = {
                "equal time": lab.compare(problem, METHODS, _seconds(lab, size), seeds),
                "the ICA's evaluations": lab.compare(problem, _limited(converged), UNHURRIED, seeds),
                f"{_EVALUATIONS} evaluations": lab.compare(problem, _limited(_EVALUATIONS), UNHURRIED, seeds),
            }
            best = max(each.value or 0 for runs in budgets.values() for each in runs)
            for budget, runs in budgets.items():
                tables[budget][name].append(deviations(runs, best))
            counts[name].append({each.label: each.evaluations for each in budgets["equal time"]})
    for budget, groups in tables.items():
        problems = [each for group in groups.values() for each in group]
        lab.report(f"RPD at {budget}", by_group(groups))
        lab.report(f"LSD intervals at {budget}", intervals(problems))
        lab.report(f"Pairs at {budget}", duels(problems))
    lab.report("Evaluations at equal time", by_group(counts))


def tune(lab: Laboratory) -> None:
    """The paper tunes on 20 problems of unstated sizes. These are five of each number of projects."""
    found = defaultdict(list)
    for size in SIZES[::2][: lab.largest]:
        for problem in lab.generated("naderi", size, 5, _TUNING_SEED):
            for label, (key, levels) in _LEVELS.items():
                methods = {f"{key} {each}": algorithm(METHODS[label]["method"], **{key: each}) for each in levels}
                found[label].append(deviations(lab.compare(problem, methods, _seconds(lab, size), lab.seeds or 1)))
    for label, problems in found.items():
        lab.report(f"Tuning of {label}", intervals(problems))


def _seconds(lab: Laboratory, size: Size) -> float:
    return size["projects"] / 2 * lab.time_scale


def _limited(evaluations: int) -> Mapping[str, Method]:
    return {
        label: algorithm(each["method"], **each["parameters"], evaluations=evaluations)
        for label, each in METHODS.items()
    }
