"""A ranking as rich renderables."""

from collections import defaultdict

from rich.console import Group

from ppssp.instances.checker import Verdict
from ppssp.instances.errors import some_of
from ppssp.instances.ranking import Ranking
from ppssp.report.terminal.layout import columns_view, omitted, plain, spaced
from ppssp.report.wording import RANKING_HEADLINES, cell_columns, counted, figure, objective_words, percent

_MOST_NAMES = 6


def ranking_view(ranking: Ranking, rows: int | None) -> Group:
    lines = [plain(f"{RANKING_HEADLINES[ranking.status]} (in {ranking.seconds:.1f} s)", "bold")]
    if not ranking.plans:
        return Group(*lines)
    lines.append(
        plain(f"Objective {figure(ranking.objective)}   bound {figure(ranking.bound)}   gap {percent(ranking.gap)}")
    )
    lines.append(plain(f"The objective is {objective_words(ranking.risk)}."))
    tables, stopping = ranking.tables(), defaultdict(list)
    for name, count in ranking.cut_offs().items():
        stopping[count].append(name)
    listed = tables["ranking"]
    columns = {
        "Project": [f"{each['rank']}. {each['project']}" for each in listed],
        "Chance funded": [percent(each["chance_funded"]) for each in listed],
        "Funding stops here in": [some_of(stopping[each["rank"]], _MOST_NAMES) for each in listed],
    }
    by_scenario = cell_columns([{k: v for k, v in each.items() if k != "last_funded"} for each in tables["scenarios"]])
    return spaced(
        [Group(*lines), Group(*columns_view(columns, rows, details=True)), Group(*columns_view(by_scenario, rows))]
    )


def ranking_verdict_view(verdict: Verdict, rows: int | None) -> Group:
    if verdict.ok:
        lines = [plain("The ranking keeps every rule", "bold green")]
    else:
        lines = [plain(f"The ranking breaks {counted(len(verdict.broken), 'rule')}", "bold red")]
        lines += [*(plain(f"- {rule}") for rule in verdict.broken[:rows]), *omitted(len(verdict.broken), rows)]
    return Group(*lines, *[plain(f"Value {figure(verdict.value)}")] * (verdict.value is not None))
