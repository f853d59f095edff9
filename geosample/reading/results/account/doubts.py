"""The doubts that a table's results raise. What was left out is judged like the rest."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from ....base.arrays import Array
from ....base.checks import listing, present
from ....base.phrases import counted, exact
from ....messages import option
from ...vocabulary import media
from ...vocabulary.units import MASS, VOLUME, read_unit
from .. import reasons
from ..dialect import role_advice
from ..meaning.cells import have_stand_in
from .doubt import (
    Doubt,
    and_more,
    exceeding_phrase,
    named,
    place_names,
    place_of,
    quantity,
    worst_of,
)
from .limits import Compared, are_above, lowest, units_given
from .suspects import parts_of_totals, similar_names

# For a result above its limit, by its reason: the doubt's code, what befell it, and the remedy.
_LEFT_OUT = {
    reasons.NO_PLACE: (
        "no-place",
        "has no coordinates",
        f"give its place in the table or in {option('locations')}",
    ),
    reasons.OFF_SITE: ("off-site", "lies off the site", "check its coordinates and the outline"),
    reasons.SPLIT: (
        "off-site",
        "is a composite that lies partly on other ground",
        "assess the ground that it was planned for",
    ),
    reasons.EXCLUDED_PIT: (
        "off-site",
        "is of the floor or a wall of a pit that was excluded",
        f"screen the pit without {option('exclude')}",
    ),
    reasons.NO_INTERVAL: (
        "outside-depths",
        "is in no depth interval",
        f"give its depth or widen {option('depths')}",
    ),
    reasons.COMPOSITE: (
        "composite",
        "is a composite, which is no one place",
        "have its increments analysed singly",
    ),
    reasons.REJECTED: ("rejected", "is flagged as rejected", "have it analysed again"),
    reasons.NOT_REPORTABLE: (
        "rejected",
        "is marked as not reportable, with no result in its place",
        "have it analysed again",
    ),
    reasons.NAMED_BLANK: (
        "blank-by-name",
        "was taken for a blank on its name alone",
        "rename it if it is a sample",
    ),
    **{
        reasons.GUESSED[kind]: (
            "blank-by-name",
            f"was taken for one of the {kind} by its type or section",
            f"say what that is, as in {option('code', 'WORDS=normal')}",
        )
        for kind in media.CHECKS
    },
    reasons.GUESSED[media.LEACHATE]: (
        "other-matrix",
        "was taken for leachate by its matrix, fraction or section",
        f"say what that is, as in {option('code', 'WORDS=soil')}",
    ),
    reasons.NO_SAMPLE: (
        "not-read",
        "was taken for no sample's",
        f"check {option('layout')} and {option('header_row')}",
    ),
    reasons.UNREAD_SHEET: (
        "not-read",
        "is on a sheet that was not read",
        f"read that one too, with {option('sheet')}",
    ),
    reasons.OTHER_COLUMN: (
        "not-read",
        "is in a column that was not read",
        f"set {option('layout', 'wide')} or ignore that column with {option('column')}",
    ),
    reasons.DISSOLVED: (
        "other-matrix",
        "is marked as dissolved",
        f"give that mark its meaning with {option('code')}",
    ),
    reasons.RECOVERY: ("other-matrix", "was taken for a spike's recovery", "state its matrix"),
    reasons.NO_MATRIX: ("other-matrix", "states no matrix", "state its matrix"),
}
_UNJUDGED = (reasons.UNREADABLE, reasons.OTHER_UNIT, reasons.NO_NAME, reasons.NO_UNIT)
_IN_HAND = ("", reasons.DROPPED, reasons.OTHER_ANALYTE, reasons.EMPTY)


def doubts_of(results: Compared, is_ours: Array, *, for_verdict: bool) -> list[Doubt]:
    """Those of the records that are ``ours``: not of excluded ground, or of another group.

    A map fills in where nothing is known, so only a verdict is put in doubt by that.
    """
    if results.levels is None:
        return []
    every = results.records.assign(is_ours=is_ours)
    records = every[is_ours & ~reasons.are_harmless(every)]
    has_level = {name: bool(results.levels_of(name)) for name in records["analyte"].unique()}
    limited = records[records["analyte"].map(has_level).astype(bool)]
    doubts = [
        *_left_out(_without_superseded(limited), results),
        *_unreadable(limited, records),
        *_in_litres(every, results),
        *similar_names(records, results),
        *parts_of_totals(records, results),
        *_unusable_limits(limited, results),
        *_assumed_units(limited, results),
        *_rivals(limited),
        *_high_detection_limits(limited, for_verdict),
    ]
    if for_verdict:
        doubts += _all_rejected(limited)
        doubts += _unscreened(_without_wells(records, every), results, doubts)
    return doubts


def _without_superseded(records: pd.DataFrame) -> pd.DataFrame:
    """A laboratory marks a first run as not reportable where it reports a second."""
    is_marked = (records["reason"] == reasons.NOT_REPORTABLE).to_numpy()
    if not is_marked.any():
        return records
    return records[~(is_marked & have_stand_in(records))]


def _left_out(records: pd.DataFrame, results: Compared) -> Iterator[Doubt]:
    """A doubt for each reason that a result above its limit was left out for."""
    records = records[~records["reason"].isin([*_IN_HAND, *_UNJUDGED])]
    is_open = are_above(records) | records["written"].str.contains("[>≥]").to_numpy(bool)
    for reason, rows in records[is_open].groupby("reason", sort=False):
        worst, ratio = worst_of(rows)
        code, fate, remedy = _LEFT_OUT.get(str(reason)) or _other_matrix(worst, results)
        finding = f"{exceeding_phrase(worst, ratio)} but {fate}{and_more(len(rows))}"
        yield Doubt(code, finding, remedy, rows, ratio, frozenset(rows["analyte"]))


def _other_matrix(record: pd.Series, results: Compared) -> tuple[str, str, str]:
    word = record["matrix"] or record["reason"]
    used = [medium or media.SOIL for medium in results.table["medium"].unique()] or [media.SOIL]
    both = option("matrix", ",".join(dict.fromkeys([*used, record["reason"]])))
    return "other-matrix", f"was left out as {word!r}", f"include it with {both}"


def _unreadable(limited: pd.DataFrame, records: pd.DataFrame) -> Iterator[Doubt]:
    """Nothing says that these are below their limit."""
    if len(rows := limited[limited["reason"] == reasons.UNREADABLE]):
        worst, ratio = worst_of(rows)
        finding = f"{named(worst)} reads {worst['written']!r}, which is no number to screen"
        remedy = f"enter the value to use or say what it means with {option('code')}"
        yield _of(rows, "unreadable", finding, remedy, ratio)
    if len(rows := limited[limited["reason"] == reasons.OTHER_UNIT]):
        worst = rows.loc[rows["value"].fillna(0).idxmax()]
        finding = (
            f"{named(worst)} is {quantity(worst['value'], worst['unit'])}, which cannot be "
            "converted to the unit of its other results"
        )
        yield _of(rows, "unreadable", finding, f"correct the unit or use {option('code')}")
    if len(rows := records[records["reason"] == reasons.NO_NAME]):
        worst = rows.loc[rows["value"].fillna(0).idxmax()]
        shown = worst["written"] or quantity(worst["value"], worst["unit"])
        finding = f"The result of {shown} {place_of(worst)} names no analyte"
        yield replace(_of(rows, "unreadable", finding, "name it"), analytes=None)
    used = limited[(limited["reason"] == "") & (limited["limit"] > 0) & (limited["value"] < 0)]
    if len(rows := used[are_above(used.assign(value=-used["value"]))]):
        worst, ratio = worst_of(rows)
        finding = (
            f"{named(worst)} is {quantity(worst['value'], worst['unit'])}, which is negative and "
            "larger than its screening level"
        )
        yield _of(rows, "unreadable", finding, "correct it", ratio)


def _of(rows: pd.DataFrame, code: str, finding: str, remedy: str, ratio: float = 0.0) -> Doubt:
    analytes = frozenset(rows["analyte"])
    return Doubt(code, finding + and_more(len(rows)), remedy, rows, ratio, analytes)


def _in_litres(records: pd.DataFrame, results: Compared) -> Iterator[Doubt]:
    """Soil with a slip in its unit passes for water. It shows where no other result stands in."""
    is_told = records["reason"].isin(media.LIQUIDS) & records["medium"].isin(["", media.SOIL])
    rows = records[is_told & (records["kind"] == VOLUME) & records["is_ours"] & records["detected"]]
    if not len(rows):
        return
    soil = results.table[(results.table["kind"] == MASS) & results.table["limit"].notna()]
    rows = rows[
        (rows["medium"] == media.SOIL) | rows["specimen"].isin(set(results.table["specimen"]))
    ]
    tested = pd.MultiIndex.from_frame(soil[["place", "analyte"]])
    rows = rows[~pd.MultiIndex.from_frame(rows[["place", "analyte"]]).isin(tested)]
    usual = dict.fromkeys(rows["analyte"].unique(), read_unit("mg/kg"))
    usual |= dict(soil.drop_duplicates("analyte")[["analyte", "measure"]].to_numpy())
    limits = {
        name: lowest(results.levels_of(name), unit, media.SOIL, unit) * unit.factor
        for name, unit in usual.items()
    }
    factors = np.array([unit.factor for unit in rows["measure"]], dtype=float)
    rows = rows.assign(limit=rows["analyte"].map(limits).astype(float) / factors)
    if len(rows := rows[are_above(rows)]):
        worst, ratio = worst_of(rows)
        finding = (
            f"{named(worst)} is {quantity(worst['value'], worst['unit'])} in a sample of soil, "
            "which was taken for leachate but would exceed by the kilogram"
        )
        yield _of(rows, "other-matrix", finding, "check its unit", ratio)


def _unusable_limits(limited: pd.DataFrame, results: Compared) -> Iterator[Doubt]:
    unusable = dict(results.unusable)
    for name in limited["analyte"][limited["limit"].isna()].unique():
        if not any(level.value > 0 for level in results.levels_of(name)):  # all may be left out
            unusable.setdefault(name, "is no number above 0")
    is_result = ~limited["reason"].isin([reasons.EMPTY, *_UNJUDGED])
    if len(rows := limited[is_result & limited["analyte"].isin(set(unusable))]):
        worst = rows.loc[rows["value"].fillna(0).idxmax()]
        others = sorted(set(rows["analyte"]) - {worst["analyte"]})
        finding = (
            f"{worst['analyte']}, up to {quantity(worst['value'], worst['unit'])} "
            f"{place_of(worst)}, was not screened, since its limit "
            f"{unusable[worst['analyte']]}"
        )
        finding += f" (nor were: {listing(others, 4)})" if others else ""
        remedy = f"correct the limit or choose others with {option('limit_column')}"
        yield Doubt("unusable-limit", finding, remedy, rows)


def _assumed_units(limited: pd.DataFrame, results: Compared) -> Iterator[Doubt]:
    """A bare threshold for results that all state one unit, or all none, assumes nothing."""
    rows = limited[limited["reason"].isin(["", reasons.NO_UNIT]) & limited["value"].notna()]
    rows = rows[rows["limit"].notna() | (rows["reason"] != "")]
    is_bare = {
        analyte: not all(level.unit for level in results.levels_of(analyte))
        for analyte in rows["analyte"].unique()
    }
    has_bare_level = rows["analyte"].map(is_bare).to_numpy(bool)
    is_unstated = np.array([not unit.name for unit in rows["given"].to_numpy()], dtype=bool)
    if len(own := rows[is_unstated & ~has_bare_level]):
        yield _bare_results(own, results)
    if results.threshold is None and len(own := rows[has_bare_level]):
        yield _bare_levels(own, results, are_results_bare=is_unstated[has_bare_level].any())
    if results.threshold is not None and not results.threshold.unit and len(rows):
        yield from _mixed_units(rows, results)


def _bare_results(rows: pd.DataFrame, results: Compared) -> Doubt:
    worst, ratio = worst_of(rows)
    unit = worst["unit"] or results.levels_of(worst["analyte"])[0].unit.name
    fate = "was left out" if worst["reason"] else f"was taken to be in {unit}"
    finding = f"{named(worst)}, {exact(worst['value'], thousands=True)}, states no unit and {fate}"
    remedy = f"give it, as in {option('result_unit', unit)}"
    return _of(rows, "unit-assumed", finding, remedy, min(ratio, 1))


def _bare_levels(rows: pd.DataFrame, results: Compared, *, are_results_bare: bool) -> Doubt:
    worst, ratio = worst_of(rows)
    finding = (
        f"The limits in {present(results.levels).name} state no unit, so "
        f"{exact(worst['limit'], thousands=True)} for {worst['analyte']} was taken to be in "
        f"{worst['unit'] or 'that of the results'}, against "
        f"{quantity(worst['value'], worst['unit'])} {place_of(worst)}"
    )
    names = ["limits_unit", "result_unit"] if are_results_bare else ["limits_unit"]
    advice = " and ".join(option(name, worst["unit"] or "mg/kg") for name in names)
    analytes = frozenset(rows["analyte"])
    return Doubt(
        "unit-assumed", finding, f"give it, as in {advice}", ratio=min(ratio, 1), analytes=analytes
    )


def _mixed_units(rows: pd.DataFrame, results: Compared) -> Iterator[Doubt]:
    worst, ratio = worst_of(rows)
    given = [unit for unit, _ in units_given(results, worst["analyte"]).most_common()]
    if len({unit.factor for unit in given}) > 1:
        meant = f"{exact(present(results.threshold).value)} {given[0].name}"
        finding = (
            f"{worst['analyte']} is given in {' and '.join(unit.name for unit in given)}, so the "
            f"threshold was taken as {meant}, the unit of most results, against "
            f"{quantity(worst['value'], worst['unit'])} {place_of(worst)}"
        )
        remedy = f"give its unit, as in {option('threshold', meant)}"
        yield Doubt("unit-assumed", finding, remedy, ratio=min(ratio, 1))


def _rivals(limited: pd.DataFrame) -> Iterator[Doubt]:
    rows = limited[(limited["reason"].isin(["", reasons.EMPTY])) & limited["rival"].notna()]
    if len(rows := rows[are_above(rows, "rival") & ~(are_above(rows) & rows["detected"])]):
        worst, ratio = worst_of(rows, "rival")
        finding = (
            f"{named(worst)} was read as within its screening level, but by the column "
            f"{worst['rival_column']!r} it is {quantity(worst['rival'], worst['unit'])}, which "
            "exceeds"
        )
        remedy = f"leave out the column that is wrong, as in {role_advice(('ignore', 'HEADING'))}"
        yield _of(rows, "columns-disagree", finding, remedy, ratio)


def _high_detection_limits(limited: pd.DataFrame, for_verdict: bool) -> Iterator[Doubt]:
    is_kept = limited["reason"].isin(["", reasons.DROPPED])
    rows = limited[is_kept & ~limited["detected"] & (limited["limit"] > 0)]
    if len(rows := rows[are_above(rows) | (rows["value"].isna() & for_verdict)]):
        worst, ratio = worst_of(rows)
        level = quantity(worst["limit"], worst["unit"])
        said = "a detection limit that is not stated"
        if not np.isnan(worst["value"]):
            said = f"a detection limit of {quantity(worst['value'], worst['unit'])}"
        finding = (
            f"{named(worst)} is a non-detect with {said}, which may hide a result above its "
            f"screening level of {level}"
        )
        remedy = "ask the laboratory for a detection limit at or below that"
        yield _of(rows, "high-detection-limit", finding, remedy, min(ratio, 1))


def _all_rejected(limited: pd.DataFrame) -> Iterator[Doubt]:
    """Low numbers that were rejected are no doubt, unless an analyte has no others."""
    rows = limited[(limited["reason"] == reasons.REJECTED) & limited["limit"].notna()]
    used = limited["analyte"][limited["reason"] == ""]
    rows = rows[~rows["analyte"].isin([*used.unique(), *rows["analyte"][are_above(rows)]])]
    if len(rows):
        names = rows["analyte"].unique()
        finding = f"Every result of {listing(names, 4)} is flagged as rejected"
        yield Doubt("rejected", finding, "have them analysed again", rows, 0, frozenset(names))


def _without_wells(records: pd.DataFrame, every: pd.DataFrame) -> pd.DataFrame:
    """The empty cells for soil, at a place that has only water, lack nothing."""
    is_fluid = every["reason"].isin([media.WATER, media.GAS]) & every["value"].notna()
    wells = set(every["place"][is_fluid])
    wells -= set(records["place"][records["reason"] != reasons.EMPTY])
    return records[~records["place"].isin(wells)]


def _unscreened(records: pd.DataFrame, results: Compared, doubts: list[Doubt]) -> Iterator[Doubt]:
    """Locations of the wanted matrix with nothing screened, and no other doubt about them."""
    if not results.has_ids:
        return
    of_ground = records["reason"].isin([*_IN_HAND, reasons.COMPOSITE, *reasons.OF_RESULT])
    of_ground &= records["place"] >= 0
    is_screened = (
        ~records["reason"].isin([reasons.EMPTY, *reasons.OF_RESULT]) & records["limit"].notna()
    )
    settled = set(records["place"][is_screened])
    settled |= {place for doubt in doubts if len(doubt.records) for place in doubt.records["place"]}
    rows = records[of_ground & ~records["place"].isin(settled)]
    if len(places := rows.drop_duplicates("place")):
        names = listing(place_names(places), 6)
        finding = f"Nothing was screened at {counted(len(places), 'location')} ({names})"
        remedy = f"supply the results or their limits, matching names with {option('alias')}"
        yield Doubt("no-screened-result", finding, remedy, rows, analytes=frozenset())
