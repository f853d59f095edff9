"""Chainage: the distance along a line site from its start."""

from __future__ import annotations

import numpy as np
import shapely
from shapely import Geometry

from ..base.arrays import Array
from . import shapes


class Route:
    """A line of one part or several. Chainage runs on from each part to the next."""

    def __init__(self, line: Geometry) -> None:
        self._start, end = shapes.edges(line)
        self._along = end - self._start
        self._length = np.hypot(*self._along.T)
        self._before = np.cumsum(self._length) - self._length
        self._tree = shapely.STRtree(shapely.linestrings(np.stack([self._start, end], axis=1)))
        self.length = float(self._length.sum())

    def place(self, chainage: Array) -> Array:
        """The coordinates at each chainage."""
        edge = (np.searchsorted(self._before, chainage, side="right") - 1).clip(0)
        share = (chainage - self._before[edge]) / self._length[edge]
        return self._start[edge] + self._along[edge] * share[:, None]

    def chainage(self, xy: Array) -> Array:
        """The chainage of the nearest place on the line."""
        edge = self._tree.query_nearest(shapely.points(xy), all_matches=False)[1]
        ahead = ((xy - self._start[edge]) * self._along[edge]).sum(axis=1) / self._length[edge]
        return self._before[edge] + ahead.clip(0, self._length[edge])

    def stretch(self, start: float, end: float) -> Geometry:
        """The line between two chainages."""
        low = (start - self._before).clip(0, self._length) / self._length
        high = (end - self._before).clip(0, self._length) / self._length
        used = (high - low) * self._length > 1e-7
        ends = [self._start + self._along * share[:, None] for share in (low, high)]
        pieces = shapely.multilinestrings(np.round(np.stack(ends, axis=1)[used], 8))
        return shapely.line_merge(pieces, directed=True)
