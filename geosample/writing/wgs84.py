"""The text of GeoJSON, KML and GPX files.

GDAL's writers, through pyogrio before 0.13, lose names, shift columns or swap the axes.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from html import escape
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely.affinity import translate
from shapely.geometry import mapping
from shapely.geometry.polygon import orient

from ..base.progress import SILENT, Progress
from ..base.version import VERSION
from ..errors import InputError
from ..reading.formats.plans.columns import KML_OWN
from .carrying import carried, plain_rows
from .columns import fitted_names
from .instructions import descriptions
from .pieces import slices

_DECIMALS = 9  # a tenth of a millimetre
_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_NAMESPACE = "urn:geosample:plan:1"
_KML_TYPES = {"f": "double", "i": "int", "u": "int", "b": "bool"}
_KML_OUTLINE = (
    "<Style><LineStyle><color>ff0000ff</color></LineStyle>"
    "<PolyStyle><fill>0</fill></PolyStyle></Style>"
)


def geojson(layer: gpd.GeoDataFrame, name: str, progress: Progress) -> Iterator[str]:
    """A feature collection as RFC 7946 has it, a feature on each line."""
    table = pd.DataFrame(layer.drop(columns="geometry"))
    names, encode = list(map(str, table)), json.JSONEncoder(ensure_ascii=False, default=str).encode
    yield f'{{\n"type": "FeatureCollection",\n"name": {json.dumps(name)},\n"features": ['
    for rows in slices(len(layer), progress):
        pairs = zip(
            plain_rows(table.iloc[rows]), _geometries(_shapes(layer.iloc[rows])), strict=True
        )
        for k, (row, geometry) in enumerate(pairs, rows.start):
            properties = dict(zip(names, row, strict=True))
            feature = {"type": "Feature", "properties": properties, "geometry": geometry}
            yield (",\n" if k else "\n") + encode(feature)
    yield "\n]\n}\n"


def _geometries(shapes: Any) -> list[Any]:
    if not shapely.get_type_id(shapes).any():
        return [
            {"type": "Point", "coordinates": xy} for xy in shapely.get_coordinates(shapes).tolist()
        ]
    return [None if shape is None else mapping(shape) for shape in shapes]


def gpx(layer: gpd.GeoDataFrame, progress: Progress) -> Iterator[str]:
    """A named waypoint for each point, with what the crew is to do there, and its columns."""
    if shapely.get_type_id(layer.geometry.to_numpy()).any():
        raise InputError("GPX holds points only; write this as .kml, .geojson or .gpkg.")
    pieces = slices(len(layer), progress.part(0, 0.2))
    xy = np.concatenate([shapely.get_coordinates(_shapes(layer.iloc[rows])) for rows in pieces])
    yield _DECLARATION
    yield (
        f'<gpx version="1.1" creator="geosample {VERSION}" '
        f'xmlns="http://www.topografix.com/GPX/1/1" xmlns:geosample="{_NAMESPACE}">\n'
    )
    if len(xy):
        west, south, east, north = map(_degrees, (*xy.min(axis=0), *xy.max(axis=0)))
        yield (
            f'<metadata><bounds minlat="{south}" minlon="{west}" maxlat="{north}" '
            f'maxlon="{east}"/></metadata>\n'
        )
    for rows in slices(len(layer), progress.part(0.2, 1)):
        notes = map(_xml, descriptions(layer.iloc[rows]))
        waypoints = zip(
            _labels(layer, rows), notes, carried(layer.iloc[rows]), xy[rows], strict=True
        )
        for label, note, columns, (lon, lat) in waypoints:
            # Some receivers show only the comment.
            more = f"<cmt>{note}</cmt><desc>{note}</desc>" if note else ""
            if columns:
                element = f"<geosample:columns>{escape(columns, quote=False)}</geosample:columns>"
                more += f"<extensions>{element}</extensions>"
            place = f'lat="{_degrees(lat)}" lon="{_degrees(lon)}"'
            yield f"<wpt {place}><name>{label}</name>{more}</wpt>\n"
    yield "</gpx>\n"


def kml(layer: gpd.GeoDataFrame, name: str, file: str, progress: Progress) -> Iterator[str]:
    """A named placemark for each feature, with the columns as its data."""
    table = layer.drop(columns="geometry")
    described = [column for column in table.columns if str(column).lower() == "description"][:1]
    notes, table = table[described], table.drop(columns=described)
    columns = [_xml(c) for c in fitted_names(list(map(str, table)), file, reserved=KML_OWN)]
    yield _DECLARATION
    yield '<kml xmlns="http://www.opengis.net/kml/2.2">\n<Document id="root_doc">\n'
    yield f'<Schema name="{name}" id="{name}">\n'
    for column, dtype in zip(columns, table.dtypes, strict=True):
        yield f'<SimpleField name="{column}" type="{_KML_TYPES.get(dtype.kind, "string")}"/>\n'
    yield f"</Schema>\n<Folder><name>{name}</name>\n"
    features = (
        feature
        for rows in slices(len(layer), SILENT)
        for feature in zip(
            _labels(layer, rows),
            plain_rows(notes.iloc[rows]),
            plain_rows(table.iloc[rows]),
            _shapes(layer.iloc[rows]),
            strict=True,
        )
    )
    for number, (label, note, row, shape) in enumerate(features, 1):
        if number % 1000 == 0:
            progress(number / len(layer))
        yield f'<Placemark id="{name}.{number}">\n<name>{label}</name>\n'
        yield from (f"<description>{_xml(n)}</description>\n" for n in note if n is not None)
        if shapely.get_dimensions(shape) > 0:
            yield _KML_OUTLINE + "\n"
        yield f'<ExtendedData><SchemaData schemaUrl="#{name}">\n'
        for column, cell in zip(columns, row, strict=True):
            if cell is not None:
                yield f'<SimpleData name="{column}">{_xml(cell)}</SimpleData>\n'
        yield f"</SchemaData></ExtendedData>\n{_kml_shape(shape)}\n</Placemark>\n"
    yield "</Folder>\n</Document>\n</kml>\n"


def _kml_shape(shape: Any) -> str:
    if shape is None:
        return ""
    if hasattr(shape, "geoms"):
        return f"<MultiGeometry>{''.join(map(_kml_shape, shape.geoms))}</MultiGeometry>"
    if shape.geom_type == "Polygon":
        inner = (f"<innerBoundaryIs>{_kml_shape(r)}</innerBoundaryIs>" for r in shape.interiors)
        body = f"<outerBoundaryIs>{_kml_shape(shape.exterior)}</outerBoundaryIs>{''.join(inner)}"
    else:
        pairs = (f"{_degrees(x)},{_degrees(y)}" for x, y in shapely.get_coordinates(shape))
        body = f"<coordinates>{' '.join(pairs)}</coordinates>"
    return f"<{shape.geom_type}>{body}</{shape.geom_type}>"


def _degrees(value: float) -> str:
    """Never with an exponent, which GPX forbids."""
    return np.format_float_positional(value, trim="0")


def _xml(cell: Any) -> str:
    return escape(_NOT_XML.sub("", str(int(cell) if isinstance(cell, bool) else cell)))


def _labels(layer: gpd.GeoDataFrame, rows: slice) -> list[str]:
    column = next((c for c in ("sample_id", "composite_id", "cell_id") if c in layer), None)
    cells = range(rows.start + 1, rows.stop + 1) if column is None else layer[column].iloc[rows]
    return [_xml(cell) for cell in cells]


def _shapes(layer: gpd.GeoDataFrame) -> Any:
    """Rounded, cut at the 180° meridian, and with outer rings anticlockwise."""
    exact = np.array(layer.geometry.to_numpy(), dtype=object)
    exact[shapely.is_empty(exact)] = None
    if not np.isfinite(shapely.get_coordinates(exact)).all():
        raise InputError("Some points have no longitude and latitude; check the site's CRS.")
    west, _, east, _ = shapely.bounds(exact).T
    for k in np.flatnonzero((west < -180) | (east > 180) | (east > west + 180)):
        exact[k] = _cut_at_antimeridian(exact[k])
    rounded = shapely.transform(exact, lambda xy: np.round(xy, _DECIMALS))
    for k in np.flatnonzero(shapely.get_dimensions(exact) == 2):
        # Rounding can make a sliver cross itself.
        rounded[k] = _wound(rounded[k] if rounded[k].is_valid else exact[k])
    return rounded


def _cut_at_antimeridian(shape: Any) -> Any:
    dimension = shapely.get_dimensions(shape)
    if dimension == 0:
        return shapely.transform(shape, lambda xy: xy - np.round(xy / 360) * [360, 0])
    whole = shapely.make_valid(shapely.transform(shape, lambda xy: xy - xy // 360 * [360, 0]))
    halves = [
        whole.intersection(shapely.box(0, -90, 180, 90)),
        translate(whole.intersection(shapely.box(180, -90, 360, 90)), -360),
    ]
    parts = shapely.get_parts(shapely.get_parts(halves))
    parts = parts[(shapely.get_dimensions(parts) == dimension) & ~shapely.is_empty(parts)]
    return (shapely.MultiPolygon if dimension == 2 else shapely.MultiLineString)(list(parts))


def _wound(shape: Any) -> Any:
    if hasattr(shape, "geoms"):
        return type(shape)([_wound(part) for part in shape.geoms])
    return orient(shape) if shape.geom_type == "Polygon" else shape
