"""DXF drawings, which QGIS loads as one layer for each kind of shape, paper space and all."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsVectorLayer, QgsWkbTypes

from .sources import Rows


def is_all_of(layer: Any, path: Path) -> bool:
    """Whether a layer's kind of shape is the only one in the drawing, but for labels."""
    for kind in ("Point", "LineString", "Polygon"):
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


def model_space(rows: Rows, path: Path, feedback: Any) -> Rows:
    """The features that are on the ground, not those of a sheet's frame and title block."""
    if "PaperSpace" not in rows.names or rows.shapes is None:
        return rows
    column = rows.names.index("PaperSpace")
    kept = [number for number, row in enumerate(rows.cells) if not row[column]]
    if left := len(rows.cells) - len(kept):
        feedback.pushWarning(f"Left out of {path.name} for being in paper space: {left} shape(s).")
    return Rows(rows.names, [rows.cells[k] for k in kept], [rows.shapes[k] for k in kept])
