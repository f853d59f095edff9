"""The expected miss rate and its gradient, quickly, for a search.

The site is cut into cells about a standard deviation wide, which suits so smooth a function.
Each sample adds a stencil, the logarithm of its probability of a miss, to the cells round it.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...base.arrays import NO_POINTS, Array, blocks
from ..likelihood import Likelihood
from ..miss import HotSpot, MissRate
from .landing import landing
from .transects import Outline, Transects, whole_numbers

_CELL = 1.25  # standard deviations
_REACH = 3.7  # standard deviations beyond the hot spot
_PHASES = 12  # stencils are tabulated at this many offsets across a cell, and interpolated
_LINES = 4  # transects that measure a row of cells, at least
_MOST_CELLS = 3_000_000


def search_miss_rate(
    likelihood: Likelihood, spot: HotSpot, bearings: Array, fixed: Array = NO_POINTS
) -> Callable[[Array], tuple[Array, Array]]:
    """From layouts to their miss rates and gradients, averaged over the given bearings.

    An error too small for cells is interpolated, in its variance, between none and one that suits.
    """
    area = likelihood.least_area(1)
    blur = max(spot.position_error, spot.short / 10, spot.radius / 25, (area / _MOST_CELLS) ** 0.5)
    share = (spot.position_error / blur) ** 2
    if share < 0.01:
        return MissRate(likelihood, spot, bearings, fixed)
    blurred = Stencils(likelihood, replace(spot, position_error=blur), bearings, fixed)
    if share == 1:
        return blurred
    sharp = MissRate(likelihood, spot, bearings, fixed)

    def between(layouts: Array) -> tuple[Array, Array]:
        (low, low_slope), (high, high_slope) = sharp(layouts), blurred(layouts)
        return low + share * (high - low), low_slope + share * (high_slope - low_slope)

    return between


class Stencils:
    """Cells are numbered row by row, and only those on the site or just west of it are kept."""

    def __init__(
        self, likelihood: Likelihood, spot: HotSpot, bearings: Array, fixed: Array
    ) -> None:
        reach = spot.radius + _REACH * spot.position_error
        small_site = max(math.sqrt(likelihood.least_area(1)) / 20, reach / 20)
        self._size = min(_CELL * spot.position_error, small_site)
        self._half = math.ceil(reach / self._size)
        self._width = 2 * self._half
        # A site may be smaller than a cell, and must still be crossed.
        self._lines = max(_LINES, math.ceil(20 * self._size / math.sqrt(likelihood.least_area(1))))
        spacing = self._size / self._lines
        outline = self._outline = Outline.of(likelihood, spacing)
        columns, count = np.ceil((outline.high - outline.low) / (self._size, spacing)).astype(int)
        self._columns, self._stride = columns, columns + 3 * self._width
        lines = Transects(outline, outline.low[1] + (np.arange(count) + 0.5) * spacing)

        first, last, weight = self._stretches(lines, NO_POINTS, np.eye(2), 1)
        self._cells = whole_numbers(np.floor(first) - self._width, np.floor(last))
        total = weight @ (last - first)
        self._views: list[tuple[Array, Array]] = []
        for bearing in bearings:
            matrix = outline.turn.T @ spot.to_circle(bearing)
            if len(fixed) or not self._views:
                mass = self._mass(*self._stretches(lines, fixed, matrix, spot.detection)) / total
            self._views.append((mass, self._table(spot, matrix)))

    def _stretches(
        self, lines: Transects, fixed: Array, matrix: Array, detection: float
    ) -> tuple[Array, Array, Array]:
        """Of the ground that fixed samples leave, with their ends in the numbering of cells."""
        sampled = lines.chords(fixed @ self._outline.turn, matrix)
        start, end, weight = lines.stretches(sampled, detection, np.empty(0))
        line = lines.line(start)
        offset = line // self._lines * self._stride - line * lines.span / self._size
        return start / self._size + offset, end / self._size + offset, weight

    def _mass(self, first: Array, last: Array, weight: Array) -> Array:
        ends, change = np.r_[first, last], np.r_[weight, -weight]
        cell, count = np.searchsorted(self._cells, np.floor(ends)), len(self._cells) + self._width
        whole, short = (np.bincount(cell, w, count) for w in (change, change * (ends % 1)))
        return (np.cumsum(whole) - short).clip(0)

    def _table(self, spot: HotSpot, matrix: Array) -> Array:
        phases = np.linspace(0, 1, _PHASES + 1)[:, None]
        away = (np.arange(self._width) + 1 - self._half - phases) * self._size
        east, north = away[:, None, None, :], away[None, :, :, None]
        lands = landing(spot.radius, spot.short, spot.position_error)(
            east * matrix[0, 0] + north * matrix[1, 0], east * matrix[0, 1] + north * matrix[1, 1]
        )
        logs = np.log((1 - spot.detection * lands).clip(1e-7))
        return logs.reshape((_PHASES + 1) ** 2, -1).astype(np.float32)

    def __call__(self, layouts: Array) -> tuple[Array, Array]:
        miss, gradient = np.zeros(len(layouts)), np.zeros(layouts.shape)
        for block in blocks(len(layouts), 100_000 / (1 + layouts.shape[1] * self._width**2)):
            miss[block], gradient[block] = self._scored(layouts[block])
        return miss, gradient

    def _scored(self, layouts: Array) -> tuple[Array, Array]:
        count, n, _ = layouts.shape
        outline, width, each = self._outline, self._width, len(self._cells) + self._width
        place = (layouts.reshape(-1, 2) @ outline.turn - outline.low) / self._size - 0.5
        steps = np.floor(place * _PHASES)
        right, up = (place * _PHASES - steps).T
        cell, phase = np.divmod(steps.astype(np.int64), _PHASES)
        corners = (phase @ (_PHASES + 1, 1))[:, None] + (0, 1, _PHASES + 1, _PHASES + 2)
        blend = np.stack(
            [(1 - right) * (1 - up), (1 - right) * up, right * (1 - up), right * up], 1
        )

        # A stencil's row that starts on no kept cell falls on the empty cells before the next ones.
        column, row = (cell + 1 - self._half).T
        rows = (row[:, None] + np.arange(width)) * self._stride
        starts = np.searchsorted(
            self._cells, rows + column.clip(-width, self._columns + 1)[:, None]
        )
        starts += np.repeat(np.arange(count) * each, n)[:, None]
        index = (starts[:, :, None] + np.arange(width)).ravel()
        if each > 8 * n * width**2:
            touched, index = np.unique(index, return_inverse=True)
        else:
            touched = np.arange(count * each)
        layout, touched = np.divmod(touched, each)

        miss, pulls = np.zeros(count), np.zeros((count * n, 4))
        for mass, table in self._views:
            stencils, before = table[corners], mass[touched]
            logs = (blend.astype(np.float32)[:, None] @ stencils).ravel()
            after = before * np.exp(np.bincount(index, logs, len(touched)))
            miss += mass.sum() - np.bincount(layout, before - after, count)
            pulls += (stencils @ after.astype(np.float32)[index].reshape(-1, width**2, 1))[..., 0]
        a, b, c, d = pulls.T
        slope = np.stack(
            [(c - a) * (1 - up) + (d - b) * up, (b - a) * (1 - right) + (d - c) * right], 1
        )
        gradient = slope @ outline.turn.T * (_PHASES / self._size / len(self._views))
        return miss / len(self._views), gradient.reshape(layouts.shape)
