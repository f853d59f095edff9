"""A composite is one result for its unit, however it was joined to its increments."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from ...base.arrays import Array
from ...base.checks import listing
from ...base.notices import warn
from ...base.phrases import exact
from ...reading.results import reasons
from ...reading.results.account.doubt import Doubt, and_more, named, quantity, worst_of
from ...reading.results.account.limits import are_above
from ...reading.results.meaning.cells import combined, mapped
from ...reading.results.places.labels import INCREMENTAL
from ...reading.results.places.spelling import loose_key
from ...stats.incremental import USUAL_INCREMENTS
from ..site import Site
from .positions import lies_on, xy_of

HIDING = (
    "A composite's result is the mean of its increments, so one increment may exceed it by as many "
    "times as there are increments."
)
_INCREMENT_ID = re.compile(r"(.*\d)-\d+")  # as S001-3 and S001-R2-17 are
_SAME_UNIT = 5.0  # metres between the middles of two rounds of one composite
_FEWEST_GUESSED = 3  # increments, where only their IDs and their equal results tell a composite


def with_composites(
    visits: pd.DataFrame, pegs: pd.DataFrame, records: pd.DataFrame
) -> pd.DataFrame:
    """With ``composite``, which numbers each visit's or is -1, and ``n_increments``."""
    visits = _with_guessed(visits, records)
    is_unnamed_replicate = (visits["design"] == INCREMENTAL) & (visits["composite_id"] == "")
    if not (visits["composite_id"] != "").any() and not is_unnamed_replicate.any():
        return visits.assign(composite=-1, is_composite=False, n_increments=1.0)
    count = pd.to_numeric(visits["increments"], errors="coerce")
    is_single = (count == 1) | visits["role"].isin(["sample", "spare"])
    rows = visits.assign(count=count)[(visits["composite_id"] != "") & ~is_single]
    jar = np.append(pegs["jar"], -1)[rows["peg"]] if len(pegs) else np.full(len(rows), -1)
    number = combined(jar, mapped(rows["composite_id"], loose_key))
    rows = rows.assign(number=combined(number, _other_rounds(rows.assign(number=number))))
    listed = rows.groupby("number")["place"].transform("nunique")
    is_whole = _are_whole(rows, listed)
    parts = _without_retests(rows[~is_whole], rows[is_whole], records)
    rows = pd.concat([rows[is_whole], _copied(parts, records)])
    composite = rows["number"].reindex(visits.index, fill_value=-1)
    count = count.fillna(listed.where(listed > 1)).where(count != 0)
    is_composite = (composite >= 0) | is_unnamed_replicate
    # An increment that was analysed singly is at its composite's first place, but is not called so.
    is_retest = (
        (visits["role"] == "increment") & (visits["boring"] == "") & (visits["sample"] != "")
    )
    names = visits["location"].mask(is_retest, visits["sample"])
    return visits.assign(
        composite=composite,
        is_composite=is_composite,
        n_increments=count.where(is_composite, 1.0),
        location=names.mask(composite >= 0, visits["composite_id"]),
    )


def _other_rounds(rows: pd.DataFrame) -> pd.Series:
    """The date of a composite whose ID a later round uses again, on other ground; else nothing."""
    middle = rows.groupby(["number", "date"])[["x", "y"]].transform("mean")
    away = np.hypot(*(xy_of(middle) - xy_of(middle.groupby(rows["number"]).transform("first"))).T)
    return rows["date"].where((away > _SAME_UNIT) & (rows["peg"] < 0), "")


def _are_whole(rows: pd.DataFrame, listed: pd.Series) -> pd.Series:
    """Whether rows are named as their composite is, and not as one of its increments."""
    name = rows["sample"].where(rows["sample"] != "", rows["location"])
    is_named = mapped(name, loose_key) == mapped(rows["composite_id"], loose_key)
    is_named &= rows["place"].where(is_named).groupby(rows["number"]).transform("nunique") == 1
    is_alone = (listed == 1) & (rows["increment"] == "") & (rows["role"] != "increment")
    return (rows["role"] == "composite") | is_named | is_alone


def _without_retests(
    parts: pd.DataFrame, wholes: pd.DataFrame, records: pd.DataFrame
) -> pd.DataFrame:
    """An increment whose result differs from its composite's own was analysed singly."""
    used = records.loc[records["reason"] == "", ["visit", "analyte", "value"]]
    own, theirs = (used.join(rows["number"], on="visit", how="inner") for rows in (parts, wholes))
    theirs = theirs.drop(columns="visit").drop_duplicates()
    own = own[own["number"].isin(theirs["number"])].merge(theirs, how="left", indicator=True)
    return parts.drop(own["visit"][own["_merge"] == "left_only"].unique())


def _copied(parts: pd.DataFrame, records: pd.DataFrame) -> pd.DataFrame:
    """The increments that were given their composite's result, and were not analysed singly."""
    occasion = combined(parts["number"], parts["depth_from"], parts["depth_to"], parts["date"])
    parts = parts.assign(occasion=occasion)
    results = records[records["visit"].isin(parts.index) & (records["reason"] == "")]
    results = results.join(parts["occasion"], on="visit")
    distinct = results.drop_duplicates(["occasion", "analyte", "value", "detected"])
    differing = distinct["occasion"][distinct.duplicated(["occasion", "analyte"])]
    listed = parts.groupby("occasion")["place"].transform("nunique")
    # A few increments that were analysed singly may well all be non-detects.
    is_telling = parts["occasion"].isin(results["occasion"][results["detected"]])
    is_telling |= ~(listed < parts["count"])
    return parts[(listed > 1) & is_telling & ~parts["occasion"].isin(differing)]


