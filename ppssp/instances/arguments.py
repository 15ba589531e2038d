"""What every public function does with its arguments: it takes NumPy's scalars, and refuses a wrong keyword."""

import inspect
from collections.abc import Callable, Collection, Iterable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from ppssp.instances.errors import InputError, suggestion

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")


class KeywordError(InputError, TypeError):
    """Python itself raises a TypeError here, so this is one too."""

    keyword: str
    known: frozenset[str]

    @classmethod
    def of(cls, taker: str, keyword: str, known: Collection[str]) -> "KeywordError":
        hint = suggestion(keyword, known) or f"; it takes {', '.join(sorted(known))}"
        error = cls(f"{taker} takes no keyword {keyword!r}{hint}")
        error.keyword, error.known = keyword, frozenset(known)
        return error


def require_keywords(taker: str, given: Iterable[str], known: Collection[str]) -> None:
    for keyword in given:
        if keyword not in known:
            raise KeywordError.of(taker, keyword, known)


def plain(value: Any) -> Any:
    """With Python's own numbers and lists in place of NumPy's scalars and arrays, and of pandas' series."""
    if hasattr(value, "dtype") and hasattr(value, "tolist"):
        return value.tolist()
    if type(value) is dict:
        return {plain(key): plain(each) for key, each in value.items()}
    return type(value)(map(plain, value)) if type(value) in (list, tuple) else value


def public(function: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """A function that passes its other keywords on leaves the judgement to whatever takes them."""
    parameters = inspect.signature(function).parameters
    own = {name for name, each in parameters.items() if each.kind is not each.VAR_KEYWORD} - {"self"}
    passes_on = any(each.kind is each.VAR_KEYWORD for each in parameters.values())
    taker = function.__qualname__.removesuffix(".__init__")

    @wraps(function)
    def checked(*args: Arguments.args, **keywords: Arguments.kwargs) -> Answer:
        require_keywords(taker, () if passes_on else keywords, own)
        try:
            return function(*plain(args), **plain(keywords))
        except KeywordError as error:
            if error.keyword not in keywords or error.keyword in own:
                raise
            raise KeywordError.of(taker, error.keyword, own | error.known) from None

    return checked
