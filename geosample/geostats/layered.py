"""Kriging in depth intervals, each with its own mean.

The intervals share the horizontal correlation, times a correlation that falls with each step from
one interval to the next. A place has a third coordinate here: the number of its interval.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import linalg, sparse
from scipy.spatial import cKDTree

from ..base.arrays import Array, blocks
from ..base.progress import SILENT, Progress
from .kriging import SAME_PLACE, Data, Kriging, LeftOut, Places, gram, inverse_factor
from .model import Model
from .tiles import Tile


def stacked(xy: Array, intervals: int) -> Array:
    """Each place in every interval, from the top down.

    >>> stacked(np.array([[5.0, 6.0]]), 2).tolist()
    [[5.0, 6.0, 0.0], [5.0, 6.0, 1.0]]
    """
    return np.column_stack(
        [np.repeat(xy, intervals, axis=0), np.tile(np.arange(intervals), len(xy))]
    )


def _interval(places: Array) -> Array:
    return places[:, 2].astype(int)


@dataclass(frozen=True)
class LayeredModel(Model):
    depth_correlation: float = 0.0  # between an interval and the next
    spreads: tuple[float, ...] = (1.0,)  # what each interval's standard deviation is multiplied by

    @cached_property
    def between(self) -> Array:
        steps = np.arange(len(self.spreads))
        correlation = self.depth_correlation ** np.abs(steps[:, None] - steps)
        return correlation * np.outer(self.spreads, self.spreads)

    def across(self, a: Array, b: Array) -> Array:
        """`between` for every pair of two sets of places."""
        return self.between[:, _interval(b)].take(_interval(a), axis=0)

    def covariance(self, a: Array, b: Array) -> Array:
        result = super().covariance(a, b)
        result *= self.across(a, b)
        return result

    def parameters(self) -> dict[str, Any]:
        found = super().parameters()
        return {name: value for name, value in found.items() if name not in ("spreads", "between")}

    def __str__(self) -> str:
        down = f"correlation {self.depth_correlation:g} from one interval to the next"
        return f"{super().__str__()}, {down}"


@dataclass(frozen=True)
class LayeredData(Data):
    """The results of one boring have exactly the same x and y."""

    unseen: tuple[int, ...] = ()  # intervals whose values were all drawn from the model
    reach: Array | None = None  # values × intervals: all that each sample spans, its own included

    def take(self, which: Array) -> LayeredData:
        reach = None if self.reach is None else self.reach[which]
        return LayeredData(self.xy[which], self.z[which], self.count[which], reach=reach)

    @cached_property
    def interval(self) -> Array:
        return _interval(self.xy)

    @cached_property
    def places(self) -> Array:
        return np.unique(self.xy[:, :2], axis=0)

    def centred(self) -> Array:
        count = np.bincount(self.interval).clip(1)
        return self.z - (np.bincount(self.interval, self.z) / count)[self.interval]

    @cached_property
    def varies(self) -> Array:
        """False in an interval of all one value, such as a detection limit, unless all are so.

        False in the `unseen` intervals too.
        """
        widest = np.zeros(self.interval.max(initial=0) + 1)
        np.maximum.at(widest, self.interval, np.abs(self.centred()))
        varies = widest[self.interval] > 1e-9 * np.abs(self.z).max(initial=0)
        varies &= ~np.isin(self.interval, self.unseen)
        return varies if varies.any() else ~varies

    @cached_property
    def _one_boring(self) -> tuple[Array, ...]:
        place = self.xy[:, 0] + 1j * self.xy[:, 1]
        return np.nonzero(place[:, None] == place)

    def covariance(self, model: Model, correlation: Array | None = None) -> Array:
        """The nugget is in the ground, so the intervals of one boring share some of it."""
        matrix, (i, j) = self._shared(model, correlation), self._one_boring
        matrix *= model.between[:, self.interval].take(self.interval, axis=0)
        matrix[i, j] += model.nugget * model.between[self.interval[i], self.interval[j]]
        matrix.flat[:: len(matrix) + 1] += model.error_sd**2 / self.count
        return matrix


class LayeredKriging(Kriging):
    """Unless the mean is known, an interval needs an observation to be predicted in."""

    model: LayeredModel

    def __init__(self, model: LayeredModel, data: Data) -> None:
        self.model, self.data, self._identity = model, data, np.eye(len(model.spreads))
        self._whiten = inverse_factor(data.covariance(model), model.sill)
        self._design, self._mean_factor = (
            self._whiten @ self._identity[data.interval],
            0 * self._identity,
        )
        if model.mean is None:
            held = np.ix_(*2 * [np.unique(data.interval)])
            information = (self._design.T @ self._design)[held]
            self._mean_factor[held] = np.linalg.cholesky(linalg.inv(information))
        self.signs = np.r_[-np.ones(len(data.z)), np.ones(len(self._identity))]
        self._condition(data.z)

    def _condition(self, z: Array) -> None:
        white = self._whiten @ z
        self.mean = self._mean_factor @ self._mean_factor.T @ self._design.T @ white
        self.mean += self.model.mean or 0
        self._residual = white - self._design @ self.mean

    def _unknown_means(self) -> Array:
        return self._whiten.T @ self._design @ self._mean_factor

    def _predict_by_tile(self, xy: Array, progress: Progress) -> tuple[Array, Array]:
        """An interval at a time. The results of a boring share its correlation with a cell."""
        model, data, sets = self.model, self.data, self._residual.reshape(len(self._residual), -1)
        borings, boring = np.unique(data.xy[:, :2], axis=0, return_inverse=True)
        precision = gram(self._whiten)
        linear = np.vstack([sets.T @ self._whiten, -self._unknown_means().T])
        mean, variance = np.empty((len(xy), sets.shape[1])), np.empty(len(xy))
        for k in np.unique(_interval(xy)):
            rows, part = np.flatnonzero(xy[:, 2] == k), progress.step(k, len(model.between))
            shares = model.variance * model.between[k, data.interval]
            gather = sparse.csr_array((shares, (boring.ravel(), np.arange(len(shares)))))
            mean[rows], variance[rows] = Tile(
                model,
                borings @ model.stretch,
                float(model.sill * model.between[k, k]),
                gather @ (gather @ precision).T,
                (gather @ linear.T).T,
                np.r_[self.mean[k], self._mean_factor[k]],
                self._strictness(),
            ).predict(xy[rows], part)
        return mean, variance

    def solve(
        self, xy: Array, progress: Progress = SILENT, *, exact: bool = False
    ) -> tuple[Array, Array]:
        model, data, xy = self.model, self.data, xy.copy()
        if exact and len(data.z):
            distance, nearest = cKDTree(data.xy[:, :2]).query(xy[:, :2])
            xy[distance <= SAME_PLACE, :2] = data.xy[nearest[distance <= SAME_PLACE], :2]
        mean, variance = np.empty((len(xy), *self._residual.shape[1:])), np.empty(len(xy))
        for block in blocks(len(xy), max(384, 50_000 / max(1, len(data.z)))):
            progress(block.start / len(xy))
            places, interval = xy[block], _interval(xy[block])
            covariance = model.covariance(places, data.xy)
            if exact:
                same = (places[:, None, :2] == data.xy[:, :2]).all(axis=2)
                covariance += model.nugget * same * model.across(places, data.xy)
            white, drift = self._layered_terms(covariance, interval)
            mean[block] = self.mean[interval] + white @ self._residual
            explained = np.einsum("ij,ij->i", white, white) - (drift**2).sum(axis=1)
            variance[block] = model.sill * model.between.diagonal()[interval] - explained
        return mean, variance.clip(0)

    def places(self, xy: Array) -> Places:
        covariance = self.model.covariance(xy, self.data.xy)
        return Places(xy, np.column_stack(self._layered_terms(covariance, _interval(xy))))

    def leave_one_out(self) -> LeftOut:
        """Each result against its prediction from the other borings.

        A boring is left out whole, since the map is of ground where no interval is known.
        """
        unknown = self._unknown_means()
        weighted = self._residual @ self._whiten
        found = LeftOut(*np.full((5, len(weighted)), np.nan))
        boring = np.unique(self.data.xy[:, :2], axis=0, return_inverse=True)[1].ravel()
        # The only result of an interval cannot be predicted without it.
        alone = (np.bincount(self.data.interval) == 1)[self.data.interval] & (
            self.model.mean is None
        )
        for k in range(boring.max() + 1):
            rows = np.flatnonzero((boring == k) & ~alone)
            white = self._whiten[:, rows]
            among = np.linalg.inv(white.T @ white - unknown[rows] @ unknown[rows].T)
            found.error[rows], found.variance[rows] = among @ weighted[rows], among.diagonal()
            found.misfit[rows], found.size[rows] = weighted[rows] @ found.error[rows], len(rows)
            found.log_determinant[rows] = np.linalg.slogdet(among)[1]
        return LeftOut(*(column[~alone & self.data.varies] for column in found))

    def _coupling(self, a: Places, b: Places) -> Array | float:
        return self.model.across(a.xy, b.xy)

    def _layered_terms(self, covariance: Array, interval: Array) -> tuple[Array, Array]:
        white = covariance @ self._whiten.T
        return white, (self._identity[interval] - white @ self._design) @ self._mean_factor
