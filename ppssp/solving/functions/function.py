"""A user's `function(problem, time_limit, seed)`, found by its name and packed for another process."""

import hashlib
import importlib
import inspect
import pickle
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from ppssp.instances.errors import InputError, suggestion
from ppssp.solving.functions.fingerprint import ingredients, is_users

Heuristic = Callable[..., Any]


@dataclass(frozen=True)
class Function:
    name: str  # as module:function
    fingerprint: str
    decodes: bool  # whether it is seen to use the Decoder, whose compiled code must then be loaded
    pickled: bytes = field(repr=False)
    builds_model: bool = False  # whether it is seen to call `build_model`

    @classmethod
    def of(cls, given: str | Heuristic, travels: bool = False) -> "Function":
        """One that `travels` carries the user's modules along, for a machine that lacks their files."""
        function = find(given) if isinstance(given, str) else given
        name = given if isinstance(given, str) else f"{getattr(given, '__module__', '')}:{short_name(given)}"
        _require_signature(function, name)
        parts = ingredients(function)
        digest = hashlib.sha256(repr(parts).encode()).hexdigest()
        return cls(name, digest, "'Decoder'" in parts, _pickled(function, name, travels), "'build_model'" in parts)

    def __str__(self) -> str:
        return self.name

    def load(self) -> Heuristic:
        sys.path.insert(0, str(Path.cwd()))
        return pickle.loads(self.pickled)


def called(function: Heuristic, problem: object, time_limit: float, seed: int, protection: object) -> object:
    """A function learns the protection by having a parameter of that name."""
    return function(problem, time_limit, seed, **_wanted(function, protection))


def _wanted(function: Heuristic, protection: object) -> dict[str, object]:
    try:
        return {"protection": protection} if "protection" in inspect.signature(function).parameters else {}
    except ValueError:
        return {}


def as_warm_start(given: object) -> object:
    """A function, or its name, is packed. The name of one of our heuristics stays as it is."""
    return Function.of(given) if callable(given) or (isinstance(given, str) and ":" in given) else given


def short_name(function: Heuristic) -> str:
    while isinstance(function, partial):
        function = function.func
    return getattr(function, "__name__", type(function).__name__).strip("<>")


def find(name: str, known: tuple[str, ...] = ()) -> Heuristic:
    """`module:function`, with the module in the current folder or installed. `known` names may have been meant."""
    module_name, _, attribute = name.replace(".py:", ":").partition(":")
    if not all(each.isidentifier() for each in (*module_name.split("."), attribute)):
        raise InputError("should be module:function, as in mymodule:anneal for ./mymodule.py", repr(name))
    try:
        with _current_folder_first():
            module = importlib.import_module(module_name)
    except (Exception, SystemExit) as error:  # noqa: BLE001 - the user's code may raise anything
        if isinstance(error, ModuleNotFoundError) and f"{module_name}.".startswith(f"{error.name}."):
            hint = suggestion(module_name, [*known, *(path.stem for path in Path.cwd().glob("*.py"))])
            cause = f"there is no module {module_name!r} in the current folder or installed{hint}"
            raise InputError(cause, repr(name)) from None
        raise InputError(f"importing {module_name} raised {describe(error)}", repr(name)) from None
    if not callable(function := getattr(module, attribute, None)):
        hint = suggestion(attribute, (key for key, each in vars(module).items() if callable(each)))
        raise InputError(f"there is no function {attribute!r}{hint}", file=module.__file__ or module_name)
    return function


def describe(error: BaseException) -> str:
    """One line, with the last place in the user's own code."""
    place = ""
    for frame, line in traceback.walk_tb(error.__traceback__):
        if is_users(frame.f_code.co_filename):  # pickled code loses its file's name, but its globals keep it
            place = f" ({Path(frame.f_globals.get('__file__') or frame.f_code.co_name).name}, line {line})"
    return " ".join(f"{type(error).__name__}: {error}".split()).removesuffix(":")[:500] + place


@contextmanager
def _current_folder_first() -> Iterator[None]:
    sys.path.insert(0, folder := str(Path.cwd()))
    importlib.invalidate_caches()
    try:
        yield
    finally:
        sys.path.remove(folder)


def _require_signature(function: Heuristic, name: str) -> None:
    try:
        inspect.signature(function).bind("problem", "time_limit", "seed", **_wanted(function, None))
    except TypeError as error:
        raise InputError(f"should take (problem, time_limit, seed): {error}", repr(name)) from None
    except ValueError:  # compiled functions may not tell
        pass


def _pickled(function: Heuristic, name: str, travels: bool) -> bytes:
    import cloudpickle

    registered = cloudpickle.list_registry_pickle_by_value()
    modules = [
        module
        for key, module in list(sys.modules.items() if travels else ())
        if (file := getattr(module, "__dict__", {}).get("__file__") or "").endswith(".py") and is_users(file)
        if key == module.__name__ and key not in registered
    ]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return cloudpickle.dumps(function)
    except Exception as error:  # noqa: BLE001 - each object chooses its own
        raise InputError(f"cannot be sent to another process: {describe(error)}", repr(name)) from None
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
