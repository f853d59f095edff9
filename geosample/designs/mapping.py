"""Samples for the best map of concentrations, perhaps with a suspicion of where they are high."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from .. import checks, limits, shapes
from ..arrays import NO_POINTS, Array
from ..cells import centre_cells, size_for
from ..charts import Chart, Series, amount
from ..criteria.kriging_variance import KrigingVariance
from ..criteria.map_error import CRITERIA, STATISTICS, Measure
from ..errors import InputError, warn
from ..geostats.kriging import SAME_PLACE, Data, Kriging
from ..geostats.model import Model
from ..lattice import Lattice, LatticeArea
from ..plan import Plan
from . import citations, findings
from .job import EFFORTS, Job, design, sample_count, sample_plan
from .mapping_search import NodeSearch
from .mapping_trial import Trial
from .modelling import ModelOptions, modelled
from .suspicion import Suspicion, Worlds

_PAPER = {"transform": "log", "model": "exponential", "variance": 0.25, "scale": 30.0}


@dataclass(frozen=True)
class _Places:
    """The map's nodes, then any samples that are not on a node."""

    xy: Array
    nodes: int
    fixed: Array
    given: Array


@design("mapping", stated=ModelOptions, suspicion=Suspicion)
def mapping_design(
    job: Job,
    *,
    stated: ModelOptions,
    suspicion: Suspicion,
    n: int | None = None,
    criterion: str = "point",
    statistic: str = "mean",
    realizations: int = 1001,
    cell_size: float | None = None,
    points: Any = None,
    effort: str = "normal",
) -> Plan:
    """Place ``n`` samples so that the map kriged from them errs least, over simulated fields.

    After Fukushima, Yoneda, Morisawa and Bannai (2007), *Examination of Fixing Method of Optimal
    Sampling Location Using Stochastic Methods Considering Subjective Information*. The error is
    reported on fresh fields, beside that of the best grid and of the plan with no suspicion.

    Parameters
    ----------
    n : int
    criterion : {"point", "total", "variance"}
        The error at each node, the error of the total, or mean kriging variance (no simulation).
    statistic : {"mean", "median", "p90", "p95", "max", "mean-absolute"}
    suspect : layer, optional
        Points or polygons thought to exceed ``suspect_level``: ``"mean"``, ``"mean+sd"`` (the
        default) or a concentration. ``reliability`` is the chance that this is right.
    transform, model, variance, scale, mean and the other model options
        Of the true fields; the paper's where omitted. With ``value``, they are fitted to that
        column of the ``existing`` samples, and the fields honour those results.
    realizations : int
        Fields to search on. Four times as many fresh ones judge the result.
    cell_size : float, optional
        Metres between the nodes, which are both the map and the candidates.
    points : layer, optional
        Score these and do not search.
    effort : {"quick", "normal", "thorough"}
    """
    site = job.site
    checks.exactly_one(n=n, points=points)
    checks.choice("criterion", criterion, (*CRITERIA, "variance"))
    measure = Measure(criterion, checks.choice("statistic", statistic, STATISTICS))
    if criterion == "variance" and (suspicion.suspect is not None or statistic != "mean"):
        raise InputError(
            "--criterion variance simulates nothing, so it takes no --suspect or --statistic."
        )
    given, ids = (None, None) if points is None else job.given(points)
    n = sample_count(n, limits.MAPPING_SAMPLES) if given is None else len(given)
    limits.MAPPING_SAMPLES.check(n + len(site.existing), "map the site in parts, or use coverage")
    size = size_for(site.shape, min(max(250, 12 * n), 700))
    size = size if cell_size is None else checks.positive("cell_size", cell_size)
    places = _places(job, size, NO_POINTS if given is None else given.xy)
    candidates = np.setdiff1d(
        np.flatnonzero(site.ground.contains(places.xy[: places.nodes])), places.fixed
    )
    if len(candidates) < n:
        raise InputError(
            f"Only {len(candidates)} nodes can be drilled, fewer than -n; lower --cell-size."
        )
    search = NodeSearch(
        places.xy, candidates, places.fixed, size, n, checks.choice("effort", effort, EFFORTS)
    )
    kriging, grids = _kriging(job, stated, criterion), _grids(job, search)
    model, chosen = kriging.model, None if given is None else places.given
    suspects = np.array([], int)

    if criterion == "variance":
        model = replace(model, mean=stated.given().get("mean"))
        samples, summary = _by_variance(job, model, search, places, grids, chosen)
    else:
        count = checks.whole("realizations", realizations, 20)
        limits.SIMULATED.check(count * len(places.xy), "lower --realizations or raise --cell-size")
        if len({*places.fixed, *places.given}) + n * (given is None) < 3:
            raise InputError(
                "A fit takes at least 3 samples; raise -n, or use --criterion variance."
            )
        centred, level = replace(model, mean=kriging.mean), 0.0
        if suspicion.suspect is not None:
            suspects, level = (
                suspicion.nodes(site, places.xy[: places.nodes], size),
                suspicion.level(centred),
            )
        worlds = Worlds(kriging, places.xy, suspects, level)
        trial = Trial(job, model, worlds, search, places.nodes, measure, count)
        samples, summary = trial.run(grids, suspicion.share if len(suspects) else None, chosen)
        summary |= {"statistic": statistic, "realizations": count, "n_suspects": len(suspects)}

    xy = job.finish(places.xy[samples]) if given is None else given.xy
    summary |= {"criterion": criterion, "n_nodes": places.nodes, "cell_size": size}
    summary |= {"model": model.parameters(), "model_options": model.options()}
    return sample_plan(
        job,
        xy,
        summary,
        ids,
        conclusion=_conclusion(summary, findings.samples_phrase(site, n)),
        assumptions=_assumptions(model, summary),
        citations=[citations.MAPPING],
        charts={"error": partial(_chart, summary)},
        suspects=places.xy[suspects],
    )


