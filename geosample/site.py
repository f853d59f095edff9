"""The area or line to survey."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from shapely import Geometry

from . import checks, columns, outline, shapes
from .arrays import Array
from .crs import Frame, could_be_degrees, parse_crs, site_crs
from .errors import InputError, collect_warnings, warn
from .ground import Ground
from .layers import Reading, as_layer, label_of, name_of, readable_text, several, shapes_of
from .points import Points, place_points
from .route import Route

_ROLES = ("exclude", "obstacles", "existing")
# Buffers are polygons; this much more keeps their chords beyond the true distance.
_SEGMENTS = 32
_CHORD = 1 / math.cos(1.5 * math.pi / (4 * _SEGMENTS))


class Site:
    """An area or a line to survey, with what must be left out or kept clear of.

    Parameters
    ----------
    shape : GeoDataFrame, GeoSeries or geometry
        Polygons or closed lines make an area; open lines make a line site such as a levee.
    crs : optional
        The CRS, if the shape lacks one or has it wrong. ``"local"`` means plain metres.
    exclude : layer, optional
        Ground that is not part of the site. A layer is a path, a GeoDataFrame or geometries;
        ``exclude``, ``obstacles`` and ``existing`` also take a list of paths or GeoDataFrames.
    obstacles : layer, optional
        Ground that may be contaminated, and counts, but cannot be drilled.
    setback : float
        Metres that samples keep from the edge and from obstacles.
    existing : layer, optional
        Samples already taken. They count and do not move.
    as_line : bool
        Sample along a closed line, such as a ring levee, and not inside it.
    x, y, points_crs, encoding, decimal, sheet : optional
        How to read tables of points, where that cannot be worked out.

    Examples
    --------
    >>> from shapely import box
    >>> Site(box(0, 0, 100, 50), crs="local", exclude=box(0, 0, 20, 50)).area
    4000.0
    """

    is_parcel = False

    def __init__(
        self,
        shape: Any,
        *,
        crs: Any = None,
        exclude: Any = None,
        obstacles: Any = None,
        setback: float = 0.0,
        existing: Any = None,
        as_line: bool = False,
        **reading: Any,
    ) -> None:
        self.reading = Reading(**reading)
        self.setback = checks.non_negative("setback", setback)
        with collect_warnings() as found:
            self.features = as_layer(shape, "The site", self.reading)
            self.name = name_of(self.features)
            self.options: dict[str, Any] = {"crs": crs, "setback": self.setback, "as_line": as_line}
            for role, source in zip(_ROLES, (exclude, obstacles, existing), strict=True):
                self.options[role] = self._layers(role, source)
            self._draw(crs, as_line)
            self._exclude()
            self._clear()
            taken = [place_points(self, layer, "--existing") for layer in self.options["existing"]]
            self.existing = Points.joined(taken)
        self.warnings = found

    def __repr__(self) -> str:
        size = f"{self.shape.length:,.0f} m long" if self.is_line else f"{self.area:,.0f} m²"
        return f"<Site {size}, {self.crs.name if self.crs else 'local metres'}>"

    @property
    def crs(self) -> CRS | None:
        """The CRS that results are given in; None for local metres."""
        return self.frame.crs

    @property
    def area(self) -> float:
        """True square metres, without excluded ground; 0 for a line."""
        return float(self.shape.area)

    @property
    def geometry(self) -> Geometry:
        """The site in its own CRS."""
        return self.frame.shapes_to_crs(self.shape)

    # What follows serves the designs and is not part of the public interface.

    @property
    def is_line(self) -> bool:
        return self.route is not None

    def changed(self, **options: Any) -> Site:
        """The same features with more layers, and other options replaced."""
        for role in _ROLES:
            options[role] = self.options[role] + self._layers(role, options.get(role))
        with collect_warnings(pass_on=False):
            return type(self)(self.features, **{**self.options, **vars(self.reading), **options})

    def parcels(self, field: str) -> dict[str, Callable[[], Site]]:
        """For each value of a field, a function that builds the site of its features."""
        column = columns.required(self.features.columns, field, "by", self.name)
        cells = readable_text(self.features, column)
        names = np.array(["(blank)" if pd.isna(cell) else str(cell) for cell in cells])
        trees = {role: [*map(shapely.STRtree, placed)] for role, placed in self._placed.items()}
        found: dict[str, Callable[[], Site]] = {}
        for name in dict.fromkeys(names.tolist()):
            options = {**self.options, **vars(self.reading)}
            window = shapely.buffer(shapely.envelope(self._local[names == name]), self.setback + 1)
            for role in trees:
                options[role] = [
                    layer.iloc[np.unique(tree.query(window)[1])]
                    for layer, tree in zip(options[role], trees[role], strict=True)
                ]
            found[name] = partial(_Parcel, self.features[names == name], **options)
        return found

    def to_local(self, found: Array, label: CRS | None) -> Array:
        """Another layer's geometries in working metres.

        One with no CRS is in the site's. One with the label that ``--crs`` corrected on the site
        is corrected too. Each such reading must land near the site to be believed.
        """
        xy = shapely.get_coordinates(found)
        given = parse_crs(self.options["crs"])
        readings: list[CRS | None] = [label] if label is not None else [self.crs, given]
        if label is not None and self.options["crs"] is not None and label == self._label:
            readings.append(self.crs)
        placed = None
        for crs in readings:
            if crs is None or not crs.is_geographic or could_be_degrees(xy):
                with np.errstate(invalid="ignore"):
                    trial = self.frame.shapes_to_local(found, crs)
                if np.isfinite(shapely.get_coordinates(trial)).all():
                    placed = trial if placed is None else placed
                    if self.is_near(trial).any():
                        return trial
        return shapely.transform(found, lambda xy: xy + 1e12) if placed is None else placed

    def holds(self, xy: Array) -> Array:
        """Whether places are on the site, give or take a surveyor's error."""
        if self.is_line:
            return shapely.distance(self._drawn, shapely.points(xy)) <= self._drawn.length / 100
        inside = shapely.intersects_xy(self._drawn, *xy.T)
        inside[~inside] = shapely.distance(self._drawn, shapely.points(xy[~inside])) <= self.margin
        return inside

    def is_near(self, found: Array) -> Array:
        """Whether geometries are within the site's own extent, or 100 m, of its bounds."""
        return shapely.distance(self._drawn.envelope, found) <= max(self.extent, 100)

    def settle(self, xy: Array) -> Array:
        """Places as they will be written: rounded in the site's CRS."""
        return self.frame.to_local(self.written(xy))

    def written(self, xy: Array) -> Array:
        """Places in the site's CRS, rounded to a millimetre, or finer on a tiny site."""
        return np.round(self.frame.to_crs(xy), self.frame.decimals(self.margin / 20)) + 0.0

    def _layers(self, role: str, source: Any) -> list[pd.DataFrame]:
        points = role == "existing"
        return [as_layer(one, f"--{role}", self.reading, points=points) for one in several(source)]

    def _draw(self, crs: Any, as_line: bool) -> None:
        found = shapes_of(self.features)
        xy = shapely.get_coordinates(found)
        if not (shapely.get_dimensions(found) > 0).any():
            raise InputError(f"{self.name} holds no polygon and no line; pass the site's outline.")
        self._label = label_of(self.features)
        bare = self.features.attrs.get("bare", False)
        self.frame = Frame(site_crs(self.name, xy, self._label, crs, bare), xy, self.name)
        self._local = self.frame.shapes_to_local(found, None)
        self.shape = self._drawn = outline.site_shape(self._local, self.name, as_line)
        shapely.prepare(self._drawn)
        self.route = None if self.shape.area else Route(self.shape)
        self.extent = math.dist(self.shape.bounds[:2], self.shape.bounds[2:])
        # Samples keep this far inside, so that rounding never moves one off the ground.
        self.margin = min(0.02, 1e-3 * (math.sqrt(self.shape.area) or self.shape.length))
        self._placed: dict[str, list[Array]] = {}

    def _footprint(self, role: str) -> tuple[Geometry, Array]:
        """The area of a role's layers at the site, and their bare lines and points."""
        areas, self._placed[role] = [], []
        thin: list[Geometry] = []
        for layer in self.options[role]:
            placed = shapes_of(layer)
            placed = self.to_local(placed, label_of(layer)) if len(layer) else placed
            self._placed[role].append(placed)
            near = placed[shapely.distance(self._drawn.envelope, placed) <= self.setback + 1]
            area, rest = outline.footprint(near, name_of(layer))
            reached = shapely.distance(self._drawn, [area, *rest]) <= self.setback
            if not reached.any() and not self.is_parcel:
                warn(
                    f"{name_of(layer)} misses the site altogether and has no effect; check its CRS."
                )
            areas.append(area)
            thin.extend(rest)
        return shapes.areal(shapely.union_all(areas)), np.array(thin, dtype=object)

    def _exclude(self) -> None:
        area, thin = self._footprint("exclude")
        if len(thin):
            warn("Points and open lines in --exclude have no area and exclude nothing.")
        if not area.is_empty:
            left = shapes.parts(self.shape.difference(area), 1 if self.is_line else 2)
            if not len(left) or 0 < shapely.area(left).sum() < 1e-9 * self.shape.area:
                raise InputError("--exclude covers the whole site; leave some ground to sample.")
            self.shape = (shapely.multilinestrings if self.is_line else shapely.multipolygons)(left)

    def _clear(self) -> None:
        area, thin = self._footprint("obstacles")
        if len(thin) and not self.setback:
            warn(
                "Some obstacles are points or lines; pass --setback to keep samples clear of them."
            )
        self.obstacles = shapely.geometrycollections([*shapes.parts(area, 2), *thin])
        clearance = self.setback * _CHORD + self.margin
        blocked = shapely.union_all(shapely.buffer([area, *thin], clearance, quad_segs=_SEGMENTS))
        if self.is_line:
            free = self.shape if blocked.is_empty else self.shape.difference(blocked)
        else:
            free = self.shape.buffer(-clearance, quad_segs=_SEGMENTS).difference(blocked)
            free = shapes.areal(free)
        if free.is_empty or 0 < free.area < self.margin**2:
            raise InputError(
                f"No drillable ground is left of {self.name} after the obstacles and a setback of "
                f"{self.setback:g} m; lower --setback or check --obstacles."
            )
        self.ground = Ground(free)


class _Parcel(Site):
    """One group of a portfolio: layers that cover the whole portfolio may well miss it."""

    is_parcel = True
