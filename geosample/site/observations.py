"""Laboratory results on a site: non-detects, empty cells and duplicates, each by a stated rule."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from ..base import checks, limits
from ..base.arrays import Array
from ..base.phrases import counted
from ..catalogue.modelling import NONDETECT
from ..errors import InputError, warn
from ..geostats.kriging import SAME_PLACE, Data
from ..geostats.model import transformed
from ..reading import columns
from ..reading.layer import Layer
from ..reading.qualifiers import read_flags, result_columns
from ..reading.values import read_numbers
from .points import Points

_SHARE_OF_LIMIT = {"half": 0.5, "limit": 1.0, "zero": 0.0, "drop": np.nan}
_RULE_WORDS = {"half": "half the limit", "limit": "the limit", "zero": "zero", "drop": "missing"}
_BLANK = ("", "nan", "none")
_NO_DATA_CODES = (-999, -9999, -99999, -999999)


@dataclass(frozen=True)
class Observations:
    """Usable values in the data's own units, with what was done to get them."""

    points: Points = field(default_factory=Points)
    values: Array = field(default_factory=lambda: np.empty(0))
    column: str = "value"
    nondetects: int = 0
    skipped: int = 0
    rule: str = NONDETECT.default

    def data(self, transform: str) -> Data:
        """On the model's scale, with values within 1 cm of each other averaged."""
        bad = self.values <= 0
        if transform != "none" and bad.any():
            raise InputError(
                f"{self.column!r} is zero or negative in {self.points.layer.rows(bad)}, "
                "which has no logarithm; pass --detection-limit to take these as non-detects "
                "(with --nondetect half, limit or drop), or --transform none."
            )
        xy = self.points.xy
        if not len(xy):
            return Data(xy, self.values, np.empty(0))
        i, j = cKDTree(xy).query_pairs(SAME_PLACE, output_type="ndarray").T
        graph = sparse.coo_matrix((np.ones(len(i)), (i, j)), (len(xy), len(xy)))
        place = connected_components(graph, directed=False)[1]
        count = np.bincount(place)
        x, y, z = (
            np.bincount(place, v) / count for v in (*xy.T, transformed(self.values, transform))
        )
        if len(count) < len(xy):
            warn(
                f"{(count[place] > 1).sum()} duplicate observations at "
                f"{counted((count > 1).sum(), 'place')} were averaged, on the model's scale."
            )
        return Data(np.column_stack([x, y]), z, count)

    def positive(self) -> Observations:
        """Those that have a logarithm."""
        keep = np.flatnonzero(self.values > 0)
        return replace(self, points=self.points.take(keep), values=self.values[keep])

    def figures(self) -> dict[str, Any]:
        return {
            "n_observations": len(self.values),
            "n_nondetects": self.nondetects,
            "n_skipped": self.skipped,
            "nondetect": self.rule,
        }


def read_observations(
    points: Points, value: str | None, rule: str, detection_limit: float | None, decimal: str | None
) -> Observations:
    """The value column of located points."""
    points, label, value = _one_analyte(points, value)
    layer = points.layer
    table, name = layer.table, layer.name
    share = _SHARE_OF_LIMIT[rule]
    if not len(table):
        raise InputError(f"{name} holds no observations; check the file.")
    column = (
        _only_value(layer)
        if value is None
        else columns.required(table.columns, value, "value", name)
    )
    read = read_numbers(layer, column, decimal)
    flagged, rejected = read_flags(layer, column)
    numbers, below = np.where(rejected, np.nan, read.numbers), (read.below | flagged) & ~rejected
    if (coded := np.isin(numbers, _NO_DATA_CODES)).any():
        raise InputError(
            f"{column!r} is {numbers[coded][0]:g} in {layer.rows(coded)}, which looks "
            "like a code for no data; empty those cells."
        )
    if detection_limit is not None:
        below = below | (numbers <= 0)
        limit = checks.positive("detection_limit", detection_limit)
        numbers = np.where(below & ~(numbers > 0), limit, numbers)
    unlimited = below & np.isnan(numbers)
    if unlimited.any() and rule in ("half", "limit"):
        raise InputError(
            f"{column!r} is a non-detect with no limit in {layer.rows(unlimited)}; "
            "pass --detection-limit, or --nondetect drop."
        )
    empty = np.isnan(numbers) & ~below
    numbers = np.where(below, np.nan_to_num(numbers) * share, numbers)
    if empty.any():
        warn(
            f"Skipped {counted(empty.sum(), 'row')} of {name} with no usable {column!r}: "
            f"{layer.row_numbers(empty)}."
        )
    if below.any():
        warn(f"{name} has {counted(below.sum(), 'non-detect')}, taken as {_RULE_WORDS[rule]}.")
    used = np.flatnonzero(np.isfinite(numbers))
    if not len(used):
        raise InputError(f"Column {column!r} of {name} holds no usable value; check --value.")
    units = _distinct(table.iloc[used], ("unit", "units", "resultunit", "resultunits"))
    if len(units) > 1:
        raise InputError(f"{name} mixes units ({checks.listing(units)}); convert them to one.")
    limits.OBSERVATIONS.check(len(used), "map the site in parts")
    counts = int(below.sum()), int(empty.sum())
    return Observations(points.take(used), numbers[used], label or str(column), *counts, rule)


def _distinct(table: pd.DataFrame, names: tuple[str, ...]) -> dict[str, Array]:
    """The different words in the column with one of the names, and the rows of each."""
    column = columns.find(table.columns, names, unique=False)
    words = np.array([] if column is None else [columns.key(cell) for cell in table[column]])
    first = np.unique(words, return_index=True)[1]
    return {str(table[column].iloc[k]): words == words[k] for k in first if words[k] not in _BLANK}


def _one_analyte(points: Points, value: str | None) -> tuple[Points, str | None, str | None]:
    """In a table with a row for each analyte, ``value`` names the analyte: its rows and column."""
    table = points.layer.table
    analytes = _distinct(table, ("analyte", "parameter", "determinand", "compound", "chemicalname"))
    chosen = None if value is None else columns.named(analytes, value)
    result = columns.find(
        table.columns, ("result", "value", "concentration", "resultvalue"), unique=False
    )
    if chosen is not None and result is not None:
        return points.take(np.flatnonzero(analytes[chosen])), chosen, result
    if len(analytes) > 1:
        raise InputError(
            f"{points.layer.name} has rows for several analytes ({checks.listing(analytes)}); pass "
            "one as --value, with the numbers in a column called result."
        )
    return points, None, value


def _only_value(layer: Layer) -> Any:
    """The one column that can be the value."""
    found = result_columns(layer.table)
    if len(found) != 1:
        raise InputError(
            f"Pass --value with the column of {layer.name} to use; those with numbers are: "
            f"{checks.listing(found, 30) or 'none'}."
        )
    return found[0]
