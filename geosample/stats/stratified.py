"""The mean of ground whose parts were sampled at different densities.

Gilbert (1987), Statistical Methods for Environmental Pollution Monitoring, chapters 5 and 11.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import stats

from ..base.arrays import Array


class StratifiedMean(NamedTuple):
    mean: float
    se: float
    ucl: float


def stratified_mean(strata: list[Array], areas: Array, confidence: float) -> StratifiedMean:
    """From two or more values in each stratum. The UCL is Student's, with Satterthwaite's freedom.

    >>> stratified_mean([np.array([1, 3]), np.array([10, 12])], np.array([1, 3]), 0.95).mean
    8.75
    """
    shares, counts = areas / areas.sum(), np.array([len(values) for values in strata])
    mean = float(shares @ [values.mean() for values in strata])
    variances = shares**2 * [values.var(ddof=1) for values in strata] / counts
    if not variances.any():
        return StratifiedMean(mean, 0.0, mean)
    se = float(variances.sum() ** 0.5)
    freedom = variances.sum() ** 2 / (variances**2 / (counts - 1)).sum()
    return StratifiedMean(mean, se, mean + se * float(stats.t.ppf(confidence, freedom)))
