"""The kriged map and the ground to treat."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from scipy.special import ndtr

from ...base import checks
from ...base.arrays import NO_POINTS, Array
from ...base.phrases import amount, counted, whole_percent
from ...criteria.risk import margin
from ...errors import InputError, warn
from ...geometry.cells import Cells, covering_cells, size_for
from ...geostats.model import in_data_units
from ...reading import columns
from ...result import Features, FurtherLayer, Overlay, Result, Rows, Surface
from ...running.job import Job
from ...site.points import Points
from ..modelling import Modelled, ModelOptions, observed_model
from .decision import Decision, chosen_ground, profile

_NOT_CARRIED = {"x", "y", "lon", "lat", "geometry", "sampleid", "chainage", "fid"}


def krige(
    job: Job,
    observations: Any,
    *,
    stated: ModelOptions,
    decision: Decision,
    points: Any,
    cell_size: float | None,
) -> Result:
    """Krige laboratory results onto a site's cells, or at given points.

    The columns, and raster bands, are ``mean`` and ``sd`` on the model's scale; with a threshold,
    ``exceedance`` (a probability), ``risk`` (a cost for each m², or metre of line) and ``treat``
    (1 or 0); and under a log transform ``median``, in the data's units.

    Parameters
    ----------
    observations : path, GeoDataFrame or DataFrame
    value : str
        The column to krige.
    transform, model, variance, scale, nugget, error_sd, mean, anisotropy, angle, smoothness
        The model; what is omitted is fitted. A given mean makes it simple kriging.
    nondetect : {"half", "limit", "zero", "drop"}
    detection_limit : float, optional
        For non-detects that state none, and for values of zero or less.
    threshold : float, optional
        In the data's own units.
    false_negative_cost, false_positive_cost : float, optional
        Of leaving bad ground and of treating good ground, for each m² or metre of line.
    points : layer, optional
        Predict here and not on cells.
    cell_size : float, optional
    """
    site = job.site
    checks.at_most_one(points=points, cell_size=cell_size)
    if points is None:
        size = (
            size_for(site.shape, 500 if site.is_line else 8000) if cell_size is None else cell_size
        )
        cells = covering_cells(site.shape, checks.positive("cell_size", size))
    else:
        given, ids = job.given(points)
    found = observed_model(job, observations, stated)
    summary, assumptions = found.figures(), found.assumptions()
    if decision.threshold is not None:
        summary["threshold"] = decision.threshold
        assumptions.append(decision.assumption(site))
        if not decision.has_costs:
            warn("With no costs given, both mistakes cost 1: ground is treated from a 50% chance.")
    source = (
        f"{found.scale_name} is kriged from {counted(summary['n_observations'], 'observation')}"
    )
    result = Result(job.tool, site, summary, source, assumptions=assumptions)
    result.shown = "mean" if found.model.transform == "none" else "median"
    result.charts, result.observed = found.charts(), found.kriging.data.xy

    if points is not None:
        bands = _bands(job, found, decision, given.xy, exact=True)
        result.xy, result.columns = given.xy, {"sample_id": ids, **_carried(given, bands), **bands}
        result.conclusion += f" at {counted(len(given), 'point')}."
    else:
        bands = _bands(job, found, decision, cells.xy, exact=False)
        _add_map(result, found, cells, bands)
        if decision.threshold is not None:
            _add_decision(result, decision.threshold, cells, bands)
    if site.is_line:
        treat = _stretches(result)[:, :2]
        result.charts["profile"] = partial(
            profile, site, found, decision.threshold, NO_POINTS, treat
        )
        result.leading_chart, result.tabulate = "profile", _tables
    result.summary = {"n": len(result.xy), **result.summary, "columns": list(bands)}
    return result


def _add_map(result: Result, found: Modelled, cells: Cells, bands: dict[str, Array]) -> None:
    result.xy, result.are_samples = cells.xy, False
    result.columns = {"cell_id": np.arange(1, len(cells) + 1), **bands}
    label, meanings = (
        f"Estimated {found.observations.column}",
        _meanings(found, result.site.is_line),
    )
    result.surface = partial(Surface, cells, bands, result.shown, label, meanings)
    result.conclusion += f" on cells of {cells.size:g} m."
    result.summary["cell_size"] = cells.size


def _add_decision(result: Result, threshold: float, cells: Cells, bands: dict[str, Array]) -> None:
    site = result.site
    extent, risk = (float(cells.weight @ bands[name]) for name in ("treat", "risk"))
    result.summary |= {"treat_length" if site.is_line else "treat_area": extent, "risk": risk}
    ground = partial(chosen_ground, site, cells, bands["treat"] > 0)
    result.layers["treat"] = FurtherLayer(ground, _treat_overlay)
    result.conclusion = (
        f"Treat {amount(extent)} {'m' if site.is_line else 'm²'}, "
        f"{whole_percent(extent / cells.weight.sum())} of the site, against a threshold of "
        f"{threshold:g}; the expected cost of wrong decisions is {amount(risk)}. "
        f"{result.conclusion}"
    )


def _treat_overlay(ground: Features) -> Overlay:
    return Overlay(ground.shapes, "hatched", "Treat")


def _stretches(result: Result) -> Array:
    """From, to and length of each stretch of a line site that is to be treated."""
    if "treat" not in result.layers:
        return np.empty((0, 3))
    found = result.layers["treat"].make().columns
    return np.column_stack([found["from"], found["to"], found["length"]])


def _tables(result: Result) -> dict[str, Rows]:
    if result.groups or not result.summary.get("treat_length"):
        return {}
    rows = [[f"{value:,.1f}" for value in row] for row in _stretches(result)]
    return {"Stretches to treat": [["From (m)", "To (m)", "Length (m)"], *rows]}


def _bands(
    job: Job, found: Modelled, decision: Decision, xy: Array, exact: bool
) -> dict[str, Array]:
    transform = found.model.transform
    level = None if decision.threshold is None else decision.level(transform)
    mean, variance = found.kriging.predict(xy, job.progress.part(0.25, 1), exact=exact)
    found.check_estimates(mean)
    bands = {"mean": mean, "sd": np.sqrt(variance)}
    if level is not None:
        h, costs = margin(level, mean, bands["sd"]), decision.costs
        bands |= {
            "exceedance": ndtr(-h),
            "risk": costs.risk(h),
            "treat": costs.treat(h).astype(int),
        }
    if transform != "none":
        bands["median"] = in_data_units(mean, transform)
    return bands


def _meanings(found: Modelled, is_line: bool) -> dict[str, str]:
    return {
        "mean": f"estimate of {found.scale_name}",
        "sd": f"standard deviation of {found.scale_name}",
        "exceedance": "chance of exceeding the threshold",
        "risk": f"expected cost of a wrong decision, for each {'metre' if is_line else 'm²'}",
        "treat": "1 to treat, 0 to leave",
        "median": f"median estimate of {found.observations.column}, in its own units",
    }


def _carried(given: Points, bands: dict[str, Array]) -> dict[str, Any]:
    """The points' own columns, other than their names and coordinates."""
    kept = {}
    for column in given.layer.columns:
        if columns.stem(column) in _NOT_CARRIED:
            continue
        name = f"input_{column}" if str(column).lower() in bands else str(column)
        try:
            kept[name] = given.layer.text(column).to_numpy()
        except InputError as error:
            warn(f"A column was left out. {error}")
    return kept
