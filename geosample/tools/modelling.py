"""A kriging model as the user states it, and as it stands once it has met the observations."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..base import checks
from ..base.arrays import Array
from ..base.charts import Chart, Series
from ..base.phrases import amount
from ..catalogue.modelling import NONDETECT
from ..errors import InputError, warn
from ..geostats import fitting
from ..geostats.kriging import Kriging
from ..geostats.layered import LayeredModel
from ..geostats.model import Model, in_data_units
from ..result import Result
from ..site.observations import RATIO, Observations, observations_of
from ..site.results import ResultOptions, SiteResults

_CHECKS: dict[str, Any] = {
    "variance": checks.positive,
    "scale": checks.positive,
    "nugget": checks.non_negative,
    "error_sd": checks.non_negative,
    "mean": checks.number,
    "anisotropy": checks.fraction,
    "angle": checks.number,
    "smoothness": checks.positive,
}


@dataclass(frozen=True)
class ModelOptions:
    """The model as far as the user states it."""

    transform: str | None = None
    model: str | None = None
    variance: float | None = None
    scale: float | None = None
    nugget: float | None = None
    error_sd: float | None = None
    mean: float | None = None
    anisotropy: float | None = None
    angle: float | None = None
    smoothness: float | None = None
    depth_correlation: float | None = None
    nondetect: str = NONDETECT.default
    detection_limit: float | None = None

    def given(self) -> dict[str, Any]:
        """The stated parameters of `Model`, checked."""
        stated = {name: getattr(self, name) for name in ("model", "transform", *_CHECKS)}
        stated = {name: value for name, value in stated.items() if value is not None}
        stated |= {name: _CHECKS[name](name, stated[name]) for name in _CHECKS if name in stated}
        if "smoothness" in stated and (
            self.model != "matern" or not 0.2 <= stated["smoothness"] <= 10
        ):
            raise InputError("--smoothness belongs to --model matern, and is from 0.2 to 10.")
        return stated

    def observations(self, results: SiteResults, source: ResultOptions) -> Observations:
        as_ratio = source.limits is not None and source.value is None
        return observations_of(
            results, self.nondetect, self.detection_limit, source.intervals, as_ratio=as_ratio
        )

    def free(self) -> list[str]:
        """The numbers left to fit."""
        free = [name for name in ("variance", "scale") if getattr(self, name) is None]
        if free and self.nugget is None:
            free.append("nugget")
        if (self.anisotropy is None) != (self.angle is None) and self.anisotropy != 1:
            free.append("angle" if self.angle is None else "anisotropy")
        return free


@dataclass(frozen=True)
class Modelled:
    """A model conditioned on observations, and how it came about."""

    kriging: Kriging
    observations: Observations
    fitted: list[str]

    @property
    def model(self) -> Model:
        return self.kriging.model

    @property
    def scale_name(self) -> str:
        """What the model's numbers are numbers of."""
        column = self.observations.column
        return {"log": f"ln({column})", "log10": f"log10({column})"}.get(
            self.model.transform, column
        )

    def check_estimates(self, mean: Array) -> None:
        """Warn of estimates beyond the data by over half their range, as smooth models can give."""
        # An estimated mean is no witness: a model that overshoots can take it anywhere.
        known = np.r_[self.kriging.data.z, [] if self.model.mean is None else self.model.mean]
        room = np.ptp(known) / 2 + 1e-6 * math.sqrt(self.model.sill)
        beyond = np.maximum(mean - known.max(), known.min() - mean)
        if beyond.max(initial=0) > room:
            z, transform = self.kriging.data.z, self.model.transform
            worst, low, high = in_data_units(
                np.r_[mean[beyond.argmax()], z.min(), z.max()], transform
            )
            warn(
                f"Estimates reach {worst:.4g}, far outside the observations' {amount(low)} to "
                f"{amount(high)}: the model is too smooth for results that lie close together and "
                "differ; pass a larger --nugget or --error-sd, or --model exponential."
            )

    def figures(self) -> dict[str, Any]:
        validation = fitting.cross_validation(self.kriging)
        telling = len(self.kriging.data.places) >= 15
        if validation and telling and not 0.6 < validation["standardised_rmse"] < 1.6:
            warn(
                f"Cross-validation errors are {amount(round(validation['standardised_rmse'], 2))} "
                "times what the model expects, so its deviations and chances are not to be "
                "trusted; change the model options or let them be fitted."
            )
        return {
            "model": self.model.parameters(),
            "model_options": self.model.options(),
            "fitted": self.fitted,
            "model_scale": self.scale_name,
            "cross_validation": validation,
            **self.observations.figures(),
        }

    def assumptions(self) -> list[str]:
        kind = "ordinary kriging" if self.model.mean is None else "simple kriging"
        source = (
            f"Fitted by likelihood: {', '.join(self.fitted)}." if self.fitted else "It was stated."
        )
        found = [
            f"{self.scale_name} is a stationary Gaussian field, estimated by {kind}. "
            f"The model has {self.model}. {source}",
            "The model is taken as known: its own uncertainty is not in the deviations.",
        ]
        if self.observations.column == RATIO:
            found.append(
                "Each sample counts at its highest ratio of a result to its screening level."
            )
        if isinstance(self.model, LayeredModel):
            found.append(
                "Each depth interval has its own mean, and is alike from its top to its bottom. A "
                "boring with several samples in one interval counts at the highest."
            )
            if len(set(self.model.spreads)) > 1:
                spreads = checks.listing(self.model.spreads, 20)
                found.append(
                    f"From the top down, the standard deviation is multiplied by {spreads}."
                )
        return found

    def explain(self, result: Result) -> None:
        """Give a result the model's assumptions, its chart, its places and how they were read."""
        result.assumptions[:0] = self.assumptions()
        result.charts = self.charts() | result.charts
        result.observed = self.kriging.data.places
        if self.observations.results is not None:
            result.appendix |= self.observations.results.appendix()

    def charts(self) -> dict[str, Any]:
        return (
            {"variogram": partial(_variogram, self)} if len(self.kriging.data.places) >= 5 else {}
        )


def _variogram(found: Modelled) -> Chart:
    model = found.model
    distance, semivariance = fitting.empirical_variogram(found.kriging.data)
    h = np.linspace(0, 1.05 * distance.max(initial=model.length), 200)
    series = [Series("Observed pairs", distance, semivariance, "points")]
    ways = {model.model.capitalize() + " model": 1.0}
    if model.anisotropy != 1:
        ways = {f"Model along {model.angle:g}°": 1.0, "Model across": model.anisotropy}
    for label, ratio in ways.items():
        curve = model.noise + model.variance * (1 - model.correlation(h / (model.scale * ratio)))
        series.append(Series(label, h, curve, "line" if math.isclose(ratio, 1) else "dashed"))
    return Chart("Variogram", "Distance (m)", f"Semivariance of {found.scale_name}", series)
