"""The tables that hold a problem, by sheet name, and those that hold a plan."""

from ppssp.instances.formats.tables.headings import Layout

PROJECT_NUMBERS = ("benefit", "release", "deadline", "benefit_deviation")
TASK_NUMBERS = ("duration", "benefit", "duration_deviation")
PROJECT_SERIES = ("benefit_by_start", "benefit_by_end")
RULES = ("exclusive", "together", "requires")
SETTINGS = ("name", "horizon", "discount_rate", "format")
_PROJECT_WORDS = ("required", "after", "requires", "excludes", "together")

PROBLEM_TABLES = {
    "settings": Layout(("setting", "value"), needed=2),
    "projects": Layout(
        ("project", "duration", *PROJECT_NUMBERS, *_PROJECT_WORDS, "duration_deviation"),
        series=PROJECT_SERIES,
        uses=True,
    ),
    "tasks": Layout(("task", "project", *TASK_NUMBERS, "after"), needed=2, series=("benefit_by_end",), uses=True),
    "resources": Layout(("resource",), series=("capacity",)),
    "budgets": Layout(("budget", "until"), series=("limit",)),
    "materials": Layout(("material", "shelf_life"), series=("order_cost", "unit_cost", "holding_cost")),
    "rules": Layout(("rule", "projects"), needed=2),
}
LONE_TABLE = Layout(("project", "duration"), needed=2)

GAMMAS = ("gamma_benefit", "gamma_use", "gamma_duration")
_PLAN_KEYS = ("end", "material", "quantity", *GAMMAS, "duration_model", "status")
SCHEDULE = Layout(("project", "task", "start", *_PLAN_KEYS), needed=3)
SELECTION = Layout(("project", "selected", "start", "end", "value"), needed=2)
ORDERS = Layout(("material", "time", "quantity", "serves"), needed=3)
