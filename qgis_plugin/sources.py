"""An input as plain data, and how it is handed to the library on the worker's thread."""

from __future__ import annotations

from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from . import library

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")


@dataclass
class Rows:
    """Features as QGIS gave them."""

    names: list[str]
    cells: list[list[Any]]
    shapes: list[bytes | None] | None


@dataclass
class Source:
    """A file for the library to read, or else the ``rows`` that QGIS read."""

    files: list[str]  # never to be overwritten
    path: Path | None = None
    name: str = ""
    rows: Rows | None = None
    crs: str | None = None
    layer: str | None = None  # in the file
    where: str | None = None
    is_as_saved: bool = False  # whether the file, layer and where give the same rows again
    reading: dict[str, str] = field(default_factory=dict)  # the layer's sheet or encoding


def for_library(tool: Any, arguments: dict[str, Any]) -> dict[str, Any]:
    """The arguments, with a path or a layer for each source."""
    sources = {name: value for name, value in arguments.items() if isinstance(value, Source)}
    found = dict(arguments)
    # Where an option can say what the layer says, the report's command repeats the run.
    sheets = {
        source.reading.get("sheet")
        for source in sources.values()
        if source.rows is None and source.path and source.path.suffix.lower() in WORKBOOKS
    }
    if len(sheets) == 1 and None not in sheets:
        found.setdefault("sheet", sheets.pop())
    site = sources["site"]
    if site.rows is None and site.crs:
        found.setdefault("crs", site.crs)
    if site.rows is not None and found.get("by") == "geometry":
        found["by"] = _geometry_field(site.rows)
    for name, source in sources.items():
        own = {key: value for key, value in source.reading.items() if key not in found}
        if source.rows is not None:
            found[name] = _from_rows(source, source.rows, name == "site")
        elif own or source.crs not in (None, site.crs):
            found[name] = _from_file(source, own, _option(tool, name), found)
        else:
            found[name] = source.path
    return found


def _option(tool: Any, name: str) -> Any:
    common = library.load("catalogue.options")
    offered = (common.SITE_LAYER, *tool.own_options, *common.SITE)
    return next(option for option in offered if option.name == name)


def _from_file(source: Source, own: dict[str, str], option: Any, arguments: dict[str, Any]) -> Any:
    """A file read with a sheet, an encoding or a CRS that holds for it alone."""
    settings = library.load("reading.settings").Reading
    reading = settings(**{f.name: own.get(f.name, arguments.get(f.name)) for f in fields(settings)})
    is_site = option.name == "site"
    request = library.load("reading.request").Request(
        column=arguments.get("value"),
        crs=source.crs or arguments.get("crs"),
        points=option.kind == "points",
        is_site=is_site,
        as_line=is_site and bool(arguments.get("as_line")),
    )
    layer = library.load("reading.sources").read_layer(source.path, reading, request)
    if source.crs and layer.has_shapes and layer.crs is None:
        layer = replace(layer, table=layer.table.set_crs(source.crs))
    return replace(layer, origin=replace(layer.origin, given=""))


def _geometry_field(rows: Rows) -> str:
    """The name that a field called ``geometry`` takes, since the shapes have that one."""
    return str(library.load("writing.columns").free_name("geometry", rows.names))


def _from_rows(source: Source, rows: Rows, is_site: bool) -> Any:
    import geopandas as gpd
    import pandas as pd
    import shapely

    table = pd.DataFrame(rows.cells, range(1, len(rows.cells) + 1), rows.names).infer_objects()
    if rows.shapes is not None:
        table = table.rename(columns={"geometry": _geometry_field(rows)})
        table = gpd.GeoDataFrame(table, geometry=shapely.from_wkb(rows.shapes), crs=source.crs)
    layers = library.load("reading.layer")
    if source.path is None:
        return layers.Layer(table, source.name)
    # The command can filter no layer but the site.
    if source.is_as_saved and (is_site or source.where is None):
        origin = layers.Origin.of(source.path, source.layer, source.where)
    else:
        origin = replace(layers.Origin.of(source.path), given="")
    return layers.Layer(table, source.path.name, origin)
