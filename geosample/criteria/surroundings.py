"""The gaps in bearing that samples and the site's edge leave round a place."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry

from ..base.arrays import Array
from ..geometry import shapes
from ..geometry.bearings import bearings, openings, subtended, within

WIDEST_GAP = 120.0
_TWIN = 0.5  # metres within which two borings are, in effect, one


@dataclass(frozen=True)
class Rule:
    """Which samples surround a place. ``rounding`` is that of written coordinates, in metres."""

    distance: float
    rounding: float

    @property
    def nearest(self) -> float:
        """A sample nearer than this has no bearing worth the name."""
        return min(_TWIN, self.distance / 10)

    @property
    def tolerance(self) -> float:
        """Degrees by which a gap may be too wide, since coordinates are rounded."""
        return max(0.01, math.degrees(self.rounding / self.distance))

    @property
    def widest(self) -> float:
        return WIDEST_GAP + self.tolerance

    def counts(self, away: Array) -> Array:
        """Whether samples at these offsets from a place are its neighbours."""
        far = np.hypot(*away.T)
        return (far >= self.nearest) & (far <= self.distance + self.rounding)


class Edge:
    """The outline of a site, holes included."""

    def __init__(self, shape: Geometry) -> None:
        self._start, self._end = shapes.edges(shape)
        self._tree = shapely.STRtree(shapely.linestrings(np.stack([self._start, self._end], 1)))
        self._inside = shape.buffer(-1e-6)
        shapely.prepare(self._inside)

    def arcs(self, centre: Array, distance: float) -> Array:
        """The directions in which it lies within a distance of a place on the site."""
        # From the edge itself, or a rounding error beyond it, there is no telling in from out.
        if not shapely.intersects_xy(self._inside, *centre):
            centre = np.array(shapely.shortest_line(self._inside, shapely.Point(centre)).coords[0])
        near = self._tree.query(shapely.box(*(centre - distance), *(centre + distance)))
        return subtended(*within(self._start[near] - centre, self._end[near] - centre, distance))


def bounded_arcs(centre: Array, samples: Array, edge: Edge | None, rule: Rule) -> Array:
    """The directions in which a place has a neighbour, or the site's edge."""
    away = samples - centre
    found = bearings(away[rule.counts(away)])
    arcs = np.column_stack([found, found])
    return arcs if edge is None else np.r_[arcs, edge.arcs(centre, rule.distance)]


def widest_gap(arcs: Array) -> tuple[float, float]:
    """The width of the widest gap between arcs, and the bearing of its middle, if it has one.

    >>> widest_gap(np.array([(0.0, 0), (90, 180)]))
    (180.0, 270.0)
    """
    gaps = openings(arcs)
    if not len(arcs) or not len(gaps):
        return 360.0 * len(gaps), math.nan
    first, last = gaps[np.argmax(gaps[:, 1] - gaps[:, 0])]
    return float(last - first), float((first + last) / 2 % 360)
