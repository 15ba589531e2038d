"""The kinds of value that flags take."""

import math
import re
from argparse import ArgumentTypeError
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from ppssp.solving.options import option_value, parameter_value

_MOST_STEPS = 1_000
_LARGEST_SCALE = 20  # more is likelier a percentage
_COMMA_GROUPED = re.compile(r"[1-9]\d{0,2}(,\d\d)*(,\d{3})+(\.\d+)?|[1-9]\d?,\d{3}(,\s*[1-9]\d?,\d{3})+")
_POINT_GROUPED = re.compile(r"[1-9]\d{0,2}\.\d{3}")


def non_negative(text: str) -> float:
    with suppress(ValueError):
        if 0 <= (value := float(text)) < math.inf:
            return value
    raise ArgumentTypeError(f"should be a number, 0 or more, not {text!r}")


def share(text: str) -> float:
    """`20%` or `0.2`. A bare number above 1 is refused, since it is more likely a percentage."""
    with suppress(ArgumentTypeError):
        if text.rstrip().endswith("%"):
            return non_negative(text.rstrip()[:-1]) / 100
        if (value := non_negative(text)) <= 1:
            return value
    raise ArgumentTypeError(f"should be a share such as 20% or 0.2, not {text!r}")


def rate(text: str) -> tuple[str, float]:
    """`capex=3%` or `capex=0.03`, of either sign."""
    name, _, value = (part.strip() for part in text.rpartition("="))
    with suppress(ArgumentTypeError):
        if name:
            return name, share(value.removeprefix("-")) * (-1 if value.startswith("-") else 1)
    raise ArgumentTypeError(f"should be NAME=RATE, such as capex=3%, not {text!r}")


def numbers(text: str) -> list[float]:
    """`0,1,2.5`, where an entry may also be `first:last` or `first:last:step`."""
    found = []
    for entry in text.split(","):
        first, *rest = map(non_negative, entry.split(":"))
        last, step = (*rest, 1.0)[:2] if rest else (first, 1.0)
        if len(rest) > 2 or not step or not 0 <= (last - first) / step <= _MOST_STEPS:
            raise ArgumentTypeError(f"should be first:last:step, rising in at most {_MOST_STEPS} steps, not {entry!r}")
        found += [round(first + k * step, 12) for k in range(int((last - first) / step + 1e-9) + 1)]
    return found


def whole_from(least: int) -> Callable[[str], int]:
    def whole(text: str) -> int:
        with suppress(ValueError):
            if (value := int(text)) >= least:
                return value
        raise ArgumentTypeError(f"should be a whole number, {least} or more, not {text!r}")

    return whole


def horizon(text: str) -> int | str:
    """A number of periods. Other text is a date or a label, which only the table can tell."""
    return whole_from(1)(text) if re.fullmatch(r"[+-]?[\d.,]{0,6}", text.strip()) else text


def heading(text: str) -> tuple[str, str]:
    key, _, name = text.partition("=")
    if key.strip() and name.strip():
        return key.strip(), name.strip()
    raise ArgumentTypeError(f"should be KEY=HEADING, such as benefit=NPV, not {text!r}")


def _amount(text: str) -> float:
    """Also `450k` or `1.2M`."""
    scaled = re.fullmatch(r"\s*[$€£]?([\d.]+)\s*(k|m|bn?)\s*", text, re.IGNORECASE)
    return non_negative(f"{scaled[1]}e{3 + 3 * 'kmb'.index(scaled[2][0].lower())}" if scaled else text)


class Amounts(NamedTuple):
    name: str
    value: float | list[float]
    typed: str

    def doubt(self) -> str:
        """How the value was read, if its marks could also have separated thousands."""
        if isinstance(self.value, list) and _COMMA_GROUPED.fullmatch(self.typed):
            periods = ", ".join(f"{each:.15g}" for each in self.value)
            return f"{self.typed} is read as {len(self.value)} periods ({periods}); leave out any thousands marks"
        if any(_POINT_GROUPED.fullmatch(each.strip()) for each in self.typed.split(",")):
            return f"the point in {self.typed} is read as a decimal point; leave out any thousands marks"
        return ""


def amounts(text: str) -> Amounts:
    """`NAME=12`, or `NAME=12,12,15` with one value for each period."""
    name, _, listed = text.rpartition("=")
    with suppress(ArgumentTypeError):
        values = [_amount(each) for each in listed.split(",")]
        # 1,000 is not the list 1, 0, nor is 1,5M the list 1, 5000000.
        if name.strip() and not re.search(r",0\d|(^|,)\s*[1-9]\d*,\d+\s*[kmb]", listed, re.IGNORECASE):
            return Amounts(name.strip(), values if len(values) > 1 else values[0], listed.strip())
    raise ArgumentTypeError(f"should be NAME=NUMBER or NAME=NUMBER,NUMBER,... with no thousands marks, not {text!r}")


def assignment(text: str) -> tuple[str, float | str]:
    name, _, value = text.rpartition("=")
    if name.strip() and value.strip():
        return name.strip(), parameter_value(value)
    raise ArgumentTypeError(f"should be NAME=NUMBER or NAME=WORD, not {text!r}")


def solver_option(text: str) -> tuple[str, bool | int | float | str]:
    return assignment(text)[0], option_value(text.partition("=")[2])


def shares(text: str) -> list[float]:
    """`0,5%,0.1`, where an entry may also be `first:last:step`."""
    if max(found := factors(text)) > 1:
        raise ArgumentTypeError(f"should be shares such as 0,5%,10% or 0:1:0.25, not {text!r}")
    return found


def factors(text: str) -> list[float]:
    """As `numbers`, with percentages too."""
    return numbers(re.sub(r"(\d[\d.]*)\s*%", lambda found: f"{found[1]}e-2", text))


def scales(text: str) -> tuple[str, list[float]]:
    name, _, listed = text.rpartition("=")
    with suppress(ArgumentTypeError):
        if name.strip() and max(found := factors(listed)) <= _LARGEST_SCALE:
            return name.strip(), found
    wanted = f"NAME=FACTOR,FACTOR,... with factors up to {_LARGEST_SCALE}, such as capex=0.8,0.9,110%"
    raise ArgumentTypeError(f"should be {wanted}, not {text!r}")


def price(text: str) -> tuple[str, float]:
    name, _, value = text.rpartition("=")
    with suppress(ArgumentTypeError):
        if name.strip():
            return name.strip(), _amount(value)
    raise ArgumentTypeError(f"should be SUPPLY=PRICE, such as capex=1.5, not {text!r}")


def correlation(text: str) -> tuple[str, float]:
    """`0.5` for all items, or `Department=0.5` within a tag."""
    name, _, value = text.rpartition("=")
    try:
        return name.strip() or "all", share(value)
    except ArgumentTypeError:
        raise ArgumentTypeError(f"should be from 0 to 1, alone or as TAG=0.5, not {text!r}") from None


def count_or_file(text: str) -> int | str:
    return whole_from(1)(text) if re.fullmatch(r"[+-]?[\d.,]*", text.strip()) else text
