"""A table's rows as plain values, and as the text in which GPX and DXF carry them."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

_PLACE = ("x", "y", "lon", "lat", "geometry")


def carried(points: pd.DataFrame) -> list[str]:
    """For each sample, all but its coordinates as JSON in ASCII. Cells carry nothing.

    >>> carried(pd.DataFrame({"sample_id": ["S1"], "x": 2.0, "depth": math.nan}))
    ['{"sample_id":"S1","depth":null}']
    """
    if "sample_id" not in points:
        return [""] * len(points)
    table = pd.DataFrame(points.drop(columns=list(_PLACE), errors="ignore"))
    names, encode = (
        list(map(str, table)),
        json.JSONEncoder(separators=(",", ":"), default=str).encode,
    )
    return [encode(dict(zip(names, row, strict=True))) for row in plain_rows(table)]


def plain_rows(table: pd.DataFrame) -> Iterator[list[Any]]:
    """Python's own values, with None for what is missing or infinite."""
    for row in table.astype(object).where(table.notna(), None).to_numpy():
        cells = (cell.item() if isinstance(cell, np.generic) else cell for cell in row)
        yield [None if isinstance(c, float) and not math.isfinite(c) else c for c in cells]
