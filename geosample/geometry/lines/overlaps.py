"""Stretches of a line site that are drawn more than once."""

from __future__ import annotations

from collections import defaultdict

import numpy as np
import shapely

from ...base.arrays import Array
from .. import shapes
from . import joints

_BESIDE = 0.02  # metres between edges that are one, for all that coordinates are rounded
_PARALLEL = 0.02  # radians


def once(lines: Array) -> Array:
    """Lines in their order and direction, without what an earlier edge already covers."""
    start, end, line = shapes.line_edges(lines)
    a, b = start @ (1, 1j), end @ (1, 1j)
    low, high = np.minimum(start, end) - _BESIDE, np.maximum(start, end) + _BESIDE
    late, early = shapely.STRtree(joints.segments(start, end)).query(shapely.box(*low.T, *high.T))
    late, early = late[late > early], early[late > early]
    length = np.abs(b - a)
    # The earlier edge's ends, measured along the later edge and across it.
    tips = np.column_stack([a[early], b[early]])
    seen = (tips - a[late, None]) * ((b - a).conj() / length)[late, None]
    order = np.argsort(seen.real, axis=1)
    tips, seen = np.take_along_axis(tips, order, 1), np.take_along_axis(seen, order, 1)
    span, step = seen.real.clip(0, length[late, None]), seen[:, 1] - seen[:, 0]
    slope = step.imag / np.maximum(step.real, 1e-12)
    offset = seen.imag[:, :1] + slope[:, None] * (span - seen.real[:, :1])
    shared = (np.abs(slope) < _PARALLEL) & (np.abs(offset) <= _BESIDE).all(axis=1)
    shared &= span[:, 1] - span[:, 0] > 1e-6
    covered = defaultdict(list)
    for k in np.flatnonzero(shared):
        covered[late[k]].append((*span[k], *tips[k]))
    changed = set(line[late[shared]])
    found = []
    for number, whole in enumerate(lines):
        if number not in changed:
            found.append(whole)
            continue
        runs: list[list[complex]] = []
        for edge in range(*np.searchsorted(line, [number, number + 1])):
            done, here = 0.0, a[edge]
            stretches = sorted(covered[edge], key=lambda stretch: stretch[0])
            for begin, finish, first, last in [*stretches, (length[edge], np.inf, b[edge], 0j)]:
                if begin - done > (_BESIDE if stretches else 0):
                    if not runs or runs[-1][-1] != here:
                        runs.append([here])
                    runs[-1].append(first)
                if finish > done:
                    done, here = finish, last
        found.extend(shapely.linestrings(np.real(run), np.imag(run)) for run in runs)
    return np.array(found, dtype=object)
