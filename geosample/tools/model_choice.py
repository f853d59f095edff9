"""Completing a model from observations: the transform, the kind and the numbers, by likelihood."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ..base import checks
from ..base.arrays import Array
from ..base.notices import collect_notices, note, warn
from ..base.phrases import counted
from ..base.progress import Progress
from ..errors import InputError
from ..geostats import censoring, fitting, spanning
from ..geostats.inference import Search, infer, infer_censored
from ..geostats.kriging import Data
from ..geostats.layered import LayeredModel
from ..geostats.mixture import Mixture
from ..geostats.model import MODELS, Model
from ..messages import option
from ..reading.results import reasons
from ..running.job import Job
from ..site.investigation.placing import placed
from ..site.observations import FEWEST_DETECTIONS, Observations, has_detections
from ..site.results import ResultOptions, read_for_site
from .modelling import Modelled, ModelOptions

_IMPUTING = 7  # the random stream
_FEWEST = 8  # places, to fit anything
_LEAST_SPREAD = 0.2  # of an interval's standard deviation over the others'
_CLEARLY_LIKELIER = 10  # in deviance: a likelihood ratio of about 150


def observed_model(
    job: Job, observations: Any, source: ResultOptions, stated: ModelOptions, threshold: Any = None
) -> Modelled:
    """Read observations, if there are any, and complete the model from them."""
    stated.given()
    if source.intervals is not None and job.site.is_line:
        raise InputError(
            f"{option('depths')} gives volumes, which a line site lacks; buffer the line."
        )
    observed = Observations(column=source.value or "value", intervals=source.intervals)
    if observations is not None:
        read = read_for_site(
            job.site, observations, source, threshold=threshold, awaits_existing=True
        )
        results = placed(job.site, read, whole=True)
        is_empty = (results.records["reason"] == reasons.EMPTY).all()
        if not is_empty or stated.free() or stated.mean is None:
            observed = stated.observations(job.site, results, source)
        else:
            warn(
                "no-observations",
                f"{results.name} holds no observations, so only the model is used.",
            )
    elif stated.free() or stated.mean is None:
        raise InputError(
            f"With no observations the model must be given; set {option('model')}, "
            f"{option('variance')}, {option('scale')} and {option('mean')} (and {option('angle')} "
            f"with {option('anisotropy')})."
        )
    if source.limits is not None and observed.limit is None:
        raise InputError(
            f"{option('limits')} are compared with results, and there are none; use "
            f"{option('threshold')} instead, in the model's units."
        )
    if isinstance(threshold, str) and observed.limit is None:
        raise InputError(
            f"A unit in {option('threshold')} is converted to that of the results, and there are "
            "none; give a bare number, in the model's units."
        )
    return modelled(stated, observed, job.rng(_IMPUTING), job.progress.part(0, 0.25))


def modelled(
    options: ModelOptions, observations: Observations, rng: np.random.Generator, progress: Progress
) -> Modelled:
    """Fit what is omitted, choosing the transform and the kind of model by likelihood."""
    given, free = options.given(), options.free()
    base = _unfitted(options, observations)
    data = observations.data(base.transform)
    places = len(data.places)
    enough = places >= _FEWEST and np.ptp(data.centred()) > 1e-9 * np.abs(data.z).max()
    if free and not enough:
        cause = f"Results from {counted(places, 'place')} are too few (it takes {_FEWEST})"
        cause = cause if places < _FEWEST else "The values are all equal, which is not enough"
        needed = " and ".join(option(name) for name in free if name != "nugget")
        raise InputError(f"{cause} to fit a model; state it with {option('model')}, {needed}.")
    if len(base.between) > 1 and options.depth_correlation is None:
        if enough and len(data.z) - places >= _FEWEST:
            free = [*free, "depth_correlation"]
        else:
            warn(
                "intervals-not-linked",
                "Too few borings reach several intervals to tell how alike those are, so each is "
                f"mapped from its own results; set {option('depth_correlation')} to link them.",
            )
    fitted = list(free)
    if not given.keys() & {"transform", "variance", "nugget", "error_sd", "mean"}:
        transform = _likeliest_transform(base, free, observations, progress.part(0, 0.3))
        base, data = replace(base, transform=transform), observations.data(transform)
        fitted.insert(0, "transform")
    if options.model is None and not enough:
        warn(
            "model-kind-assumed",
            f"No {option('model')} was given and there is too little to choose one by; it is "
            "exponential.",
        )
    kinds: tuple[str, ...] = (base.model,)
    if enough and options.model is None:
        kinds = MODELS
        fitted.append("model")
    search = Search(free, kinds, fitted if options.inference == "average" else [])
    _warn_of_scales(options, base, data.z)
    bounds = observations.bounds(base.transform) if observations.rule == "censored" else None
    mixture: Mixture | None
    if bounds is not None and np.isfinite(bounds.high).any():
        _require_detections(options, observations)
        if isinstance(base, LayeredModel):
            _warn_of_undetected(options, observations, data, bounds)
            if "variance" in free:
                base, data = _censored_spreads(
                    base, free, data, bounds, rng, progress.part(0.3, 0.3)
                )
        kriging, mixture = infer_censored(base, search, data, bounds, rng, progress.part(0.3, 1))
    else:
        if isinstance(base, LayeredModel) and "variance" in free:
            base = _likeliest_spreads(base, free, data, progress.part(0.3, 0.3))
        kriging, mixture = infer(base, search, data, progress.part(0.3, 1))
    if options.free():
        fitting.warn_if_unsupported(
            kriging.model,
            free,
            kriging.data,
            averaged=mixture is not None and bool(search.averaged),
        )
    once = Modelled(kriging, observations, fitted, mixture)
    return _in_every_interval(once, data, bounds, rng, progress.part(1, 1))


def _in_every_interval(
    once: Modelled,
    data: Data,
    bounds: censoring.Bounds | None,
    rng: np.random.Generator,
    progress: Progress,
) -> Modelled:
    """The same models, conditioned on each sample in every interval that it spans."""
    copies, source = spanning.copied(replace(data, z=once.kriging.data.z))
    if len(copies.z) == len(data.z):
        return once
    mixture = once.mixture
    if mixture is not None:
        mixture = spanning.with_copies(mixture, copies, source)
        if bounds is not None:
            mixture = spanning.redrawn(mixture, source, bounds, rng, progress)
    return replace(once, kriging=type(once.kriging)(once.model, copies), mixture=mixture, once=once)


def _require_detections(options: ModelOptions, observations: Observations) -> None:
    """Non-detects alone say how high the values are not, and nothing of how low they are."""
    if options.free() and not has_detections(observations.table):
        raise InputError(
            f"{option('nondetect', 'censored')} takes four different detections to fit a model; "
            f"state the model with {option('variance')}, {option('scale')} and {option('mean')}, "
            f"or use {option('nondetect', 'half')}."
        )
    if options.mean is None and not observations.table["detected"].any():
        raise InputError(
            f"With only non-detects, {option('nondetect', 'censored')} leaves the mean unknown; "
            f"set {option('mean')}, or use {option('nondetect', 'limit')} to be on the safe side."
        )


def _warn_of_undetected(
    options: ModelOptions, observations: Observations, data: Data, bounds: censoring.Bounds
) -> None:
    copies, source = spanning.copied(data)
    which = copies.interval[bounds.take(source).undetected(copies)]
    if len(which) and options.mean is None:
        labels = observations.modelled.labels
        warn(
            "interval-undetected",
            f"Nothing was detected at {checks.listing(labels[k] for k in np.unique(which))}, so "
            "how far the estimates there lie below the detection limit is an assumption; use "
            f"{option('nondetect', 'limit')} to be on the safe side.",
        )


def _unfitted(options: ModelOptions, observations: Observations) -> Model:
    """The model with what is stated, flat or in depth intervals."""
    given = options.given()
    if observations.intervals is None:
        if options.depth_correlation is not None:
            raise InputError(
                f"{option('depth_correlation')} is between the intervals of {option('depths')}; "
                "give those."
            )
        return Model(**given)
    intervals, counts = observations.modelled, observations.reach.sum(axis=0)
    bare = [label for k, label in enumerate(intervals.labels) if not counts[k]]
    if bare and options.mean is None:
        raise InputError(
            f"No result lies at {checks.listing(bare)}, so nothing can be said of that ground; "
            f"choose {option('depths')} whose intervals were all sampled."
        )
    correlation = checks.fraction("depth_correlation", options.depth_correlation or 0, zero=True)
    return LayeredModel(
        **given, depth_correlation=min(correlation, 0.9999), spreads=(1.0,) * len(intervals)
    )


def _likeliest_spreads(
    base: LayeredModel, free: list[str], data: Data, progress: Progress
) -> Model:
    """Each interval's own standard deviation, if that is clearly likelier than one for all.

    Clean ground at depth hardly varies, and would otherwise make the top look surer than it is.
    """
    held = spanning.copied(data)[0]
    count = np.bincount(held.interval, minlength=len(base.spreads))
    variances = np.bincount(held.interval, held.centred() ** 2, len(count)) / (count - 1).clip(1)
    varying = held.varying()
    pooled = (varying.centred() ** 2).sum() / (len(varying.z) - len(set(varying.interval)))
    spreads = np.where(count >= _FEWEST, np.sqrt(variances / pooled).clip(_LEAST_SPREAD), 1)
    if spreads.max() < 1.4 * spreads.min():
        return base
    own = replace(base, spreads=tuple(spreads.round(3).tolist()))
    # An interval of all one value is no part of the likelihood, and speaks for itself.
    if not data.varies.all():
        return own
    alike, apart = (fitting.fit(model, free, data, progress).deviance for model in (base, own))
    return own if apart < alike - _CLEARLY_LIKELIER - 2 * (len(count) - 2) else base


def _censored_spreads(
    base: LayeredModel,
    free: list[str],
    data: Data,
    bounds: censoring.Bounds,
    rng: np.random.Generator,
    progress: Progress,
) -> tuple[Model, Data]:
    """The same among the intervals with enough detections, and values for the draws to start at."""
    detections = np.unique(np.column_stack([data.interval, data.z])[np.isnan(bounds.high)], axis=0)
    kinds = np.bincount(detections[:, 0].astype(int), minlength=len(base.spreads))
    telling = (kinds >= FEWEST_DETECTIONS) & (
        np.bincount(data.interval, minlength=len(kinds)) >= _FEWEST
    )
    if telling.sum() < 2:
        return base, data
    rows = telling[data.interval]
    # Drawn values are no evidence, so the results must first show the difference without them.
    alike = censoring.fit_normal(data.take(rows), bounds.take(rows))[0]
    apart, drawn = censoring.filled(data.take(rows), bounds.take(rows), rng)
    if apart > alike - _CLEARLY_LIKELIER - 2 * (telling.sum() - 2):
        return base, data
    z = data.z.copy()
    z[rows] = drawn.z
    return _likeliest_spreads(base, free, drawn, progress), replace(data, z=z)


def _warn_of_scales(options: ModelOptions, model: Model, z: Array) -> None:
    """Options that seem to be meant for another scale than the model's."""
    if len(z) < 3 or not z.std():
        return
    spread = max(z.std(), math.sqrt(options.variance or 0))
    if model.mean is not None and abs(model.mean - z.mean()) > 5 * spread:
        warn(
            "mean-far-from-results",
            f"The stated {option('mean')} of {model.mean:g} is far from the observations' "
            f"{z.mean():.3g}; it must be on the model's scale "
            f"({option('transform', model.transform)}).",
        )
    stated = (options.variance, options.nugget, options.error_sd, options.mean)
    skewed = z.min() > 0 and np.mean((z - z.mean()) ** 3) > 1.5 * z.std() ** 3
    if options.transform is None and any(value is not None for value in stated) and skewed:
        warn(
            "model-scale-assumed",
            "The stated model is taken to be in the data's own units, although they are skewed; "
            f"set {option('transform')} to say which scale it is on.",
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
        with collect_notices(pass_on=False):
            data = positive.data(transform)
        lacking = base.mean is None and not positive.reach.any(axis=0).all()
        if len(data.places) < _FEWEST or not np.ptp(data.centred()) or lacking:
            return "none"
        model = fitting.fit(base, free, data, progress).model
        jacobian = 2 * data.varying().z.sum() if transform == "log" else 0
        parts = fitting.spatial_blocks(data.varying())
        deviances[transform] = fitting.deviance(model, parts, restricted=False) + jacobian
    if deviances["log"] > deviances["none"] - _CLEARLY_LIKELIER:
        return "none"
    note(
        "log-transform-chosen",
        f"{observations.column!r} is clearly skewed, so its natural logarithm is modelled; "
        f"set {option('transform')} to choose.",
    )
    return "log"
