"""Finding and reading a table's columns of coordinates or chainage."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..errors import InputError, warn
from ..geometry.crs import WGS84, parse_crs
from . import columns
from .layer import Layer
from .settings import Reading
from .values import read_numbers

_METRES = {"km": 1000, "ft": 0.3048, "feet": 0.3048}


def coordinate_columns(
    layer: Layer, reading: Reading, *, strict: bool = True
) -> Iterator[tuple[list[Any], Any]]:
    """Pairs of columns that may hold x and y, likeliest first, each with its CRS if it has one."""
    crs, names = parse_crs(reading.points_crs), layer.columns
    if (reading.x is None) != (reading.y is None):
        raise InputError("--x and --y go together; pass both.")
    if reading.x and reading.y and (strict or columns.named(names, reading.x) is not None):
        pair = [columns.required(names, getattr(reading, a), a, layer.name) for a in "xy"]
        in_degrees = columns.stem(pair[0]) in columns.LON + columns.LAT
        yield pair, crs or (parse_crs(WGS84) if in_degrees else None)
        return
    for kind in (*columns.PLANAR_PAIRS, (columns.LON, columns.LAT)):
        pair = [columns.find(names, axis) for axis in kind]
        if None not in pair:
            in_degrees = kind[0] is columns.LON and not (crs and crs.is_geographic)
            yield pair, parse_crs(WGS84) if in_degrees else crs


def coordinates(layer: Layer, names: list[Any], mark: str | None) -> Array:
    """Coordinate columns as numbers; NaN in the rows that have none."""
    read = [read_numbers(layer, column, mark) for column in names]
    xy = np.column_stack([np.where(values.below, np.inf, values.numbers) for values in read])
    broken = ~np.isfinite(xy).all(axis=1) & ~np.isnan(xy).all(axis=1)
    if broken.any():
        raise InputError(
            f"{layer.name} has an incomplete coordinate in {layer.row_numbers(broken)}; correct it."
        )
    if np.isnan(xy).all():
        raise InputError(f"The column {names[0]!r} of {layer.name} is empty; fill it in.")
    return xy


def chainage(layer: Layer, column: Any, mark: str | None, length: float) -> Array:
    """In metres. 1+350 is 1,350 m and, under a heading in feet, 13+50 is 1,350 ft."""
    unit = next((m for word, m in _METRES.items() if columns.key(column).endswith(word)), 1)
    plus = re.compile(rf"k?(\d+)\+(\d{{{2 if unit < 1 else 3}}}(?:[.,]\d+)?)", re.IGNORECASE)
    matches = [plus.fullmatch(str(cell).strip()) for cell in layer.table[column]]
    plain = layer.table.copy()
    plain[column] = [
        float(m[1] + m[2].replace(",", ".")) / max(unit, 1) if m else cell
        for m, cell in zip(matches, layer.table[column], strict=True)
    ]
    along = unit * coordinates(replace(layer, table=plain), [column], mark)[:, 0]
    beyond = np.abs(along - length / 2) > length * 0.501
    if beyond.any():
        raise InputError(
            f"The chainage in {layer.rows(beyond)} is not between 0 and {length:.1f} m, "
            "the length of the line; correct it."
        )
    if len(along) > 2 and np.nanmax(along) < length / 500:
        warn(
            f"All of {layer.name} is at the very start of the line; for km, head it "
            "'chainage (km)'."
        )
    return along
