"""From a path to a layer, whatever kind of file it is."""

from __future__ import annotations

import os
import tempfile
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely

from .. import columns, shapes
from ..errors import InputError
from ..layers import Reading, mark_source, split_source
from ..points import coordinate_columns, coordinates
from ..values import rows
from .gdal import gdal_call
from .tables import SHEET_SUFFIXES, TEXT_SUFFIXES, read_table
from .vectors import read_vector

_PARCEL_COLUMNS = ("parcel", "parcelid", "polygon", "polygonid", "part", "site", "group")


def existing_file(source: Any) -> tuple[Path, str | None]:
    """A path that exists, and the layer that it names, if any."""
    text, layer = split_source(source)
    path = Path(text).expanduser()
    if not (os.path.isfile(path) or (path.suffix.lower() == ".gdb" and path.is_dir())):  # noqa: PTH113
        raise InputError(f"There is no file {text}; check the path.")
    if not os.access(path, os.R_OK):
        raise InputError(f"{text} may not be read; check its permissions.")
    return path, layer


def read_layer(
    source: Any,
    reading: Reading,
    *,
    points: bool = False,
    column: str | None = None,
    layer: str | None = None,
    where: str | None = None,
    as_line: bool = False,
) -> pd.DataFrame:
    """A layer of shapes or, with ``points``, a layer or a table of points."""
    path, named = existing_file(source)
    layer = layer or named
    if path.suffix.lower() in TEXT_SUFFIXES + SHEET_SUFFIXES:
        if layer is not None:
            raise InputError(
                f"{path.name} is a table and has no layers; use --sheet for a workbook."
            )
        found = _with_shapes(
            mark_source(read_table(path, reading, column), path), reading, points, as_line
        )
        found = found if where is None else _filtered(found, where)
    else:
        prefer = (0, 2, 1) if points else (1, 2) if as_line else (2, 1, 0)
        options = {"layer": layer, "where": where, "encoding": reading.encoding}
        found = read_vector(path, prefer=prefer, known=column or "", **options)
        found.index = pd.RangeIndex(1, len(found) + 1)
    if where is not None and not len(found):
        raise InputError(f"No feature of {path.name} meets --where {where}; check the condition.")
    if not points and not isinstance(found, gpd.GeoDataFrame):
        raise InputError(f"{path.name} holds no polygon or other shape; pass a GIS layer.")
    found.attrs["chosen"] = {"layer": layer, "where": where}
    return mark_source(found, path)


def _with_shapes(
    table: pd.DataFrame, reading: Reading, points: bool, as_line: bool
) -> pd.DataFrame:
    """Shapes from a WKT column or, where shapes are wanted, from rows of corners."""
    name, wkt = table.attrs["name"], columns.find(table.columns, columns.WKT)
    if wkt is not None:
        found = shapely.from_wkt(table[wkt].astype(str).to_numpy(object), on_invalid="ignore")
        bad = shapely.is_missing(found) & (table[wkt] != "").to_numpy()
        if bad.any():
            raise InputError(f"The WKT in {rows(table, bad)} of {name} is broken; correct it.")
        layer = gpd.GeoDataFrame(table.drop(columns=wkt), geometry=found)
    elif points:
        return table
    else:
        layer = _from_corners(table, reading, as_line)
    layer.attrs = table.attrs
    return layer


def _from_corners(table: pd.DataFrame, reading: Reading, as_line: bool) -> gpd.GeoDataFrame:
    """Rows in order round the outline; a column such as ``parcel`` tells several outlines apart."""
    name = table.attrs["name"]
    pair, crs = next(
        coordinate_columns(table, Reading(reading.x, reading.y), strict=False), (None, None)
    )
    if pair is None:
        raise InputError(
            f"{name} has no columns of corner coordinates; name them with --x and --y."
        )
    xy = coordinates(table, pair, reading.decimal_mark)
    table, xy = table[np.isfinite(xy[:, 0])], xy[np.isfinite(xy[:, 0])]
    group = columns.find(table.columns, _PARCEL_COLUMNS, unique=False)
    number = np.zeros(len(xy), int) if group is None else pd.factorize(table[group])[0]
    outlines = [xy[number == k] for k in range(number.max() + 1)]
    if min(map(len, outlines)) < 3 - as_line:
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


def _filtered(layer: pd.DataFrame, where: str) -> pd.DataFrame:
    """GDAL's SQL on a table, by way of a scratch file."""
    typed = pd.DataFrame(layer.drop(columns="geometry")).assign(geosample_row=range(len(layer)))
    for column in typed.columns:
        numbers = pd.to_numeric(typed[column], errors="coerce")
        typed[column] = numbers if numbers.notna().all() else typed[column].astype(str)
    failure = (
        f"--where cannot be applied to {layer.attrs['name']} ({{}}); check it against its columns."
    )
    with tempfile.TemporaryDirectory() as folder, gdal_call(failure):
        pyogrio.write_dataframe(typed, Path(folder, "rows.gpkg"))
        chosen = pyogrio.read_dataframe(Path(folder, "rows.gpkg"), where=where)
    return layer.iloc[chosen["geosample_row"].to_numpy()]
