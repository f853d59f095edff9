"""Numbers as laboratories write them: decimal commas, thousands marks and non-detects."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..base.arrays import Array
from ..base.checks import listing
from ..errors import InputError
from .layer import Layer

_NUMBER = r"[-+]?(?:\d[\d.,' ]*|[.,]\d+)(?:e[-+]?\d+)?"
_ND = (
    r"n\.? ?d\.?|bdl|bql|b?lo[dqr]|m?dl|rl|n\.n\.|n(?:ot|on|one)[ -]?detect(?:ed)?"
    "|不検出|未檢出|未检出"
)
_SIMPLE = re.compile(r"-?[0-9]{1,15}(?:\.[0-9]{1,20})?")
_USABLE = r"(?:[ ,]?(?:j[-+]?|[bd*])|[ ,][eh]|(?<=[a-z])[eh]){0,3}"  # flags that leave it a result
_PLAIN = re.compile(rf"({_NUMBER}){_USABLE}")
_POWER = re.compile(r"(?<=\d) ?[x×*] ?10(?:\^([-+]?\d+)|(-\d+)|([⁻⁺]?[⁰¹²³⁴-⁹]+))$")
_UNIT = re.compile(r"(?<=\d) ?([mμun]?g/k?[gl]|pp[mb])$")
_BELOW = re.compile(
    rf"(?:(?:{_ND}) ?)?(?:<=?|≤) ?({_NUMBER}) ?u?{_USABLE}"
    rf"|({_NUMBER}) ?(?:u{_USABLE}|{_ND}|未満)|(?:{_ND}) ?\( ?<? ?({_NUMBER}) ?\){_USABLE}"
)
_NO_LIMIT = re.compile(rf"<? ?(?:{_ND})|u|< ?(?:bg|nw?g|l[dq]|[pe]ql|mrl)")
_LIMIT_NAME = re.compile(r"lo[dqr]|m?dl|rl")
_EMPTY = re.compile(
    r"|-+|[—–./]|#?n\.?/?a\.?|nan|null|none|n\.?[st]\.?|not (?:analy[sz]|test|sampl)ed"
    r"|ndp|ins|i/s|insufficient(?: sample)?"
)
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_FORM = str.maketrans("23456789", "11111111")  # numbers of one form fit the same marks
_WRITTEN = {
    mark: re.compile(
        rf"[-+]?(?:\d*|[1-9]\d{{0,2}}(?:[{other}' ]\d{{3}})+)(?:[{mark}]\d*)?(?:e[-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


@dataclass(frozen=True)
class Values:
    """A column of numbers. NaN is an empty cell, or a non-detect with no limit."""

    numbers: Array
    below: Array  # non-detects; their number is the limit
    bad: Array  # cells that are not a number, a non-detect or empty
    units: Array  # as in ``12 mg/kg``; empty where a cell states none


def is_missing(cell: Any) -> bool:
    """Whether a cell is empty or says that there is no result."""
    return bool(_EMPTY.fullmatch(_text(cell)))


def is_numeric(cell: Any) -> bool:
    """Whether a cell holds a number or a non-detect. A bare RL or MDL is more often a heading."""
    text = _text(cell)
    digits, below = _split(text)
    return bool(digits) or (below and not _LIMIT_NAME.fullmatch(text))


def distinct_cells(cells: Any) -> tuple[Array, list[Any]]:
    """For each cell its position among the different cells, and those. The last is for nulls."""
    try:
        codes, found = pd.factorize(np.asarray(cells) if cells.dtype == object else cells)
    except TypeError:  # lists, as GeoJSON can hold
        codes, found = pd.factorize(pd.Series(cells).map(str))
    return np.where(codes < 0, len(found), codes), [*found.tolist(), ""]


def read_numbers(layer: Layer, column: Any, decimal: str | None) -> Values:
    """Read a column; anything that is not a number, a non-detect or empty is an error."""
    cells = layer.table[column]
    values = parse_numbers(layer, cells, decimal)
    if len(units := set(values.units) - {""}) > 1:
        raise InputError(
            f"{layer.name} mixes units ({listing(sorted(units))}); convert them to one."
        )
    if values.bad.any():
        raise InputError(
            f"Column {column!r} of {layer.name} holds {cells[values.bad].iloc[0]!r} in "
            f"{layer.row_numbers(values.bad)}, which cannot be read as a number; correct it or "
            "empty the cell."
        )
    return values


def parse_numbers(layer: Layer, cells: pd.Series, decimal: str | None) -> Values:
    """Read a column of a layer, marking the cells that cannot be read."""
    if pd.api.types.is_numeric_dtype(cells) and not pd.api.types.is_bool_dtype(cells):
        numbers = cells.to_numpy(dtype=float, na_value=np.nan, copy=True)
        below, units = np.zeros(len(cells), dtype=bool), np.full(len(cells), "", dtype=object)
        return Values(numbers, below, np.abs(numbers) > 1e15, units)
    codes, found = distinct_cells(cells)
    if decimal != "," and (plain := _plain_numbers(found)) is not None:
        below, units = np.zeros(len(cells), dtype=bool), np.full(len(cells), "", dtype=object)
        return Values(plain[codes], below, below.copy(), units)
    parts = [_parts(cell) for cell in found]
    typed = [part[0] for part, cell in zip(parts, found, strict=True) if isinstance(cell, str)]
    mark = decimal or _decimal_mark(typed, layer, f"column {cells.name!r} of {layer.name}")
    numbers = np.array(
        [
            _number(part[0], mark if isinstance(cell, str) else ".")
            for part, cell in zip(parts, found, strict=True)
        ]
    )
    below, blank = (np.array([part[k] for part in parts], dtype=bool) for k in (1, 2))
    units = np.array([part[3] for part in parts], dtype=object)
    bad = (np.isnan(numbers) & ~blank) | (np.abs(numbers) > 1e15)
    return Values(numbers[codes], below[codes], bad[codes], units[codes])


def _plain_numbers(found: list[Any]) -> Array | None:
    """All at once, if every cell is empty or a number whose point can only be a decimal mark."""
    if set(map(type, found)) != {str}:
        return None
    text = "\n".join(found)
    forms = set(text.translate(_FORM).split("\n")) - {""}
    if text.count("\n") >= len(found) or not all(map(_SIMPLE.fullmatch, forms)):
        return None
    if any(map(_AMBIGUOUS.fullmatch, forms)) and "." not in _evidence(forms):
        return None
    return np.array([cell or "nan" for cell in found], dtype=object).astype(float)


def _parts(cell: Any) -> tuple[str, bool, bool, str]:
    """A cell's digits, whether it is a non-detect, whether it needs no digits, and its unit."""
    if isinstance(cell, str) and _SIMPLE.fullmatch(cell):
        return cell, False, False, ""
    text = _text(cell)
    unit = _UNIT.search(text)
    blank = _EMPTY.fullmatch(text) or _NO_LIMIT.fullmatch(text)
    return *_split(text), bool(blank), unit[1] if unit else ""


