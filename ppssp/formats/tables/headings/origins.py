"""Numbers taken from rows into a problem's document, each with its cell, so that a later fault can name it."""

from collections.abc import Iterable, Mapping
from typing import Any

from ppssp.formats.tables.headings.keys import Column
from ppssp.formats.tables.headings.layouts import PROJECT_SERIES
from ppssp.formats.tables.headings.table import Row
from ppssp.instances.errors import InputError, Location
from ppssp.instances.parsing import parse
from ppssp.instances.problem import Problem

Entry = dict[str, Any]


class Origins(dict[Location, tuple[Row, Column | None] | str]):
    """By place in the document, the cell or the flag that it came from."""

    def parsed(self, document: Entry) -> Problem:
        try:
            return parse(Problem, document)
        except InputError as error:
            known = (error.location[:size] for size in range(len(error.location), 0, -1))
            origin = next((self[each] for each in known if each in self), error.place)
            raise InputError(error.cause, origin if isinstance(origin, str) else origin[0].place(origin[1])) from None

    def scalars(self, row: Row, keys: Iterable[str], here: Location) -> Entry:
        self.setdefault(here, (row, Column(row.table.layout.keys[0])))
        found = {}
        for key in keys:
            if Column(key) in row.table.columns:
                self[*here, key] = row, Column(key)
                if (value := row.number_in(Column(key))) is not None:
                    found[key] = value
        return found

    def series(self, row: Row, keys: Iterable[str], here: Location, horizon: int) -> Entry:
        found = {}
        for key in keys:
            if given := row.numbers(lambda column, key=key: column.key == key):  # type: ignore[misc]
                found[key] = self.by_period(row, given, horizon, "the horizon", (*here, key), blank=None)
                if key in PROJECT_SERIES and not isinstance(found[key], list):
                    raise InputError(f"this needs one column per period, such as '{key} 1'", row.place(Column(key)))
        return found

    def by_period(
        self, row: Row, given: Mapping[Column, float], length: int, source: str, here: Location, blank: float | None
    ) -> float | list[float]:
        """One number, or a list from numbered columns. A `blank` of None means that none may be missing."""
        first = next(iter(given))
        self[here] = row, first
        if (plain := first._replace(period=None)) in given:
            if len(given) > 1:
                raise InputError("give one number here, or one for each period, but not both", row.place(plain))
            return given[plain]
        for column, value in given.items():
            self[*here, (column.period or 0) - 1] = row, column
            if (column.period or 0) > length and (value or blank is None):
                raise InputError(f"this period lies beyond {source}, which is {length}", row.place(column))
        wanted = [first._replace(period=k + 1) for k in range(length)]
        if blank is None and (missing := next((column for column in wanted if column not in given), None)):
            cause = f"{first.key!r} has no value for period {missing.period}; {source} is {length}"
            raise InputError(cause, row.place(missing))
        return [given.get(column, blank or 0) for column in wanted]
