"""Composite samples: where to take the portions that are mixed to estimate an area's mean."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import shapely
from shapely import Geometry

from .. import checks, limits, shapes
from ..arrays import NO_POINTS, Array
from ..cells import clip
from ..charts import Chart, Series, counted
from ..criteria.mean_error import Correlation, MeanError
from ..errors import InputError, warn
from ..ground import Ground
from ..plan import Features, Plan
from ..progress import Progress
from ..search.descent import descend
from ..search.genetic import Breeding, evolve
from ..search.starts import k_means
from ..search.walk import walking_order
from ..site import Site
from ..units import equal_units, square_units
from . import citations
from .job import EFFORTS, Job, design, sample_count, sample_plan

PATTERNS = ("optimal", "cross", "diagonal")
_DISTANCES = {"cross": 10.0, "diagonal": 13.0}  # metres from the centre, on about 1,000 m²
_BREEDING = {
    "quick": Breeding(10, 1, 3, 3),
    "normal": Breeding(24, 2, 5, 8),
    "thorough": Breeding(60, 5, 12, 20),
}


@dataclass(frozen=True)
class _Unit:
    """One area to be represented by one composite, moved so that its bounds start at the origin."""

    area: Geometry
    drillable: Geometry
    fixed: Array
    corner: Array

    @property
    def key(self) -> tuple[bytes, ...]:
        """Equal for units that are the same to a hundredth of a millimetre."""
        found = shapely.normalize(shapely.simplify([self.area, self.drillable], 1e-7))
        places = [np.round(shapely.get_coordinates(shape), 5) + 0.0 for shape in found]
        return *(
            xy[np.lexsort(xy.T)].tobytes() for xy in map(partial(np.unique, axis=0), places)
        ), self.fixed.tobytes()

    def criterion(self, scale: float | None, panels: int = 96) -> MeanError:
        known = scale and Correlation(scale, scale)
        correlation = known or Correlation.unknown(shapes.diameter(self.area))
        return MeanError(self.area, correlation, self.fixed, panels)

    def five_points(self, pattern: str, distance: float | None = None) -> Array:
        """The centre and four round it. The distances are for 1,000 m² and scale beyond 25% of it."""
        if distance is None:
            ratio = self.area.area / 1000
            distance = _DISTANCES[pattern] * (1 if 0.75 <= ratio <= 1.25 else math.sqrt(ratio))
        angle = np.radians(np.arange(4) * 90 + (45 if pattern == "diagonal" else 0))
        offsets = np.r_[[(0, 0)], distance * np.column_stack([np.sin(angle), np.cos(angle)])]
        return shapely.get_coordinates(self.area.centroid) + offsets


@design("composite")
def composite_design(
    job: Job,
    *,
    n: int | None = None,
    scale: float | None = None,
    unit_size: float | None = None,
    unit_area: float | None = None,
    pattern: str = "optimal",
    distance: float | None = None,
    points: Any = None,
    effort: str = "normal",
) -> Plan:
    """Place the increments of a composite sample on a site, or on each of its units.

    After Yoneda and Morisawa, on the statistics of the five-point composite, and its follow-up for
    any shape. The variance is a share of the field's own. ``plan.layer("units")`` holds the units.

    Parameters
    ----------
    n : int
        Increments in each composite; 5 by default.
    scale : float, optional
        L of the correlation exp(−h/L), in metres. If omitted, all scales are averaged over.
    unit_size, unit_area : float, optional
        Cut the site into squares of this side, or into compact units of about this area.
    pattern : {"optimal", "cross", "diagonal"}
    distance : float, optional
        From the centre to the other four points of a cross or a diagonal.
    points : layer, optional
        Score these and do not search.
    effort : {"quick", "normal", "thorough"}

    Examples
    --------
    >>> import geosample as gs, shapely
    >>> plan = gs.composite_design(shapely.box(0, 0, 31.6, 31.6), crs="local", scale=15)
    >>> round(plan.summary["estimation_variance"], 4)
    0.0447
    """
    site = job.site
    checks.at_most_one(n=n, points=points)
    n = sample_count(5 if n is None else n, limits.INCREMENTS)
    scale = None if scale is None else checks.positive("scale", scale)
    distance = None if distance is None else checks.positive("distance", distance)
    breeding = _BREEDING[checks.choice("effort", effort, EFFORTS)]
    if checks.choice("pattern", pattern, PATTERNS) != "optimal" and (n != 5 or points is not None):
        raise InputError(f"--pattern {pattern} is five fixed points; drop -n and --points.")
    if distance is not None and pattern == "optimal":
        raise InputError("--distance belongs to --pattern cross or diagonal.")
    areas = _areas(job, unit_size, unit_area)
    units = _units(site, areas)
    limits.SAMPLES.check(n * len(units), "use larger units or a lower -n")

    if points is None:
        solved: dict[tuple[bytes, ...], Array] = {}
        layouts = []
        for done, unit in enumerate(units):
            progress = job.progress.part(0.1, 0.9).step(done, len(units))
            progress(0)
            if unit.key not in solved:
                solved[unit.key] = _layout(
                    unit, n, scale, pattern, distance, breeding, job, progress
                )
            layouts.append(job.finish(solved[unit.key] + unit.corner))
        ids = None
    else:
        given, ids = job.given(points)
        home = shapely.STRtree(areas).query_nearest(shapely.points(given.xy), all_matches=False)[1]
        layouts = [given.xy[home == k] for k in range(len(units))]
        limits.OBSERVATIONS.check(max(map(len, layouts)), "score fewer --points")
        ids = ids[np.argsort(home, kind="stable")]
    return _plan(job, areas, units, layouts, ids, scale, pattern if points is None else "given")


def _areas(job: Job, unit_size: float | None, unit_area: float | None) -> Array:
    checks.at_most_one(unit_size=unit_size, unit_area=unit_area)
    shape = job.site.shape
    if unit_size is not None:
        areas = square_units(shape, checks.positive("unit_size", unit_size))
    elif unit_area is not None:
        areas = equal_units(
            shape, checks.positive("unit_area", unit_area), job.progress.part(0, 0.1)
        )
    else:
        areas = np.array([shape])
    return areas[walking_order(shapely.get_coordinates(shapely.centroid(areas)))]


def _units(site: Site, areas: Array) -> list[_Unit]:
    inner = shapely.buffer(areas, -site.margin, join_style="mitre") if len(areas) > 1 else areas
    drillable = np.full(len(areas), shapely.Polygon())
    real = ~shapely.is_empty(inner)
    drillable[real] = clip(site.ground.geometry, inner[real])
    existing = site.existing.xy[site.holds(site.existing.xy)]
    home = shapely.STRtree(areas).query_nearest(shapely.points(existing), all_matches=False)[1]
    units = []
    for k, (area, free) in enumerate(zip(areas, drillable, strict=True)):
        corner = np.array(area.bounds[:2])
        free = shapes.areal(free if free.area > site.margin**2 else None)
        area, free = shapely.transform([area, free], lambda xy, corner=corner: xy - corner)
        units.append(_Unit(area, free, existing[home == k] - corner, corner))
    return units


def _layout(
    unit: _Unit,
    n: int,
    scale: float | None,
    pattern: str,
    distance: float | None,
    breeding: Breeding,
    job: Job,
    progress: Progress,
) -> Array:
    if unit.drillable.is_empty:
        return NO_POINTS
    ground, rng = Ground(unit.drillable), job.rng()
    if pattern != "optimal":
        xy = unit.five_points(pattern, distance)
        if not ground.contains(xy).all():
            warn(
                f"Points of the {pattern} that could not be drilled moved to the nearest that can."
            )
        return ground.project(xy)
    criterion, reach = unit.criterion(scale, 24), math.sqrt(unit.area.area / n) / 3

    def descended(layouts: Array, progress: Progress) -> Array:
        return descend(criterion, layouts, ground, reach=reach, iterations=30, progress=progress)[0]

    places = Ground(unit.area).random(rng, 40 * n)
    starts = [
        k_means(places, np.ones(len(places)), n, rng, unit.fixed, 3)
        for _ in range(breeding.descended)
    ]
    starts += [unit.five_points(name) for name in _DISTANCES if n == 5]
    seeds = descended(ground.project(np.array(starts)), progress.part(0, 0.3))
    ranked = evolve(
        lambda x: criterion(x)[0], descended, seeds, ground, breeding, rng, progress.part(0.3, 0.9)
    )
    finished, scores = descend(
        unit.criterion(scale),
        ranked[:2],
        ground,
        reach=reach,
        iterations=80,
        progress=progress.part(0.9, 1),
    )
    return finished[scores.argmin()]


def _variances(unit: _Unit, xy: Array, scale: float | None) -> tuple[float, float]:
    """Of a layout in the unit's own coordinates, and of the official cross."""
    if not len(xy) + len(unit.fixed):
        return math.nan, math.nan
    criterion = unit.criterion(scale)
    ground = Ground(unit.area if unit.drillable.is_empty else unit.drillable)
    return criterion.variance(xy), criterion.variance(ground.project(unit.five_points("cross")))


