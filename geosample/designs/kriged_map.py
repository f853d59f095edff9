"""The kriged map and the ground to treat."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from scipy.special import ndtr

from .. import checks, columns
from ..arrays import NO_POINTS, Array
from ..cells import covering_cells, size_for
from ..charts import amount, counted
from ..criteria.risk import margin
from ..errors import InputError, warn
from ..geostats.model import in_data_units
from ..layers import name_of, readable_text
from ..observations import Observations
from ..plan import Details, Plan, Surface
from ..points import Points, place_points
from . import citations
from .decision import Decision, chosen_ground, profile
from .job import Job, design
from .modelling import Modelled, ModelOptions, modelled


@design("krige", lines=True, stated=ModelOptions, decision=Decision)
def krige(
    job: Job,
    observations: Any,
    *,
    stated: ModelOptions,
    decision: Decision,
    points: Any = None,
    cell_size: float | None = None,
) -> Plan:
    """Krige laboratory results onto a site's cells, or at given points.

    The columns, and raster bands, are ``mean`` and ``sd`` on the model's scale; with a threshold,
    ``exceedance`` (a chance), ``risk`` (a cost for each m², or metre of line) and ``treat`` (1 or
    0); and under a log transform ``median``, in the data's units.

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
    details = Details(NO_POINTS, {}, "", assumptions, [citations.VALUE_OF_INFORMATION])
    details.charts, details.observed = found.charts(), found.kriging.data.xy
    source = (
        f"{found.scale_name} is kriged from {counted(summary['n_observations'], 'observation')}"
    )

    treat = np.empty((0, 2))
    if points is not None:
        bands = _bands(job, found, decision, given.xy, exact=True)
        details.xy, details.columns = (
            given.xy,
            {"sample_id": ids, **_carried(given, bands), **bands},
        )
        details.conclusion = f"{source} at {counted(len(given), 'point')}."
    else:
        bands = _bands(job, found, decision, cells.xy, exact=False)
        details.xy, details.are_samples = cells.xy, False
        details.columns = {"cell_id": np.arange(1, len(cells) + 1), **bands}
        shown = "median" if "median" in bands else "mean"
        label = f"Estimated {found.observations.column}"
        details.surface = partial(
            Surface, cells, bands, shown, label, _meanings(found, site.is_line)
        )
        details.conclusion = f"{source} on cells of {cells.size:g} m."
        summary["cell_size"] = cells.size
        if decision.threshold is not None:
            extent, risk = (float(cells.weight @ bands[name]) for name in ("treat", "risk"))
            summary |= {"treat_length" if site.is_line else "treat_area": extent, "risk": risk}
            details.layers["treat"] = partial(chosen_ground, site, cells, bands["treat"] > 0)
            details.conclusion = (
                f"Treat {amount(extent)} {'m' if site.is_line else 'm²'}, "
                f"{extent / cells.weight.sum():.0%} of the site, against a threshold of "
                f"{decision.threshold:g}; the expected cost of wrong decisions is {amount(risk)}. "
                + details.conclusion
            )
            if site.is_line:
                stretches = details.layers["treat"]()[1]
                treat = np.column_stack([stretches["from"], stretches["to"]])
    if site.is_line:
        details.charts["profile"] = partial(
            profile, site, found, decision.threshold, NO_POINTS, treat
        )
    return Plan(site, {"n": len(details.xy), **summary, "columns": list(bands)}, details)


def observed_model(job: Job, observations: Any, stated: ModelOptions) -> Modelled:
    """Read observations, if there are any, and complete the model from them."""
    stated.given()
    observed = Observations(column=stated.value or "value")
    if observations is not None:
        located = place_points(
            job.site, observations, "the observations table", column=stated.value, whole=True
        )
        if len(located) or stated.free() or stated.mean is None:
            observed = stated.observations(job.site, located)
        else:
            warn(f"{name_of(located.table)} holds no observations, so only the model is used.")
    elif stated.free() or stated.mean is None:
        raise InputError(
            "With no observations the model must be given; pass --model, --variance, --scale and "
            "--mean (and --angle with --anisotropy)."
        )
    return modelled(stated, observed, job.progress.part(0, 0.25))


def _bands(
    job: Job, found: Modelled, decision: Decision, xy: Array, exact: bool
) -> dict[str, Array]:
    transform = found.model.transform
    level = None if decision.threshold is None else decision.level(transform)
    mean, variance = found.kriging.predict(xy, job.progress.part(0.25, 1), exact=exact)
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
    table, kept = given.table, {}
    for column in table.columns:
        if columns.stem(column) in {
            "x",
            "y",
            "lon",
            "lat",
            "geometry",
            "sampleid",
            "chainage",
            "fid",
        }:
            continue
        name = f"input_{column}" if str(column).lower() in bands else str(column)
        try:
            kept[name] = readable_text(table, column).to_numpy()
        except InputError as error:
            warn(f"A column was left out. {error}")
    return kept
