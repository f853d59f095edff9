"""The fewest samples that find a hot spot, or the best chance for a given number."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from .. import checks
from ..arrays import Array
from ..charts import Chart, Series
from ..criteria.likelihood import Likelihood
from ..criteria.miss import HotSpot
from ..errors import InputError
from ..plan import Plan
from ..progress import SILENT
from . import findings
from .confidence_search import Target, fewest_samples, smallest_radius
from .cover_search import WORK
from .job import EFFORTS, Job, design, sample_count, sample_plan
from .prior import Prior


@design("hotspot", prior=Prior)
def hotspot_design(
    job: Job,
    *,
    prior: Prior,
    radius: float | None = None,
    n: int | None = None,
    confidence: float | None = None,
    shape: float = 1.0,
    angle: float | None = None,
    effort: str = "normal",
) -> Plan:
    """Place samples to find a hot spot. Give two of ``radius``, ``n`` and ``confidence``.

    The miss rate is that of Cheng, Chen, Lin and Chang (2006), *Relative Efficiencies of Square,
    Triangular Grids and SSA Sampling Design in the Search for Round Shaped Targets*. It is computed
    exactly, on the points as they are written.

    Parameters
    ----------
    radius : float
        Of the hot spot in metres; the long semi-axis of an ellipse.
    n : int
        The number of new samples.
    confidence : float
        The chance of a hit, such as 0.95. At 1, no such hot spot can hide anywhere.
    shape : float
        Short axis over long axis.
    angle : float, optional
        Of the long axis, in degrees clockwise from north. Unknown if omitted.
    prior : raster path or polygon layer, optional
        Where a hot spot is more likely. ``prior_field`` names the column of weights, and
        ``prior_background`` is the weight of ground that the prior leaves out.
    effort : {"quick", "normal", "thorough"}

    Examples
    --------
    >>> import geosample as gs, shapely
    >>> site = gs.Site(shapely.box(0, 0, 60, 60), crs="local")
    >>> plan = gs.hotspot_design(site, radius=20, confidence=0.95)
    >>> plan.summary["n"], plan.summary["miss_rate"] <= 0.05
    (4, True)
    """
    if [radius, n, confidence].count(None) != 1:
        raise InputError(
            "Pass exactly two of --radius, -n and --confidence, such as --radius 15 --confidence "
            "0.95; the third is worked out."
        )
    checks.choice("effort", effort, EFFORTS)
    site, progress, rng = job.site, job.progress.part(0, 0.97), job.rng()
    spot = HotSpot(1 if radius is None else radius, shape, angle)
    wanted = 0.5 if confidence is None else checks.fraction("confidence", confidence)
    likelihood = prior.likelihood(site)
    target = Target(site, Likelihood(site.shape) if wanted == 1 else likelihood, spot, wanted)
    if n is None:
        xy = fewest_samples(target, effort, rng, progress)
    elif radius is None:
        xy, found = smallest_radius(target, sample_count(n), effort, rng, progress)
        target = target.at(found)
    else:
        xy = target.search(sample_count(n), WORK[effort], rng, progress, None)
    xy, spot = job.finish(xy), target.spot

    rates = findings.miss_rates(site, xy, likelihood, spot)
    if confidence is None:
        target = replace(target, confidence=1 - rates["miss_rate"])
    summary = {
        **rates,
        "n_lower_bound": target.lower_bound(),
        **vars(spot),
        "confidence": None if confidence is None else wanted,
        **findings.distances(site, xy),
    }
    conclusion = findings.chance_sentence(findings.samples_phrase(site, len(xy)), spot, rates)
    if radius is None:
        conclusion += " That is the smallest hot spot found to have this chance."
    elif n is None and len(xy):
        conclusion += f" By area alone, no plan can do it with fewer than {target.lower_bound():,}."
    details = findings.details(site, xy, likelihood, [spot])
    curve = Target(site, likelihood, spot, 0.5)
    details["charts"]["count"] = partial(_count_chart, curve, xy, job.seed)
    return sample_plan(job, xy, summary, conclusion=conclusion, **details)


def _count_chart(target: Target, xy: Array, seed: int) -> Chart:
    """What other counts would reach, by quick searches."""
    n, rng = len(xy), np.random.default_rng(seed)
    shares = (0.5, 0.7, 0.85, 0.93, 1.07, 1.15, 1.3) if n <= 500 else (0.8, 1.15)
    counts = sorted({*(round(n * share) for share in shares), max(n - 1, 0), n, n + 1})
    counts = [count for count in counts if n <= 500 or abs(count - n) != 1]
    layouts = [
        xy[:count] if count in (0, n) else target.search(count, WORK["quick"], rng, SILENT, xy)
        for count in counts
    ]
    rates = [100 * target.miss(layout) for layout in layouts]
    series = [
        Series("Best plan found for each count", counts, rates, "marked"),
        Series("This plan", [n], [rates[counts.index(n)]], "chosen"),
    ]
    return Chart("Miss rate against count", "New samples", "Miss rate (%)", series, counts=True)
