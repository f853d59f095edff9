"""A column of results, read together with its flags, detection limits and units."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from ...base.arrays import Array
from ...base.checks import listing
from ...base.notices import warn
from ...errors import InputError
from ...messages import option
from .. import columns
from ..layer import Layer
from ..values import Values, is_missing, parse_numbers
from ..vocabulary.units import MASS, read_unit, split_unit
from . import reasons
from .meaning import flags
from .meaning.cells import Column, having, mapped, rows_of
from .meaning.measures import Measure
from .meaning.roles import FLAGS, analyte_of

_NO_DATA_CODES = (-999, -9999, -99999, -999999)  # no numbers, until the user says so
_LOWER = re.compile(r"^([\d.]+) ?[(（]?L[)）]?$")
_AGS_TEXT = ("eresrtxt", "elrgrtxt")


@dataclass(frozen=True, eq=False)
class Remark:
    """A warning of a measure's rows, if they matter: the words round their numbers."""

    code: str
    rows: Array
    before: str
    after: str
    cells: Column | None = None  # whose cells in those rows follow ``before``

    def finding(self, layer: Layer, rows: Array) -> str:
        cells = [] if self.cells is None else pd.unique(self.cells.each()[rows])
        lead = f"{self.before} {listing((repr(cell[:30]) for cell in cells), 4)}".rstrip()
        return f"{lead} in {rows_of(layer, rows)}"


@dataclass(frozen=True, eq=False)
class Measurements:
    """For each row of the table, the columns of `Results` of these names; ``unit`` as written."""

    value: Array
    detected: Array
    unit: Array
    reason: Array
    qualifier: Array
    written: Array
    rival: Array
    rival_column: Array
    remarks: list[Remark]


def read_measure(layer: Layer, measure: Measure, mark: str | None) -> Measurements:
    result, remarks = measure.result, list[Remark]()
    numbers = parse_numbers(layer, _with_signs(layer, result), mark)
    read, is_reported = _as_reported(layer, measure, numbers, mark)
    bits = _flags(measure, is_reported, remarks)
    value, below = read.numbers, read.below | (bits & flags.BELOW > 0)
    units = _stated_units(measure, "unit", read.units, analyte_of(result.heading)[1])
    unit = _first_stated(units)
    rivals = _in_other_units(value, unit, units)
    rivals += _in_other_columns(layer, measure, value, unit, mark)
    rivals += _among_flags(layer, measure, np.isnan(value) & ~below)
    if measure.text is not None:
        rivals.append((result.heading, np.where(numbers.below, np.nan, numbers.numbers)))

    limit, limit_unit = _limits(layer, measure, mark, unit)
    zero = (value == 0) & ~below & (limit > 0) & (bits & flags.DETECTED == 0)
    after = "; it was taken as a non-detect at the detection limit beside it."
    remarks.append(Remark("zero-as-non-detect", zero, f"{result.heading!r} is 0", after))
    no_data = np.isin(value, _NO_DATA_CODES)
    below = below | zero
    value = np.where(no_data | (below & ~(value > 0)), np.nan, value)
    at_limit = below & np.isnan(value) & (limit > 0)
    value, unit = np.where(at_limit, limit, value), np.where(at_limit, limit_unit, unit)

    reason = np.full(len(layer), "", dtype=object)
    reason[np.isnan(value) & ~below] = reasons.EMPTY
    reason[read.bad | no_data | (bits & flags.ABOVE > 0)] = reasons.UNREADABLE
    reason[read.rejected | (bits & flags.REJECTED > 0)] = reasons.REJECTED
    lacking = (reason == reasons.EMPTY) & (bits & flags.DETECTED > 0)
    after = ", though it is flagged as detected; ask the laboratory for the result."
    remarks.append(Remark("detected-but-empty", lacking, f"{result.heading!r} is empty", after))
    written = _written(measure, read.bad | no_data, bits & flags.ABOVE > 0)
    remarks = [remark for remark in remarks if remark.rows.any()]
    rival = _highest(rivals, value)
    return Measurements(value, ~below, unit, reason, _qualifiers(measure), written, *rival, remarks)


