"""Step-out borings: the fewest that surround every exceedance."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ...base import checks, phrases, units
from ...base.arrays import Array
from ...base.notices import warn
from ...criteria.surroundings import Rule
from ...errors import InputError
from ...messages import option
from ...result import Features, FurtherLayer, Result
from ...running.job import Job
from ...site import Site, account
from ...site.depths import Intervals, require_depths
from ...site.investigation import against_plan
from ...site.investigation.placing import placed
from ...site.investigation.positions import lies_on
from ...site.results import ResultOptions, only_points, read_for_site, require_results
from . import stepout_map
from . import stepout_wording as wording
from .screen import require_levels
from .stepout_account import close_account, distinct_rows, totals
from .stepout_evidence import Evidence, Exceedance
from .stepout_search import Outcome, Stepping


def stepout_design(
    job: Job,
    observations: Any,
    *,
    distance: float,
    threshold: float | str | None,
    effort: str,
    options: ResultOptions,
) -> Result:
    """As few new borings as leave every exceedance with samples all round it.

    An exceedance is bounded when the samples within ``distance`` of it leave no gap in bearing over
    120°. The site's edge counts, and so does any location that was tested conclusively for the
    analytes that exceed, at their depth.

    Parameters
    ----------
    observations : layer
        Laboratory results.
    distance : float
        Metres within which an exceedance needs its neighbours.
    limits : layer, optional
        A table of screening levels.
    value, threshold : optional
        One analyte and its screening level, in place of ``limits``.
    locations, repeats, profile, accept, and the options that say how to read a table : optional
        As for `screen`.
    depths : optional
        Boundaries of depth intervals. A neighbour then needs a result in each that exceeds.
    effort : {"quick", "normal", "thorough"}
        How long to search.

    Returns
    -------
    Plan
        The borings, each with what it serves and tests, and the layer ``exceedances``.
    """
    site, progress, intervals = job.site, job.progress, options.intervals
    rule = _rule(site, distance)
    require_levels(options, threshold)
    read = read_for_site(
        site, observations, options, threshold=threshold, others=True, awaits_existing=True
    )
    results = placed(site, read, whole=True)
    require_results(results)
    results = only_points(results)
    evidence = Evidence(results.table, intervals)
    exceeding, unsure = evidence.exceeding, evidence.unsure
    own = lies_on(site, evidence.xy)
    counted, doubts = close_account(site, results, rule.distance, options.accept)
    found = evidence.exceedances(np.flatnonzero(exceeding & own), progress.part(0, 0.05))
    _check_depths(evidence, found, intervals, results.name)
    _warn_of_depthless(evidence, found)
    awaited = results.to_come
    samples = [np.r_[evidence.xy[one.witnesses], awaited] for one in found]

    stepping = Stepping(job, rule, evidence.xy[exceeding])
    centres = [one.xy for one in found]
    xy, bound = stepping.borings(centres, samples, effort, progress.part(0.05, 0.9))
    outcomes = []
    for done, (centre, near) in enumerate(zip(centres, samples, strict=True)):
        progress(0.9 + 0.1 * done / len(found))
        outcomes.append(stepping.outcome(centre, near, xy))

    ids = job.ids(len(xy), results.ids())
    rows = [_row(*pair, ids) for pair in zip(found, outcomes, strict=True)]
    summary = {
        "all_clear": not found,
        **wording.counts(rows),
        "n_awaited": len(awaited),
        "n_inconclusive": int((unsure & own).sum()),
        "n_off_site": 0 if site.is_parcel else int((exceeding & ~own).sum()),
        "lower_bound": bound,
        "distance": rule.distance,
        "tolerance": rule.tolerance,
        "exceedances": rows,
        **account.figures(counted),
    }
    conclusion = wording.conclusion(len(xy), summary) + against_plan.sentence(summary)
    result = job.samples(xy, summary, conclusion, ids)
    result.columns |= _instructions(len(xy), found, outcomes, intervals)
    result.assumptions = wording.assumptions(rule, found, intervals, len(awaited), site.is_parcel)
    result.tabulate, result.appendix = wording.tables, account.appendix(counted, doubts)
    result.layers["exceedances"] = FurtherLayer(partial(_layer, centres, rows))
    result.listings = partial(wording.listings, rows)
    bounded = np.array([one.bounded for one in outcomes], bool)
    stepout_map.draw(result, evidence, found, bounded, account.places_in_doubt(doubts))
    if site.is_parcel:
        result.totals, result.overall = partial(totals, site, results, options.accept), _overall
    wording.warn_of_unbounded(rows)
    return result


def _rule(site: Site, distance: Any) -> Rule:
    rule = Rule(checks.positive("distance", distance), site.margin / 20)
    if rule.distance < (least := 100 * rule.rounding):
        raise InputError(
            f"The value of {option('distance')} must be at least {phrases.length_up(least)}, not "
            f"{phrases.number(rule.distance, form='g')}; give it in {units.unit().plural}."
        )
    return rule


def _check_depths(
    evidence: Evidence, found: list[Exceedance], intervals: Intervals | None, name: str
) -> None:
    """Say where ``--depths`` could not be applied."""
    if intervals is None:
        return
    require_depths(evidence.top, name)
    outside = evidence.having(evidence.exceeds & ~evidence.within.any(axis=1))
    if names := [one.name for one in found if outside[one.place]]:
        warn(
            "outside-depths",
            f"Exceedances at {checks.listing(names, 8)} have no depth, or lie in no interval; they "
            f"are bounded as if {option('depths')} were not given.",
        )


def _warn_of_depthless(evidence: Evidence, found: list[Exceedance]) -> None:
    lacking = ~evidence.having(np.isfinite(evidence.bottom))
    if lacking.any() and any(np.isfinite(one.depth) for one in found):
        warn(
            "neighbours-without-depth",
            f"The results at {checks.listing(evidence.names[lacking], 6)} have no depth, and so "
            "bound no exceedance that has one; give their depths.",
        )


def _row(one: Exceedance, outcome: Outcome, ids: Array) -> dict[str, Any]:
    """An exceedance, for the summary and the layer."""
    status = wording.PLANNED if len(outcome.borings) else wording.ALREADY
    row = {
        "location": one.name,
        "status": status if outcome.bounded else wording.UNBOUNDED,
        "analytes": "; ".join(one.analytes),
        "ratio": one.ratio,
        "depth": one.depth,
        "deeper": "; ".join(one.open_below) if np.isfinite(one.depth) else "",
        "borings": "; ".join(ids[outcome.borings]),
        "gap_before": round(outcome.gap_before, 4),
        "gap": round(outcome.gap, 4),
        "bearing": np.nan if outcome.bounded else round(outcome.bearing, 1) % 360,
        "would_do": outcome.distance_needed,
        "at_edge": "yes" if outcome.at_edge else "no",
    }
    return {key: None if pd.isna(cell) else cell for key, cell in row.items()}


def _layer(centres: list[Array], rows: list[dict[str, Any]]) -> Features:
    columns = {
        key: np.array([row[key] for row in rows], dtype=kind)
        for key, kind in wording.COLUMNS.items()
    }
    return Features(shapely.points(np.reshape(centres, (-1, 2))), columns)


def _instructions(
    count: int, found: list[Exceedance], outcomes: list[Outcome], intervals: Intervals | None
) -> dict[str, Array]:
    """For each new boring: the exceedances that it serves, what to test, and how deep."""
    served: list[list[Exceedance]] = [[] for _ in range(count)]
    for one, outcome in zip(found, outcomes, strict=True):
        for boring in outcome.borings:
            served[boring].append(one)
    texts = {
        "serves": [[one.name for one in some] for some in served],
        "analytes": [sorted({name for one in some for name in one.analytes}) for some in served],
    }
    if intervals is not None:
        numbers = [sorted({k for one in some for k in one.intervals}) for some in served]
        texts["intervals"] = [[intervals.labels[k] for k in some] for some in numbers]
    columns = {key: np.array([*map("; ".join, cells)], object) for key, cells in texts.items()}
    depths = [np.fmax.reduce([np.nan, *(one.depth for one in some)]) for some in served]
    return columns | {"depth": np.array(depths, dtype=float)}


def _overall(portfolio: Result) -> Result:
    """A portfolio's result, with its groups' marks and what must be said of their exceedances."""
    rows = distinct_rows(list(portfolio.groups.values()))
    portfolio.summary["exceedances"] = rows
    portfolio.conclusion += wording.for_groups(portfolio.summary) + wording.caveats(rows)
    portfolio.conclusion += against_plan.sentence(portfolio.summary)
    portfolio.marks = stepout_map.overview(portfolio)
    return portfolio
