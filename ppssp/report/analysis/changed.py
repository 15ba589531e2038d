"""What a report must say of a result that was made in a changed model, or on drawn scenarios."""

from dataclasses import replace

from ppssp.instances.checker import Verdict, check
from ppssp.instances.plan import Plan
from ppssp.instances.problem import Problem
from ppssp.instances.result import Result, in_plan_terms
from ppssp.instances.scenarios import without_limits
from ppssp.report.analysis.phrases import joined
from ppssp.report.wording import counted, figure


def for_readers(item: Plan | Result) -> Result:
    """With the plan's value as its objective, and a note that says what the model did differently."""
    if isinstance(item, Plan):
        return Result(status="feasible", plan=item, robust=item.robust)
    if not is_changed(item) or (record := item.changed_model) is None:
        return item
    counts = {"added row": record.added_rows, "added variable": record.added_variables}
    changes = [counted(count, noun) for noun, count in counts.items() if count]
    changes += [f"{counted(record.rows_switched_off, 'row')} switched off"] * bool(record.rows_switched_off)
    changes += ["another objective"] * record.objective_replaced
    note = f"this was solved as a model with {joined(changes, len(changes))}"
    if (shown := in_plan_terms(item)) is not item and record.objective is not None:
        proof = "proven best" if record.status == "optimal" else f"with the bound {figure(record.bound)}"
        note += f", in which it reaches {figure(record.objective)} ({proof})"
    note += "; the reasons given for leaving projects out know only the problem's own rules"
    return shown.model_copy(update={"notes": (note, *item.notes)})


def is_changed(result: Result) -> bool:
    record = result.changed_model
    return bool(record and (record.added_rows or record.rows_switched_off or record.objective_replaced))


def verdict_for(problem: Problem, result: Result) -> Verdict:
    """The checker's. A plan that was made on drawn scenarios keeps its value on those, which the problem lacks."""
    assert result.plan
    if problem.scenarios or not result.outcomes:
        return check(problem, result.plan)
    verdict = check(without_limits(problem), result.plan)
    return verdict if verdict.value is None else replace(verdict, value=result.objective, breakdown=result.breakdown)
