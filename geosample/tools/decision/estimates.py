"""What kriging says of each place, and of how much ground exceeds the threshold."""

from __future__ import annotations

import numpy as np
import shapely
from scipy.spatial import cKDTree
from scipy.special import ndtr

from ...base import units
from ...base.arrays import Array
from ...base.notices import warn
from ...base.phrases import amount, counted
from ...geometry.cells import Cells
from ...geostats.extent import exceeding_areas
from ...geostats.layered import stacked
from ...geostats.mixture import Mixture
from ...geostats.model import in_data_units
from ...running.job import Job
from ...site import Site
from ..modelling import Modelled
from .decision import Decision, ground_unit


def bands_at(
    job: Job, found: Modelled, decision: Decision, xy: Array, exact: bool
) -> dict[str, Array]:
    """With depths, each band runs through the intervals of each place in turn."""
    transform, observed = found.model.transform, found.observations
    places = xy if observed.intervals is None else stacked(xy, len(observed.modelled))
    level = None if decision.threshold is None else decision.level(transform)
    mean, sd, h = found.predict(places, level, job.progress.part(0.25, 0.8), exact=exact)
    found.check_estimates(mean)
    bands = {"mean": mean, "sd": sd}
    if level is not None:
        costs = decision.costs
        bands |= {
            "exceedance": ndtr(-h),
            "risk": costs.risk(h),
            "treat": costs.treat(h).astype(int),
        }
    if transform != "none":
        bands["median"] = in_data_units(mean, transform)
    shape = len(xy), len(found.model.between)
    return {
        name: band.reshape(shape)[:, observed.modelled_as].ravel() for name, band in bands.items()
    }


def meanings(found: Modelled, ground: str) -> dict[str, str]:
    """Of the bands, by their names in the unit in force. ``ground`` is what costs are for."""
    unit = ground_unit(ground)
    return {
        "mean": f"estimate of {found.scale_name}",
        "sd": f"standard deviation of {found.scale_name}",
        "exceedance": "probability of exceeding the threshold",
        units.column("risk", ground): f"expected cost of a wrong decision, for each {unit}",
        "treat": "1 to treat, 0 to leave",
        "median": f"median estimate of {found.observations.column}, in its own units",
    }


def warn_of_exceedances_left(
    site: Site, found: Modelled, threshold: float, cells: Cells, treat: Array
) -> None:
    """A map smooths, and can leave ground where an exceedance was measured.

    ``treat`` is cells × intervals.
    """
    observed = found.observations
    if observed.results is None:
        return
    exceeds = (observed.values > threshold) & observed.table["detected"].to_numpy(bool)
    table, reach = observed.table[exceeds], observed.reach[exceeds][:, observed.modelled_as]
    xy = table[["x", "y"]].to_numpy(float)
    left = (reach & ~treat[cKDTree(cells.xy).query(xy)[1]]).any(axis=1) & site.holds(xy)
    left[left] = shapely.distance(site.shape, shapely.points(xy[left])) <= cells.size
    if left.any():
        rows = observed.results.rows(table["row"][left])
        warn(
            "exceedances-not-treated",
            f"The ground to treat leaves out {counted(int(left.sum()), 'result')} above the "
            f"threshold ({rows}), since the ground round about is likely to be below it; treat "
            "those places too, or bound them with stepout.",
        )


def simulated_extents(
    job: Job, found: Modelled, decision: Decision, cells: Cells, exceedance: Array, thickness: Array
) -> Array:
    """Fields × intervals: the area, or length of line, above the threshold.

    ``exceedance`` is cells × intervals.
    """
    mixture = found.mixture or Mixture.single(found.kriging)
    doubt = np.sqrt(exceedance * (1 - exceedance)) @ thickness
    level, progress = decision.level(found.model.transform), job.progress.part(0.8, 1)
    areas = exceeding_areas(mixture, cells.xy, cells.weight, doubt, level, job.rng(), progress)
    return areas[:, found.observations.modelled_as]


def percentiles(extents: Array) -> dict[str, float]:
    """P10 is the low one. They are rounded to a hundredth, far below the simulation's own error."""
    return {f"p{share}": round(float(np.percentile(extents, share)), 2) for share in (10, 50, 90)}


def extent_sentence(spread: dict[str, float], measure: str) -> str:
    shown, unit = (units.shown(value, measure) for value in spread.values()), units.symbol(measure)
    low, middle, high = (amount(float(f"{value:.3g}")) for value in shown)
    return f"About {middle} {unit} is truly above the threshold (P10 {low}, P90 {high})."


def extent_assumption(found: Modelled) -> str:
    models = "the averaged models" if found.is_averaged else "the one model"
    return (
        f"P10, P50 and P90 are from about 1,000 conditional simulations under {models}: the true "
        "amount is below P10 with a probability of 10%, and below P90 with one of 90%."
    )
