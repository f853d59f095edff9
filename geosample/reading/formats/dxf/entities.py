"""The shape of each kind of entity, in the coordinates of the drawing or block that holds it."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce

import numpy as np
import shapely
from shapely import Geometry

from ....base.arrays import Array
from ....geometry import shapes
from . import curves
from .records import Record

# What describes the ground and does not stand on it.
ANNOTATION = {
    *("TEXT", "MTEXT", "RTEXT", "ARCALIGNEDTEXT", "ATTDEF", "ATTRIB", "TOLERANCE", "ACAD_TABLE"),
    *("DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION", "LEADER", "MLEADER", "MULTILEADER"),
    *("VIEWPORT", "IMAGE", "WIPEOUT", "OLEFRAME", "OLE2FRAME", "XLINE", "RAY", "LIGHT"),
    *("PDFUNDERLAY", "DWFUNDERLAY", "DGNUNDERLAY"),
}
_UP = (0.0, 0.0, 1.0)


@dataclass(frozen=True)
class Trace:
    """Runs of x, y and z: points, lines or, if ``filled``, the rings of an area."""

    runs: list[Array]
    filled: bool = False

    def moved(self, matrix: Array, shift: Array) -> Trace:
        return Trace([run @ matrix + shift for run in self.runs], self.filled)

    def shapes(self) -> list[Geometry]:
        """As seen from above. A ring inside another is an island."""
        flat = [run[:, :2] for run in self.runs]
        if not self.filled:
            return [
                shapely.linestrings(xy) if len(xy) > 1 else shapely.points(xy[0]) for xy in flat
            ]
        rings = [shapes.repair(shapely.Polygon(xy)) for xy in flat if len(xy) > 2]
        area = reduce(shapely.symmetric_difference, rings, shapely.Polygon())
        return list(shapes.parts(area, 2))


def trace(entity: Record) -> Trace | None:
    """An entity's points; None if it is of a kind that is not read, or is broken."""
    try:
        found = _READERS[entity.kind](entity)
    except (KeyError, IndexError, ValueError, ZeroDivisionError, OverflowError):
        return None
    whole = found.runs and all(len(run) and np.isfinite(run).all() for run in found.runs)
    return found if whole else None


def axes(entity: Record) -> Array:
    """The x, y and z of an entity's own plane, as rows. A mirrored entity faces down."""
    normal = _normal(entity)
    if normal == _UP:
        return np.eye(3)
    z = np.array(normal) / math.hypot(*normal)
    x = np.cross((0, 1, 0) if max(abs(z[:2])) < 1 / 64 else _UP, z)
    x /= np.linalg.norm(x)
    return np.array([x, np.cross(z, x), z])


def _normal(entity: Record) -> tuple[float, float, float]:
    normal = entity.number(210), entity.number(220), entity.number(230, 1)
    return normal if any(normal) else _UP


def _lifted(entity: Record, xy: Array, elevation: float) -> Array:
    # Damaged numbers give coordinates that are not finite, which are refused later.
    with np.errstate(invalid="ignore", over="ignore"):
        return np.column_stack([xy, np.full(len(xy), elevation)]) @ axes(entity)


def _points(record: Record, code: int = 10) -> Array:
    return np.array([part.point(code) for part in record.split(code)]).reshape(-1, 3)


def _corners(vertices: list[Record]) -> list[tuple[float, float, float]]:
    return [(float(v.first[10]), float(v.first[20]), v.number(42)) for v in vertices]


def _light_polyline(entity: Record) -> Trace:
    xy = curves.bulged(_corners(entity.split(10)), bool(entity.flags() & 1))
    return Trace([_lifted(entity, xy, entity.number(38))])


def _polyline(entity: Record) -> Trace:
    flags = entity.flags()
    if flags & 64:
        return _faces(entity)
    if flags & 16:
        raise ValueError("a surface has no outline")
    vertices = [vertex for vertex in entity.children if not vertex.flags() & 16]  # a spline's frame
    if flags & 8:
        return Trace([np.array([vertex.point() for vertex in vertices + vertices[: flags & 1]])])
    xy = curves.bulged(_corners(vertices), bool(flags & 1))
    return Trace([_lifted(entity, xy, entity.number(30))])


def _faces(entity: Record) -> Trace:
    """The ground under a mesh of faces, such as a building in three dimensions."""
    corners = np.array([vertex.point() for vertex in entity.children if vertex.flags() & 64])
    faces = [
        corners[[abs(face.flags(code)) - 1 for code in range(71, 75) if face.flags(code)], :2]
        for face in entity.children
        if not face.flags() & 64
    ]
    area = shapely.union_all([shapely.MultiPoint(face).convex_hull for face in faces])
    rings = shapely.get_rings(shapes.parts(area, 2))
    return Trace([np.pad(shapely.get_coordinates(ring), ((0, 0), (0, 1))) for ring in rings], True)


