"""The figures, layers and words that the hot-spot tools have in common."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

import numpy as np

from .. import checks
from ..arrays import Array
from ..cells import Cells, centre_cells, covering_cells, size_for
from ..charts import Chart, Series, counted, hit_chance, reach
from ..criteria.distance import MeanDistance
from ..criteria.gaps import Gaps
from ..criteria.likelihood import Likelihood
from ..criteria.miss import HotSpot, MissRate, exact_miss_rate, missed_ground
from ..errors import InputError
from ..plan import Features, Surface
from ..site import Site
from . import citations


def everyone(site: Site, xy: Array) -> Array:
    """New samples and existing ones."""
    return np.concatenate([xy, site.existing.xy])


def distance_cells(site: Site, cell_size: float | None, n: int = 0) -> Cells:
    """The cells that MMSD is averaged over. The default is 1 m on a hectare, as in the paper."""
    if cell_size is not None:
        size = checks.positive("cell_size", cell_size)
    else:
        size = size_for(site.shape, max(500 if site.is_line else 8000, 50 * min(n, 10_000)))
    if site.is_line:
        return covering_cells(site.shape, size)
    # On ground narrower than the cells, their centres would be no fair sample of it.
    if cell_size is None and size > site.area / site.shape.length:
        return covering_cells(site.shape, max(size, site.shape.length / 100_000))
    return centre_cells(site.shape, size)


def distances(site: Site, xy: Array, cell_size: float | None = None) -> dict[str, Any]:
    """MMSD and the largest circle that can hide."""
    xy = everyone(site, xy)
    cells = distance_cells(site, cell_size, len(xy))
    radius, centre = Gaps(site.shape).largest(xy)
    return {
        "mmsd": MeanDistance(cells).of(xy),
        "cell_size": cells.size,
        "max_distance": radius,
        "max_distance_at": site.written(centre[None])[0],
    }


def miss_rates(site: Site, xy: Array, likelihood: Likelihood, spot: HotSpot) -> dict[str, Any]:
    """The exact miss rate and, under a prior, the unweighted one too."""
    rates = {"miss_rate": exact_miss_rate(likelihood, everyone(site, xy), spot)}
    if not likelihood.is_uniform:
        uniform = Likelihood(site.shape)
        rates["unweighted_miss_rate"] = exact_miss_rate(uniform, everyone(site, xy), spot)
    return rates


def optional_spot(radius: float | None, shape: float, angle: float | None) -> HotSpot | None:
    if radius is None and (shape != 1 or angle is not None):
        raise InputError("--shape and --angle describe a hot spot; pass its --radius too.")
    return None if radius is None else HotSpot(radius, shape, angle)


def samples_phrase(site: Site, n: int) -> str:
    if not len(site.existing):
        return counted(n)
    return f"{counted(n, 'new sample')} and {len(site.existing):,} existing"


def chance_sentence(subject: str, spot: HotSpot, rates: dict[str, Any]) -> str:
    sentence = f"With {subject}, the chance of hitting {spot} is {hit_chance(rates['miss_rate'])}"
    if "unweighted_miss_rate" in rates:
        even = hit_chance(rates["unweighted_miss_rate"])
        sentence += f" under the prior, and {even} if it is equally likely anywhere"
    return sentence + "."


def gap_sentence(figures: dict[str, Any]) -> str:
    return f"No place is more than {reach(figures['max_distance'])} from a sample."


def details(site: Site, xy: Array, likelihood: Likelihood, spots: list[HotSpot]) -> dict[str, Any]:
    """A plan's assumptions, missed ground and curve of miss rate against radius."""
    xy = everyone(site, xy)
    found: dict[str, Any] = {
        "assumptions": assumptions(site, likelihood),
        "citations": [citations.HOT_SPOTS],
        "charts": {"radius": partial(_radius_chart, likelihood, xy, spots)},
    }
    if not likelihood.is_uniform:
        found["backdrop"] = partial(_weights, site, likelihood)
    if spots:
        found["layers"] = {"missed": partial(_missed, site, xy, spots)}
        if spots[0].has_direction:
            turn = np.linspace(0, 2 * np.pi, 49)
            unit = np.linalg.inv(spots[0].to_circle(spots[0].angle or 0))
            found["footprint"] = np.column_stack([np.cos(turn), np.sin(turn)]) @ unit
        else:
            found["assumptions"].append(
                "The hot spot's direction is unknown, so the miss rate is averaged over all "
                "directions. The missed ground is where it is missed in at least one."
            )
    return found


def assumptions(site: Site, likelihood: Likelihood) -> list[str]:
    where = "equally likely anywhere on the site" if likelihood.is_uniform else "as the prior says"
    found = [
        f"There is one hot spot. Its centre is {where}, and it may reach beyond the boundary.",
        "A sample inside the hot spot always detects it: depth and laboratory error are left out.",
    ]
    if not site.obstacles.is_empty:
        found.append("A hot spot may lie under an obstacle, but no sample is placed there.")
    return found


def _weights(site: Site, likelihood: Likelihood) -> Surface:
    cells = covering_cells(
        site.shape, max(size_for(site.shape, 20_000), site.shape.length / 50_000)
    )
    weight = likelihood.weight_at(cells.xy) * site.area / likelihood.mass.sum()
    return Surface(cells, {"prior": weight}, "prior", "Likelihood of a hot spot (site average = 1)")


def _missed(site: Site, xy: Array, spots: list[HotSpot]) -> Features:
    found = [(missed_ground(site.shape, xy, spot), spot.radius) for spot in spots]
    found = [(ground, radius) for ground, radius in found if not ground.is_empty]
    areas = np.array([ground.area for ground, _ in found])
    columns = {"radius": np.array([radius for _, radius in found]), "area": areas}
    if not spots[0].has_direction:
        columns["missed"] = np.full(len(found), "in some direction", dtype=object)
    return [ground for ground, _ in found], columns


def radius_curve(likelihood: Likelihood, xy: Array, like: HotSpot, radii: Array) -> Array:
    """Miss rates in per cent, good enough to draw."""
    light = likelihood.for_search(like.short)
    spots = (HotSpot(radius, like.shape, like.angle) for radius in radii)
    return np.array([100 * MissRate(light, s, s.bearings(11))(xy[None])[0][0] for s in spots]).clip(
        0
    )


def _radius_chart(likelihood: Likelihood, xy: Array, spots: list[HotSpot]) -> Chart:
    usual = math.sqrt(likelihood.site.area / len(xy))
    like = spots[0] if spots else HotSpot(usual)
    widest = max([usual / math.sqrt(like.shape), *(1.4 * spot.radius for spot in spots)])
    radii = np.linspace(0, widest, 41)
    series = [Series("This plan", radii, np.r_[100, radius_curve(likelihood, xy, like, radii[1:])])]
    if spots:
        rates = [100 * exact_miss_rate(likelihood, xy, spot) for spot in spots]
        series.append(Series("Stated radius", [spot.radius for spot in spots], rates, "chosen"))
    return Chart("Miss rate against radius", "Hot-spot radius (m)", "Miss rate (%)", series)
