"""The area or line to survey."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from shapely import Geometry

from ..base import checks, phrases, units
from ..base.arrays import Array, repeated
from ..base.notices import collect_notices, note, warn
from ..base.phrases import counted
from ..errors import InputError
from ..geometry import outline, shapes
from ..geometry.ground import Ground
from ..messages import as_python, option, spelled
from ..reading.layer import Layer
from ..reading.settings import Reading
from ..reading.sources import as_layer, several
from .boundary import Boundary
from .names import ids_in
from .points import Points, place_points

_ROLES = ("exclude", "obstacles", "existing")
_SEGMENTS = 32  # to a quadrant of a buffer
_MANY_OBSTACLES = 200


class Site(Boundary):
    """An area or a line to survey, with what must be left out or kept clear of.

    Parameters
    ----------
    shape : GeoDataFrame, GeoSeries or geometry
        Polygons or closed lines make an area; open lines make a line site such as a levee.
    crs : optional
        The CRS, if the shape lacks one or has it wrong. ``"local"`` means plain metres, and
        ``"local:mm"`` or ``"local:ft"`` a drawing's own unit.
    exclude : layer, optional
        Ground that is not part of the site. A layer is a path, a GeoDataFrame or geometries;
        ``exclude``, ``obstacles`` and ``existing`` also take a list of paths or GeoDataFrames.
    obstacles : layer, optional
        Ground that may be contaminated, and counts, but cannot be drilled.
    setback : float
        The distance that samples keep from the edge and from obstacles.
    existing : layer, optional
        Samples already taken. They count and do not move.
    as_line : bool
        Sample along a closed line, such as a ring levee, and not inside it.
    length_unit : {"m", "ft"}, optional
        Of ``setback``, and of the tools that are run on this site and state none. The attributes
        ``setback`` and ``area`` are metric.
    transformation : str, optional
        The datum shift to WGS 84, as an EPSG code or a PROJ pipeline.
    x, y, points_crs, encoding, decimal, sheet : optional
        How to read tables of points, where that cannot be worked out.

    Examples
    --------
    >>> from shapely import box
    >>> Site(box(0, 0, 100, 50), crs="local", exclude=box(0, 0, 20, 50)).area
    4000.0
    """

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
        length_unit: str | None = None,
        **reading: Any,
    ) -> None:
        self.reading = Reading(**reading)
        self.setback = checks.non_negative("setback", setback)
        with collect_notices() as found, units.using(length_unit):
            self.length_unit = units.in_force()
            # A site that is made from another states no unit, and has its setback in metres.
            if length_unit is not None:
                self.setback = units.metric(self.setback)
            features = as_layer(shape, "The site", self.reading, crs=crs, is_site=True)
            self._layers_crs = features.crs if crs is None else crs
            self.options: dict[str, Any] = {"crs": crs, "setback": self.setback, "as_line": as_line}
            for role, source in zip(_ROLES, (exclude, obstacles, existing), strict=True):
                self.options[role] = self._layers(role, source)
            super().__init__(features, crs, as_line, self.reading)
            for layer in (features, *(one for role in _ROLES for one in self.options[role])):
                self._check_unit(layer)
            self._placed: dict[str, list[Array]] = {}
            self._has_ring = False
            self._exclude()
            self._clear()
            self._place_existing()
        self.notices = found

    @property
    def warnings(self) -> list[str]:
        """What was assumed or repaired in reading it."""
        return [spelled(notice.message, as_python) for notice in self.notices]

    def __repr__(self) -> str:
        with units.using(self.length_unit):
            long = f"{phrases.length(self.shape.length, ',.0f')} long"
            size = long if self.is_line else phrases.area(self.area, ",.0f")
        return f"<Site {size}, {self.crs.name if self.crs else 'local metres'}>"

    @property
    def area(self) -> float:
        """True square metres, without excluded ground; 0 for a line."""
        return float(self.shape.area)

    @property
    def geometry(self) -> Geometry:
        """The site in its own CRS."""
        return self.frame.shapes_to_crs(self.shape)

    # What follows serves the tools and is not part of the public interface.

    @cached_property
    def existing_ids(self) -> set[str]:
        """Every ID in the layers of existing samples, wherever its row lies, if anywhere."""
        return {name for layer in self.options["existing"] for name in ids_in(layer)}

    @cached_property
    def excluded(self) -> Geometry | None:
        """The excluded ground in the site's CRS, if there is any. Its edge on the site is not."""
        if self._taken_out.is_empty:
            return None
        ground = self._taken_out.buffer(self.margin).difference(self.shape.buffer(self.margin))
        return self.frame.shapes_to_crs(ground)

    @property
    def unsampled_share(self) -> float:
        """Of the area, or of a line's length, that obstacles and the setback put out of reach."""
        measure = "length" if self.is_line else "area"
        reached, whole = getattr(self.ground.geometry, measure), getattr(self.shape, measure)
        return max(0.0, round(1 - reached / whole, 12))

    def with_existing(self, xy: Array) -> Array:
        """New samples, then those already taken."""
        return np.concatenate([xy, self.existing.xy])

    def changed(self, **options: Any) -> Site:
        """The same features with more layers, and other options, in the unit in force, replaced."""
        if "setback" in options:
            options["setback"] = units.given(options["setback"])
        for role in _ROLES:
            options[role] = self.options[role] + self._layers(role, options.get(role))
        with collect_notices(pass_on=False):
            site = type(self)(self.features, **{**self.options, **vars(self.reading), **options})
        site.length_unit = self.length_unit
        return site

    def layers_near(self) -> Callable[[Array], dict[str, Any]]:
        """A function from some of the features to their options, with only the layers near them."""
        trees = {role: [*map(shapely.STRtree, placed)] for role, placed in self._placed.items()}

        def options_for(which: Array) -> dict[str, Any]:
            options = {**self.options, **vars(self.reading)}
            window = shapely.buffer(shapely.envelope(self.local_features[which]), self.setback + 1)
            for role in trees:
                options[role] = [
                    layer.take(np.unique(tree.query(window)[1]))
                    for layer, tree in zip(options[role], trees[role], strict=True)
                ]
            return options

        return options_for

    def _place_existing(self) -> None:
        """A deliverable has a row for each result, but a place is sampled once."""
        taken = [
            place_points(self, layer, option("existing"), is_main=False)
            for layer in self.options["existing"]
        ]
        self.existing_rows = rows = Points.joined(taken)
        self.existing = rows.take(np.setdiff1d(np.arange(len(rows)), repeated(rows.xy)))
        if len(self.existing) < len(rows) and not self.is_parcel:
            places = counted(len(self.existing), "place")
            note(
                "existing-merged",
                f"The {len(rows):,} rows of {option('existing')} are at {places}, and each counts "
                "once.",
            )

    def _layers(self, role: str, source: Any) -> list[Layer]:
        points, crs = role == "existing", self._layers_crs
        layers = [
            as_layer(one, option(role), self.reading, points=points, crs=crs)
            for one in several(source)
        ]
        return [replace(one, length_unit=one.length_unit or units.in_force()) for one in layers]

    def _check_unit(self, layer: Layer) -> None:
        """A drawing's stated unit is too often a wrong default to be applied unasked."""
        unit, crs = layer.unit, self.crs
        if unit is None or self.is_parcel:
            return
        # The option overrules what the site's drawing says, and any other that says the same.
        is_stated = str(self.options["crs"]).lower().startswith("local:")
        if is_stated and unit == self.features.unit:
            return
        metres = 1.0 if crs is None else crs.axis_info[0].unit_conversion_factor
        if (crs is not None and crs.is_geographic) or math.isclose(
            metres, unit.metres, rel_tol=1e-5
        ):
            return
        used = "metres" if crs is None else f"the unit of {crs.name} ({crs.axis_info[0].unit_name})"
        remedy = "scale the drawing in CAD"
        if unit.code and not is_stated and (layer is self.features or not self.frame.on_earth):
            remedy = f"set {option('crs', f'local:{unit.code}')}, or a CRS in that unit"
        warn(
            "drawing-unit-differs",
            f"{layer.name} says that it is drawn in {unit.name}, but is read in {used}; if it "
            f"really is in {unit.name}, {remedy}.",
        )

    def _footprint(self, role: str) -> tuple[Geometry, Array]:
        """The area of a role's layers at the site, and their bare lines and points."""
        areas, self._placed[role] = [], []
        thin: list[Geometry] = []
        for layer in self.options[role]:
            placed = layer.shapes()
            placed = self.to_local(placed, layer.crs) if len(layer) else placed
            area, rest, ringed = outline.footprint(
                placed, layer.name, self.drawn, self.setback + 1, self._whole()
            )
            if role == "obstacles":
                outline.warn_if_fenced(ringed, layer.name, self.shape)
                self._has_ring |= len(ringed) > 0
            self._placed[role].append(outline.with_their_solids(placed, area))
            reached = shapely.distance(self.drawn, [area, *rest]) <= self.setback
            if not reached.any() and not self.is_parcel:
                warn(
                    "layer-misses-site",
                    f"{layer.name} misses the site altogether and has no effect; check its CRS.",
                )
            areas.append(area)
            thin.extend(rest)
        return shapes.union(areas), np.array(thin, dtype=object)

    def _exclude(self) -> None:
        area, thin = self._footprint("exclude")
        self._taken_out = area
        if len(thin):
            warn(
                "exclusion-without-area",
                f"Points and open lines in {option('exclude')} have no area and exclude nothing.",
            )
        if not area.is_empty:
            left = shapes.parts(self.shape.difference(area), 1 if self.is_line else 2)
            if not len(left) or 0 < shapely.area(left).sum() < 1e-9 * self.shape.area:
                raise InputError(
                    f"The ground of {option('exclude')} covers the whole site; "
                    "leave some ground to sample."
                )
            self.shape = (shapely.multilinestrings if self.is_line else shapely.multipolygons)(left)

    def _clear(self) -> None:
        area, thin = self._footprint("obstacles")
        if len(thin) and not self.setback:
            warn(
                "obstacles-without-area",
                f"Some obstacles are points or lines; set {option('setback')} to keep samples "
                "clear of them.",
            )
        kept_clear = np.r_[shapes.parts(area, 2), thin]
        self.obstacles = shapely.geometrycollections(list(kept_clear))
        segments = self._segments(len(kept_clear))
        clearance = self.setback * _chord(segments) + self.margin
        blocked = shapes.union(shapely.buffer(kept_clear, clearance, quad_segs=segments))
        if self.is_line:
            free = self.shape if blocked.is_empty else self.shape.difference(blocked)
        else:
            free = self.shape.buffer(-clearance, quad_segs=segments).difference(blocked)
            free = shapes.areal(free)
        if free.is_empty or 0 < free.area < self.margin**2:
            hint = ", where any closed line, even a fence, is solid" if self._has_ring else ""
            raise InputError(
                f"No drillable ground is left of {self.name} after the obstacles and a setback of "
                f"{phrases.length(self.setback)}; lower {option('setback')} or check "
                f"{option('obstacles')}{hint}."
            )
        self.ground = Ground(free)

    def _segments(self, obstacles: int) -> int:
        """Round many obstacles, the fewest that widen the setback by no more than the margin."""
        counts = range(3, _SEGMENTS) if obstacles > _MANY_OBSTACLES else ()
        return next((k for k in counts if self.setback * (_chord(k) - 1) <= self.margin), _SEGMENTS)


class AbsentSite(Site):
    """Stands in where a run has no site. It says how to read files; its shape means nothing."""

    is_absent = True

    def __init__(self, **reading: Any) -> None:
        super().__init__(shapely.box(0, 0, 1, 1), crs="local", **reading)


def _chord(segments: int) -> float:
    """Buffers are polygons; this much more keeps their chords beyond the true distance."""
    return 1 / math.cos(1.5 * math.pi / (4 * segments))
