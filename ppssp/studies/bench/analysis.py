"""What a campaign's rows say. docs/bench.md defines each measure."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import combinations, pairwise
from statistics import fmean, geometric_mean, stdev
from typing import Any

from ppssp.instances.display import Tabular
from ppssp.instances.result import relative_gap
from ppssp.instances.tolerance import refutes
from ppssp.studies.bench.against_known import claim, disagreements, known_figures, known_gaps, shortfall
from ppssp.studies.bench.known import Known
from ppssp.studies.bench.runs import LP, Row, Settings, method_keywords, runs_alone

Record = dict[str, Any]
_LEAST_SECONDS = 0.001
_FAILED = ("refused", "broken", "crashed", "hung")


class Bench(Tabular):
    """A campaign's runs and their analysis. `tables()` has every table of the report.

    Attributes:
        settings: What all the runs share.
        rows: One for each run, with its `problem`, `method`, `seed`, `status`, `objective`, `bound`, `seconds` and
            whole `result`.
        best: By problem, the run with the best plan.
        bounds: By problem, the tightest bound that any of our methods has proven.
        methods: The methods that gave plans.
    """

    def __init__(self, settings: Settings, rows: Sequence[Row], known: Mapping[str, Known] | None = None) -> None:
        self.settings, self.rows, self.known = settings, rows, known or {}
        self.best: dict[str, Row] = {}  # by problem, the run with the best plan
        self.bounds: dict[str, float] = defaultdict(lambda: math.inf)
        for row in rows:
            if row.objective is not None and row.objective > self.best_value(row.problem):
                self.best[row.problem] = row
            self.bounds[row.problem] = min(self.bounds[row.problem], row.ceiling)
        self.solves = [row for row in rows if method_keywords(row.method)["method"] != LP and row.status != "refused"]
        self.methods = list(dict.fromkeys(row.method for row in self.solves))

    def best_value(self, problem: str) -> float:
        value = self.best[problem].objective if problem in self.best else None
        return -math.inf if value is None else value

    @cached_property
    def contradictions(self) -> list[str]:
        """Each bound, or proof of infeasibility, that a checked plan from another run refutes or `known` denies."""
        found = []
        for row in self.rows:
            best, bound = self.best.get(row.problem), row.claimed_ceiling
            if best and refutes(self.best_value(row.problem), bound):
                plan = f"{best.method} (seed {best.seed}) has a checked plan worth {best.objective:.10g}"
                found.append(f"{row.problem}: {row.method} (seed {row.seed}) claims {claim(bound)}, but {plan}")
            if row.problem in self.known:
                found += disagreements(row, self.known[row.problem])
        return found

    def primal_gap(self, problem: str, value: float | None) -> float:
        """From 0 at the best plan known to 1 with no plan."""
        return _capped(relative_gap(value, self.best_value(problem))) if problem in self.best else 0.0

    def records(self) -> list[Record]:
        inner = {"result", "fingerprint", "timed", "machine", "claims_no_plan"}
        inner |= set() if self._has_claims else {"claimed_bound"}
        measured = (self._measures(row) | self._known_gaps(row) | row.effort() for row in self.rows)
        return [row.model_dump(exclude=inner) | more for row, more in zip(self.rows, measured, strict=True)]

    @cached_property
    def _has_claims(self) -> bool:
        return any(row.claimed_bound is not None for row in self.rows)

    def machines(self) -> list[Record]:
        """Each machine that made runs, with their number and their first and last date."""
        dates = defaultdict(list)
        for machine in filter(None, (row.machine for row in self.rows)):
            dates[tuple(machine.model_dump(exclude={"date"}).items())].append(machine.date)
        return [dict(key) | {"runs": len(each), "from": min(each), "to": max(each)} for key, each in dates.items()]

    def _fields(self) -> dict[str, Any]:
        counts = {"problems": len(self.bounds), "methods": self.methods, "runs": len(self.rows)}
        return counts | {"time_limit": self.settings.time_limit, "contradictions": len(self.contradictions)}

    def _shown(self) -> list[Record]:
        return self.summary()

    def _known_gaps(self, row: Row) -> Record:
        measured = self.known and row.status != "refused" and row.method in self.methods
        return known_gaps(row.objective, self.known.get(row.problem)) if measured else {}

    def _measures(self, row: Row) -> Record:
        best, bound = self.best_value(row.problem), self.bounds[row.problem]
        if not math.isfinite(best) or row.status in ("refused", "relaxed") or row.method not in self.methods:
            return {}
        steps = [(0.0, None), *row.history, (max(self.settings.time_limit, row.seconds or 0, _LEAST_SECONDS), None)]
        area = sum(
            (until - since) * self.primal_gap(row.problem, value) for (since, value), (until, _) in pairwise(steps)
        )
        solved = math.isfinite(bound) and (relative_gap(best, bound) or 0) <= 1e-6
        claimed = None if row.claimed_bound is None else _capped(relative_gap(row.objective, row.claimed_bound))
        return {
            **({"claimed_gap": claimed} if self._has_claims else {}),
            "own_gap": None if runs_alone(row.method) else _capped(relative_gap(row.objective, row.bound)),
            "gap_to_best_bound": _capped(relative_gap(row.objective, bound)) if math.isfinite(bound) else None,
            "gap_to_optimum": self.primal_gap(row.problem, row.objective) if solved else None,
            "rpd": shortfall(row.objective, best),
            "primal_integral": area / steps[-1][0] if row.timed else None,
        }

    def per_problem(self, method: str, measure: str) -> dict[str, float]:
        """The mean over the seeds. Problems, not runs, are the independent observations."""
        values = defaultdict(list)
        for record in self._records_by_method[method]:
            if record.get(measure) is not None:
                values[record["problem"]].append(record[measure])
        return {problem: fmean(each) for problem, each in values.items()}

    @cached_property
    def _records_by_method(self) -> dict[str, list[Record]]:
        groups = defaultdict(list)
        for record in self.records():
            groups[record["method"]].append(record)
        return groups

    def proof_seconds(self, method: str) -> dict[str, float]:
        """By problem, the geometric mean time of the runs that ended with a proof."""
        times = defaultdict(list)
        for row in self.solves:
            if row.method == method and row.status in ("optimal", "infeasible"):
                times[row.problem].append(max(row.seconds or 0, _LEAST_SECONDS))
        return {problem: geometric_mean(each) for problem, each in times.items()}

    def summary(self) -> list[Record]:
        records = []
        for method in self.methods:
            rows, proofs = [row for row in self.solves if row.method == method], self.proof_seconds(method)
            record: Record = {"method": method, "runs": len(rows), "plans": sum(r.objective is not None for r in rows)}
            record["proofs"] = sum(row.status in ("optimal", "infeasible") for row in rows)
            record["proof_seconds"] = geometric_mean(proofs.values()) if proofs else None
            claimed = ["claimed_gap"] * self._has_claims
            for measure in ("rpd", "own_gap", *claimed, "gap_to_best_bound", "gap_to_optimum", "primal_integral"):
                values = list(self.per_problem(method, measure).values())
                record[measure] = fmean(values) if values else None
                record |= {"rpd_margin": _margin(values)} if measure == "rpd" else {}
            records.append(record)
        return records

    def against_known(self) -> list[Record]:
        """By method. It has matched or improved a known value if its best seed has."""
        records = []
        for method in self.methods if self.known else ():
            runs = [each for each in self._records_by_method[method] if each.get("gap_to_known") is not None]
            planned = [(each["problem"], each["objective"]) for each in runs if each["objective"] is not None]
            reached = {name for name, value in planned if not self.known[name].exceeds(value)}
            improved = {name for name, value in planned if self.known[name].is_improved_by(value)}
            record: Record = {"method": method, "problems": len({each["problem"] for each in runs})}
            record |= {"matched": len(reached - improved), "improved": len(improved)}
            for measure in ("gap_to_known", "gap_to_known_bound"):
                values = self.per_problem(method, measure).values()
                record[measure] = fmean(values) if values else None
            records.append(record)
        return records

    def comparisons(self, pairs: Iterable[tuple[str, str]] | None = None) -> list[Record]:
        """For each pair of methods, on the problems that both ran."""
        records = []
        for first, second in combinations(self.methods, 2) if pairs is None else pairs:
            ours, theirs = self.per_problem(first, "rpd"), self.per_problem(second, "rpd")
            leads = [round(theirs[name] - ours[name], 7) for name in ours if name in theirs]
            fast, slow = self.proof_seconds(first), self.proof_seconds(second)
            ratios = [slow[name] / fast[name] for name in fast if name in slow]
            if leads:
                record: Record = {"first": first, "second": second, "better": sum(lead > 0 for lead in leads)}
                record |= {"equal": leads.count(0), "worse": sum(lead < 0 for lead in leads), "rpd_lead": fmean(leads)}
                record |= {
                    "rpd_margin": _margin(leads),
                    "p_value": _signed_rank_test(leads),
                    "both_proved": len(ratios),
                }
                records.append(record | {"times_sooner": geometric_mean(ratios) if ratios else None})
        return records

    def warm_against_cold(self) -> list[Record]:
        """Each method that gives a MILP a start, against `exact` on the same formulation and solver."""
        models = {}
        for method in self.methods:
            keywords = method_keywords(method)
            if keywords["method"] in ("auto", "exact") or "warm_start" in keywords:
                models[method] = (
                    keywords["method"],
                    keywords.get("formulation", "tight"),
                    keywords.get("solver", "highs"),
                )
        cold = {model[1:]: method for method, model in models.items() if model[0] == "exact"}
        return self.comparisons((m, cold[k[1:]]) for m, k in models.items() if k[0] != "exact" and k[1:] in cold)

    def lp_bounds(self) -> list[Record]:
        """By formulation, how far its LP bound lies above the best plan."""
        gaps: dict[str, list[float]] = defaultdict(list)
        seconds = defaultdict(list)
        for row in self.rows:
            if row.status == "relaxed":
                seconds[row.method].append(row.seconds or 0)
                gaps[row.method] += [relative_gap(self.best_value(row.problem), row.bound) or 0] * (
                    row.problem in self.best
                )
        return [
            {
                "method": method,
                "solved": len(times),
                "lp_gap": fmean(gaps[method]) if gaps[method] else None,
                "seconds": fmean(times),
            }
            for method, times in seconds.items()
        ]

    def problems(self) -> list[Record]:
        records = []
        for name, least in self.bounds.items():
            best, bound = self.best.get(name), least if math.isfinite(least) else None
            value, method = (best.objective, best.method) if best else (None, None)
            records.append(
                {"problem": name, "best": value, "bound": bound, "gap": relative_gap(value, bound), "found_by": method}
            )
            if self.known:
                records[-1] |= known_figures(self.known.get(name)) | known_gaps(value, self.known.get(name))
        return records

    def tables(self) -> dict[str, list[Record]]:
        failed: list[Record] = []
        faulty: list[Record] = []
        for row in self.rows:
            if row.status in _FAILED or (row.status == "unknown" and runs_alone(row.method) and row.message):
                record = row.model_dump(include={"problem", "method", "seed", "status", "message"})
                (failed if row.objective is None else faulty).append(record)
        return {
            "runs": self.records(),
            "methods": self.summary(),
            **({"against known values": self.against_known()} if self.known else {}),
            "paired comparisons": self.comparisons(),
            "warm against cold": self.warm_against_cold(),
            "LP bounds": self.lp_bounds(),
            "problems": self.problems(),
            "runs without a result": failed,
            "faults in runs with a plan": faulty,
            "machines": self.machines(),
        }

    def to_dict(self) -> dict[str, Any]:
        tables = {name.lower().replace(" ", "_"): records for name, records in self.tables().items()}
        return {**self.settings.model_dump(), "contradictions": self.contradictions, **tables}


def _capped(gap: float | None) -> float:
    return 1.0 if gap is None else min(gap, 1.0)


def _margin(values: Sequence[float]) -> float | None:
    """Half the width of Student's 95% interval for the mean."""
    from scipy.special import stdtrit

    return float(stdtrit(len(values) - 1, 0.975)) * stdev(values) / math.sqrt(len(values)) if len(values) > 1 else None


def _signed_rank_test(differences: Sequence[float]) -> float:
    from scipy.stats import wilcoxon

    nonzero = [each for each in differences if each]
    return float(wilcoxon(nonzero).pvalue) if len(nonzero) > 1 else 1.0
