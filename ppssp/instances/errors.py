"""The one error that bad input raises, and the wording of its place and cause."""

import math
import re
import warnings
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches
from numbers import Integral, Real

Location = tuple[str | int, ...]
MOST_ALIKE = 5  # complaints of one kind that are shown before the rest are counted
_MOST_LISTED = 10
# What tells two complaints of one kind apart: names in quotes, numbers and column letters.
_PARTICULARS = re.compile(r"""(?<!\w)'.*?'(?!\w)|".*?"|-?\d[\d,.]*|(?<=column )[A-Z]+""")
_SEEN: ContextVar[dict[str, list[str]] | None] = ContextVar("warnings by kind", default=None)


class InputError(ValueError):
    """Input that cannot be used. The message names the file, the place and the cause.

    Attributes:
        cause: What is wrong.
        place: The key, cell or row at fault.
        file: The file, if there is one.
        location: The keys and indices that lead to the fault.
    """

    def __init__(self, cause: str, place: str = "", file: str = "", location: Location = ()) -> None:
        super().__init__(cause, place, file, location)
        self.cause = cause
        self.place = place
        self.file = file
        self.location = location

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.place, self.cause) if part)

    def in_file(self, file: object) -> "InputError":
        return InputError(self.cause, self.place, self.file or str(file), self.location)


class InputWarning(UserWarning):
    """Part of the input was not used, or had to be guessed at."""


def warn(message: str) -> None:
    if (seen := _SEEN.get()) is not None:
        (alike := seen.setdefault(_PARTICULARS.sub("", message), [])).append(message)
        if len(alike) > MOST_ALIKE:
            return
    warnings.warn(message, InputWarning, stacklevel=2)


@contextmanager
def few_of_a_kind() -> Iterator[None]:
    """Show the first warnings of each kind, and count the others at the end."""
    seen: dict[str, list[str]] = {}
    token = _SEEN.set(seen)
    try:
        yield
    finally:
        _SEEN.reset(token)
    for first, *others in filter(None, (alike[MOST_ALIKE:] for alike in seen.values())):
        warn(first + f" (and {len(others):,} more like this)" * bool(others))


@contextmanager
def silenced() -> Iterator[None]:
    """For a trial reading."""
    with warnings.catch_warnings(action="ignore"), few_of_a_kind():
        yield


def some_of(items: Sequence[str], most: int | None = _MOST_LISTED) -> str:
    """The first `most` items, and how many more there are."""
    rest = len(items) - len(items[:most])
    return ", ".join(items[:most]) + f" and {rest:,} more" * (rest > 0)


def suggestion(word: str, known: Iterable[str]) -> str:
    """A closing clause that names the nearest known word, or nothing if none is near."""
    by_folded = {name.casefold(): name for name in known}
    nearest = get_close_matches(word.casefold(), by_folded, n=1, cutoff=0.6)
    return f"; did you mean {by_folded[nearest[0]]!r}?" if nearest else ""


def require_choice(name: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        hint = suggestion(str(value), choices) or f"; choose from {', '.join(choices)}"
        raise InputError(f"unknown {name} {value!r}{hint}")


def require_number(name: str, value: object, least: float, most: float = math.inf, whole: bool = False) -> None:
    valid = isinstance(value, Integral if whole else Real) and not isinstance(value, bool)
    if not (valid and least <= value <= most and value != math.inf):  # type: ignore[operator]
        span = f"of at least {least:g}" if most == math.inf else f"from {least:g} to {most:,g}"
        raise InputError(f"should be a {'whole ' * whole}number {span}, not {value!r}", name)
