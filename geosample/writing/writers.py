"""One writer for each vector and table format."""

from __future__ import annotations

import re
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import pyogrio

from ..errors import InputError
from ..reading.formats.gdal import gdal_call
from ..reading.values import is_numeric

ON_EARTH = (".geojson", ".json", ".kml", ".gpx")
GIS = (".gpkg", ".shp", *ON_EARTH)
TABLES = (".csv", ".xlsx")
_SHEET_ROWS = 1_048_575
# A shapefile's column names have ten letters at most.
_SHORT_NAMES = {
    "composite_id": "composite",
    "cross_variance": "cross_var",
    "treat_chance": "p_treat",
}


def write_layer(layer: gpd.GeoDataFrame, path: Path, name: str) -> None:
    """A layer, in the GIS format of the path's extension; in WGS 84 if that is `ON_EARTH`."""
    suffix = path.suffix.lower()
    options: dict[str, Any] = {"layer": name}
    if suffix == ".gpkg":
        # Version 1.2 opens in older QGIS without a warning.
        options |= {"driver": "GPKG", "dataset_options": {"VERSION": "1.2"}}
    elif suffix == ".shp":
        layer, options = layer.rename(columns=_SHORT_NAMES), {"driver": "ESRI Shapefile"}
    elif suffix == ".gpx":
        if not (layer.geom_type == "Point").all():
            raise InputError("GPX holds points only; write this as .kml, .geojson or .gpkg.")
        layer = gpd.GeoDataFrame({"name": _names(layer)}, geometry=layer.geometry)
        options = {"driver": "GPX", "layer": "waypoints", "geometry_type": "Point"}
    elif suffix == ".kml":
        layer = layer.assign(kml_label=_names(layer))
        options |= {"driver": "KML", "dataset_options": {"NameField": "kml_label"}}
    else:
        options |= {
            "driver": "GeoJSON",
            "layer_options": {"RFC7946": "YES", "COORDINATE_PRECISION": "9"},
        }
    if not len(layer):
        options.setdefault("geometry_type", "Point" if "x" in layer else "MultiPolygon")
    with gdal_call(f"{path.name} cannot be written ({{}}); try another format."):
        pyogrio.write_dataframe(layer, path, **options)


def _names(layer: gpd.GeoDataFrame) -> pd.Series:
    column = next((c for c in ("sample_id", "composite_id", "cell_id") if c in layer), None)
    return pd.Series(
        range(1, len(layer) + 1) if column is None else layer[column], layer.index
    ).astype(str)


def copy_geopackage(source: Path, target: Path) -> None:
    """Copy a GeoPackage, so that its other layers survive. Anything else of that name does not."""
    if source.with_name(source.name + "-wal").exists():
        raise InputError(
            f"{source.name} is open in another program; close it or choose a new name."
        )
    with source.open("rb") as file:
        if file.read(15) != b"SQLite format 3":
            return
    try:
        with closing(sqlite3.connect(source)) as old, closing(sqlite3.connect(target)) as new:
            old.backup(new)
    except sqlite3.Error as error:
        raise InputError(f"{source.name} is damaged ({error}); choose a new name.") from None


def write_table(table: pd.DataFrame, path: Path, name: str) -> None:
    """CSV or xlsx. Shapes other than points become a ``wkt`` column."""
    if path.suffix.lower() == ".xlsx":
        if len(table) > _SHEET_ROWS:
            raise InputError(f"A worksheet cannot hold {len(table):,} rows; write .csv instead.")
        with gdal_call(f"{path.name} cannot be written ({{}}); write .csv instead."):
            pyogrio.write_dataframe(table, path, layer=name, driver="XLSX")
        return
    table = table.rename(columns=_inert)
    for column in table.columns:
        if not pd.api.types.is_numeric_dtype(table[column]):
            table[column] = table[column].map(_inert)
    text = table.to_csv(index=False, lineterminator="\n")
    # Without the byte-order mark, Excel reads UTF-8 as its own code page.
    path.write_text(text, "utf-8" if text.isascii() else "utf-8-sig")


def _inert(cell: Any) -> Any:
    """Text that a spreadsheet would run as a formula, marked as text."""
    risky = isinstance(cell, str) and re.match(r"\s*[-=+@\t\r]", cell) and not is_numeric(cell)
    return f"'{cell}" if risky else cell
