"""From any coordinate reference system to true metres near the origin, and back."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.crs import ProjectedCRS
from pyproj.crs.coordinate_operation import AzimuthalEquidistantConversion
from pyproj.exceptions import ProjError

from ..base.arrays import Array
from ..base.checks import present
from ..errors import InputError, warn
from .systems import WGS84, could_be_degrees, parse_crs, require_degrees, site_crs

__all__ = [
    "WGS84",
    "Frame",
    "could_be_degrees",
    "densify",
    "parse_crs",
    "reproject",
    "require_degrees",
    "site_crs",
]

SCALE_TOLERANCE = 0.005
_NORTH_TOLERANCE = 20.0  # degrees between grid north and true north
_STRAIGHT = 100.0  # metres of edge that stay straight, to a millimetre, in another projection


def reproject(xy: Array, source: Any, target: Any) -> Array:
    """Coordinates, always x first, from one CRS into another."""
    try:
        transformer = Transformer.from_crs(source, target, always_xy=True)
    except ProjError:
        raise InputError(
            f"There is no way from {CRS(source).name} to {CRS(target).name}; "
            "give all inputs a CRS that is tied to the Earth."
        ) from None
    return _apply(transformer, xy)


def densify(geometry: Any, crs: CRS) -> Any:
    """Add vertices so that long edges keep their course when they are reprojected."""
    metres = 111_000 if crs.is_geographic else crs.axis_info[0].unit_conversion_factor
    longest = np.maximum(_STRAIGHT / metres, np.nan_to_num(shapely.length(geometry)) / 5000)
    # Segmentizing would turn a self-crossing polygon into one of its lobes.
    valid = shapely.is_valid(geometry)
    dense = shapely.segmentize(np.where(valid, geometry, None), longest)
    return np.where(valid, dense, geometry)[()]


def _apply(transformer: Transformer, xy: Array, direction: str = "FORWARD") -> Array:
    # pyproj takes one-element arrays for scalars, which NumPy deprecates; lists are safe.
    x, y = xy.T.tolist() if len(xy) == 1 else xy.T
    return np.column_stack(transformer.transform(x, y, direction=direction))


class Frame:
    """The plane that a site is worked in: metres, north up, the origin near the site.

    A projected CRS that is true to scale at the site is only shifted, and its grid north is north.
    Any other is replaced by an equidistant projection centred on the site.
    """

    def __init__(self, crs: CRS | None, xy: Array, name: str = "The site") -> None:
        self.crs = self.plane = crs
        self.unit = 1.0 if crs is None else crs.axis_info[0].unit_conversion_factor
        self.on_earth = crs is not None and not crs.is_engineering
        self._middle_lon = 0.0
        if crs is not None and self.on_earth:
            lonlat = self._locate(crs, xy, name)
            if crs.is_geographic or not self._is_true(crs, xy):
                lon, lat = (lonlat.min(axis=0) + lonlat.max(axis=0)) / 2
                centred = AzimuthalEquidistantConversion(round(lat, 6), round(_wrap(lon), 6))
                self.plane = ProjectedCRS(
                    centred, "Equidistant, centred on the site", geodetic_crs=_degrees(crs)
                )
                self.unit = 1.0
        self.origin = np.zeros(2)
        local = self.to_local(xy)
        self.origin = np.round((local.min(axis=0) + local.max(axis=0)) / 2)
        self._past_180 = bool(crs and crs.is_geographic and xy[:, 0].max() > 180)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_to_plane"}

    @property
    def is_reprojected(self) -> bool:
        """Whether the working plane is another projection than the site's own."""
        return self.plane is not self.crs

    def to_local(self, xy: Array) -> Array:
        """From the site's CRS to working metres."""
        planar = _apply(self._to_plane, xy) if self.is_reprojected else xy
        return planar * self.unit - self.origin

    def to_plane(self, xy: Array) -> Array:
        """From working metres to the coordinates of `plane`, which rasters are written in."""
        return (xy + self.origin) / self.unit

    def to_crs(self, xy: Array) -> Array:
        """From working metres to the site's CRS."""
        if not self.is_reprojected:
            return self.to_plane(xy)
        result = _apply(self._to_plane, self.to_plane(xy), "INVERSE")
        if self._past_180:
            result[:, 0] %= 360
        return result

    def to_lonlat(self, xy: Array) -> Array:
        """From working metres to WGS 84; NaN for a site that is not tied to the Earth."""
        if not self.on_earth:
            return np.full(xy.shape, np.nan)
        return self.crs_to_lonlat(self.to_crs(xy))

    def crs_to_lonlat(self, xy: Array) -> Array:
        """From the site's CRS to WGS 84."""
        return reproject(xy, self.crs, WGS84)

    def shapes_to_local(self, shapes: Any, crs: CRS | None) -> Any:
        """Geometries from any CRS into working metres. With no CRS they are in the site's."""
        if crs is not None and crs.is_engineering and not self.on_earth:
            unit = crs.axis_info[0].unit_conversion_factor
            return shapely.transform(shapes, lambda xy: xy * unit - self.origin)
        crs = crs if crs is not None and self.on_earth else self.crs
        if crs is None or (crs == self.crs and not self.is_reprojected):
            return shapely.transform(shapes, self.to_local)
        if crs.is_geographic:
            shapes = shapely.transform(shapes, self._unwrap)
        shapes = densify(shapes, crs)
        if crs != self.crs:
            shapes = shapely.transform(shapes, lambda xy: reproject(xy, crs, self.crs))
        return shapely.transform(shapes, self.to_local)

    def shapes_to_crs(self, shapes: Any) -> Any:
        """Geometries from working metres into the site's CRS, unbroken at the 180° meridian."""
        if self.plane is not None and self.is_reprojected:
            shapes = densify(shapes, self.plane)
        shapes = shapely.transform(shapes, self.to_crs)
        in_degrees = self.crs is not None and self.crs.is_geographic
        return shapely.transform(shapes, self._unwrap) if in_degrees else shapes

    def decimals(self, resolution: float) -> int:
        """The decimals of the site's CRS that keep ``resolution`` metres."""
        metres = 1e5 if self.crs is not None and self.crs.is_geographic else self.unit
        return math.ceil(math.log10(metres / resolution) - 1e-9)

    @cached_property
    def _to_plane(self) -> Transformer:
        return Transformer.from_crs(self.crs, self.plane, always_xy=True)

    def _unwrap(self, xy: Array) -> Array:
        turns = np.round((xy[:, 0] - self._middle_lon) / 360)
        return np.column_stack([xy[:, 0] - 360 * turns, xy[:, 1]])

    def _locate(self, crs: CRS, xy: Array, name: str) -> Array:
        lonlat = reproject(xy, crs, _degrees(crs))
        if not np.isfinite(lonlat).all():
            raise InputError(
                f"{name} holds {xy[0, 0]:.8g}, {xy[0, 1]:.8g}, which is nowhere on Earth in "
                f"{crs.name}; pass --crs with the CRS that it is really in."
            )
        self._middle_lon = float(xy[0, 0] if crs.is_geographic else lonlat[0, 0])
        _warn_if_astray(name, crs, *lonlat[0])
        return self._unwrap(lonlat)

    def _is_true(self, crs: CRS, xy: Array) -> bool:
        """Whether steps in four directions, at the site's extremes, measure what they should."""
        places = xy[[*xy.argmin(axis=0), *xy.argmax(axis=0)]]
        bearing = np.radians([0, 45, 90, 135])
        steps = np.column_stack([np.sin(bearing), np.cos(bearing)]) * 10 / self.unit
        start = reproject(np.repeat(places, 4, axis=0), crs, _degrees(crs))
        end = reproject((places[:, None] + steps).reshape(-1, 2), crs, _degrees(crs))
        geod = present(crs.get_geod())
        azimuth, _, length = geod.inv(*start.T, *end.T)
        turned = _wrap(azimuth - np.tile(np.degrees(bearing), 4))
        true_scale = np.abs(length / 10 - 1).max() <= SCALE_TOLERANCE
        return bool(true_scale and np.abs(turned).max() <= _NORTH_TOLERANCE)


def _degrees(crs: CRS) -> CRS:
    """Longitude and latitude on the datum of a CRS, or WGS 84 where that would not be degrees."""
    geodetic = crs.geodetic_crs
    if geodetic is None or geodetic.axis_info[0].unit_name.lower() != "degree":
        return CRS(WGS84)
    return geodetic


def _wrap(degrees: Any) -> Any:
    return (degrees + 180) % 360 - 180


def _warn_if_astray(name: str, crs: CRS, lon: float, lat: float) -> None:
    code = None if crs.area_of_use else crs.to_epsg()
    use = CRS(code).area_of_use if code else crs.area_of_use
    if use is None:
        return
    width = (use.east - use.west) % 360 or 360
    beyond_lon = abs(_wrap(lon - use.west - width / 2)) - width / 2
    if beyond_lon > 5 or not use.south - 2 <= lat <= use.north + 2:
        north, east = "S" if lat < 0 else "N", "W" if lon < 0 else "E"
        where = f"{abs(lat):.1f}° {north}, {abs(lon):.1f}° {east}"
        warn(
            f"{name} lands at {where}, far outside the area of use of {crs.name}; "
            "if that label is wrong, pass --crs."
        )
