"""Names, lists, flags and numbers as cells: reading what people type, and writing what reads back exactly."""

import json
import math
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from typing import Any

from ppssp.formats.tables.cells.grid import Percentage, Unreadable, error_cell, is_blank
from ppssp.instances.errors import InputError

_YES = {"yes", "y", "true", "t", "x", "1", "✓", "ja", "wahr", "oui", "vrai", "si", "sí", "verdadero", "required"}
_NO = {"no", "n", "false", "f", "0", "-", "nein", "falsch", "non", "faux", "falso", "optional"}
_SPACES = " \t\r\n\u00a0\u202f\u2009\u200b\ufeff"
_CODES = "USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|SEK|NOK|DKK|PLN|CZK|BRL|MXN|RUB"
_CURRENCY = _CODES + r"|(?:US|CA|AU|NZ|R|C|A)\$|kr\.?|zł|Kč|Fr\."
_GROUPED = r"[1-9]\d{{0,2}}(?:{0}\d{{3}})+|[1-9]\d?(?:{0}\d\d)+{0}\d{{3}}"  # the second is the Indian style
_FORMS = {
    mark: re.compile(
        rf"(?:\d*|{_GROUPED.format(re.escape(other))}|{_GROUPED.format(' ')})"
        rf"(?:{re.escape(mark)}\d*)?(?:[eE][-+]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
QUOTED = r'"(?:[^"\\]|\\.)*"'
_LIST_ITEM = re.compile(rf"\s*({QUOTED})\s*(?:[,;\n]|$)|([^,;\n]+)")
_FORMULA_START = ("=", "+", "-", "@", "\t", "\r", "'")
_ERRORS = re.compile(r"#(DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!|SPILL!|CALC!|ERROR!)")
_NOISE = 1e-9
_SCALE = re.compile(r"(?<=\d) ?(?:(k|thousand)|(m|mm|mn|mio|mln|million)|(b|bn|billion))s?\b\.?", re.IGNORECASE)


@lru_cache(maxsize=1 << 16)
def folded(text: str) -> str:
    """For comparing headings and names: letter case, spacing and underscores do not count."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().replace("_", " ").replace("\u200b", "").split())


def read_name(cell: Any) -> str:
    _refuse_error(cell)
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, int | float):
        return f"{cell:.15g}"
    if not isinstance(cell, str):
        raise InputError(f"{cell} is a date or a time, not a name; format the cell as text and type it again")
    if cell.isalnum():
        return cell
    # Exports of a workbook keep its escape for a carriage return.
    text = re.sub(r"(?:_x000D_|\r)+\n?", "\n", cell).strip(_SPACES)
    if text.startswith("'") and text[1:].startswith(_FORMULA_START):
        text = text[1:]
    if re.fullmatch(QUOTED, text):
        with suppress(ValueError):
            return str(json.loads(text))
    return text


def read_names(cell: Any) -> list[str]:
    if not isinstance(cell, str):
        return [read_name(cell)]
    items = (quoted or bare for quoted, bare in _LIST_ITEM.findall(cell.replace("_x000D_", "\n")))
    return [read_name(item) for item in items if not is_blank(item)]


def name_text(name: str, in_list: bool = False) -> str:
    """The name itself, or a JSON string where a cell would trim, split or reinterpret it."""
    awkward = name != name.strip(_SPACES) or not name.isprintable() or name[:1] in "\"'#[" or "_x" in name
    if awkward or (in_list and re.search("[,;]", name)):
        return json.dumps(name, ensure_ascii=not name.isprintable()).replace("_x", "_\\u0078")
    return name


def names_text(names: Iterable[str]) -> str:
    return "; ".join(name_text(name, in_list=True) for name in names)


def defused(text: str) -> str:
    """Text for a CSV file that a spreadsheet will not run as a formula."""
    return f"'{text}" if text.startswith(_FORMULA_START) else text


def read_flag(cell: Any) -> bool:
    word = folded(read_name(cell))
    if word not in _YES | _NO:
        raise InputError(f"should be yes or no, not {cell!r}")
    return word in _YES


def readings(cell: str) -> dict[str, float]:
    """What the text means with a decimal point and with a decimal comma, for each with which it is a number."""
    if cell.isascii() and cell.isdigit():
        return dict.fromkeys(".,", float(cell))
    text = unicodedata.normalize("NFKC", cell).strip(_SPACES).removeprefix("'")
    text = re.sub(r'^="(.*)"$', r"\1", text)
    text = "".join(each for each in re.sub(_CURRENCY, "", text) if unicodedata.category(each) != "Sc")
    text = re.sub("[\u2212\u2013\u2014]", "-", re.sub("['\u2019]", " ", text)).strip()
    scale = _SCALE.search(text)
    exponent = f"e{3 * (scale.lastindex or 0)}" if scale and text[scale.end() :].strip() in ("", ")", "-") else ""
    text = _SCALE.sub("", text, 1) if exponent else text
    if text == "-":  # how the accounting format shows 0
        return dict.fromkeys(".,", 0.0)
    signed = re.fullmatch(r"\((.*)\)|-(.*)|(.*)-", text)
    text = (next(filter(None, signed.groups()), "") if signed else text.removeprefix("+")).strip()
    found = {}
    for mark, other in (".,", ",."):
        if _FORMS[mark].fullmatch(text):
            with suppress(ValueError):
                found[mark] = (-1 if signed else 1) * float(
                    re.sub(f"[ {other}]", "", text).replace(mark, ".") + exponent
                )
    return found


def read_number(cell: Any, decimal: str | None) -> float:
    """`decimal` settles text such as 1,234 that is a number either way; if it is None, that is an error."""
    _refuse_error(cell)
    if isinstance(cell, str):
        if (digits := _percent_digits(cell)) and readings(digits):
            return percentage(read_number(digits, decimal))
        found = readings(cell)
        if len(set(found.values())) > 1 and decimal is None:
            either = " or ".join(f"{value:.15g}" for value in found.values())
            raise InputError(f"{cell.strip()!r} could be {either}; give --decimal point or --decimal comma")
        cell = found.get(decimal or ".", next(iter(found.values()), cell))
    if isinstance(cell, bool) or not isinstance(cell, int | float) or not math.isfinite(cell):
        shown = repr(cell.strip()) if isinstance(cell, str) else str(cell)
        raise InputError(f"should be a number, not {shown[:60]}")
    return int(cell) if cell == int(cell) and abs(cell) < 2**53 and not isinstance(cell, Percentage) else cell


def refuse_dash(cell: Any) -> None:
    """For tables in which a blank cell does not mean 0."""
    if isinstance(cell, str) and is_number(cell) and not any(map(str.isdigit, cell)):
        raise InputError("a dash could mean 0 or no entry here; write 0, or leave the cell empty")


def is_number(cell: Any) -> bool:
    if isinstance(cell, str):
        return bool(readings(_percent_digits(cell) or cell))
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def currency_in(text: str) -> str:
    """The sign or the code of a currency, or nothing."""
    if found := re.search(rf"(?<![^\W\d])(?:{_CURRENCY})(?![^\W\d])", text):
        return found[0]
    return next((each for each in text if unicodedata.category(each) == "Sc"), "")


def is_scaled(cell: Any) -> bool:
    """Such as $1.2M or 450k."""
    return isinstance(cell, str) and bool(_SCALE.search(cell)) and is_number(cell)


def percentage(hundredths: float) -> Percentage:
    return Percentage(f"{hundredths / 100:.15g}")


def without_noise(number: float) -> float:
    """The whole number that a calculation missed only by rounding, as 1.1 * 50 misses 55."""
    return round(number) if math.isclose(number, round(number), rel_tol=_NOISE, abs_tol=_NOISE) else number


def _percent_digits(cell: str) -> str:
    """The 20 of 20%, ±20 % or %20; nothing if there is no percent sign."""
    if "%" not in cell and "\uff05" not in cell:
        return ""
    text = unicodedata.normalize("NFKC", cell).strip(_SPACES).removeprefix("'")
    found = re.fullmatch(r"(?:±|\+/?-)?(?:([^%]+)%|%([^%]+))", text)
    return (found[1] or found[2]).strip() if found else ""


def decimal_marks(cells: Iterable[Any]) -> set[str]:
    """The marks for which some of these cells are a number in no other way."""
    texts = {cell for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell)}
    return {next(iter(found)) for text in texts if len(found := readings(_percent_digits(text) or text)) == 1}


def _refuse_error(cell: Any) -> None:
    if isinstance(cell, str) and _ERRORS.fullmatch(cell):
        cell = error_cell(cell)
    if isinstance(cell, Unreadable):
        raise InputError(cell.cause)
