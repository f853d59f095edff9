"""Whether a table of points says that its samples were taken."""

from __future__ import annotations

import numpy as np

from ....base.notices import warn
from ....base.phrases import counted
from ...layer import Layer
from ...values import is_missing
from ...vocabulary.headings import heading_role
from ...vocabulary.substances import is_contaminant
from ..meaning.cells import Column, columns_of
from ..meaning.roles import analyte_of


def result_columns(layer: Layer) -> list[Column]:
    """Those that plainly hold results: headed by a substance, or beside a column of analytes."""
    found = [column for column in columns_of(layer) if column.is_numeric]
    is_long = any(heading_role(str(heading))[0] == "analyte" for heading in layer.columns)
    return [
        column
        for column in found
        if (is_long and heading_role(column.heading)[0] == "result")
        or (len(column.heading) > 1 and is_contaminant(analyte_of(column.heading)[0]))
    ]


def without_spares(layer: Layer) -> Layer:
    """A survey's plan holds spares, most of which are never drilled. One with a result was."""
    if "role" not in layer.columns:
        return layer
    is_unused = np.asarray(layer.table["role"].astype(str) == "spare")
    for column in result_columns(layer) if is_unused.any() else ():
        is_unused = is_unused & column.each(is_missing, bool)
    if not is_unused.any():
        return layer
    warn(
        "spares-left-out",
        f"Left out {counted(int(is_unused.sum()), 'spare')} of {layer.name}; for one that was "
        "taken, change its role to sample.",
    )
    return layer.take(~is_unused)
