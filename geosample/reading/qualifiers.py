"""Laboratory flags that stand in columns of their own, beside the values."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import pandas as pd

from ..base.arrays import Array
from ..errors import InputError
from . import columns
from .layer import Layer
from .values import is_numeric

_FLAGS = re.compile(r".*(qualifiers?|qual|flags?)|q|prefix|operator|detect(ed)?")
_NOT_RESULTS = re.compile(r".*(limit|depth|dilution).*|mdl|rl|lo[dqr]|pql|fid|no")


def result_columns(table: pd.DataFrame) -> list[Any]:
    """The columns of numbers that are not places, names, limits or flags."""
    known = {*columns.PLACES, *columns.SAMPLE_ID}
    return [
        column
        for column in table.columns
        if (stem := columns.stem(column)) not in known
        and not (_NOT_RESULTS.fullmatch(stem) or _FLAGS.fullmatch(stem))
        and np.mean([*map(is_numeric, table[column])]) > 0.5
    ]


def read_flags(layer: Layer, column: Any) -> tuple[Array, Array]:
    """Which of a column's results are flagged as non-detects, and which as rejected."""
    table = layer.table
    below, rejected = np.zeros((2, len(table)), dtype=bool)
    flagging = [name for name in table.columns if _FLAGS.fullmatch(columns.stem(name))]
    results = {*result_columns(table), column} if flagging else set()
    for flags in flagging:
        if flags == column:
            continue
        codes = pd.Series([str(cell).strip().upper() for cell in table[flags]])
        if _owner(list(table.columns), results, flags, flagging[-1], codes) != column:
            continue
        if "detect" in columns.stem(flags):
            negative = columns.stem(flags).startswith("no")
            below |= codes.isin(
                ["Y", "YES", "TRUE", "1"] if negative else ["N", "NO", "FALSE", "0"]
            )
            continue
        if (above := codes.str.startswith(">").to_numpy(bool)).any():
            raise InputError(
                f"{column!r} is flagged as above its range in {layer.rows(above)}; "
                "enter the value to use, and clear the flag."
            )
        below |= codes.str.fullmatch(r"<=?|N\.?D\.?|[BJ]?U\W*[BJ]?\W*").to_numpy(bool)
        rejected |= codes.str.fullmatch(r"U?R").to_numpy(bool)
    return np.asarray(below), rejected


def _owner(
    names: list[Any], results: set[Any], flags: Any, last_flags: Any, codes: pd.Series
) -> Any:
    """The results that flags are named after; else those that a sign precedes or a code follows."""
    prefix = re.sub(r"(qualifiers?|qual|flags?|prefix)$", "", columns.key(flags))
    named = [c for c in names if c in results and prefix in (columns.stem(c), columns.key(c))]
    place = names.index(flags)
    before = [c for c in reversed(names[:place]) if c in results]
    after = [c for c in names[place:] if c in results]
    # Signs stand before their results, unless the table ends on a flag that has none after it.
    trailing = names[names.index(last_flags) :]
    leads = codes.isin(["<", ">", "="]).any() and not results.isdisjoint(trailing)
    return (named or (after + before if leads else before + after))[0]
