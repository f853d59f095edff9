"""Placing step-out borings, and judging each exceedance from the borings as written."""

from __future__ import annotations

import math
from bisect import bisect_left
from dataclasses import dataclass, replace

import numpy as np
import shapely

from ...base.arrays import NO_POINTS, Array
from ...base.progress import Progress
from ...criteria.surroundings import WIDEST_GAP, Edge, Rule, bounded_arcs, widest_gap
from ...geometry import shapes
from ...geometry.bearings import bearings, openings, subtended
from ...geometry.ground import Ground
from ...running.job import Job
from ...search.encircling.layout import Effort, Terms, encircle
from ...search.encircling.sectors import sectors_of
from ...search.walk import walking_order

_EFFORTS = {
    "quick": Effort(rays=12, rounds=4, extra=150),
    "normal": Effort(rays=24, rounds=12, extra=1500),
    "thorough": Effort(rays=48, rounds=80, extra=15_000),
}
_PLANNED_GAP = WIDEST_GAP + 0.005  # a shared boring is rounded before its bearings are known


@dataclass(frozen=True, eq=False)
class Outcome:
    """How one exceedance stands. Gaps are the widest, in degrees."""

    gap_before: float
    gap: float
    bearing: float  # of the middle of ``gap``; NaN if there is none, or it is the whole circle
    borings: Array  # the new ones that stand in its gaps
    at_edge: bool  # whether the site's edge stands in for samples
    bounded: bool
    distance_needed: float  # at which it could be bounded, if it is not


class Stepping:
    """A site, a rule, and the places that exceed."""

    def __init__(self, job: Job, rule: Rule, exceeding: Array) -> None:
        self.job, self.rule, self.edge = job, rule, Edge(job.site.shape)
        self._exceeding = shapely.points(exceeding)
        self._tree = shapely.STRtree(self._exceeding)

    def borings(
        self, centres: list[Array], samples: list[Array], effort: str, progress: Progress
    ) -> tuple[Array, int]:
        """New borings in walking order, as written, and a number that no plan can go below."""
        rule, site, sectors = self.rule, self.job.site, []
        for done, (centre, near) in enumerate(zip(centres, samples, strict=True)):
            progress(0.1 * done / len(centres))
            arcs = bounded_arcs(centre, near, self.edge, rule)
            if widest_gap(arcs)[0] > rule.widest:
                outline = self._outline(centre, rule)
                sectors += sectors_of(centre, arcs, outline, _PLANNED_GAP, rule.widest)
        if not sectors:
            return NO_POINTS.copy(), 0
        terms = Terms(
            Ground(site.ground.geometry.difference(_kept_clear(self._exceeding, rule))),
            site.settle,
            rule.nearest,
            rule.distance - rule.rounding,
            rule.rounding,
            WIDEST_GAP,
            _PLANNED_GAP,
            rule.widest,
        )
        xy, bound = encircle(
            sectors, terms, _EFFORTS[effort], self.job.rng(), progress.part(0.1, 1)
        )
        return xy[walking_order(xy, progress)], bound

    def outcome(self, centre: Array, samples: Array, xy: Array) -> Outcome:
        """``samples`` are those that can bound the exceedance, and ``xy`` the new borings."""
        rule = self.rule
        before = bounded_arcs(centre, samples, self.edge, rule)
        gaps = openings(before)
        first, last = gaps[gaps[:, 1] - gaps[:, 0] > rule.widest].T
        near = np.flatnonzero(rule.counts(xy - centre))
        turned = (bearings(xy[near] - centre)[:, None] - first) % 360
        serving = near[(turned <= last - first).any(axis=1)]
        everyone = np.r_[samples, xy[serving]]
        gap, bearing = widest_gap(bounded_arcs(centre, everyone, self.edge, rule))
        without_edge = widest_gap(bounded_arcs(centre, everyone, None, rule))[0]
        at_edge = without_edge > rule.widest and len(self.edge.arcs(centre, rule.distance)) > 0
        bounded = gap <= rule.widest
        needed = math.nan if bounded else self._distance_needed(centre, samples)
        return Outcome(widest_gap(before)[0], gap, bearing, serving, at_edge, bounded, needed)

    def _outline(self, centre: Array, rule: Rule) -> tuple[Array, Array]:
        """The edges of the ground where a boring would count, from the centre."""
        ground = self.job.site.ground.geometry
        disc = shapely.Point(centre).buffer(rule.distance - 2 * rule.rounding, quad_segs=64)
        near = self._tree.query(disc.buffer(2 * rule.nearest, quad_segs=2).envelope)
        free = disc if ground.contains(disc) else shapes.areal(ground.intersection(disc))
        free = shapes.areal(free.difference(_kept_clear(self._exceeding[near], rule)))
        if free.is_empty:
            return NO_POINTS, NO_POINTS
        start, end = shapes.edges(free)
        return start - centre, end - centre

    def _distance_needed(self, centre: Array, samples: Array) -> float:
        """The least distance, to two figures, at which enough borings would bound a place."""

        def suffices(distance: float) -> bool:
            rule = replace(self.rule, distance=distance)
            drillable = subtended(*self._outline(centre, rule))
            arcs = np.r_[bounded_arcs(centre, samples, self.edge, rule), drillable]
            return widest_gap(arcs)[0] <= WIDEST_GAP

        # Beyond the site's extent, its edge bounds everything.
        low, high = self.rule.distance, 2 * max(self.job.site.extent, self.rule.distance)
        powers = range(math.floor(math.log10(low)) - 1, math.ceil(math.log10(high)))
        tried = [float(f"{digits}e{power}") for power in powers for digits in range(10, 100)]
        tried = [distance for distance in tried if low < distance <= high]
        return tried[bisect_left(tried[:-1], True, key=suffices)]


def _kept_clear(exceeding: Array, rule: Rule) -> shapely.Geometry:
    """Circles round exceedances, whose chords keep beyond the nearest that a boring may be."""
    return shapes.union(shapely.buffer(exceeding, 1.01 * rule.nearest + 2 * rule.rounding))
