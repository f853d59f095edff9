"""Parallel lines across a site, laid end to end so that a place on any of them is one number."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, runs
from ..likelihood import Likelihood
from ..miss import mapped

_TURNS = 0.2319 + 0.4363 * np.arange(7)


@dataclass(frozen=True)
class Outline:
    """A likelihood's edges, turned so that no long one runs nearly along the x axis."""

    turn: Array  # the matrix, right of coordinates
    start: Array
    end: Array
    weight: Array
    low: Array
    high: Array

    @classmethod
    def of(cls, likelihood: Likelihood, spacing: float) -> Outline:
        start, end, weight = likelihood.edges
        east, north = (end - start).T
        length = np.hypot(east, north)

        def roughness(angle: float) -> float:
            rise = np.abs(east * math.sin(angle) + north * math.cos(angle))
            return float(((weight * length / (spacing + rise)) ** 2).sum())

        angle = min(_TURNS, key=roughness)
        turn = np.array([[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]])
        start, end = mapped(start, turn), mapped(end, turn)
        return cls(turn, start, end, weight, start.min(axis=0), start.max(axis=0))


@dataclass(frozen=True)
class Chords:
    """Where lines pass through ellipses: which ellipse, which line, and from where to where."""

    ellipse: Array
    line: Array
    enter: Array
    leave: Array


class Transects:
    """Lines along the x axis at the rising heights ``y``. Line k starts at ``k * span``."""

    def __init__(self, outline: Outline, y: Array) -> None:
        self.outline, self.y = outline, y
        self.width = outline.high[0] - outline.low[0]
        self.span = 1.25 * self.width

    def place(self, line: Array, x: Array) -> Array:
        return line * self.span + np.clip(x - self.outline.low[0], 0, self.width)

    def x(self, line: Array, place: Array) -> Array:
        return place - line * self.span + self.outline.low[0]

    def line(self, place: Array) -> Array:
        return (place / self.span + 0.1).astype(int)

    def chords(self, centres: Array, to_circle: Array) -> Chords:
        """Through equal ellipses, which a matrix maps to the unit circle."""
        (xx, xy), (_, yy) = to_circle @ to_circle.T
        height = math.sqrt(xx / (xx * yy - xy**2))
        ellipse, line = self._between(centres[:, 1] - height, centres[:, 1] + height)
        up = self.y[line] - centres[ellipse, 1]
        middle = centres[ellipse, 0] - up * xy / xx
        half = np.sqrt((1 - (up / height) ** 2).clip(0) / xx)
        return Chords(
            ellipse, line, self.place(line, middle - half), self.place(line, middle + half)
        )

    def stretches(
        self, sampled: Chords, detection: float, cuts: Array
    ) -> tuple[Array, Array, Array]:
        """Start, end and weight of the stretches on the site, divided further at ``cuts``.

        The weight is the likelihood's, times the probability that the ``sampled`` chords miss.
        """
        outline = self.outline
        edge, line = self._between(*np.sort([outline.start[:, 1], outline.end[:, 1]], axis=0))
        a, along = outline.start[edge], outline.end[edge] - outline.start[edge]
        crossing = self.place(line, a[:, 0] + (self.y[line] - a[:, 1]) / along[:, 1] * along[:, 0])
        place = np.concatenate([crossing, sampled.enter, sampled.leave, cuts])
        heavier = np.zeros(len(place))
        heavier[: len(edge)] = -np.sign(along[:, 1]) * outline.weight[edge]
        count = len(sampled.enter)
        deeper = np.repeat([0, 1, -1, 0], [len(edge), count, count, len(cuts)])
        order = np.argsort(place, kind="stable")
        place, weight, depth = place[order], np.cumsum(heavier[order]), np.cumsum(deeper[order])
        k = np.flatnonzero((weight[:-1] > 1e-9) & (np.diff(place) > 0))
        return place[k], place[k + 1], weight[k] * (1 - detection) ** depth[k]

    def _between(self, low: Array, high: Array) -> tuple[Array, Array]:
        """Each pair of a range of heights and a line in it."""
        first, last = np.searchsorted(self.y, low), np.searchsorted(self.y, high)
        which, step = runs(last - first)
        return which, first[which] + step


def whole_numbers(first: Array, last: Array) -> Array:
    """Those in any of the ranges from ``first`` to ``last``, each once and in order.

    >>> whole_numbers(np.array([7, 1, 2]), np.array([8, 3, 4])).tolist()
    [1, 2, 3, 4, 7, 8]
    """
    order = np.argsort(first)
    first, stop = first[order].astype(np.int64), last[order].astype(np.int64) + 1
    first[1:] = np.maximum(first[1:], np.maximum.accumulate(stop)[:-1])
    which, step = runs((stop - first).clip(0))
    return first[which] + step
