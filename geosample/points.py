"""Putting a layer or a table of points on a site."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from . import columns, limits, shapes
from .arrays import Array
from .charts import amount
from .checks import listing
from .crs import WGS84, could_be_degrees, parse_crs
from .errors import InputError, warn
from .layers import Reading, as_layer, label_of, name_of, readable_text, shapes_of
from .values import read_numbers, rows

if TYPE_CHECKING:
    from .site import Site

_METRES = {"km": 1000, "ft": 0.3048, "feet": 0.3048}


@dataclass(frozen=True)
class Points:
    """Places in a site's working metres, with the rows of the table that they came from."""

    xy: Array = field(default_factory=lambda: np.empty((0, 2)))
    table: pd.DataFrame = field(default_factory=pd.DataFrame)

    def __len__(self) -> int:
        return len(self.xy)

    @classmethod
    def joined(cls, sets: list[Points]) -> Points:
        """Several sets as one, each keeping its IDs."""
        if len(sets) < 2:
            return sets[0] if sets else cls()
        tables = [pd.DataFrame(found.table).assign(sample_id=found.ids() or "") for found in sets]
        table = pd.concat([t[["sample_id", *t.columns.drop("sample_id")]] for t in tables])
        table.attrs = {"name": listing(name_of(found.table) for found in sets)}
        return cls(np.concatenate([found.xy for found in sets]), table)

    def take(self, which: Array) -> Points:
        return Points(self.xy[which], self.table.iloc[which])

    def ids(self, *, required: bool = False) -> list[str]:
        """The table's own names for the points, or none. Text in doubt is refused if required."""
        column = columns.find(self.table.columns, columns.SAMPLE_ID, unique=False)
        if column is None:
            return []
        cells = readable_text(self.table, column) if required else self.table[column]
        return ["" if pd.isna(cell) else str(cell).strip() for cell in np.ravel(cells)][: len(self)]


def place_points(
    site: Site, source: Any, role: str, *, column: str | None = None, whole: bool = False
) -> Points:
    """The points of a source. A parcel of a portfolio takes only its own, unless ``whole``."""
    table = as_layer(source, role, site.reading, points=True, column=column)
    name = name_of(table)
    limits.POINTS.check(len(table), "split the table")
    if not len(table):
        return Points(table=table)
    if isinstance(table, gpd.GeoDataFrame) and table.geometry.notna().any():
        points = _from_geometry(site, table)
    else:
        points = _from_columns(site, table, strict=role != "--existing")
    if site.is_parcel:
        if whole and not site.is_near(shapely.points(points.xy)).any():
            raise InputError(f"The points of {name} miss this group altogether; check their CRS.")
        return points if whole else points.take(site.holds(points.xy))
    outside = ~site.holds(points.xy)
    if outside.all():
        warn(f"None of the points of {name} is on the site; they count from where they are.")
    elif outside.any():
        farthest = shapely.distance(site.shape, shapely.points(points.xy[outside])).max()
        warn(
            f"{outside.sum()} of the {len(points)} points of {name} lie off the site, by up to "
            f"{amount(farthest)} m ({rows(points.table, outside)}); they count from where they are."
        )
    return points


def _from_geometry(site: Site, table: gpd.GeoDataFrame) -> Points:
    found = shapes_of(table)
    if (shapely.get_dimensions(found) > 0).all() or not len(shapes.parts(found, 0)):
        raise InputError(f"{name_of(table)} holds no points; pass a layer of points.")
    is_point = shapely.get_dimensions(found) == 0
    if not is_point.all():
        warn(f"Skipped for holding no point: {rows(table, ~is_point)} of {name_of(table)}.")
    xy, row = shapely.get_coordinates(found[is_point], return_index=True)
    table = table.iloc[np.flatnonzero(is_point)[row]]
    crs = label_of(table) if site.reading.points_crs is None else parse_crs(site.reading.points_crs)
    return Points(_land(site, xy, crs, name_of(table), "exchange them"), table)


def _from_columns(site: Site, table: pd.DataFrame, strict: bool) -> Points:
    """The first pair of coordinate columns, or the chainage, that puts the rows on the site."""
    name, mark, failures = name_of(table), site.reading.decimal_mark, []
    for pair, crs in coordinate_columns(table, site.reading, strict=strict):
        try:
            xy = coordinates(table, pair, mark)
            located: Any = np.isfinite(xy).all(axis=1)
            remedy = f"pass --x {pair[1]!r} --y {pair[0]!r}"
            return Points(_land(site, xy[located], crs, name, remedy), _located(table, located))
        except InputError as error:
            failures.append(error)
    chainage = columns.find(table.columns, columns.CHAINAGE)
    if chainage is not None and site.route is not None:
        along = _chainage(table, chainage, mark, site.route.length)
        located = np.isfinite(along)
        return Points(site.route.place(along[located]), _located(table, located))
    if failures:
        raise failures[0]
    raise InputError(
        f"{name} has no coordinate columns such as x and y, lon and lat, or chainage on a line "
        f"(it has: {listing(table.columns)}); name them with --x and --y."
    )


