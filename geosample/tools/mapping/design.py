"""Samples for the best map of concentrations, perhaps with a suspicion of where they are high."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from scipy.spatial import cKDTree

from ...base import checks, limits, units
from ...base.arrays import NO_POINTS, Array
from ...base.notices import warn
from ...criteria.kriging_variance import KrigingVariance
from ...criteria.map_error import Measure
from ...errors import InputError
from ...geometry import shapes
from ...geometry.cells import centre_cells, size_for
from ...geometry.lattice import Lattice, LatticeArea
from ...geostats.kriging import SAME_PLACE, Data, Kriging
from ...geostats.model import Model
from ...messages import option
from ...reading import columns
from ...reading.layer import Layer
from ...result import Result
from ...running.job import Job, sample_count
from ...site import Site
from ...site.investigation.placing import placed
from ...site.results import ResultOptions, read_for_site
from ..model_choice import modelled
from ..modelling import ModelOptions
from . import wording
from .search import NodeSearch
from .suspicion import Realizations, Suspicion
from .trial import Trial

_PAPER = {"transform": "log", "model": "exponential", "variance": 0.25, "scale": 30.0}


@dataclass(frozen=True)
class _Places:
    """The map's nodes, then any samples that are not on a node."""

    xy: Array
    nodes: int
    fixed: Array
    given: Array


def mapping_design(
    job: Job,
    *,
    source: ResultOptions,
    stated: ModelOptions,
    suspicion: Suspicion,
    n: int | None,
    criterion: str,
    statistic: str,
    realizations: int,
    cell_size: float | None,
    points: Any,
    effort: str,
) -> Result:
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
        default) or a concentration. ``reliability`` is the probability that this is right.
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
    measure = Measure(criterion, statistic)
    if criterion == "variance" and (suspicion.suspect is not None or statistic != "mean"):
        raise InputError(
            f"{option('criterion', 'variance')} simulates nothing, so it takes no "
            f"{option('suspect')} or {option('statistic')}."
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
            f"Only {len(candidates)} nodes can be drilled, fewer than {option('n')}; lower "
            f"{option('cell_size')}."
        )
    search = NodeSearch(places.xy, candidates, places.fixed, size, n, effort)
    kriging, grids = _kriging(job, source, stated, criterion, places.xy), _grids(job, search)
    model, chosen = kriging.model, None if given is None else places.given
    suspects = np.array([], int)

    if criterion == "variance":
        model = replace(model, mean=stated.given().get("mean"))
        samples, summary = _by_variance(job, model, search, places, grids, chosen)
    else:
        count = checks.whole("realizations", realizations, 20)
        limits.SIMULATED.check(
            count * len(places.xy), f"lower {option('realizations')} or raise {option('cell_size')}"
        )
        if len({*places.fixed, *places.given}) + (n if given is None else 0) < 3:
            raise InputError(
                f"A fit takes at least 3 samples; raise {option('n')}, or use "
                f"{option('criterion', 'variance')}."
            )
        centred, level = replace(model, mean=kriging.mean), 0.0
        if suspicion.suspect is not None:
            suspects, level = (
                suspicion.nodes(site, places.xy[: places.nodes], size),
                suspicion.level(centred),
            )
        truth = Realizations(kriging, places.xy, suspects, level)
        trial = Trial(job, model, truth, search, places.nodes, measure, count)
        samples, summary = trial.run(grids, suspicion.share if len(suspects) else None, chosen)
        summary |= {"statistic": statistic, "realizations": count, "n_suspects": len(suspects)}

    xy = job.finish(places.xy[samples]) if given is None else given.xy
    summary |= {"criterion": criterion, "n_nodes": places.nodes, "cell_size": size}
    summary |= {"model": model.parameters(), "model_options": model.options()}
    result = job.samples(xy, summary, wording.conclusion(summary, job.samples_phrase(n)), ids)
    result.assumptions = wording.assumptions(model, summary)
    result.charts["error"] = partial(wording.error_chart, summary)
    result.suspects = places.xy[suspects]
    return result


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


def _kriging(
    job: Job, source: ResultOptions, stated: ModelOptions, criterion: str, nodes: Array
) -> Kriging:
    """The model of the true fields, conditioned on existing results if there are any."""
    site = job.site
    if source.value is not None or source.limits is not None:
        if not len(site.existing):
            raise InputError(
                f"{option('value')} names a column of the {option('existing')} samples; give those "
                "too."
            )
        layers = site.options["existing"]
        is_plain = len(layers) == 1 and site.reading.points_crs is None
        read = read_for_site(site, layers[0] if is_plain else _with_positions(site), source)
        read = replace(read, reading=replace(read.reading, points_crs=None))
        results = placed(site, read, whole=False)
        observed = stated.observations(site, results, source)
        found = modelled(stated, observed, job.rng(), job.progress.part(0, 0.02))
        found.check_estimates(found.kriging.predict(nodes)[0])
        return found.kriging
    if source.matrix is not None or source.column is not None:
        raise InputError(
            f"{option('matrix')} and {option('column')} say how to read results; set "
            f"{option('value')} too."
        )
    given = stated.given()
    if "angle" in stated.free() or "anisotropy" in stated.free():
        raise InputError(
            f"With no results to fit them to, {option('anisotropy')} and {option('angle')} go "
            "together."
        )
    assumed = {name: _PAPER[name] for name in ("variance", "scale") if name not in given}
    if assumed:
        if "scale" in assumed:
            assumed["scale"] = units.shown(assumed["scale"])
        options = ", ".join(option(name, float(f"{value:g}")) for name, value in assumed.items())
        warn(
            "model-assumed",
            f"The soil is assumed to vary as in the paper ({options}); state your own if you can.",
        )
    model = Model(**{**_PAPER, **given})
    if model.transform != "none" and criterion != "variance":
        spread = np.sqrt(model.sill) * (2.303 if model.transform == "log10" else 1)
        if spread > 4 or abs(model.mean or 0) > 30:
            raise InputError(
                f"{option('mean')} and {option('variance')} are of the {model.transform} of the "
                "concentration, and these are too large for that; restate them, or use "
                f"{option('transform', 'none')}."
            )
    return Kriging(
        replace(model, mean=model.mean or 0.0), Data(NO_POINTS, np.empty(0), np.empty(0))
    )


def _with_positions(site: Site) -> Layer:
    """Several layers of existing samples as one, each row where its own layer put it."""
    layer = site.existing_rows.layer
    table = layer.table.drop(
        columns=[c for c in layer.columns if columns.stem(c) in columns.PLACES]
    )
    points = shapely.points(site.frame.to_crs(site.existing_rows.xy))
    return replace(layer, table=gpd.GeoDataFrame(table, geometry=points, crs=site.crs))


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
