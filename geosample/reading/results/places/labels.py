"""What a plan's columns say of each sample: its design, its role, its weight and its composite."""

from __future__ import annotations

import re
import string
from collections.abc import Mapping

import numpy as np
import pandas as pd

from ....base.arrays import Array
from ....base.units import FOOT
from ... import columns
from ...formats.plans.columns import UNKNOWN as UNKNOWN
from ...values import is_missing
from ...vocabulary.text import folded
from ..meaning import flags
from ..meaning.cells import Column, having

INCREMENTAL, COMPOSITE = "incremental", "composite"
ANY = "any"  # for a run that keeps the columns of whatever design a later one may be told
# The tools that place samples to find or to map something, and so give no probability sample.
PURPOSIVE = ("hotspot", "coverage", "mapping", "stepout", "voi")
_OTHERS = ("random", "balanced", "grid", "judgemental", "statutory", "excavation")
_DESIGNS = {
    **{word: word for word in (INCREMENTAL, COMPOSITE, UNKNOWN, *PURPOSIVE, *_OTHERS)},
    **{"square": "grid", "triangular": "grid", "judgmental": "judgemental"},
}
_OF_PLANS = {
    "design": ("design",),
    "role": ("role",),
    "weight": ("weight", "weightft2", "weightft"),
    "spare_rank": ("sparerank",),
    "unsampled": ("unsampled",),
}
_OF_COMPOSITES = {
    "composite_id": ("compositeid", "composite"),
    "increment": ("increment",),
    "increments": ("increments", "portions"),
}
_OF_REPLICATES = {"unit_id": ("unitid", "decisionunit", "du"), "replicate": ("replicate",)}
LABELS = (*_OF_PLANS, *_OF_COMPOSITES, *_OF_REPLICATES, "surface")
_OF_PITS = ("pit", "wall", "walllength", "walllengt")  # numbers, but no analytes
_METRIC_WEIGHT = {"weightft2": FOOT**2, "weightft": FOOT}
_MIXED, _SINGLE = (COMPOSITE, "comp", "c"), ("grab", "discrete", "single", "g", "d")
_SPARE_ID = re.compile(r"(^|-)SPARE\d+$", re.IGNORECASE)


def plan_columns(found: list[Column], design: str | None = None) -> dict[str, Column]:
    """A table's columns that describe a plan. ``design`` is the one that is already known."""

    def first(headings: Mapping[str, tuple[str, ...]]) -> dict[str, Column]:
        free = [column for column in reversed(found) if not column.chosen]
        return {
            label: column
            for label, keys in headings.items()
            for column in free
            if columns.key(column.heading) in keys
        }

    labels = first(_OF_PLANS)
    stated = set(labels["design"].each(design_of)) - {""} if "design" in labels else set()
    labels = labels if stated else {}
    pit = first({"surface": ("surface",)})
    if pit and "wall" in set(pit["surface"].each()):
        labels |= pit
    of_composites = first(_OF_COMPOSITES)
    named = of_composites.get("composite_id")
    if named and columns.key(named.heading) == COMPOSITE and says_whether(named):
        del of_composites["composite_id"]
    if design == ANY or INCREMENTAL in {design, *stated}:
        return labels | of_composites | first(_OF_REPLICATES)
    return labels | of_composites if "composite_id" in of_composites else labels


def says_whether(column: Column) -> bool:
    """A column Composite of yes and no, or of grab and composite, names none."""
    return column.share(lambda word: is_composite(word) is not None) == 1


def is_composite(word: str) -> bool | None:
    """What a cell says, if it says just that."""
    text = folded(word)
    return True if text in _MIXED else False if text in _SINGLE else flags.yes_or_no(word)


def _composite_name(word: str) -> str:
    """A single sample's cell may hold a placeholder. One letter may well be a name."""
    return "" if is_missing(word) or (len(word) > 1 and is_composite(word) is False) else word


def design_of(word: str) -> str:
    """The design that a cell names, or nothing.

    >>> design_of("Triangular"), design_of("phase 2")
    ('grid', '')
    """
    return _DESIGNS.get(folded(word), "")


def claim(found: list[Column], design: str | None) -> dict[str, Column]:
    """Give a plan's columns among the results their roles, so that none is read as an analyte."""
    labels = plan_columns(found, design)
    for label, column in labels.items():
        names_samples = label == "composite_id" and not having(found, "sample", "location")
        column.role = "sample" if names_samples else label
    for column in having(found, "", "result") if "surface" in labels else ():
        if columns.stem(column.heading) in _OF_PITS:
            column.role = "other"
    return labels


def is_incremental(labels: dict[str, Column], design: str | None) -> bool:
    stated = set(labels["design"].each(design_of)) if "design" in labels else set()
    return INCREMENTAL in {design, *stated}


def table_of(labels: dict[str, Column], count: int) -> pd.DataFrame:
    """`LABELS` as text for each row; empty where the table does not say. Weights are metric."""
    blank = np.full(count, "", dtype=object)
    texts = {name: labels[name].each() if name in labels else blank for name in LABELS}
    if "design" in labels:
        texts["design"] = labels["design"].each(design_of)
    if "composite_id" in labels:
        texts["composite_id"] = labels["composite_id"].each(_composite_name)
    if "weight" in labels and (size := _METRIC_WEIGHT.get(columns.key(labels["weight"].heading))):
        weights = pd.to_numeric(texts["weight"], errors="coerce") * size
        texts["weight"] = np.where(np.isnan(weights), "", weights.astype(str))
    return pd.DataFrame(texts, dtype=object)


def are_spares(roles: Array, names: Array) -> Array:
    """By their roles or, where those were lost, by the IDs that `survey` gives."""
    is_named = np.array([bool(_SPARE_ID.search(name)) for name in names], dtype=bool)
    return np.where(roles == "", is_named, roles == "spare")


def series_of(names: Array, is_spare: Array) -> list[str]:
    """Spares stand in only within their series. Where IDs do not tell one, the plan is one.

    >>> series_of(np.array(["W-S001", "E-S001", "E-S-SPARE001"]), np.array([False, False, True]))
    ['W-S', 'E-S', 'E-S']
    """
    stems = [_SPARE_ID.sub("", name).rstrip(string.digits) for name in names]
    of_samples = {stem for stem, spare in zip(stems, is_spare, strict=True) if not spare}
    return stems if of_samples >= set(stems) else [""] * len(stems)