def _places(job: Job, size: float, given: Array) -> _Places:
    nodes = centre_cells(job.site.shape, size, limits.NODES).xy
    samples = np.concatenate([job.site.existing.xy, given])
    xy = np.concatenate([nodes, samples])
    # A sample within a centimetre of a node, or of an earlier sample, is at that place.
    number = np.array(
        [min(near) for near in cKDTree(xy).query_ball_point(samples, SAME_PLACE)], int
    )
    kept = np.union1d(np.arange(len(nodes)), number)
    fixed, chosen = np.split(np.searchsorted(kept, number), [len(job.site.existing)])
    return _Places(xy[kept], len(nodes), np.unique(fixed), np.setdiff1d(chosen, fixed))


def _kriging(job: Job, stated: ModelOptions, criterion: str) -> Kriging:
    """The model of the true fields, conditioned on existing results if there are any."""
    site = job.site
    if stated.value is not None:
        if not len(site.existing):
            raise InputError("--value names a column of the --existing samples; pass those too.")
        return modelled(
            stated, stated.observations(site, site.existing), job.progress.part(0, 0.02)
        ).kriging
    given = stated.given()
    if "angle" in stated.free() or "anisotropy" in stated.free():
        raise InputError("With no results to fit them to, --anisotropy and --angle go together.")
    assumed = {name: _PAPER[name] for name in ("variance", "scale") if name not in given}
    if assumed:
        options = " ".join(f"--{name} {value:g}" for name, value in assumed.items())
        warn(f"The soil is assumed to vary as in the paper ({options}); state your own if you can.")
    model = Model(**{**_PAPER, **given})
    if model.transform != "none" and criterion != "variance":
        spread = np.sqrt(model.sill) * (2.303 if model.transform == "log10" else 1)
        if spread > 4 or abs(model.mean or 0) > 30:
            raise InputError(
                f"--mean and --variance are of the {model.transform} of the concentration, and "
                "these are too large for that; restate them, or pass --transform none."
            )
    return Kriging(
        replace(model, mean=model.mean or 0.0), Data(NO_POINTS, np.empty(0), np.empty(0))
    )


