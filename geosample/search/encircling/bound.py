"""A number of points that no layout can do with fewer than."""

from __future__ import annotations

import math

import numpy as np
import shapely

from ...geometry.bearings import wedge
from .sectors import Sector

Piece = tuple[shapely.Geometry, int, int]  # a shape, the number of its piece, and its weight


def lower_bound(sectors: list[Sector], widest: float, inner: float, outer: float) -> int:
    """The better of two counts of pieces of ground that do not overlap and must each hold points.

    The pieces are whole sectors, with their exact needs, or wedges as wide as the widest gap.
    """
    needs = [sector.need([], widest) for sector in sectors]
    if len(sectors) == 1:
        return needs[0]
    whole: list[Piece] = []
    wedges: list[Piece] = []
    for number, sector in enumerate(sectors):
        low, high = sector.lows[0], sector.highs[-1]
        edges = np.linspace(low, high, 4)
        thirds = [wedge(sector.centre, edges[k], edges[k + 1], inner, outer) for k in range(3)]
        whole += [(shape, number, needs[number]) for shape in thirds]
        first, last = sector.ends or (0, 360)
        count = math.ceil((last - first) / widest) - 1
        spare = last - first - count * widest
        # Any wedge that is just wider than the widest gap holds a point, wherever it is turned.
        width = widest + min(1e-6, spare / 8)
        for k in range(count):
            for share in (0.01, 0.5, 0.99):
                start = first + k * width + share * (last - first - count * width)
                shape = wedge(sector.centre, start + 1e-8, start + width - 1e-8, inner, outer)
                wedges.append((shape, len(wedges), 1))
    return max(*needs, _apart(whole), _apart(wedges))


def _apart(pieces: list[Piece]) -> int:
    """The weight of some pieces that do not meet."""
    if not pieces:
        return 0
    found, piece, weight = (np.array(column) for column in zip(*pieces, strict=True))
    tree, weights = shapely.STRtree(found), np.zeros(piece.max() + 1, dtype=int)
    weights[piece] = weight
    crowd = np.bincount(piece, [len(tree.query(shape)) for shape in found])
    free, total = np.ones(len(weights), dtype=bool), 0
    for number in np.argsort(crowd / weights.clip(0.5), kind="stable"):
        if free[number]:
            total += int(weights[number])
            free[piece[tree.query(found[piece == number], "intersects")[1]]] = False
    return total