def _plan(
    job: Job,
    areas: Array,
    units: list[_Unit],
    layouts: list[Array],
    ids: Array | None,
    scale: float | None,
    pattern: str,
) -> Plan:
    known: dict[Any, tuple[float, float]] = {}
    scores = []
    for unit, xy in zip(units, layouts, strict=True):
        job.progress(0.9 + 0.1 * len(scores) / len(units))
        key = unit.key, np.round(xy - unit.corner, 4).tobytes()
        if key not in known:
            known[key] = _variances(unit, xy - unit.corner, scale)
        scores.append(known[key])
    variance, cross = np.array(scores).T
    names, counts = job.ids(len(units)), np.array([len(xy) for xy in layouts])
    sampled, size = np.isfinite(variance), shapely.area(areas)
    if not sampled.any():
        raise InputError("No unit has ground that can be drilled; use larger units.")
    if not sampled.all():
        why = "none of the points" if ids is not None else "no drillable ground"
        warn(f"Unit(s) {checks.listing(names[~sampled])} have {why}, and so no composite.")
    mean, official = (
        float(np.average(v[sampled], weights=size[sampled])) for v in (variance, cross)
    )
    summary = {
        "estimation_variance": mean,
        "cross_variance": official,
        "gain_over_cross": 1 - mean / official if official else 0.0,
        "n_units": len(units),
        "n_composites": int(sampled.sum()),
        "worst_variance": variance[sampled].max(),
        "increments": counts.max(),
        "pattern": pattern,
        "scale": scale,
    }
    correlation = Correlation.unknown(shapes.diameter(areas[size.argmax()]))
    if scale is None:
        summary["scale_range"] = [correlation.shortest, correlation.longest]
    increment = np.concatenate([np.arange(1, count + 1) for count in counts])
    composite = np.repeat(names, counts)
    if ids is None:
        ids = np.array(
            [f"{name}-{k}" for name, k in zip(composite, increment, strict=True)], object
        )
    table = {
        "composite_id": names,
        "area": size,
        "n": counts,
        "variance": variance,
        "cross_variance": cross,
    }
    typical = np.flatnonzero(sampled)[np.argsort(size[sampled])[sampled.sum() // 2]]
    name = names[typical] if len(units) > 1 else ""
    return sample_plan(
        job,
        np.concatenate(layouts),
        summary,
        ids,
        columns={"composite_id": composite, "increment": increment},
        conclusion=_conclusion(summary),
        assumptions=_assumptions(scale, correlation),
        citations=[citations.COMPOSITES],
        layers={"units": partial(_features, areas, table)},
        charts={"scale": partial(_chart, units[typical], layouts[typical], name)},
    )


def _features(areas: Array, table: dict[str, Any]) -> Features:
    return areas, table


def _conclusion(summary: dict[str, Any]) -> str:
    gain, many = summary["gain_over_cross"], summary["n_composites"] > 1
    against = (
        f"{abs(gain):.0%} {'below' if gain > 0 else 'above'}"
        if abs(gain) >= 0.005
        else "the same as"
    )
    return (
        f"With {counted(summary['n_composites'], 'composite')} of "
        f"{counted(summary['increments'], 'increment')}, the variance of {'a unit' if many else 'the site'}'s "
        f"estimated mean is {summary['estimation_variance']:.3g} of the soil's own"
        f"{' on average' * many}: {against} that of the official five-point cross."
    )


def _assumptions(scale: float | None, unknown: Correlation) -> list[str]:
    length = (
        f"L is {scale:g} m"
        if scale
        else (
            f"L is unknown, so ln L is taken as uniform from {unknown.shortest:g} m to 100 times the "
            "unit's diameter"
        )
    )
    return [
        f"Concentrations have one mean and variance, and correlation exp(−h/L); {length}.",
        "Equal portions are mixed perfectly, and laboratory error is left out.",
        "The official cross is the centre and four points 10 m from it, in proportion where a unit "
        "is not within 25% of 1,000 m².",
    ]


def _chart(unit: _Unit, xy: Array, name: str) -> Chart:
    """Whether the plan holds up if the scale is not what was assumed."""
    scales = np.linspace(0.03, 2, 24) * math.sqrt(unit.area.area)
    plan, cross = np.array([_variances(unit, xy - unit.corner, scale) for scale in scales]).T
    series = [Series("This plan", scales, plan), Series("Official cross", scales, cross, "dashed")]
    title = "Variance against scale" + (f", unit {name}" if name else "")
    return Chart(title, "Correlation scale L (m)", "Estimation variance", series)
