"""Where the centre of a hot spot may be: anywhere on the site alike, or by a prior's weights."""

from __future__ import annotations

from functools import cached_property

import numpy as np
import shapely
from shapely import Geometry

from ..base.arrays import Array
from ..geometry import shapes
from ..geometry.cells import centre_cells, clip
from ..geometry.ground import Ground

_SEARCH_EDGES = 4_000


class Likelihood:
    """Polygons that tile a site, each with a weight a square metre. The default is one weight."""

    def __init__(
        self, site: Geometry, pieces: Array | None = None, weights: Array | None = None
    ) -> None:
        self.site = site
        self.ground = Ground(site)
        self.is_uniform = pieces is None or weights is None
        if pieces is None or weights is None:
            pieces, weights = np.array([site]), np.ones(1)
        polygons, piece = shapely.get_parts(pieces, return_index=True)
        keep = (shapely.area(polygons) > 0) & (weights[piece] > 0)
        self.polygons = polygons[keep]
        self.weights = weights[piece[keep]] / weights[piece[keep]].max()
        self.mass = self.weights * shapely.area(self.polygons)

    @cached_property
    def edges(self) -> tuple[Array, Array, Array]:
        """Start, end and weight of every polygon's edges."""
        start, end, polygon = shapes.polygon_edges(self.polygons)
        return start, end, self.weights[polygon]

    def weight_at(self, xy: Array) -> Array:
        """The weight at each place; 0 off the site."""
        if self.is_uniform:
            return self.ground.contains(xy).astype(float)
        place, polygon = self._tree.query(shapely.points(xy))
        inside = shapely.intersects_xy(self.polygons[polygon], *xy[place].T)
        weight = np.zeros(len(xy))
        weight[place[inside]] = self.weights[polygon[inside]]
        return weight

    def random(self, rng: np.random.Generator, count: int) -> Array:
        """Hot-spot centres, drawn by weight."""
        if self.is_uniform:
            return self.ground.random(rng, count)
        xy = np.empty((count, 2))
        polygon = rng.choice(len(self.mass), count, p=self.mass / self.mass.sum())
        low, high = np.split(shapely.bounds(self.polygons)[polygon], 2, axis=1)
        waiting = np.arange(count)
        for _ in range(20):
            xy[waiting] = rng.uniform(low[waiting], high[waiting])
            waiting = waiting[~shapely.contains_xy(self.polygons[polygon[waiting]], *xy[waiting].T)]
        for thin in np.unique(polygon[waiting]):
            left = waiting[polygon[waiting] == thin]
            xy[left] = Ground(self.polygons[thin]).random(rng, len(left))
        return xy

    def share(self, region: Geometry) -> float:
        """The probability that the centre is in a region."""
        inside = self.weights @ shapely.area(clip(region, self.polygons))
        return float(inside / self.mass.sum())

    def least_area(self, share: float) -> float:
        """The smallest area that holds the centre with a given probability."""
        order = np.argsort(-self.weights)
        mass = np.r_[0, np.cumsum(self.mass[order])]
        area = np.r_[0, np.cumsum((self.mass / self.weights)[order])]
        return float(np.interp(share * mass[-1], mass, area))

    def for_search(self, radius: float) -> Likelihood:
        """A lighter copy, fine enough to place discs of a given radius."""
        if self.is_uniform:
            return Likelihood(shapes.simplified(self.site, radius / 300))
        if len(self.edges[0]) <= _SEARCH_EDGES:
            return self
        site = shapes.simplified(self.site, radius / 300)
        size = max(radius / 2, np.sqrt(site.area / 50_000))
        fine = centre_cells(self.site, min(size / 4, np.sqrt(site.area / 10_000)))
        index, block = np.unique(np.floor(fine.xy / size), axis=0, return_inverse=True)
        weights = np.bincount(block.ravel(), self.weight_at(fine.xy)) / np.bincount(block.ravel())
        if len(index) >= len(self.polygons) or not weights.any():
            return self
        squares = shapely.box(*(index * size).T, *((index + 1) * size).T)
        return Likelihood(site, clip(site, squares), weights)

    @cached_property
    def _tree(self) -> shapely.STRtree:
        shapely.prepare(self.polygons)
        return shapely.STRtree(self.polygons)
