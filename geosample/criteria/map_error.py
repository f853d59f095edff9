"""The error of a map made from a layout, over many simulated true fields.

Fukushima, Yoneda, Morisawa and Bannai (2007), *Examination of Fixing Method of Optimal Sampling
Location Using Stochastic Methods Considering Subjective Information*. In every field the mean,
variance and scale are estimated anew from the samples alone. The matrices depend on the layout and
the scale but not on the field, so all fields go through a few products.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.arrays import Array, blocks
from ..geostats.model import Model, in_data_units

# The paper tries 1 to 50 m by 0.5 where the true scale is 30 m.
SCALES = np.arange(2, 101) / 60
_QUANTILES = {"median": 0.5, "p90": 0.9, "p95": 0.95}


@dataclass(frozen=True)
class Measure:
    """Which error (of each node or of the total), and which statistic of it."""

    criterion: str
    statistic: str

    def of_fields(self, error: Array) -> Array:
        """One figure for each field, from its errors at the nodes. Overwrites them."""
        if self.criterion == "total":
            error = error.sum(axis=1, keepdims=True, dtype=float)
        absolute = self.statistic == "mean-absolute"
        return self.over((np.abs if absolute else np.square)(error, out=error))

    def over(self, values: Array) -> Any:
        """The statistic along the last axis."""
        if self.statistic in _QUANTILES:
            return np.quantile(values, _QUANTILES[self.statistic], axis=-1)
        return values.max(axis=-1) if self.statistic == "max" else values.mean(axis=-1)


class MapError:
    """Scores layouts, given as numbers of places. The first ``nodes`` places are the map."""

    def __init__(
        self,
        model: Model,
        places: Array,
        nodes: int,
        fields: Array,
        measured: Array,
        measure: Measure,
        precision: Any = np.float64,
    ) -> None:
        """``fields`` holds true values on the model's scale, and ``measured`` them with error."""
        self._model, self._places, self._nodes, self._measure = model, places, nodes, measure
        self._measured, self._precision = measured, precision
        # Centring keeps single precision accurate; `_unit` brings the errors back to scale.
        self._centre = float(fields.mean())
        self._truth = in_data_units(fields[:, :nodes] - self._centre, model.transform).astype(
            precision
        )
        unit = 1.0 if model.transform == "none" else in_data_units(self._centre, model.transform)
        self._unit = unit if measure.statistic == "mean-absolute" else unit**2

    def __call__(self, samples: Array) -> float:
        return float(self._measure.over(self.per_field(samples)))

    def per_field(self, samples: Array) -> Array:
        """The figure of each field."""
        model, xy = self._model, self._places[samples]
        z = self._measured[:, samples] - self._centre
        scale, mean, weights = self._estimates(xy, z)
        order = np.argsort(scale, kind="stable")
        used, first = np.unique(scale[order], return_index=True)
        gain = math.log(10) if model.transform == "log10" else 1.0
        weights = (gain * weights[order]).astype(self._precision)
        distance = model.distance(xy, self._places[: self._nodes]).astype(self._precision)
        estimate = np.empty_like(self._truth)
        for k, start, stop in zip(used, first, [*first[1:], len(z)], strict=True):
            correlation = model.correlation(distance * self._precision(1 / SCALES[k]))
            np.matmul(weights[start:stop], correlation, out=estimate[start:stop])
        result = np.empty(len(z))
        for block in blocks(len(z), 100_000 / self._nodes):
            error = estimate[block]
            error += (gain * mean[order[block], None]).astype(self._precision)
            if model.transform != "none":
                np.exp(np.minimum(error, 40, out=error), out=error)
            error -= self._truth[order[block]]
            result[order[block]] = self._measure.of_fields(error)
        return result * self._unit

    def _estimates(self, xy: Array, z: Array) -> tuple[Array, Array, Array]:
        """For each field: the likeliest scale's number, the mean, and the samples' kriging weights.

        The share of the variance that is nugget or error is taken as known.
        """
        model, n = self._model, len(xy)
        noise = max(model.noise / model.variance, 1e-12 if model.model == "exponential" else 1e-8)
        among = model.correlation(model.distance(xy, xy) / SCALES[:, None, None]) + noise * np.eye(
            n
        )
        inverse = np.linalg.inv(among)
        row_sums = inverse.sum(axis=2)
        to_mean = row_sums / row_sums.sum(axis=1, keepdims=True)
        residual = inverse - row_sums[:, :, None] * to_mean[:, None]
        # The likelihood is highest where zᵀ·residual·z × |among|^(1/n) is lowest.
        i, j = np.triu_indices(n)
        forms = (
            residual[:, i, j] * (2 - (i == j)) * np.exp(np.linalg.slogdet(among)[1] / n)[:, None]
        )
        centred = z - z.mean(axis=1, keepdims=True)
        scale, weights = np.empty(len(z), dtype=int), np.empty(z.shape)
        for block in blocks(len(z), 200_000 / n**2):
            part = centred[block]
            scale[block] = ((part[:, i] * part[:, j]) @ forms.T).argmin(axis=1)
            weights[block] = np.einsum("fij,fj->fi", residual[scale[block]], part)
        return scale, (to_mean[scale] * z).sum(axis=1), weights
