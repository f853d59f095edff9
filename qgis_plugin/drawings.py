"""DXF drawings, which QGIS loads as one layer for each kind of shape, paper space and all."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsVectorLayer, QgsWkbTypes

from .sources import Rows

_POINT_BYTES = 21  # of a flat point, as WKB


def is_all_of(layer: Any, path: Path, is_site: bool) -> bool:
    """Whether a layer's kind of shape is the only one in the drawing that could count."""
    for kind in ("LineString", "Polygon") if is_site else ("Point", "LineString", "Polygon"):
        options = QgsVectorLayer.LayerOptions(False)
        options.skipCrsValidation = True
        other = QgsVectorLayer(f"{path}|geometrytype={kind}", "", "ogr", options)
        if QgsWkbTypes.geometryType(other.wkbType()) == layer.geometryType():
            continue
        for feature in other.getFeatures():
            is_label = kind == "Point" and feature["Text"]
            if not is_label and not feature["PaperSpace"]:
                return False
    return True


def on_the_ground(rows: Rows, path: Path, feedback: Any) -> Rows:
    """The features without a sheet's frame and title block, and without labels.

    A layer of nothing but labels is kept: they must be meant as places.
    """
    if not {"PaperSpace", "Text", "SubClasses"} <= set(rows.names) or rows.shapes is None:
        return rows
    found = [dict(zip(rows.names, row, strict=True)) for row in rows.cells]
    paper = {k for k, row in enumerate(found) if row["PaperSpace"]}
    labels = {k for k, row in enumerate(found) if _is_label(row, rows.shapes[k])} - paper
    if len(labels | paper) == len(found):
        labels = set()
    for left, reason in ((paper, "in paper space"), (labels, "labels")):
        if left:
            feedback.pushWarning(
                f"Left out for being {reason}: {len(left):,} of the {len(found):,} features of "
                f"{path.name}."
            )
    kept = sorted(set(range(len(found))) - paper - labels)
    return Rows(rows.names, [rows.cells[k] for k in kept], [rows.shapes[k] for k in kept])


def _is_label(row: dict[str, Any], shape: bytes | None) -> bool:
    """A block has text too, that of its attributes."""
    is_point = shape is not None and len(shape) == _POINT_BYTES
    return is_point and bool(row["Text"]) and "BlockReference" not in (row["SubClasses"] or "")
