"""The Monte Carlo mapping design, on the paper's problem and at a real size.

python benchmarks/mapping.py
"""

from __future__ import annotations

from functools import partial

from measuring import alone, show, timed  # isort: skip

import numpy as np
import shapely
from scipy.spatial.distance import cdist

import geosample as gs
from geosample.base.arrays import Array
from geosample.criteria.map_error import MapError, Measure
from geosample.geometry.cells import centre_cells
from geosample.geostats.model import Model
from geosample.geostats.simulation import Simulator

# The paper's outline is unpublished; this is the first 125 nodes of a 13 × 10 lattice.
OUTLINE = shapely.box(0, 0, 65, 45).union(shapely.box(0, 45, 40, 50))
CLUSTERS = {
    "near a corner": shapely.box(5, 5, 15, 15),
    "in the middle": shapely.box(25, 20, 35, 30),
}
MODEL = Model("exponential", 0.25, 30, mean=0, transform="log")


def field_by_field(nodes: Array, samples: Array, fields: Array) -> float:
    """Fit and krige each field on its own."""
    among, towards, errors = cdist(nodes[samples], nodes[samples]), cdist(nodes, nodes[samples]), []
    for field in fields:
        sides, fits = np.c_[field[samples], np.ones(len(samples))], []
        for scale in np.arange(1, 50.1, 0.5):
            correlation = np.exp(-among / scale)
            solved = np.linalg.solve(correlation, sides)
            mean = solved[:, 0].sum() / solved[:, 1].sum()
            weights = solved[:, 0] - mean * solved[:, 1]
            cost = (
                len(samples) * np.log(weights @ (sides[:, 0] - mean))
                + np.linalg.slogdet(correlation)[1]
            )
            fits.append((cost, scale, mean, weights))
        _, scale, mean, weights = min(fits, key=lambda fit: fit[0])
        errors.append(
            np.mean((np.exp(mean + np.exp(-towards / scale) @ weights) - np.exp(field)) ** 2)
        )
    return float(np.mean(errors))


def real_size() -> float:
    suspects = np.random.default_rng(0).uniform(10, 45, (20, 2))
    plan = gs.mapping_design(
        shapely.box(0, 0, 100, 100), crs="local", n=30, cell_size=2, suspect=suspects
    )
    return float(plan.summary["gain_over_grid"])


def main() -> None:
    nodes, samples = centre_cells(OUTLINE, 5).xy, np.arange(10) * 12 + 5
    fields = Simulator(np.zeros(125), MODEL.covariance(nodes, nodes)).draw(
        1001, np.random.default_rng(0)
    )
    fast, scoring = timed(
        partial(MapError(MODEL, nodes, 125, fields, fields, Measure("point", "mean")), samples), 30
    )
    plain, slow = timed(lambda: field_by_field(nodes, samples, fields))
    show(
        f"Scoring against a field-by-field loop (differs by {abs(fast / plain - 1):.0e})",
        f"{slow / scoring:.0f} times",
        "50 or more",
    )

    design = partial(gs.mapping_design, OUTLINE, crs="local", n=10, cell_size=5)
    for name, suspect in {"none": None, **CLUSTERS}.items():
        plans, seconds = zip(
            *(timed(partial(design, suspect=suspect, seed=seed)) for seed in range(5)), strict=True
        )
        if suspect is None:
            scores = [1 / plan.summary["error"] for plan in plans]
            show(
                "1/MSE on fresh fields, five seeds",
                f"{min(scores):.2f} to {max(scores):.2f}",
                "about 7.5",
            )
        else:
            gains = [plan.summary["gain_over_grid"] for plan in plans]
            show(
                f"Gain over the best grid, suspects {name}",
                f"{min(gains):.1%} to {max(gains):.1%}",
                "5% or more",
            )
        show(
            f"A whole run in scorings, suspects {name}",
            f"{np.median(seconds) / scoring:,.0f}",
            "3,000 or less",
        )
    gain, used, memory = alone(real_size)
    show(
        f"2,500 nodes, 30 samples, 20 suspects ({gain:.1%} better than a grid)",
        f"{used:.0f} s, {memory:.0f} MB",
        "under 1 GB",
    )


if __name__ == "__main__":
    main()
