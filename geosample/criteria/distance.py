"""MMSD: the mean distance from a site's cells to the nearest sample."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import NO_POINTS, Array, as_complex, as_xy, runs
from ..geometry.cells import Cells


class MeanDistance:
    """The MMSD of layouts, and its gradient."""

    def __init__(self, cells: Cells, fixed: Array = NO_POINTS) -> None:
        self._xy, self._share, self._fixed = cells.xy, cells.weight / cells.weight.sum(), fixed

    def of(self, xy: Array) -> float:
        """The MMSD of one layout."""
        return float(self._nearest(xy)[0] @ self._share)

    def __call__(self, layouts: Array) -> tuple[Array, Array]:
        scores, gradients = np.empty(len(layouts)), np.empty(layouts.shape)
        n = layouts.shape[1]
        for k, xy in enumerate(layouts):
            distance, owner = self._nearest(xy)
            scores[k] = (distance * self._share).sum()
            owner = np.minimum(owner, n)
            away = np.append(as_complex(xy), 0)[owner] - as_complex(self._xy)
            away *= self._share / distance.clip(1e-12)
            gradients[k].T[:] = [np.bincount(owner, a, n + 1)[:n] for a in as_xy(away).T]
        return scores, gradients

    def _nearest(self, xy: Array) -> tuple[Array, Array]:
        return cKDTree(np.concatenate([xy, self._fixed])).query(self._xy)


class MovingMeanDistance:
    """The MMSD of one layout as single samples move. A move touches only the cells near it."""

    def __init__(self, cells: Cells, xy: Array, fixed: Array = NO_POINTS) -> None:
        self._n = len(xy)
        self._samples = as_complex(np.concatenate([xy, fixed]))
        # Cells are sorted by band, then by x, so that a window is a few slices.
        self._band = max(cells.size, np.sqrt(cells.weight.sum() / len(self._samples)) / 2)
        self._stride = 4 * np.abs(cells.xy[:, 0]).max() + 4 * self._band
        keys = np.floor(cells.xy[:, 1] / self._band) * self._stride + cells.xy[:, 0]
        order = np.argsort(keys)
        self._keys, self._cells = keys[order], as_complex(cells.xy[order])
        self._share = cells.weight[order] / cells.weight.sum()
        self._distance, self._owner = cKDTree(as_xy(self._samples)).query(as_xy(self._cells))
        self.score = float(self._distance @ self._share)
        self._farthest = self._distance.max()
        self._lifts = 0

    @property
    def layout(self) -> Array:
        """A copy of the movable samples."""
        return as_xy(self._samples[: self._n].copy())

    def lift(self, sample: int, reach: float) -> complex:
        """Take a sample up, to try places within ``reach`` of it; return where it was."""
        self._lifts += 1
        if self._lifts % self._n == 0:
            self._farthest = self._distance.max()
        place = self._samples[sample]
        near = self._window(place, self._farthest + reach)
        near = near[np.abs(self._cells[near] - place) <= self._distance[near] + reach]
        cells, without, owner = self._cells[near], self._distance[near], self._owner[near]
        self._rest = self.score - without @ self._share[near]
        own = np.flatnonzero(owner == sample)
        if len(own):
            apart = np.abs(self._samples - place)
            apart[sample] = np.inf
            heirs = np.flatnonzero(apart <= apart.min() + 2 * without[own].max())
            to_heirs = np.abs(cells[own, None] - self._samples[heirs])
            to_heirs[:, heirs == sample] = np.inf
            heir = to_heirs.argmin(axis=1)
            without[own], owner[own] = to_heirs[np.arange(len(own)), heir], heirs[heir]
        self._lifted = sample, near, cells, without, owner, self._share[near]
        return complex(place)

    def score_at(self, place: complex) -> float:
        """The score if the lifted sample were put here."""
        _, _, cells, without, _, share = self._lifted
        return float(self._rest + np.minimum(np.abs(cells - place), without) @ share)

    def put(self, place: complex) -> None:
        """Set the lifted sample down."""
        sample, near, cells, without, owner, share = self._lifted
        distance = np.abs(cells - place)
        self._owner[near] = np.where(distance < without, sample, owner)
        self._distance[near] = distance = np.minimum(distance, without)
        self._farthest = distance.max(initial=self._farthest)
        self._samples[sample] = place
        self.score = float(self._rest + distance @ share)

    def _window(self, place: complex, half: float) -> Array:
        bands = np.arange((place.imag - half) // self._band, (place.imag + half) // self._band + 1)
        edge = self._stride / 2
        first = self._keys.searchsorted(bands * self._stride + max(place.real - half, -edge))
        last = self._keys.searchsorted(bands * self._stride + min(place.real + half, edge))
        band, step = runs(np.maximum(last - first, 0))
        return first[band] + step
