"""The probability that a sample, displaced by a round Gaussian error, lands in an ellipse."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import ndtr

from ...base.arrays import Array

TAIL = 5.5  # standard deviations; an error crosses a line further away 2 times in 100 million
_ROWS, _COLUMNS = 2049, 385
_STEPS = np.linspace(0, 1, 49)  # the columns that are integrated


# From offsets across and along the ellipse, each in units of its semi-axis, to the probability.
Landing = Callable[[Array, Array], Array]


@lru_cache(maxsize=4)
def landing(radius: float, short: float, error: float) -> Landing:
    """For a hot spot's semi-axes, and the error's standard deviation on each axis.

    The probability is looked up in a table whose steps follow the edge, so that it is as good for a
    millimetre of error as for a hundred metres.
    """
    if short == radius:
        return _round(radius, error)
    if error < short / 10:
        return _sharp(radius, short, error)
    return _blurred(radius, short, error)


def _round(radius: float, error: float) -> Landing:
    rows = _Rows(min(TAIL, radius / error))
    out = radius + error * rows.deviations
    table = rows.refined(_integrated(0 * out, out, radius, radius, error)).ravel()

    def probability(across: Array, along: Array) -> Array:
        row, down = rows.at((np.sqrt(across**2 + along**2) - 1) * (radius / error))
        return table[row] * (1 - down) + table[row + 1] * down

    return probability


def _sharp(radius: float, short: float, error: float) -> Landing:
    """Rows step out from the edge; columns go round it, spaced to suit both tip and flank."""
    rows, stretch = _Rows(min(TAIL * radius / short, radius / error)), math.sqrt(short / radius)
    turn = np.arctan2(np.sin(_STEPS * np.pi / 2), stretch * np.cos(_STEPS * np.pi / 2))
    cos, sin = np.cos(turn), np.sin(turn)
    out = 1 + rows.deviations * error * np.hypot(cos / short, sin / radius)
    table = rows.refined(_integrated(out * cos * short, out * sin * radius, short, radius, error))

    def probability(across: Array, along: Array) -> Array:
        across, along = np.abs(across) + 1e-12, np.abs(along)
        out = np.sqrt(across**2 + along**2)
        slope = np.sqrt((across / short) ** 2 + (along / radius) ** 2) / out
        column = np.arctan2(stretch * along, across) / (np.pi / 2)
        return _looked_up(table, *rows.at((out - 1) / (error * slope)), column)

    return probability


def _blurred(radius: float, short: float, error: float) -> Landing:
    """Rows step along the long axis, closest at the tip; columns step across it."""
    rows, width = _Rows(radius / error), short + TAIL * error
    along, across = np.broadcast_arrays(radius + error * rows.deviations, width * _STEPS)
    table = rows.refined(_integrated(across, along, short, radius, error))
    table[:, -1] = 0

    def probability(across: Array, along: Array) -> Array:
        row = rows.at((np.abs(along) - 1) * (radius / error))
        return _looked_up(table, *row, np.abs(across) * (short / width))

    return probability


class _Rows:
    """Standard deviations beyond an edge, from ``deepest`` inside it, and closest at it."""

    def __init__(self, deepest: float) -> None:
        self._first, self._last = math.asinh(-deepest / 2), math.asinh(TAIL / 2)
        self.deviations = 2 * np.sinh(np.linspace(self._first, self._last, 129))[:, None]

    def refined(self, table: Array) -> Array:
        """A table at these rows, made fine enough to be read by straight lines."""
        if table.shape[1] > 1:
            table = CubicSpline(_STEPS, table, axis=1)(np.linspace(0, 1, _COLUMNS))
        table = CubicSpline(np.linspace(0, 1, len(table)), table)(np.linspace(0, 1, _ROWS))
        table[-1] = 0
        return np.ascontiguousarray(table.clip(0, 1))

    def at(self, deviations: Array) -> tuple[Array, Array]:
        share = (np.arcsinh(deviations / 2) - self._first) / (self._last - self._first)
        return _split(share, _ROWS)


def _looked_up(table: Array, row: Array, down: Array, across: Array) -> Array:
    column, right = _split(across, _COLUMNS)
    at, flat = row * _COLUMNS + column, table.ravel()
    upper = flat[at] * (1 - right) + flat[at + 1] * right
    lower = flat[at + _COLUMNS] * (1 - right) + flat[at + _COLUMNS + 1] * right
    return upper * (1 - down) + lower * down


def _split(share: Array, count: int) -> tuple[Array, Array]:
    """The entry before a place in a table, and how far it is towards the next."""
    place = share.clip(0, 1) * (count - 1)
    entry = np.minimum(place.astype(int), count - 2)
    return entry, place - entry


def _integrated(across: Array, along: Array, short: float, radius: float, error: float) -> Array:
    """The error is integrated in closed form on one axis, and by Gauss's rule on the other.

    The second is the long axis, unless the edge is sharp and runs more nearly along the short one.
    """
    across, along = np.abs(across)[..., None], np.abs(along)[..., None]
    swap = (error < short**2 / radius / 10) & (along / radius**2 > across / short**2)
    x, y = np.where(swap, across, along), np.where(swap, along, across)
    a, b = np.where(swap, short, radius), np.where(swap, radius, short)
    low, high = (np.arcsin(np.clip((x + k * error) / a, -1, 1)) for k in (-6, 6))
    nodes, weights = np.polynomial.legendre.leggauss(40)
    turn = (high + low) / 2 + (high - low) / 2 * nodes
    cos = np.cos(turn)
    density = np.exp(-(((a * np.sin(turn) - x) / error) ** 2) / 2) / (error * math.sqrt(2 * np.pi))
    inside = ndtr((b * cos - y) / error) - ndtr((-b * cos - y) / error)
    return (density * inside * a * cos * (high - low) / 2) @ weights
