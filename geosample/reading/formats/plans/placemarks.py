"""A KML plan's columns, where GDAL was built without libkml and gives only the names."""

from __future__ import annotations

import xml.etree.ElementTree as ET
from pathlib import Path
from typing import Any

from ...layer import Layer
from .columns import MEANING, Row, with_rows

_BARE = ("Name", "Description")
_NUMBERS = {"double": float, "int": int}


def from_placemarks(layer: Layer) -> Layer:
    path = layer.file(".kml")
    if path is None or set(layer.columns) != {*_BARE, "geometry"}:
        return layer
    try:
        saved = _rows_by_name(path)
    except (ET.ParseError, ValueError):
        return layer
    if not saved:
        return layer
    rows = [saved.get(name, {}) | {"sample_id": name} for name in layer.table["Name"]]
    return with_rows(layer, rows, _BARE)


def _rows_by_name(path: Path) -> dict[str, Row]:
    """Nothing, unless the file is a plan."""
    root = ET.parse(path)
    kinds = {f.get("name", ""): f.get("type", "") for f in root.iterfind(".//{*}SimpleField")}
    if not set(MEANING) <= kinds.keys():
        return {}

    def cell(data: ET.Element) -> Any:
        return _NUMBERS.get(kinds.get(data.get("name", ""), ""), str)(data.text or "")

    return {
        mark.findtext("{*}name", ""): dict.fromkeys(kinds)
        | {data.get("name", ""): cell(data) for data in mark.iterfind(".//{*}SimpleData")}
        for mark in root.iterfind(".//{*}Placemark")
    }
