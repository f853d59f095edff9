"""Articles 4(3) and 6: which units are sampled, and where in each."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import combinations

import numpy as np
import shapely
from shapely import Geometry

from ...base.arrays import Array
from ...base.progress import Progress
from ...geometry import shapes
from ...site import Site
from .grid import SLIVER, overlap
from .units import Units

CROSS = (2, 4, 5, 6, 8)
_INSET = 0.1  # metres that a moved point keeps inside the ground that it may use

CENTRE, SUSPECT, MOVED = "centre", "high-risk part", "moved"
BESIDE = "beside high-risk part"
HIGH, BLOCK_CENTRE, FOR_BLOCK = "high risk", "block centre", "low risk"
STAND_IN = "stands in for block centre"


@dataclass
class Choice:
    """Why each sampled unit is sampled, and the units that should be but cannot be drilled."""

    reasons: dict[int, str] = field(default_factory=dict)
    blocked: list[int] = field(default_factory=list)


def points_in(
    site: Site, units: Array, suspects: list[Geometry], is_high: Array, progress: Progress
) -> tuple[Array, Array]:
    """Each unit's point as it will be written, or NaN if it has none, and how it was placed."""
    centres = shapely.get_coordinates(shapely.centroid(units))
    xy, how = site.settle(centres), np.full(len(units), CENTRE, dtype=object)
    usable = site.ground.contains(xy) & shapely.contains_xy(units, *xy.T)
    wanted: list[list[Geometry]] = [[] for _ in units]
    for land in suspects:
        for k in np.flatnonzero(is_high & shapely.intersects(land, units)):
            wanted[k].append(land)
    usable &= [
        not lands or shapely.intersects_xy(lands[0], *place)
        for lands, place in zip(wanted, xy, strict=True)
    ]
    for k in np.flatnonzero(~usable):
        progress(k / len(units))
        xy[k], how[k] = _moved(site, units[k], centres[k], wanted[k])
    return xy, how


def _moved(site: Site, unit: Geometry, centre: Array, wanted: list[Geometry]) -> tuple[Array, str]:
    """The middle of any suspect land, or else the nearest place to it that can be drilled."""
    free = _free(site, unit, wanted[0] if wanted else unit)
    aim = shapely.points(centre)
    suspect = shapes.areal(overlap(unit, wanted[0]) if wanted else unit)
    # Where all of a unit is suspect, no part is more so than its centre.
    is_part = not suspect.is_empty and unit.area - suspect.area > 2 * SLIVER * unit.length
    if is_part:
        aim = _largest(suspect).centroid
    for rank, land in enumerate([*wanted, free]):
        ground = shapes.areal(overlap(free, land))
        if ground.is_empty:
            continue
        if is_part and rank == 0:
            ground = _largest(ground)
            xy = _place(site, ground, ground.centroid)
        else:
            xy = _place(site, ground, aim)
        if xy is None and rank < len(wanted):
            # Suspect land lacks its outermost sliver, and the rest may hold no rounded coordinate.
            ground = _largest(shapes.areal(overlap(free, ground.buffer(SLIVER))))
            xy = _place(site, ground, ground.centroid)
        if xy is None:
            continue
        if wanted and wanted[0].distance(shapely.points(xy)) > 2 * SLIVER:
            return xy, BESIDE
        if is_part:
            return xy, SUSPECT
        return xy, CENTRE if (xy == site.settle(centre[None])).all() else MOVED
    return np.full(2, np.nan), ""


def _free(site: Site, unit: Geometry, land: Geometry) -> Geometry:
    """A unit's drillable ground, and the margin along the site's edge if ``land`` is only there."""
    free = shapes.areal(overlap(unit, site.ground.geometry))
    if site.setback or overlap(free, land).area:
        return free
    solid = shapes.union(shapes.parts(site.obstacles, 2))
    to_edge = shapes.areal(unit.difference(solid.buffer(site.margin)))
    return to_edge if free.is_empty or overlap(to_edge, land).area else free


def _largest(area: Geometry) -> Geometry:
    pieces = shapes.parts(area, 2)
    return pieces[shapely.area(pieces).argmax()]


def _place(site: Site, ground: Geometry, aim: Geometry) -> Array | None:
    """The nearest place to an aim that is still on some ground when it is written."""
    inner = ground.buffer(-_INSET)
    nearest = [] if inner.is_empty else [shapely.get_point(shapely.shortest_line(inner, aim), 0)]
    xy = site.settle(shapely.get_coordinates([aim, *nearest, ground.point_on_surface()]))
    inside = shapely.contains_xy(ground, *xy.T)
    return xy[inside.argmax()] if inside.any() else None


def choose(units: Units, classes: Array, xy: Array, is_gas: bool) -> Choice:
    """Every high-risk unit, and for each block one unit (gas) or up to five of low risk."""
    can = np.isfinite(xy[:, 0])
    high = classes == "high"
    choice = Choice(dict.fromkeys(np.flatnonzero(high & can).tolist(), HIGH))
    choice.blocked += np.flatnonzero(high & ~can).tolist()
    for block in units.blocks:
        partial = block[classes[block] == "low"]
        if not len(partial):
            continue
        reason, count = FOR_BLOCK, 1 if is_gas else min(5, len(partial))
        if is_gas and units.holds_centre[block].any():
            centre = int(block[units.holds_centre[block].argmax()])
            if can[centre]:
                choice.reasons.setdefault(centre, BLOCK_CENTRE)
                continue
            reason = STAND_IN
            choice.blocked.append(centre)
        elif (lacking := count - can[partial].sum()) > 0:
            covered = partial[~can[partial]]
            order = np.argsort(~np.isin(units.position[covered], CROSS), kind="stable")
            choice.blocked += covered[order[:lacking]].tolist()
        taken = _spread(units, partial, partial[can[partial]], count, xy)
        choice.reasons |= dict.fromkeys(taken.tolist(), reason)
    choice.blocked = sorted(set(choice.blocked))
    return choice


def _spread(units: Units, partial: Array, free: Array, count: int, xy: Array) -> Array:
    """The cross if it is whole, or else the points nearest to the partial units, on average."""
    if len(free) <= count:
        return free
    in_cross = np.isin(units.position[free], CROSS)
    if count == in_cross.sum() == 5:
        return free[in_cross]
    sets = np.array([*combinations(range(len(free)), count)])
    centres = shapely.get_coordinates(shapely.centroid(units.shapes[partial]))
    squared = ((xy[free, None] - centres) ** 2).sum(axis=2)
    mean = np.average(
        squared[sets].min(axis=1), axis=1, weights=shapely.area(units.shapes[partial])
    )
    best = sets[mean <= mean.min() + 0.05]  # square metres, which rounding cannot tip
    return free[best[in_cross[best].sum(axis=1).argmax()]]
