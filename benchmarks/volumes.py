"""Whether P10 to P90 holds the true volume, and the memory that it takes.

python benchmarks/volumes.py [SITES]
"""

from __future__ import annotations

import sys
from functools import partial

from measuring import alone, show  # isort: skip

import numpy as np
import pandas as pd
import shapely
from scipy.spatial.distance import cdist

import geosample as gs

DEPTHS = np.array([0, 0.5, 1, 2])
SITE, THRESHOLD = shapely.box(0, 0, 100, 100), 400
NODES = np.mgrid[1.25:100:2.5, 1.25:100:2.5].reshape(2, -1).T
GRID = (np.mgrid[:6, :6].reshape(2, -1).T + 0.5) * 100 / 6


def layered_site(seed: int) -> tuple[pd.DataFrame, float]:
    """36 borings in a lognormal site of random smoothness, scale and nugget; its true volume."""
    rng = np.random.default_rng(seed)
    borings = GRID + rng.uniform(-7, 7, GRID.shape)
    places, smooth = np.r_[borings, NODES], rng.random() < 0.5
    h = cdist(places, places) / (rng.uniform(8, 40) / (1 + smooth))
    nugget, down = rng.uniform(0.01, 0.3), rng.uniform(0.2, 0.9)
    across = (1 - nugget) * (1 + smooth * h) * np.exp(-h) + nugget * np.eye(len(h))
    between = down ** np.abs(np.arange(3)[:, None] - np.arange(3))
    field = np.linalg.cholesky(across) @ rng.standard_normal((len(h), 3))
    means = np.log(THRESHOLD) + rng.uniform(-0.8, 0.3) - rng.uniform(0.2, 0.8) * np.arange(3)
    values = np.exp(means + rng.uniform(0.7, 1.4) * field @ np.linalg.cholesky(between).T)
    table = pd.DataFrame(np.repeat(borings, 3, axis=0), columns=["x", "y"])
    table["depth_from"], table["depth_to"] = np.tile(DEPTHS[:-1], 36), np.tile(DEPTHS[1:], 36)
    volume = SITE.area * (values[36:] > THRESHOLD).mean(axis=0) @ np.diff(DEPTHS)
    return table.assign(lead=values[:36].ravel()), volume


def percentiles(table: pd.DataFrame, cell_size: float | None = None) -> dict[str, float]:
    options = {"crs": "local", "depths": DEPTHS, "threshold": THRESHOLD, "cell_size": cell_size}
    return gs.krige(SITE, table, **options).summary["exceeding_volume"]


def main(sites: int) -> None:
    peak = alone(partial(percentiles, layered_site(0)[0]))[2]
    show("Three intervals on 1 ha, with the simulation", f"{peak:.0f} MB", "under 1,000")
    below = []
    for seed in range(sites):
        table, volume = layered_site(seed)
        below.append(volume < np.array([*percentiles(table, 2.5).values()]))
    low, middle, high = np.mean(below, axis=0)
    show(f"Of {sites} sites, true volume from P10 to P90", f"{high - low:.0%}", "about 80%")
    show("Below P10, P50 and P90", f"{low:.0%}, {middle:.0%}, {high:.0%}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 200)
