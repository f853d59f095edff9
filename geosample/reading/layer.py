"""A layer: rows of shapes or of a table, and what is known of where they came from."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from ..base import checks
from ..base.arrays import Array
from ..base.notices import Notice
from ..errors import InputError
from ..geometry.crs import parse_crs
from ..messages import option

# A point's columns, as one JSON object. GDAL names GPX's element ``geosample:columns`` so.
CARRIED = "geosample_columns"


@dataclass(frozen=True)
class Origin:
    """The file that a layer came from, and the part of it that was chosen."""

    path: Path  # resolved
    given: str  # as the user named it
    layer: str | None = None
    where: str | None = None

    @classmethod
    def of(cls, path: Path, layer: str | None = None, where: str | None = None) -> Origin:
        return cls(path.resolve(), str(path), layer, where)


@dataclass(frozen=True)
class Unit:
    """The unit that a drawing says it is in, which is often a default that nobody set."""

    name: str
    metres: float
    code: str | None  # as in ``--crs local:mm``


@dataclass(frozen=True, eq=False)
class Layer:
    """A GeoDataFrame or a plain table. Its index numbers the rows as their file does."""

    table: pd.DataFrame
    name: str = "The table"  # what messages call it
    origin: Origin | None = None
    is_bare: bool = False  # plain geometries, which could not have had a CRS
    encodings: tuple[str, ...] = ()  # that its text could be in; the first was used
    delimiter: str | None = None
    unit: Unit | None = None
    notices: tuple[Notice, ...] = ()  # from reading the whole of it
    length_unit: str | None = None  # of chainages that state none, if not the unit in force

    def __len__(self) -> int:
        return len(self.table)

    @property
    def columns(self) -> list[Any]:
        return list(self.table.columns)

    @property
    def has_shapes(self) -> bool:
        return isinstance(self.table, gpd.GeoDataFrame)

    @property
    def crs(self) -> CRS | None:
        """The CRS that it says it is in."""
        return parse_crs(getattr(self.table, "crs", None)) if self.has_shapes else None

    def file(self, suffix: str) -> Path | None:
        """The file that it came from, if that is of this format."""
        path = self.origin.path if self.origin else None
        return path if path and path.suffix.lower() == suffix and path.is_file() else None

    def take(self, which: Any) -> Layer:
        """Some of the rows, by position or by a mask."""
        return replace(self, table=self.table.iloc[which], notices=())

    def shapes(self) -> Any:
        """The geometries, flat, one a row; None where there is none."""
        found = shapely.force_2d(self.table.geometry.to_numpy())
        if not np.isfinite(shapely.get_coordinates(found)).all():
            raise InputError(f"{self.name} has coordinates that are not numbers; correct them.")
        return np.where(shapely.is_empty(found), None, found)

    def text(self, column: Any) -> pd.Series:
        """A column whose text is about to be used, if its encoding is known."""
        cells = self.table[column]
        if len(self.encodings) > 1 and not "".join(map(str, cells.to_numpy())).isascii():
            raise InputError(
                f"The text in column {column!r} of {self.name} could be in "
                f"{' or '.join(self.encodings)}; set {option('encoding')} to the right one."
            )
        return cells

    def rows(self, which: Array) -> str:
        """The rows of a mask, for a message: ``rows 2, 5 of lab.csv``."""
        return f"{self.row_numbers(which)} of {self.name}"

    def row_numbers(self, which: Array) -> str:
        noun = "rows" if which.sum() > 1 else "row"
        return f"{noun} {checks.listing(self.table.index[which], 8)}"


class PointSource:
    """Something that stands for its points where a layer is wanted, as a plan does."""

    @property
    def points(self) -> gpd.GeoDataFrame:
        raise NotImplementedError
