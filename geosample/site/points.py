"""Putting a layer or a table of points on a site."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ..base import limits, phrases
from ..base.arrays import Array
from ..base.checks import listing
from ..base.notices import collect_notices, note, warn
from ..errors import InputError
from ..geometry import shapes
from ..geometry.crs import WGS84, could_be_degrees, parse_crs
from ..geometry.systems import is_in_feet
from ..messages import option
from ..reading import columns
from ..reading.coordinates import chainage, chainage_column, coordinate_columns, coordinates
from ..reading.layer import Layer
from ..reading.results.places.taken import without_spares
from ..reading.settings import Reading
from ..reading.sources import as_layer
from .boundary import Boundary

_NO_SHIFT = 0.01  # metres that rounding may make of two readings of one place


@dataclass(frozen=True)
class Points:
    """Places in a site's working metres, with the rows of the table that they came from."""

    xy: Array = field(default_factory=lambda: np.empty((0, 2)))
    layer: Layer = field(default_factory=lambda: Layer(pd.DataFrame()))

    def __len__(self) -> int:
        return len(self.xy)

    @classmethod
    def joined(cls, sets: list[Points]) -> Points:
        """Several sets as one, each keeping its IDs."""
        if len(sets) < 2:
            return sets[0] if sets else cls()
        # Their shapes may be in different CRSs, and ``xy`` stands for them.
        plain = [pd.DataFrame(one.layer.table).select_dtypes(exclude="geometry") for one in sets]
        tables = [t.assign(sample_id=one.ids() or "") for t, one in zip(plain, sets, strict=True)]
        table = pd.concat([t[["sample_id", *t.columns.drop("sample_id")]] for t in tables])
        layer = Layer(table, listing(one.layer.name for one in sets))
        return cls(np.concatenate([one.xy for one in sets]), layer)

    def take(self, which: Array) -> Points:
        return Points(self.xy[which], self.layer.take(which))

    def ids(self, *, required: bool = False) -> list[str]:
        """The table's own names for the points, or none. Text in doubt is refused if required."""
        column = columns.find(self.layer.columns, columns.SAMPLE_ID, unique=False)
        if column is None:
            return []
        cells = self.layer.text(column) if required else self.layer.table[column]
        return ["" if pd.isna(cell) else str(cell).strip() for cell in np.ravel(cells)][: len(self)]


def place_points(
    site: Boundary, source: Any, role: str, *, is_main: bool = True, spares: bool = False
) -> Points:
    """The points of a source. A parcel of a portfolio takes only its own.

    Samples that are existing or to be scored lack a plan's unused spares, unless ``spares``.
    """
    layer = as_layer(source, role, site.reading, points=True)
    is_existing = role == option("existing")
    if (is_existing or role == option("points")) and not spares:
        layer = without_spares(layer)
    points = all_points(site, layer, site.reading, is_main=is_main, strict=not is_existing)
    if not len(points):
        return points
    if site.is_parcel:
        return points.take(site.holds(points.xy))
    warn_of_strays(site, points, ", except in a composite" if is_existing else "")
    return points


def all_points(
    site: Boundary, layer: Layer, reading: Reading, *, is_main: bool, strict: bool = True
) -> Points:
    """A layer's points, on the site or off it.

    ``points_crs`` is for the run's main table: any other that says where it is, near the site, is
    believed. Unless ``strict``, it need not have the columns that ``x`` and ``y`` name.
    """
    limits.POINTS.check(len(layer), "split the table")
    if not len(layer):
        return Points(layer=layer)
    if not is_main and _overrules_points_crs(site, layer, reading):
        reading = replace(reading, points_crs=None)
        note(
            "points-crs-not-applied",
            f"{option('points_crs')} was not applied to {layer.name}, whose own CRS, or longitudes "
            "and latitudes, put it at the site; if those are wrong, correct them in the file.",
        )
    if _has_geometry(layer):
        return _from_geometry(site, layer, reading)
    return _from_columns(site, layer, reading, strict)


def require_near(group: Boundary, xy: Array, name: str) -> None:
    if len(xy) and not group.is_near(shapely.points(xy)).any():
        raise InputError(f"The points of {name} miss this group altogether; check their CRS.")


def warn_of_strays(site: Boundary, points: Points, exception: str = "") -> None:
    outside, name = ~site.holds(points.xy), points.layer.name
    fate = f"they count from where they are{exception}"
    if len(points) and outside.all():
        warn("points-off-site", f"None of the points of {name} is on the site; {fate}.")
    elif outside.any():
        farthest = shapely.distance(site.shape, shapely.points(points.xy[outside])).max()
        warn(
            "points-off-site",
            f"{outside.sum()} of the {len(points)} points of {name} lie off the site, by up to "
            f"{phrases.length(farthest, None)} ({points.layer.row_numbers(outside)}); {fate}.",
        )


def _has_geometry(layer: Layer) -> bool:
    return layer.has_shapes and bool(layer.table.geometry.notna().any())


def _overrules_points_crs(site: Boundary, layer: Layer, reading: Reading) -> bool:
    """Whether a layer itself says that it is near the site, and not where the option puts it."""
    if (given := parse_crs(reading.points_crs)) is None:
        return False
    with collect_notices(pass_on=False):
        if not _has_geometry(layer):
            return _degrees_overrule(site, layer, replace(reading, points_crs=None), given)
        if layer.crs is None or layer.crs == given:
            return False
        return _reaches(site, _local(site, shapely.get_coordinates(layer.shapes()), layer.crs))


