"""The one error that bad input raises, and the wording of its place and cause."""

from collections.abc import Iterable
from difflib import get_close_matches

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


def suggestion(word: str, known: Iterable[str]) -> str:
    """A closing clause that names the nearest known word, or nothing if none is near."""
    by_folded = {name.casefold(): name for name in known}
    nearest = get_close_matches(word.casefold(), by_folded, n=1, cutoff=0.6)
    return f"; did you mean {by_folded[nearest[0]]!r}?" if nearest else ""
