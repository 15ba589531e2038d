"""The field types and the base class that problems, plans and results are made of."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date
from numbers import Real
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Discriminator, Field, StrictBool, Tag, model_validator
from pydantic_core import PydanticCustomError

from ppssp.instances.arguments import plain
from ppssp.instances.display import shortened
from ppssp.instances.errors import suggestion
from ppssp.instances.limits import MAX_AMOUNT

UNKNOWN_KEY = "unknown_key"
SERIES_TAGS = ("<number>", "<list>")


def _number_only(value: Any) -> Any:
    """Pydantic would read true as 1 and "5" as 5; in a problem both are mistakes."""
    if type(value) in (int, float) or (isinstance(value, Real) and not isinstance(value, bool)):
        return value
    raise PydanticCustomError("number_type", "Input should be a number")


def _date_only(value: Any) -> Any:
    """Pydantic would read 2027 as seconds since 1970."""
    if isinstance(value, date):
        return value
    with suppress(TypeError, ValueError):
        return date.fromisoformat(value)
    raise PydanticCustomError("date_type", "Input should be a date such as 2027-01-31")


def _series_tag(value: Any) -> str:
    return SERIES_TAGS[hasattr(value, "__len__") and not isinstance(value, str)]


_NUMBER_ONLY = BeforeValidator(_number_only)
Name = Annotated[str, Field(min_length=1)]
Flag = Annotated[StrictBool, BeforeValidator(plain)]
Day = Annotated[date, BeforeValidator(_date_only)]
Whole = Annotated[int, Field(ge=-int(MAX_AMOUNT), le=int(MAX_AMOUNT)), _NUMBER_ONLY]
Count = Annotated[int, Field(ge=0, le=int(MAX_AMOUNT)), _NUMBER_ONLY]
PositiveCount = Annotated[int, Field(ge=1, le=int(MAX_AMOUNT)), _NUMBER_ONLY]
Number = Annotated[float, Field(allow_inf_nan=False), _NUMBER_ONLY]
Money = Annotated[float, Field(allow_inf_nan=False, ge=-MAX_AMOUNT, le=MAX_AMOUNT), _NUMBER_ONLY]
Amount = Annotated[float, Field(allow_inf_nan=False, ge=0, le=MAX_AMOUNT), _NUMBER_ONLY]
Series = Annotated[
    Annotated[Amount, Tag(SERIES_TAGS[0])] | Annotated[tuple[Amount, ...], Tag(SERIES_TAGS[1])],
    Discriminator(_series_tag),
]
SignedSeries = Annotated[
    Annotated[Money, Tag(SERIES_TAGS[0])] | Annotated[tuple[Money, ...], Tag(SERIES_TAGS[1])],
    Discriminator(_series_tag),
]
Share = Annotated[float, Field(allow_inf_nan=False, ge=0, le=1), _NUMBER_ONLY]


def at(series: float | tuple[float, ...] | None, index: int) -> float:
    """A series' entry. An index outside a list takes the nearest entry; nothing at all counts as 0."""
    if isinstance(series, tuple):
        return series[min(max(index, 0), len(series) - 1)] if series else 0.0
    return series or 0.0


def alike(one: BaseModel, other: object, *descriptive: str) -> bool:
    """Equality apart from the fields that only say where the record came from."""
    return type(other) is type(one) and all(
        value == vars(other)[key] for key, value in vars(one).items() if key not in descriptive
    )


class Part(BaseModel):
    """An immutable record that refuses keys it does not know."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    def __repr_args__(self) -> Iterator[tuple[str, Any]]:
        fields = type(self).model_fields
        stated = ((key, value) for key, value in self if fields[key].repr)
        return shortened((k, value) for k, value in stated if value != fields[k].get_default(call_default_factory=True))

    @classmethod
    def known_keys(cls) -> set[str]:
        return set(cls.__pydantic_fields__)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        if isinstance(data, Mapping):
            known = cls.known_keys()
            for key in data:
                if key not in known:
                    hint = suggestion(str(key), known) or f"; the keys here are {', '.join(sorted(known))}"
                    raise PydanticCustomError(UNKNOWN_KEY, "unknown key {key}{hint}", {"key": repr(key), "hint": hint})
        return data
