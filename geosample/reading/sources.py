"""A layer from whatever is passed as one: a path, a GeoDataFrame, shapes or coordinates."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..base.notices import collect_notices, notify, warn
from ..errors import InputError
from ..messages import option
from .formats import kinds
from .formats.ags import AgsFile, is_ags
from .formats.dxf.loaded import without_annotation
from .formats.plans.columns import with_own_names
from .formats.plans.drawings import from_drawing
from .formats.plans.placemarks import from_placemarks
from .formats.plans.waypoints import from_waypoints
from .formats.tables.files import TEXT_SUFFIXES, read_table, require_readable_size
from .formats.vectors import read_vector
from .formats.workbooks.book import SHEET_SUFFIXES
from .layer import Layer, Origin, PointSource
from .paths import existing_file, is_path
from .request import Request
from .settings import Reading
from .table_shapes import filtered, with_shapes


def several(source: Any) -> list[Any]:
    """A list of layers from none, one, or a list of paths and tables."""
    whole = Layer | PointSource | pd.DataFrame | pd.Series
    if isinstance(source, list | tuple) and all(is_path(s) or isinstance(s, whole) for s in source):
        return list(source)
    return [] if source is None else [source]


def as_layer(
    source: Any,
    role: str,
    reading: Reading,
    *,
    points: bool = False,
    column: str | None = None,
    crs: Any = None,
    is_site: bool = False,
) -> Layer:
    """A layer of shapes or, for ``points``, perhaps a table with coordinate columns.

    ``role`` names the layer in messages if it has no file name; ``column`` is one it should have;
    ``crs`` is the site's.
    """
    if is_path(source):
        request = Request(column=column, crs=crs, points=points, is_site=is_site)
        source = read_layer(source, reading, request)
    if isinstance(source, PointSource):
        source = source.points
    if isinstance(source, Layer):
        layer = source
    elif isinstance(source, pd.DataFrame):
        layer = Layer(source.copy(), role)
    elif isinstance(source, gpd.GeoSeries):
        layer = Layer(gpd.GeoDataFrame(geometry=source), role)
    else:
        layer = Layer(gpd.GeoDataFrame(geometry=_geometries(source, role)), role, is_bare=True)
    if not points and not layer.has_shapes:
        raise InputError(f"{role} must be a GeoDataFrame, a geometry or a path.")
    notify(*layer.notices)
    if points and layer.has_shapes:
        for as_planned in (from_drawing, from_waypoints, from_placemarks, with_own_names):
            layer = as_planned(layer)
    layer = without_annotation(layer)
    if not points:
        _report_shapeless(layer)
    return layer


def _report_shapeless(layer: Layer) -> None:
    found = layer.table.geometry.to_numpy()
    lost = shapely.is_missing(found) | shapely.is_empty(found)
    if lost.any():
        warn(
            "shapes-unreadable",
            f"Left out for having no shape that can be read: {lost.sum():,} of the "
            f"{len(found):,} features of {layer.name} ({layer.row_numbers(lost)}); if they "
            "matter, export the file again, with curves as straight segments.",
        )


def read_layer(source: Any, reading: Reading, request: Request) -> Layer:
    """A file's layer of shapes, or its layer or table of points. It holds its own notices."""
    path, named = existing_file(source)
    kinds.refuse_foreign(path, path.name)
    path = kinds.main_file(path)
    layer, where, points = request.layer or named, request.where, request.points
    request = replace(request, layer=layer, encoding=reading.encoding)
    with collect_notices(pass_on=False) as notices:
        if is_ags(path):
            if not points:
                raise InputError(
                    f"{path.name} is an AGS file and holds only points; give a GIS layer."
                )
            require_readable_size(path)
            found = AgsFile(path.read_bytes(), path.name, reading.encoding).points()
        elif is_table(path):
            if layer is not None:
                raise InputError(
                    f"{path.name} is a table and has no layers; use {option('sheet')} for a "
                    "workbook."
                )
            found = with_shapes(read_table(path, reading, request.column), reading, request)
            found = found if where is None else filtered(found, where)
        else:
            found = read_vector(path, request)
            found.table.index = pd.RangeIndex(1, len(found) + 1)
    if where is not None and not len(found):
        raise InputError(
            f"No feature of {path.name} meets {option('where', where)}; check the condition."
        )
    if not points and not found.has_shapes:
        raise InputError(f"{path.name} holds no polygon or other shape; give a GIS layer.")
    origin = Origin.of(path, layer, where)
    return replace(found, name=path.name, origin=origin, notices=tuple(notices))


def is_table(path: Path) -> bool:
    return path.suffix.lower() in TEXT_SUFFIXES + SHEET_SUFFIXES and not kinds.is_mapinfo(path)


def _geometries(source: Any, role: str) -> list[Any]:
    if isinstance(source, shapely.Geometry):
        return [source]
    try:
        if all(isinstance(item, shapely.Geometry) for item in source):
            return list(source)
        xy = np.atleast_2d(np.asarray(source, dtype=float))
        if xy.ndim == 2 and xy.shape[1] in (2, 3):
            return list(shapely.points(xy[:, :2]))
    except (TypeError, ValueError):
        pass
    raise InputError(
        f"{role} must be a path, a GeoDataFrame, geometries or x, y pairs, "
        f"not {type(source).__name__}."
    )
