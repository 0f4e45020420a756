"""Parse spreadsheet cells into JSON values, with their decimal marks and percentages, and format values as cells."""

from __future__ import annotations

import datetime
import functools
import json
import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from ...core.errors import InputError
from ...tables import Column
from ..storage import parse_json

LONGEST_CELL = 32_000
TOTALS = ("total", "totals", "sum", "grandtotal", "subtotal")
BRACKETED_UNIT = re.compile(r"\s*[(\[]([^()]*)[)\]]\W*$")
_NONE = "(none)"
_FLAGS = dict.fromkeys(("yes", "y", "true", "x", "1"), True) | dict.fromkeys(("no", "n", "false", "0"), False)
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u2060\u200e\u200f"))
_UNSTORABLE = re.compile("[\x00-\x09\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_CURRENCY = re.compile(r"US\$|[$€£¥₹]|\b(?:USD|EUR|GBP|CHF)\b")
_DIGITS = re.compile(r"([\d.,' ]*\d[.,]?)([eE][+-]?\d{1,3})?", re.ASCII)
_SPREADSHEET_ERROR = re.compile(r"#(REF!|DIV/0!|VALUE!|NAME\?|N/A|NUM!|NULL!|SPILL!)")


class Unreadable(ValueError):
    """A cell that does not hold what its column needs."""


class Ambiguous(Unreadable):
    """A number that reads two ways."""


@dataclass(frozen=True)
class MissingValue:
    """In place of a cell whose value is not in the file."""

    reason: str


def trimmed(text: str) -> str:
    return text.translate(_INVISIBLE).strip()


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not trimmed(cell))


def _bare_number(text: str) -> tuple[str, str, str, bool] | None:
    """The sign, digits and exponent of a number, and whether it is a percentage."""
    text = _CURRENCY.sub("", unicodedata.normalize("NFKC", trimmed(text))).replace("−", "-").replace("’", "'")
    text = text.strip().removeprefix("'")
    if text.startswith("(") and text.endswith(")"):  # the accountant's minus
        text = "-" + text[1:-1]
    percent = text.endswith("%")
    sign = text[:1] if text[:1] in "+-" else ""
    match = _DIGITS.fullmatch(text.removesuffix("%")[len(sign) :].strip())
    return (sign, match[1], match[2] or "", percent) if match else None


def _readings(digits: str) -> dict[str, str]:
    """For each decimal mark under which `digits` is well formed, the plain number."""
    found = {}
    for mark, other in (".,", ",."):
        whole, _, fraction = digits.partition(mark)
        grouped = re.fullmatch(rf"\d*|[1-9]\d{{0,2}}([{other}' ])(\d{{2,3}}\1)*\d{{3}}", whole)
        if grouped and re.fullmatch(r"\d*", fraction):
            found[mark] = re.sub(r"\D", "", whole) + (f".{fraction}" if fraction else "")
    return found


@dataclass(frozen=True)
class Notation:
    """Which decimal mark a file uses, as far as that is known."""

    mark: str | None = None
    plain_point: bool = False  # with no evidence either way, 1.125 may still be read as programs write it
    remedy: str = "Type it as a number, or with no thousands separator"
    mixed: bool = False  # both marks are in use, so nothing speaks for either

    @classmethod
    def of(cls, cells: Iterable[Any], mark: str | None = None, **others: Any) -> Notation:
        """Learn the mark from those numbers that read only one way."""
        if mark not in (None, ".", ","):
            raise InputError(f"the decimal mark is '.' or ',', not {mark!r}")
        parts = (_bare_number(cell) for cell in cells if isinstance(cell, str))
        marks = {next(iter(found)) for part in parts if part and len(found := _readings(part[1])) == 1}
        return cls(mark or (min(marks) if len(marks) == 1 else None), mixed=len(marks) > 1, **others)

    def _likely_point(self, text: str, digits: str) -> bool:
        """A program writes 1.5, and a price tag 1.50, so 1.500 is more likely somebody's thousands."""
        if self.mixed or re.search(r"\.\d\d0$", digits):
            return False
        return bool(re.search("[$£]", text)) if "," in digits else self.plain_point

    def number(self, text: str) -> int | float:
        sign, digits, exponent, percent = _bare_number(text) or ("", "?", "", False)
        readings = _readings(digits)
        if not readings:
            raise Unreadable(f"{trimmed(text)[:40]!r} is not a number")
        if len(set(readings.values())) > 1:
            mark = self.mark or ("." if exponent or self._likely_point(text, digits) else None)
            if mark is None:
                raise Ambiguous(f"{trimmed(text)!r} could be {' or '.join(readings.values())}. {self.remedy}")
            readings = {mark: readings[mark]}
        plain = next(iter(readings.values()))
        if plain.isdecimal() and len(plain) < 300 and not exponent and not percent:
            return int(sign + plain)
        value = Decimal(sign + plain + exponent) / (100 if percent else 1)
        if not math.isfinite(value):
            raise Unreadable(f"{trimmed(text)[:40]!r} is too large")
        return float(value)


