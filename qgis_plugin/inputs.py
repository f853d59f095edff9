"""QGIS's layers as plain data, so that no QGIS object crosses to the worker's thread."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import (
    NULL,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingUtils,
    QgsWkbTypes,
)

from . import library

_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".ods")
_FILES = (".shp", ".zip", ".gpkg", ".geojson", ".kml", ".kmz", ".dxf", ".gpx", *_TABLES)


def is_unset(value: Any) -> bool:
    return (
        value is None or (isinstance(value, str) and not value) or value is NULL or _is_null(value)
    )


def _is_null(value: Any) -> bool:
    return type(value).__name__ == "QVariant" and value.isNull()


def read_source(
    algorithm: Any, given: dict[str, Any], name: str, context: Any, feedback: Any
) -> Callable[[], Any]:
    """A function that gives the layer as the library takes it."""
    path = _plain_file(given[name], context)
    if path is not None:
        return partial(Path, path)
    # A source, unlike a layer's path, honours selections and unsaved edits.
    source = algorithm.parameterAsSource(given, name, context)
    if source is None:
        raise QgsProcessingException(algorithm.invalidSourceError(given, name))
    rows, shapes = [], []
    # The library repairs invalid outlines, and says so.
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    for feature in source.getFeatures(QgsFeatureRequest(), unchecked):
        if feedback.isCanceled():
            break
        rows.append([_plain(cell) for cell in feature.attributes()])
        shapes.append(_wkb(feature.geometry()))
    crs = source.sourceCrs()
    code = (
        crs.authid() if crs.authid().startswith("EPSG:") else crs.toWkt() if crs.isValid() else None
    )
    layer = algorithm.parameterAsVectorLayer(given, name, context)
    file = "" if layer is None else layer.source().split("|")[0]
    origin = Path(file) if _is_file(file) else None
    label = origin.name if origin else source.sourceName()
    spatial = source.wkbType() != QgsWkbTypes.Type.NoGeometry
    names = source.fields().names()
    return partial(_layer, names, rows, shapes if spatial else None, code, label, origin)


def _is_file(text: str) -> bool:
    try:
        return Path(text).is_file()
    except OSError:
        return False


def _plain_file(value: Any, context: Any) -> str | None:
    """A file that the library reads better than QGIS: one not loaded, or an unedited table."""
    layer = value if hasattr(value, "isModified") else None
    if isinstance(value, str):
        layer = QgsProcessingUtils.mapLayerFromString(value, context, False)
        if layer is None:
            return value if _is_file(value) and value.lower().endswith(_FILES) else None
    if layer is None or layer.providerType() != "ogr" or layer.isSpatial():
        return None
    untouched = not layer.isModified() and not layer.subsetString() and not layer.vectorJoins()
    return layer.source() if untouched and layer.source().lower().endswith(_TABLES) else None


def _plain(cell: Any) -> Any:
    if is_unset(cell):
        return None
    return (
        cell
        if isinstance(cell, str | int | float)
        else str(getattr(cell, "toString", cell.__str__)())
    )


def _wkb(geometry: QgsGeometry) -> bytes | None:
    if geometry.isNull() or geometry.isEmpty():
        return None
    flat = geometry.constGet().segmentize()
    flat.dropZValue()
    flat.dropMValue()
    return bytes(flat.asWkb())


def _layer(
    names: list[str],
    rows: list[Any],
    shapes: list[Any] | None,
    crs: str | None,
    name: str,
    file: Path | None,
) -> Any:
    import geopandas as gpd
    import pandas as pd
    import shapely

    table = pd.DataFrame(rows, range(1, len(rows) + 1), names).infer_objects()
    if shapes is not None:
        table = table.drop(columns="geometry", errors="ignore")
        table = gpd.GeoDataFrame(table, geometry=shapely.from_wkb(shapes or []), crs=crs)
    layers = library.load("reading.layer")
    return layers.Layer(table, name, layers.Origin.of(file) if file else None)
