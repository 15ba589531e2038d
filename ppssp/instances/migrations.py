"""What brings a plan saved by an earlier release in line with how its problem is read today."""

from ppssp.instances.plan import Plan
from ppssp.instances.problem import Problem


def without_pin_milestones(problem: Problem, plan: Plan) -> Plan:
    """Before tasks had a latest start, a table's fixed start could add a milestone, which its plans still list."""
    projects = dict(plan.projects)
    for project in problem.projects:
        pins = {f"fixed start of {task.name}" for task in project.tasks if task.latest_start is not None}
        if project.name in projects and (pins := pins - {task.name for task in project.tasks}):
            projects[project.name] = {name: start for name, start in projects[project.name].items() if name not in pins}
    return plan.model_copy(update={"projects": projects})