def _json_in(text: str) -> Any:
    try:
        return parse_json(text, "this cell")
    except InputError as error:
        raise Unreadable(str(error)) from None


def read_text(cell: Any) -> str:
    """A number is an id too: 101.0 is "101"."""
    _refuse_non_values(cell)
    if not isinstance(cell, str):
        return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
    text = trimmed(cell)
    if len(text) > 1 and text[0] == text[-1] == '"':
        try:
            inner = json.loads(text)
        except ValueError:
            return text
        return inner if _needs_quotes(inner) else text
    return text


def _needs_quotes(text: str) -> bool:
    odd = _UNSTORABLE.search(text) or _SPREADSHEET_ERROR.fullmatch(text)
    return bool(not text or odd or read_text(text) != text)


def _refuse_non_values(cell: Any) -> None:
    if isinstance(cell, MissingValue):
        raise Unreadable(cell.reason)
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
        raise Unreadable(
            f"the spreadsheet has made this a date or time ({cell}). Format the cell as text and retype it"
        )
    if isinstance(cell, str) and _SPREADSHEET_ERROR.fullmatch(cell.strip()):
        raise Unreadable(f"the cell holds the error {cell.strip()}. Mend its formula")


def _null_word(column: Column | None) -> str:
    """Where a column gives null no meaning, it is a number still to be filled in."""
    return "null" if column is None else column.null or ("?" if column.kind == "number" else "")


def read_cell(cell: Any, column: Column | None, notation: Notation) -> Any:
    """The value of a cell that is not blank. With no column it may be anything. JSON is always understood."""
    kind = column.kind if column else None
    if kind == "date" and isinstance(cell, datetime.date):
        return cell.isoformat()[:10]
    _refuse_non_values(cell)
    text = trimmed(cell) if isinstance(cell, str) else None
    if column and kind in ("text", "date"):
        words = () if column.refers_to else column.words  # ids keep their case
        return next((word for word in words if header_key(word) == header_key(cell)), read_text(cell))
    if text is not None:
        if text.casefold() == _null_word(column):
            return None
        if text.startswith(("{", "[")) or (kind is None and text.startswith('"')):
            return _json_in(text)
    if kind == "ids":
        parts = [] if text in (_NONE, "-") else re.split(r"[,;\n]", read_text(cell))
        return list(dict.fromkeys(trimmed(part) for part in parts if trimmed(part)))
    if kind == "flag":
        if read_text(cell).casefold() not in _FLAGS:
            raise Unreadable(f"{read_text(cell)[:40]!r} is not yes or no")
        return _FLAGS[read_text(cell).casefold()]
    if text is None:
        if isinstance(cell, bool) and kind is not None:
            raise Unreadable(f"{cell} is not a number")
        return cell
    if kind is None and text.casefold() in ("true", "false"):
        return text.casefold() == "true"
    return text if kind is None and _bare_number(text) is None else notation.number(text)


def write_cell(value: Any, column: Column | None) -> Any:
    """The plainest cell that reads back as exactly `value`; None where there is none."""
    plain: Any = value
    if value is None:
        plain = _null_word(column)
    elif isinstance(value, bool):
        plain = ("yes" if value else "no") if column else json.dumps(value)
    elif isinstance(value, list) and column and column.kind == "ids":
        plain = ", ".join(map(str, value)) or _NONE
    elif isinstance(value, int | float) and float(f"{value:.16g}") != value:
        plain = repr(value)  # a workbook's numbers keep 16 digits
    for cell in (plain, _as_json(value)):
        if isinstance(cell, dict | list) or is_blank(cell) or len(str(cell)) > LONGEST_CELL:
            continue
        try:
            back = read_cell(cell, column, Notation())
        except Unreadable:
            continue
        if back == value and isinstance(back, bool) == isinstance(value, bool) and not _UNSTORABLE.search(str(cell)):
            return cell
    return None


def as_typed(cell: Any) -> str:
    """A cell as text that reads one way only: 1.125 gets a fourth decimal."""
    text = "" if cell is None else str(cell)
    return f"{text}0" if isinstance(cell, float) and len(_readings(text.lstrip("-"))) > 1 else text


def _as_json(value: Any) -> str:
    text = json.dumps(value, ensure_ascii=False)
    return _UNSTORABLE.sub(lambda match: f"\\u{ord(match[0]):04x}", text)


def header_key(text: Any) -> str:
    """Headers match whatever their case, spacing and punctuation."""
    return _letters_and_digits(str(text))


@functools.lru_cache(maxsize=4096)  # every label is compared with every title, after each edit in the GUI too
def _letters_and_digits(text: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text)).casefold()


def names_column(header: Any, titles: Iterable[str]) -> bool:
    """Whether `header` is one of `titles`, with or without a unit in brackets after it."""
    return not _spellings("" if header is None else str(header)).isdisjoint(map(_letters_and_digits, titles))


@functools.lru_cache(maxsize=4096)
def _spellings(header: str) -> frozenset[str]:
    return frozenset(() if is_blank(header) else map(header_key, (header, BRACKETED_UNIT.sub("", header))))


def column_letter(index: int) -> str:
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
