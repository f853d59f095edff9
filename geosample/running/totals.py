"""A portfolio's totals: what its points give on the whole site, or what they leave out."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import shapely

from ..base import phrases
from ..base.arrays import Array
from ..base.notices import collect_notices, warn
from ..base.phrases import counted
from ..errors import Cancelled, GeosampleError
from ..geometry import shapes
from ..messages import option
from ..result import Result
from ..site import Site
from ..site.parcels import regions
from ..site.points import place_points
from .job import Job, Region


@dataclass(frozen=True)
class Totals:
    figures: dict[str, Any]
    of_whole_site: bool  # if not, they join the figures of the groups that have a plan


def totals_of(job: Job, groups: list[Result], points: Any) -> Totals:
    """``points`` are those that the user gave in place of a search, if any."""
    site, score = job.site, groups[0].totals
    figures = _joined(job, groups)
    _warn_of_other_reading(site, groups)
    if points is None:
        xy = _gathered(site, groups) if score else np.empty((0, 2))
    else:
        xy = _given(site, groups, points, counted_in_totals=score is not None)
    try:
        parts = [Region(replace(job, site=part), there) for part, there in regions(site, xy)]
        size = "length" if site.is_line else "area"
        figures[size] = sum(getattr(part.job.site.shape, size) for part in parts)
        if score is not None:
            return Totals(figures | {"n": len(xy)} | score(parts, groups), True)
    except Cancelled:
        raise
    except GeosampleError as error:
        warn(
            "totals-joined",
            "The totals join each group's own figures, and leave out what a sample does for other "
            f"groups, because the whole site could not be scored: {error.message}",
        )
    _warn_of_overlap(site, groups)
    return Totals(figures, False)


def _gathered(site: Site, groups: list[Result]) -> Array:
    """The groups' points in the whole site's working metres."""
    written = np.concatenate([group.site.written(group.xy) for group in groups])
    return site.frame.to_local(written)


def _given(site: Site, groups: list[Result], source: Any, counted_in_totals: bool) -> Array:
    """The user's points, with a word on those that the groups do not list exactly once."""
    with collect_notices(pass_on=False):
        read = groups[0].given
        points = read(site) if read else place_points(site, source, option("points"))
    places, holders = site.frame.to_crs(points.xy), np.zeros(len(points), dtype=int)
    for part in (group.site for group in groups):
        with np.errstate(invalid="ignore"):
            holders += part.holds(
                np.nan_to_num(part.frame.to_local(places), posinf=1e12, neginf=1e12)
            )
    if (stray := holders == 0).any():
        fate = "count in the totals, but are not listed" if counted_in_totals else "are left out"
        warn(
            "points-on-no-group",
            f"Points on no group that has a plan {fate}: {points.layer.rows(stray)}.",
        )
    if (shared := holders > 1).any():
        warn(
            "points-on-several-groups",
            f"Points on several groups are listed for each: {points.layer.rows(shared)}.",
        )
    return points.xy


def _warn_of_other_reading(site: Site, groups: list[Result]) -> None:
    """One group's lines may mean something else alone: a hole is an area, and a side a line."""
    if site.is_line or not (shapely.get_dimensions(site.local_features) == 1).any():
        return
    if lines := sum(group.site.is_line for group in groups):
        warn(
            "groups-are-lines",
            f"Open lines make {counted(lines, 'group')}, planned along the lines and not on any "
            "area beside them; for an area, give each group a closed outline of its own.",
        )
    drawn = site.frame.shapes_to_local(np.array([group.site.geometry for group in groups]), None)
    beyond = shapes.union(shapes.parts(shapely.make_valid(drawn), 2)).difference(site.drawn).area
    if beyond > 1e-3 * site.drawn.area:
        warn(
            "groups-beyond-site",
            f"The groups are planned on {phrases.area(beyond)} that the whole site lacks, such as "
            "a hole drawn in another group; the site's area, and any total scored on it, leave "
            f"that ground out. Give holes as {option('exclude')}.",
        )


def _warn_of_overlap(site: Site, groups: list[Result]) -> None:
    drawn = site.frame.shapes_to_local(np.array([group.site.geometry for group in groups]), None)
    if site.is_line:
        # Lines that share a stretch need not share its vertices.
        drawn = shapely.buffer(drawn, site.margin, cap_style="flat")
    drawn = shapely.make_valid(drawn)
    twice = shapely.area(drawn).sum() / shapely.union_all(drawn).area - 1
    if twice > 1e-3:
        warn(
            "groups-overlap",
            f"The {counted(len(groups), 'group')} overlap, so the totals count {twice:.1%} of "
            "their ground more than once.",
        )


def _joined(job: Job, groups: list[Result]) -> dict[str, Any]:
    """The figures that every group has, and that the catalogue says how to join."""
    weights = [group.weight or group.site.area or 1 for group in groups]
    ways = {"sum": sum, "max": max, "mean": partial(np.average, weights=weights)}
    joined = {figure.within or figure.key: figure for figure in job.tool.figures if figure.total}
    totals: dict[str, Any] = {}
    for key in groups[0].summary:
        values = [group.summary.get(key) for group in groups]
        if key not in joined or None in values:
            continue
        figure = joined[key]
        join: Any = ways[str(figure.total)]
        if not figure.within:
            totals[key] = join(values)
            continue
        # Every group lists the same rows, each named by its first entry.
        totals[key] = []
        for rows in zip(*values, strict=True):
            name, label = next(iter(rows[0].items()))
            totals[key].append({name: label, figure.key: join([row[figure.key] for row in rows])})
    return totals
