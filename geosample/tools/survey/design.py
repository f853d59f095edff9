"""A probability sample: every drillable place has the same density of inclusion."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import shapely

from ...base import checks, limits
from ...base.arrays import Array
from ...geometry import shapes
from ...messages import option
from ...result import Features, FurtherLayer, Marks, Overlay, Result
from ...running.job import Job
from ...search.balanced.sampling import draw_sample, ordered_spares
from ...search.walk import walking_order
from ...site import Site
from . import wording
from .sizing import Question, Sizing, size_for

_SPARE_COLOUR = "#b3540f"


def survey_design(job: Job, *, question: Question, pattern: str, spares: int) -> Result:
    """A probability sample, as a confidence limit or a test of the mean assumes.

    Give ``n``; or ``sd`` and ``margin``; or ``clean_fraction``. Every drillable place has the same
    probability, and existing samples do not count.

    Parameters
    ----------
    n : int, optional
        The number of samples, without spares.
    sd, margin : float, optional
        The standard deviation of single results, and how far below the limit a true mean should
        pass. Both are in the results' unit.
    alpha, beta : float, optional
        The probabilities of passing a site at the limit (0.05), and of failing one at the margin
        (0.1).
    test : {"t", "sign"}, optional
        The t-test of the mean (the default), or MARSSIM's Sign test of the median.
    clean_fraction, confidence : float, optional
        The fraction of the ground that is shown clean if every sample passes, and the confidence
        in that (0.95).
    pattern : {"balanced", "square", "triangular", "random"}
        The local pivotal method, a grid with a random start, or simple random sampling.
    spares : int
        Further places, to use in order where a sample cannot be taken. Raising the number moves
        no sample and no earlier spare.

    Returns
    -------
    Plan
        The samples and then the spares, with ``role``, ``design``, ``weight`` and ``spare_rank``;
        the layer ``unsampled``, and the chart ``power_curve``.

    Examples
    --------
    >>> import geosample as gs, shapely
    >>> gs.survey_design(shapely.box(0, 0, 90, 60), crs="local", sd=2, margin=1).summary["n"]
    36
    """
    site, ground, progress = job.site, job.site.ground, job.progress
    sizing = size_for(question)
    n, spares = sizing.n, checks.whole("spares", 0 if spares is None else spares, 0)
    limits.SAMPLES.check(n + spares, f"lower {option('spares')}")
    stream = job.site_stream()
    sample = draw_sample(ground, n, pattern, job.rng(stream, 1), progress.part(0, 0.9))
    extra = ordered_spares(ground, spares, job.rng(stream, 2))
    # `Job.finish` may move a sample, which would change its probability. These are only rounded.
    xy = site.settle(np.r_[_in_field_order(job, sample.xy), extra])

    measure = "length" if site.is_line else "area"
    sampled, whole = getattr(ground.geometry, measure), getattr(site.shape, measure)
    summary: dict[str, Any] = {
        "n": n,
        "n_spares": spares,
        "pattern": pattern,
        f"sampled_{measure}": sampled,
        "unsampled_fraction": site.unsampled_share,
        "weight": sampled / n,
    }
    grid = {"spacing": sample.spacing, "rotation": sample.rotation, "n_nodes": sample.nodes}
    summary |= {key: value for key, value in grid.items() if value is not None} | sizing.figures
    spare_prefix = f"{job.prefix}-SPARE" if job.prefix else "SPARE"
    ids = np.r_[job.ids(n), replace(job, prefix=spare_prefix).ids(spares)]
    result = job.samples(xy, summary, wording.conclusion(site, summary, sizing), ids)
    result.columns |= {
        "role": np.array(["sample"] * n + ["spare"] * spares, dtype=object),
        "design": np.full(len(xy), pattern, dtype=object),
        "weight": np.full(len(xy), sampled / n),
        "spare_rank": np.r_[np.zeros(n, dtype=int), 1 + np.arange(spares)],
    }
    result.measures["weight"] = "length" if site.is_line else "area"
    result.assumptions = wording.assumptions(site, summary, sizing)
    result.charts["power_curve"] = sizing.chart
    result.layers["unsampled"] = FurtherLayer(partial(_unsampled, site), _hatched)
    result.marks, result.labels = _marks(xy, result.columns["role"]), (xy, list(ids))
    result.weight, result.overall = whole, partial(_overall, sizing)
    wording.warn_of_existing(site, xy)
    wording.warn_of_ground(site, summary)
    return result


def _in_field_order(job: Job, xy: Array) -> Array:
    if job.site.route is not None:
        return xy[np.argsort(job.site.route.chainage(xy), kind="stable")]
    return xy[walking_order(xy, job.progress.part(0.9, 1))]


def _unsampled(site: Site) -> Features:
    """What obstacles and the setback rule out, without the hairline that rounding needs."""
    reach = site.margin / 100 if site.is_line else 1.05 * site.margin
    reached = site.ground.geometry.buffer(reach, join_style="mitre")
    parts = shapes.parts(site.shape.difference(reached), 1 if site.is_line else 2)
    if site.is_line:
        return Features(parts, {"length": shapely.length(parts)})
    parts = parts[shapely.area(parts) > 25 * site.margin**2]
    return Features(parts, {"area": shapely.area(parts)})


def _hatched(unsampled: Features) -> Overlay:
    return Overlay(unsampled.shapes, "hatched", "Cannot be sampled")


def _marks(xy: Array, role: Array) -> list[Marks]:
    return [
        Marks(xy[role == "sample"], "Sample"),
        Marks(xy[role == "spare"], "Spare", "D", _SPARE_COLOUR, hollow=True),
    ]


def _overall(sizing: Sizing, portfolio: Result) -> Result:
    """Every unit has the same count, and so the same error rates and the same curve."""
    groups, summary = list(portfolio.groups.values()), portfolio.summary
    summary |= {"pattern": groups[0].summary["pattern"], **sizing.figures}
    portfolio.conclusion += wording.for_units(portfolio.site, summary, sizing)
    portfolio.assumptions.append(wording.UNITS)
    portfolio.charts["power_curve"] = sizing.chart
    for group in groups:
        group.charts = {}
    points = portfolio.points
    xy = portfolio.site.frame.to_local(points[["x", "y"]].to_numpy())
    roles = np.concatenate([group.columns["role"] for group in groups])
    portfolio.marks = _marks(xy, roles)
    return portfolio
