"""The models that the data allow, and how much each is to be believed.

A model fitted to a first round is far from known. The prior is flat on the means, on ln(variance),
on ln(scale) and on the square root of the nugget's share, so the weights are restricted
likelihoods.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..base.progress import SILENT, Progress
from .fitting import deviance_terms
from .kriging import Data
from .model import Model

# With more observations than this, the likeliest model holds nearly all the weight.
_MANY = 400
_NUGGET_SHARES = ((2 * np.arange(8) + 1) / 16) ** 2
_MULTIPLES = 1.5 ** np.arange(-3, 4)


@dataclass(frozen=True)
class Posterior:
    models: list[Model]
    weights: Array
    # If finite, each model's variances are only their best estimate, with these degrees of freedom.
    freedom: float = math.inf

    def draw(self, count: int, rng: np.random.Generator) -> list[tuple[Model, int]]:
        """Models in proportion to their weights, each with the times that it was drawn."""
        marks = (np.arange(count) + rng.random()) / count
        drawn = np.searchsorted(np.cumsum(self.weights), marks).clip(max=len(self.models) - 1)
        return [
            (self.models[k], int(n))
            for k, n in zip(*np.unique(drawn, return_counts=True), strict=True)
        ]

    def spread_factors(self, count: int, rng: np.random.Generator) -> Array:
        """Draws of the true standard deviation over its estimate."""
        if math.isinf(self.freedom):
            return np.ones(count)
        return np.sqrt(self.freedom / rng.chisquare(self.freedom, count))


def posterior(best: Model, fitted: list[str], data: Data, progress: Progress = SILENT) -> Posterior:
    """A grid of models over what was ``fitted``. What was stated stays as it is in ``best``."""
    free = {"model", "variance", "scale", "nugget"} & set(fitted)
    if free <= {"model"} or len(data.z) > _MANY:
        return Posterior([best], np.ones(1))
    # Where every variance is unknown, their common factor is integrated out exactly.
    scales_freely = (
        "variance" in free and not best.error_sd and ("nugget" in free or not best.nugget)
    )
    data = data.varying()
    freedom = len(data.z) - (len(set(data.interval)) if best.mean is None else 0)
    models, deviances = _grid(best, free, data, scales_freely), []
    for k, model in enumerate(models):
        progress(k / len(models))
        log_determinant, misfit, penalty = deviance_terms(model, [data])
        if scales_freely:
            factor = max(misfit / freedom, 1e-300)
            models[k] = replace(
                model, variance=factor * model.variance, nugget=factor * model.nugget
            )
            misfit = freedom * math.log(factor)
        deviances.append(log_determinant + misfit + penalty)
    weights = np.exp((min(deviances) - np.array(deviances)) / 2)
    return Posterior(models, weights / weights.sum(), freedom if scales_freely else math.inf)


def _grid(best: Model, free: set[str], data: Data, scales_freely: bool) -> list[Model]:
    # A stated scale means something only with the kind of model that was fitted to it.
    kinds = ("exponential", "matern") if {"model", "scale"} <= free else (best.model,)
    extent = math.hypot(*np.ptp(data.places, axis=0))
    sills = [best.sill] if scales_freely or "variance" not in free else best.sill * _MULTIPLES
    shares: Any = _NUGGET_SHARES if "nugget" in free else [None]
    found = []
    for kind, sill, share in product(kinds, sills, shares):
        if share is None:
            variance, nugget = best.variance * sill / best.sill, best.nugget
        elif "variance" in free:
            variance, nugget = sill * (1 - share), sill * share
        else:
            variance, nugget = best.variance, best.variance * share / (1 - share)
        # A spherical model's scale is its whole range, about three of the others'.
        longest = 3 * extent if kind == "spherical" else extent
        scales = np.geomspace(longest / 50, longest, 10) if "scale" in free else [best.scale]
        found += [
            replace(best, model=kind, variance=variance, nugget=nugget, scale=float(scale))
            for scale in scales
        ]
    return found
