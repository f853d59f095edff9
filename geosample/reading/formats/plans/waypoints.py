"""A GPX file's waypoints as the plan that they were written from."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import shapely

from ...layer import CARRIED, Layer
from ..gdal import gdal_call
from . import clues
from .columns import Row, carried_row, with_rows

_FROM_GDAL = {"name", "cmt", "desc", "geoidheight"}
_FROM_QGIS = {"name", "comment", "description", "url name"}  # its own reader of GPX
_HEAD_BYTES = 1000
_ONE_BORING = 5e-5  # degrees, about 5 m, within which GPS fixes may be of one place


def from_waypoints(layer: Layer) -> Layer:
    """Waypoints without their empty columns, and with the plan's if geosample wrote them."""
    path = layer.file(".gpx")
    if path is not None and set(layer.columns) >= _FROM_QGIS:
        layer = _with_extensions(layer, path)
    elif not set(layer.columns) >= _FROM_GDAL:
        return layer
    table = layer.table
    is_empty = table.isna().all() & (table.columns != table.geometry.name)
    layer = replace(layer, table=table.loc[:, ~is_empty])
    rows = _rows(layer, _creator(path))
    return with_rows(layer, rows, ["name", *_own_notes(table)]) if rows else layer


def _own_notes(table: pd.DataFrame) -> list[str]:
    """The columns of notes that the crew has added nothing to."""
    names = _texts(table, "name")
    return [
        column
        for column in ("cmt", "desc")
        if all(
            not note or clues.from_note(name, note)
            for name, note in zip(names, _texts(table, column), strict=True)
        )
    ]


def _with_extensions(layer: Layer, path: Path) -> Layer:
    """QGIS's own reader drops them, and has other names for the notes."""
    table = layer.table.rename(columns={"comment": "cmt", "description": "desc"})
    with gdal_call(f"{path.name} cannot be read ({{}}); check that it is a whole GPX file."):
        saved = pyogrio.read_dataframe(path, layer="waypoints")
    if CARRIED in saved:
        table[CARRIED] = table["name"].map(dict(zip(saved["name"], saved[CARRIED], strict=True)))
    return replace(layer, table=table)


def _creator(path: Path | None) -> str:
    if path is None:
        return ""
    with path.open("rb") as file:
        found = re.search(rb'<gpx [^>]*creator="(\w+)', file.read(_HEAD_BYTES))
    return found[1].decode() if found else ""


def _rows(layer: Layer, creator: str) -> list[Row]:
    """The plan's columns for each waypoint; no rows if they are no plan of geosample's."""
    table = layer.table
    if "name" not in table:
        return []
    names = _texts(table, "name")
    carried = [*map(carried_row, _texts(table, CARRIED))]
    if any(carried):
        # The name is what the crew sees, and may have changed.
        pairs = zip(names, carried, strict=True)
        return [row | {"sample_id": name or row.get("sample_id")} for name, row in pairs]
    notes = zip(names, _texts(table, "desc"), _texts(table, "cmt"), strict=True)
    said = [clues.from_note(name, desc) or clues.from_note(name, cmt) for name, desc, cmt in notes]
    # Cells have no notes, and numbers for names.
    if any(said) or (creator == "geosample" and not all(map(str.isdigit, names))):
        return clues.completed(names, said)
    if creator == "GDAL" and len(table.columns) == 2:
        return _bare_composites(names, layer)
    return []


def _bare_composites(names: list[str], layer: Layer) -> list[Row]:
    """The first release wrote only names, through GDAL, so only its composites can be told.

    A boring's samples may have such IDs too, but they lie together.
    """
    rows = clues.from_ids(names)
    if any(row.get("design") != "composite" for row in rows):
        return []
    places = pd.DataFrame(shapely.bounds(layer.shapes())[:, :2])
    composites = places.groupby(np.array([row["composite_id"] for row in rows]))
    widths = (composites.max() - composites.min()).max(axis="columns")
    return clues.completed(names, rows) if widths.median() > _ONE_BORING else []


def _texts(table: pd.DataFrame, column: str) -> list[str]:
    cells = table[column].tolist() if column in table else [None] * len(table)
    return ["" if pd.isna(cell) else str(cell) for cell in cells]
