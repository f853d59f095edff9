"""From results as they were read to the account of an investigation on a site."""

from __future__ import annotations

from dataclasses import fields

import numpy as np
import pandas as pd

from ...base.arrays import NO_POINTS, Array
from ...reading.results import reasons
from ...reading.results.account.limits import Compared
from ...reading.results.fieldwork import Source
from ...reading.results.meaning.cells import combined, mapped
from ...reading.results.places.spelling import loose_key
from ...reading.vocabulary.media import SOIL
from ..points import require_near
from ..site import Site
from . import borings, composites, matching, positions, reconciliation, repeats
from .model import Investigation
from .positions import xy_of

# Of the ground that is wanted. Those that cannot be used have doubts of their own.
_RESULTS = ("", reasons.NO_PLACE, reasons.UNREADABLE, reasons.NO_UNIT, reasons.OTHER_UNIT)
_OF_VISITS = ("place", "location", "x", "y", "is_composite", "n_increments")


def placed(
    site: Site, results: Compared, *, whole: bool, strays_count: bool = True
) -> Investigation:
    """The results on the site, without those on excluded ground or superseded.

    A parcel of a portfolio takes every result if ``whole``, and only its own if not. Without
    ``strays_count``, the caller says what becomes of those off the site.
    """
    fieldwork, records = results.fieldwork, results.records
    xy = positions.of_visits(site, results, strays_count=strays_count)
    tests = _tests(results)
    has_result = fieldwork.visits.index.isin(tests["visit"][~tests["is_rejected"]])
    visits = fieldwork.visits.assign(x=xy[:, 0], y=xy[:, 1], has_result=has_result)
    pegs, links = fieldwork.pegs, fieldwork.links
    if len(pegs):
        xy = positions.of_pegs(site, results)
        pegs = pegs.assign(x=xy[:, 0], y=xy[:, 1], is_due=_are_due(results, visits))
        visits, links = matching.by_id(visits, pegs, links)
    if site.is_absent:
        visits[["x", "y"]] = positions.roughly(results)
    visits = borings.merged(site, results, visits, _planned_places(visits, pegs, links))
    if len(pegs):
        links = matching.by_distance(visits, pegs, links)
    visits = composites.with_composites(matching.with_labels(visits, pegs, links), pegs, records)
    if site.is_absent:
        visits[["x", "y"]] = np.nan
    visits, parts = composites.at_increments(site, visits, pegs)
    visits = _numbered(visits, records)

    planned, to_come = pd.DataFrame(), NO_POINTS.copy()
    if len(pegs):
        planned, to_come = reconciliation.reconcile(site, visits, pegs, links, tests)
        planned = planned[planned["is_here"]] if site.is_parcel and not whole else planned
    visit = records["visit"].to_numpy(int)
    records = records.assign(**{name: visits[name].to_numpy()[visit] for name in _OF_VISITS})
    # The results of a sheet that was passed over are of no visit, and keep their names.
    records["location"] = records["location"].mask(visit < 0, results.records["location"])
    read = {one.name: getattr(results, one.name) for one in fields(Compared)}
    read["records"] = _on_ground(site, results, records, positions.is_of_pit(visits)[visit], whole)
    account = Investigation(
        **read, visits=visits, pegs=pegs, parts=parts, planned=planned, to_come=to_come
    )
    return repeats.by_date(account, results.repeats)


def _tests(results: Compared) -> pd.DataFrame:
    """Each visit with each analyte that the run judges, and whether that result ``is_rejected``."""
    records = results.records
    is_test = records["reason"].isin([*_RESULTS, reasons.REJECTED]) & (records["visit"] >= 0)
    if results.levels is not None:
        names = records["analyte"].unique()
        is_test &= records["analyte"].isin([name for name in names if results.levels_of(name)])
    tests = records[["visit", "analyte"]].assign(is_rejected=records["reason"] == reasons.REJECTED)
    return tests[is_test].drop_duplicates()


def _are_due(results: Compared, visits: pd.DataFrame) -> Array:
    """Which pegs are of the matrix that the run is about, by their plan or by their results."""
    pegs, links = results.fieldwork.pegs, results.fieldwork.links
    media = {medium or SOIL for medium in results.table["medium"].unique()}
    sampled = pegs["medium"][links["peg"][visits["has_result"].to_numpy()[links["visit"]]]]
    is_wanted = pegs["medium"].isin({"", *media, *sampled})
    return (pegs["is_listed"] & (is_wanted | (not is_wanted.any()))).to_numpy()


def _planned_places(visits: pd.DataFrame, pegs: pd.DataFrame, links: pd.DataFrame) -> Array:
    """A number for the place where each visit was planned, or -1."""
    places = np.full(len(visits), -1)
    if len(links):
        links = links[(links["source"] > Source.EXISTING) & ~links["is_whole"]]
        number = combined(pegs["x"], pegs["y"], np.where(pegs["x"].isna(), pegs.index, -1))
        places[links["visit"]] = number[links["peg"]]
    return places


def _numbered(visits: pd.DataFrame, records: pd.DataFrame) -> pd.DataFrame:
    """Places within 1 cm of each other are one, but a composite shares its place with none."""
    is_point = (visits["x"].notna() & (visits["composite"] < 0)).to_numpy()
    point = np.full(len(visits), -1)
    if is_point.any():
        point[is_point] = positions.same_places(xy_of(visits)[is_point])
    is_unmeasured = ~is_point & (visits["composite"] < 0)
    as_read = visits["place"].where(is_unmeasured, -1)
    place = combined(point, visits["composite"], as_read)
    # Those in use come first, in the order of the file.
    used = records["visit"].to_numpy(int)[(records["reason"] == "").to_numpy()]
    place = pd.Index(pd.unique(np.r_[place[used], place])).get_indexer(place)
    place[is_unmeasured & (as_read < 0)] = -1
    return visits.assign(place=place, location=_one_spelling(visits["location"], place))


def _one_spelling(names: pd.Series, place: Array) -> pd.Series:
    if pd.DataFrame({"place": place, "name": names}).drop_duplicates()["place"].is_unique:
        return names
    return names.groupby(combined(place, mapped(names, loose_key))).transform("first")


def _on_ground(
    site: Site, results: Compared, records: pd.DataFrame, is_of_pit: Array, whole: bool
) -> pd.DataFrame:
    """With the reasons that follow from where each result is."""
    reason, xy = records["reason"].to_numpy(object, copy=True), xy_of(records)
    reason[composites.are_copies(records)] = reasons.COPY
    if site.is_absent or not results.has_places:
        return records.assign(reason=reason)
    is_known = np.isfinite(xy[:, 0])
    if site.is_parcel and whole:
        require_near(site, xy[is_known], results.name)
    elif site.is_parcel:
        is_other = is_known & ~positions.is_held(site, xy) & ~reasons.are_harmless(records)
        reason[is_other], xy[is_other] = reasons.OTHER_GROUP, np.nan
    reason[~is_known & (reason == "")] = reasons.NO_PLACE
    is_dug = positions.is_excluded(site, xy) & (reason == "")
    reason[is_dug] = np.where(is_of_pit[is_dug], reasons.EXCLUDED_PIT, reasons.EXCLUDED)
    return records.assign(reason=reason, x=xy[:, 0], y=xy[:, 1])
