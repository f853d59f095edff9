"""Mean kriging variance over a set of places, and what moving one sample would do to it."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array
from ..geostats.model import Model

# An unknown mean is a constant with a large variance: this many times the field's.
_VAGUE = 1e3


class KrigingVariance:
    """Scores layouts, given as numbers of places, for searching; the nugget is left out.

    The score is the weighted mean of the places' variances or, with ``total``, the variance of
    their weighted mean.
    """

    def __init__(self, model: Model, places: Array, weights: Array, total: bool = False) -> None:
        self._covariance = model.correlation(model.distance(places, places))
        self._covariance += _VAGUE if model.mean is None else 0
        self._own = self._covariance[0, 0]
        self._noise = max(model.noise / model.variance, 1e-6)
        self._weights = weights / weights.sum()
        self._squares = np.einsum("ij,ij,j->i", self._covariance, self._covariance, self._weights)
        self._products: dict[int, Array] = {}
        self._to_total = self._covariance @ self._weights if total else None

    def __call__(self, samples: Array) -> float:
        white = self._whiten(samples) @ self._covariance[samples]
        if self._to_total is not None:
            return float(self._to_total @ self._weights - ((white @ self._weights) ** 2).sum())
        return float(self._own - (white**2).sum(axis=0) @ self._weights)

    def with_one_more(self, samples: Array) -> Array:
        """The score of a layout with each place added in turn."""
        whiten = self._whiten(samples)
        white = whiten @ self._covariance[samples]
        if self._to_total is not None:
            shared = white @ self._weights
            now = self._to_total @ self._weights - shared @ shared
            gain = (self._to_total - shared @ white) ** 2
        else:
            products = np.reshape(
                [self._product(sample) for sample in samples.tolist()], white.shape
            )
            overlap = (white * self._weights) @ white.T
            now = self._own - np.trace(overlap)
            gain = self._squares + (white * (overlap @ white - 2 * whiten @ products)).sum(axis=0)
        scores = now - gain / ((self._own - (white**2).sum(axis=0)).clip(0) + self._noise)
        scores[samples] = np.inf
        return scores

    def _whiten(self, samples: Array) -> Array:
        among = self._covariance[np.ix_(samples, samples)] + self._noise * np.eye(len(samples))
        return np.linalg.inv(np.linalg.cholesky(among))

    def _product(self, place: int) -> Array:
        if place not in self._products:
            self._products[place] = self._covariance @ (self._covariance[place] * self._weights)
        return self._products[place]
