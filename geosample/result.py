"""What a tool found: plain data that tools fill in, and that writers and the report read."""

from __future__ import annotations

import copy
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, Literal

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from .base import units
from .base.arrays import NO_POINTS, Array
from .base.charts import Chart
from .base.notices import Notice
from .base.sheets import Cell, Sheet
from .catalogue import PARTS
from .catalogue.entries import Tool
from .catalogue.options import in_words
from .errors import InputError
from .geometry.cells import Cells
from .geometry.crs import WGS84, Frame
from .geometry.raster import Raster
from .messages import Voice, option, spelled, spelled_within
from .site import Site

# The columns that have a unit, wherever a tool makes them.
MEASURES = {
    **dict.fromkeys(("chainage", "from", "to", "length", "radius", "wall_length"), "length"),
    **dict.fromkeys(("depth", "depth_from", "depth_to", "dig_depth", "deepest"), "length"),
    **{"would_do": "length", "area": "area", "volume": "volume"},
}
Rows = list[list[str]]  # a table of text; the first row is the heading


def has_place(xy: Array) -> Array:
    return np.isfinite(xy[:, 0]) & np.isfinite(xy[:, 1])


@dataclass(frozen=True)
class Features:
    """Geometries in working metres, and their columns."""

    shapes: Any
    columns: dict[str, Any]


@dataclass(frozen=True)
class Overlay:
    """Ground that a map picks out."""

    shapes: Any
    style: Literal["shaded", "hatched", "outlined"]
    label: str = ""

    @staticmethod
    def outlines(features: Features) -> Overlay:
        """A layer drawn as its outlines alone."""
        return Overlay(features.shapes, "outlined")


@dataclass(frozen=True)
class FurtherLayer:
    """A layer besides the points: how it is made and, if a map shows it, how it is drawn."""

    make: Callable[[], Features]
    draw: Callable[[Features], Overlay] | None = None
    surface: Callable[[], Surface] | None = None  # the same as a raster, if not the result's own


@dataclass(frozen=True)
class Marks:
    """Points that a map draws alike. ``colour`` counts along the palette, or is #rrggbb."""

    xy: Array
    label: str | None
    marker: str = "o"
    colour: int | str = 0
    size: float | None = None  # None suits the number of points
    hollow: bool = False


@dataclass(frozen=True)
class Surface:
    """Values on cells."""

    cells: Cells
    bands: dict[str, Array]
    shown: str  # the band that maps draw
    label: str
    meanings: dict[str, str] = field(default_factory=dict)
    # A surface of "presence" has one value, and is keyed in the legend, not by a colour bar.
    quantity: Literal["concentration", "benefit", "likelihood", "presence", "depth"] = (
        "concentration"
    )
    span: tuple[float, float] | None = None  # of the colours, where several maps share them
    threshold: float | None = None  # of the band shown: where its colours break

    def raster(self, frame: Frame) -> Raster:
        return Raster.of_cells(self.cells, self.bands, frame, self.meanings)


@dataclass
class Once:
    """A function of no arguments whose result is kept, in a form that pickles."""

    compute: Callable[[], Any]
    result: Any = None

    def __call__(self) -> Any:
        if self.result is None:
            self.result = self.compute()
        return self.result


