"""The kriged map and the ground to treat."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from ...base import checks, limits, phrases, units
from ...base.arrays import NO_POINTS, Array
from ...base.notices import warn
from ...base.phrases import amount, counted, whole_percent
from ...errors import InputError
from ...geometry.cells import Cells, covering_cells, size_for
from ...messages import option
from ...reading import columns
from ...result import FurtherLayer, Result, Rows, Surface
from ...running.job import Job
from ...site.points import Points, place_points
from ...site.results import ResultOptions
from ..model_choice import observed_model
from ..modelling import Modelled, ModelOptions
from . import estimates
from .decision import Decision, chosen_ground, cost_measure, ground_unit, profile, treat_overlay
from .layered_map import add_layered_map, interval_figures

_DEPTHS = ("depth_from", "depth_to")
_NOT_CARRIED = {"x", "y", "lon", "lat", "geometry", "sampleid", "chainage", "fid"}


def krige(
    job: Job,
    observations: Any,
    *,
    source: ResultOptions,
    stated: ModelOptions,
    decision: Decision,
    points: Any,
    cell_size: float | None,
    density: float | None,
) -> Result:
    """Krige laboratory results onto a site's cells, or at given points.

    The columns, and raster bands, are ``mean`` and ``sd`` on the model's scale; with a threshold,
    ``exceedance`` (a probability), ``risk`` (a cost for each m², or metre of line) and ``treat``
    (1 or 0); and under a log transform ``median``, in the data's units.

    Parameters
    ----------
    observations : path, GeoDataFrame or DataFrame
    value : str
        The analyte, or the column, to krige.
    limits : path or DataFrame, optional
        Screening levels. Each sample's worst ratio of result to limit is kriged, against 1; with
        ``value``, that analyte is, against its own limit.
    locations, profile, accept, and the options that say how to read a table : optional
        As for `screen`.
    depths : list of float, optional
        Boundaries of depth intervals. There is then a row for each place and interval, costs are
        for each m³, and ``plan.layer("dig")`` holds the depth to dig.
    density : float, optional
        Tonnes a cubic metre, to give the volumes in tonnes too.
    transform, model, variance, scale, nugget, error_sd, mean, anisotropy, angle, smoothness
        The model; what is omitted is fitted. A given mean makes it simple kriging.
    nondetect : {"half", "limit", "zero", "drop", "censored"}, optional
        If omitted: censored where over 15% are non-detects and the model is averaged; else half.
    inference : {"average", "best"}
        Average over the models that the data allow, or take the likeliest as known.
    detection_limit : float, optional
        For non-detects that state none, and for values of zero or less.
    threshold : float or str, optional
        With its unit, such as ``"300 mg/kg"``; a bare number is in the data's own.
    false_negative_cost, false_positive_cost : float, optional
        Of leaving bad ground and of treating good ground, for each m² or metre of line.
    points : layer, optional
        Predict here and not on cells.
    cell_size : float, optional
    """
    site = job.site
    checks.at_most_one(points=points, cell_size=cell_size)
    decision.check(source)
    if density is not None:
        density = _checked_density(density, source, decision, points)
    if points is None:
        size = (
            size_for(site.shape, 500 if site.is_line else 8000) if cell_size is None else cell_size
        )
        cells = covering_cells(site.shape, checks.positive("cell_size", size))
    else:
        given, ids = job.given(place_points(site, points, option("points"), spares=True))
    found = observed_model(job, observations, source, stated, decision.threshold)
    decision, intervals = decision.against(found), found.observations.intervals
    summary = found.figures()
    kriged = (
        f"{found.scale_name} is kriged from {counted(summary['n_observations'], 'observation')}"
    )
    result = Result(job.tool, site, summary, kriged)
    result.shown = "mean" if found.model.transform == "none" else "median"
    result.shown_label, result.shown_threshold = found.observations.label, decision.threshold
    ground = cost_measure(site, found)
    result.measures = {"chainage": "length"}
    if intervals is not None:
        result.measures |= dict.fromkeys(_DEPTHS, "length")
    found.explain(result, len(cells) if points is None else 0)
    if decision.threshold is not None:
        summary["threshold"], result.measures["risk"] = decision.threshold, f"per {ground}"
        result.assumptions.append(decision.assumption(ground))
        if not decision.has_costs:
            cost = phrases.number(1.0, f"per {ground}")
            each = f" a {ground_unit(ground)}" if units.in_feet() else ""
            warn(
                "costs-assumed",
                f"With no costs given, both mistakes cost {cost}{each}: ground is treated from a "
                "50% probability.",
            )

    xy = cells.xy if points is None else given.xy
    if intervals is not None:
        limits.CELLS.check(len(xy) * len(intervals), f"raise {option('cell_size')}")
    bands = estimates.bands_at(job, found, decision, xy, exact=points is not None)
    if points is not None:
        own = [*bands, *(_DEPTHS if intervals else ())]
        names = {"sample_id": ids, **_carried(given, [*own, *map(result.column, own)])}
        result.conclusion += f" at {counted(len(given), 'point')}."
    else:
        names, result.are_samples = {"cell_id": np.arange(1, len(cells) + 1)}, False
        result.conclusion += f" on cells of {phrases.length(cells.size)}."
        summary["cell_size"] = cells.size
    if intervals is not None:
        names = {name: np.repeat(column, len(intervals)) for name, column in names.items()}
        names |= {
            "depth_from": np.tile(intervals.top, len(xy)),
            "depth_to": np.tile(intervals.bottom, len(xy)),
        }
        summary["intervals"] = interval_figures(found)
    result.xy = xy if intervals is None else np.repeat(xy, len(intervals), axis=0)
    result.columns = names | bands
    if points is None and intervals is not None:
        add_layered_map(job, result, found, decision, cells, bands, density)
    elif points is None:
        label, meanings = result.shown_label, estimates.meanings(found, ground)
        written = units.columns(bands, result.measures)
        result.surface = partial(
            Surface, cells, written, result.shown, label, meanings, threshold=decision.threshold
        )
        if decision.threshold is not None:
            _add_decision(job, result, found, decision, cells, bands)
    if site.is_line:
        treat = _stretches(result)[:, :2]
        result.charts["profile"] = partial(
            profile, site, found, decision.threshold, NO_POINTS, treat
        )
        result.leading_chart, result.tabulate = "profile", _tables
    result.summary = {"n": len(xy), **result.summary, "columns": list(bands)}
    return result


def _checked_density(density: Any, source: ResultOptions, decision: Decision, points: Any) -> float:
    undecided = decision.threshold is None and source.limits is None
    if source.depths is None or undecided or points is not None:
        raise InputError(
            f"{option('density')} weighs the volume to dig, which takes {option('depths')}, a "
            f"{option('threshold')} or {option('limits')}, and no {option('points')}."
        )
    density = checks.positive("density", density)
    if not 0.1 <= density <= 6:
        raise InputError(
            f"{option('density')} is in {units.unit('density').plural}, such as "
            f"{phrases.number(1.8, 'density', '.2g')}, not "
            f"{phrases.number(density, 'density', 'g')}."
        )
    return density


def _add_decision(
    job: Job,
    result: Result,
    found: Modelled,
    decision: Decision,
    cells: Cells,
    bands: dict[str, Array],
) -> None:
    site = result.site
    size = cost_measure(site, found)
    extent, risk = (float(cells.weight @ bands[name]) for name in ("treat", "risk"))
    simulated = estimates.simulated_extents(
        job, found, decision, cells, bands["exceedance"][:, None], np.ones(1)
    )
    spread = estimates.percentiles(simulated)
    treated = bands["treat"][:, None] > 0
    estimates.warn_of_exceedances_left(
        site, found, checks.present(decision.threshold), cells, treated
    )
    result.summary |= {f"treat_{size}": extent, "risk": risk, f"exceeding_{size}": spread}
    ground = partial(chosen_ground, site, cells, bands["treat"] > 0)
    result.layers["treat"] = FurtherLayer(ground, treat_overlay)
    result.assumptions.append(estimates.extent_assumption(found))
    result.conclusion = (
        f"Treat {phrases.measured(extent, size)}, {whole_percent(extent / cells.weight.sum())} of "
        f"the site, against a threshold of {decision.threshold:g}; the expected cost of wrong "
        f"decisions is {amount(risk)}. {estimates.extent_sentence(spread, size)} "
        f"{result.conclusion}"
    )


def _stretches(result: Result) -> Array:
    """From, to and length of each stretch of a line site that is to be treated."""
    if "treat" not in result.layers:
        return np.empty((0, 3))
    found = result.layers["treat"].make().columns
    return np.column_stack([found["from"], found["to"], found["length"]])


def _tables(result: Result) -> dict[str, Rows]:
    if result.groups or not result.summary.get("treat_length"):
        return {}
    rows = [[f"{value:,.1f}" for value in row] for row in units.shown(_stretches(result))]
    return {"Stretches to treat": [[*map(phrases.heading, ("From", "To", "Length"))], *rows]}


def _carried(given: Points, taken: list[str]) -> dict[str, Any]:
    """The points' own columns, other than their names and coordinates."""
    kept = {}
    for column in given.layer.columns:
        if columns.stem(column) in _NOT_CARRIED:
            continue
        name = f"input_{column}" if str(column).lower() in taken else str(column)
        try:
            kept[name] = given.layer.text(column).to_numpy()
        except InputError as error:
            warn("column-left-out", f"A column was left out. {error.message}")
    return kept