def _text(cell: Any) -> str:
    if not isinstance(cell, str):
        return "" if cell is None or pd.isna(cell) is True else str(cell).lower()
    if "10" in cell and (power := _POWER.search(cell)):
        exponent = unicodedata.normalize("NFKC", "".join(filter(None, power.groups())))
        cell = f"{cell[: power.start()]}e{exponent}"
    if cell.isascii():
        return " ".join(cell.lower().split())
    # Folding would turn 10² into 102.
    if any(unicodedata.category(c) == "No" for c in cell):
        return cell
    plain = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("’", "'")
    return " ".join(plain.lower().split())


def _split(text: str) -> tuple[str, bool]:
    """A cell's digits, and whether it is a non-detect."""
    if len(text) > 60:
        return "", False
    text = _UNIT.sub("", text)
    if match := _PLAIN.fullmatch(text):
        return match[1].strip(), False
    if match := _BELOW.fullmatch(text):
        return (match[1] or match[2] or match[3]).strip(), True
    return "", bool(_NO_LIMIT.fullmatch(text))


def _number(digits: str, mark: str) -> float:
    if mark == "." and _SIMPLE.fullmatch(digits):
        return float(digits)
    if not digits or not _WRITTEN[mark].fullmatch(digits):
        return math.nan
    return float(re.sub(r"[,' ]" if mark == "." else r"[.' ]", "", digits).replace(",", "."))


def _evidence(digits: Iterable[str]) -> set[str]:
    """The decimal marks shown by numbers that can be read in one way only."""
    forms = {text.translate(_FORM) for text in digits}
    fits = ([mark for mark in _WRITTEN if _WRITTEN[mark].fullmatch(text)] for text in forms)
    return {marks[0] for marks in fits if len(marks) == 1}


def _decimal_mark(digits: list[str], layer: Layer, where: str) -> str:
    """The column's decimal mark, from its own numbers or else from the whole table's."""
    marks = _evidence(digits)
    if len(marks) == 2:
        raise InputError(
            f"The numbers in {where} mix decimal points and decimal commas; write them one way."
        )
    doubtful = [] if marks else [text for text in digits if _AMBIGUOUS.fullmatch(text)]
    if not doubtful:
        return marks.pop() if marks else "."
    cells = layer.table.head(2000).to_numpy().ravel()
    marks = _evidence(_split(_text(cell))[0] for cell in cells if isinstance(cell, str))
    if len(marks) == 1:
        return marks.pop()
    if not marks and layer.delimiter != ";" and "," not in "".join(doubtful):
        return "."
    raise InputError(
        f"{doubtful[0]!r} in {where} could have a decimal mark or a thousands mark; "
        "pass --decimal point or --decimal comma."
    )
