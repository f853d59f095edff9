"""A site as it was drawn, in working metres: what every other layer is placed against."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from ..base.arrays import Array
from ..base.notices import collect_notices, notify
from ..errors import InputError
from ..geometry import outline
from ..geometry.crs import Frame, could_be_degrees, parse_crs, site_crs
from ..geometry.route import Route
from ..reading.layer import Layer
from ..reading.settings import Reading


class Boundary:
    """An area or a line, and the plane that it is worked in."""

    is_absent = False  # a stand-in, where a run has no site
    is_parcel = False  # one group of a portfolio, which the portfolio's layers may well miss
    group = ""  # a parcel's value of ``by``
    neighbours: Layer | None = None  # features of other groups that may touch a parcel
    takes_chainage = True

    def __init__(self, features: Layer, crs: Any, as_line: bool, reading: Reading) -> None:
        self.features, self.name, self.reading = features, features.name, reading
        found = features.shapes()
        xy = shapely.get_coordinates(found)
        if not (shapely.get_dimensions(found) > 0).any():
            raise InputError(f"{self.name} holds no polygon and no line; give the site's outline.")
        self._label, self._stated_crs = features.crs, crs
        true_crs = site_crs(self.name, xy, self._label, crs, features.is_bare)
        self.frame = Frame(true_crs, xy, self.name, reading.transformation)
        if self.frame.datums is not None:
            self.frame.datums.warn_of_site()
        self.local_features = self.frame.shapes_to_local(found, None)
        # A site takes excluded ground out of `shape`; the outline as drawn stays whole.
        self.shape = self.drawn = outline.site_shape(self.local_features, self.name, as_line)
        shapely.prepare(self.drawn)
        self.route = None if self.shape.area else Route(self.shape)
        self.extent = math.dist(self.shape.bounds[:2], self.shape.bounds[2:])
        # Samples keep this far inside, so that rounding never moves one off the ground.
        self.margin = min(0.02, 1e-3 * (math.sqrt(self.shape.area) or self.shape.length))

    @property
    def crs(self) -> CRS | None:
        """The CRS that results are given in; None for local metres."""
        return self.frame.crs

    @property
    def is_line(self) -> bool:
        return self.route is not None

    def to_local(self, found: Array, label: CRS | None) -> Array:
        """Another layer's geometries in working metres.

        One with no CRS is in the site's. One with the label that ``--crs`` corrected on the site
        is corrected too. Each such reading must land near the site to be believed.
        """
        xy = shapely.get_coordinates(found)
        given = parse_crs(self._stated_crs)
        readings: list[CRS | None] = [label] if label is not None else [self.crs, given]
        if label is not None and self._stated_crs is not None and label == self._label:
            readings.append(self.crs)
        placed, doubts = None, []
        for crs in readings:
            if crs is None or not crs.is_geographic or could_be_degrees(xy):
                with np.errstate(invalid="ignore"), collect_notices(pass_on=False) as raised:
                    trial = self.frame.shapes_to_local(found, crs)
                if np.isfinite(shapely.get_coordinates(trial)).all():
                    is_near = self.is_near(trial).any()
                    if is_near or placed is None:
                        placed, doubts = trial, raised
                    if is_near:
                        break
        notify(*doubts)
        return shapely.transform(found, lambda xy: xy + 1e12) if placed is None else placed

    def holds(self, xy: Array) -> Array:
        """Whether places are on the site, give or take a surveyor's error."""
        if self.is_line:
            return shapely.distance(self.drawn, shapely.points(xy)) <= self.drawn.length / 100
        inside = shapely.intersects_xy(self.drawn, *xy.T)
        inside[~inside] = shapely.distance(self.drawn, shapely.points(xy[~inside])) <= self.margin
        return inside

    def is_near(self, found: Array) -> Array:
        """Whether geometries are within the site's own extent, or 100 m, of its bounds."""
        return shapely.distance(self.drawn.envelope, found) <= max(self.extent, 100)

    def is_near_whole(self, found: Array) -> Array:
        """As `is_near`, but a parcel answers for its portfolio, so that all parcels agree."""
        whole = self._whole()
        extent = math.dist(whole.bounds[:2], whole.bounds[2:])
        return shapely.distance(whole.envelope, found) <= max(extent, 100)

    def _whole(self) -> shapely.Geometry:
        """What a closed line must run right round to be a frame, and not a solid."""
        return self.drawn

    def settle(self, xy: Array) -> Array:
        """Places as they will be written: rounded in the site's CRS."""
        return self.frame.to_local(self.written(xy))

    def written(self, xy: Array) -> Array:
        """Places in the site's CRS, rounded to a millimetre, or finer on a tiny site."""
        return np.round(self.frame.to_crs(xy), self.frame.decimals(self.margin / 20)) + 0.0
