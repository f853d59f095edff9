"""What kriging says of each place, and of how much ground exceeds the threshold."""

from __future__ import annotations

import numpy as np
from scipy.special import ndtr

from ...base.arrays import Array
from ...base.phrases import amount
from ...criteria.risk import margin
from ...geometry.cells import Cells
from ...geostats.extent import exceeding_areas
from ...geostats.model import in_data_units
from ...geostats.posterior import posterior
from ...running.job import Job
from ..modelling import Modelled
from .decision import Decision


def bands_at(
    job: Job, found: Modelled, decision: Decision, xy: Array, exact: bool
) -> dict[str, Array]:
    transform = found.model.transform
    level = None if decision.threshold is None else decision.level(transform)
    mean, variance = found.kriging.predict(xy, job.progress.part(0.25, 0.8), exact=exact)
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


def meanings(found: Modelled, unit: str) -> dict[str, str]:
    return {
        "mean": f"estimate of {found.scale_name}",
        "sd": f"standard deviation of {found.scale_name}",
        "exceedance": "chance of exceeding the threshold",
        "risk": f"expected cost of a wrong decision, for each {unit}",
        "treat": "1 to treat, 0 to leave",
        "median": f"median estimate of {found.observations.column}, in its own units",
    }


def simulated_extents(
    job: Job, found: Modelled, decision: Decision, cells: Cells, exceedance: Array, thickness: Array
) -> Array:
    """Fields × intervals: the area, or length of line, above the threshold.

    ``exceedance`` is cells × intervals.
    """
    models = posterior(found.model, found.fitted, found.kriging.data, job.progress.part(0.8, 0.85))
    doubt = np.sqrt(exceedance * (1 - exceedance)) @ thickness
    level, progress = decision.level(found.model.transform), job.progress.part(0.85, 1)
    return exceeding_areas(
        found.kriging, models, cells.xy, cells.weight, doubt, level, job.rng(), progress
    )


def percentiles(extents: Array) -> dict[str, float]:
    """P10 is the low one. They are rounded to a hundredth, far below the simulation's own error."""
    return {f"p{share}": round(float(np.percentile(extents, share)), 2) for share in (10, 50, 90)}


def extent_sentence(spread: dict[str, float], unit: str) -> str:
    low, middle, high = (amount(float(f"{value:.3g}")) for value in spread.values())
    return f"About {middle} {unit} is truly above the threshold (P10 {low}, P90 {high})."


def extent_assumption(found: Modelled) -> str:
    models = (
        "the stated model"
        if set(found.fitted) <= {"model", "transform"}
        else "the models that the data allow"
    )
    return (
        f"P10, P50 and P90 are from about 1,000 conditional simulations under {models}: the true "
        "amount is below P10 with a probability of 10%, and below P90 with one of 90%."
    )
