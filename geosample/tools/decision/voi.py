"""Second-round sampling: which further samples are worth their price."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import shapely
from scipy.special import ndtr

from ...base import checks, limits, phrases, units
from ...base.arrays import NO_POINTS, Array
from ...base.checks import present
from ...base.notices import warn
from ...base.phrases import amount, counted
from ...criteria.borings import BoringInformation
from ...criteria.information import Information
from ...errors import InputError
from ...geometry.cells import Cells, covering_cells, exact_size_for, round_size, size_for
from ...messages import option
from ...result import Features, FurtherLayer, Once, Result, Surface
from ...running.job import Job, Region, sample_count
from ...site import Site
from ...site.results import ResultOptions
from ..model_choice import observed_model
from ..modelling import Modelled, ModelOptions
from .decision import Decision, cost_measure, profile
from .layered_map import interval_figures
from .voi_charts import cost_chart, value_chart, voi_profile
from .voi_search import VoiSearch

_LABEL = "Value of one more sample"
_MEANINGS = {
    "voi": "value of information of one more sample here",
    "treat_chance": "probability of being treated once the plan's results are in",
    "exceedance": "present probability of exceeding the threshold",
}
_RISK = "present expected cost of a wrong decision, for each {} or {} of line"


def voi_design(
    job: Job,
    observations: Any,
    *,
    source: ResultOptions,
    stated: ModelOptions,
    decision: Decision,
    n: int | None,
    sample_cost: float | None,
    points: Any,
    cell_size: float | None,
    effort: str,
) -> Result:
    """Place new samples where they most lower the expected cost of treating or leaving wrongly.

    After Yoshida, Otake and Honjo, *Optimal Observation Location and its Number Based on Value of
    Information*. ``plan.layer("voi_map")`` holds the value of one more sample at each place and
    the probability that the place ends up treated.

    Parameters
    ----------
    observations : path, GeoDataFrame or DataFrame, optional
        May be omitted if the model, with its mean, is given.
    value, model options, threshold, false_negative_cost, false_positive_cost
        As for `krige`. Both costs are required, and the threshold or ``limits``.
    limits, locations, profile, accept, depths, and the options that say how to read a table
        As for `krige`. With depths, a new sample is a boring through every interval.
    n : int, optional
    sample_cost : float, optional
        The price of one sample. Without ``n``, the count with the least total cost is found.
    points : layer, optional
        Score these and do not search.
    cell_size : float, optional
    effort : {"quick", "normal", "thorough"}
    """
    site = job.site
    checks.at_most_one(n=n, points=points)
    if n is None and sample_cost is None and points is None:
        raise InputError(
            f"Set {option('n')}, or {option('sample_cost')} to find the best count, or "
            f"{option('points')} to score."
        )
    decision.check(source)
    if not decision.has_costs:
        raise InputError(
            f"voi needs {option('threshold')}, {option('false_negative_cost')} and "
            f"{option('false_positive_cost')}."
        )
    n = None if n is None else sample_count(n, limits.VOI_SAMPLES)
    cost = None if sample_cost is None else checks.positive("sample_cost", sample_cost)
    found = observed_model(job, observations, source, stated, decision.threshold)
    decision = decision.against(found)
    on_cells = _information(site, found, decision)
    cells, tick = _cells(site, found, cell_size), job.progress.part(0.25, 0.27)
    fine = on_cells(cells, progress=tick)
    found.check_estimates(fine.mean)
    fewer = _coarser(site, found, cells, 2000)
    coarse = fine if fewer is cells else on_cells(fewer, progress=tick)
    if fine.risk < 1e-6 * min(vars(decision.costs).values()) * cells.weight.sum():
        warn(
            "decision-certain",
            f"The decision is in no doubt anywhere; check that {option('threshold')} is in the "
            "data's units.",
        )
    before, curve = fine.value(NO_POINTS), []

    if points is not None:
        given, ids = job.given(points)
        limits.OBSERVATIONS.check(len(given), f"score fewer {option('points')}")
        xy = given.xy
    else:
        search, progress = VoiSearch(coarse, site.ground, job.rng()), job.progress.part(0.27, 0.9)
        if n is not None:
            xy = search.best(
                search.greedy(n, progress=progress.part(0, 0.1)), effort, progress.part(0.1, 1)
            )
        else:
            cost = present(cost)
            layouts = search.by_count(cost, effort, progress)
            curve = [fine.value(layout) - before for layout in layouts]
            xy = layouts[int(np.argmax(curve - cost * np.arange(len(curve))))]
        if len(xy):
            xy = job.finish(search.polish(xy[None], 25, job.progress.part(0.9, 0.98), fine)[0])
        ids = job.ids(len(xy), found.observations.ids())

    voi = max(0.0, fine.value(xy) - before)
    summary: dict[str, Any] = {
        "risk_before": fine.risk,
        "voi": voi,
        "risk_after": max(0.0, fine.risk - before - voi),
    }
    if before:
        summary["voi_existing"] = before
    charts: dict[str, Any] = {}
    if cost is not None:
        summary |= {"sample_cost": cost, "net_value": voi - len(xy) * cost}
    if curve and cost is not None:
        curve[len(xy)] = voi
        rows = [
            {"n": count, "voi": value, "total_cost": count * cost + fine.risk - before - value}
            for count, value in enumerate(curve)
        ]
        summary["cost_curve"], charts["cost"] = rows, partial(cost_chart, rows, cost, len(xy))
    else:
        charts["value"] = partial(value_chart, partial(on_cells, coarse.cells), xy, voi)
    surface = Once(
        partial(_surface, site, partial(on_cells, _coarser(site, found, cells, 6000)), xy)
    )
    if site.is_line:
        charts["profile"] = partial(profile, site, found, decision.threshold, xy, np.empty((0, 2)))
        charts["voi"] = partial(voi_profile, site, surface, xy)
    summary |= {"threshold": decision.threshold, "cell_size": cells.size, **found.figures()}
    result = job.samples(
        xy,
        summary,
        _conclusion(summary, len(xy), "sample" if source.depths is None else "boring"),
        ids,
    )
    result.assumptions = [decision.assumption(cost_measure(site, found))]
    result.layers["voi_map"] = FurtherLayer(partial(_as_points, site, surface))
    result.charts, result.leading_chart = charts, "profile" if site.is_line else None
    result.surface, result.shown = surface, "voi"
    result.shown_label = _LABEL
    found.explain(result, len(cells))
    if found.observations.intervals is not None:
        result.summary["intervals"] = interval_figures(found)
        result.assumptions.append(
            "A new sample is a boring with a result for every interval that is modelled."
        )
    result.totals = partial(_totals, observations, source, stated, decision, cost, cell_size)
    return result


def _totals(
    observations: Any,
    source: ResultOptions,
    stated: ModelOptions,
    decision: Decision,
    cost: float | None,
    cell_size: float | None,
    regions: list[Region],
    groups: list[Result],
) -> dict[str, Any]:
    """A portfolio's samples on its whole site, where each informs its neighbours' ground too."""
    before = voi = after = 0.0
    for job, xy in regions:
        found = observed_model(job, observations, source, stated)
        on_cells = _information(job.site, found, decision)
        information = on_cells(_cells(job.site, found, cell_size), progress=job.progress.part(1, 1))
        limits.OBSERVATIONS.check(len(xy), "plan fewer groups at a time")
        awaited, value = information.value(NO_POINTS), information.value(xy)
        before += information.risk
        voi += max(0.0, value - awaited)
        after += max(0.0, information.risk - value)
    found_totals = {"risk_before": before, "voi": voi, "risk_after": after}
    if cost is not None:
        found_totals["net_value"] = voi - cost * sum(len(xy) for _, xy in regions)
    return found_totals


def _information(site: Site, found: Modelled, decision: Decision) -> Callable[..., Information]:
    """A function from cells to the decision on them."""
    observed = found.observations
    kind: Any = (
        Information
        if observed.intervals is None
        else partial(BoringInformation, thickness=observed.modelled.thickness)
    )
    level = decision.level(found.model.transform)
    return partial(
        kind,
        found.matched,
        mixture=found.mixture,
        threshold=level,
        costs=decision.costs,
        pending=_pending(site, found),
    )


def _pending(site: Site, found: Modelled) -> Array:
    """Existing samples that have no result yet."""
    results = found.observations.results
    xy = site.existing.xy if results is None else results.to_come
    limits.OBSERVATIONS.check(len(xy), f"give fewer {option('existing')} samples")
    return xy


def _cells(site: Site, found: Modelled, cell_size: float | None) -> Cells:
    """Cells several times finer than the correlation, so that halving them changes little."""
    length, depth = found.matched.model.length, len(found.model.between)
    observed = max(1, len(found.kriging.data.z)) * depth
    if cell_size is None:
        size = min(size_for(site.shape, 500 if site.is_line else 2000), round_size(length / 8))
        most = min(60_000 / depth, limits.VOI_PAIRS.most / observed / 2)
        size = max(size, _size_at(site, most))
    else:
        size = checks.positive("cell_size", cell_size)
    cells = covering_cells(site.shape, size, limits.VOI_CELLS)
    limits.VOI_PAIRS.check(len(cells) * observed, f"raise {option('cell_size')}")
    if size > length / 2.5:
        warn(
            "cells-coarse",
            f"Cells of {phrases.length(size, '.3g')} are coarse for a correlation that fades "
            f"within {phrases.length(length, '.3g')}, which overstates the value of information; "
            f"lower {option('cell_size')} or split the site.",
        )
    return cells


def _size_at(site: Site, count: float) -> float:
    return float(f"{exact_size_for(site.shape, count):.2g}")


def _coarser(site: Site, found: Modelled, cells: Cells, count: int) -> Cells:
    """About ``count`` cells, if there are many more and the correlation allows it."""
    size = min(_size_at(site, count), found.matched.model.length / 3)
    return covering_cells(site.shape, size) if size > 1.15 * cells.size else cells


def _conclusion(summary: dict[str, Any], n: int, noun: str) -> str:
    risk = f"the expected cost of wrong decisions, now {amount(summary['risk_before'])}"
    if not n and "cost_curve" not in summary:
        return f"With no more {noun}s, {risk}, stays as it is."
    if not n:
        return f"No further {noun} is worth its price: decide on what is known, and accept {risk}."
    sentence = f"With {counted(n, f'more {noun}')}, {risk}, falls by {amount(summary['voi'])}."
    if "net_value" in summary:
        net, spent = summary["net_value"], n * summary["sample_cost"]
        verdict = "a net gain" if net >= 0 else "a net loss"
        sentence += f" Sampling costs {amount(spent)}: {verdict} of {amount(abs(net))}."
    if "cost_curve" in summary:
        sentence += " No other count tried costs less in all."
    return sentence


def _surface(site: Site, build: Callable[[], Information], xy: Array) -> Surface:
    """The paper's Figure 5, and what the plan is likely to lead to."""
    shown = build()
    cells = shown.cells

    def highest(of_units: Array) -> Array:
        """Over a cell's depth intervals."""
        return of_units.reshape(len(cells), -1).max(axis=1)

    bands = {
        "voi": (shown.with_one_more(NO_POINTS, cells.xy) - shown.quick_value(NO_POINTS)).clip(0),
        "treat_chance": highest(shown.costs.probability_treated(shown.h, shown.rho(xy))),
        "exceedance": highest(ndtr(-shown.h)),
        "risk": shown.risks / cells.weight,
    }
    ground = "length" if site.is_line else "area"
    bands = units.columns(bands, {"risk": f"per {ground}"})
    risk = {units.column("risk", ground): _RISK.format(units.symbol("area"), units.unit().singular)}
    return Surface(cells, bands, "voi", _LABEL, _MEANINGS | risk, "benefit")


def _as_points(site: Site, surface: Callable[[], Surface]) -> Features:
    found = surface()
    xy = found.cells.xy
    along = {} if site.route is None else {"chainage": site.route.chainage(xy).round(3)}
    return Features(shapely.points(xy), {**along, **found.bands})
