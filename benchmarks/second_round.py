"""Kriging and value of information on the Meuse data of the R package sp.

python benchmarks/second_round.py meuse.csv meuse_area.gpkg
"""

from __future__ import annotations

import sys

from measuring import alone, show, timed  # isort: skip

import gstools
import numpy as np
import pandas as pd
import shapely
from pykrige.ok import OrdinaryKriging

import geosample as gs
from geosample.criteria.information import Information
from geosample.criteria.risk import Costs
from geosample.geometry.cells import covering_cells
from geosample.geostats.kriging import Data, Kriging
from geosample.geostats.model import Model
from geosample.tools.decision.voi_search import VoiSearch

DECISION = {"value": "zinc", "threshold": 500, "false_negative_cost": 10, "false_positive_cost": 2}


def against_peers(data: Data, kind: str) -> None:
    # PyKrige's range is three times an exponential model's scale.
    scale = 897 if kind == "spherical" else 299
    places = np.random.default_rng(0).uniform(
        data.xy.min(axis=0), data.xy.max(axis=0), (100_000, 2)
    )
    ours, fast = timed(lambda: Kriging(Model(kind, 0.59, scale, 0.05), data).predict(places), 3)
    stated = {"psill": 0.59, "range": 897, "nugget": 0.05}
    model = getattr(gstools, kind.title())(dim=2, var=0.59, len_scale=scale, nugget=0.05)
    peers = {
        "PyKrige": lambda: OrdinaryKriging(*data.xy.T, data.z, kind, stated).execute(
            "points", *places.T
        ),
        "GSTools": lambda: gstools.krige.Ordinary(model, data.xy.T, data.z, exact=True)(places.T),
    }
    for name, peer in peers.items():
        theirs, slow = timed(peer, 2)
        gap = np.abs(np.subtract(ours, theirs)).max()
        show(
            f"100,000 cells, {kind}, against {name} (differs by {gap:.0e})",
            f"{slow / fast:.1f} times",
            "3 or more",
        )


def large_map() -> int:
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.uniform(0, 1000, (2000, 3)), columns=["x", "y", "v"])
    model = {"model": "spherical", "variance": 1e5, "scale": 200, "nugget": 1e4}
    return len(
        gs.krige(
            shapely.box(0, 0, 1000, 1000), table, crs="local", cell_size=1, threshold=600, **model
        ).points
    )


def main(observations: str, area: str) -> None:
    site, table = gs.read_site(area), pd.read_csv(observations)
    data = Data(
        site.frame.to_local(table[["x", "y"]].to_numpy(float)),
        np.log(table["zinc"].to_numpy()),
        np.ones(len(table)),
    )
    plan = gs.voi_design(site, table, n=10, inference="best", **DECISION)
    show(
        "Leave-one-out RMSE of the fitted model",
        f"{plan.summary['cross_validation']['rmse']:.3f}",
        "0.40 or less",
    )

    cells = covering_cells(site.shape, plan.summary["cell_size"])
    information = Information(
        Kriging(Model(**plan.summary["model"]), data), cells, np.log(500), Costs(10, 2)
    )
    search = VoiSearch(information, site.ground, np.random.default_rng(0))
    rivals = {
        "greedy choice": search.greedy(10),
        "the swarm alone, 200 particles and 100 steps": search.fly(np.empty((0, 10, 2)), 200, 100)[
            0
        ],
        "coverage, given the observations": site.frame.to_local(
            gs.coverage_design(site, n=10, existing=table).table[["x", "y"]].to_numpy()
        ),
    }
    show("VoI of ten samples: voi", f"{plan.summary['voi']:,.0f}", "the most")
    for name, xy in rivals.items():
        show(f"VoI of ten samples: {name}", f"{information.value(xy):,.0f}")
    count, seconds, memory = alone(large_map)
    show(
        f"2,000 observations on {count:,} cells",
        f"{seconds:.0f} s, {memory:.0f} MB",
        "under 1.5 GB",
    )
    for kind in ("spherical", "exponential"):
        against_peers(data, kind)


if __name__ == "__main__":
    main(*sys.argv[1:])
