"""The parts of a portfolio: its groups, and the regions that one plane can hold."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from shapely import Geometry

from ..base.arrays import Array
from ..base.notices import collect_notices
from ..errors import InputError
from ..geometry.route import Route
from ..messages import option
from ..reading import columns
from ..reading.layer import Layer
from .points import Points
from .site import Site

# An equidistant plane this wide is true to 0.01%.
_ONE_PLANE = 300_000
# Features this far apart share no hot spot and no correlation.
_APART = 20_000


class Parcel(Site):
    """Some features of a portfolio. Chainage stays that of the portfolio's ``whole_line``.

    ``corners`` are the portfolio's outermost places. A closed line that leaves one out is a solid
    here as it is there, even if this parcel lies wholly inside it. ``excluded`` is the whole
    portfolio's, since a result on it counts for no group.
    """

    is_parcel = True

    def __init__(
        self,
        features: Any,
        *,
        whole_line: Geometry | None,
        corners: Array,
        existing: list[Any],
        group: str = "",
        neighbours: Layer | None = None,
        excluded: Geometry | None = None,
        **options: Any,
    ) -> None:
        self._corners, self.group, self.neighbours = corners, group, neighbours
        super().__init__(features, **options)
        self.excluded = excluded
        self.takes_chainage = whole_line is not None
        if self.is_line and whole_line is not None:
            self.route = Route(self.frame.shapes_to_local(whole_line, None))
        self.options["existing"] = existing
        with collect_notices() as found:
            self._place_existing()
        self.notices += found

    def _whole(self) -> Geometry:
        with np.errstate(invalid="ignore"):
            corners = self.frame.to_local(self._corners)
        corners = np.nan_to_num(corners, nan=1e12, posinf=1e12, neginf=1e12)
        return shapely.multipoints(np.r_[corners, shapely.get_coordinates(self.drawn)])


def _corners(site: Site) -> Array:
    return site.frame.to_crs(shapely.get_coordinates(site.drawn.convex_hull))


def parcels(site: Site, field: str) -> dict[str, Callable[[], Site]]:
    """For each value of a field, a function that builds the site of its features."""
    column = columns.required(site.features.columns, field, "by", site.name)
    if column == "geometry":
        raise InputError(f"Give {option('by')} a field that names the groups, not their geometry.")
    names = np.array([_name(cell) for cell in site.features.text(column)], dtype=object)
    in_one_plane = _is_one_plane(site) or site.extent <= 2 * _ONE_PLANE
    line = site.frame.shapes_to_crs(site.drawn) if site.is_line and in_one_plane else None
    near = site.layers_near()
    build = partial(Parcel, whole_line=line, corners=_corners(site), excluded=site.excluded)
    tree = shapely.STRtree(site.local_features)

    def builder(name: str) -> Callable[[], Site]:
        own = names == name
        close = np.unique(tree.query(shapely.buffer(shapely.envelope(tree.geometries[own]), 1))[1])
        others = site.features.take(close[~own[close]])
        return partial(build, site.features.take(own), group=name, neighbours=others, **near(own))

    return {name: builder(name) for name in dict.fromkeys(names)}


def _name(cell: Any) -> str:
    blank = pd.isna(cell) is True or not str(cell).strip()
    return "(blank)" if blank else str(cell)


def _is_one_plane(site: Site) -> bool:
    return not site.frame.is_reprojected or site.extent <= _ONE_PLANE


def regions(site: Site, xy: Array) -> list[tuple[Site, Array]]:
    """The site with some points on it or, if it is too wide, its far-apart parts with theirs.

    The parts are for scoring alone: they have no obstacles.
    """
    if _is_one_plane(site):
        return [(site, xy)]
    drawn = np.flatnonzero(shapely.get_dimensions(site.local_features) > 0)
    boxes = shapely.envelope(site.local_features[drawn])
    tree = shapely.STRtree(boxes)
    i, j = tree.query(shapely.buffer(boxes, _APART, quad_segs=1))
    graph = sparse.coo_matrix((np.ones(len(i)), (i, j)), (len(boxes), len(boxes)))
    count, region = connected_components(graph, directed=False)

    def homes(xy: Array) -> Array:
        return region[tree.query_nearest(shapely.points(xy), all_matches=False)[1]]

    def moved(xy: Array, part: Site) -> Array:
        return part.frame.to_local(site.frame.to_crs(xy)) if len(xy) else xy

    near, found = site.layers_near(), []
    build = partial(Parcel, whole_line=None, corners=_corners(site), excluded=site.excluded)
    new, old = homes(xy), homes(site.existing.xy)
    for k in range(count):
        which = np.isin(np.arange(len(site.features)), drawn[region == k])
        options: dict[str, Any] = {**near(which), "obstacles": [], "setback": 0, "existing": []}
        with collect_notices(pass_on=False):
            part: Site = build(site.features.take(which), **options)
        existing = site.existing.take(np.flatnonzero(old == k))
        part.existing = Points(moved(existing.xy, part), existing.layer)
        part.options["existing"] = site.options["existing"]
        found.append((part, moved(xy[new == k], part)))
    return found
