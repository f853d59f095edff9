"""How screened locations are drawn. Shape and size say what colour says, for grey print."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...base.arrays import Array
from ...base.phrases import times
from ...result import Marks
from ...site.investigation.verdicts import EXCEEDS, INCONCLUSIVE, NOT_SCREENED, PASSES

_ALL_LABELLED, _MOST_LABELS = 50, 8
# Label, marker, colour and size.
_OTHERS = {
    NOT_SCREENED: ("Not screened", "x", "#6b7480", 5),
    PASSES: ("Passes", "o", "#0b5cad", 5),
    INCONCLUSIVE: ("Inconclusive", "D", "#8a5fb0", 6),
}
# Ratios above the first, up to the second.
_CLASSES = (
    (1, 2, "1 to 2 × limit", "#e8a317", 8),
    (2, 5, "2 to 5 × limit", "#d9541e", 10),
    (5, np.inf, "Over 5 × limit", "#7d1010", 12),
)


def marks(locations: pd.DataFrame) -> list[Marks]:
    xy, ratio = locations[["x", "y"]].to_numpy(float), locations["worst_ratio"].to_numpy(float)
    scale = float(np.clip(9 / np.sqrt(len(xy)), 0.3, 1))
    found = [
        Marks(xy[locations["status"] == status], label, marker, colour, size * scale)
        for status, (label, marker, colour, size) in _OTHERS.items()
    ]
    # Exceedances stay large among many results that pass.
    scale = float(np.clip(9 / np.sqrt(max((ratio > 1).sum(), 1)), 0.4, 1))
    found += [
        Marks(xy[(ratio > low) & (ratio <= high)], label, "^", colour, size * scale)
        for low, high, label, colour, size in _CLASSES
    ]
    is_open = locations["clean_below"] == "no"
    found.append(Marks(xy[is_open], "No clean sample below", "o", "#1d2733", 18 * scale, True))
    return [mark for mark in found if len(mark.xy)]


def doubt_marks(xy: Array) -> Marks:
    """A frame round each place that a doubt is about."""
    size = 15 * float(np.clip(9 / np.sqrt(max(len(xy), 1)), 0.4, 1))
    return Marks(xy, "In doubt", "s", "#b0008e", size, hollow=True)


def labels(locations: pd.DataFrame) -> tuple[Array, list[str]]:
    """Every ID or, on a crowded map, the worst. An exceedance has its ratio."""
    if len(locations) > _ALL_LABELLED:
        exceeding = locations[locations["status"] == EXCEEDS]
        locations = exceeding.nlargest(_MOST_LABELS, "worst_ratio")
    texts = [
        f"{row.sample_id}\n{times(row.worst_ratio)}×" if row.status == EXCEEDS else row.sample_id
        for row in locations.itertuples()
    ]
    return locations[["x", "y"]].to_numpy(float), texts
