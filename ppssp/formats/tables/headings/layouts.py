"""The tables that hold a problem, by sheet name, and those that hold a plan."""

from ppssp.formats.tables.headings.keys import Layout

DUE = ("due", "late_cost", "early_cost")
QUOTA_LIMITS = ("min", "max", "min_share", "max_share")
PROJECT_NUMBERS = ("benefit", "release", "deadline", "benefit_deviation", "max_span", *DUE)
WINDOW = ("release", "deadline", "latest_start", *DUE)
PROJECT_SERIES = ("benefit_by_start", "benefit_by_end")
SCENARIO_NUMBERS = ("probability", "benefit", "factor", "duration")
RULES = ("exclusive", "together", "requires")
SETTINGS = ("name", "horizon", "discount_rate", "format", "currency")
CALENDAR_SETTINGS = ("calendar", "period", "holidays", "workweek", "labels")
CHANGES = "capacity changes"
_PROJECT_WORDS = ("option_of", "required", "after", "requires", "excludes", "together")
_WORK = ("duration", "duration_deviation", "links", "mode", "without", "fixed_start")

PROBLEM_TABLES = {
    "settings": Layout(("setting", "value"), needed=2),
    "projects": Layout(
        ("project", *_WORK, *PROJECT_NUMBERS, *_PROJECT_WORDS, "id"),
        series=PROJECT_SERIES,
        uses=True,
    ),
    "tasks": Layout(
        ("task", "project", *_WORK, *WINDOW, "benefit", "after", "id"), needed=2, series=("benefit_by_end",), uses=True
    ),
    "resources": Layout(("resource", "escalation"), series=("capacity",)),
    "budgets": Layout(("budget", "until", "escalation"), series=("limit",)),
    "materials": Layout(("material", "shelf_life"), series=("order_cost", "unit_cost", "holding_cost")),
    "rules": Layout(("rule", "projects"), needed=2),
    "quotas": Layout(("quota", "projects", "of", *QUOTA_LIMITS), needed=2),
    "interactions": Layout(("projects", "interaction", "benefit"), saves=True),
    "scenarios": Layout(("scenario", "project", "task", "supply", *SCENARIO_NUMBERS), series=("limit",)),
    CHANGES: Layout(("resource", "from", "to", "capacity"), needed=2),
}

GAMMAS = ("gamma_benefit", "gamma_use", "gamma_duration")
RISK = {"risk_aversion": "aversion", "tail": "tail", "risk": "chance"}  # by heading, the key of a plan's `risk`
_PLAN_KEYS = ("end", "from", "to", "mode", "material", "quantity", *GAMMAS, "duration_model", "status", "now")
SCHEDULE = Layout(("project", "task", "start", *_PLAN_KEYS, "worst_end", "waits_for", *RISK), needed=3)
SELECTION = Layout(("project", "selected", "start", "end", "value", "from", "to", "worst_end"), needed=2)
ORDERS = Layout(("material", "time", "quantity", "serves", "from"), needed=3)
