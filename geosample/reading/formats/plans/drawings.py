"""A drawing's points as the plan that they were drawn from."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ....base.arrays import Array
from ....base.notices import collect_notices, warn
from ...layer import CARRIED, Layer
from ...request import Request
from ..dxf.drawing import PLAN_LAYERS, read_drawing, without_parts
from ..dxf.loaded import is_drawing
from ..dxf.model import COLUMNS
from ..dxf.records import decoded
from . import clues
from .columns import Row, carried_row, with_rows

_DECIMALS = 6  # that a drawing's coordinates are written to


def from_drawing(layer: Layer) -> Layer:
    """The points with the plan's columns, if geosample drew them."""
    if not is_drawing(layer) or "Layer" not in layer.columns:
        return layer
    is_read_by_gdal = "Block" not in layer.columns
    if is_read_by_gdal:
        path = layer.file(".dxf")
        layer = _by_labels(layer) if path is None else _as_saved(layer, path)
    rows = _rows(layer) if CARRIED in layer.columns else []
    if not rows:
        return replace(layer, table=layer.table.drop(columns=CARRIED, errors="ignore"))
    return with_rows(layer, rows, (*COLUMNS, "sample_id"))


def _rows(layer: Layer) -> list[Row]:
    """`CARRIED` is empty for geosample's points without columns, and missing for anyone else's."""
    table = layer.table
    names = table["sample_id"].tolist() if "sample_id" in table else [None] * len(table)
    carried = [*map(carried_row, table[CARRIED])]
    if any(carried):
        return [{"sample_id": name} | row for name, row in zip(names, carried, strict=True)]
    planned = table[table[CARRIED].notna() & table["Layer"].isin(PLAN_LAYERS)]
    if not len(planned) or "sample_id" not in table:
        return []
    ids = planned["sample_id"].fillna("").tolist()
    said = [
        {"role": "spare"} if on == "SPARES" else row
        for on, row in zip(planned["Layer"], clues.from_ids(ids), strict=True)
    ]
    if any(row.get("design") == "statutory" for row in said) and not ids[0].endswith("G"):
        warn(
            "composites-guessed",
            f"{layer.name} does not say which units are mixed, so that was guessed from its IDs; "
            "to be sure, give the plan in another format, such as .gpkg.",
        )
    found = dict(zip(planned.index, clues.completed(ids, said), strict=True))
    return [found.get(k, {"sample_id": name}) for k, name in zip(table.index, names, strict=True)]


def _as_saved(layer: Layer, path: Path) -> Layer:
    """GDAL drops extended data, so the file's own points at the same places are taken."""
    if not layer.table["Layer"].isin(PLAN_LAYERS).any():
        return layer
    with collect_notices(pass_on=False):
        saved = read_drawing(path, layer.name, path.parent, Request(points=True)).table
    if CARRIED not in saved:
        return layer
    if saved.crs is None and layer.crs is not None:
        saved = saved.set_crs(layer.crs)
    loaded = _without_context(layer.table).set_crs(saved.crs, allow_override=True)
    table = pd.concat([saved[_are_among(saved, loaded)], loaded[~_are_among(loaded, saved)]])
    table.index = pd.RangeIndex(1, len(table) + 1)
    return replace(layer, table=table)


def _are_among(table: pd.DataFrame, others: pd.DataFrame) -> Array:
    known = set(_places(others))
    return np.array([place in known for place in _places(table)], dtype=bool)


def _places(table: pd.DataFrame) -> list[tuple[object, ...]]:
    bounds = shapely.bounds(table.geometry.to_numpy()).round(_DECIMALS).tolist()
    return [(on, *box) for on, box in zip(table["Layer"], bounds, strict=True)]


def _by_labels(layer: Layer) -> Layer:
    """With no file to turn to, the IDs are in the labels, each of which follows its point."""
    table = layer.table.reset_index(drop=True)
    if "Text" not in table:
        return layer
    is_planned = table["Layer"].isin(PLAN_LAYERS)
    next_one = table[["Layer", "Text"]].shift(-1)[is_planned]
    is_labelled = next_one["Layer"] == table["Layer"][is_planned] + "_LABELS"
    has_note = table["Text"][table["Layer"] == "NOTES"].astype(str).str.startswith("Coordinates: ")
    if not (is_planned.any() and is_labelled.all() and has_note.any()):
        return layer
    table["sample_id"] = next_one["Text"].map(decoded)
    table[CARRIED] = is_planned.map({True: ""})
    return replace(layer, table=_without_context(table))


def _without_context(table: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Without what geosample draws around a plan's points."""
    layers = table["Layer"]
    is_context = layers.isin(["NOTES", "SITE", "OBSTACLES"]) | layers.str.endswith("_LABELS")
    return without_parts(table[~is_context])
