"""Confirmation samples: whether the soil left in a pit's floor and walls is clean."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ...base import checks, limits, units
from ...base.arrays import Array
from ...base.notices import warn
from ...errors import InputError
from ...messages import option
from ...result import Features, FurtherLayer, Overlay, Result
from ...running.job import Job
from ...running.portfolio import with_marks
from ...site.names import last_number
from . import drawing, wording
from .counts import Density
from .floors import farthest, floor_places
from .pits import Pit, depth_column, pits_of
from .walls import Wall, lifts, wall_places, walls_of


@dataclass(frozen=True)
class Depths:
    depth: float | None
    depth_field: str | None
    lift: float | None


def excavation_design(
    job: Job,
    *,
    wall_spacing: float | None,
    floor_area: float | None,
    depths: Depths,
    wall_tolerance: float | None,
    straighten: bool,
) -> Result:
    """Place confirmation samples on the floor of a pit and along each of its walls.

    The site is the pit's outline. The column ``surface`` says ``floor`` or ``wall``, and
    ``plan.layer("floors")`` holds the cell that each floor sample stands for.

    Parameters
    ----------
    wall_spacing : float
        Each wall gets a sample for every so many metres, or part of them.
    floor_area : float
        Each floor gets a sample for every so many m², or part of them.
    depth : float, optional
        The depth of a level floor, in metres.
    depth_field : str, optional
        The column with each polygon's depth: in metres, unless its name says otherwise, as
        ``depth_ft`` does. Those that `krige` writes need no naming.
    lift : float, optional
        Each wall gets a row of samples for every so many metres of its height, or part of them.
    wall_tolerance : float, optional
        Bumps in the outline under this many metres make no new wall.
    straighten : bool
        Measure each wall straight across those bumps, such as the stairs of a map's cells.

    Examples
    --------
    >>> import geosample as gs, shapely
    >>> pit = shapely.box(0, 0, 35, 12)
    >>> plan = gs.excavation_design(pit, crs="local:ft", wall_spacing=9.144, floor_area=20)
    >>> plan.summary["n_wall"], plan.summary["n_floor"]
    (6, 2)
    """
    site = job.site
    density = _density(job, wall_spacing, floor_area)
    if wall_tolerance is not None:
        wall_tolerance = checks.non_negative("wall_tolerance", wall_tolerance)
    depth, column, lift = _checked(job, depths)
    has_depth = depth is not None or column is not None
    # Some versions of GEOS raise floating-point flags in overlays whose results are sound.
    with np.errstate(divide="ignore", invalid="ignore"):
        pits = pits_of(site, depth, column)
        walls = [
            (number, replace(wall, straightened=straighten))
            for number, pit in enumerate(pits, 1)
            for tier in pit.tiers
            for wall in walls_of(tier, density.spacing, wall_tolerance)
        ]
        _check_size(pits, [wall for _, wall in walls], density, lift)
        floor_rows, cells, radius = _on_floors(job, pits, density)
        wording.warn_if_covered(site)
    wall_rows, listed = _on_walls(job, walls, density, lift, has_depth)
    table = pd.DataFrame(floor_rows + wall_rows)
    xy = site.settle(np.array(table.pop("xy").tolist()))
    blocked = table.pop("blocked").to_numpy()
    table["note"] = wording.notes(table.pop("of_island").to_numpy(), blocked)
    _warn_of_existing(job)
    wording.warn_if_obstructed(table[blocked])
    wording.warn_of_stairs(sum(_cost_of_stairs(wall, density, lift) for _, wall in walls))

    summary = {
        "n_wall": len(wall_rows),
        "n_floor": len(floor_rows),
        "n_pits": len(pits),
        "n_walls": len(walls),
        "n_obstructed": int(blocked.sum()),
        "wall_spacing": density.spacing,
        "floor_area": density.area,
        "straightened": straighten,
        "largest_floor_gap": radius,
        "largest_wall_gap": max((row["largest_gap"] for row in listed), default=0.0),
        "depth": max(pit.tiers[-1].bottom for pit in pits) if has_depth else None,
        "walls": listed,
    }
    result = job.samples(xy, summary, wording.conclusion(summary), table["sample_id"].to_numpy())
    unknown = [] if has_depth else ["depth_from", "depth_to"]
    result.columns |= {name: table[name].to_numpy() for name in table.columns.drop(unknown)}
    result.notes_setback, result.overall = False, with_marks
    result.assumptions = wording.assumptions(site, summary, column, lift)
    result.appendix = {f"Walls of {site.group}" if site.group else "Walls": wording.walls(listed)}
    floors = {"sample_id": result.columns["sample_id"][: len(cells)], "area": shapely.area(cells)}
    result.layers["floors"] = FurtherLayer(partial(Features, cells, floors), Overlay.outlines)
    drawing.draw(result, [wall for _, wall in walls], blocked)
    return result


def _density(job: Job, wall_spacing: float | None, floor_area: float | None) -> Density:
    if wall_spacing is None or floor_area is None:
        raise InputError(
            f"Give {option('wall_spacing')} and {option('floor_area')}, from your regulator or "
            "your work plan; they have no defaults."
        )
    spacing = checks.positive("wall_spacing", wall_spacing)
    return Density.on(job.site, spacing, checks.positive("floor_area", floor_area))


def _checked(job: Job, depths: Depths) -> tuple[float | None, Any, float | None]:
    """The level depth, the column of depths and the lift."""
    checks.at_most_one(depth=depths.depth, depth_field=depths.depth_field)
    depth = None if depths.depth is None else checks.positive("depth", depths.depth)
    lift = None if depths.lift is None else checks.positive("lift", depths.lift)
    column = depth_column(job.site, depth, depths.depth_field)
    if lift is not None and depth is None and column is None:
        raise InputError(
            f"{option('lift')} needs the height of the walls; give {option('depth')} or "
            f"{option('depth_field')}."
        )
    return depth, column, lift


def _check_size(pits: list[Pit], walls: list[Wall], density: Density, lift: float | None) -> None:
    count: float = sum(density.on_floor(floor) for pit in pits for floor, _ in pit.floors)
    limits.FLOOR_SAMPLES.check(count, f"raise {option('floor_area')}")
    for wall in walls:
        rows = 1 if lift is None else max(1, (wall.bottom - wall.top) / lift)
        count += density.on_wall(wall.length) * rows
    limits.SAMPLES.check(
        count, f"raise {option('wall_spacing')}" + (f" or {option('lift')}" if lift else "")
    )


def _cost_of_stairs(wall: Wall, density: Density, lift: float | None) -> int:
    """The samples that a wall has only for being measured along the stairs of a map's cells."""
    straight = replace(wall, straightened=True) if wall.on_stairs else wall
    return (density.on_wall(wall.length) - density.on_wall(straight.length)) * len(
        lifts(wall, lift)
    )


