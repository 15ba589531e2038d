"""What a cell's number format and formula say about its meaning, in any kind of workbook."""

import re
from functools import lru_cache
from typing import Any

from ppssp.formats.tables.cells.grid import Percentage, column_letters
from ppssp.formats.tables.cells.values import currency_in, percentage

_LITERAL = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]')
_SUMMARY = r"(?:_XLFN\.)?(?:SUM|SUMIFS?|SUBTOTAL|AGGREGATE|AVERAGE|MEDIAN|MAX|MIN|COUNTA?)\([^()]*\)"
_CELL = r"[A-Z]{1,3}\d+"
_ONLY_SUMS = re.compile(rf"{_SUMMARY}(?:\+(?:{_SUMMARY}|{_CELL}))*|{_CELL}(?:\+(?:{_SUMMARY}|{_CELL}))+")
_ROUNDED = re.compile(r"ROUND\((.*),-?\d+\)")


def as_shown(value: Any, number_format: str | None) -> Any:
    if type(value) not in (int, float) or not number_format or number_format == "General":
        return value
    scaled, literal = _percent_signs(number_format)
    if scaled or literal:
        return Percentage(value) if scaled else percentage(value)
    if value >= 0 and value == int(value) and re.fullmatch("00+", number_format):
        return f"{int(value):0{len(number_format)}d}"  # 7 shown as 007
    return value


@lru_cache(maxsize=256)
def _percent_signs(number_format: str) -> tuple[bool, bool]:
    """A bare % shows 0.2 as 20%; a quoted one shows 20 as that."""
    literals = (each for each in _LITERAL.findall(number_format) if each[0] in '"\\')
    return "%" in _LITERAL.sub("", number_format), any("%" in each for each in literals)


@lru_cache(maxsize=256)
def currency_of(number_format: str | None) -> str:
    """`[$€-407]` names a currency, and `[$-409]` only a language."""
    return currency_in(re.sub(r"\[\$([^\]-]*)[^\]]*\]|_.", r" \1 ", number_format or ""))


def sums_own_column(formula: str, row: int, column: int) -> bool:
    """Whether the formula does nothing but sum up other rows of its column."""
    text = re.sub(r"[\s$]", "", formula.upper()).lstrip("=+").replace(";", ",")
    text = rounded[1] if (rounded := _ROUNDED.fullmatch(text)) else text
    if "!" in text or not _ONLY_SUMS.fullmatch(text):
        return False
    if "[" in text:  # the total row of an Excel table names its column
        return text.startswith("SUBTOTAL(") and "@" not in text and "#THISROW" not in text
    references = re.findall(r"\b([A-Z]{1,3})(\d+)\b", text)
    own = [int(number) for letters, number in references if letters == column_letters(column)]
    return len(own) > 1 and row not in own and (len(own) == len(references) or "SUMIF" in text)
