"""The exact area of a site that lies under equal discs, and its gradient.

By Green's theorem the area is a sum over its outline: the arcs that no other disc covers and that
lie on the site, and the stretches of the site's edges that lie under a disc. Moving a disc changes
the area through its own arcs alone. The site may be a set of polygons with weights.

If a disc detects only with some probability, ground counts by the probability that any disc over it
does. Every arc then counts, by the step in that probability across it.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.spatial import Delaunay, cKDTree

from ..base.arrays import Array, as_complex, as_xy, blocks
from ..geometry import shapes

TURN = 2 * np.pi
_PAIRS_AT_ONCE = 2_000_000


class Discs:
    """Discs of radius 1 over weighted polygons.

    ``start``, ``end`` and ``weight`` describe closed rings of edges, each with its polygon on the
    left; ``weight_at`` gives the summed weight at any place. The caller turns the plane by an odd
    angle, so that a circle's eastmost point, where its weight is looked up, is on no edge.
    """

    def __init__(
        self,
        start: Array,
        end: Array,
        weight: Array,
        weight_at: Callable[[Array], Array],
        detection: float = 1.0,
    ) -> None:
        self._detection = detection
        longest = max(1.0, np.hypot(*(end - start).T).sum() / 20_000)
        start, end, edge = shapes.subdivide(start, end, longest)
        self._weight_at = weight_at
        self._start, self._end, self._weight = as_complex(start), as_complex(end), weight[edge]
        self._moment = self._weight * (self._start.conj() * self._end).imag / 2
        self._reach = 1 + np.abs(self._end - self._start).max() / 2 + 1e-9
        self._tree = cKDTree((start + end) / 2)
        self.total = float(self._moment.sum())

    def covered(self, layouts: Array) -> tuple[Array, Array]:
        """The weighted area under each layout's discs, and its gradient in the centres."""
        count, n, _ = layouts.shape
        xy = layouts.reshape(-1, 2)
        centre = as_complex(xy)
        crossings, under_edges = self._meet_edges(xy, count, n)
        pairs = _neighbours(layouts, every=self._detection < 1)
        circle, first, last, weight = self._arcs(xy, pairs, *crossings)
        across = weight * (np.sin(last) - np.sin(first))
        up = weight * (np.cos(first) - np.cos(last))
        gradient = np.bincount(circle, across, len(xy)) + 1j * np.bincount(circle, up, len(xy))
        swept = np.bincount(circle, weight * (last - first), len(xy))
        under_arcs = (swept + (centre.conj() * gradient).real).reshape(count, n).sum(axis=1) / 2
        return under_arcs + under_edges, as_xy(gradient).reshape(layouts.shape)

    def _meet_edges(self, xy: Array, count: int, n: int) -> tuple[list[Array], Array]:
        """Where circles cross edges (circle, angle, change of weight), and the edges' own term."""
        found, stretches = [], (np.empty(0), np.empty(0))
        for block in blocks(len(xy), _PAIRS_AT_ONCE * 50 / len(self._start)):
            near = cKDTree(xy[block], balanced_tree=False).sparse_distance_matrix(
                self._tree, self._reach, output_type="ndarray"
            )
            circle, edge = near["i"] + block.start, near["j"]
            centre = as_complex(xy)[circle]
            a, b = self._start[edge] - centre, self._end[edge] - centre
            along = b - a
            foot = -a / along
            half_squared = 1 / (along.real**2 + along.imag**2) - foot.imag**2
            # Both edges at a vertex see the same answer here, so crossings always pair up.
            a_in, b_in = a.real**2 + a.imag**2 < 1, b.real**2 + b.imag**2 < 1
            meets = a_in | b_in | ((half_squared > 0) & (foot.real > 0) & (foot.real < 1))
            half = np.sqrt(np.maximum(half_squared, 0))
            t0, t1 = np.maximum(foot.real - half, 0), np.minimum(foot.real + half, 1)
            for crosses, t, sign in ((meets & ~a_in, t0, -1), (meets & ~b_in, t1, 1)):
                k = np.flatnonzero(crosses)
                place = a[k] + t[k] * along[k]
                angle = np.arctan2(-place.imag, -place.real) + np.pi
                found.append((circle[k], angle, sign * self._weight[edge[k]]))
            slot = 2.0 * (circle // n * len(self._start) + edge)[meets] + 0.5
            stretches = (
                np.concatenate([stretches[0], slot + t0[meets]]),
                np.concatenate([stretches[1], slot + t1[meets]]),
            )
            if self._detection == 1:
                stretches = _union(*stretches)
        low, length = stretches[0], stretches[1] - stretches[0]
        if self._detection < 1:
            low, length = _detected(*stretches, self._detection)
        layout, edge = np.divmod(low.astype(int) // 2, len(self._start))
        term = np.bincount(layout, length * self._moment[edge], count)
        return [np.concatenate(column) for column in zip(*found, strict=True)], term

    def _arcs(
        self, xy: Array, pairs: Array, crosser: Array, crossing: Array, change: Array
    ) -> tuple[Array, Array, Array, Array]:
        """Circle, first angle, last angle and weight of the arcs that no other disc covers."""
        size = len(xy)
        centre = as_complex(xy)
        i, j = pairs.T
        # Of two discs in one place each keeps half a circle, which is right.
        apart = centre[j] - centre[i] + 0.0
        half = np.arccos(np.minimum(np.abs(apart) / 2, 1))
        opens = np.arctan2(apart.imag, apart.real) - half
        opens = np.concatenate([opens, opens + np.pi])
        opens += TURN * (opens < 0)
        closes = opens + 2 * np.concatenate([half, half])
        wraps = closes > TURN
        closes -= TURN * wraps
        owner, discs = np.concatenate([i, j]), np.arange(size)
        depth = np.bincount(owner, wraps, size)
        east = self._weight_at(np.add(xy, (1, 0)))

        circle = np.concatenate([discs, discs, crosser, owner, owner])
        angle = np.concatenate([np.zeros(size), np.full(size, TURN), crossing, opens, closes])
        ones = np.ones(len(owner))
        deeper = np.concatenate([depth, -depth, np.zeros(len(crosser)), ones, -ones])
        heavier = np.concatenate([east, -east, change, np.zeros(2 * len(owner))])
        order = np.argsort(8 * circle + angle)
        weight = np.cumsum(heavier[order])
        # Between one circle's last event and the next one's first, the weight is back at zero.
        under, chance = np.cumsum(deeper[order]), self._detection
        k = np.flatnonzero(((under == 0) | (chance < 1)) & (np.abs(weight) > 1e-9))
        here, after = order[k], order[k + 1]
        step = chance * (1 - chance) ** under[k].clip(0) if chance < 1 else 1
        return circle[here], angle[here], angle[after], weight[k] * step


def _union(low: Array, high: Array) -> tuple[Array, Array]:
    """Intervals that cover the same as the given ones and do not overlap."""
    order = np.argsort(low)
    low, high = low[order], high[order]
    low[1:] = np.maximum(low[1:], np.maximum.accumulate(high)[:-1])
    keep = high > low
    return low[keep], high[keep]


def _detected(low: Array, high: Array, detection: float) -> tuple[Array, Array]:
    """Where each piece of some intervals starts, and its length times the chance of detection."""
    ends = np.concatenate([low, high])
    order = np.argsort(ends, kind="stable")
    ends, depth = ends[order], np.cumsum(np.where(order < len(low), 1, -1))
    k = np.flatnonzero(depth > 0)
    return ends[k], (ends[k + 1] - ends[k]) * (1 - (1 - detection) ** depth[k])


def _neighbours(layouts: Array, every: bool) -> Array:
    """Pairs of overlapping discs, lower number first: all, or enough to tell the covered arcs."""
    count, n, _ = layouts.shape
    apart = layouts.copy()
    apart[..., 0] += (np.ptp(layouts[..., 0]) + 3) * np.arange(count)[:, None]
    xy = apart.reshape(-1, 2)
    tree = cKDTree(xy, balanced_tree=False)
    if (
        not every
        and n > 200
        and tree.query_ball_point(xy[:: n // 16], 2, return_length=True).mean() > 100
    ):
        return _delaunay_pairs(xy)
    return tree.query_pairs(2, output_type="ndarray")


def _delaunay_pairs(xy: Array) -> Array:
    """In a crowd, an arc that any disc covers is covered by a Delaunay neighbour."""
    frame = xy.mean(axis=0) + (np.ptp(xy) + 3) * np.array([(2, 2), (2, -2), (-2, 2), (-2, -2)])
    mesh = Delaunay(np.concatenate([xy, frame]))
    pairs = np.unique(np.sort(mesh.simplices[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)), axis=0)
    pairs = pairs[pairs[:, 1] < len(xy)]
    # A duplicate is left out of the mesh; paired with itself, its whole circle counts as covered.
    dropped = np.setdiff1d(np.arange(len(xy)), mesh.simplices)
    return np.concatenate([pairs, np.column_stack([dropped, dropped])])
