"""A small workbook that shows every table, with a note on each heading."""

from ppssp.formats.tables.cells.writing import Rows, workbook_bytes

_GUIDE = (
    "How to fill this in",
    "Replace the sample rows and run: ppssp solve THIS-FILE.xlsx",
    "Only 'settings' and 'projects' are needed. Delete any sheet or column that you do not use.",
    "Time runs from 0 to the horizon. A task that starts at 0 and lasts 2 ends at 2.",
    "A project of one task has its duration and uses on its own row. Others list their tasks on 'tasks'.",
    "Each resource, budget and material gets a column of its name on 'projects' or 'tasks'.",
    "For values that change over time, use numbered columns: 'capacity 1', 'capacity 2', and so on.",
    "Columns such as 'capex 2027', 'capex 2028' give the spending asked for in each year, and set the calendar.",
    "Hover over a heading for its meaning.",
)
_TIMING = ("release", "deadline", "after")
_SHEETS: dict[str, Rows] = {
    "read me": [[line] for line in _GUIDE],
    "settings": [["setting", "value"], ["name", "Sample portfolio"], ["horizon", 8], ["discount rate", 0.02]],
    "projects": [
        [
            "project",
            "duration",
            "benefit",
            "required",
            *_TIMING,
            "max span",
            "tag: unit",
            "crew",
            "capex 1",
            "capex 2",
            "capex returns",
            "score: carbon",
            "due",
            "late cost",
        ],
        ["Access road", 2, 40, "yes", None, 4, None, None, "Roads", 2, 15, 10, None, 4, None, None],
        ["Depot", None, 260, None, None, None, "Access road", 6, "Fleet", None, None, None, None, 9, 7, 5],
        ["Small kiosk", 1, 25, None, 1, None, None, None, "Retail", 1, 10, None, 4, 1, None, None],
        ["Large kiosk", 2, 45, None, 1, None, "Access road SS+1", None, "Retail", 2, 15, 15, 10, 2, None, None],
    ],
    "tasks": [
        ["project", "task", "mode", "duration", *_TIMING, "crew", "capex", "concrete"],
        ["Depot", "foundation", None, 2, None, None, None, 3, 30, 12],
        ["Depot", "walls", "brick", 2, None, None, "foundation", 2, 40, 6],
        ["Depot", "walls", "prefab", 1, None, None, None, 2, 55, 2],
        ["Depot", "yard", None, 1, None, 7, "foundation FS+1 max 3", 1, 10, 4],
    ],
    "resources": [["resource", "capacity"], ["crew", 4]],
    "budgets": [["budget", "limit", "until", "escalation"], ["capex", 150, None, 0.01]],
    "materials": [["material", "order cost", "unit cost", "holding cost", "shelf life"], ["concrete", 8, 1, 0.2, 2]],
    "rules": [["rule", "projects"], ["exclusive", "Small kiosk; Large kiosk"]],
    "quotas": [
        ["quota", "projects", "of", "min", "max", "min share", "max share"],
        ["Retail share", "unit=Retail", "capex", None, 30, None, 0.4],
        ["Carbon", "all", "carbon", None, 15, None, None],
    ],
    "interactions": [
        ["interaction", "projects", "benefit", "capex saving"],
        ["Shared yard", "Depot; Large kiosk", 10, 5],
    ],
}
_NOTES = {
    "setting": "horizon: the number of periods. discount rate: per period. name: any title. "
    "Add calendar (such as 2027, FY27 or 2027-01-04) and period (such as month) to type dates anywhere.",
    "duration": "Whole periods; 0 is a milestone. Add 'duration deviation' for how far it may rise.",
    "benefit": "Received at the end and discounted. Add 'benefit deviation' for how far it may fall, or "
    "'benefit by start 1', 'benefit by start 2', ... for a value that depends on the start.",
    "required": "yes if the project must be selected.",
    "release": "The earliest start.",
    "deadline": "The latest end.",
    "after": "What must have ended first: other projects, or tasks of the same project. Separate names by ; "
    "For other timing write 'dig SS+2', 'dig FS-1', 'dig FS+1 max 3', or 'Depot/dig FF' for another project's task.",
    "max span": "The most periods from the project's start to its end.",
    "tag: unit": "Any text to group the results by. Add more as 'tag: NAME'.",
    "mode": "A task with several rows has a choice of modes, of which a plan picks one.",
    "quota": "Bounds how many of the projects are selected. List their names, or a tag as 'unit=Retail'.",
    "of": "Optional: a budget, a resource or a score. Then the limits bound the projects' total of it.",
    "min share": "The least for these projects, as a share of the total over all selected ones, such as 25%.",
    "max share": "The most, as such a share.",
    "capex returns": "What comes back once the project has ended; negative for a running cost. For the periods "
    "from its end on, use 'capex returns 1', 'capex returns 2', ... A resource's return adds to every later period.",
    "score: carbon": "A number of either sign, for quotas and for ppssp front --against. Add more as 'score: NAME'.",
    "due": "When it should end. It may end later, at the late cost.",
    "late cost": "For each period after the due date. Add 'early cost' for each period before it.",
    "escalation": "Optional: the rate, such as 3%, at which a use grows for each period from the release to the start.",
    "interaction": "Counts if all of its projects are selected. Its benefit comes when the last of them ends.",
    "capex saving": "What a budget gets back when the last of the projects starts; negative for a shared cost.",
    "crew": "A resource: the amount used in each period. Add 'crew deviation' for how far it may rise.",
    "capex 1": "Numbered columns give the use in the first, second, ... period of the task.",
    "capex": "A budget: the amount spent at the task's start.",
    "concrete": "A material: the amount used at the task's start.",
    "capacity": "Per period; what is not used is lost.",
    "limit": "One pot. With 'limit 1', 'limit 2', ... it is the money arriving in each period, which carries over.",
    "until": "Optional: only spending before this time counts.",
    "order cost": "Per order.",
    "unit cost": "Per unit bought.",
    "holding cost": "Per unit in stock at the end of a period.",
    "shelf life": "For how many periods an order can be used. Blank: it never spoils.",
    "rule": "exclusive: at most one of the projects. together: all or none. requires: the first needs the second.",
}


def template_workbook() -> bytes:
    return workbook_bytes(_SHEETS, notes=_NOTES)