@dataclass(eq=False)
class Result:
    """One run of a tool. Places are in the site's working metres, or NaN if unknown.

    Layers, charts and surfaces are functions, since most runs ask for none; they must pickle.
    Its texts, those of the summary too, name options unspelled: a front end shows `spelled`.
    """

    tool: Tool
    site: Site
    summary: dict[str, Any]
    conclusion: str
    xy: Array = field(default_factory=NO_POINTS.copy)
    columns: dict[str, Any] = field(default_factory=dict)
    measures: dict[str, str] = field(default_factory=MEASURES.copy)  # of the points' columns
    are_samples: bool = True  # False where the points are cells
    are_sampled: bool = False  # True where they have results, and are no plan for the field
    notes_setback: bool = True  # False where the tool itself says what the setback applies to
    rows: pd.DataFrame | None = None  # what a CSV file holds, if not the points
    assumptions: list[str] = field(default_factory=list)
    citations: tuple[str, ...] | None = None  # if this run's method is not the tool's usual one
    layers: dict[str, FurtherLayer] = field(default_factory=dict)
    surface: Callable[[], Surface] | None = None
    charts: dict[str, Callable[[], Chart]] = field(default_factory=dict)
    texts: dict[str, Callable[[], str]] = field(default_factory=dict)  # parts that are text files
    leading_chart: str | None = None  # the chart that stands in for the map
    shown: str = ""  # the column, or band, that a GIS colours estimates by
    shown_label: str = ""  # what that is, with its analyte and unit
    shown_threshold: float | None = None  # where its colours break
    # Tables to print, by title. A portfolio asks this of its totals too.
    tabulate: Callable[[Result], dict[str, Rows]] | None = None

    listings: Callable[[], dict[str, Rows]] | None = None  # tables too long for a terminal
    workbook: Callable[[Result], list[Sheet]] | None = None  # an xlsx file, if not the table
    appendix: dict[str, Rows] = field(default_factory=dict)  # further tables, for the report alone
    # Further maps, such as one for each depth interval. A panel's conclusion is its caption.
    panels: list[Result] = field(default_factory=list)

    # A portfolio's totals, from its `Region`s and its groups' results: what all its points give on
    # the whole site. Without this, the groups' figures are joined as the catalogue says.
    totals: Callable[[list[Any], list[Result]], dict[str, Any]] | None = None
    # From a portfolio's result to a fuller one, where a tool has more to say than totals.
    overall: Callable[[Result], Result] | None = None
    given: Callable[[Site], Any] | None = None  # the user's points on a site, if not a plain layer
    weight: float | None = None  # of its figures in a mean over groups, if not the site's area

    # For the map alone.
    backdrop: Callable[[], Surface] | None = None
    observed: Array | None = None
    suspects: Array | None = None
    footprint: Array | None = None  # the outline of a hot spot centred on the origin
    marks: list[Marks] | None = None  # in place of one mark, labelled with its ID, for each point
    labels: tuple[Array, Sequence[str]] | None = None  # to go with ``marks``
    in_overview: Array | None = None  # which points a portfolio's map shows, if not all

    # Filled in by `running`.
    notices: list[Notice] = field(default_factory=list)
    groups: dict[str, Result] = field(default_factory=dict)
    group_field: str = ""
    inputs: list[str] = field(default_factory=list)
    input_files: dict[str, str] = field(default_factory=dict)  # those that are no layer, by option
    command: str = ""
    length_unit: str = field(default_factory=units.in_force)
    title: str | None = None
    basemap: Any = None

    def keep_unit(self) -> None:
        """Take the unit in force, and keep it for all that is worked out later."""
        self.length_unit = units.in_force()

        def bound(function: Any) -> Any:
            return None if function is None else units.Bound(self.length_unit, function)

        for name in ("surface", "backdrop", "tabulate", "listings", "workbook"):
            setattr(self, name, bound(getattr(self, name)))
        self.charts = {name: bound(chart) for name, chart in self.charts.items()}
        self.texts = {name: bound(text) for name, text in self.texts.items()}
        self.layers = {
            name: replace(
                layer, make=bound(layer.make), draw=bound(layer.draw), surface=bound(layer.surface)
            )
            for name, layer in self.layers.items()
        }
        for panel in self.panels:
            panel.keep_unit()

    def spelled(self, voice: Voice | None = None) -> Result:
        """A copy for showing, in a front end's voice or else in the words of a report."""
        voice = voice or in_words(self.tool)
        said = copy.copy(self)
        for name in ("summary", "conclusion", "assumptions", "appendix"):
            setattr(said, name, spelled_within(getattr(self, name), voice))
        said.notices = [replace(n, message=spelled(n.message, voice)) for n in self.notices]
        said.groups = {name: group.spelled(voice) for name, group in self.groups.items()}
        said.panels = [panel.spelled(voice) for panel in self.panels]
        if self.tabulate is not None:
            said.tabulate = partial(_spelled_tables, self.tabulate, voice)
        if self.listings is not None:
            said.listings = partial(_spelled_tables, self.listings, voice)
        if self.workbook is not None:
            said.workbook = partial(_spelled_sheets, self.workbook, voice)
        return said

    def column(self, name: str) -> str:
        """What a column is called in this result's unit, such as ``depth_to_ft``."""
        measure = (MEASURES | self.measures).get(name)
        with units.using(self.length_unit):
            return name if measure is None else units.column(name, measure)

    def _in_unit(self, columns: dict[str, Any], measures: dict[str, str]) -> dict[str, Any]:
        with units.using(self.length_unit):
            return units.columns(columns, measures)

    @property
    def is_placed(self) -> Array:
        """Which points have a place. The others' rows of ``xy`` are NaN."""
        return has_place(self.xy) & (not self.site.is_absent)

    @property
    def has_places(self) -> bool:
        """Whether it can be mapped: it has a site, and not only points with no place."""
        if self.groups:
            return any(group.has_places for group in self.groups.values())
        return not self.site.is_absent and (not len(self.xy) or bool(self.is_placed.any()))

    @cached_property
    def points(self) -> gpd.GeoDataFrame:
        """The points in the site's CRS: their ID, their coordinates, then their other columns."""
        if self.groups:
            return self._joined(lambda group: group.points)
        site, columns, placed = self.site, dict(self.columns), self.is_placed
        written, lonlat = np.full((2, len(self.xy), 2), np.nan)
        written[placed] = site.written(self.xy[placed])
        lonlat[placed] = np.round(site.frame.to_lonlat(site.frame.to_local(written[placed])), 9)
        data: dict[str, Any] = {
            name: columns.pop(name) for name in ("sample_id", "cell_id") if name in columns
        }
        data.update(x=written[:, 0], y=written[:, 1], lon=lonlat[:, 0], lat=lonlat[:, 1])
        if site.route is not None:
            data["chainage"] = np.full(len(self.xy), np.nan)
            data["chainage"][placed] = np.round(site.route.chainage(self.xy[placed]), 3)
        data = self._in_unit(data | columns, self.measures)
        shapes = shapely.points(written)
        shapes[~placed] = None
        return gpd.GeoDataFrame(data, geometry=shapes, crs=site.crs)

    @property
    def table(self) -> pd.DataFrame:
        """What a CSV file holds."""
        if self.groups:
            return self._joined(lambda group: group.table)
        if self.rows is not None and self.length_unit != "m":
            return pd.DataFrame(self._in_unit(dict(self.rows.items()), self.measures))
        if self.rows is not None:
            return self.rows
        return pd.DataFrame(self.points.drop(columns="geometry"))

    @property
    def unplaced_table(self) -> pd.DataFrame:
        """What stands for the layer of points where nothing has a place."""
        return pd.DataFrame(self.points.drop(columns="geometry")) if len(self.xy) else self.table

    def layer(self, name: str) -> gpd.GeoDataFrame:
        """A further layer in the site's CRS."""
        if self.groups:
            return self._joined(lambda group: group.layer(name))
        features = self.further(name).make()
        found = self.site.frame.shapes_to_crs(np.array(features.shapes, dtype=object))
        columns = self._in_unit(features.columns, MEASURES)
        return gpd.GeoDataFrame(columns, geometry=found, crs=self.site.crs)

    def further(self, name: str) -> FurtherLayer:
        if self.site.is_absent:
            raise InputError(f"A run with no site has no {name!r} layer.")
        if name not in self.layers:
            has, part = ", ".join(self.layers) or "none", PARTS.get(name)
            remedy = f"; give {option(part.needs[0])}" if part and part.needs else ""
            raise InputError(f"This plan has no {name!r} layer (it has: {has}){remedy}.")
        return self.layers[name]

    def in_wgs84(self, name: str | None = None) -> gpd.GeoDataFrame:
        """The points, or a further layer, by the same datum shift as ``lon`` and ``lat``."""
        if self.groups:
            return self._joined(lambda group: group.in_wgs84(name))
        layer = self.points if name is None else self.layer(name)
        found = shapely.transform(layer.geometry.to_numpy(), self.site.frame.crs_to_lonlat)
        return gpd.GeoDataFrame(layer.drop(columns="geometry"), geometry=found, crs=WGS84)

    def _joined(self, get: Callable[[Result], Any]) -> Any:
        tables = []
        for name, group in self.groups.items():
            table = get(group).copy()
            table.insert(min(1, table.shape[1]), _free_name(self.group_field, table), name)
            tables.append(table)
        return pd.concat([t for t in tables if len(t)] or tables[:1], ignore_index=True)


def _spelled_tables(make: Callable[..., Any], voice: Voice, *given: Result) -> dict[str, Rows]:
    return spelled_within(make(*given), voice)


def _spelled_sheets(make: Callable[[Result], Any], voice: Voice, result: Result) -> list[Sheet]:
    def said(cell: Cell) -> Cell:
        is_text = isinstance(cell.value, str)
        return Cell(spelled(cell.value, voice), cell.style) if is_text else cell

    return [
        replace(sheet, rows=[[said(cell) for cell in row] for row in sheet.rows])
        for sheet in make(result)
    ]


def _free_name(field: str, table: pd.DataFrame) -> str:
    """A name for the column of groups that no other column has, in any case."""
    taken = {str(column).lower() for column in table.columns}
    names = [field, "group", *(f"group_{k + 2}" for k in range(len(taken)))]
    return next(name for name in names if str(name).lower() not in taken)
