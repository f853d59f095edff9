"""Array types, and the index arithmetic that ragged arrays need."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Coordinates are (..., 2) metres. Layouts are (layouts, samples, 2).
Array = NDArray[Any]

NO_POINTS: Array = np.empty((0, 2))


def runs(counts: Array) -> tuple[Array, Array]:
    """For runs of the given lengths, each element's run and its place within that run.

    >>> [a.tolist() for a in runs(np.array([2, 0, 1]))]
    [[0, 0, 2], [0, 1, 0]]
    """
    run = np.repeat(np.arange(len(counts)), counts)
    return run, np.arange(len(run)) - (np.cumsum(counts) - counts)[run]


def blocks(count: int, size: float) -> Iterator[slice]:
    """Slices that cover ``count`` items, ``size`` at a time."""
    step = max(1, int(size))
    return (slice(start, min(start + step, count)) for start in range(0, count, step))


def as_complex(xy: Array) -> Array:
    """Coordinates as x + iy, without a copy where the memory allows."""
    return np.ascontiguousarray(xy, dtype=float).view(complex)[..., 0]


def as_xy(z: Array) -> Array:
    """The inverse of `as_complex`."""
    return np.ascontiguousarray(z, dtype=complex)[..., None].view(float)


def repeated(items: Array) -> Array:
    """The positions of the items, or rows, that equal an earlier one.

    >>> repeated(np.array([4, 7, 4, 4])).tolist()
    [2, 3]
    """
    return np.setdiff1d(np.arange(len(items)), np.unique(items, axis=0, return_index=True)[1])


def distinct(items: Array) -> Array:
    """The items, or rows, without those that are `repeated`.

    >>> distinct(np.array([7, 4, 7])).tolist()
    [7, 4]
    """
    return np.delete(items, repeated(items), axis=0)


def to_unit_circle(bearing: float, along: float, across: float) -> Array:
    """The matrix that, right of coordinates, maps an ellipse with these semi-axes to the circle."""
    sin, cos = math.sin(math.radians(bearing)), math.cos(math.radians(bearing))
    return np.array([[cos, sin], [-sin, cos]]) / (across, along)


def with_fixed(layouts: Array, fixed: Array) -> Array:
    """Each layout followed by the same fixed points."""
    if not len(fixed):
        return layouts
    return np.concatenate([layouts, np.broadcast_to(fixed, (len(layouts), *fixed.shape))], axis=1)
