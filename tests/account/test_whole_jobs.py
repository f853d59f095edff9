"""Whole jobs on a simulated site, where the tools must agree with each other and with the truth."""

import re
import tempfile
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from lab import X, Y, adds_up

import geosample as gs

WIDTH, HEIGHT, LEVEL = 60, 40, 300
SITE = gs.Site(gpd.GeoSeries([shapely.box(X, Y, X + WIDTH, Y + HEIGHT)], crs=32633))
LIMITS = {"Lead": f"{LEVEL} mg/kg"}
MODEL = {"transform": "log", "model": "exponential", "variance": 1, "scale": 15, "cell_size": 5}
COSTS = {"false_negative_cost": 3, "false_positive_cost": 1}
FORMATS = ("gpkg", "shp", "csv", "xlsx", "geojson", "kml", "gpx", "dxf")
TOOLS = {
    "hotspot": partial(gs.hotspot_design, radius=8, n=9, effort="quick"),
    "coverage": partial(gs.coverage_design, n=8, effort="quick"),
    "grid": partial(gs.grid_design, spacing=15),
    "mapping": partial(gs.mapping_design, n=8, effort="quick", criterion="variance"),
    "survey": partial(gs.survey_design, n=10, spares=3),
    "composite": partial(gs.composite_design, unit_area=400, effort="quick"),
    "incremental": partial(gs.composite_design, pattern="incremental", unit_area=1200),
    "statutory": partial(gs.statutory_design, risk="low"),
    "excavation": partial(gs.excavation_design, depth=2, wall_spacing=30, floor_area=600),
}
SPELLINGS = (
    str,
    str.lower,
    lambda name: re.sub(r"(?<=[A-Z])(?=\d)", "-", name),
    lambda name: re.sub(r"(?<!\d)0+(?=\d)", "", name),
    lambda name: name.replace("-", "_"),
)


@cache
def first_plan(tool):
    return TOOLS[tool](SITE)


@dataclass
class Job:
    """What a crew and a laboratory do, and the truth of it."""

    rng: np.random.Generator
    folder: Path
    has_fixes: bool
    hot_spots: np.ndarray
    plans: list = field(default_factory=list)
    rows: list = field(default_factory=list)
    taken: dict = field(default_factory=dict)  # by ID: the places that went into its jar
    states: dict = field(default_factory=dict)

    def lead(self, xy):
        """A hot increment in thirty leaves a composite under the level, but in doubt."""
        away = np.linalg.norm(xy[:, None] - self.hot_spots, axis=2)
        return np.where((away < 9).any(axis=1), 4000, 0) + 0.5 + (xy.sum(axis=1) * 7) % 0.4

    def carry_out(self, plan, suffix, spell, share_lost):
        self.plans.append(self.folder / f"round{len(self.plans)}.{suffix}")
        plan.to_file(self.plans[-1])
        points = plan.points
        jars = points.groupby(points.get("composite_id", points["sample_id"]), sort=False)
        spares = list(points["sample_id"][points["role"] == "spare"])
        names = [name for name, _ in jars if name not in spares]
        lost = [name for name in names[1:] if self.rng.random() < share_lost]
        used = spares[: self.rng.integers(len(lost) + 1)]
        self.states |= dict.fromkeys(spares, "unused")
        self.states |= dict.fromkeys(lost, "unused" if len(used) == len(lost) else "awaited")
        for name, jar in jars:
            if name in used or name not in (*lost, *spares):
                self.take(name, spell(name), jar[["x", "y"]].to_numpy())

    def take(self, name, written, xy):
        row, self.states[name] = (
            {"Sample ID": written, "Date": f"2025-0{len(self.plans)}-15"},
            "done",
        )
        if self.has_fixes and len(xy) == 1:
            aim = xy + (self.rng.random() < 0.3) * self.rng.uniform(-3, 3, 2)
            there = np.clip(aim, (X, Y), (X + WIDTH, Y + HEIGHT)).round(3)
            self.states[name] = "moved" if np.linalg.norm(there - xy) > 0.5 else "done"
            xy, row["x"], row["y"] = there, *there[0]
        self.taken[name] = xy
        self.rows.append(row | {"Lead (mg/kg)": self.lead(xy).mean().round(4)})

    def run(self, tool, **options):
        path = self.folder / "lab.csv"
        pd.DataFrame(self.rows).to_csv(path, index=False)
        return tool(SITE, path, locations=self.plans, **options)

    def exceeding(self, *, with_composites):
        return {
            name
            for name, xy in self.taken.items()
            if self.lead(xy).mean() > LEVEL and (with_composites or len(xy) == 1)
        }


