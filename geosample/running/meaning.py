"""The columns by which a plan says what it is, whichever tool made it."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..reading.formats.plans.columns import roles_of
from ..result import Result
from ..site import Site


def add_meaning(result: Result) -> None:
    """Give samples to take their ``design``, ``role`` and ``unsampled``, unless the tool did."""
    is_comparison = result.rows is not None
    if not result.are_samples or result.are_sampled or is_comparison:
        return
    columns, count = result.columns, len(result.xy)
    columns.setdefault("design", np.full(count, result.tool.name, dtype=object))
    columns.setdefault("role", roles_of(pd.DataFrame(columns)))
    columns["unsampled"] = np.full(count, round(unsampled_share(result.site), 4))


def unsampled_share(site: Site) -> float:
    """The share of its area, or length, that obstacles and the setback put out of reach."""
    measure = "length" if site.is_line else "area"
    reached, whole = getattr(site.ground.geometry, measure), getattr(site.shape, measure)
    return max(0.0, round(1 - reached / whole, 12))
