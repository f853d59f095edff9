"""A boring is one place, though each of its samples has its own GPS fix."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...base import phrases
from ...base.arrays import Array
from ...base.checks import listing
from ...base.notices import note, warn
from ...reading.results.meaning.cells import combined, mapped
from ...reading.results.model import Results
from ...reading.results.places.spelling import id_key, loose_key
from ..site import Site
from .positions import is_excluded, is_held, xy_of

# Metres from their middle, within which the fixes of one ID are one place.
_ANY_SAMPLES = 1.0
_OTHER_DEPTHS = 5.0
_OTHER_DATES = 1.5  # less, since a later round may use an ID again, and its result may supersede


def merged(site: Site, results: Results, visits: pd.DataFrame, peg_place: Array) -> pd.DataFrame:
    """With one ``place``, ``x`` and ``y`` for each boring.

    ``peg_place`` numbers where each visit was planned, or is -1. Samples that were planned apart
    stay apart, and those that were planned as one are one boring, whatever they are called.
    """
    names = visits["boring"].where(visits["boring"] != "", visits["location"])
    names = names.where(visits["x"].notna() if results.has_places else visits["place"] >= 0, "")
    keys = mapped(names, loose_key if results.has_places else id_key)
    boring = np.where(keys == "", -1, combined(keys))
    planned = pd.Series(peg_place).where(peg_place >= 0)
    boring[planned.groupby(boring).transform("nunique") > 1] = -1
    before, visits = visits, visits.assign(fix=_fixes(visits))
    ground, depths = (
        _ground(site, xy_of(visits)),
        combined(visits["depth_from"], visits["depth_to"]),
    )
    for number in (boring, np.where(names == "", -1, peg_place)):
        group = np.where(number < 0, -1, combined(number, ground))
        on_one_day = np.where(number < 0, -1, combined(group, visits["date"]))
        visits = _merge(visits, on_one_day, depths, _OTHER_DEPTHS, duplicates=1)
        visits = _merge(visits, group, combined(visits["date"]), _OTHER_DATES, duplicates=0)
    is_merged = pd.Series(_fixes(before)).groupby(visits["fix"]).transform("nunique") > 1
    visits["location"] = visits["location"].mask(is_merged & (visits["boring"] != ""), names)
    _give_notice(before, visits, is_merged, results.name)
    return visits.drop(columns="fix")


def _ground(site: Site, xy: Array) -> Array:
    """So that no result is moved on to excluded ground, or into another group."""
    is_in_group = is_held(site, xy) if site.is_parcel else np.ones(len(xy), dtype=bool)
    return combined(is_in_group, is_excluded(site, xy))


def _fixes(visits: pd.DataFrame) -> Array:
    return combined(visits["x"], visits["y"], visits["place"].where(visits["x"].isna(), -1))


def _merge(
    visits: pd.DataFrame, group: Array, occasion: Array, radius: float, *, duplicates: int
) -> pd.DataFrame:
    """Each group whose fixes are close, and no more than its occasions and duplicates explain.

    With no coordinates the count alone decides.
    """
    first = np.unique(combined(group, visits["fix"]), return_index=True)[1]
    is_spread = (group >= 0) & (np.bincount(group[first] + 1)[group + 1] > 1)
    if not is_spread.any():
        return visits
    rows = visits[["place", "fix", "x", "y"]].assign(group=group, occasion=occasion)[is_spread]
    middles = rows.drop_duplicates(["group", "fix"]).groupby("group")[["x", "y"]].mean()
    middle = middles.loc[rows["group"]].to_numpy()
    groups = rows.assign(away=np.hypot(*(xy_of(rows) - middle).T)).groupby("group")
    spread, occasions = groups["away"].transform("max"), groups["occasion"].transform("nunique")
    is_explained = (occasions > 1) & (groups["fix"].transform("nunique") <= occasions + duplicates)
    is_one = ((spread <= _ANY_SAMPLES) | (is_explained & ~(spread > radius))).to_numpy()
    visits, at = visits.copy(), rows.index[is_one]
    visits.loc[at, ["x", "y"]] = middle[is_one]
    visits.loc[at, ["place", "fix"]] = groups[["place", "fix"]].transform("first")[is_one]
    return visits


def _give_notice(
    before: pd.DataFrame, visits: pd.DataFrame, is_merged: pd.Series, source: str
) -> None:
    moves = np.hypot(*(xy_of(visits) - xy_of(before)).T)[is_merged]
    if np.isfinite(moves).any():
        note(
            "fixes-merged",
            f"The samples of {listing(visits['location'][is_merged].unique(), 6)} have different "
            "coordinates. Each of those locations is one place, at the middle of its own, up to "
            f"{phrases.length(np.nanmax(moves), '.2g')} from any.",
        )
    named = visits[(visits["location"] != "") & visits["x"].notna() & visits["has_result"]]
    named = named[named["location"] == named["boring"]].drop_duplicates(["location", "fix"])
    if len(apart := named["location"][named.duplicated("location")].unique()):
        warn(
            "location-moved",
            f"These locations have different coordinates in different rows of {source}: "
            f"{listing(apart)}. Each row counts where it says that it is.",
        )
