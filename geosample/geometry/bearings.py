"""Bearings from a place, in degrees clockwise from north, and arcs of them.

Arcs are the rows of an array: a first bearing, then a last one that is no smaller.
"""

from __future__ import annotations

import numpy as np
import shapely
from shapely import Geometry

from ..base.arrays import Array


def bearings(away: Array) -> Array:
    """Those of offsets from a place.

    >>> bearings(np.array([(0, 1), (1, 0), (-1, 0)])).tolist()
    [0.0, 90.0, 270.0]
    """
    return np.degrees(np.arctan2(away[..., 0], away[..., 1])) % 360


def headings(bearing: Array) -> Array:
    """Unit vectors."""
    radians = np.radians(bearing)
    return np.stack([np.sin(radians), np.cos(radians)], axis=-1)


def cross(a: Array, b: Array) -> Array:
    """The cross products of vectors in the plane."""
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def subtended(start: Array, end: Array) -> Array:
    """The arc that each segment fills, seen from the origin."""
    first = bearings(start)
    turn = (bearings(end) - first + 180) % 360 - 180
    low = (first + turn.clip(max=0)) % 360
    return np.column_stack([low, low + np.abs(turn)])


def within(start: Array, end: Array, radius: float) -> tuple[Array, Array]:
    """The parts of segments that lie within a distance of the origin."""
    along = end - start
    squared = (along**2).sum(axis=1).clip(1e-300)
    foot = -(start * along).sum(axis=1) / squared
    room = (radius**2 - cross(start, along) ** 2 / squared) / squared
    half = np.sqrt(room.clip(0))
    enters, leaves = (foot - half).clip(0), (foot + half).clip(max=1)
    kept = (room >= 0) & (enters <= leaves)
    return (start + along * enters[:, None])[kept], (start + along * leaves[:, None])[kept]


def openings(arcs: Array) -> Array:
    """What arcs leave of the circle. A single bearing is an arc of no width.

    >>> openings(np.array([(350.0, 380), (10, 10), (90, 90)])).tolist()
    [[20.0, 90.0], [90.0, 350.0]]
    """
    if not len(arcs):
        return np.array([(0.0, 360.0)])
    arcs = arcs - 360 * np.floor(arcs[:, :1] / 360)
    arcs = arcs[np.argsort(arcs[:, 0])]
    reached = np.maximum(np.maximum.accumulate(arcs[:, 1]), arcs[:, 1].max() - 360)
    found = np.column_stack([reached, np.r_[arcs[1:, 0], arcs[0, 0] + 360]])
    return found[found[:, 1] - found[:, 0] > 1e-9]


def farthest_along(start: Array, end: Array, bearing: Array) -> Array:
    """How far from the origin each ray last meets a segment; 0 if it meets none."""
    ray, along = headings(bearing)[:, None], end - start
    with np.errstate(divide="ignore", invalid="ignore"):
        slant = cross(ray, along)
        far, share = cross(start, along) / slant, cross(start, ray) / slant
    return np.where(np.abs(share - 0.5) <= 0.5 + 1e-9, far, 0).max(axis=1, initial=0)


def wedge(centre: Array, first: float, last: float, inner: float, outer: float) -> Geometry:
    """A polygon that holds all of the ground between two bearings and two distances."""
    rays = headings(np.linspace(first, last, 25))
    outer /= np.cos(np.radians(last - first) / 48)
    return shapely.Polygon(centre + np.r_[outer * rays, inner * rays[::-1]])