def _with_guessed(visits: pd.DataFrame, records: pd.DataFrame) -> pd.DataFrame:
    """A table may have lost the column composite_id, and still have our IDs of increments."""
    free = visits[(visits["composite_id"] == "") & (visits["peg"] < 0) & visits["has_result"]]
    stems = mapped(free["location"], lambda name: (_INCREMENT_ID.fullmatch(name) or ["", ""])[1])
    if not stems.any():
        return visits
    parts = free.assign(stem=stems, number=combined(stems), count=np.inf)[stems != ""]
    parts = parts[parts.groupby("stem")["place"].transform("nunique") >= _FEWEST_GUESSED]
    if parts["stem"].nunique() < 2:
        return visits
    copied = _copied(parts, records)
    if 2 * len(copied) <= len(parts):
        return visits
    warn(
        "composites-guessed",
        f"The samples of each of {listing(copied['stem'].unique(), 6)} have the same results, and "
        "were taken as the increments of one composite; if they are not, add a column composite_id "
        "that repeats each sample's own ID.",
    )
    visits = visits.copy()
    visits.loc[parts.index, "composite_id"] = parts["stem"]
    return visits


def at_increments(
    site: Site, visits: pd.DataFrame, pegs: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each composite at its most central increment on the site; and the increments of all."""
    own = visits[visits["composite"] >= 0]
    parts = own.loc[own["peg"] < 0, ["composite", "x", "y"]]
    if not len(own):
        return visits.assign(share=np.nan), parts
    if len(planned := own[own["peg"] >= 0].drop_duplicates("composite")):
        jars = pd.DataFrame(
            {"composite": planned["composite"], "jar": pegs["jar"].to_numpy()[planned["peg"]]}
        )
        parts = pd.concat([parts, jars.merge(pegs[["jar", "x", "y"]]).drop(columns="jar")])
    parts = parts.dropna().drop_duplicates().reset_index(drop=True)
    visits, parts = _one_for_each_unit(visits, parts)
    middle = parts.groupby("composite")[["x", "y"]].transform("mean").to_numpy(float)
    ranked = parts.assign(
        is_off=~lies_on(site, xy_of(parts)), away=np.hypot(*(xy_of(parts) - middle).T).round(3)
    )
    central = ranked.sort_values(["is_off", "away"], kind="stable").groupby("composite").first()
    visits = visits.assign(
        share=visits["composite"].map(1 - ranked.groupby("composite")["is_off"].mean())
    )
    at = visits.index[visits["composite"].isin(central.index)]
    visits.loc[at, ["x", "y"]] = xy_of(central.loc[visits["composite"][at]])
    return visits, parts


def _one_for_each_unit(
    visits: pd.DataFrame, parts: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Composites of just the same increments are rounds of one, whatever they are called."""
    units = parts.groupby("composite")
    middle, size = units[["x", "y"]].mean().round(2), units.size()
    alike = combined(middle["x"], middle["y"], size, size.index.where(size == 1, -1))
    first = size.index.to_series().groupby(alike).transform("first")
    composite = visits["composite"].map(first).fillna(visits["composite"]).astype(int)
    return visits.assign(composite=composite), parts[parts["composite"].isin(first)]


def are_copies(records: pd.DataFrame) -> Array:
    """Which results in use repeat their composite's, from the row of another increment."""
    rows = records[records["is_composite"] & (records["reason"] == "")]
    alike = ("place", "depth_from", "depth_to", "date", "analyte", "value")
    first = rows["visit"].groupby(combined(*(rows[name] for name in alike))).transform("first")
    is_copy = rows["visit"] != first
    return is_copy.reindex(records.index, fill_value=False).to_numpy(bool)


def hiding(records: pd.DataFrame, visits: pd.DataFrame) -> list[Doubt]:
    """The doubt about composites that pass, while one of their increments might not."""
    if not records["is_composite"].any():
        return []
    is_kept = records["reason"].isin(["", reasons.COMPOSITE])
    rows = records[records["is_composite"] & is_kept & (records["limit"] > 0)]
    rows = rows.assign(most=rows["value"] * rows["n_increments"].fillna(USUAL_INCREMENTS))
    rows = rows[~are_above(rows) & are_above(rows, "most") & ~_are_retested(rows, records, visits)]
    if not len(rows):
        return []
    worst, ratio = worst_of(rows, "most")
    count = (
        "an unknown number of" if np.isnan(worst["n_increments"]) else f"{worst['n_increments']:g}"
    )
    value = f"{'' if worst['detected'] else '<'}{quantity(worst['value'], worst['unit'])}"
    finding = (
        f"{named(worst)} is {value} in a composite of {count} increments, so one increment may "
        f"hold up to {quantity(worst['most'], worst['unit'])}, above the screening level of "
        f"{exact(worst['limit'], thousands=True)}{and_more(len(rows))}"
    )
    return [Doubt("composite", finding, "have the increments analysed singly", rows, min(ratio, 1))]


def _are_retested(rows: pd.DataFrame, records: pd.DataFrame, visits: pd.DataFrame) -> Array:
    """Whether each increment of a composite's result has one of its own."""
    same = ["composite_id", "depth_from", "depth_to", "analyte"]
    singles = records[~records["is_composite"] & (records["reason"] == "")]
    singles, rows = (table.join(visits["composite_id"], on="visit") for table in (singles, rows))
    singles = singles[singles["composite_id"] != ""].drop_duplicates([*same, "place"])
    tested = singles.groupby(same, dropna=False).size().reset_index(name="tested")
    counts = rows[same].merge(tested, how="left")["tested"] if len(tested) else 0
    return np.asarray(counts) >= rows["n_increments"].to_numpy()
