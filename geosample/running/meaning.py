"""The columns by which a plan says what it is, whichever tool made it."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..reading.formats.plans.columns import roles_of
from ..result import Result


def add_meaning(result: Result) -> None:
    """Give samples to take their ``design``, ``role`` and ``unsampled``, unless the tool did."""
    is_comparison = result.rows is not None
    if not result.are_samples or result.are_sampled or is_comparison:
        return
    columns, count = result.columns, len(result.xy)
    columns.setdefault("design", np.full(count, result.tool.name, dtype=object))
    columns.setdefault("role", roles_of(pd.DataFrame(columns)))
    columns["unsampled"] = np.full(count, round(result.site.unsampled_share, 4))
