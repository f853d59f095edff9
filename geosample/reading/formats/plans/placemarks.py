"""A KML plan's columns, where GDAL was built without libkml and gives only the names."""

from __future__ import annotations

from pathlib import Path
from xml.parsers import expat

from ...layer import Layer
from ..workbooks.markup import file_events
from .columns import MEANING, Row, with_rows

_BARE = ("Name", "Description")
_NUMBERS = {"double": float, "int": int}


def from_placemarks(layer: Layer) -> Layer:
    path = layer.file(".kml")
    if path is None or set(layer.columns) != {*_BARE, "geometry"}:
        return layer
    try:
        saved = _rows_by_name(path)
    except (expat.ExpatError, ValueError):
        return layer
    if not saved:
        return layer
    rows = [saved.get(name, {}) | {"sample_id": name} for name in layer.table["Name"]]
    return with_rows(layer, rows, _BARE)


def _rows_by_name(path: Path) -> dict[str, Row]:
    """Nothing, unless the file is a plan."""
    kinds: dict[str, str] = {}
    marks: list[dict[str, str]] = []  # each placemark's texts, with its name under ""
    within = None
    with path.open("rb") as file:
        for element, attributes, text in file_events(file):
            if element == "SimpleField":
                kinds[attributes.get("name", "")] = attributes.get("type", "")
            elif element == "Placemark":
                marks.append({})
            elif element:
                within = {"name": "", "SimpleData": attributes.get("name")}.get(element)
                if marks and within is not None:
                    marks[-1].setdefault(within, "")
            elif marks and within is not None:
                marks[-1][within] += text
    if not set(MEANING) <= kinds.keys():
        return {}
    return {mark.get("", ""): _typed(mark, kinds) for mark in marks}


def _typed(texts: dict[str, str], kinds: dict[str, str]) -> Row:
    row: Row = {}
    for name, kind in kinds.items():
        if kind in _NUMBERS:
            row[name] = _NUMBERS[kind](texts[name]) if name in texts else None
        else:
            row[name] = texts.get(name)
    return row
