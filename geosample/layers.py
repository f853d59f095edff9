"""A table from whatever is passed as a layer: a path, a GeoDataFrame, shapes or coordinates."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from . import checks
from .crs import parse_crs
from .errors import InputError


@dataclass(frozen=True)
class Reading:
    """How to read the tables and attributes of a run's inputs. What is None is worked out."""

    x: str | None = None
    y: str | None = None
    points_crs: Any = None
    encoding: str | None = None
    decimal: str | None = None
    sheet: str | None = None

    @property
    def decimal_mark(self) -> str | None:
        if self.decimal is None:
            return None
        return "." if checks.choice("decimal", self.decimal, ("point", "comma")) == "point" else ","


def is_path(source: Any) -> bool:
    return isinstance(source, str | os.PathLike)


def split_source(source: Any) -> tuple[str, str | None]:
    """A path, and the layer named after ``|layername=`` as QGIS writes it."""
    path, _, layer = os.fspath(source).partition("|layername=")
    return path, layer or None


def several(source: Any) -> list[Any]:
    """A list of layers from none, one, or a list of paths and tables."""
    listed = isinstance(source, list | tuple)
    if listed and all(
        is_path(s) or hasattr(s, "summary") or isinstance(s, pd.DataFrame | pd.Series)
        for s in source
    ):
        return list(source)
    return [] if source is None else [source]


def as_layer(
    source: Any, role: str, reading: Reading, *, points: bool = False, column: str | None = None
) -> pd.DataFrame:
    """A GeoDataFrame or, for ``points``, perhaps a table with coordinate columns.

    ``role`` names the layer in messages if it has no file name; ``column`` is one it should have.
    """
    if is_path(source):
        # Paths are a convenience at the edge; nothing else below `io` reads a file.
        from .io.sources import read_layer

        return read_layer(source, reading, points=points, column=column)
    source = getattr(source, "points", source) if hasattr(source, "summary") else source
    if isinstance(source, pd.DataFrame):
        layer = source.copy()
        if not points and not isinstance(layer, gpd.GeoDataFrame):
            raise InputError(f"{role} must be a GeoDataFrame, a geometry or a path.")
    elif isinstance(source, gpd.GeoSeries):
        layer = gpd.GeoDataFrame(geometry=source)
    else:
        layer = gpd.GeoDataFrame(geometry=_geometries(source, role))
        layer.attrs["bare"] = True
    layer.attrs = {"name": role, **layer.attrs}
    return layer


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


def name_of(layer: pd.DataFrame) -> str:
    """What messages call a layer."""
    return str(layer.attrs.get("name", "The table"))


def label_of(layer: pd.DataFrame) -> CRS | None:
    """The CRS that a layer says it is in."""
    return parse_crs(getattr(layer, "crs", None)) if isinstance(layer, gpd.GeoDataFrame) else None


def shapes_of(layer: gpd.GeoDataFrame) -> Any:
    """A layer's geometries, flat, one a row; None where there is none."""
    found = shapely.force_2d(layer.geometry.to_numpy())
    if not np.isfinite(shapely.get_coordinates(found)).all():
        raise InputError(f"{name_of(layer)} has coordinates that are not numbers; correct them.")
    return np.where(shapely.is_empty(found), None, found)


def readable_text(layer: pd.DataFrame, column: Any) -> pd.Series:
    """A column whose text is about to be used, if its encoding is known."""
    cells = layer[column]
    guesses = layer.attrs.get("encodings", ())
    if len(guesses) > 1 and not all(str(cell).isascii() for cell in cells):
        raise InputError(
            f"The text in column {column!r} of {name_of(layer)} could be in "
            f"{' or '.join(guesses)}; pass --encoding with the right one."
        )
    return cells


def mark_source(layer: pd.DataFrame, path: Path) -> pd.DataFrame:
    """Note on a layer the file that it came from, for messages and so as not to overwrite it."""
    layer.attrs.update(name=path.name, path=str(path.resolve()), given=str(path))
    return layer
