"""The coordinates of several tables as one layer, though each states them in its own way."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ....base.arrays import Array
from ....errors import InputError
from ...layer import Layer
from ...settings import Reading
from ...values import is_missing, parse_numbers
from ..meaning.cells import combined, mapped
from ..meaning.roles import place_headings


def only_places(layer: Layer, reading: Reading) -> Layer | None:
    """Its geometry or coordinates. Plain numbers are read now, while the rest can show how."""
    if layer.has_shapes and not layer.table.geometry.isna().all():
        return replace(layer, table=layer.table[[layer.table.geometry.name]], notices=())
    table = pd.DataFrame(layer.table[place_headings(layer, reading)]).copy()
    for name in table.columns:
        try:
            read = parse_numbers(layer, table[name], reading.decimal_mark)
        except InputError:
            continue  # It is said when the points are placed, if this pair is the one used.
        if not (read.bad | read.below).any():
            table[name] = read.numbers
    return replace(layer, table=table, notices=()) if table.notna().any(axis=None) else None


def spots(places: Layer) -> Array:
    """A number for each row, shared by those with the same coordinates; -1 if it has none."""
    if isinstance(places, Gathered):
        numbers = np.full(len(places), -1)
        for rows, part, _ in by_source(places):
            own = spots(part)
            numbers[rows] = np.where(own < 0, -1, numbers.max() + 1 + own)
        return numbers
    if places.has_shapes:
        shapes = places.table.geometry
        return np.where(shapes.isna() | shapes.is_empty, -1, pd.factorize(shapes.to_wkb())[0])
    parts = [places.table[name] for name in places.columns]
    empty = [c.isna() if c.dtype == float else mapped(c, is_missing, bool) for c in parts]
    return np.where(np.all(empty, axis=0), -1, combined(*parts))


@dataclass(frozen=True, eq=False)
class Gathered(Layer):
    """The places of several tables, one after another. Its index counts through them all.

    They need not state coordinates alike, so each is placed alone; see `by_source`. ``table``
    shows only those that can be stated as the first's are.
    """

    sources: tuple[tuple[Layer, bool], ...] = ()  # each with whether it is of the results' file


def gathered_places(sources: list[tuple[Layer, bool]]) -> Gathered:
    first = sources[0][0]
    if first.has_shapes:
        shapes = np.concatenate([_shapes_like(first, layer) for layer, _ in sources])
        table = gpd.GeoDataFrame(geometry=shapes, crs=first.table.crs)
    else:
        tables = [_columns_like(first, layer) for layer, _ in sources]
        table = pd.concat(tables, ignore_index=True)
    return Gathered(table, first.name, sources=tuple(sources))


def _shapes_like(first: Layer, layer: Layer) -> Array:
    if layer is first:
        return np.asarray(first.table.geometry)
    if first.crs is None or layer.crs is None:
        return np.full(len(layer), shapely.Point(), dtype=object)
    return np.asarray(layer.table.geometry.to_crs(first.crs))


def _columns_like(first: Layer, layer: Layer) -> pd.DataFrame:
    if set(first.columns) <= set(layer.columns):
        return layer.table[first.columns]
    return pd.DataFrame(np.nan, range(len(layer)), first.columns)


def by_source(places: Layer) -> Iterator[tuple[Array, Layer, bool]]:
    """For each table of places: their positions, its rows, and whether it is the results' own."""
    if not isinstance(places, Gathered):
        yield np.arange(len(places)), places, True
        return
    rows = places.table.index.to_numpy(int)
    for source, is_own in places.sources:
        if len(at := np.flatnonzero((rows >= 0) & (rows < len(source)))):
            yield at, source.take(rows[at]), is_own
        rows = rows - len(source)
