"""The expected miss rate of samples that stray or fail to detect, and plans that allow for it.

    python benchmarks/position_error.py [--fields FIELDS] [--table TABLE]

FIELDS is any layer of polygons with a ``radius`` column in metres. TABLE is a CSV file of reference
chances of detection on endless grids, with the columns grid (square, rectangle_2to1 or triangle),
radius_over_spacing, false_negative and the chance.
"""

from __future__ import annotations

import argparse
import math
from functools import partial

from measuring import show, timed  # isort: skip

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

import geosample as gs
from geosample.base.arrays import Array

ERROR = 2.0
OUTLINE = shapely.Polygon([(0, 0), (100, 0), (110, 60), (50, 40), (0, 90)])
SITE = OUTLINE - shapely.box(20, 20, 30, 30)
CASES = [
    {"radius": 14, "position_error": 0.05},
    {"radius": 14, "position_error": 2},
    {"radius": 14, "position_error": 30},
    {"radius": 14, "detection": 0.7},
    {"radius": 20, "shape": 0.3, "angle": 60, "position_error": 3, "detection": 0.9},
    {"radius": 20, "shape": 0.3, "position_error": 3, "detection": 0.9},
]


def places(rng: np.random.Generator, tries: int) -> Array:
    xy = rng.uniform(0, 110, (tries, 2))
    return xy[shapely.contains_xy(SITE, *xy.T)]


def simulated(
    planned: Array, existing: Array, case: dict[str, float], rng: np.random.Generator
) -> Array:
    """Whether each of some hot spots is missed. This shares no code with the library."""
    centres = places(rng, 100_000)
    bearing = np.radians(case.get("angle", rng.uniform(0, 180, len(centres))))
    long, short = case["radius"], case["radius"] * case.get("shape", 1)
    missed = np.ones(len(centres), dtype=bool)
    for k, sample in enumerate(np.r_[planned, existing]):
        error = case.get("position_error", 0) if k < len(planned) else 0
        east, north = (sample + rng.normal(0, error, centres.shape) - centres).T
        along = east * np.sin(bearing) + north * np.cos(bearing)
        across = east * np.cos(bearing) - north * np.sin(bearing)
        inside = (along / long) ** 2 + (across / short) ** 2 <= 1
        missed &= ~(inside & (rng.random(len(centres)) < case.get("detection", 1)))
    return missed


def against_simulation() -> None:
    rng = np.random.default_rng(0)
    planned, existing = np.split(places(rng, 100)[:23], [20])
    site = gs.Site(SITE, crs="local", existing=existing)
    for case in CASES:
        missed = np.concatenate([simulated(planned, existing, case, rng) for _ in range(20)])
        rate, seconds = timed(partial(gs.miss_rate, site, planned, **case))
        show(
            ", ".join(f"{key} {value}" for key, value in case.items()),
            f"{rate:.3%} in {seconds:.2f} s",
            f"{missed.mean():.3%} ± {missed.std() / math.sqrt(len(missed)):.3%} simulated",
        )


def against_table(path: str) -> None:
    """One repeat of each grid's pattern stands for the endless grid."""
    worst, table = 0.0, pd.read_csv(path)
    column, row = (np.array([*np.ndindex(9, 9)]) - 3.0).T
    heights = {"square": 1, "rectangle_2to1": 2, "triangle": math.sqrt(3) / 2}
    for grid, ratio, false_negative, chance in table.itertuples(index=False):
        stagger = row % 2 / 2 if grid == "triangle" else 0
        nodes = 100 * np.column_stack([column + stagger, row * heights[grid]])
        site = gs.Site(shapely.box(0, 0, 100, 200 * heights[grid]), crs="local")
        rate = gs.miss_rate(site, nodes, radius=100 * ratio, detection=1 - false_negative)
        worst = max(worst, abs(1 - rate - chance))
    show(f"Largest difference from the {len(table)} reference chances", f"{worst:.1e}")


def on_fields(path: str) -> None:
    fields = gpd.read_file(path)
    pairs = [(gs.Site(fields[k : k + 1]), radius) for k, radius in enumerate(fields["radius"])]
    for name, design in {"hotspot": gs.hotspot_design, "square grid": gs.grid_design}.items():
        runs = [
            timed(partial(design, site, radius=radius, confidence=0.95, position_error=ERROR))
            for site, radius in pairs
        ]
        counts = [plan.summary["n"] for plan, _ in runs]
        target = "292 or fewer" if name == "hotspot" else ""
        show(f"95% at {ERROR:g} m, {name}: {counts}", str(sum(counts)), target)
        seconds = [used for _, used in runs]
        show("CPU for a field", f"{min(seconds):.1f} to {max(seconds):.1f} s")


def at_scale() -> None:
    site = gs.Site(shapely.box(0, 0, 1000, 1000), crs="local")
    options = {"radius": 13, "n": 2000, "position_error": ERROR, "effort": "quick"}
    plan, seconds = timed(partial(gs.hotspot_design, site, **options))
    show("2,000 samples on 100 ha, quick", f"{plan.summary['miss_rate']:.2%} in {seconds:.0f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fields")
    parser.add_argument("--table")
    arguments = parser.parse_args()
    against_simulation()
    if arguments.table:
        against_table(arguments.table)
    if arguments.fields:
        on_fields(arguments.fields)
    at_scale()


if __name__ == "__main__":
    main()
