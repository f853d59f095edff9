"""Gaussian fields on a set of places, with or without the condition that some exceed a level."""

from __future__ import annotations

import numpy as np
from scipy import linalg
from scipy.special import ndtr, ndtri

from ..base.arrays import Array
from ..base.progress import SILENT, Progress


class Simulator:
    """Draws fields from a mean and a covariance matrix."""

    def __init__(self, mean: Array, covariance: Array) -> None:
        """The matrix is overwritten."""
        self._mean = mean
        covariance[np.diag_indices_from(covariance)] += 1e-9 * covariance.diagonal().max() + 1e-300
        self._factor = linalg.cholesky(covariance.T, overwrite_a=True, check_finite=False).T

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        """Fields as rows."""
        return self._mean + rng.standard_normal((count, len(self._mean))) @ self._factor.T

    def draw_above(
        self,
        places: Array,
        level: float,
        count: int,
        rng: np.random.Generator,
        progress: Progress = SILENT,
    ) -> Array:
        """Fields that exceed ``level`` at all of ``places``, as rejection would give them.

        The values there come from the truncated normal; kriging the difference conditions the rest.
        """
        fields = self.draw(count, rng)
        cross = self._factor[places] @ self._factor.T
        among = cross[:, places]
        mean = self._mean[places]
        wanted = mean + truncated_normal(among, level - mean, count, rng, progress)
        return (
            fields
            + linalg.cho_solve(linalg.cho_factor(among), (wanted - fields[:, places]).T).T @ cross
        )


def truncated_normal(
    covariance: Array, low: Array, count: int, rng: np.random.Generator, progress: Progress = SILENT
) -> Array:
    """Centred normal vectors above ``low``, each the end of its own Gibbs chain.

    Steps along single coordinates are slow where values are strongly correlated, so each sweep
    also steps along the leading principal axes.
    """
    precision = linalg.inv(covariance)
    sd = precision.diagonal() ** -0.5
    strength, axes = linalg.eigh(covariance)
    strength, axes = strength[::-1][:8], axes.T[::-1][:8]
    start = np.maximum(low, 0) + 0.5 * np.sqrt(covariance.diagonal())
    x = np.tile(start[:, None], count)
    sweeps = 1 if len(low) == 1 else 80 + len(low)
    for sweep in range(sweeps):
        progress(sweep / sweeps)
        for k in range(len(low)):
            centre = x[k] - sd[k] ** 2 * (precision[k] @ x)
            x[k] = centre + sd[k] * _between((low[k] - centre) / sd[k], np.inf, rng)
        for variance, axis in zip(strength, axes, strict=True):
            step = np.sqrt(max(variance, 1e-300)) * np.where(np.abs(axis) < 1e-14, 1e-14, axis)
            now = step @ x / max(variance, 1e-300)
            room = np.minimum(low[:, None] - x, 0) / step[:, None]
            least = room[step > 0].max(axis=0, initial=-np.inf)
            most = room[step < 0].min(axis=0, initial=np.inf)
            x += step[:, None] * (_between(now + least, now + most, rng) - now)
    return x.T


def _between(low: Array, high: Array | float, rng: np.random.Generator) -> Array:
    """Standard normal draws within bounds, taken in the lower tail, where there are more digits."""
    sign = np.where(low > 0, -1.0, 1.0)
    a, b = ndtr(sign * low), ndtr(sign * high)
    probability = (a + (b - a) * rng.random(len(low))).clip(1e-300, 1 - 1e-16)
    return np.clip(sign * ndtri(probability), low, high)
