"""What a plan does later than was asked, though no rule forbids it."""

from collections.abc import Iterator

from ppssp.instances.calendars import end_label, start_label
from ppssp.instances.errors import some_of
from ppssp.instances.parts import Project
from ppssp.instances.plan import Plan
from ppssp.instances.problem import Problem
from ppssp.instances.usage import placements, project_spans


def requested_start(problem: Problem, project: Project) -> int | None:
    """The release of a project that states its amounts period by period, or that has one among years."""
    amounts = (amount for task in project.tasks for amount in task.uses.values())
    if (calendar := problem.calendar) is None:
        return None
    if (calendar.period == "year" and project.release) or any(
        isinstance(each, tuple) and any(each) for each in amounts
    ):
        return max(project.release, min(task.release for task in project.tasks))
    return None


def lateness_notes(problem: Problem, plan: Plan) -> Iterator[str]:
    calendar, missed, slipped = problem.calendar, [], []
    has_markers = any(task.due is not None for project in problem.projects for task in project.tasks)
    for project, task, _, end in placements(problem, plan) if has_markers else ():
        if task.due is not None and end > task.due and not task.late_cost:
            name = project.name if len(project.tasks) == 1 else f"{project.name}/{task.name}"
            missed.append(f"{name} (due {end_label(calendar, task.due)}, ends {end_label(calendar, end)})")
    marked = {each.name: each.due for each in problem.projects if each.due is not None and not each.late_cost}
    for name, (_, end) in project_spans(placements(problem, plan) if marked else ()).items():
        if end > marked.get(name, end):
            missed.append(f"{name} (due {end_label(calendar, marked[name])}, ends {end_label(calendar, end)})")
    for project in (each for each in problem.projects if each.required and each.name in plan.projects):
        start = min(plan.true_start(project.name, task.name) for task in project.tasks)
        if (asked := requested_start(problem, project)) is not None and start > asked:
            slipped.append(f"{project.name} ({start_label(calendar, start)}, not {start_label(calendar, asked)})")
    if missed:
        yield f"deadlines that are only markers are missed: {', '.join(missed)}"
    if slipped:
        yield f"required projects start later than requested: {some_of(slipped)}; a 'fixed start' column prevents that"