def _numbering(job: Job, surface: str) -> tuple[str, int]:
    """How the IDs of the floor or of a wall start, and the first number that no sample has."""
    start = f"{job.prefix}-{surface}".lstrip("-")
    return start, last_number(start, job.site.existing_ids) + 1


def _warn_of_existing(job: Job) -> None:
    if len(job.site.existing):
        warn(
            "existing-not-counted",
            "Existing samples are drawn but replace no confirmation sample, since the soil that "
            "they were taken from may have been dug out.",
        )


def _on_floors(
    job: Job, pits: list[Pit], density: Density
) -> tuple[list[dict[str, Any]], Array, float]:
    """The samples, their cells, and the farthest that any floor is from a sample on it."""
    floors = [(number, *floor) for number, pit in enumerate(pits, 1) for floor in pit.floors]
    rows: list[dict[str, Any]] = []
    found, radius = [], 0.0
    start, first = _numbering(job, "F")
    for done, (pit, floor, depth) in enumerate(floors):
        progress = job.progress.part(0, 0.9).step(done, len(floors))
        cells, xy, blocked = floor_places(job.site, floor, density.on_floor(floor), progress)
        found.append(cells)
        radius = max(radius, farthest(floor, xy))
        for place, is_blocked in zip(xy, blocked, strict=True):
            rows.append(
                {
                    "sample_id": f"{start}{first + len(rows):02d}",
                    "surface": "floor",
                    "pit": pit,
                    "wall": "",
                    "side": "",
                    "wall_length": np.nan,
                    "depth_from": depth,
                    "depth_to": depth,
                    "xy": place,
                    "blocked": is_blocked,
                    "of_island": False,
                }
            )
    return rows, np.concatenate(found), radius


def _on_walls(
    job: Job, walls: list[tuple[int, Wall]], density: Density, lift: float | None, has_depth: bool
) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    """The samples, and a description of each wall."""
    rows, listed = [], []
    for number, (pit, wall) in enumerate(walls, 1):
        job.progress(0.9 + 0.1 * (number - 1) / len(walls))
        length, tiers = wall.length, lifts(wall, lift)
        along, blocked = wall_places(job.site, wall, density.on_wall(length), density.spacing)
        xy = wall.place(along)
        samples = [(k, top, bottom) for k in range(len(xy)) for top, bottom in tiers]
        start, first = _numbering(job, f"W{number}{wall.side}")
        for count, (k, top, bottom) in enumerate(samples, first):
            rows.append(
                {
                    "sample_id": f"{start}-{count}",
                    "surface": "wall",
                    "pit": pit,
                    "wall": str(number),
                    "side": wall.side,
                    "wall_length": units.rounded(length, 2),
                    "depth_from": top,
                    "depth_to": bottom,
                    "xy": xy[k],
                    "blocked": blocked[k],
                    "of_island": wall.of_island,
                }
            )
        gaps = np.diff(np.r_[-along[0], along, 2 * length - along[-1]])
        listed.append(
            {
                "wall": number,
                "pit": pit,
                "side": wall.side,
                "island": wall.of_island,
                "length": round(length, 3),
                "depth_from": wall.top if has_depth else None,
                "depth_to": wall.bottom if has_depth else None,
                "n": len(samples),
                "largest_gap": round(float(gaps.max()), 3),
            }
        )
    return rows, listed
