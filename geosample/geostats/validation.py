"""Cross-validation: whether predictions, and their intervals, hold for observations left out."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import bdtr

from ..base.arrays import Array
from .mixture import Mixture


@dataclass(frozen=True)
class Validation:
    """On the model's scale. With non-detects, the arrays hold every draw's figures in turn."""

    error: Array
    variance: Array
    quantile: Array  # of each observation in its own prediction
    count: int  # of observations

    def figures(self) -> dict[str, float]:
        """A right model has a standardised RMSE near 1."""
        return {
            "rmse": math.sqrt(np.mean(self.error**2)),
            "mean_error": float(self.error.mean()),
            "standardised_rmse": math.sqrt(np.mean(self.error**2 / self.variance)),
            "coverage_90": float(self.coverage(np.array([0.9]))[0]),
        }

    def coverage(self, stated: Array) -> Array:
        """The share of the observations inside central intervals of each stated probability."""
        return (np.abs(2 * self.quantile - 1) <= stated[:, None]).mean(axis=1)

    def by_chance(self, stated: Array) -> Array:
        """The 5th and 95th percentiles of `coverage`, as rows, if the intervals are right."""
        at_most = bdtr(np.arange(self.count + 1), self.count, stated[:, None])
        return np.array([(at_most < share).sum(axis=1) for share in (0.05, 0.95)]) / self.count


def validate(mixture: Mixture) -> Validation | None:
    """None where there is too little to leave any out."""
    if len(mixture.members[0].kriging.data.places) < 3:
        return None
    error, variance, quantile = mixture.cross_validate()
    draws = sum(len(member.weights) for member in mixture.members) if mixture.imputed else 1
    return Validation(error, variance, quantile, len(error) // draws) if len(error) else None
