"""Plane geometry that Shapely lacks: edges as arrays, lossless repair, areas from rings."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely
from shapely import Geometry

from ..base.arrays import Array, runs

_MANY = 200


def parts(geometry: Any, dimension: int) -> Array:
    """The single points (0), lines (1) or polygons (2) in geometries of any nesting."""
    found = shapely.get_parts(np.asarray(geometry, dtype=object))
    while (shapely.get_type_id(found) >= 4).any():
        found = shapely.get_parts(found)
    return found[(shapely.get_dimensions(found) == dimension) & ~shapely.is_empty(found)]


def areal(geometry: Any) -> Geometry:
    """The polygons of an overlay's result, without its stray lines and points."""
    found = parts(geometry, 2)
    return shapely.multipolygons(found) if len(found) else shapely.MultiPolygon()


def union(areas: Any) -> Geometry:
    """The union of areas. Of many, those that touch no other are spared the overlay."""
    found = parts(areas, 2)
    if len(found) < _MANY:
        return areal(shapely.union_all(areas))
    alone = np.bincount(shapely.STRtree(found).query(found, "intersects")[0]) == 1
    return areal(np.r_[found[alone], [shapely.union_all(found[~alone])]])


def polygon_edges(polygons: Array) -> tuple[Array, Array, Array]:
    """Start, end and polygon number of every edge, each with the inside on its left."""
    rings, polygon = shapely.get_rings(polygons, return_index=True)
    is_shell = np.diff(polygon, prepend=-1) != 0
    start, end, ring = line_edges(rings)
    flip = (shapely.is_ccw(rings) != is_shell)[ring, None]
    return np.where(flip, end, start), np.where(flip, start, end), polygon[ring]


def line_edges(lines: Array) -> tuple[Array, Array, Array]:
    """Start, end and line number of every edge that has a length."""
    xy, line = shapely.get_coordinates(lines, return_index=True)
    keep = (line[1:] == line[:-1]) & (xy[1:] != xy[:-1]).any(axis=1)
    return xy[:-1][keep], xy[1:][keep], line[1:][keep]


def edges(geometry: Geometry) -> tuple[Array, Array]:
    """Start and end of the edges of an area's outline, or of a line."""
    polygons = parts(geometry, 2)
    start, end, _ = polygon_edges(polygons) if len(polygons) else line_edges(parts(geometry, 1))
    return start, end


def subdivide(start: Array, end: Array, longest: float) -> tuple[Array, Array, Array]:
    """Cut edges into pieces no longer than ``longest``: start, end and each piece's edge.

    Pieces that meet share their end bit for bit.
    """
    count = np.ceil(np.hypot(*(end - start).T) / longest).astype(int).clip(1)
    edge, place = runs(count)
    t0, t1 = (place / count[edge])[:, None], ((place + 1) / count[edge])[:, None]
    a, b = start[edge], end[edge]
    return a * (1 - t0) + b * t0, a * (1 - t1) + b * t1, edge


def diameter(geometry: Geometry) -> float:
    """The longest distance between two places of a geometry, to 0.001%."""
    hull = shapely.get_coordinates(geometry.convex_hull)
    angles = np.linspace(0, np.pi, 360, endpoint=False)
    return float(max(np.ptp(hull @ (np.cos(a), np.sin(a))) for a in angles))


def bearing(area: Geometry) -> float:
    """The direction, in degrees clockwise from north, of a side of the tightest rectangle."""
    east, north = np.diff(shapely.get_coordinates(shapely.oriented_envelope(area))[:2], axis=0)[0]
    return float(np.degrees(np.arctan2(east, north)))


def simplified(area: Geometry, tolerance: float) -> Geometry:
    """A lighter outline for searching; the outline itself if that would change its area."""
    lighter = areal(shapely.make_valid(area.simplify(tolerance)))
    return lighter if abs(lighter.area - area.area) <= 0.005 * area.area else area


def repair(polygon: Geometry) -> Geometry:
    """A valid area holding all ground that the outline winds round, less its holes."""
    shell, *holes = (_wound(ring) for ring in shapely.get_rings(polygon))
    inner = [hole for hole in holes if hole.intersection(shell).area > 0]
    stray = [hole for hole in holes if hole not in inner]
    return areal(shapely.union_all([shell.difference(areal(shapely.union_all(inner))), *stray]))


def faces(lines: Any) -> Array:
    """The polygons that lines cut the plane into."""
    return parts(shapely.polygonize(parts(shapely.union_all(lines), 1)), 2)


def filled(rings: Array) -> Array:
    """The polygons inside closed lines, with every lobe of one that crosses itself."""
    rings = rings[shapely.get_num_coordinates(rings) > 3]
    if not len(rings):
        return rings
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    found = shapely.polygons(shapely.linearrings(xy, indices=ring))
    broken = np.flatnonzero(~shapely.is_valid(found))
    wound = shapely.area(found[broken])
    found[broken] = shapely.make_valid(found[broken])
    # The quick repair drops ground that is circled twice, which changes the area.
    for k in broken[~np.isclose(shapely.area(found[broken]), wound, rtol=1e-5)]:
        found[k] = _wound(rings[k])
    return parts(found, 2)


def _wound(ring: Geometry) -> Geometry:
    found = faces([ring])
    corners = shapely.get_coordinates(ring) @ (1, 1j)
    inner = shapely.get_coordinates(shapely.point_on_surface(found)) @ (1, 1j)
    turns = [np.angle((corners[1:] - z) * (corners[:-1] - z).conj()).sum() for z in inner]
    return areal(shapely.union_all(found[np.abs(turns) > np.pi]))
