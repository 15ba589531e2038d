"""The file as a tree whose values are read by kind, with each fault placed at its line."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime, time
from typing import NoReturn, TypeVar
from xml.parsers import expat

from ppssp.formats.files import FilePath, read_bytes
from ppssp.instances.errors import InputError
from ppssp.instances.limits import MAX_AMOUNT

Value = TypeVar("Value")
_AMOUNT = r"(?:(\d{1,9}(?:\.\d+)?)%s)?"
_SPAN = re.compile(f"P(?:0Y)?(?:0M)?{_AMOUNT % 'D'}(?:T{_AMOUNT % 'H'}{_AMOUNT % 'M'}{_AMOUNT % 'S'})?")
_MINUTES_IN = (1440, 60, 1, 1 / 60)
_YEARS = range(1900, 2300)


@dataclass(slots=True)
class Node:
    tag: str
    line: int
    content: str = ""
    children: list["Node"] = field(default_factory=list)

    def all(self, *path: str) -> Iterator["Node"]:
        for child in (child for child in self.children if child.tag == path[0]):
            yield from child.all(*path[1:]) if path[1:] else (child,)

    def text(self, tag: str) -> str:
        return next((child.content.strip() for child in self.all(tag)), "")

    def flag(self, tag: str, default: bool = False) -> bool:
        found = self._read(tag, lambda text: ("0", "1", "false", "true").index(text.lower()) % 2, "0 or 1")
        return default if found is None else bool(found)

    def whole(self, tag: str, default: int = 0) -> int:
        return default if (found := self._read(tag, int, "a whole number")) is None else found

    def number(self, tag: str, default: float = 0.0) -> float:
        return default if (found := self._read(tag, _number, "a number")) is None else found

    def minutes(self, tag: str) -> float | None:
        return self._read(tag, _minutes, "a duration such as PT8H0M0S")

    def moment(self, tag: str) -> datetime | None:
        return self._read(tag, _moment, "a date such as 2027-03-01T08:00:00")

    def minute_of_day(self, tag: str) -> int | None:
        found = self._read(tag, lambda text: time.fromisoformat(text.replace("24:00", "00:00", 1)), "a time of day")
        return None if found is None else 60 * found.hour + found.minute

    def refuse(self, cause: str) -> NoReturn:
        raise InputError(cause, f"line {self.line}")

    def _read(self, tag: str, reader: Callable[[str], Value], wanted: str) -> Value | None:
        if (text := self.text(tag)) in ("", "NA"):
            return None
        try:
            return reader(text)
        except ValueError:
            next(self.all(tag)).refuse(f"{tag} should be {wanted}, not {text[:40]!r}")


def read_tree(path: FilePath) -> Node:
    parser, open_nodes = expat.ParserCreate(namespace_separator=" "), [Node("", 0)]

    def begin(tag: str, _: object) -> None:
        open_nodes.append(node := Node(tag.rpartition(" ")[2], parser.CurrentLineNumber))
        open_nodes[-2].children.append(node)

    def add_text(text: str) -> None:
        if not open_nodes[-1].children:
            open_nodes[-1].content += text

    def refuse_doctype(*_: object) -> None:
        cause = "a DOCTYPE is refused, so that no entity is expanded; Microsoft Project writes none"
        raise InputError(cause, f"line {parser.CurrentLineNumber}")

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = begin, lambda _: open_nodes.pop()
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = add_text, refuse_doctype
    content = read_bytes(path)
    try:
        parser.Parse(content, True)
    except expat.ExpatError as error:
        raise InputError(f"this is not valid XML: {expat.ErrorString(error.code)}", f"line {error.lineno}") from None
    except InputError:
        raise
    except (LookupError, ValueError):
        raise InputError("the encoding that it states cannot be read; save the file as UTF-8", "line 1") from None
    if (root := open_nodes[0].children[0]).tag != "Project":
        root.refuse(f"this is no Microsoft Project file: it begins with <{root.tag}>, not <Project>")
    return root


def _number(text: str) -> float:
    if not math.isfinite(value := float(text)) or abs(value) > MAX_AMOUNT:
        raise ValueError
    return value


def _minutes(text: str) -> float:
    if not (found := _SPAN.fullmatch(text)):
        raise ValueError
    return sum(float(amount or 0) * size for amount, size in zip(found.groups(), _MINUTES_IN, strict=True))


def _moment(text: str) -> datetime:
    if (value := datetime.fromisoformat(text)).year not in _YEARS:
        raise ValueError
    return value.replace(tzinfo=None)
