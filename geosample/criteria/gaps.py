"""The largest circle that can hide: the greatest distance from the site to a sample.

It is reached at a vertex of the samples' Voronoi diagram, where a Voronoi edge meets the outline,
or at a corner of the outline. All three kinds are listed, so the result is exact.
"""

from __future__ import annotations

import numpy as np
import shapely
from scipy.spatial import Delaunay, cKDTree
from shapely import Geometry

from ..base.arrays import NO_POINTS, Array, as_complex, as_xy
from ..geometry import shapes
from ..geometry.ground import Ground


class Gaps:
    """The places of a site that are farthest from a layout and the fixed samples."""

    def __init__(self, site: Geometry, fixed: Array = NO_POINTS) -> None:
        start, end = shapes.edges(site)
        self._ground, self._fixed = Ground(site), fixed
        self._corners = np.concatenate([start, end]) if site.area == 0 else start
        self._start, self._along = as_complex(start), as_complex(end - start)
        self._tree = shapely.STRtree(shapely.linestrings(np.stack([start, end], axis=1)))

    def largest(self, xy: Array) -> tuple[float, Array]:
        """The radius and the centre of the largest circle that holds no sample."""
        samples = np.concatenate([xy, self._fixed])
        places = as_xy(self._peaks(samples)[0])
        distance = cKDTree(samples).query(places)[0]
        return float(distance.max()), places[distance.argmax()]

    def smoothed(self, layouts: Array, softness: float) -> tuple[Array, Array]:
        """A soft maximum of the gaps, ``softness`` metres wide, and its gradient."""
        scores, gradients = np.empty(len(layouts)), np.empty(layouts.shape)
        for k, xy in enumerate(layouts):
            samples = np.concatenate([xy, self._fixed])
            place, sample, part = self._peaks(samples)
            away = as_complex(samples)[sample] - place[:, None]
            distance = np.abs(away[:, 0]).clip(1e-12)
            weight = np.exp((distance - distance.max()) / softness)
            scores[k] = distance.max() + softness * np.log(weight.sum())
            pull = (away * part * (weight / weight.sum() / distance)[:, None]).ravel()
            for axis, force in enumerate((pull.real, pull.imag)):
                gradients[k, :, axis] = np.bincount(sample.ravel(), force, len(xy))[: len(xy)]
        return scores, gradients

    def _peaks(self, samples: Array) -> tuple[Array, Array, Array]:
        """Each candidate place, its three nearest samples, and their parts in its distance."""
        everything = np.concatenate([samples, self._corners])
        frame = everything.mean(axis=0) + np.ptp(everything, axis=0).max() * np.array(
            [(3.1, 3), (3, -3.2), (-3.3, 3), (-3, -3)]
        )
        mesh = Delaunay(np.concatenate([samples, frame]))
        z = as_complex(mesh.points)
        a, b, c = z[mesh.simplices].T
        twice = _cross(b - a, c - a)
        twice[twice == 0] = 1e-100
        centre = a + 1j * (np.abs(c - a) ** 2 * (b - a) - np.abs(b - a) ** 2 * (c - a)) / (
            2 * twice
        )
        inner = (mesh.simplices < len(samples)).all(axis=1) & self._ground.contains(as_xy(centre))
        parts = np.column_stack(
            [
                _cross(p - centre, q - centre)[inner] / twice[inner]
                for p, q in ((b, c), (c, a), (a, b))
            ]
        )
        nearest = cKDTree(samples).query(self._corners)[1]
        kinds = (
            (centre[inner], mesh.simplices[inner], parts),
            self._crossings(mesh, centre, len(samples)),
            (
                as_complex(self._corners),
                np.tile(nearest, (3, 1)).T,
                np.full((len(nearest), 3), 1 / 3),
            ),
        )
        place, sample, part = (np.concatenate(column) for column in zip(*kinds, strict=True))
        return place, sample, part

    def _crossings(self, mesh: Delaunay, centre: Array, n: int) -> tuple[Array, Array, Array]:
        here, side = np.nonzero(mesh.neighbors > np.arange(len(centre))[:, None])
        pair = mesh.simplices[here[:, None], (side[:, None] + (1, 2, 2)) % 3]
        ends = centre[np.column_stack([here, mesh.neighbors[here, side]])]
        real = (pair < n).all(axis=1)
        pair, ends = pair[real], ends[real]
        ridge, edge = self._tree.query(shapely.linestrings(as_xy(ends)))
        pair, start, along = pair[ridge], self._start[edge], self._along[edge]
        first, length = ends[ridge, 0], np.diff(ends[ridge])[:, 0]
        with np.errstate(divide="ignore", invalid="ignore"):
            t = _cross(first - start, length) / _cross(along, length)
            u = _cross(first - start, along) / _cross(along, length)
        meets = (t >= 0) & (t <= 1) & (u >= -1e-9) & (u <= 1 + 1e-9)
        pair, along = pair[meets], along[meets]
        place = start[meets] + t[meets] * along
        ahead = (
            (as_complex(mesh.points)[pair[:, :2]] - place[:, None]) * along.conj()[:, None]
        ).real
        spread = ahead[:, 1] - ahead[:, 0]
        share = ahead[:, 1] / np.where(spread == 0, np.inf, spread)
        return place, pair, np.column_stack([share, 1 - share, 0 * share])


def _cross(a: Array, b: Array) -> Array:
    return a.real * b.imag - a.imag * b.real
