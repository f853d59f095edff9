"""From a layer's features, as drawn, to one valid area or one line."""

from __future__ import annotations

import numpy as np
import shapely
from shapely import Geometry

from ..base.arrays import Array
from ..errors import InputError, warn
from . import shapes


def valid_area(polygons: Array, name: str) -> Geometry:
    """The union of polygons, self-crossing ones repaired."""
    broken = ~shapely.is_valid(polygons)
    polygons = polygons.copy()
    polygons[broken] = [shapes.repair(polygon) for polygon in polygons[broken]]
    if shapely.area(polygons[broken]).any():
        warn(f"{name} has an outline that crosses itself; it was repaired, keeping every lobe.")
    return shapes.areal(shapely.union_all(polygons))


def site_shape(features: Array, name: str, as_line: bool) -> Geometry:
    """The site: its polygons, else what its closed lines enclose, else its lines."""
    polygons, lines = shapes.parts(features, 2), shapes.parts(features, 1)
    lines = lines[shapely.length(lines) > 0]
    if len(polygons) and not (as_line and len(lines)):
        area = valid_area(polygons, name)
        if not area.area > 1e-10 * max(area.length**2, 1e-2):
            raise InputError(f"{name} has zero area; check its outline and its CRS.")
        if len(lines) and shapes.enclosed(lines)[0].difference(area).area > 0.01 * area.area:
            raise InputError(
                f"{name} holds both polygons and other closed lines; choose the site with --layer "
                "or --where."
            )
        return area.boundary if as_line else area
    if not len(lines):
        raise InputError(f"{name} holds no polygon and no line; pass the site's outline.")
    if not as_line:
        area, loose = shapes.enclosed(lines)
        if area.area > 0 and shapely.length(loose).sum() > area.length:
            raise InputError(
                f"{name} holds both closed and open lines; choose the site with --layer or "
                "--where, or pass --as-line to sample along the lines."
            )
        if area.area > 0:
            if len(loose):
                warn(f"The open lines in {name} are not part of the outline, and were left out.")
            if shapely.get_num_interior_rings(shapely.get_parts(area)).any():
                warn(f"Closed lines inside the outline of {name} are taken as holes in the site.")
            return area
    return _joined(lines)


def _joined(lines: Array) -> Geometry:
    """Lines joined end to end, running the way that the first one was drawn, from it onwards."""
    merged = shapes.parts(shapely.line_merge(shapely.multilinestrings(lines)), 1)
    ordered = []
    for line in merged:
        first = np.argmax(shapely.covers(line, lines))
        probes = shapely.line_interpolate_point(lines[first], [0.25, 0.26], normalized=True)
        backwards = np.diff(shapely.line_locate_point(line, probes))[0] < 0
        ordered.append((first, line.reverse() if backwards else line))
    return shapely.multilinestrings([line for _, line in sorted(ordered, key=lambda pair: pair[0])])


def footprint(features: Array, name: str) -> tuple[Geometry, Array]:
    """The area of obstacles or exclusions, and those of them that are only lines or points."""
    closed, loose = shapes.enclosed(shapes.parts(features, 1))
    area = valid_area(np.r_[shapes.parts(features, 2), shapes.parts(closed, 2)], name)
    return area, np.r_[loose, shapes.parts(features, 0)]
