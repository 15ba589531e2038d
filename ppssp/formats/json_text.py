"""JSON text to plain data and back: strict on the way in, readable on the way out."""

import json
import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ppssp.instances.errors import InputError, Location
from ppssp.instances.limits import MAX_AMOUNT
from ppssp.instances.parsing import describe_place

_MAX_DEPTH = 32
_MAX_DIGITS = 100
_LINE_WIDTH = 120
_TOO_DEEP = f"lists and objects are nested more than {_MAX_DEPTH} deep"
# What stands where the parser stopped, and what the writer probably meant.
_HINTS = (
    (r"//|/\*|#", "JSON has no comments"),
    (r"['\u2018\u2019\u201c\u201d]", "JSON text needs straight double quotes"),
    (r"True|False|None", "JSON spells these true, false and null"),
    (r"\s*\Z", "the file ends too early"),
)


@dataclass(frozen=True)
class _Fault:
    """Stands in for a refused value until the whole document is there to give its place."""

    cause: str


class _Hooks:
    def __init__(self) -> None:
        self.found_fault = False

    def _fault(self, cause: str) -> _Fault:
        self.found_fault = True
        return _Fault(cause)

    def whole(self, text: str) -> int | _Fault:
        return int(text) if len(text) <= _MAX_DIGITS else self._fault("the number is too large")

    def fraction(self, text: str) -> float | _Fault:
        return value if math.isfinite(value := float(text)) else self._fault("the number is too large")

    def constant(self, text: str) -> _Fault:
        return self._fault(f"should be a finite number, not {text}")

    def mapping(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found = dict(pairs)
        if len(found) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            found[key] = self._fault(f"duplicate key {key!r}")
        return found


def loads(text: str) -> Any:
    """Parse JSON, refusing what Python's parser lets through: duplicate keys, NaN and infinities."""
    if not text.strip():
        raise InputError("the file is empty")
    hooks = _Hooks()
    try:
        data = json.loads(
            text,
            parse_int=hooks.whole,
            parse_float=hooks.fraction,
            parse_constant=hooks.constant,
            object_pairs_hook=hooks.mapping,
        )
    except json.JSONDecodeError as error:
        raise InputError(f"broken JSON: {_cause(error)}", f"line {error.lineno}, column {error.colno}") from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    _refuse_deep(data)
    if hooks.found_fault:
        location, fault = next(_faults(data, ()))
        raise InputError(fault.cause, describe_place(location, data), location=location)
    return data


def dumps(data: Any, *, ascii_only: bool = False) -> str:
    """Indented JSON in which whole numbers have no `.0`, and short parts and lists of numbers take one line."""
    encoder = json.JSONEncoder(ensure_ascii=ascii_only, allow_nan=False)
    return _layout(_with_integers(data), encoder, indent="", room=0) + "\n"


def _cause(error: json.JSONDecodeError) -> str:
    before, rest = error.doc[: error.pos].rstrip(), error.doc[error.pos :]
    if before.endswith(",") and rest.startswith(("]", "}")):
        return "a comma stands before the closing bracket"
    hint = next((f"; {hint}" for pattern, hint in _HINTS if re.match(pattern, rest)), "")
    message = error.msg.removesuffix(" at").removesuffix(" starting")
    return f"{message[0].lower()}{message[1:]}{hint}"


def _refuse_deep(data: Any) -> None:
    level: list[Any] = [[data]]
    for _ in range(_MAX_DEPTH + 1):
        members = (each.values() if isinstance(each, dict) else each for each in level)
        level = [member for group in members for member in group if isinstance(member, (list, dict))]
    if level:
        raise InputError(_TOO_DEEP)


def _faults(data: Any, location: Location) -> Iterator[tuple[Location, _Fault]]:
    if isinstance(data, _Fault):
        yield location, data
    elif isinstance(data, list | dict):
        for step, member in data.items() if isinstance(data, dict) else enumerate(data):
            yield from _faults(member, (*location, step))


def _with_integers(data: Any) -> Any:
    if isinstance(data, float):
        return int(data) if data.is_integer() and abs(data) <= MAX_AMOUNT else data
    if isinstance(data, dict):
        return {str(key): _with_integers(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [_with_integers(value) for value in data]
    return data


def _layout(data: Any, encoder: json.JSONEncoder, indent: str, room: int) -> str:
    line = encoder.encode(data)
    if len(line) <= room or not isinstance(data, list | dict) or not data:
        return line
    if isinstance(data, list) and all(isinstance(each, int | float) for each in data):
        return line
    inner = indent + "  "
    if isinstance(data, dict):
        labelled = [(f"{inner}{encoder.encode(key)}: ", value) for key, value in data.items()]
    else:
        labelled = [(inner, value) for value in data]
    members = (label + _layout(value, encoder, inner, _LINE_WIDTH - len(label) - 1) for label, value in labelled)
    return line[0] + "\n" + ",\n".join(members) + "\n" + indent + line[-1]
