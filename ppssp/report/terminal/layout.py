"""The pieces of terminal output. Every name passes through `plain`, so none is read as markup."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from rich import box
from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, Group, RenderableType
from rich.table import Table
from rich.text import Text

from ppssp.report.wording import printable

_NAME_WIDTH, _LEAST_NAME_WIDTH, _GAP = 32, 16, 2


def columns_view(
    columns: Mapping[str, Sequence[str]], rows: int | None = None, details: bool = False
) -> Iterator[RenderableType]:
    """A table from its columns by heading. The first is text, as is the last with `details`. The others are numbers."""
    yield _Columns({heading: cells[:rows] for heading, cells in columns.items()}, details)
    yield from omitted(len(next(iter(columns.values()))), rows)


@dataclass(frozen=True)
class _Columns:
    """Numbers that do not fit beside the names go on in a further table."""

    columns: Mapping[str, Sequence[str]]
    details: bool

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> Iterator[RenderableType]:
        first, *others = self.columns
        widths = {heading: max(map(cell_len, (heading, *cells))) for heading, cells in self.columns.items()}
        room, groups = options.max_width - min(widths[first], _LEAST_NAME_WIDTH), [list[str]()]
        for heading in others:
            if not self.details and groups[-1] and sum(widths[each] + _GAP for each in (*groups[-1], heading)) > room:
                groups.append([])
            groups[-1].append(heading)
        for number, group in enumerate(groups):
            table = new_table(first, group[:-1], group[-1]) if self.details else new_table(first, group)
            for cells in zip(*(self.columns[each] for each in (first, *group)), strict=True):
                table.add_row(*map(plain, cells))
            yield from (Text(), table) if number else (table,)


def new_table(name: str, numbers: Sequence[str], details: str | None = None) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    table.add_column(plain(name), overflow="fold", max_width=_NAME_WIDTH if details else None)
    for heading in numbers:
        table.add_column(plain(heading), justify="right", no_wrap=True)
    if details:
        table.add_column(details, overflow="fold")
    return table


def omitted(count: int, rows: int | None) -> Iterator[Text]:
    if rows is not None and count > rows:
        yield plain(f"... and {count - rows:,} more (--all lists everything)", "dim")


def spaced(sections: Sequence[Group]) -> Group:
    parts = [part for section in sections if section.renderables for part in (Text(), section)]
    return Group(*parts[1:])


def plain(words: str, style: str = "") -> Text:
    return Text(printable(words), style)
