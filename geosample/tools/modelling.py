"""A kriging model as the user states it, and as it stands once it has met the observations."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from ..base import checks, phrases, units
from ..base.arrays import Array
from ..base.charts import Chart, Series
from ..base.notices import warn
from ..base.phrases import amount
from ..base.progress import SILENT, Progress
from ..catalogue.modelling import NONDETECT
from ..criteria.risk import margin, margin_of
from ..errors import InputError
from ..geostats import fitting
from ..geostats.kriging import Kriging
from ..geostats.layered import LayeredModel
from ..geostats.mixture import Mixture
from ..geostats.model import Model, in_data_units
from ..geostats.validation import Validation, validate
from ..messages import option
from ..result import Result
from ..site import Site, account
from ..site.investigation.model import Investigation
from ..site.observations import RATIO, Observations, observations_of
from ..site.results import ResultOptions, only_points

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
    nondetect: str | None = None
    inference: str = "best"  # for a tool that lacks the option
    detection_limit: float | None = None

    def given(self) -> dict[str, Any]:
        """The stated parameters of `Model`, checked."""
        stated = {name: getattr(self, name) for name in ("model", "transform", *_CHECKS)}
        stated = {name: value for name, value in stated.items() if value is not None}
        stated |= {name: _CHECKS[name](name, stated[name]) for name in _CHECKS if name in stated}
        if "smoothness" in stated and (
            self.model != "matern" or not 0.2 <= stated["smoothness"] <= 10
        ):
            raise InputError(
                f"{option('smoothness')} belongs to {option('model', 'matern')}, and is from 0.2 "
                "to 10."
            )
        return stated

    def observations(
        self, site: Site, results: Investigation, source: ResultOptions
    ) -> Observations:
        as_ratio = source.limits is not None and source.value is None
        rule = self.nondetect
        if rule is None and not (self.free() and self.inference == "average"):
            rule = NONDETECT.default
        observed = observations_of(
            only_points(results), rule, self.detection_limit, source.intervals, as_ratio=as_ratio
        )
        kept = checks.present(observed.results)
        doubts = account.close_account(site, kept, source.accept, for_verdict=False)
        return replace(observed, doubts=doubts)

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
    mixture: Mixture | None = None  # what predicts, unless that is the likeliest model alone
    once: Modelled | None = None  # as it was fitted, if samples were then copied to more intervals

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

    @property
    def is_averaged(self) -> bool:
        if self.mixture is None:
            return False
        return len(self.mixture.members) > 1 or math.isfinite(self.mixture.freedom)

    @cached_property
    def matched(self) -> Kriging:
        """The one model that best says what further samples would tell."""
        if self.mixture is None or not self.is_averaged:
            return self.kriging
        return type(self.kriging)(self.mixture.matched(self.kriging.data), self.kriging.data)

    def predict(
        self, xy: Array, level: float | None, progress: Progress = SILENT, *, exact: bool = False
    ) -> tuple[Array, Array, Array]:
        """The mean, the standard deviation, and the `margin` below a level, or 0 with none."""
        if self.mixture is not None:
            mean, sd, exceedance = self.mixture.predict(xy, level, progress, exact=exact)
        else:
            mean, variance = self.kriging.predict(xy, progress, exact=exact)
            sd = np.sqrt(variance)
        if level is None:
            return mean, sd, 0 * mean
        h = margin(level, mean, sd) if self.mixture is None else margin_of(exceedance)
        # A result that equals the level does not exceed it, however it was rounded on the way.
        equal = np.hypot(sd, mean - level) < 1e-6 * math.sqrt(self.model.sill)
        return mean, sd, np.where(equal, margin_of(0 * h), h)

    @cached_property
    def validation(self) -> Validation | None:
        once = self.once or self
        return validate(once.mixture or Mixture.single(once.kriging))

    def check_estimates(self, mean: Array) -> None:
        """Warn of estimates beyond the data by over half their range, as smooth models can give."""
        is_censored = self.observations.rule == "censored"
        is_positive = self.model.transform == "none" and (self.observations.values > 0).all()
        if is_censored and is_positive and mean.min(initial=0) < 0:
            warn(
                "estimates-negative",
                f"Estimates fall to {mean.min():.3g}, since nothing keeps a censored non-detect "
                f"above zero without a logarithm; use {option('transform', 'log')} for "
                "concentrations.",
            )
        # An estimated mean is no witness: a model that overshoots can take it anywhere.
        known = np.r_[self.kriging.data.z, [] if self.model.mean is None else self.model.mean]
        room = np.ptp(known) / 2 + 1e-6 * math.sqrt(self.model.sill)
        beyond = np.maximum(mean - known.max(), 0 if is_censored else known.min() - mean)
        if beyond.max(initial=0) > room:
            z, transform = self.kriging.data.z, self.model.transform
            worst, low, high = in_data_units(
                np.r_[mean[beyond.argmax()], z.min(), z.max()], transform
            )
            warn(
                "estimates-overshoot",
                f"Estimates reach {worst:.4g}, far outside the observations' {amount(low)} to "
                f"{amount(high)}: the model is too smooth for results that lie close together and "
                f"differ; set a larger {option('nugget')} or {option('error_sd')}, or use "
                f"{option('model', 'exponential')}.",
            )

    def figures(self) -> dict[str, Any]:
        validation = None if self.validation is None else self.validation.figures()
        telling = len(self.kriging.data.places) >= 15
        if validation and telling and not 0.6 < validation["standardised_rmse"] < 1.6:
            warn(
                "cross-validation-poor",
                f"Cross-validation errors are {amount(round(validation['standardised_rmse'], 2))} "
                "times what the model expects, so its standard deviations and probabilities are "
                "not to be trusted; change the model options or let them be fitted.",
            )
        return {
            "model": self.model.parameters(),
            "model_options": self.model.options(),
            "fitted": self.fitted,
            "inference": "average" if self.is_averaged else "best",
            "model_scale": self.scale_name,
            "cross_validation": validation,
            **self.observations.figures(),
        }

    def assumptions(self) -> list[str]:
        kind = "ordinary kriging" if self.model.mean is None else "simple kriging"
        source = (
            f"Fitted by likelihood: {', '.join(self.fitted)}." if self.fitted else "It was stated."
        )
        which, doubt = (
            "model",
            "The model is taken as known: its own uncertainty is not in the standard deviations.",
        )
        if self.is_averaged:
            which = "likeliest model"
            doubt = (
                "Estimates and probabilities are averaged over the models that the data allow, "
                "each weighted by its likelihood, so the model's own uncertainty is in them."
            )
        found = [
            f"{self.scale_name} is a stationary Gaussian field, estimated by {kind}. "
            f"The {which} has {self.model}. {source}",
            doubt,
        ]
        if self.observations.rule == "censored":
            found.append(
                "A non-detect says only that the value is below its own limit. The variogram and "
                "the cross-validation use values drawn for them, which agree with the model by "
                "construction."
            )
        if self.observations.column == RATIO:
            found.append(
                "Each sample counts at its highest ratio of a result to its screening level."
            )
        if isinstance(self.model, LayeredModel):
            found.append(
                "Each depth interval has its own mean, and is alike from its top to its bottom. A "
                "boring with several samples in one interval counts at the highest."
            )
            found += self._span_assumptions()
            if len(set(self.model.spreads)) > 1:
                each = [self.model.spreads[k] for k in self.observations.modelled_as]
                spreads = checks.listing(each, 20)
                found.append(
                    f"From the top down, the standard deviation is multiplied by {spreads}."
                )
        return found

    def _span_assumptions(self) -> list[str]:
        sentences = []
        if self.observations.joined:
            labels = checks.listing(self.observations.modelled.labels, 20)
            sentences.append(
                "Intervals that no sample tells apart are modelled as one, and share their "
                f"estimates. That leaves {labels}."
            )
        if self.once is not None:
            sentences.append(
                "A sample that spans several intervals has its value in each of them. It counts "
                "once, in the uppermost, when the model is fitted and cross-validated."
            )
        return sentences

    def explain(self, result: Result, cells: int = 0) -> None:
        """Give a result the model's assumptions, its chart, its places and how they were read."""
        result.assumptions[:0] = self.assumptions()
        if self.kriging.approximates(cells * len(self.model.between)):
            result.assumptions.append(
                "On the map, the effect of distant observations is interpolated. That is checked "
                "to change no cell's estimate or standard deviation by more than 0.1% of the "
                "standard deviation."
            )
        result.charts = self.charts() | result.charts
        result.observed = self.kriging.data.places
        if self.observations.results is not None:
            result.appendix |= account.appendix(self.observations.results, self.observations.doubts)

    def charts(self) -> dict[str, Any]:
        if len(self.kriging.data.places) < 5:
            return {}
        found = {"variogram": partial(_variogram, self.once or self)}
        if self.validation is not None:
            found["calibration"] = partial(_calibration, self.validation)
        return found


