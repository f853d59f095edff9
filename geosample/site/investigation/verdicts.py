"""Whether a result exceeds its screening level."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...base.arrays import Array
from ...reading.results.account import limits

NOT_SCREENED, PASSES, INCONCLUSIVE, EXCEEDS = "not screened", "passes", "inconclusive", "exceeds"
CONCERN = [NOT_SCREENED, PASSES, INCONCLUSIVE, EXCEEDS]  # in rising order


def ratios(table: pd.DataFrame) -> Array:
    """Each result, or a non-detect's detection limit, over its screening level."""
    return limits.ratios(table["value"], table["limit"])


def verdicts(table: pd.DataFrame) -> Array:
    """A verdict for each row of a table of results, whose limits must be above 0.

    To exceed is to be detected above the level. A non-detect passes if its detection limit is at
    or below the level, and is inconclusive if that is higher or unknown.

    >>> results = {"value": [10, 11, 10, 11, None], "detected": [1, 1, 0, 0, 0], "limit": 10}
    >>> verdicts(pd.DataFrame(results)).tolist()
    ['passes', 'exceeds', 'passes', 'inconclusive', 'inconclusive']
    """
    ratio, detected = ratios(table), table["detected"].to_numpy(bool)
    # Some laboratories write 0 for a non-detect, which is no detection limit.
    is_stated = detected | (table["value"].to_numpy(float) > 0)
    return np.select(
        [table["limit"].isna().to_numpy(), is_stated & (ratio <= 1), detected],
        [NOT_SCREENED, PASSES, EXCEEDS],
        INCONCLUSIVE,
    )