def _qualifiers(measure: Measure) -> Array:
    """The flags to show beside each result: those of its columns, or else of its own cell."""
    shown = measure.result.each(flags.shown_after_number)
    for column in having(measure.companions, "qualifier"):
        own = column.each(flags.shown)
        is_more = (own != "") & (shown != "") & (own != shown)
        shown[is_more] += " " + own[is_more]
        shown = np.where(shown == "", own, shown)
    return shown


def _with_signs(layer: Layer, result: Column) -> pd.Series:
    """Chinese laboratories write 0.01L for <0.01. Elsewhere L says that a result may be low."""
    if not any(map(_LOWER.fullmatch, result.words)):
        return result.cells
    top = "".join(map(str, [*layer.columns, *layer.table.head(20).to_numpy().ravel()]))
    if not re.search("[\u4e00-\u9fff]", top):
        return result.cells
    return result.cells.map(lambda c: _LOWER.sub(r"<\1", c) if isinstance(c, str) else c)


def _as_reported(
    layer: Layer, measure: Measure, read: Values, mark: str | None
) -> tuple[Values, Array]:
    """The reported text wins over the number. In AGS, a detection there wins over a flag too."""
    if measure.text is None:
        return read, np.zeros(len(layer), dtype=bool)
    text = parse_numbers(layer, measure.text.cells, mark)
    is_said = (np.isfinite(text.numbers) | text.below) & ~text.bad
    is_worded = text.bad & (text.above | np.isnan(read.numbers))
    merged = replace(
        read,
        numbers=np.where(np.isfinite(text.numbers), text.numbers, read.numbers),
        below=np.where(is_said, text.below, read.below),
        bad=(read.bad & ~is_said) | is_worded,
        rejected=read.rejected | text.rejected,
    )
    return merged, is_said & ~text.below & (columns.key(measure.text.heading) in _AGS_TEXT)


def _written(measure: Measure, is_bad: Array, is_flagged_above: Array) -> Array:
    """The cells that cannot be read, as a message shows them."""
    written = np.full(len(is_bad), "", dtype=object)
    if is_bad.any() or is_flagged_above.any():
        cells = measure.result.each()
        if measure.text is not None:
            cells = np.where(measure.text.each() == "", cells, measure.text.each())
        written[is_flagged_above] = ">" + cells[is_flagged_above]
        written[is_bad] = cells[is_bad]
    return written


def _flags(measure: Measure, is_reported: Array, remarks: list[Remark]) -> Array:
    """The bits of all its flags. Those that deny a detection reported in words are cleared."""
    bits = np.zeros(len(is_reported), dtype=int)
    for column in having(measure.companions, *FLAGS):
        own = column.each(partial(flags.flag_bits, role=column.role), int)
        unknown = own & flags.UNKNOWN > 0
        for is_below, taken in ((False, "was passed over"), (True, "was taken as a non-detect")):
            after = (
                f", which is not a known flag and {taken}; give its meaning with {option('code')}: "
                "ND, R for rejected, or J for a result to use."
            )
            rows = unknown & ((own & flags.BELOW > 0) == is_below)
            remarks.append(Remark("unknown-flag", rows, f"{column.heading!r} holds", after, column))
        bits |= own
    denied = is_reported & (bits & flags.BELOW > 0)
    after = ", but the reported text is a detection; the text was used."
    remarks.append(Remark("flags-disagree", denied, "A flag marks a non-detect", after))
    bits[denied] &= ~flags.BELOW
    both = (bits & flags.BELOW > 0) & (bits & flags.DETECTED > 0)
    before = f"The flags of {measure.result.heading!r} disagree"
    after = "; such a result was taken as a non-detect."
    remarks.append(Remark("flags-disagree", both, before, after))
    return bits


def _stated_units(
    measure: Measure, role: str, in_cells: Array, in_heading: str
) -> list[tuple[str, Array]]:
    """Where units are stated, with those units: the cells, then columns, then the heading."""
    stated = [(measure.result.heading, in_cells)]
    stated += [
        (column.heading, column.each(lambda word: "" if is_missing(word) else word))
        for column in having(measure.companions, role)
        if not (in_heading and column.is_doubtful and not column.owner)
    ]
    if in_heading:
        stated.append((measure.result.heading, np.full(len(in_cells), in_heading, dtype=object)))
    return stated