def _calibration(validation: Validation) -> Chart:
    """Whether intervals hold as many of the observations left out as they claim to."""
    stated = np.r_[np.arange(0, 100, 10), 95, 99]
    chance = 100 * validation.by_chance(np.linspace(0, 1, 101))
    series = [
        Series("Right, give or take chance (90%)", np.arange(101), chance, "band"),
        Series(
            "Observations left out in turn",
            stated,
            100 * validation.coverage(stated / 100),
            "marked",
        ),
        Series("As stated", [0, 100], [0, 100], "dashed"),
    ]
    return Chart(
        "Do the intervals hold?",
        "Stated probability of the interval (%)",
        "Observations inside it (%)",
        series,
    )


def _variogram(found: Modelled) -> Chart:
    model = found.model
    distance, semivariance = fitting.empirical_variogram(found.kriging.data)
    h = np.linspace(0, 1.05 * distance.max(initial=model.length), 200)
    series = [Series("Observed pairs", units.shown(distance), semivariance, "points")]
    ways = {model.model.capitalize() + " model": 1.0}
    if model.anisotropy != 1:
        ways = {f"Model along {model.angle:g}°": 1.0, "Model across": model.anisotropy}
    for label, ratio in ways.items():
        curve = model.noise + model.variance * (1 - model.correlation(h / (model.scale * ratio)))
        series.append(
            Series(label, units.shown(h), curve, "line" if math.isclose(ratio, 1) else "dashed")
        )
    return Chart(
        "Variogram", phrases.heading("Distance"), f"Semivariance of {found.scale_name}", series
    )
