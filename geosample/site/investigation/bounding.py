"""Which depths a sample speaks for: those that it reaches, and those that it lies below."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ...base.arrays import Array
from .verdicts import EXCEEDS, PASSES

YES, UNKNOWN, NO = "yes", "unknown", "no"  # in rising order of concern
HALF_SAMPLE = 0.15  # metres above and below a single depth that its sample is taken to reach


def reach(top: Any, bottom: Any, other_top: Any, other_bottom: Any) -> Array:
    """Whether two samples share some depth. One of unknown depth shares none.

    >>> reach(np.array([0, 0.5, 0.5, 6]), np.array([0.3, 0.5, 1, 6.5]), 0, 0.5).tolist()
    [True, True, False, False]
    """
    (upper, lower), (other_upper, other_lower) = _span(top, bottom), _span(other_top, other_bottom)
    # Depths converted from feet or centimetres are a rounding error off.
    return np.round(np.minimum(lower, other_lower) - np.maximum(upper, other_upper), 6) > 0


def _span(top: Any, bottom: Any) -> tuple[Any, Any]:
    more = np.where(np.equal(top, bottom), HALF_SAMPLE, 0)
    return top - more, bottom + more


def clean_below(results: pd.DataFrame) -> pd.Series:
    """By place and analyte that exceeds: whether a clean sample lies below the last exceedance.

    It must start at or below the bottom of that one, and go deeper.
    """
    pair = ["place", "analyte"]
    exceeding = results[results["verdict"] == EXCEEDS]
    deepest = exceeding.groupby(pair)["depth_to"].max().rename("deepest")
    passing = results[results["verdict"] == PASSES].join(deepest, on=pair)
    is_below = (passing["depth_from"] >= passing["deepest"]) & (
        passing["depth_to"] > passing["deepest"]
    )

    def among(rows: pd.DataFrame) -> Array:
        return deepest.index.isin(pd.MultiIndex.from_frame(rows[pair]))

    answer = pd.Series(NO, deepest.index, dtype=object)
    answer[among(passing[passing["depth_to"].isna()])] = UNKNOWN
    answer[among(passing[is_below])] = YES
    answer[among(exceeding[exceeding["depth_to"].isna()])] = UNKNOWN
    return answer


def worst_by_place(answers: pd.Series) -> pd.Series:
    """From those of `clean_below`."""
    order = [YES, UNKNOWN, NO]
    concern = answers.map(order.index).astype(int).groupby(level="place").max()
    return concern.map(order.__getitem__).astype(object)
