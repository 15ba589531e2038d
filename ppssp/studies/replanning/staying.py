"""The cost of moving a task, stated as a benefit for leaving it where it is."""

from ppssp.instances.fields import at
from ppssp.instances.parts import SHORT_FORM_TASK, Link, Project, Task
from ppssp.instances.plan import Plan
from ppssp.instances.problem import Problem
from ppssp.studies.replanning.history import History

MARK = "\0"  # begins the name of each project that is added here


class Staying:
    """In `problem` a plan is worth what it is in the original, less the cost of its changes."""

    def __init__(self, history: History, cost: float) -> None:
        self._history, self.cost, self._horizon = history, cost, history.problem.horizon
        self._waiting = {
            (name, task): start
            for name, starts in history.past.projects.items()
            for task, start in starts.items()
            if not history.past.has_started(name, task)
        }
        self._markers: dict[tuple[str, str], Project] = {}
        projects = [self._project(each) if cost else each for each in history.rest.projects]
        # With the constant in the problem, a solver's relative gap is that of the true value.
        constant = history.offset - cost * len(self._waiting)
        self._always = [self._milestone(MARK, 0, constant).model_copy(update={"required": True})] * bool(constant)
        rest = history.rest.model_copy(update={"projects": tuple(projects)})
        rest = _counting_only_these(rest)
        added = *self._markers.values(), *self._always
        self.problem: Problem = rest.model_copy(update={"projects": (*rest.projects, *added)})

    def charge(self, plan: Plan) -> float:
        return self.cost * sum(not self._stays(plan, key) for key in self._waiting)

    def completed(self, plan: Plan) -> Plan:
        """With each added project that it can have."""
        added = [*self._always, *(marker for key, marker in self._markers.items() if self._stays(plan, key))]
        starts = {each.name: {SHORT_FORM_TASK: each.release} for each in added}
        return plan.model_copy(update={"projects": plan.projects | starts})

    def _stays(self, plan: Plan, key: tuple[str, str]) -> bool:
        return plan.projects.get(key[0], {}).get(key[1]) == self._waiting[key]

    def _project(self, project: Project) -> Project:
        tasks, changes = list(project.tasks), {}
        for position, task in enumerate(project.tasks):
            if (start := self._waiting.get((project.name, task.name))) is None or start > self._horizon:
                continue
            lengths = {self._history.past.robust.duration_of(way) for way in task.in_each_mode()}
            # A list's first entry also serves an end at 0, and its last a start at the horizon.
            if len(lengths) == 1 and ((end := start + min(lengths)) > 1 or min(lengths) or self._history.now):
                tasks[position] = task.model_copy(update={"benefit_by_end": self._raised(task.benefit_by_end, end - 1)})
            elif len(tasks) == 1 and min(lengths):
                changes["benefit_by_start"] = self._raised(project.benefit_by_start, start)
            else:
                link = Link(project=project.name, task=task.name, kind="SS", max_lag=0)
                marker = self._milestone(f"{MARK}{len(self._markers)}", start, self.cost, link)
                self._markers[project.name, task.name] = marker
        return project.model_copy(update={"tasks": tuple(tasks), **changes})

    def _raised(self, series: tuple[float, ...] | None, index: int) -> tuple[float, ...]:
        return tuple(at(series, t) + self.cost * (t == index) for t in range(self._horizon))

    def _milestone(self, name: str, time: int, worth: float, *links: Link) -> Project:
        task = Task(name=SHORT_FORM_TASK, duration=0, links=links)
        project = Project(name=name, tasks=(task,), release=time, deadline=time)
        return project.model_copy(update={"benefit_by_start": (worth,) * self._horizon})


def _counting_only_these(problem: Problem) -> Problem:
    """A quota that counts all projects must not count those that are added here, so it gets a score to count."""
    counting = [each for each in problem.quotas if each.of is None and (each.projects is None or each.has_shares)]
    if not counting:
        return problem
    score = "its projects"
    while score in (*problem.supply_names(), *problem.score_names()):
        score += " "
    projects = tuple(each.model_copy(update={"scores": each.scores | {score: 1.0}}) for each in problem.projects)
    quotas = tuple(each.model_copy(update={"of": score}) if each in counting else each for each in problem.quotas)
    return problem.model_copy(update={"projects": projects, "quotas": quotas})