def _arc(entity: Record) -> Trace:
    radius = entity.number(40)
    turn = curves.angles(math.radians(entity.number(50)), math.radians(entity.number(51)), radius)
    x, y, _ = radius * np.eye(3)
    return Trace([curves.ellipse(np.array(entity.point()), x, y, turn) @ axes(entity)])


def _ellipse(entity: Record) -> Trace:
    major = np.array(entity.point(11))
    minor = np.cross(axes(entity)[2], major) * entity.number(40)
    turn = curves.angles(entity.number(41), entity.number(42), math.hypot(*major))
    return Trace([curves.ellipse(np.array(entity.point()), major, minor, turn)])


def _spline(entity: Record) -> Trace:
    closed, control = bool(entity.flags() & 1), _points(entity)
    if not len(control):
        tangents = [np.array(entity.point(code)) for code in (12, 13)]
        return Trace([curves.fitted(_points(entity, 11), closed, tangents)])
    run = curves.spline(control, entity.numbers(40), entity.numbers(41), entity.flags(71))
    return Trace([np.vstack([run, run[:1]]) if closed else run])


def _face(entity: Record) -> Trace:
    """A solid lists its corners in a zigzag, in its own plane."""
    codes = (10, 11, 12, 13) if entity.kind == "3DFACE" else (10, 11, 13, 12)
    corners = np.array([entity.point(code) for code in codes if code in entity.first])
    return Trace([corners @ axes(entity)], True)


def _multiline(entity: Record) -> Trace:
    """Parallel lines, as walls are drawn: each is offset along the mitre at every corner."""
    corners = np.array(
        [
            np.add(v.point(11), np.outer([line.number(41) for line in v.split(74)], v.point(13)))
            for v in entity.split(11)
        ]
    )
    corners = np.concatenate([corners, corners[:1]]) if entity.flags(71) & 2 else corners
    return Trace(list(corners.swapaxes(0, 1)))


def _hatch(entity: Record) -> Trace:
    codes = [code for code, _ in entity.tags]
    start = codes.index(92)
    end = next((k for k in range(start, len(codes)) if codes[k] in (75, 76, 98)), len(codes))
    rings = []
    for path in Record(entity.kind, entity.tags[start:end]).split(92):
        if path.flags(92) & 8:  # the gap left round a label
            continue
        if path.flags(92) & 2 or entity.kind == "MPOLYGON":
            xy = curves.bulged(_corners(path.split(10)), True)
        else:
            xy = _chained([_hatch_edge(edge) for edge in path.split(72)])
        rings.append(_lifted(entity, xy, entity.number(30)))
    return Trace(rings, True)


def _hatch_edge(edge: Record) -> Array:
    kind, centre = edge.flags(72), np.array(edge.point()[:2])
    if kind == 1:
        return np.array([centre, edge.point(11)[:2]])
    if kind == 4:
        return curves.spline(_points(edge), edge.numbers(40), edge.numbers(42), edge.flags(94))[
            :, :2
        ]
    major = np.array((edge.number(40), 0) if kind == 2 else edge.point(11)[:2])
    ratio = 1.0 if kind == 2 else edge.number(40)
    # An edge gives true angles, not an ellipse's parameters, and measures them the way it runs.
    start, end = (
        math.atan2(math.sin(angle) / ratio, math.cos(angle))
        for angle in (math.radians(edge.number(50)), math.radians(edge.number(51)))
    )
    minor = np.array([-major[1], major[0]]) * (ratio if edge.number(73, 1) else -ratio)
    return curves.ellipse(centre, major, minor, curves.angles(start, end, math.hypot(*major)))


def _chained(edges: list[Array]) -> Array:
    """Edges end to end, whichever way each was drawn."""

    def gap(point: Array, edge: Array) -> float:
        return min(math.dist(point, edge[0]), math.dist(point, edge[-1]))

    first, second = edges[0], edges[1 % len(edges)]
    chain = [first[::-1] if gap(first[0], second) < gap(first[-1], second) - 1e-6 else first]
    for edge in edges[1:]:
        end = chain[-1][-1]
        chain.append(edge[::-1] if math.dist(end, edge[-1]) < math.dist(end, edge[0]) else edge)
    return np.concatenate(chain)


_READERS: dict[str, Callable[[Record], Trace]] = {
    "POINT": lambda entity: Trace([np.array([entity.point()])]),
    "LINE": lambda entity: Trace([np.array([entity.point(), entity.point(11)])]),
    "LWPOLYLINE": _light_polyline,
    "POLYLINE": _polyline,
    "MLINE": _multiline,
    "ARC": _arc,
    "CIRCLE": _arc,
    "ELLIPSE": _ellipse,
    "SPLINE": _spline,
    "SOLID": _face,
    "TRACE": _face,
    "3DFACE": _face,
    "HATCH": _hatch,
    "MPOLYGON": _hatch,
}
