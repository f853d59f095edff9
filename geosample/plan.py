"""The result of a design."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from .arrays import Array
from .cells import Cells
from .errors import InputError
from .site import Site

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .charts import Chart

# Geometries in working metres, and their columns.
Features = tuple[Any, dict[str, Any]]


@dataclass(frozen=True)
class Surface:
    """Values on cells."""

    cells: Cells
    bands: dict[str, Array]
    shown: str  # the band that maps draw
    label: str = ""
    meanings: dict[str, str] = field(default_factory=dict)


@dataclass
class Once:
    """A function of no arguments whose result is kept, in a form that pickles."""

    compute: Callable[[], Any]
    result: Any = None

    def __call__(self) -> Any:
        if self.result is None:
            self.result = self.compute()
        return self.result


@dataclass
class Details:
    """What the writers and the report need of a plan. Internal.

    Layers and charts are functions, since most runs ask for neither; they must pickle.
    """

    xy: Array
    columns: dict[str, Any]
    conclusion: str
    assumptions: list[str] = field(default_factory=list)
    citations: list[str] = field(default_factory=list)
    layers: dict[str, Callable[[], Features]] = field(default_factory=dict)
    charts: dict[str, Callable[[], Chart]] = field(default_factory=dict)
    surface: Callable[[], Surface] | None = None
    backdrop: Callable[[], Surface] | None = None  # drawn, but not a result
    table: pd.DataFrame | None = None
    observed: Array | None = None
    suspects: Array | None = None
    footprint: Array | None = None  # the outline of a hot spot centred on the origin
    are_samples: bool = True  # False where the points are cells
    groups: dict[str, Plan] = field(default_factory=dict)
    group_field: str = ""
    inputs: list[str] = field(default_factory=list)
    command: str = ""


class Plan:
    """Where to sample, and what that achieves. Designs return plans; do not build one yourself.

    Attributes
    ----------
    summary : dict
        The figures, as plain values; what ``--json`` prints.
    site : Site
    """

    def __init__(self, site: Site, summary: dict[str, Any], details: Details) -> None:
        self.site, self.summary, self._details = site, summary, details

    @property
    def conclusion(self) -> str:
        """The result in plain words."""
        return self._details.conclusion

    @cached_property
    def points(self) -> gpd.GeoDataFrame:
        """The points in the site's CRS, with ``sample_id``, ``x``, ``y``, ``lon`` and ``lat``."""
        if self._details.groups:
            return self._joined(lambda plan: plan.points)
        site, xy, columns = self.site, self._details.xy, dict(self._details.columns)
        written = site.written(xy)
        lonlat = np.round(site.frame.to_lonlat(site.frame.to_local(written)), 9)
        first: dict[str, Any] = {
            name: columns.pop(name) for name in ("sample_id", "cell_id") if name in columns
        }
        places: dict[str, Any] = dict(
            zip(("x", "y", "lon", "lat"), (*written.T, *lonlat.T), strict=True)
        )
        if site.route is not None:
            places["chainage"] = np.round(site.route.chainage(xy), 3)
        data = {**first, **places, **columns}
        return gpd.GeoDataFrame(data, geometry=shapely.points(written), crs=site.crs)

    @property
    def table(self) -> pd.DataFrame:
        """What a CSV file holds: the points' columns, or the rows of a comparison."""
        if self._details.groups:
            return self._joined(lambda plan: plan.table)
        if self._details.table is not None:
            return self._details.table
        return pd.DataFrame(self.points.drop(columns="geometry"))

    def layer(self, name: str) -> gpd.GeoDataFrame:
        """Further results in the site's CRS: missed, treat, units or voi_map."""
        if self._details.groups:
            return self._joined(lambda plan: plan.layer(name))
        if name not in self._details.layers:
            has = ", ".join(self._details.layers) or "none"
            need = {"missed": "; pass --radius", "treat": "; pass --threshold"}.get(name, "")
            raise InputError(f"This plan has no {name!r} layer (it has: {has}){need}.")
        found, columns = self._details.layers[name]()
        found = self.site.frame.shapes_to_crs(np.array(found, dtype=object))
        return gpd.GeoDataFrame(columns, geometry=found, crs=self.site.crs)

    def to_file(
        self, path: str | PathLike[str], *, part: str | None = None, overwrite: bool = False
    ) -> None:
        """Write the points, or a picture or raster, in the format that the extension names.

        ``part`` writes a `layer` instead, or the ``"variogram"`` as a picture.
        """
        from .io.outputs import Output, write_outputs

        write_outputs(self, [Output(path, part)], overwrite=overwrite)

    def report(self, path: str | PathLike[str], *, overwrite: bool = False) -> None:
        """Write a self-contained, printable HTML page."""
        self.to_file(path, part="report", overwrite=overwrite)

    def plot(self, *, ax: Axes | None = None) -> Axes:
        """Draw the map, or the profile of a line site, and return its Matplotlib axes."""
        from .report.figures import draw_plan

        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.figure(figsize=(8, 7), layout="constrained").add_subplot()
        draw_plan(self, ax)
        return ax

    def __repr__(self) -> str:
        return f"<Plan: {self.conclusion}>"

    def _repr_html_(self) -> str:
        from .report.page import notebook_html

        return notebook_html(self)

    def _joined(self, get: Callable[[Plan], Any]) -> Any:
        tables = []
        for name, plan in self._details.groups.items():
            tables.append(get(plan).copy())
            tables[-1].insert(min(1, tables[-1].shape[1]), self._details.group_field, name)
        return pd.concat([t for t in tables if len(t)] or tables[:1], ignore_index=True)