def _grids(job: Job, search: NodeSearch) -> Array:
    """Square and triangular grids in line with the site, at nine origins, moved to nodes."""
    area, found = LatticeArea(job.site.ground.geometry), []
    along = shapes.bearing(job.site.shape)
    patterns = (Lattice(1), Lattice.triangular(1), replace(Lattice.triangular(1), rotation=90))
    for pattern, (i, j) in product(patterns, np.ndindex(3, 3)):
        job.progress(0)
        shift = (i / 3 + 0.1, j / 3 + 0.1)
        lattice = replace(pattern, rotation=pattern.rotation + along, shift=shift)
        found.append(area.nodes(area.with_count(lattice, search.n)))
    exact = [xy for xy in found if len(xy) == search.n]
    return search.snap(
        np.array(exact) if exact else area.layouts(Lattice(1), search.n, 8, job.rng(1))
    )


def _by_variance(
    job: Job, model: Model, search: NodeSearch, places: _Places, grids: Array, chosen: Array | None
) -> tuple[Array, dict[str, Any]]:
    variance = KrigingVariance(model, places.xy, 1.0 * (np.arange(len(places.xy)) < places.nodes))
    if chosen is None:
        chosen = search.least_variance(variance, job.rng(), job.progress)[0]

    def exact(samples: Array) -> float:
        xy = places.xy[search.with_fixed(samples)]
        kriging = Kriging(model, Data(xy, np.zeros(len(xy)), np.ones(len(xy))))
        return float(kriging.predict(places.xy[: places.nodes])[1].mean())

    grid = exact(min(grids, key=lambda samples: variance(search.with_fixed(samples))))
    error = exact(chosen)
    return chosen, {
        "error": error,
        "grid_error": grid,
        "gain_over_grid": 1 - error / max(grid, 1e-300),
    }


def _error_name(summary: dict[str, Any]) -> str:
    if summary["criterion"] == "variance":
        return "mean kriging variance"
    words = {"p90": "90th percentile of the", "p95": "95th percentile of the", "max": "largest"}
    statistic = summary["statistic"]
    kind = (
        "mean absolute"
        if statistic == "mean-absolute"
        else f"{words.get(statistic, statistic)} squared"
    )
    return f"{kind} error of the {'map' if summary['criterion'] == 'point' else 'total'}"


def _change(gain: float) -> str:
    return f"{abs(gain):.1%} {'lower' if gain >= 0 else 'higher'}"


def _conclusion(summary: dict[str, Any], samples: str) -> str:
    spread = " on the model's scale"
    if "standard_error" in summary:
        squared = " squared" * (summary["statistic"] != "mean-absolute")
        spread = f" ± {summary['standard_error']:.2g} (concentration{squared})"
    sentence = (
        f"With {samples}, the {_error_name(summary)} is {amount(summary['error'])}{spread}, "
        f"{_change(summary['gain_over_grid'])} than with the best grid."
    )
    if "gain_if_right" in summary:
        sentence += (
            f" Against a plan that ignores the suspicion it is {_change(summary['gain_if_right'])} "
            f"if the suspicion is right, and {_change(-summary['loss_if_wrong'])} if it is wrong."
        )
    return sentence


def _assumptions(model: Model, summary: dict[str, Any]) -> list[str]:
    what = (
        "concentration" if model.transform == "none" else f"{model.transform} of the concentration"
    )
    found = [f"The {what} is a stationary Gaussian field with {model}."]
    if summary["criterion"] != "variance":
        found.append(
            "The map is kriged with a mean, variance and scale estimated from the samples alone. "
            f"Errors are in the data's units, over {summary['fresh_fields']:,} simulated fields "
            "that the search never saw."
        )
    if "gain_if_right" in summary:
        found.append(
            f"With a chance of {summary['reliability']:.0%}, all {summary['n_suspects']} suspect "
            "nodes exceed the stated level."
        )
    return found


def _chart(summary: dict[str, Any]) -> Chart:
    bars = {
        "This plan": "error",
        "Ignoring the suspicion": "no_information_error",
        "Best grid": "grid_error",
    }
    if "gain_if_right" not in summary:
        del bars["Ignoring the suspicion"]
    series = [Series("", list(bars), [summary[key] for key in bars.values()], "columns")]
    return Chart("Error beside other plans", "", _error_name(summary).capitalize(), series)