def _chainage(table: pd.DataFrame, column: Any, mark: str | None, length: float) -> Array:
    """In metres. 1+350 is 1,350 m and, under a heading in feet, 13+50 is 1,350 ft."""
    unit = next((m for word, m in _METRES.items() if columns.key(column).endswith(word)), 1)
    plus = re.compile(rf"k?(\d+)\+(\d{{{2 if unit < 1 else 3}}}(?:[.,]\d+)?)", re.IGNORECASE)
    matches = [plus.fullmatch(str(cell).strip()) for cell in table[column]]
    plain = table.copy()
    plain[column] = [
        float(m[1] + m[2].replace(",", ".")) / max(unit, 1) if m else cell
        for m, cell in zip(matches, table[column], strict=True)
    ]
    along, name = unit * coordinates(plain, [column], mark)[:, 0], name_of(table)
    beyond = np.abs(along - length / 2) > length * 0.501
    if beyond.any():
        raise InputError(
            f"The chainage in {rows(table, beyond)} of {name} is not between 0 and {length:.1f} m, "
            "the length of the line; correct it."
        )
    if len(along) > 2 and np.nanmax(along) < length / 500:
        warn(f"All of {name} is at the very start of the line; for km, head it 'chainage (km)'.")
    return along


def coordinate_columns(
    table: pd.DataFrame, reading: Reading, *, strict: bool = True
) -> Iterator[tuple[list[Any], Any]]:
    """Pairs of columns that may hold x and y, likeliest first, each with its CRS if it has one."""
    crs, names = parse_crs(reading.points_crs), table.columns
    if (reading.x is None) != (reading.y is None):
        raise InputError("--x and --y go together; pass both.")
    if reading.x and reading.y and (strict or columns.named(names, reading.x) is not None):
        pair = [columns.required(names, getattr(reading, a), a, name_of(table)) for a in "xy"]
        in_degrees = columns.stem(pair[0]) in columns.LON + columns.LAT
        yield pair, crs or (parse_crs(WGS84) if in_degrees else None)
        return
    for kind in (*columns.PLANAR_PAIRS, (columns.LON, columns.LAT)):
        pair = [columns.find(names, axis) for axis in kind]
        if None not in pair:
            in_degrees = kind[0] is columns.LON and not (crs and crs.is_geographic)
            yield pair, parse_crs(WGS84) if in_degrees else crs


def coordinates(table: pd.DataFrame, names: list[Any], mark: str | None) -> Array:
    """Coordinate columns as numbers; NaN in the rows that have none."""
    read = [read_numbers(table, column, name_of(table), mark) for column in names]
    xy = np.column_stack([np.where(values.below, np.inf, values.numbers) for values in read])
    broken = ~np.isfinite(xy).all(axis=1) & ~np.isnan(xy).all(axis=1)
    if broken.any():
        raise InputError(
            f"{name_of(table)} has an incomplete coordinate in {rows(table, broken)}; correct it."
        )
    if np.isnan(xy).all():
        raise InputError(f"The column {names[0]!r} of {name_of(table)} is empty; fill it in.")
    return xy


def _located(table: pd.DataFrame, located: Array) -> pd.DataFrame:
    if not located.all():
        warn(f"Skipped for having no coordinates: {rows(table, ~located)} of {name_of(table)}.")
    return table.iloc[np.flatnonzero(located)]


def _land(site: Site, xy: Array, crs: Any, name: str, unswap: str) -> Array:
    """Coordinates in working metres, if they are plausibly about this site."""

    def local(xy: Array) -> Array:
        placed = site.to_local(shapely.points(xy), crs)
        return np.nan_to_num(shapely.get_coordinates(placed), nan=1e12, posinf=1e12, neginf=1e12)

    placed = local(xy)
    if site.is_parcel:
        return placed
    some = slice(None, None, 1 + len(xy) // 500)
    on_site = site.holds(placed[some]).mean()
    if on_site < 0.2 and site.holds(local(xy[some, ::-1])).mean() > max(0.5, 4 * on_site):
        raise InputError(
            f"x and y of {name} look swapped: the other way round they lie on the site; {unswap}."
        )
    if not site.is_near(shapely.points(placed)).any():
        fix = "pass --points-crs with the CRS that they are in"
        if crs is not None and not site.frame.on_earth:
            fix = "the site has no CRS, so pass --crs with the site's"
        elif crs is None and could_be_degrees(xy):
            fix += ", such as EPSG:4326 for degrees"
        raise InputError(
            f"The points of {name}, such as {xy[0, 0]:.8g}, {xy[0, 1]:.8g}, miss the site "
            f"altogether; {fix}."
        )
    lost = np.abs(placed).max(axis=1) > 1e7
    if lost.any():
        x, y = xy[lost][0]
        raise InputError(
            f"The point {x:.8g}, {y:.8g} of {name} is nowhere near the site; correct it."
        )
    return placed
