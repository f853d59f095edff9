"""A record of every cell of results in a table, and why any is left out."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...base.arrays import Array
from ...base.checks import listing
from ...base.notices import Notice, notify, warn
from ...errors import InputError
from ..layer import Layer
from ..questions import ask
from ..vocabulary.substances import mentions_substance
from . import reasons
from .analytes import Part
from .meaning.cells import Column, having, rows_of
from .measurements import Measurements, Remark, read_measure

_MEASURED = {
    **{"value": float, "detected": bool, "unit": object, "reason": object},
    **{"qualifier": object, "written": object, "rival": float, "rival_column": object},
}


def measure_all(
    layer: Layer, names: pd.DataFrame, parts: list[Part], mark: str | None
) -> tuple[pd.DataFrame, list[tuple[int, Remark]]]:
    """A row for each cell, in the file's order: ``at`` is its row, and ``part`` its column."""
    needed = names["needed"].to_numpy(bool)
    read = [
        _measured(layer, part, mark, needed[part.name].any() or len(parts) == 1) for part in parts
    ]

    def by_row(columns: list[Array], kind: type) -> Array:
        return np.column_stack(columns).ravel() if columns else np.empty(0, kind)

    cells = {
        column: by_row([getattr(one, column) for one in read], kind)
        for column, kind in _MEASURED.items()
    }
    name = by_row([part.name for part in parts], int)
    of_name = {
        column: names[column].to_numpy(kind)[name]
        for column, kind in (("analyte", object), ("needed", bool), ("wanted", bool))
    }
    if (names["unit"] != "").any():
        in_name = names["unit"].to_numpy(object)[name]
        cells["unit"] = np.where(cells["unit"] == "", in_name, cells["unit"])
    at, part = np.divmod(np.arange(len(name)), max(len(parts), 1))
    is_stray = np.array([one.is_stray for one in parts], dtype=bool)[part]
    records = pd.DataFrame({"at": at, "part": part, "is_stray": is_stray, **cells, **of_name})
    return records, [(k, remark) for k, one in enumerate(read) for remark in one.remarks]


def _measured(layer: Layer, part: Part, mark: str | None, is_needed: bool) -> Measurements:
    """Numbers whose decimal mark is in doubt are a question, if the run depends on them."""
    try:
        return read_measure(layer, part.measure, mark)
    except InputError as error:
        read = read_measure(layer, part.measure, ".")
        if is_needed:
            ask(error.message)
        else:
            is_filled = read.reason != reasons.EMPTY
            read.written[is_filled] = part.measure.result.each()[is_filled]
            read.reason[is_filled] = reasons.UNREADABLE
        return read


def set_aside(found: list[Column], count: int) -> Array:
    """The reason of each row that the format, or an earlier reading, has left out.

    A reason that follows from the run or from the row's other cells is found anew.
    """
    given = np.full(count, "", dtype=object)
    for column in having(found, "set aside"):
        given = column.each(lambda word: "" if reasons.is_found_anew(word) else word)
    return given


def first_reason(*candidates: Array) -> Array:
    """For each record, the first of several reasons that is not empty."""
    reason = candidates[0].copy()
    for other in candidates[1:]:
        is_open = reason == ""
        reason[is_open] = other[is_open]
    return reason


def where(which: Array, reason: str) -> Array:
    return np.array(["", reason], dtype=object)[np.asarray(which, dtype=int)]


def make_remarks(layer: Layer, used: pd.DataFrame, remarks: list[tuple[int, Remark]]) -> None:
    """Warn of what was assumed of the results that matter, once for each kind of assumption."""
    at, part = used["at"].to_numpy(), used["part"].to_numpy()
    alike: dict[tuple[str, str], list[str]] = {}
    for k, remark in remarks:
        if (about := (part == k) & remark.rows[at]).any():
            finding = remark.finding(layer, row_mask(layer, at[about]))
            alike.setdefault((remark.code, remark.after), []).append(finding)
    for (code, after), findings in alike.items():
        more = f" (and likewise in {len(findings) - 3:,} more columns)" if len(findings) > 3 else ""
        notify(Notice(code, "warning", f"{', and '.join(findings[:3])}{more}{after}"))


def name_negatives(layer: Layer, used: pd.DataFrame) -> None:
    """A level or a potential may be negative; a concentration may not."""
    negative = []
    for analyte, rows in used[used["value"] < 0].groupby("analyte"):
        unit = rows["measure"].iloc[0]
        is_rare = not unit and len(rows) <= 0.2 * (used["analyte"] == analyte).sum()
        if unit.is_concentration or (not unit and mentions_substance(str(analyte))) or is_rare:
            negative.append(rows)
    if not negative:
        return
    rows, others = negative[0], [own["analyte"].iloc[0] for own in negative[1:]]
    likewise = f" (likewise {listing(others, 4)})" if others else ""
    warn(
        "negative-result",
        f"{rows['analyte'].iloc[0]} is negative in {rows_of(layer, row_mask(layer, rows['at']))}"
        f"{likewise}. If that is a non-detect, write it as <{-rows['value'].iloc[0]:g}; if a code "
        "for no data, empty the cell.",
    )


def row_mask(layer: Layer, at: Array) -> Array:
    mask = np.zeros(len(layer), dtype=bool)
    mask[at] = True
    return mask
