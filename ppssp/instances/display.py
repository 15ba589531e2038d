"""How problems, results and studies show themselves in a terminal or a notebook, and become data frames."""

import dataclasses
from collections.abc import Iterable, Iterator, Mapping, Sequence, Sized
from html import escape
from importlib.util import find_spec
from typing import Any

from ppssp.instances.errors import InputError, require_choice

Records = list[dict[str, Any]]
_LONGEST_REPR, _MOST_ITEMS = 160, 8  # of one field
_MOST_ROWS, _MOST_COLUMNS, _LONGEST_CELL = 10, 12, 200
_BACKENDS = ("pandas", "polars", "pyarrow")


class _Stated(str):
    def __repr__(self) -> str:
        return str(self)


def _is_blank(value: object) -> bool:
    return value is None or (isinstance(value, dict) and not value)


def shortened(fields: Iterable[tuple[str, Any]]) -> Iterator[tuple[str, Any]]:
    """A field that would take more than a line or two gives only its length or its type."""
    for name, value in fields:
        sized = isinstance(value, Sized) and not isinstance(value, str)
        if (sized and len(value) > _MOST_ITEMS) or len(text := repr(value)) > _LONGEST_REPR:
            brief = f"{text[:_LONGEST_REPR]}…" if isinstance(value, str) else f"{type(value).__name__}(…)"
            yield name, _Stated(f"<{len(value):,} item{'s' * (len(value) > 1)}>" if sized else brief)
        else:
            yield name, value


def html(title: str, facts: Mapping[str, Any], records: Records) -> str:
    """A heading, a line of figures and the first rows of a table. A user's text stays text."""
    line = " · ".join(f"{escape(name)} {_cell(value)}" for name, value in facts.items() if value is not None)
    keys, shown = list(dict.fromkeys(key for each in records[:_MOST_ROWS] for key in each)), records[:_MOST_ROWS]
    head = "".join(f"<th>{_cell(key)}</th>" for key in keys[:_MOST_COLUMNS])
    rows = ("".join(f"<td>{_cell(each.get(key))}</td>" for key in keys[:_MOST_COLUMNS]) for each in shown)
    table = f"<table><thead><tr>{head}</tr></thead><tbody>{''.join(f'<tr>{row}</tr>' for row in rows)}</tbody></table>"
    cuts = (len(records) - len(shown), "rows"), (len(keys) - _MOST_COLUMNS, "columns")
    rest = " and ".join(f"{count:,} more {what}" for count, what in cuts if count > 0)
    return f"<div><p><b>{_cell(title)}</b><br>{line}</p>{table * bool(records)}{f'<p>… {rest}</p>' * bool(rest)}</div>"


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:z,.2f}".removesuffix(".00") if abs(value) >= 100 else f"{value:z.4g}"
    # Notebooks take text between two dollar signs for a formula, unless they stand in different elements.
    return "" if value is None else escape(str(value)[:_LONGEST_CELL]).replace("$", "<span>$</span>")


def frame_of(records: Records, backend: str | None, columns: Sequence[str] = ()) -> Any:
    """`columns` are those that it has even without rows."""
    import narwhals

    if backend is not None:
        require_choice("backend", backend, _BACKENDS)
    if (found := next(filter(find_spec, [backend] if backend else _BACKENDS), None)) is None:
        raise InputError(f"a data frame needs {backend or 'pandas or polars'}; install it, or use the plain records")
    keys = dict.fromkeys([*columns, *(key for each in records for key in each)])
    data = {key: [each.get(key) for each in records] for key in keys}
    for key, values in data.items():
        if {int, float} <= set(map(type, values)):  # polars takes its type from the first
            data[key] = [each if each is None else float(each) for each in values]
    return narwhals.from_dict(data, backend=found).to_native()  # type: ignore[arg-type]


class Tabular:
    """The base of what many solves or simulations produce."""

    def tables(self) -> dict[str, Records]:
        """Flat records by the name of their table, the main one first."""
        raise NotImplementedError

    def to_frame(self, table: str | None = None, *, backend: str | None = None) -> Any:
        """One of the tables as a data frame.

        Args:
            table: Its name in `tables()`. The default is the main one.
            backend: `pandas`, `polars` or `pyarrow`. The default is the first of these that is installed.
        """
        tables = self.tables()
        require_choice("table", name := next(iter(tables)) if table is None else table, tables)
        return frame_of(tables[name], backend)

    def _fields(self) -> dict[str, Any]:
        assert dataclasses.is_dataclass(self)
        return {each.name: getattr(self, each.name) for each in dataclasses.fields(self) if each.repr}

    def _shown(self) -> Records:
        return next(iter(self.tables().values()))

    def __repr__(self) -> str:
        stated = shortened(pair for pair in self._fields().items() if not _is_blank(pair[1]))
        fields = ", ".join(f"{name}={value!r}" for name, value in stated)
        return f"{type(self).__name__}({fields})"

    def _repr_html_(self) -> str:
        facts = {name: value for name, value in self._fields().items() if isinstance(value, str | int | float)}
        return html(type(self).__name__, facts, self._shown())
