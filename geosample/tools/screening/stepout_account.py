"""The ledger and the doubts of a step-out, which judges only the results on its own ground."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import shapely
from scipy.spatial import cKDTree

from ...base.arrays import Array
from ...messages import option
from ...reading.results import reasons
from ...reading.results.account.doubt import Doubt, raise_doubts
from ...result import Result
from ...running.job import Region
from ...site import Site, account
from ...site.investigation.model import Investigation
from ...site.investigation.positions import holders, is_held, lies_on, xy_of
from ...site.investigation.verdicts import EXCEEDS, verdicts
from . import stepout_wording as wording


def close_account(
    site: Site, results: Investigation, distance: float, accept: Any
) -> tuple[Investigation, list[Doubt]]:
    """The results as the ledger has them, and the doubts that stand."""
    own = lies_on(site, xy_of(results.table))
    if not site.is_parcel:
        counted = _counted(results, own, distance, reasons.OFF_SITE)
        return counted, account.close_account(site, counted, accept, for_verdict=True)
    # Only the whole site knows what is in another group, and what is in none.
    judged = _without_others(site, results)
    is_tested = judged.records["reason"].isin(["", reasons.COMPOSITE]).any()
    more = () if is_tested else (_untested(),)
    doubts = account.close_account(site, judged, accept, for_verdict=True, more=more)
    return _counted(results, own, distance, reasons.OTHER_GROUP), doubts


def _without_others(group: Site, results: Investigation) -> Investigation:
    """So that nothing beyond a group's outline puts it in doubt."""
    records = results.records
    is_other = records["x"].notna() & ~is_held(group, xy_of(records))
    reason = records["reason"].mask(is_other, reasons.OTHER_GROUP)
    return replace(results, records=records.assign(reason=reason))


def _untested() -> Doubt:
    remedy = f"supply its results or leave it out with {option('where')}"
    return Doubt("no-screened-result", "Nothing was screened on this ground", remedy)


def _exceeds(results: Investigation) -> Array:
    """Whether each result in use is at a place that exceeds."""
    place = results.table["place"]
    return place.isin(place[verdicts(results.table) == EXCEEDS]).to_numpy()


def _counted(results: Investigation, own: Array, distance: float, reason: str) -> Investigation:
    """Without the results of other ground, but for clean neighbours of an exceedance on its own."""
    xy, exceeds, is_idle = xy_of(results.table), _exceeds(results), ~own
    if (own & exceeds).any():
        is_near = cKDTree(xy[own & exceeds]).query(xy)[0] <= distance
        is_idle &= exceeds | ~is_near
    return results.without(results.table[is_idle], reason)


def distinct_rows(groups: list[Result]) -> list[dict[str, Any]]:
    """The groups' exceedances. One on a border has the borings of each, and its worst status."""
    by_place: dict[tuple[float, ...], list[dict[str, Any]]] = {}
    for group in groups:
        xy = shapely.get_coordinates(group.layers["exceedances"].make().shapes)
        for place, row in zip(group.site.written(xy), group.summary["exceedances"], strict=True):
            by_place.setdefault(tuple(place), []).append(row)
    concern = [wording.ALREADY, wording.PLANNED, wording.UNBOUNDED]
    return [
        max(rows, key=lambda row: concern.index(row["status"]))
        | {"borings": "; ".join(row["borings"] for row in rows if row["borings"])}
        for rows in by_place.values()
    ]


def totals(
    first: Site, results: Investigation, accept: Any, regions: list[Region], groups: list[Result]
) -> dict[str, Any]:
    """The whole site's ledger and doubts, and the exceedances off it or in groups with no plan.

    ``results`` are in the working metres of the ``first`` group.
    """
    table, whole = results.table, [region.job.site for region in regions]
    places = first.frame.to_crs(xy_of(table))
    planned = holders([group.site for group in groups], places) > 0
    own, distance = planned | (holders(whole, places) > 0), groups[0].summary["distance"]
    counted = _counted(results, own, distance, reasons.OFF_SITE)
    raised = {notice.code for group in groups for notice in group.notices}
    is_ours = ~account.are_excluded(first, results)
    doubts = account.table_doubts(counted, is_ours, for_verdict=True)
    raise_doubts([doubt for doubt in doubts if doubt.code not in raised], accept)
    exceeds, counts = _exceeds(results), wording.counts(distinct_rows(groups))
    unplanned = table["place"][exceeds & own & ~planned].nunique()
    figures = account.figures(counted)
    return {
        **{key: figures[key] for key in ("ledger", "reconciliation") if key in figures},
        **counts,
        **{key: counts[key] + unplanned for key in ("n_exceeding", "n_unbounded")},
        "n_off_site": table["place"][exceeds & ~own].nunique(),
    }
