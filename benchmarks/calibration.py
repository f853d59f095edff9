"""Whether kriging's probabilities come true, and whether the value of information is realised.

python benchmarks/calibration.py intervals|censored|value|cost [--repeats N] [--meuse meuse.csv]
"""

from __future__ import annotations

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from measuring import show, timed  # isort: skip

import numpy as np
import pandas as pd
import shapely
from scipy.spatial.distance import cdist
from scipy.special import ndtr

import geosample as gs
from geosample.base.arrays import Array

SITE = gs.Site(shapely.box(0, 0, 100, 100), crs="local")
SAMPLES = Path(__file__).parent.parent / "sample_data"
KINDS: dict[str, Callable[[Array], Array]] = {
    "exponential": lambda h: np.exp(-h),
    "spherical": lambda h: 1 - 1.5 * (h / 3).clip(max=1) + 0.5 * (h / 3).clip(max=1) ** 3,
    "matern": lambda h: (1 + 2 * h) * np.exp(-2 * h),
    "gaussian": lambda h: np.exp(-((h / 1.5) ** 2)),
}
Field = tuple[Any, Array, Array]  # a site, places, and the logarithms of their values


def simulated(seed: int, count: int = 200) -> Field:
    """The kinds of correlation in turn, with a random scale and nugget."""
    rng = np.random.default_rng(seed)
    xy, nugget = rng.uniform(0, 100, (count, 2)), rng.uniform(0.02, 0.4)
    correlation = list(KINDS.values())[seed % 4](cdist(xy, xy) / rng.uniform(8, 40))
    among = (1 - nugget) * correlation + nugget * np.eye(count)
    return SITE, xy, 3 + np.linalg.cholesky(among) @ rng.standard_normal(count)


def shuffled(meuse: pd.DataFrame, seed: int) -> Field:
    """The four metals in turn."""
    rows = meuse.sample(frac=1, random_state=seed)
    xy, metal = rows[["x", "y"]].to_numpy(float), ("zinc", "lead", "copper", "cadmium")[seed % 4]
    site = gs.Site(shapely.multipoints(xy).convex_hull, crs="local")
    return site, xy, np.log(rows[metal].to_numpy(float))


def table(xy: Array, values: Any) -> pd.DataFrame:
    return pd.DataFrame({"x": xy[:, 0], "y": xy[:, 1], "v": values})


def ours(field: Field, n: int, below: float = 0, **options: Any) -> Array:
    """The estimate and its standard deviation where the field was not sampled."""
    site, xy, z = field
    limit = np.quantile(z[:n], below) if below else -np.inf
    cells = [f"<{np.exp(limit):.6f}" if v < limit else f"{np.exp(v):.6f}" for v in z[:n]]
    plan = gs.krige(site, table(xy[:n], cells), points=xy[n:], transform="log", **options)
    return plan.points[["mean", "sd"]].to_numpy().T


def pykrige(field: Field, n: int) -> Array:
    from pykrige import OrdinaryKriging

    _, xy, z = field
    mean, variance = OrdinaryKriging(*xy[:n].T, z[:n]).execute("points", *xy[n:].T)
    return np.array([mean, np.sqrt(np.abs(variance))])


def score(name: str, fields: list[Field], n: int, method: Callable[[Field, int], Array]) -> None:
    found = [(field[2][n:], *method(field, n)) for field in fields]
    truth, mean, sd = (np.concatenate(column) for column in zip(*found, strict=True))
    inside, outside = np.abs(truth - mean) < 1.645 * sd, np.abs(truth - mean) > 2.576 * sd
    rmse, bias = np.sqrt(np.mean((truth - mean) ** 2)), np.mean(mean - truth)
    show(
        name,
        f"{inside.mean():.1%} in 90%, {outside.mean():.1%} out of 99%",
        f"RMSE {rmse:.3f}, bias {bias:+.2f}",
    )


def intervals(sets: dict[str, list[Field]]) -> None:
    methods = {"average": ours, "best": partial(ours, inference="best"), "PyKrige": pykrige}
    for source, fields in sets.items():
        for n in (15, 30):
            for name, method in methods.items():
                score(f"{source}, {n} samples, {name}", fields, n, method)


