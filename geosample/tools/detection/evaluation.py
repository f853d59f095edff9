"""What a given set of points achieves."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any

from ...base import checks, phrases
from ...base.arrays import distinct
from ...base.notices import warn
from ...base.phrases import rate as rate_text
from ...catalogue.detection import EVALUATE
from ...catalogue.modelling import FOR_PLACES
from ...catalogue.options import CELL_SIZE
from ...criteria.miss import HotSpot
from ...messages import option
from ...plan import Plan
from ...reading.results.account.opening import TableOptions
from ...result import Result, Rows
from ...running.design import Design
from ...running.job import Job
from ...site import Site, account
from ...site.clearance import inside_obstacles
from ...site.investigation import against_plan
from ...site.investigation.model import Investigation
from ...site.investigation.sampled import investigation_of, sampled_points
from ...site.points import Points, place_points
from . import scoring, totals, wording
from .illustration import illustrated
from .prior import Prior

_RATE_HEADINGS = {
    "miss_rate": "Miss rate",
    "standard_error": "Standard error",
    "unweighted_miss_rate": "Without the prior",
}


def evaluate(
    job: Job,
    points: Any,
    *,
    prior: Prior,
    radius: float | Sequence[float] | None,
    shape: float,
    angle: float | None,
    method: str,
    trials: int,
    cell_size: float | None,
    position_error: float,
    detection: float,
    options: TableOptions,
) -> Result:
    """Score any points: miss rates, missed ground, MMSD and the largest circle that can hide.

    Parameters
    ----------
    points : path, GeoDataFrame, table, Plan or x, y pairs
        As planned: ``position_error`` displaces them, but not the site's ``existing`` samples.
        Of a laboratory's table, the places that have a result count.
    radius : float or list of float, optional
    shape, angle, prior, prior_field, prior_background, position_error, detection
        As for `hotspot_design`.
    method : {"exact", "buffer", "simulation"}
        Arcs and edges; the paper's buffer and union; or Ferguson's random hot spots.
    trials : int
        Hot spots dropped by the simulation.
    cell_size : float, optional
        Of the cells that MMSD is taken over, in metres.
    locations, matrix, column, profile, layout, header_row, code : optional
        For such a table, as for `screen`.
    """
    site = job.site
    like = HotSpot(1, shape, angle, position_error, detection)
    spots = [replace(like, radius=r) for r in checks.positives("radius", radius)]
    scoring.optional_spot(spots[0].radius if spots else None, like)
    results = investigation_of(site, points, options)
    given, ids = job.given(points if results is None else sampled_points(results))
    undrillable = inside_obstacles(site, given.xy).sum()
    if undrillable:
        warn(
            "points-in-obstacles",
            f"{undrillable} of the points lie inside obstacles; they count as they are.",
        )
    # Rows at one place are one sample: they neither stray nor fail to detect apart.
    likelihood, xy, rates = prior.likelihood(site), distinct(given.xy), []
    trials = scoring.checked_trials(method, trials)
    for done, spot in enumerate(spots):
        job.progress(done / len(spots))
        rates.append(scoring.rates_by_method(job, likelihood, xy, spot, method, trials))

    summary: dict[str, Any] = {
        "miss_rates": rates,
        "method": method,
        "shape": shape,
        "angle": angle,
        **scoring.fieldwork(like),
    }
    summary |= scoring.distances(site, given.xy, cell_size)
    subject = job.samples_phrase(len(xy))
    lead = f"{subject}."
    if spots:
        lead = wording.hit_sentence(subject, spots[0], summary | rates[0], trials)
    result = job.samples(given.xy, summary, f"{lead} {wording.gap_sentence(summary)}", ids)
    if results is not None:
        _add_account(result, results)
        result.given = partial(_sampled, points, options)
    result.tabulate = partial(_tables, trials)
    result.totals = partial(totals.of_points, prior, spots, method, trials, cell_size)
    return illustrated(result, likelihood, spots)


def _add_account(result: Result, results: Investigation) -> None:
    account.close_account(result.site, results, None, for_verdict=False)
    result.summary |= account.figures(results)
    result.conclusion += against_plan.sentence(result.summary)
    group = f": {result.site.group}" if result.site.group else ""
    result.appendix |= {
        title + group: rows for title, rows in account.appendix(results, []).items()
    }


def _sampled(points: Any, options: TableOptions, site: Site) -> Points:
    return sampled_points(checks.present(investigation_of(site, points, options)))


def _tables(trials: int, result: Result) -> dict[str, Rows]:
    rates = result.summary.get("miss_rates")
    if not rates:
        return {}
    keys = [key for key in _RATE_HEADINGS if key in rates[0]]

    def text(share: float) -> str:
        if trials and not share:
            return f"<{math.ceil(1e4 * wording.unseen_share(trials)) / 100:g}%"
        return rate_text(share)

    rows = [[phrases.length(row["radius"]), *(text(row[key]) for key in keys)] for row in rates]
    return {"Miss rates": [["Radius", *(_RATE_HEADINGS[key] for key in keys)], *rows]}


def miss_rate(site: Any, points: Any, *, radius: float, **options: Any) -> float:
    """The probability that no point finds a hot spot whose centre is on the site.

    ``shape``, ``angle``, ``method``, ``trials``, ``prior``, ``position_error``, ``detection`` and
    the site's options are as for `evaluate`.

    Examples
    --------
    >>> import geosample as gs, shapely
    >>> site = gs.Site(shapely.box(0, 0, 10, 10), crs="local")
    >>> round(gs.miss_rate(site, [(0, 0), (10, 0), (0, 10), (10, 10)], radius=5), 6)
    0.214602
    """
    return float(_rate_alone()(site, points, radius=radius, **options).summary["miss_rate"])


@cache
def _rate_alone() -> Callable[..., Plan]:
    """`evaluate` for one radius, without the distances, which would take most of the time."""
    options = tuple(option for option in EVALUATE.options if option not in (CELL_SIZE, *FOR_PLACES))
    figures = tuple(replace(figure, within="") for figure in EVALUATE.figures)
    return Design(replace(EVALUATE, options=options, figures=figures), _miss_rate).public_function()


def _miss_rate(
    job: Job,
    points: Any,
    *,
    prior: Prior,
    radius: float,
    shape: float,
    angle: float | None,
    method: str,
    trials: int,
    position_error: float,
    detection: float,
) -> Result:
    given = place_points(job.site, points, option("points")).xy
    xy = distinct(given)
    spot = HotSpot(radius, shape, angle, position_error, detection)
    trials = scoring.checked_trials(method, trials)
    rate = scoring.rate_by_method(job, prior.likelihood(job.site), xy, spot, method, trials)
    result = Result(job.tool, job.site, {"n": len(given), "miss_rate": rate}, "", given)
    result.totals = partial(totals.of_rate, prior, spot, method, trials)
    return result
