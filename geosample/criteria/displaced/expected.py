"""The expected miss rate: the mean over the site of the product of every sample's miss.

It is integrated along transects. They are cut exactly at the site's edges and at the hot spots
round samples that stay put, and into panels two standard deviations long wherever a displaced
sample's probability changes. The work therefore does not grow as the error shrinks.
"""

from __future__ import annotations

import math

import numpy as np

from ...base.arrays import NO_POINTS, Array, blocks, runs, to_unit_circle
from ...base.progress import SILENT, Progress
from ..likelihood import Likelihood
from ..miss import HotSpot, MissRate, exact_miss_rate, over_directions
from .landing import TAIL, landing
from .transects import Chords, Outline, Transects, whole_numbers

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)
_NEGLIGIBLE = 1e-6  # of the short semi-axis: an error that changes the rate by less than this
_LEAST = 1e-12  # a sample that may stray is never certain
_MOST_LINES = 50_000
_PAIRS_AT_ONCE = 500_000


def expected_miss_rate(
    likelihood: Likelihood, planned: Array, fixed: Array, spot: HotSpot, progress: Progress = SILENT
) -> float:
    """Of ``planned`` samples, which are displaced, and ``fixed`` ones, which are not."""
    if not spot.position_error or not len(planned):
        return exact_miss_rate(likelihood, np.concatenate([planned, fixed]), spot, progress)
    if spot.position_error < _NEGLIGIBLE * spot.short:
        rate = exact_miss_rate(likelihood, np.concatenate([planned, fixed]), spot, progress)
        return max(rate, _LEAST)
    # The errors of many directions average out, so each needs fewer lines.
    sweep = _Sweep(likelihood, planned, fixed, spot, 1 if spot.has_direction else 8, progress)
    return min(max(over_directions(sweep.rate, spot, 5e-5), _LEAST), 1.0)


def rough_miss_rate(likelihood: Likelihood, planned: Array, fixed: Array, spot: HotSpot) -> float:
    """The same on fewer lines and directions, to draw a curve or to guide a search."""
    if spot.position_error < _NEGLIGIBLE * spot.short or not len(planned):
        miss = MissRate(likelihood, spot, spot.bearings(11), fixed)
        return float(miss(planned[None])[0][0])
    sweep = _Sweep(likelihood, planned, fixed, spot, 4 if spot.has_direction else 12, SILENT)
    return float(np.mean([sweep.rate(bearing) for bearing in spot.bearings(7)]))