def _degrees_overrule(site: Boundary, layer: Layer, reading: Reading, given: Any) -> bool:
    """Whether longitudes and latitudes beside x and y, as a plan has, fit the site's CRS better.

    Alone they state no datum, so the option may name it.
    """
    degrees = [columns.find(layer.columns, axis) for axis in (columns.LON, columns.LAT)]
    planar = [pair for pair, crs in coordinate_columns(layer, reading, strict=False) if crs is None]
    if None in degrees or not planar:
        return False
    try:
        both = [coordinates(layer, pair, reading.decimal_mark) for pair in (planar[0], degrees)]
    except InputError:
        return False
    is_complete = np.isfinite(np.hstack(both)).all(axis=1)
    xy, stated = both[0][is_complete], _local(site, both[1][is_complete], parse_crs(WGS84))
    if not _reaches(site, stated):
        return False
    without, applied = (np.hypot(*(_local(site, xy, crs) - stated).T) for crs in (None, given))
    return bool(np.median(without) + _NO_SHIFT < np.median(applied))


def _reaches(site: Boundary, xy: Array) -> bool:
    return bool(site.is_near_whole(shapely.points(xy)).any())


def _from_geometry(site: Boundary, layer: Layer, reading: Reading) -> Points:
    found = layer.shapes()
    if (shapely.get_dimensions(found) > 0).all() or not len(shapes.parts(found, 0)):
        raise InputError(f"{layer.name} holds no points; give a layer of points.")
    is_point = shapely.get_dimensions(found) == 0
    if not is_point.all():
        warn("shapes-left-out", f"Skipped for holding no point: {layer.rows(~is_point)}.")
    xy, row = shapely.get_coordinates(found[is_point], return_index=True)
    layer = layer.take(np.flatnonzero(is_point)[row])
    crs = layer.crs if reading.points_crs is None else parse_crs(reading.points_crs)
    return Points(_land(site, xy, crs, layer.name, "exchange them"), layer)


def _from_columns(site: Boundary, layer: Layer, reading: Reading, strict: bool) -> Points:
    """The first pair of coordinate columns, or the chainage, that puts the rows on the site."""
    name, mark, failures = layer.name, reading.decimal_mark, []
    for pair, crs in coordinate_columns(layer, reading, strict=strict):
        try:
            xy = coordinates(layer, pair, mark, crs or site.crs)
            located: Any = np.isfinite(xy).all(axis=1)
            remedy = f"use {option('x', pair[1])} and {option('y', pair[0])}"
            return Points(_land(site, xy[located], crs, name, remedy), _located(layer, located))
        except InputError as error:
            failures.append(error)
    column = chainage_column(layer)
    if column is not None and site.route is not None:
        if not site.takes_chainage:
            raise InputError(
                f"The groups lie too far apart to share one chainage; give {layer.name} x and y, "
                f"or plan each line alone with {option('where')}."
            )
        along = chainage(layer, column, mark, site.route.length, site_in_feet=is_in_feet(site.crs))
        located = np.isfinite(along)
        return Points(site.route.place(along[located]), _located(layer, located))
    if failures:
        raise failures[0]
    raise InputError(
        f"{name} has no coordinate columns such as x and y, lon and lat, or chainage on a line (it "
        f"has: {listing(layer.columns)}); name them with {option('x')} and {option('y')}."
    )


def _located(layer: Layer, located: Array) -> Layer:
    if not located.all():
        warn(
            "rows-without-coordinates",
            f"Skipped for having no coordinates: {layer.rows(~located)}.",
        )
    return layer.take(located)


def _local(site: Boundary, xy: Array, crs: Any) -> Array:
    placed = site.to_local(shapely.points(xy), crs)
    return np.nan_to_num(shapely.get_coordinates(placed), nan=1e12, posinf=1e12, neginf=1e12)


def _land(site: Boundary, xy: Array, crs: Any, name: str, unswap: str) -> Array:
    """Coordinates in working metres, if they are plausibly about this site."""
    placed = _local(site, xy, crs)
    if site.is_parcel:
        return placed
    some = slice(None, None, 1 + len(xy) // 500)
    on_site, swapped = site.holds(placed[some]).mean(), xy[some, ::-1]
    if on_site < 0.2 and site.holds(_local(site, swapped, crs)).mean() > max(0.5, 4 * on_site):
        raise InputError(
            f"x and y of {name} look swapped: the other way round they lie on the site; {unswap}."
        )
    if not site.is_near(shapely.points(placed)).any():
        fix = f"set {option('points_crs')} to the CRS that they are in"
        if crs is not None and not site.frame.on_earth:
            fix = f"the site has no CRS, so set {option('crs')} to the site's"
        elif crs is None and could_be_degrees(xy):
            fix += ", such as EPSG:4326 for degrees"
        raise InputError(
            f"The points of {name}, such as {xy[0, 0]:.8g}, {xy[0, 1]:.8g}, miss the site "
            f"altogether; {fix}."
        )
    lost = np.abs(placed).max(axis=1) > 1e7 + site.extent
    if lost.any():
        x, y = xy[lost][0]
        raise InputError(
            f"The point {x:.8g}, {y:.8g} of {name} is nowhere near the site; correct it."
        )
    return placed
