"""Where drawn lines were meant to meet. Lengths are metres."""

from __future__ import annotations

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ...base.arrays import Array
from .. import shapes

HAIRLINE = 0.1  # the widest gap that is closed
OVERSHOOT = 1.001  # how far a wall may run past its corner
DOORWAY = 3.0  # the widest opening in a building's wall
_SLIVER = 0.02  # the width between lines that are one, for all that coordinates are rounded
_ROUND = 10  # a line must be this many gaps long to meet itself


def segments(start: Array, end: Array) -> Array:
    """A straight line for each pair of points."""
    return (
        shapely.linestrings(np.stack([start, end], axis=1)) if len(start) else np.empty(0, object)
    )


def chains(lines: Array) -> Array:
    """Lines joined where just two ends meet exactly. One drawn twice counts once."""
    if not len(lines):
        return lines
    once = np.unique(shapely.to_wkb(shapely.normalize(lines)), return_index=True)[1]
    return shapes.parts(shapely.line_merge(shapely.multilinestrings(lines[np.sort(once)])), 1)


def ends(lines: Array) -> Array:
    """The first and last point of each line in turn."""
    count = shapely.get_num_coordinates(lines)
    last = np.cumsum(count) - 1
    return shapely.get_coordinates(lines)[np.column_stack([last - count + 1, last]).ravel()]


def nodes(xy: Array) -> Array:
    """A number for each point, shared by those at one place."""
    return np.unique(xy[:, 0] + 1j * xy[:, 1], return_inverse=True)[1]


def near(tree: shapely.STRtree, xy: Array, reach: float) -> tuple[Array, Array]:
    """Pairs of a point and a geometry of the tree that are within reach of each other."""
    point, other = tree.query(shapely.box(*(xy - reach).T, *(xy + reach).T))
    close = shapely.distance(shapely.points(xy[point]), tree.geometries[other]) <= reach
    return point[close], other[close]


def _free(xy: Array) -> Array:
    node = nodes(xy)
    return np.flatnonzero(np.bincount(node)[node] == 1)


def bridges(lines: Array, widest: float = HAIRLINE) -> Array:
    """Short lines from each free end to the nearest other end, across a gap."""
    xy = ends(lines)
    free = _free(xy)
    if not len(free):
        return np.empty(0, object)
    gap, other = cKDTree(xy).query(xy[free], k=[2, 3], distance_upper_bound=widest * 1.001)
    own_end = other[:, 0] // 2 == free // 2
    second = (own_end & (shapely.length(lines[free // 2]) < _ROUND * gap[:, 0])).astype(int)
    other = other[np.arange(len(free)), second]
    pairs = np.unique(np.sort(np.column_stack([free, other])[other < len(xy)], axis=1), axis=0)
    return segments(xy[pairs[:, 0]], xy[pairs[:, 1]])


def joined(lines: Array) -> tuple[Array, Array, Array, Array]:
    """The rings as drawn, the rings that pieces make, the lines left open, and the gaps bridged."""
    lines = lines[shapely.length(lines) > 0]
    is_drawn = shapely.is_closed(lines)
    rest = chains(lines[~is_drawn])
    spans = bridges(rest)
    rest = chains(np.r_[rest, spans])
    is_ring = shapely.is_closed(rest)
    return lines[is_drawn], rest[is_ring], rest[~is_ring], spans


def abutted(lines: Array) -> tuple[Array, Array]:
    """The edges of lines, cut where a free end abuts on one or just overshoots it, and the short
    lines that reach from such ends across a hairline gap. Other crossings are no joints.
    """
    start, end, line = shapes.line_edges(lines)
    edges, xy = segments(start, end), ends(lines)
    free = _free(xy)
    point, edge = near(shapely.STRtree(edges), xy[free], OVERSHOOT)
    free, length = free[point], np.hypot(*(end - start).T)
    # The edge that each free end is on, and how far along the line the other edge is from it.
    is_last, walked = free % 2 == 1, np.cumsum(length)
    own = np.where(
        is_last, np.searchsorted(line, free // 2, "right") - 1, np.searchsorted(line, free // 2)
    )
    apart = np.abs(walked[own] - walked[edge] + np.where(is_last, 0, length[edge] - length[own]))
    keep = (line[edge] != line[own]) | (apart > 2 * OVERSHOOT)
    tip, own, edge = xy[free[keep]], own[keep], edge[keep]
    along = (end - start)[edge]
    share = (((tip - start[edge]) * along).sum(axis=1) / length[edge] ** 2).clip(0, 1)[:, None]
    foot = start[edge] * (1 - share) + end[edge] * share
    crossing = shapely.intersection(edges[own], edges[edge])
    crosses = shapely.get_type_id(crossing) == 0
    crosses &= shapely.distance(crossing, shapely.points(tip)) <= OVERSHOOT
    foot[crosses] = shapely.get_coordinates(crossing[crosses])
    gap = np.hypot(*(foot - tip).T)
    short = ~crosses & (gap <= HAIRLINE) & ~np.isin(own, own[crosses & (gap <= HAIRLINE)])
    joint, every = crosses | short, np.arange(len(start))
    on = np.r_[every, every, edge[joint], own[crosses]]
    cuts = np.concatenate([start, end, foot[joint], foot[crosses]])
    order = np.lexsort((np.hypot(*(cuts - start[on]).T), on))
    on, cuts = on[order], cuts[order]
    piece = (on[1:] == on[:-1]) & (cuts[1:] != cuts[:-1]).any(axis=1)
    short &= gap > 0
    return segments(cuts[:-1][piece], cuts[1:][piece]), segments(tip[short], foot[short])


def width(polygons: Array) -> Array:
    """The mean width of strips; half the side of squares."""
    return 2 * shapely.area(polygons) / shapely.length(polygons)


def without_slivers(polygons: Array) -> Array:
    """Polygons, less those between lines that were drawn over each other."""
    hulls = shapely.convex_hull(polygons)
    is_thin = width(polygons) < np.minimum(_SLIVER, 1e-3 * shapely.length(hulls))
    return polygons[~is_thin]


def widest_gap(spans: Array, area: shapely.Geometry) -> float:
    """The longest of the lines across gaps that lie on the outline of an area."""
    if not len(spans):
        return 0.0
    outline = shapely.STRtree(shapely.get_rings(shapes.parts(area, 2)))
    used = near(outline, shapely.get_coordinates(shapely.centroid(spans)), HAIRLINE / 2)[0]
    return float(shapely.length(spans[used]).max(initial=0))


def opening(lines: Array) -> float:
    """An opening that keeps lines from closing, such as a doorway; 0 if they come nowhere near."""
    lines = chains(lines)
    xy = ends(lines)
    gap = np.hypot(*(xy[::2] - xy[1::2]).T)
    nearly = gap[(gap > HAIRLINE) & (gap < 0.05 * shapely.length(lines))]
    if len(nearly):
        return float(nearly.min())
    spans = bridges(lines, DOORWAY)
    joined = chains(np.r_[lines, spans])
    rooms = shapes.filled(joined[shapely.is_closed(joined)])
    return widest_gap(spans, shapes.areal(rooms[width(rooms) > DOORWAY]))
