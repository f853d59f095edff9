"""A plan's columns: how GPX and DXF carry them, and what shapefiles and KML make of them."""

from __future__ import annotations

import json
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ....base.arrays import Array
from ...layer import CARRIED, Layer

Row = dict[str, Any]

MEANING = ("design", "role", "unsampled")  # every plan has these
UNKNOWN = "unknown"  # the design of a plan whose file does not say
# Cut to a shapefile's ten letters, these would lose their unit and be read back as metres.
SHORT_IN_FEET = {
    "depth_from_ft": "from_ft",
    "depth_to_ft": "to_ft",
    "dig_depth_ft": "dig_ft",
    "chainage_ft": "station_ft",
    "wall_length_ft": "wall_ft",
    "would_do_ft": "needs_ft",
}
_WHOLE_NAMES = {short: name for name, short in SHORT_IN_FEET.items()} | {
    "composite": "composite_id",
    "composite_": "composite_id",
    "wall_lengt": "wall_length",
}
# GDAL, and so QGIS, reads a column of one of these names in place of the placemark's own.
KML_OWN = (
    *("id", "name", "description", "snippet", "timestamp", "begin", "end", "icon"),
    *("altitudeMode", "tessellate", "extrude", "visibility", "drawOrder"),
)


def is_plan(table: pd.DataFrame) -> bool:
    return {"sample_id", *MEANING} <= set(table.columns)


def roles_of(rows: pd.DataFrame) -> Array:
    """What each point is, by a plan's other columns. They do not tell a spare.

    >>> roles_of(pd.DataFrame({"composite_id": ["A", "A", "B"]})).tolist()
    ['increment', 'increment', 'sample']
    """
    roles = np.full(len(rows), "sample", dtype=object)
    if "composite_id" in rows:
        names = rows["composite_id"]
        roles[names.notna() & names.duplicated(keep=False)] = "increment"
    if "surface" in rows:
        roles = np.where(rows["surface"].notna(), rows["surface"].to_numpy(object), roles)
    return roles


def carried_row(text: Any) -> Row:
    """The columns in a point's `CARRIED` text; none if it has none, or they are damaged."""
    try:
        row = json.loads(text)
    except (TypeError, ValueError):
        return {}
    is_flat = isinstance(row, dict) and not any(isinstance(c, list | dict) for c in row.values())
    return row if is_flat else {}


def with_rows(layer: Layer, rows: list[Row], in_place_of: Iterable[str]) -> Layer:
    """The points with these columns, and then any others of their own."""
    own = layer.table.drop(columns=[*in_place_of, CARRIED], errors="ignore")
    table = pd.DataFrame(rows, index=own.index)
    table[table.columns[table.isna().all()]] = np.nan
    table = pd.concat([table.drop(columns=own.columns, errors="ignore"), own], axis="columns")
    shapes = layer.table.geometry
    return replace(layer, table=gpd.GeoDataFrame(table, geometry=shapes.name, crs=shapes.crs))


def with_own_names(layer: Layer) -> Layer:
    """A plan with the names that a shapefile cut made whole, and without KML's own columns."""
    table = layer.table
    if not is_plan(table):
        return layer
    if {"tessellate", "extrude"} <= set(table.columns):
        table = table.drop(columns=["Name", *KML_OWN], errors="ignore")
    whole = {short: name for short, name in _WHOLE_NAMES.items() if name not in table}
    return replace(layer, table=table.rename(columns=whole))
