"""Samples that span several depth intervals.

Models are fitted, weighed and tested with each such sample once, in its uppermost interval. Only
then is its value copied to the others, to predict from.

It is not taken as the mean of its intervals. On a log scale, one that exceeds over ground that is
mostly clean at depth would then clear its lower part, and put the upper far above every result.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..base.arrays import Array
from ..base.progress import Progress
from .censoring import Bounds, impute
from .kriging import Data
from .layered import LayeredData, LayeredKriging
from .mixture import Mixture
from .posterior import Candidates


def copied(data: Data) -> tuple[Data, Array]:
    """The data and then a copy for each further interval spanned, with the row that each is of.

    A sample's measurements are shared out among its intervals, so copies do not shrink its error.
    """
    rows = np.arange(len(data.z))
    if not isinstance(data, LayeredData) or data.reach is None:
        return data, rows
    further = data.reach.copy()
    further[rows, data.interval] = False
    spanning, interval = np.nonzero(further)
    source = np.r_[rows, spanning]
    places = np.column_stack([data.xy[source, :2], np.r_[data.interval, interval]])
    count = data.count / data.reach.sum(axis=1)
    return LayeredData(places, data.z[source], count[source]), source


def with_copies(mixture: Mixture, data: Data, source: Array) -> Mixture:
    """The same models and weights, conditioned on what `copied` gave. Copies share one draw."""
    members = [
        replace(
            member,
            kriging=type(member.kriging)(member.kriging.model, data),
            values=member.values[source],
        )
        for member in mixture.members
    ]
    return Mixture(members, mixture.freedom, mixture.imputed)


def redrawn(
    mixture: Mixture, source: Array, bounds: Bounds, rng: np.random.Generator, progress: Progress
) -> Mixture:
    """With the non-detects of intervals that got copies drawn again, under the same models.

    The first draws did not see the copies, which may be all that was detected in an interval.
    """
    members, data = mixture.members, mixture.members[0].kriging.data
    is_copy = source != np.arange(len(source))
    low, high = bounds.take(source)
    is_drawn = np.isfinite(high) & ~is_copy & np.isin(data.interval, data.interval[is_copy])
    if not is_drawn.any():
        return mixture
    models = Candidates([member.kriging.model for member in members])
    drawn = np.repeat(np.arange(len(members)), [len(member.weights) for member in members])
    factors = np.concatenate([member.factors for member in members])
    kept = drawn, factors * mixture.spread_factors(len(drawn), rng) ** 2
    start = np.column_stack([member.values for member in members])
    bounds = Bounds(low, np.where(is_drawn, high, np.nan))
    values = impute(models, LayeredKriging, data, bounds, len(drawn), rng, progress, start, kept)[1]
    members = [replace(one, values=values[source][:, drawn == k]) for k, one in enumerate(members)]
    return replace(mixture, members=members)
