"""A survey laid out by articles 3-2 to 6 of Japan's soil contamination ordinance."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
import shapely

from ...base import checks, limits, phrases
from ...base.arrays import Array
from ...base.notices import warn
from ...base.phrases import counted
from ...criteria.likelihood import Likelihood
from ...criteria.miss import HotSpot
from ...errors import InputError
from ...geometry import shapes
from ...messages import option
from ...result import Features, FurtherLayer, Marks, Overlay, Result
from ...running.job import Job
from ..detection.searches.confidence import Detection
from ..detection.searches.cover import WORK
from . import sampling, wording
from .grid import SIDE, SLIVER, Grid, count_units, overlap
from .origin import given_origin, origin_of, written
from .risk import Land, RiskOptions, check_layers, land_of
from .rotation import best_rotation
from .units import BLOCK, Units, units_of

_LABELLED = 160  # the most points that a map names


def statutory_design(
    job: Job,
    *,
    rule: str,
    substance: str,
    classes: RiskOptions,
    rotate: bool,
    merge: bool,
    radius: float | None,
    origin: Any,
    rotation: float | None,
    effort: str,
) -> Result:
    """Lay out the 10 m units, 30 m blocks and sampling points of a Japanese soil survey.

    After articles 3-2 to 6 of 土壌汚染対策法施行規則, the Ordinance for Enforcement of the Soil
    Contamination Countermeasures Act. The report says how each open point of the text is read.

    Parameters
    ----------
    rule : {"japan"}
    substance : {"metal", "volatile"}
        Soil samples for classes 2 and 3, or soil gas for class 1.
    high_risk, low_risk : layer, optional
        Land of each class. Lines and points, such as drains, count too.
    risk : {"high", "low", "none"}, optional
        The class of all other land: high, unless ``high_risk`` is the only layer; then low.
    rotate : bool
        Turn the grid to the smallest clockwise angle that gives the fewest units.
    merge : bool
        Join neighbouring units, up to 130 m² and 20 m, into as few as possible.
    radius : float, optional
        Of a hot spot, in metres: gives the miss rate, and that of an optimised plan.
    origin : pair of float, optional
        Easting and northing of a shared or earlier origin, in the site's CRS.
    rotation : float, optional
        The angle of an earlier grid, in degrees clockwise.
    effort : {"quick", "normal", "thorough"}
        How long to search for the optimised plan.

    Returns
    -------
    Plan
        The points, and the layers ``units``, ``blocks`` and ``classes``.

    Examples
    --------
    >>> import geosample as gs, shapely
    >>> plan = gs.statutory_design(shapely.box(0, 0, 60, 30), crs="local", risk="low")
    >>> [plan.summary[key] for key in ("n_units", "n", "n_analyses")]
    [18, 10, 2]
    """
    site, is_gas = job.site, substance == "volatile"
    spot = None if radius is None else HotSpot(checks.positive("radius", radius))
    checks.at_most_one(rotate=rotate or None, rotation=rotation)
    if site.options["existing"]:
        raise InputError(
            f"The ordinance fixes the points whatever was sampled before, so {option('existing')} "
            "cannot count; leave it out. To reuse an earlier survey's grid, give "
            f"{option('origin')}."
        )
    limits.STATUTORY_UNITS.check(site.area / SIDE**2, "survey the site in parts")
    land = land_of(site, classes)
    progress = job.progress.part(0, 1 if spot is None else 0.4)
    grid = Grid(origin_of(site) if origin is None else given_origin(site, origin))
    unturned = grid.from_site(site.shape)
    if rotate:
        grid = Grid(grid.origin, best_rotation(unturned, progress.part(0, 0.6)))
    elif rotation is not None:
        grid = Grid(grid.origin, checks.number("rotation", rotation) % 90)
    units = units_of(site.shape, grid.upright, merge, progress.part(0.6, 0.8))
    risks = land.classes(units.shapes)
    xy, placed = sampling.points_in(
        site, units.shapes, land.suspects, risks == "high", progress.part(0.8, 1)
    )
    choice = sampling.choose(units, risks, xy, is_gas)
    if choice.blocked and not choice.reasons:
        raise InputError(
            f"No unit that must be sampled has ground that can be drilled; {wording.remedy(site)}."
        )
    taken = np.array(sorted(choice.reasons), dtype=int)
    columns = _instructions(job.prefix, units, choice, risks, is_gas) | {"placed": placed[taken]}

    summary = {
        "rule": rule,
        "substance": substance,
        "n_units": len(units),
        "n_analyses": len(set(columns["composite_id"])),
        "n_composites": len(set(columns["composite_id"][columns["portions"] > 1])),
        "rotation": grid.rotation,
        "origin": site.written(grid.origin[None])[0],
        "north": "true" if site.frame.is_reprojected else "grid",
        "n_units_unrotated": count_units(unturned),
        "n_units_unmerged": int(units.pieces.sum()),
        "n_blocks": len(units.blocks),
        **{f"n_{name}_risk": int((risks == name).sum()) for name in ("high", "low")},
        "n_no_risk": int((risks == "none").sum()),
        "n_moved": int((placed[taken] != sampling.CENTRE).sum()),
        "n_blocked": len(choice.blocked),
        "blocked": units.ids[choice.blocked].tolist(),
        "sliver_tolerance": SLIVER,
    }
    if spot is not None:
        summary |= _miss_rates(job, xy[taken], spot, effort)
    conclusion = wording.conclusion(len(taken), summary)
    result = job.samples(xy[taken], summary, conclusion, columns.pop("sample_id"))
    result.columns |= columns
    result.assumptions = wording.assumptions(
        summary, land.rest, merge, rotate, origin is not None, rotation is not None
    )
    result.tabulate = partial(wording.tables, written(site, grid.origin))
    result.overall = partial(_overall, classes, origin is not None)
    _warn(result, units, taken, rotation is not None and origin is None)
    _draw(result, grid.upright, units, land, _unit_table(units, risks, choice, result))
    return result


def _instructions(
    prefix: str, units: Units, choice: sampling.Choice, risks: Array, is_gas: bool
) -> dict[str, Array]:
    """For each point: what it is called, what to take there, and what it is mixed with."""
    taken = np.array(sorted(choice.reasons), dtype=int)
    start, blocks = f"{prefix}-" if prefix else "", units.block_id[taken]
    reasons = np.array([choice.reasons[k] for k in taken], dtype=object)
    ids = start + units.ids[taken] + ("G" if is_gas else "")
    mixed = (reasons == sampling.FOR_BLOCK) & (not is_gas)
    _, which, sizes = np.unique(
        np.where(mixed, blocks, ids), return_inverse=True, return_counts=True
    )
    portions = sizes[which]
    kinds = np.where(portions > 1, "soil, mixed", "soil gas" if is_gas else "soil")
    return {
        "sample_id": ids,
        "unit_id": units.ids[taken],
        "block_id": blocks,
        "composite_id": np.where(portions > 1, start + blocks, ids),
        "portions": portions,
        "kind": kinds.astype(object),
        "depths": np.full(len(taken), wording.GAS_DEPTH if is_gas else wording.DEPTHS, object),
        "risk": risks[taken],
        "reason": reasons,
    }


def _miss_rates(job: Job, xy: Array, spot: HotSpot, effort: str) -> dict[str, float]:
    """That of the points as written, and that of the best plan found with as many."""
    problem = Detection(job.site, Likelihood(job.site.shape), spot)
    rate = best = problem.miss(xy) if len(xy) else 1.0
    if rate and len(xy):
        found = problem.search(len(xy), WORK[effort], job.rng(), job.progress.part(0.4, 1), None)
        best = min(rate, problem.miss(job.finish(found)))
    return {"radius": spot.radius, "miss_rate": rate, "optimised_miss_rate": best}


def _warn(result: Result, units: Units, taken: Array, own_angle: bool) -> None:
    summary, remedy = result.summary, wording.remedy(result.site)
    if summary["blocked"]:
        warn(
            "units-unsampled",
            "Units that the rule calls for have no ground that can be drilled, and no point: "
            f"{checks.listing(summary['blocked'])}. The ordinance moves a point only within its "
            f"unit; {remedy}. Or else try {option('merge', True)}, or ask the authority.",
        )
    beside = taken[result.columns["placed"] == sampling.BESIDE]
    if len(beside):
        warn(
            "point-beside-high-risk",
            f"The high-risk land of {counted(len(beside), 'unit')} cannot be drilled, so the point "
            f"is beside it: {checks.listing(units.ids[beside], 8)}. Article 6(5) allows that only "
            f"where sampling is difficult; {remedy}.",
        )
    tiny = taken[(shapely.area(units.shapes[taken]) < 0.1) & (units.pieces[taken] == 1)]
    if len(tiny):
        warn(
            "units-tiny",
            f"Sampled units are under {phrases.area(0.1)}: {checks.listing(units.ids[tiny], 8)}. "
            f"Check the outline there; {option('merge')} joins such units to their neighbours "
            "where it can.",
        )
    if summary["north"] == "true":
        warn(
            "grid-follows-true-north",
            "The site is not in a survey grid, so the lines follow true north. For those of a "
            "Japanese plan, first reproject it to its plane rectangular system (EPSG:6669 to "
            "6687).",
        )
    if own_angle and summary["rotation"]:
        warn(
            "rotation-as-given",
            f"Article 4(1) allows only the angle with the fewest units, which {option('rotate')} "
            f"finds; {option('rotation')} is used as given.",
        )


def _unit_table(
    units: Units, risks: Array, choice: sampling.Choice, result: Result
) -> dict[str, Array]:
    status = np.full(len(units), "not sampled", dtype=object)
    samples = np.full(len(units), "", dtype=object)
    taken = sorted(choice.reasons)
    status[taken], status[choice.blocked] = "sampled", "cannot be drilled"
    samples[taken] = result.columns["composite_id"]
    return {
        "unit_id": units.ids,
        "block_id": units.block_id,
        "position": units.position,
        "area": np.round(shapely.area(units.shapes), 4),
        "pieces": units.pieces,
        "risk": risks,
        "status": status,
        "analysis": samples,
    }


def _draw(result: Result, grid: Grid, units: Units, land: Land, table: dict[str, Array]) -> None:
    """The layers, and the marks of the map."""
    first = [block[0] for block in units.blocks]
    low, high = units.block[first] * BLOCK, (units.block[first] + 1) * BLOCK
    blocks = {"block_id": units.block_id[first], "n_units": np.diff([*first, len(units)])}
    areas = {name: area for name, area in land.areas.items() if not area.is_empty}
    classes = {"risk": np.array([*areas], object), "area": shapely.area([*areas.values()])}
    squares = grid.to_site(shapely.box(*low.T, *high.T))
    clipped = [shapes.areal(one) for one in overlap(squares, result.site.shape)]
    result.layers = {
        "units": FurtherLayer(partial(Features, units.shapes, table), Overlay.outlines),
        "blocks": FurtherLayer(partial(Features, clipped, blocks), _block_lines),
        "classes": FurtherLayer(partial(Features, [*areas.values()], classes), _high_risk),
    }
    xy, kinds = result.xy, result.columns["kind"]
    blocked = shapely.point_on_surface(units.shapes[table["status"] == "cannot be drilled"])
    result.marks = [
        Marks(xy[kinds == "soil"], "Soil sample"),
        Marks(xy[kinds == "soil, mixed"], "Portion of a block's composite", "D", 2),
        Marks(xy[kinds == "soil gas"], "Soil gas", "^"),
        Marks(shapely.get_coordinates(blocked), "Cannot be drilled", "x", "#c8401e", 7),
        Marks(grid.origin[None], "Origin", "*", "#1d2733", 13),
    ]
    result.labels = xy, list(result.columns["unit_id"])
    if len(xy) > _LABELLED:
        centres = shapely.get_coordinates(shapely.point_on_surface(clipped))
        result.labels = centres, list(blocks["block_id"])


def _block_lines(blocks: Features) -> Overlay:
    """Drawn a little inside, so that a block's side is heavier than a unit's."""
    inset = np.sqrt(shapely.area(blocks.shapes).sum()) / 600
    return Overlay(shapely.buffer(blocks.shapes, -inset, join_style="mitre"), "outlined")


def _high_risk(classes: Features) -> Overlay:
    """Where all the land has one class, there is nothing to pick out."""
    high = classes.columns["risk"] == "high"
    picked = np.array(classes.shapes, dtype=object)[high & ~high.all()]
    return Overlay(picked, "shaded", "High-risk land")


def _overall(classes: RiskOptions, shares_origin: bool, portfolio: Result) -> Result:
    check_layers(portfolio.site, classes)
    portfolio.tabulate = None
    portfolio.conclusion += wording.of_groups(portfolio.summary, shares_origin)
    return portfolio
