"""The pieces of terminal output. Every name passes through `plain`, so none is read as markup."""

from collections.abc import Iterator, Mapping, Sequence

from rich import box
from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from ppssp.report.wording import printable

_NAME_WIDTH = 32


def columns_view(
    columns: Mapping[str, Sequence[str]], rows: int | None = None, details: bool = False
) -> Iterator[RenderableType]:
    """A table from its columns by heading. The first is text, as is the last with `details`. The others are numbers."""
    first, *others = columns
    table = new_table(first, others[:-1], others[-1]) if details else new_table(first, others)
    for cells in list(zip(*columns.values(), strict=True))[:rows]:
        table.add_row(*map(plain, cells))
    yield table
    yield from omitted(len(columns[first]), rows)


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
