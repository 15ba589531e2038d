"""What a function's behaviour depends on, as far as that can be read, so that an edit to it is noticed."""

import sys
import sysconfig
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType

_PLAIN = (str, bytes, int, float, complex, type(None))
_PACKAGE = Path(__file__).parents[2]


@cache
def is_users(file: str) -> bool:
    """Whether this source is neither Python's, nor ours, nor an installed package's."""
    path = Path(file)
    if file.startswith("<frozen") or {"site-packages", "dist-packages"} & set(path.parts):
        return False
    return not (path.is_relative_to(_PACKAGE) or path.is_relative_to(sysconfig.get_path("stdlib")))


def ingredients(function: object) -> list[str]:
    """Its code, and the user's code and constants that it refers to. Comments and line numbers play no part."""
    return list(_walk(function, (), {}))


def _walk(item: object, names: tuple[str, ...], seen: dict[object, object]) -> Iterator[str]:
    """`names` are those that the calling code mentions, and so all that it can take from a module."""
    if isinstance(item, _PLAIN):
        yield repr(item)
        return
    key = (id(item), names if isinstance(item, ModuleType) else ())
    if key in seen:
        return
    seen[key] = item  # kept alive, so that its id is not given to another
    if isinstance(item, set | frozenset):
        yield from sorted(repr(each) for each in item if isinstance(each, _PLAIN))
        return
    names = _names(item.__code__) if isinstance(item, FunctionType) else names
    for part in _parts(item, names):
        yield from _walk(part, names, seen)


def _parts(item: object, names: tuple[str, ...]) -> list[object]:
    match item:
        case list() | tuple():
            return list(item)
        case dict():
            return list(item.items())
        case partial():
            return [item.func, item.args, item.keywords]
        case MethodType():
            return [item.__func__, item.__self__]
        case CodeType():
            return [item.co_code, item.co_names, item.co_consts]
        case FunctionType() if is_users(item.__code__.co_filename):
            used = [item.__globals__[name] for name in names if name in item.__globals__]
            cells = [cell.cell_contents for cell in item.__closure__ or ()]
            return [item.__code__, item.__defaults__, item.__kwdefaults__, *cells, *used]
        case ModuleType() if is_users(getattr(item, "__file__", None) or "<frozen>"):
            return [vars(item)[name] for name in names if name in vars(item)]
        case type() if _is_users_class(item):
            own = (each for name, each in vars(item).items() if callable(each) or not name.startswith("_"))
            return [*own, *item.__bases__]
        case _ if _is_users_class(type(item)):
            return [type(item), getattr(item, "__dict__", None)]
    # A library's own object, or its wrapper around the user's function, as numba and functools make.
    return [getattr(item, "__wrapped__", None), name if isinstance(name := getattr(item, "__name__", ""), str) else ""]


def _is_users_class(kind: type) -> bool:
    file = getattr(sys.modules.get(kind.__module__), "__file__", None)
    return kind.__module__ == "__main__" or bool(file and is_users(file))


def _names(code: CodeType) -> tuple[str, ...]:
    inner = (name for each in code.co_consts if isinstance(each, CodeType) for name in _names(each))
    return (*code.co_names, *inner)
