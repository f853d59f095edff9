"""Non-detects as the inequalities that they are.

Their values are drawn from their truncated conditionals, in turn with the model and its variance
(Gibbs sampling). Unknown means are integrated out, so that they do not slow the chains.
"""

from __future__ import annotations

import math

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from ..base.arrays import Array
from ..base.progress import SILENT, Progress
from .kriging import Data, Kriging
from .posterior import Candidates, weights_of

_SWEEPS = 80


def impute(
    models: Candidates,
    krige: type[Kriging],
    data: Data,
    limits: Array,
    chains: int,
    rng: np.random.Generator,
    progress: Progress = SILENT,
    start: Array | None = None,
) -> tuple[Array, Array]:
    """Each chain's last model, by number, and its values as a column.

    ``limits`` holds, on the model's scale, what each non-detect is below; NaN for a detection.
    Chains that ``start`` where earlier ones ended need fewer sweeps.
    """
    constant, precisions = models.terms(data, progress.part(0, 0.1))[0], []
    for model in models.models:
        progress(0.1)
        precisions.append(krige(model, data).precision())
    precision, known = np.array(precisions), models.models[0].mean
    centre = data.z.mean() if known is None else known
    z = np.tile(data.z, (chains, 1)) - centre if start is None else start.T - centre
    unknown, sweeps = (
        np.flatnonzero(np.isfinite(limits)),
        _SWEEPS if start is None else _SWEEPS // 2,
    )
    for sweep in range(sweeps + 1):
        progress(0.1 + 0.9 * sweep / sweeps)
        misfit = np.einsum("mic,ci->mc", precision @ z.T, z)
        weights = weights_of(models.deviances(constant[:, None], misfit))
        drawn = (weights.cumsum(axis=0) < rng.random(chains)).sum(axis=0).clip(max=len(weights) - 1)
        if sweep == sweeps:
            break
        factor = np.ones(chains)
        if math.isfinite(models.freedom):
            factor = misfit[drawn, np.arange(chains)] / rng.chisquare(models.freedom, chains)
        uniforms = np.log(rng.random((len(unknown), chains)).clip(1e-300))
        for k, uniform in zip(unknown, uniforms, strict=True):
            # One model needs no copy of its row for each chain.
            row = precision[drawn, k] if len(precision) > 1 else precision[:, k]
            own = row[:, k].clip(1e-12 / models.models[0].sill)
            mean, sd = z[:, k] - (row * z).sum(axis=1) / own, np.sqrt(factor / own)
            z[:, k] = mean + sd * ndtri_exp(uniform + log_ndtr((limits[k] - centre - mean) / sd))
    return drawn, (z + centre).T
