"""Splitting text into cells."""

from __future__ import annotations

import csv
import io
import re
from dataclasses import replace
from itertools import repeat

import numpy as np

from ....errors import InputError
from ..grid import SPACES, Grid

# The apostrophe that keeps a spreadsheet from running text as a formula.
_MARKED_AS_TEXT = re.compile(r"'[-=+@]")


def split(text: str, delimiter: str, name: str, most: int | None = None) -> Grid:
    """All the rows, or the first ``most`` that are not blank.

    Quoting errors surface later, as cells that are not numbers.
    """
    csv.field_size_limit(max(csv.field_size_limit(), len(text) + 1))
    start = text if most is None else text[:1_000_000]
    reader = csv.reader(
        io.StringIO(start, newline=None), delimiter=delimiter, skipinitialspace=True
    )
    flat: list[str] = []
    lines, counts = [], []
    try:
        for cells in filter(any, reader):
            flat += cells
            lines.append(reader.line_num)
            counts.append(len(cells))
            if len(lines) == most:
                break
    except csv.Error as error:
        raise InputError(
            f"Row {reader.line_num} of {name} is broken ({error}); correct it."
        ) from None
    if _MARKED_AS_TEXT.search(start):
        flat = [cell[1:] if _MARKED_AS_TEXT.match(cell) else cell for cell in flat]
    values = np.array(list(map(str.strip, flat, repeat(SPACES))), dtype=object)
    numbers, widths = np.array(lines, dtype=int), np.array(counts, dtype=int)
    places = np.arange(len(values)) - np.repeat(np.cumsum(widths) - widths, widths)
    grid = Grid.of(values, np.repeat(numbers, widths), places, name)
    return replace(grid, widths=widths[np.searchsorted(numbers, grid.rows)])
