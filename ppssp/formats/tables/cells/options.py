"""What a table does not say, as the keywords of `read` and the flags of the same names."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import get_args

from ppssp.formats.tables.cells.dates import ORDERS
from ppssp.instances.errors import require_choice
from ppssp.instances.parts import Calendar

Amounts = Mapping[str, float | Iterable[float]]
DECIMALS = {"point": ".", "comma": ","}
NEGATIVES = ("zero", "return")
PERIODS = get_args(Calendar.__annotations__["period"])


@dataclass(frozen=True)
class TableOptions:
    """Those about time and limits also override what a workbook does say."""

    horizon: int | str | date | None = None
    discount_rate: float | None = None
    capacity: Amounts = field(default_factory=dict)
    budget: Amounts = field(default_factory=dict)
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    column: Mapping[str, str] = field(default_factory=dict)
    tag: Sequence[str] | None = None
    calendar: Calendar | int | str | date | None = None
    period: str | None = None
    holidays: Sequence[str | date] | None = None
    dates: str | None = None
    workweek: str | None = None
    score: Sequence[str] | None = None
    escalation: Mapping[str, float] = field(default_factory=dict)
    negative: str | None = None

    def __post_init__(self) -> None:
        for name, value, choices in (
            ("decimal mark", self.decimal, DECIMALS),
            ("period", self.period, PERIODS),
            ("order of dates", self.dates, ORDERS),
            ("reading of a negative entry", self.negative, NEGATIVES),
        ):
            if value is not None:
                require_choice(name, value, choices)
        for key in ("tag", "holidays", "score"):
            if isinstance(getattr(self, key), str | date):
                object.__setattr__(self, key, [getattr(self, key)])