def censored(sets: dict[str, list[Field]]) -> None:
    for source, fields in sets.items():
        for rule, inference in (("censored", "average"), ("half", "best")):
            method = partial(ours, below=0.6, nondetect=rule, inference=inference)
            score(f"{source}, 50 samples, 60% non-detects, {rule}", fields, 50, method)


def second_round(seed: int, inference: str) -> tuple[float, float]:
    """The value promised for 8 samples after 25, and the loss that they really saved."""
    rng = np.random.default_rng(seed)
    # A little off the cells' centres, where a new sample may land and would share the nugget.
    cells = np.mgrid[2.5:100:5, 2.5:100:5].reshape(2, -1).T + np.array([0.31, 0.17])
    nugget, scale = rng.uniform(0.02, 0.3), rng.uniform(10, 40)

    def covariance(a: Array, b: Array) -> Array:
        h = cdist(a, b)
        return (1 - nugget) * list(KINDS.values())[seed % 4](h / scale) + nugget * (h == 0)

    first = np.mgrid[10:100:20, 10:100:20].reshape(2, -1).T + rng.uniform(-9, 9, (25, 2))
    z = np.linalg.cholesky(covariance(first, first)) @ rng.standard_normal(25)
    options = {"transform": "none", "threshold": 0.5, "cell_size": 5, "inference": inference}
    options |= {"false_negative_cost": 10, "false_positive_cost": 2}
    plan = gs.voi_design(SITE, table(first, z), n=8, effort="quick", **options)
    new = plan.points[["x", "y"]].to_numpy()
    both, before = (
        np.r_[first, new],
        gs.krige(SITE, table(first, z), points=cells, **options | {"cell_size": None}),
    )

    def given(known: Array, values: Array, targets: Array) -> tuple[Array, Array]:
        gain = np.linalg.solve(covariance(known, known), covariance(known, targets))
        return values @ gain, covariance(targets, targets) - covariance(targets, known) @ gain

    def loss(decided: Any, known: Array, values: Array) -> float:
        """Its expectation over the true fields that honour all results: the same, less noisy."""
        mean, among = given(known, values, cells)
        bad, treated = ndtr((mean - 0.5) / np.sqrt(among.diagonal())), decided.points["treat"] > 0
        return float(25 * np.where(treated, 2 * (1 - bad), 10 * bad).sum())

    saved = []
    for _ in range(3):
        values = np.r_[z, rng.multivariate_normal(*given(first, z, new))]
        after = gs.krige(SITE, table(both, values), points=cells, **options | {"cell_size": None})
        saved.append(loss(before, both, values) - loss(after, both, values))
    return plan.summary["voi"], float(np.mean(saved))


def value(repeats: int) -> None:
    for inference in ("average", "best"):
        promised, realised = np.array([second_round(k, inference) for k in range(repeats)]).T
        error = np.std(realised - promised, ddof=1) / np.sqrt(repeats)
        figures = f"{promised.mean():,.0f} and {realised.mean():,.0f} ± {error:,.0f}"
        show(f"Value of information promised and realised, {inference}", figures, "within 20%")


def cost() -> None:
    job = (SAMPLES / "site.shp", SAMPLES / "results.csv")
    decision = {"threshold": 400, "false_negative_cost": 300, "false_positive_cost": 60}
    for tool, own in ((gs.krige, {}), (gs.voi_design, {"sample_cost": 2500})):
        average, best = (
            timed(partial(tool, *job, inference=way, **decision, **own), 2)[1]
            for way in ("average", "best")
        )
        show(
            f"{tool.__name__}: average over best",
            f"{average / best:.1f} ({average:.1f} s)",
            "at most 3",
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["intervals", "censored", "value", "cost"])
    parser.add_argument("--repeats", type=int, default=60)
    parser.add_argument("--meuse", type=pd.read_csv)
    given = parser.parse_args()
    if given.what == "cost":
        cost()
    elif given.what == "value":
        value(given.repeats)
    else:
        sets = {"Simulated": [simulated(seed) for seed in range(given.repeats)]}
        if given.meuse is not None:
            sets["Meuse"] = [shuffled(given.meuse, seed) for seed in range(given.repeats)]
        (intervals if given.what == "intervals" else censored)(sets)


if __name__ == "__main__":
    main()
