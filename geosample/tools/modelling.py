"""From model options and observations to a kriging model: what is omitted is fitted."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ..base import checks
from ..base.arrays import Array
from ..base.charts import Chart, Series
from ..base.phrases import amount, counted
from ..base.progress import Progress
from ..catalogue.modelling import NONDETECT
from ..errors import InputError, collect_warnings, warn
from ..geostats import fitting
from ..geostats.kriging import Kriging
from ..geostats.model import MODELS, Model, in_data_units
from ..running.job import Job
from ..site import Site
from ..site.observations import Observations, read_observations
from ..site.points import Points, place_points

_FEWEST = 8  # places, to fit anything
_CLEARLY_LIKELIER = 10  # in deviance: a likelihood ratio of about 150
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

    value: str | None = None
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

    def observations(self, site: Site, points: Points) -> Observations:
        mark = site.reading.decimal_mark
        return read_observations(points, self.value, self.nondetect, self.detection_limit, mark)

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
        known = np.r_[self.kriging.data.z, self.kriging.mean]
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
        telling = len(self.kriging.data.z) >= 15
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
        return [
            f"{self.scale_name} is a stationary Gaussian field, estimated by {kind}. "
            f"The model has {self.model}. {source}",
            "The model is taken as known: its own uncertainty is not in the deviations.",
        ]

    def charts(self) -> dict[str, Any]:
        return {"variogram": partial(_variogram, self)} if len(self.kriging.data.z) >= 5 else {}


def modelled(options: ModelOptions, observations: Observations, progress: Progress) -> Modelled:
    """Fit what is omitted, choosing the transform and the kind of model by likelihood."""
    given, free = options.given(), options.free()
    base, fitted = Model(**given), list(free)
    data = observations.data(base.transform)
    enough = len(data.z) >= _FEWEST and np.ptp(data.z) > 1e-9 * np.abs(data.z).max()
    if free and not enough:
        cause = f"Results from {counted(len(data.z), 'place')} are too few (it takes {_FEWEST})"
        cause = cause if len(data.z) < _FEWEST else "The values are all equal, which is not enough"
        needed = " and ".join(checks.flag(name) for name in free if name != "nugget")
        raise InputError(f"{cause} to fit a model; state it with --model, {needed}.")
    if not given.keys() & {"transform", "variance", "nugget", "error_sd", "mean"}:
        transform = _likeliest_transform(base, free, observations, progress.part(0, 0.3))
        base, data = replace(base, transform=transform), observations.data(transform)
        fitted.insert(0, "transform")
    if options.model is None and not enough:
        warn("No --model was given and there is too little to choose one by; it is exponential.")
    if enough and (free or options.model is None):
        kinds = MODELS if options.model is None else (options.model,)
        if options.model is None:
            fitted.append("model")
        fits = [
            fitting.fit(replace(base, model=kind), free, data, progress.part(0.3, 1).step(k, 4))
            for k, kind in enumerate(kinds)
        ]
        base = min(fits, key=lambda fit: fit.deviance).model
    _warn_of_scales(options, base, data.z)
    if free:
        fitting.warn_if_unsupported(base, free, data)
    return Modelled(Kriging(base, data), observations, fitted)


def _warn_of_scales(options: ModelOptions, model: Model, z: Array) -> None:
    """Options that seem to be meant for another scale than the model's."""
    if len(z) < 3 or not z.std():
        return
    spread = max(z.std(), math.sqrt(options.variance or 0))
    if model.mean is not None and abs(model.mean - z.mean()) > 5 * spread:
        warn(
            f"--mean {model.mean:g} is far from the observations' {z.mean():.3g}; it must be on "
            f"the model's scale (--transform {model.transform})."
        )
    stated = (options.variance, options.nugget, options.error_sd, options.mean)
    skewed = z.min() > 0 and np.mean((z - z.mean()) ** 3) > 1.5 * z.std() ** 3
    if options.transform is None and any(value is not None for value in stated) and skewed:
        warn(
            "The stated model is taken to be in the data's own units, although they are skewed; "
            "pass --transform to say which scale it is on."
        )


def _likeliest_transform(
    base: Model, free: list[str], observations: Observations, progress: Progress
) -> str:
    """``log`` if the values are clearly likelier as lognormal than as normal.

    A few zeros do not change the answer: the user must then say what they mean.
    """
    positive = observations.positive()
    if len(positive.values) < max(0.6 * len(observations.values), _FEWEST):
        return "none"
    deviances = {}
    for transform in ("none", "log"):
        with collect_warnings(pass_on=False):
            data = positive.data(transform)
        if len(data.z) < _FEWEST or not np.ptp(data.z):
            return "none"
        model = fitting.fit(base, free, data, progress).model
        jacobian = 2 * data.z.sum() if transform == "log" else 0
        parts = fitting.spatial_blocks(data)
        deviances[transform] = fitting.deviance(model, parts, restricted=False) + jacobian
    if deviances["log"] > deviances["none"] - _CLEARLY_LIKELIER:
        return "none"
    warn(
        f"{observations.column!r} is clearly skewed, so its natural logarithm is modelled; "
        "pass --transform to choose."
    )
    return "log"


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
            warn(f"{located.layer.name} holds no observations, so only the model is used.")
    elif stated.free() or stated.mean is None:
        raise InputError(
            "With no observations the model must be given; pass --model, --variance, --scale and "
            "--mean (and --angle with --anisotropy)."
        )
    return modelled(stated, observed, job.progress.part(0, 0.25))