class _Sweep:
    def __init__(
        self,
        likelihood: Likelihood,
        planned: Array,
        fixed: Array,
        spot: HotSpot,
        coarseness: float,
        progress: Progress,
    ) -> None:
        self.likelihood, self.spot, self.progress = likelihood, spot, progress
        self.samples = np.concatenate([planned, fixed])
        # Each sample's error has its own sign, so a large layout needs fewer lines to a sample.
        share = min(max(math.sqrt(len(self.samples)) / 500, 1 / 150), 1 / 10)
        sharpest = spot.short if len(fixed) else max(spot.short, spot.position_error)
        across = math.sqrt(likelihood.least_area(0.9))
        self.spacing = min(coarseness * min(share * sharpest, across / 400), sharpest / 3)
        self.outline = Outline.of(likelihood, self.spacing)
        self.planned, self.fixed = planned @ self.outline.turn, fixed @ self.outline.turn

        low, high = self.outline.low[1], self.outline.high[1]
        count = math.ceil((high - low) / self.spacing)
        reach = spot.radius + TAIL * spot.position_error
        y = (self.samples @ self.outline.turn)[:, 1] - low
        first, last = (np.clip((y + k * reach) / self.spacing, 0, count) for k in (-1, 1))
        self.is_whole = count <= _MOST_LINES
        lines = np.arange(count) if self.is_whole else whole_numbers(first, last)
        self.y = low + (lines + 0.5) * self.spacing
        nodes = min(2 * reach / spot.position_error, 100) + 10
        self.lines_at_once = _PAIRS_AT_ONCE * len(lines) / (1 + nodes * (last - first).sum())

    def rate(self, bearing: float) -> float:
        spot = self.spot
        rate = self._swept(self.planned, self.fixed, bearing)
        # Edges sharper than the lines' spacing err as perfectly sharp ones do, which is known.
        alike = math.exp(-2 * (math.pi * spot.position_error / self.spacing) ** 2)
        if alike > 1e-3:
            exact = MissRate(self.likelihood, spot, np.array([bearing]))(self.samples[None])[0][0]
            rate += alike * (
                exact - self._swept(NO_POINTS, self.samples @ self.outline.turn, bearing)
            )
        return float(rate)

    def _swept(self, planned: Array, fixed: Array, bearing: float) -> float:
        missed = swept = 0.0
        for block in blocks(len(self.y), self.lines_at_once):
            self.progress(0)
            lines = Transects(self.outline, self.y[block])
            missed += self._missed(lines, planned, fixed, bearing)
            swept += self._missed(lines, NO_POINTS, NO_POINTS, bearing)
        if self.is_whole and swept:
            return missed / swept
        return 1 - (swept - missed) * self.spacing / self.likelihood.mass.sum()

    def _missed(self, lines: Transects, planned: Array, fixed: Array, bearing: float) -> float:
        """The weighted length of the lines, each place counting by its probability of a miss."""
        spot, back = self.spot, self.outline.turn.T
        to_circle = back @ spot.to_circle(bearing)
        reached = lines.chords(planned, back @ _around(spot, bearing))
        cuts = self._cuts(lines, planned, reached, bearing)
        start, end, weight = lines.stretches(lines.chords(fixed, to_circle), spot.detection, cuts)
        if not len(planned):
            return float(weight @ (end - start))
        half = (end - start)[:, None] / 2
        nodes = (start[:, None] + half * (1 + _NODES)).ravel()
        first, last = np.searchsorted(nodes, reached.enter), np.searchsorted(nodes, reached.leave)
        chord, step = runs(last - first)
        node, centre = first[chord] + step, planned[reached.ellipse]
        east = nodes[node] + (lines.x(reached.line, 0 * reached.enter) - centre[:, 0])[chord]
        north = (lines.y[reached.line] - centre[:, 1])[chord]
        lands = landing(spot.radius, spot.short, spot.position_error)(
            east * to_circle[0, 0] + north * to_circle[1, 0],
            east * to_circle[0, 1] + north * to_circle[1, 1],
        )
        logs = np.bincount(node, np.log((1 - spot.detection * lands).clip(_LEAST)), len(nodes))
        return float((weight[:, None] * half * _WEIGHTS).ravel() @ np.exp(logs))

    def _cuts(self, lines: Transects, planned: Array, reached: Chords, bearing: float) -> Array:
        """The ends of panels, between each sample's reach and the core where it surely lands."""
        spot, panel = self.spot, 2 * self.spot.position_error
        core = 1 - TAIL * spot.position_error / spot.short
        before, after = reached.leave.copy(), reached.leave.copy()
        if core > 0:
            sure = lines.chords(planned, self.outline.turn.T @ spot.to_circle(bearing) / core)
            keys = [one.ellipse * len(lines.y) + one.line for one in (reached, sure)]
            within = np.searchsorted(*keys)
            before[within], after[within] = sure.enter, sure.leave
        first, last = np.r_[reached.enter, after] / panel, np.r_[before, reached.leave] / panel
        return panel * whole_numbers(np.floor(first), np.ceil(last))


def _around(spot: HotSpot, bearing: float) -> Array:
    """The map to a circle of an ellipse that holds every place from which a sample may land."""
    margin = TAIL * spot.position_error
    ratio = math.sqrt(spot.radius * spot.short) / margin
    along, across = (
        math.sqrt((1 + 1 / ratio) * axis**2 + (1 + ratio) * margin**2)
        for axis in (spot.radius, spot.short)
    )
    return to_unit_circle(bearing, along, across)
