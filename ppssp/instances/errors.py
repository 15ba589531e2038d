"""The one error that bad input raises, and the wording of its place and cause."""

import math
import warnings
from collections.abc import Collection, Iterable
from difflib import get_close_matches
from numbers import Integral, Real

Location = tuple[str | int, ...]


class InputError(ValueError):
    """Input that cannot be used. The message names the file, the place and the cause."""

    def __init__(self, cause: str, place: str = "", file: str = "", location: Location = ()) -> None:
        super().__init__(cause, place, file, location)
        self.cause = cause
        self.place = place
        self.file = file
        # The keys and indices that lead to the fault, for readers that can turn them into a cell.
        self.location = location

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.place, self.cause) if part)

    def in_file(self, file: object) -> "InputError":
        return InputError(self.cause, self.place, self.file or str(file), self.location)


class InputWarning(UserWarning):
    """Part of the input was not used, or had to be guessed at."""


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)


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
        span = f"of at least {least:g}" if most == math.inf else f"from {least:g} to {most:g}"
        raise InputError(f"should be a {'whole ' * whole}number {span}, not {value!r}", name)
