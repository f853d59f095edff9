"""The area that a site's lines enclose."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from ...base.arrays import Array
from .. import shapes
from . import joints


class Enclosure(NamedTuple):
    """An area, the lines left open, and the widest gap that was closed."""

    area: Geometry
    loose: Array
    gap: float


def enclosed(lines: Array) -> Enclosure:
    """A ring inside another is a hole; rings that overlap or adjoin are joined."""
    drawn, pieced, loose, spans = joints.joined(lines)
    known = np.r_[drawn, pieced]
    filled = shapes.filled(known)
    if len(loose):
        edges, reaches = joints.abutted(np.r_[loose, known])
        spans = np.r_[spans, reaches]
        faces = shapes.faces(np.r_[edges, reaches])
        inside = shapely.STRtree(filled).query(shapely.point_on_surface(faces), "intersects")[0]
        own = shapes.faces(np.r_[loose, reaches]) if len(known) else faces[:0]
        added = shapely.union_all(np.r_[np.delete(faces, inside), own])
        added = shapes.areal(joints.without_slivers(shapes.parts(added, 2)))
        filled = np.r_[filled, shapes.parts(added, 2)]
        if len(shapes.parts(added, 2)):
            loose = shapes.parts(shapely.difference(loose, added.buffer(1e-6)), 1)
            loose = loose[shapely.length(loose) > joints.HAIRLINE]
    area = _nested(joints.without_slivers(filled))
    return Enclosure(area, loose, joints.widest_gap(spans, area))


def _nested(filled: Array) -> Geometry:
    outer, inner = shapely.STRtree(filled).query(filled, "contains_properly")
    depth = np.zeros(len(filled), int)
    for k in np.argsort(-shapely.area(filled[outer])):
        depth[inner[k]] = max(depth[inner[k]], depth[outer[k]] + 1)
    area = shapely.Polygon()
    for level in np.unique(depth):
        rings = shapes.union(filled[depth == level])
        area = area.difference(rings) if level % 2 else area.union(rings)
    return shapes.areal(area)
