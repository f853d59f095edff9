"""The value of information of new borings, each of which samples every depth interval."""

from __future__ import annotations

import numpy as np
from scipy import linalg

from ..base.arrays import NO_POINTS, Array, blocks
from ..base.progress import SILENT, Progress
from ..geometry.cells import Cells
from ..geostats.kriging import Kriging, Places
from ..geostats.layered import stacked
from ..geostats.mixture import Mixture
from .information import Information
from .risk import Costs


class BoringInformation(Information):
    """Layouts are places on the map. The cells are each column of soil cut into its intervals."""

    def __init__(
        self,
        kriging: Kriging,
        cells: Cells,
        threshold: float,
        costs: Costs,
        pending: Array = NO_POINTS,
        progress: Progress = SILENT,
        mixture: Mixture | None = None,
        *,
        thickness: Array,
    ) -> None:
        model, self._intervals = kriging.model, len(thickness)
        volumes = Cells(
            stacked(cells.xy, len(thickness)), np.outer(cells.weight, thickness).ravel(), cells.size
        )
        super().__init__(kriging, volumes, threshold, costs, pending, progress, mixture)
        self.cells, self.risks = cells, self.risks.reshape(len(cells), -1).sum(axis=1)
        error = model.error_sd**2 + 1e-9 * model.sill
        self._boring_noise = model.nugget * model.between + error * np.eye(len(thickness))

    def loss(self, layouts: Array) -> tuple[Array, Array]:
        scores, gradients = np.empty(len(layouts)), np.empty(layouts.shape)
        for k, xy in enumerate(layouts):
            scores[k], slope = self._loss(xy)
            gradients[k] = slope.reshape(-1, self._intervals, 2).sum(axis=1)[: len(xy)]
        return scores, gradients

    def variance_at(self, xy: Array) -> Array:
        """For each place, the present covariance among its intervals, without the nugget."""
        places = self.kriging.places(stacked(xy, self._intervals))
        return self.kriging.model.variance * self.kriging.model.between + self._within(places)

    def with_one_more(self, xy: Array, candidates: Array, own: Array | None = None) -> Array:
        (samples, whiten), cells, kriging = self._samples(xy), self._active.places, self.kriging
        white, depth = whiten @ kriging.covariance(samples, cells), self._intervals
        explained, values = (white**2).sum(axis=0), np.empty(len(candidates))
        own = self.variance_at(candidates) if own is None else own
        for block in blocks(len(candidates), max(4, 60_000 / len(explained) / depth)):
            self._progress(1)
            places = kriging.places(stacked(candidates[block], depth))
            shared = (whiten @ kriging.covariance(samples, places)).T
            new = (kriging.covariance(places, cells) - shared @ white).reshape(
                -1, depth, len(explained)
            )
            shared = shared.reshape(len(new), depth, -1)
            left = own[block] - shared @ shared.transpose(0, 2, 1) + self._boring_noise
            strength, axes = np.linalg.eigh(left)
            axes /= np.sqrt(strength.clip(1e-9 * kriging.model.sill))[:, None]
            added = ((axes.transpose(0, 2, 1) @ new) ** 2).sum(axis=1)
            values[block] = self._look_up(explained + added, len(xy) + 1)[0].sum(axis=1)
        return values

    def _within(self, places: Places) -> Array:
        terms = places.terms.reshape(-1, self._intervals, places.terms.shape[1])
        return (terms * self.kriging.signs) @ terms.transpose(0, 2, 1)

    def _samples(self, xy: Array) -> tuple[Places, Array]:
        borings = np.concatenate([xy, self._pending])
        samples = self.kriging.places(stacked(borings, self._intervals))
        among = self.kriging.covariance(samples, samples)
        if not among.size:
            return samples, among
        among += np.kron(np.eye(len(borings)), self._boring_noise)
        strength, axes = linalg.eigh(among, check_finite=False)
        return samples, axes.T / np.sqrt(strength.clip(1e-9 * self.kriging.model.sill))[:, None]
