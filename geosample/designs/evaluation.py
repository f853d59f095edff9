"""What a given set of points achieves."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import shapely

from .. import checks, limits
from ..arrays import Array
from ..criteria.likelihood import Likelihood
from ..criteria.miss import HotSpot, buffer_miss_rate, exact_miss_rate, simulated_miss_rate
from ..errors import warn
from ..plan import Details, Plan
from ..points import place_points
from . import findings
from .job import Job, design, sample_plan
from .prior import Prior

METHODS = ("exact", "buffer", "simulation")


@design("evaluate", prior=Prior)
def evaluate(
    job: Job,
    points: Any,
    *,
    prior: Prior,
    radius: float | Sequence[float] | None = None,
    shape: float = 1.0,
    angle: float | None = None,
    method: str = "exact",
    trials: int = 100_000,
    cell_size: float | None = None,
) -> Plan:
    """Score any points: miss rates, missed ground, MMSD and the largest circle that can hide.

    Parameters
    ----------
    points : path, GeoDataFrame, table, Plan or x, y pairs
    radius : float or list of float, optional
    shape, angle, prior, prior_field, prior_background
        As for `hotspot_design`.
    method : {"exact", "buffer", "simulation"}
        Arcs and edges; the paper's buffer and union; or Ferguson's random hot spots.
    trials : int
        Hot spots dropped by the simulation.
    cell_size : float, optional
        Of the cells that MMSD is taken over, in metres.
    """
    site = job.site
    spots = [HotSpot(r, shape, angle) for r in checks.positives("radius", radius)]
    findings.optional_spot(spots[0].radius if spots else None, shape, angle)
    given, ids = job.given(points)
    undrillable = shapely.contains_xy(site.obstacles.buffer(0), *given.xy.T).sum()
    if undrillable:
        warn(f"{undrillable} of the points lie inside obstacles; they count as they are.")
    likelihood, xy, rates = prior.likelihood(site), findings.everyone(site, given.xy), []
    for done, spot in enumerate(spots):
        job.progress(done / len(spots))
        rate = _rate(job, likelihood, xy, spot, method, trials)
        rates.append({"radius": spot.radius, "miss_rate": rate})
        if method == "simulation":
            rates[-1]["standard_error"] = math.sqrt(rate * (1 - rate) / trials)
        if not likelihood.is_uniform:
            uniform = Likelihood(site.shape)
            rates[-1]["unweighted_miss_rate"] = _rate(job, uniform, xy, spot, method, trials)

    summary: dict[str, Any] = {
        "miss_rates": rates,
        "method": checks.choice("method", method, METHODS),
    }
    summary |= {"shape": shape, "angle": angle, **findings.distances(site, given.xy, cell_size)}
    subject = findings.samples_phrase(site, len(given))
    lead = findings.chance_sentence(subject, spots[0], rates[0]) if spots else f"{subject}."
    details = findings.details(site, given.xy, likelihood, spots)
    conclusion = f"{lead} {findings.gap_sentence(summary)}"
    return sample_plan(job, given.xy, summary, ids, conclusion=conclusion, **details)


def miss_rate(site: Any, points: Any, *, radius: float, **options: Any) -> float:
    """The chance that no point lies in a hot spot whose centre is on the site.

    ``shape``, ``angle``, ``method``, ``trials``, ``prior`` and the site's options are as for
    `evaluate`.

    Examples
    --------
    >>> import geosample as gs, shapely
    >>> site = gs.Site(shapely.box(0, 0, 10, 10), crs="local")
    >>> round(gs.miss_rate(site, [(0, 0), (10, 0), (0, 10), (10, 10)], radius=5), 6)
    0.214602
    """
    return float(_miss_rate(site, points, radius=radius, **options).summary["miss_rate"])


@design("evaluate", prior=Prior)
def _miss_rate(
    job: Job,
    points: Any,
    *,
    prior: Prior,
    radius: float,
    shape: float = 1.0,
    angle: float | None = None,
    method: str = "exact",
    trials: int = 100_000,
) -> Plan:
    xy = findings.everyone(job.site, place_points(job.site, points, "--points").xy)
    rate = _rate(job, prior.likelihood(job.site), xy, HotSpot(radius, shape, angle), method, trials)
    return Plan(job.site, {"n": len(xy), "miss_rate": rate}, Details(xy, {}, ""))


def _rate(
    job: Job, likelihood: Likelihood, xy: Array, spot: HotSpot, method: str, trials: int
) -> float:
    progress = job.progress.part(0, 0)
    if checks.choice("method", method, METHODS) == "exact" or not len(xy):
        return exact_miss_rate(likelihood, xy, spot, progress)
    if method == "buffer":
        return buffer_miss_rate(likelihood, shapely.multipoints(xy), spot, progress=progress)
    trials = checks.whole("trials", trials)
    limits.TRIALS.check(trials, "lower --trials")
    return simulated_miss_rate(likelihood, xy, spot, trials, job.rng(), progress)
