"""A gap round one place, and the exact number of points that it takes to close it."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...base.arrays import Array
from ...geometry.bearings import bearings, openings, subtended

# Where a gap cannot be closed, a point must stand within this many degrees of each side of the
# ground that cannot be drilled, unless a sample already stands within twice as many.
NEAR_ENOUGH = 5.0
_GRAZING = 1e-6  # degrees that keep a ray from slipping past the corner of some ground

Span = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Sector:
    """Bearings round ``centre`` that need points. They rise from ``lows[0]``, and may pass 360.

    ``ends`` are what bounds it on either side; with none, it is the whole circle. ``lows`` and
    ``highs`` are the arcs in it that hold allowed ground, and ``outline`` is the start and end of
    that ground's edges, from the centre. Each ``step`` below is the widest gap to leave.
    """

    centre: Array
    ends: Span | None
    lows: list[float]
    highs: list[float]
    outline: tuple[Array, Array]

    def bearings_of(self, xy: Array) -> Array:
        """Those of places, as this sector counts them."""
        first = self.lows[0] - 1 if self.ends is None else max(self.ends[0], self.lows[0] - 1)
        return first + (bearings(xy - self.centre) - first) % 360

    def holds(self, bearing: Array) -> Array:
        """Whether points on allowed ground, at these bearings, do something for it."""
        last = np.inf if self.ends is None else min(self.ends[1], self.highs[-1] + 1)
        return bearing <= last

    def spans(self, taken: Iterable[float], step: float) -> list[Span]:
        """The gaps that points at these bearings leave too wide."""
        stops = sorted(taken)
        if self.ends is not None:
            stops = [self.ends[0], *stops, self.ends[1]]
        elif stops:
            stops.append(stops[0] + 360)
        return [(first, last) for first, last in pairwise(stops) if last - first > step]

    def need(self, taken: Iterable[float], step: float) -> int:
        """The fewest more points that close it."""
        taken = list(taken)
        if self.ends is None and not taken:
            # A ring of points can be turned until one of them meets the end of an arc.
            return 1 + min(self.need([bearing], step) for bearing in self.highs)
        return sum(len(self._latest(span, step)) for span in self.spans(taken, step))

    def windows(self, span: Span, step: float) -> list[Span]:
        """For each of the fewest points that close a gap, the bearings that it may have."""
        found, at = [], span[1]
        for latest in reversed(self._latest(span, step)):
            at = self._at_or_after(at - step)
            found.append((min(at, latest), latest))
        return found[::-1]

    def _latest(self, span: Span, step: float) -> list[float]:
        """Points that close a gap, each as far round as it can be. No fewer can do it."""
        found: list[float] = []
        at, last = span
        while last - at > step and (further := self._at_or_before(at + step)) > at + 1e-9:
            found.append(at := further)
        return found

    def _at_or_before(self, bearing: float) -> float:
        """The last allowed bearing up to this one."""
        turns = 360 * ((bearing - self.lows[0]) // 360) if self.ends is None else 0
        arc = bisect_right(self.lows, bearing - turns) - 1
        return min(bearing, self.highs[arc] + turns) if arc >= 0 else -np.inf

    def _at_or_after(self, bearing: float) -> float:
        """The first allowed bearing from this one on."""
        turns = 360 * -((self.highs[-1] - bearing) // 360) if self.ends is None else 0
        arc = bisect_left(self.highs, bearing - turns)
        return max(bearing, self.lows[arc] + turns) if arc < len(self.lows) else np.inf


def sectors_of(
    centre: Array, bounded: Array, outline: tuple[Array, Array], step: float, widest: float
) -> list[Sector]:
    """The gaps over ``widest`` between bounded arcs, as far as allowed ground can narrow them."""
    blocked = openings(subtended(*outline))
    allowed = openings(blocked) + np.array([_GRAZING, -_GRAZING]) * (len(blocked) > 0)
    allowed = allowed[allowed[:, 0] < allowed[:, 1]]
    if not len(outline[0]) or not len(allowed):
        return []
    laps = np.concatenate([allowed + 360 * lap for lap in range(-2, 3)])
    found = []
    if len(bounded):
        for first, last in openings(bounded):
            arcs = laps[(laps[:, 1] > first) & (laps[:, 0] < last)].clip(first, last)
            if last - first > widest and len(arcs):
                found += _closable(arcs, (first, last), step)
    elif not len(blocked) or np.diff(blocked).max() + 2 * _GRAZING <= step:
        return [Sector(centre, None, allowed[:, 0].tolist(), allowed[:, 1].tolist(), outline)]
    else:
        middle = blocked[np.diff(blocked).argmax()].mean()
        arcs = laps[(laps[:, 0] > middle) & (laps[:, 0] < middle + 360)]
        found = _closable(arcs, (-np.inf, np.inf), step)
    return [
        Sector(centre, ends, arcs[:, 0].tolist(), arcs[:, 1].tolist(), outline)
        for ends, arcs in found
    ]


def _closable(arcs: Array, gap: Span, step: float) -> list[tuple[Span, Array]]:
    """The parts of a gap between stretches that are too wide to step over, and their arcs.

    Beside such a stretch, a part is given an end that only a point near the stretch can reach.
    """
    found = []
    for run in np.split(arcs, 1 + np.flatnonzero(arcs[1:, 0] - arcs[:-1, 1] > step)):
        (first, last), low, high = gap, float(run[0, 0]), float(run[-1, 1])
        opens, closes = low - first > step, last - high > step
        if min(high - first, last - low) <= 2 * NEAR_ENOUGH and (opens or closes):
            continue
        first = low + NEAR_ENOUGH - step if opens else first
        last = high - NEAR_ENOUGH + step if closes else last
        found.append(((float(first), float(last)), run))
    return found
