"""Coordinates in working metres, and the ground that they are on."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from ...base.arrays import Array
from ...base.notices import collect_notices, warn
from ...errors import InputError
from ...geometry.systems import could_be_degrees
from ...geostats.kriging import SAME_PLACE
from ...messages import option
from ...reading.coordinates import coordinate_columns, coordinates
from ...reading.layer import Layer
from ...reading.results import reasons
from ...reading.results.model import Results
from ...reading.results.places.sources import by_source
from ...reading.settings import Reading
from ..points import all_points, warn_of_strays
from ..site import Site

_NUMBER = "geosample_place"
_DEGREE = 111_000  # metres, at most


def of_visits(site: Site, results: Results, *, strays_count: bool) -> Array:
    """Where the files put each visit. Only the results in use need coordinates that make sense."""
    records, place = results.records, results.records["place"].to_numpy(int)
    xy = np.full((len(results.places) + 1, 2), np.nan)
    if site.is_absent or not results.has_places:
        return xy[np.full(len(results.fieldwork.visits), -1)]
    used = pd.unique(results.table["place"].to_numpy(int))
    others = np.setdiff1d(place[(place >= 0) & ~reasons.are_harmless(records)], used)
    xy[used] = _in_use(site, results, results.places.take(used), strays_count)
    xy[others] = _if_clear(site, results, results.places.take(others))
    return xy[results.fieldwork.visits["place"].to_numpy(int)]


def roughly(results: Results) -> Array:
    """With no site, metres that serve only to tell how far apart the fixes of one name are."""
    xy = np.full((len(results.places) + 1, 2), np.nan)
    for rows, part, _ in by_source(results.places) if results.has_places else ():
        try:
            with collect_notices(pass_on=False):
                own = _as_written(part, results.reading)
        except InputError:
            continue
        is_degrees = could_be_degrees(own[np.isfinite(own).all(axis=1)])
        xy[rows] = own * _DEGREE if is_degrees else own
    place = results.fieldwork.visits["place"].to_numpy(int)
    return xy[np.where(place < len(results.places), place, -1)]


def _as_written(places: Layer, reading: Reading) -> Array:
    if places.has_shapes:
        return shapely.bounds(places.shapes())[:, :2]
    for pair, crs in coordinate_columns(places, reading, strict=False):
        return coordinates(places, pair, reading.decimal_mark, crs)
    return np.full((len(places), 2), np.nan)


def of_pegs(site: Site, results: Results) -> Array:
    places = results.fieldwork.places
    return np.full((len(places), 2), np.nan) if site.is_absent else _if_clear(site, results, places)


def _in_use(site: Site, results: Results, places: Layer, strays_count: bool) -> Array:
    xy = np.full((len(places), 2), np.nan)
    for rows, part, is_own in by_source(places):
        try:
            xy[rows] = _of_one_table(site, results, part, is_own=is_own, strays_count=strays_count)
        except InputError as error:
            # A table of locations is often given because the results' own coordinates are wrong.
            if not (is_own and results.fieldwork.gives_places):
                raise
            warn(
                "own-coordinates-unused",
                f"Only {option('locations')} places the results, since their own coordinates "
                f"cannot be used: {error.message}",
            )
    return xy


def _if_clear(site: Site, results: Results, places: Layer) -> Array:
    xy = np.full((len(places), 2), np.nan)
    for rows, part, is_own in by_source(places):
        try:
            with collect_notices(pass_on=False):
                xy[rows] = _of_one_table(site, results, part, is_own=is_own, strays_count=False)
        except InputError:
            continue
    return xy


def _of_one_table(
    site: Site, results: Results, places: Layer, *, is_own: bool, strays_count: bool
) -> Array:
    numbered = replace(places, table=places.table.assign(**{_NUMBER: np.arange(len(places))}))
    points = all_points(site, numbered, results.reading, is_main=is_own, strict=is_own)
    xy = np.full((len(places), 2), np.nan)
    if len(points):
        xy[points.layer.table[_NUMBER].to_numpy(int)] = points.xy
    if len(points) and strays_count and not site.is_parcel:
        warn_of_strays(site, points.take(~is_excluded(site, points.xy)))
    return xy


def xy_of(table: pd.DataFrame) -> Array:
    return table[["x", "y"]].to_numpy(float)


def same_places(xy: Array) -> Array:
    """A number for each point, shared by those within 1 cm of each other."""
    distinct, which = np.unique(xy, axis=0, return_inverse=True)
    i, j = cKDTree(distinct).query_pairs(SAME_PLACE, output_type="ndarray").T
    graph = sparse.coo_matrix((np.ones(len(i)), (i, j)), (len(distinct), len(distinct)))
    return connected_components(graph, directed=False)[1][which.ravel()]


def is_held(site: Site, xy: Array) -> Array:
    """Whether places, which may be NaN, are within the outline as it was drawn."""
    found = np.isfinite(xy[:, 0])
    found[found] = site.holds(xy[found])
    return found


def lies_on(site: Site, xy: Array) -> Array:
    """Whether places, which may be NaN, are on the site, and not on its excluded ground."""
    return is_held(site, xy) & ~is_excluded(site, xy)


def is_of_pit(labelled: pd.DataFrame) -> Array:
    """Whether visits or pegs are on the floor or a wall of an excavation."""
    return labelled["surface"].isin(["floor", "wall"]).to_numpy()


def holders(sites: list[Site], places: Array) -> Array:
    """How many of some groups each place, in their CRS, lies on."""
    count = np.zeros(len(places), dtype=int)
    for site in sites:
        with np.errstate(invalid="ignore"):
            count += lies_on(site, site.frame.to_local(places))
    return count


def is_excluded(site: Site, xy: Array) -> Array:
    """Whether places, which may be NaN, are on ground that the user excluded. Its edge is not."""
    found = np.isfinite(xy[:, 0])
    if site.excluded is None or not found.any():
        return np.zeros(len(xy), dtype=bool)
    found[found] = shapely.contains_xy(site.excluded, *site.frame.to_crs(xy[found]).T)
    return found