def _first_stated(units: list[tuple[str, Array]]) -> Array:
    unit = units[0][1]
    for _, said in units[1:]:
        unit = np.where(unit == "", said, unit)
    return unit


def _rescaled(value: Array, stated: Array, unit: Array) -> Array:
    """From the units that are ``stated`` to those in use; NaN unless both are by mass."""

    def factors(texts: Array) -> Array:
        parsed = mapped(texts, read_unit)
        return np.array([one.factor if one.kind == MASS else np.nan for one in parsed])

    return value * factors(stated) / factors(unit)


def _in_other_units(
    value: Array, unit: Array, units: list[tuple[str, Array]]
) -> list[tuple[str, Array]]:
    """The values that a unit stated elsewhere would give, in the unit that was used."""
    rivals = []
    for heading, said in units[1:]:
        if len(at := np.flatnonzero((said != unit) & (said != ""))):
            rival = np.full(len(value), np.nan)
            rival[at] = _rescaled(value[at], said[at], unit[at])
            rivals.append((heading, rival))
    return rivals


def _in_other_columns(
    layer: Layer, measure: Measure, value: Array, unit: Array, mark: str | None
) -> list[tuple[str, Array]]:
    """The numbers of other columns of results, unless they only differ in their unit."""
    rivals = []
    for column in measure.rivals:
        try:
            read = parse_numbers(layer, column.cells, mark)
        except InputError:
            read = parse_numbers(layer, column.cells, ".")
        rival = np.where(read.below, np.nan, read.numbers)
        stated = np.full(len(rival), analyte_of(column.heading)[1], dtype=object)
        if column in measure.rival_units:
            stated = measure.rival_units[column].each()
        is_known = (stated != "") & (unit != "")
        if len(at := np.flatnonzero(is_known & (stated != unit))):
            rival[at] = _rescaled(rival[at], stated[at], unit[at])
        if measure.has_other_units:
            with np.errstate(all="ignore"):
                power = np.log10(rival / value)
                rival[~is_known & (np.abs(power - power.round()) < 0.01)] = np.nan
        rivals.append((column.heading, rival))
    return rivals


def _among_flags(layer: Layer, measure: Measure, is_empty: Array) -> list[tuple[str, Array]]:
    """Numbers beside empty results, which may have been typed one cell away."""
    rivals = []
    for column in having(measure.companions, "qualifier") if is_empty.any() else ():
        numbers = parse_numbers(layer, column.cells, ".").numbers
        rivals.append((column.heading, np.where(is_empty, numbers, np.nan)))
    return rivals


def _highest(rivals: list[tuple[str, Array]], value: Array) -> tuple[Array, Array]:
    """Each row's highest rival, if it is above the value, and the heading that it is from."""
    highest, source = np.full(len(value), np.nan), np.full(len(value), "", dtype=object)
    for heading, rival in rivals:
        is_higher = rival > np.fmax(np.fmax(highest, value), 0)
        highest[is_higher], source[is_higher] = rival[is_higher], heading
    return highest, source


def _limits(layer: Layer, measure: Measure, mark: str | None, unit: Array) -> tuple[Array, Array]:
    """Each row's reporting limit or, failing that, its detection limit; and the unit of that."""
    limit, limit_unit = np.full(len(layer), np.nan), unit
    for column in having(measure.companions, "detection limit"):
        try:
            read = parse_numbers(layer, column.cells, mark)
        except InputError as error:
            warn("detection-limits-unread", f"The detection limits were not used. {error.message}")
            continue
        own = read.units
        if not re.match("reportresult", columns.key(column.heading)):
            in_heading = split_unit(column.heading)[1]
            own = _first_stated(_stated_units(measure, "limit unit", own, in_heading))
        new = np.isnan(limit) & (read.numbers > 0)
        limit = np.where(new, read.numbers, limit)
        limit_unit = np.where(new & (own != ""), own, limit_unit)
    return limit, limit_unit
