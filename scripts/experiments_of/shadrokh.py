"""PSPLIB's j10, j20 and j30 networks, each solved 50 times by the GA, which stops if it reaches the best cost."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import cycle
from statistics import fmean

import ppssp
from experiments_of.laboratory import FIRST_SEED, UNHURRIED, Laboratory, algorithm
from experiments_of.measures import best_value, by_group, deviations
from experiments_of.models import against_the_model

_SETS = {"j10": (20, (4, 6, 8)), "j20": (40, (4, 6, 8)), "j30": (20, (8, 10))}  # problems, and materials in turn
_REFERENCE_SECONDS = 600
_PATIENCE = 10_000  # generations
_READINGS: dict[str, dict[str, float | str]] = {
    "printed": {},
    "printed, patient": {"stall_iterations": _PATIENCE, "iterations": _PATIENCE},
    "derived, untuned": {"quantities": "derived", "population": 200, "mutation_share": 0.1, "restarts": 0},
    "derived": {"quantities": "derived"},
}


def run(lab: Laboratory) -> None:
    above, reached, planless, seconds = (defaultdict(list) for _ in range(4))
    for name, problem in _problems(lab):
        reference = lab.run(problem, "auto", {"time_limit": _REFERENCE_SECONDS * lab.time_scale})
        target = -(reference.value or 0)
        methods = {label: algorithm("shadrokh-ga", **each, target_cost=target) for label, each in _READINGS.items()}
        runs = [reference, *lab.compare(problem, methods, UNHURRIED, lab.seeds or 50)]
        best, groups = best_value(runs), {label: [r for r in runs if r.label == label] for label in methods}
        above[name].append(deviations(runs))
        hits = {label: 100 * fmean(_reaches(r.value, best) for r in group) for label, group in groups.items()}
        reached[name].append(hits | {"proven by auto": 100.0 * reference.proven})
        planless[name].append({label: 100 * fmean(r.value is None for r in group) for label, group in groups.items()})
        seconds[name].append({label: fmean(r.seconds for r in group) for label, group in groups.items()})
    lab.report("Percent above the best cost known", by_group(above))
    lab.report("Percent of runs that reach it", by_group(reached))
    lab.report("Percent of runs with no plan", by_group(planless))
    lab.report("Seconds", by_group(seconds))


def run_model(lab: Laboratory) -> None:
    against_the_model(lab, "shadrokh", [problem for _, problem in _problems(lab)], {})


def _reaches(value: float | None, best: float) -> bool:
    return value is not None and value >= best - 1e-9 * abs(best)


def _problems(lab: Laboratory) -> Iterator[tuple[str, ppssp.Problem]]:
    if lab.networks is None:
        raise ppssp.InputError("this experiment needs --networks, a folder of PSPLIB's j10, j20 and j30 .mm files")
    for name, (count, materials) in list(_SETS.items())[: lab.largest]:
        if not (files := sorted(lab.networks.glob(f"{name}*.mm"))):
            raise ppssp.InputError(f"no {name}*.mm file", file=str(lab.networks))
        for index, file, items in zip(range(lab.problems or count), cycle(files), cycle(materials)):
            yield name, ppssp.generate("shadrokh", network=file, materials=items, seed=FIRST_SEED + index)
