"""The risk of a treat-or-leave decision, now and after more samples.

Yoshida, Otake and Honjo, *Optimal Observation Location and its Number Based on Value of
Information*. Places are described by h = (threshold − mean) / standard deviation, and new samples
by ρ = the standard deviation of the future mean / the present one.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri, owens_t

from ..base.arrays import Array


def margin(threshold: float, mean: Array, sd: Array) -> Array:
    """h. A value known to equal the threshold does not exceed it."""
    gap = threshold - mean
    return np.where(sd > 0, gap / np.where(sd > 0, sd, 1), np.where(gap >= 0, 40, -40)).clip(
        -40, 40
    )


def margin_of(exceedance: Array) -> Array:
    """The h of a normal distribution with the same probability of exceeding."""
    return (-ndtri(exceedance)).clip(-40, 40)


@dataclass(frozen=True)
class Costs:
    """Of leaving bad ground and of treating good ground, for a square metre or a metre of line."""

    false_negative: float
    false_positive: float

    @property
    def quantile(self) -> float:
        """Treat when the mean is at least this many standard deviations above the threshold."""
        return float(ndtri(self.false_positive / (self.false_negative + self.false_positive)))

    def treat(self, h: Array) -> Array:
        return -h >= self.quantile

    def risk(self, h: Array) -> Array:
        """The expected cost of the better decision.

        >>> float(Costs(10, 2).risk(np.array(0.0)))
        1.0
        """
        return np.minimum(self.false_negative * ndtr(-h), self.false_positive * ndtr(h))

    def probability_treated(self, h: Array, rho: Array) -> Array:
        """That a place ends up treated once the new results are in."""
        return ndtr(-(h + np.sqrt(1 - rho**2) * self.quantile) / np.maximum(rho, 1e-12))

    def value(self, h: Array, rho: Array) -> Array:
        """The present risk less the expected risk afterwards, in closed form."""
        z, rho = self.quantile, rho.clip(1e-12, 1)
        left = np.sqrt(1 - rho**2)
        # Owen's formula divides by h and by k; the result is continuous through both.
        h = np.where(np.abs(h) < 1e-15, 1e-15, h)
        h = np.where(h + left * z == 0, h * (1 + 1e-15), h)
        k = (h + left * z) / rho
        both = (ndtr(h) + ndtr(k) - (h * k < 0)) / 2
        both -= owens_t(h, (h * left + z) / (rho * h)) + owens_t(k, -z / k)
        after = self.false_negative * (ndtr(k) - both) + self.false_positive * (ndtr(h) - both)
        now = self.risk(h)
        return np.where(rho > 1e-12, np.clip(now - after, 0, now), 0)