def plain(name):
    return re.sub(r"(?<!\d)0+(?=\d)|(?<=[a-z])-(?=\d)", "", name.lower().replace("_", "-"))


def check(job):
    """Returns the step-out plan, and whether any sample is a single one."""
    screened = job.run(gs.screen, limits=LIMITS)
    stepped = job.run(gs.stepout_design, limits=LIMITS, distance=8, effort="quick")
    checked = job.run(gs.evaluate, radius=5, cell_size=5)
    plans, singles = [screened, stepped, checked], [n for n in job.taken if len(job.taken[n]) == 1]
    is_dirty = any((job.lead(xy) > LEVEL).any() for xy in job.taken.values())
    is_whole = "awaited" not in job.states.values()

    found = screened.points["sample_id"][screened.points["status"] == "exceeds"]
    assert {*map(plain, found)} == {*map(plain, job.exceeding(with_composites=True))}
    found = [row["location"] for row in stepped.summary["exceedances"]]
    assert {*map(plain, found)} == {*map(plain, job.exceeding(with_composites=False))}
    assert (
        screened.summary["all_clear"] == stepped.summary["all_clear"] == (is_whole and not is_dirty)
    )
    assert screened.summary["n_locations"] == len(job.taken)
    assert checked.summary["n"] == sum(map(len, job.taken.values()))
    assert not {*map(plain, stepped.points["sample_id"])} & {*map(plain, job.states)}
    if singles:
        plans.append(job.run(gs.krige, limits=LIMITS, **MODEL))
        assert plans[-1].summary["n_observations"] == len(singles)
    if len(job.plans) == 1:
        plans.append(assessed := job.run(gs.assess, limits=LIMITS))
        assert sum(row["n"] for row in assessed.summary["analytes"]) == len(job.taken)
        assert is_whole or not assessed.summary["all_clear"]
        exceeding = sum(row["n_exceeding"] for row in assessed.summary["analytes"])
        assert exceeding == len(job.exceeding(with_composites=True))
    for plan in plans:
        samples = plan.summary["reconciliation"]["samples"]
        assert {row["sample_id"]: row["status"] for row in samples} == job.states
        assert adds_up(plan.summary["ledger"])
    return stepped, bool(singles)


def whole_job(tool, suffixes, spellings, seed, has_fixes, hot_spots, share_lost):
    rng = np.random.default_rng(seed)
    centres = rng.uniform((X, Y), (X + WIDTH, Y + HEIGHT), (hot_spots, 2))
    with tempfile.TemporaryDirectory() as folder:
        job = Job(rng, Path(folder), has_fixes, centres)
        job.carry_out(first_plan(tool), suffixes[0], spellings[0], share_lost)
        second, has_points = check(job)
        if not len(second.points) and has_points:
            second = job.run(gs.voi_design, limits=LIMITS, n=2, effort="quick", **MODEL, **COSTS)
        if len(second.points):
            job.carry_out(second, suffixes[1], spellings[1], share_lost)
            check(job)


JOBS = {
    "spellings": st.tuples(*[st.sampled_from(SPELLINGS)] * 2),
    "seed": st.integers(0, 10**6),
    "has_fixes": st.booleans(),
    "hot_spots": st.sampled_from([1, 0, 2]),
    "share_lost": st.sampled_from([0.2, 0.0]),
}


@settings(max_examples=2)
@given(
    tool=st.sampled_from(["survey", "composite", "excavation", "grid"]),
    suffixes=st.tuples(*[st.sampled_from(FORMATS)] * 2),
    **JOBS,
)
def test_some_whole_jobs(**job):
    whole_job(**job)


@pytest.mark.slow
@pytest.mark.parametrize(("number", "tool"), list(enumerate(TOOLS)))
def test_each_tool_and_each_format(number, tool):
    suffixes = [FORMATS[(number + k) % len(FORMATS)] for k in (0, 3)]
    spellings = [SPELLINGS[(number + k) % len(SPELLINGS)] for k in (0, 1)]
    whole_job(tool, suffixes, spellings, number, number % 2 == 0, hot_spots=1, share_lost=0.2)


@pytest.mark.slow
@settings(max_examples=settings.default.max_examples // 4)
@given(
    tool=st.sampled_from(list(TOOLS)), suffixes=st.tuples(*[st.sampled_from(FORMATS)] * 2), **JOBS
)
def test_any_whole_job(**job):
    whole_job(**job)
