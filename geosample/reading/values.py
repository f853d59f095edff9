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
    r"n\.? ?d\.?|bdl|bql|b?lo[dqr]|m?dl|rl|n\.n\.|n(?:ot|on)[ -]?detect(?:ed)?|不検出|未檢出|未检出"
)
_PLAIN = re.compile(rf"({_NUMBER}) ?(?:j[-+b]?|[bd*])?")  # flags on results that are usable
_UNIT = re.compile(r"(?<=\d) ?([mμun]?g/k?[gl]|pp[mb])$")
_BELOW = re.compile(
    rf"(?:(?:{_ND}) ?)?(?:<=?|≤) ?({_NUMBER}) ?(?:uj?)?|({_NUMBER}) ?(?:uj?|{_ND}|未満)"
    rf"|(?:{_ND}) ?\( ?<? ?({_NUMBER}) ?\)"
)
_NO_LIMIT = re.compile(rf"<? ?(?:{_ND})|u")
_EMPTY = re.compile(
    r"|-+|[—–.]|#?n\.?/?a\.?|nan|null|none|n\.?[st]\.?|not (?:analy[sz]|test|sampl)ed"
)
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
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


def is_missing(cell: Any) -> bool:
    """Whether a cell is empty or says that there is no result."""
    return bool(_EMPTY.fullmatch(_text(cell)))


def is_numeric(cell: Any) -> bool:
    """Whether a cell holds a number or a non-detect."""
    digits, below = _split(_text(cell))
    return bool(digits) or below


def read_numbers(layer: Layer, column: Any, decimal: str | None) -> Values:
    """Read a column; anything that is not a number, a non-detect or empty is an error."""
    cells, source = layer.table[column], layer.name
    if pd.api.types.is_numeric_dtype(cells) and not pd.api.types.is_bool_dtype(cells):
        numbers = cells.to_numpy(dtype=float, na_value=np.nan, copy=True)
        below, bad = np.zeros(len(cells), dtype=bool), np.zeros(len(cells), dtype=bool)
    else:
        texts = [_text(cell) for cell in cells]
        if len(units := {match[1] for match in map(_UNIT.search, texts) if match}) > 1:
            raise InputError(
                f"{source} mixes units ({listing(sorted(units))}); convert them to one."
            )
        split = [_split(text) for text in texts]
        typed = [digits for (digits, _), c in zip(split, cells, strict=True) if isinstance(c, str)]
        mark = decimal or _decimal_mark(typed, layer, f"column {column!r} of {source}")
        numbers = np.array(
            [
                _number(digits, mark if isinstance(cell, str) else ".")
                for (digits, _), cell in zip(split, cells, strict=True)
            ]
        )
        below = np.array([flagged for _, flagged in split], dtype=bool)
        blank = [_EMPTY.fullmatch(text) or _NO_LIMIT.fullmatch(text) for text in texts]
        bad = np.isnan(numbers) & np.array([match is None for match in blank], dtype=bool)
    bad |= np.abs(numbers) > 1e15
    if bad.any():
        raise InputError(
            f"Column {column!r} of {source} holds {cells[bad].iloc[0]!r} in "
            f"{layer.row_numbers(bad)}, which cannot be read as a number; correct it or empty "
            "the cell."
        )
    return Values(numbers, below)


def _text(cell: Any) -> str:
    if not isinstance(cell, str):
        return "" if cell is None or pd.isna(cell) is True else str(cell).lower()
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
    if not digits or not _WRITTEN[mark].fullmatch(digits):
        return math.nan
    return float(re.sub(r"[,' ]" if mark == "." else r"[.' ]", "", digits).replace(",", "."))


def _evidence(digits: Iterable[str]) -> set[str]:
    """The decimal marks shown by numbers that can be read in one way only."""
    fits = ([mark for mark in _WRITTEN if _WRITTEN[mark].fullmatch(text)] for text in set(digits))
    return {marks[0] for marks in fits if len(marks) == 1}


def _decimal_mark(digits: list[str], layer: Layer, where: str) -> str:
    """The column's decimal mark, from its own numbers or else from the whole table's."""
    marks = _evidence(digits)
    if len(marks) == 2:
        raise InputError(
            f"The numbers in {where} mix decimal points and decimal commas; write them one way."
        )
    doubtful = [text for text in digits if _AMBIGUOUS.fullmatch(text)]
    if marks or not doubtful:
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
