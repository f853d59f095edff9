"""Telling buildings from pipes among obstacles that are drawn as lines.

A closed line is solid. So is a loop of separate lines whose ends meet, unless lines run on from
most of its corners, as they do in a network. Lines that merely cross make no loop.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from shapely import Geometry

from ...base.arrays import Array
from .. import shapes
from . import joints

_TOUCH = 1e-6
_WALL = 1.0  # metres; the thickest


class Solids(NamedTuple):
    """What lines enclose, each as an array of polygons, and the lines across gaps."""

    drawn: Array  # by one closed line
    pieced: Array  # by several lines
    meshes: Array  # of a network, which are open ground
    frames: Array  # right round the site, which are no obstacles
    spans: Array


def solids(lines: Array, site: Geometry) -> Solids:
    """The ground that lines stand on."""
    drawn, pieced, rest, spans = joints.joined(lines)
    rings = np.r_[drawn, pieced]
    drawn, pieced = shapes.filled(drawn), shapes.filled(pieced)
    pieced = pieced[shapely.area(pieced) > joints.HAIRLINE**2]  # not the knots where ends cross
    every = np.r_[drawn, pieced]
    frames = every[shapely.contains_properly(every, site)]
    drawn, pieced = (found[~shapely.contains_properly(found, site)] for found in (drawn, pieced))
    meshes = np.empty(0, object)
    rest = np.delete(rest, shapely.STRtree(rest).query(np.r_[drawn, pieced], "covers")[1])
    if len(rest):
        # Ends that meet come first, so that pipes which abut on a building add nothing to it.
        more, meshes = _loops(rest, np.r_[drawn, pieced])
        pieced = np.r_[pieced, more]
        reached = joints.near(shapely.STRtree(rings), joints.ends(rest), joints.OVERSHOOT)[1]
        rings = rings[np.unique(reached)]
        rings = rings[~shapely.contains_properly(shapely.convex_hull(rings), site)]
        edges, reaches = joints.abutted(np.r_[rest, rings])
        more = _loops(np.r_[edges, reaches], np.r_[drawn, pieced])[0]
        pieced, spans = np.r_[pieced, more], np.r_[spans, reaches]
    more, crossed = _indoors(np.r_[drawn, pieced])
    pieced, meshes = np.r_[pieced, more], np.r_[meshes, crossed]
    around = shapely.contains_properly(pieced, site)
    return Solids(drawn, pieced[~around], meshes, np.r_[frames, pieced[around]], spans)


def _indoors(found: Array) -> tuple[Array, Array]:
    """What thin closed shapes surround, but for doorways: buildings, and the meshes of pipes."""
    thin = joints.width(found) < _WALL
    is_wall = thin & (shapely.length(found) > 10 * joints.width(found))  # a post is not
    reach, corners = joints.DOORWAY / 2, {"join_style": "mitre"}
    groups = shapes.parts(shapely.union_all(shapely.buffer(found[is_wall], reach, **corners)), 2)
    groups = groups[shapely.get_num_interior_rings(groups) > 0]
    whole = shapely.polygons(shapely.get_exterior_ring(groups))
    whole = shapes.parts(shapely.buffer(whole, -reach, **corners), 2)
    body = shapely.buffer(shapely.buffer(whole, -_WALL, **corners), _WALL, **corners)
    runs_on = shapely.length(whole) > 1.1 * shapely.length(body)
    return whole[~runs_on], whole[runs_on]


def _loops(lines: Array, known: Array) -> tuple[Array, Array]:
    """The buildings and the meshes that lines form end to end, beyond the solids already known."""
    built = shapely.STRtree(known)
    blocks: list[Geometry] = []
    for group in _looping(lines):
        faces = shapes.faces(group)
        faces = np.delete(faces, built.query(shapely.point_on_surface(faces), "intersects")[0])
        blocks.extend(joints.without_slivers(shapes.parts(shapely.union_all(faces), 2)))
    if not blocks:
        return np.empty(0, object), np.empty(0, object)
    outlines = shapely.get_exterior_ring(blocks)
    found = shapely.polygons(outlines)
    middles = shapely.get_coordinates(shapely.line_interpolate_point(lines, 0.5, normalized=True))
    inside = joints.near(shapely.STRtree(np.r_[found, known]), middles, _TOUCH)[0]
    outside = joints.chains(np.delete(lines, inside))
    outside = outside[shapely.length(outside) > joints.OVERSHOOT]
    start, end, block = shapes.polygon_edges(found)
    turn = _turns(end - start, block).clip(0)
    turn[joints.near(built, start, _TOUCH)[0]] = 0
    runs_on = np.zeros(len(start), bool)
    runs_on[joints.near(shapely.STRtree(outside), start, _TOUCH)[0]] = True
    plain, junctions = (np.bincount(block, turn * which) for which in (~runs_on, runs_on))
    is_building = (plain > 1) & (plain > junctions - 0.1)
    return found[is_building], found[~is_building]


def _turns(along: Array, ring: Array) -> Array:
    """Radians to the left at the start of each edge, of rings that run anticlockwise."""
    heading = along @ (1, 1j)
    turns = np.zeros(len(ring))
    for edges in np.split(np.arange(len(ring)), np.flatnonzero(np.diff(ring)) + 1):
        # A ring that was drawn clockwise has each edge reversed, but not their order.
        forward = np.angle(heading[edges] / np.roll(heading[edges], 1))
        turns[edges] = forward if forward.sum() > 0 else -np.roll(forward, -1)
    return turns


def _looping(lines: Array) -> list[Array]:
    """Groups of lines that are joined end to end, without those that lead nowhere."""
    a, b = joints.nodes(joints.ends(lines)).reshape(-1, 2).T
    size = 2 * len(lines)
    kept = np.arange(len(lines))
    while len(kept):
        degree = np.bincount(np.r_[a[kept], b[kept]])
        through = (degree[a[kept]] > 1) & (degree[b[kept]] > 1)
        if through.all():
            break
        kept = kept[through]
    if not len(kept):
        return []
    graph = coo_matrix((np.ones(len(kept)), (a[kept], b[kept])), shape=(size, size))
    group = connected_components(graph, directed=False)[1][a[kept]]
    order = np.argsort(group, kind="stable")
    return np.split(lines[kept[order]], np.flatnonzero(np.diff(group[order])) + 1)
