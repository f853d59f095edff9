"""Shapes from a table: a column of WKT, or rows of corners."""

from __future__ import annotations

import tempfile
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely

from ..errors import InputError
from ..geometry import shapes
from . import columns
from .coordinates import coordinate_columns, coordinates
from .formats.gdal import gdal_call
from .layer import Layer
from .settings import Reading

_PARCEL_COLUMNS = ("parcel", "parcelid", "polygon", "polygonid", "part", "site", "group")


def with_shapes(layer: Layer, reading: Reading, points: bool, as_line: bool) -> Layer:
    """Shapes from a WKT column or, where shapes are wanted, from rows of corners."""
    table, wkt = layer.table, columns.find(layer.columns, columns.WKT)
    if wkt is None:
        return layer if points else replace(layer, table=_from_corners(layer, reading, as_line))
    found = shapely.from_wkt(table[wkt].astype(str).to_numpy(object), on_invalid="ignore")
    bad = shapely.is_missing(found) & (table[wkt] != "").to_numpy()
    if bad.any():
        raise InputError(f"The WKT in {layer.rows(bad)} is broken; correct it.")
    return replace(layer, table=gpd.GeoDataFrame(table.drop(columns=wkt), geometry=found))


def _from_corners(layer: Layer, reading: Reading, as_line: bool) -> gpd.GeoDataFrame:
    """Rows in order round the outline; a column such as ``parcel`` tells several outlines apart."""
    table, name = layer.table, layer.name
    pair, crs = next(
        coordinate_columns(layer, Reading(reading.x, reading.y), strict=False), (None, None)
    )
    if pair is None:
        raise InputError(
            f"{name} has no columns of corner coordinates; name them with --x and --y."
        )
    xy = coordinates(layer, pair, reading.decimal_mark)
    table, xy = table[np.isfinite(xy[:, 0])], xy[np.isfinite(xy[:, 0])]
    group = columns.find(table.columns, _PARCEL_COLUMNS, unique=False)
    number = np.zeros(len(xy), int) if group is None else pd.factorize(table[group])[0]
    outlines = [xy[number == k] for k in range(number.max() + 1)]
    if min(map(len, outlines)) < (2 if as_line else 3):
        raise InputError(
            f"An outline in {name} has too few corners to be a polygon; list them all."
        )
    found = [(shapely.LineString if as_line else shapely.Polygon)(corners) for corners in outlines]
    if not as_line and any(len(shapes.parts(shapely.make_valid(shape), 2)) > 3 for shape in found):
        raise InputError(
            f"Joined in order, the rows of {name} cross themselves again and again; pass the "
            "site's outline, or list its corners in order."
        )
    first = table.iloc[np.unique(number, return_index=True)[1]].drop(columns=pair)
    return gpd.GeoDataFrame(first, geometry=found, crs=crs)


def filtered(layer: Layer, where: str) -> Layer:
    """GDAL's SQL on a table, by way of a scratch file."""
    typed = pd.DataFrame(layer.table.drop(columns="geometry"))
    typed = typed.assign(geosample_row=range(len(layer)))
    for column in typed.columns:
        numbers = pd.to_numeric(typed[column], errors="coerce")
        typed[column] = numbers if numbers.notna().all() else typed[column].astype(str)
    failure = f"--where cannot be applied to {layer.name} ({{}}); check it against its columns."
    with tempfile.TemporaryDirectory() as folder, gdal_call(failure):
        pyogrio.write_dataframe(typed, Path(folder, "rows.gpkg"))
        chosen = pyogrio.read_dataframe(Path(folder, "rows.gpkg"), where=where)
    return layer.take(chosen["geosample_row"].to_numpy())
