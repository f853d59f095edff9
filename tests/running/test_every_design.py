"""Promises that hold for every design."""

import dataclasses
import inspect
import itertools
import pickle
import re
import typing
from concurrent.futures import ThreadPoolExecutor

import geopandas as gpd
import numpy as np
import pytest
import shapely
from awkward import SITES, any_site, local, xy_of
from hypothesis import given
from hypothesis import strategies as st
from shapely import box

import geosample as gs
from geosample.base.progress import SILENT
from geosample.catalogue import TOOLS, options
from geosample.running.job import Job
from geosample.search.walk import walking_order
from geosample.tools.loading import design_of


def designs(size):
    """Each design, for a site of about ``size`` metres."""
    model = {"model": "exponential", "variance": 0.3, "scale": size / 2, "mean": 1}
    costs = {"threshold": 1.2, "false_negative_cost": 5, "false_positive_cost": 1}
    return {
        "hotspot": (gs.hotspot_design, {"radius": size / 5}),
        "coverage": (gs.coverage_design, {}),
        "minimax": (gs.coverage_design, {"criterion": "minimax"}),
        "random": (gs.grid_design, {"pattern": "random"}),
        "composite": (gs.composite_design, {}),
        "voi": (gs.voi_design, {**model, **costs}),
        "mapping": (gs.mapping_design, {**model, "realizations": 30}),
    }


def make(name, site, n, **more):
    function, own = designs(site.area**0.5)[name]
    return function(site, n=n, effort="quick", **own, **more)


@pytest.mark.slow
@pytest.mark.parametrize("design", designs(1))
@pytest.mark.parametrize("name", SITES)
def test_exactly_n_points_on_drillable_ground(name, design):
    shape = SITES[name]
    obstacle = shape.representative_point().buffer(shape.area**0.5 / 5)
    setback = shape.area / shape.length / 5
    points = make(design, local(shape, obstacles=obstacle, setback=setback), 7).points
    assert len(points) == points["sample_id"].nunique() == points.geometry.to_wkb().nunique() == 7
    assert points.within(shape).all()
    assert points.distance(shape.boundary.union(obstacle)).min() >= setback


@pytest.mark.slow
@given(
    any_site, st.integers(1, 6), st.sampled_from(["hotspot", "coverage", "minimax", "composite"])
)
def test_any_site_gets_its_points(shape, n, design):
    points = make(design, local(shape), n).points
    assert len(points) == n
    assert points.within(shape).all()


@pytest.mark.slow
@pytest.mark.parametrize("design", designs(1))
def test_same_seed_same_plan_and_progress_that_can_cancel(design):
    site, seen = local(SITES["L"]), []
    plan = make(design, site, 5, seed=3, progress=seen.append)
    assert (xy_of(plan) == xy_of(make(design, site, 5, seed=3))).all()
    assert seen == sorted(seen)
    assert (seen[0], seen[-1]) == (0, 1)
    calls = itertools.count()
    with pytest.raises(gs.Cancelled):
        make(design, site, 5, progress=lambda done: next(calls) < len(seen) // 2)


@pytest.mark.slow
@pytest.mark.parametrize("design", designs(1))
def test_plans_pickle_even_after_a_run_with_a_callback(design):
    plan = make(design, local(SITES["L"]), 4, progress=lambda done: None)
    again = pickle.loads(pickle.dumps(plan))
    assert again.summary == plan.summary
    assert again.points.equals(plan.points)


@pytest.mark.parametrize("tool", TOOLS.values(), ids=TOOLS)
def test_a_tools_function_takes_the_catalogues_options_and_has_no_defaults_of_its_own(tool):
    function = design_of(tool).function
    kinds, taken = typing.get_type_hints(function), set()
    for name, parameter in list(inspect.signature(function).parameters.items())[1:]:
        assert parameter.default is parameter.empty
        is_group = dataclasses.is_dataclass(kinds[name])
        taken |= {field.name for field in dataclasses.fields(kinds[name])} if is_group else {name}
    assert taken >= {option.name for option in tool.own_options}


@pytest.mark.parametrize("tool", TOOLS.values(), ids=TOOLS)
def test_python_has_the_catalogues_names_defaults_and_choices(tool):
    function = getattr(gs, tool.function)
    assert pickle.loads(pickle.dumps(function)) is function
    parameters = inspect.signature(function).parameters
    common = options.taken_by(tool, options.SITE + options.PRESENTATION + options.FILES)
    offered = {one.name for one in (*tool.own_options, *common, *tool.text_parts)}
    assert offered == set(parameters) - {"site", "progress", "executor", "overwrite"}
    for option in (option for option in tool.options if option.default is not None):
        assert parameters[option.name].default == option.default
    first = [] if tool.site_need == "none" else [local(SITES["square"])]
    second = [[(1, 1)]] if tool.argument else []
    for option in (option for option in tool.options if option.choices):
        with pytest.raises(gs.InputError, match=f"one of {', '.join(option.choices)}, not"):
            function(*first, *second, **{option.name: "nonsense"})


def test_ids_never_clash_with_existing_ones():
    existing = gpd.GeoDataFrame(
        {"Sample ID": ["bh-7", "BH002", "S900"]}, geometry=shapely.points([(5, 5)] * 3)
    )
    plan = gs.grid_design(local(SITES["square"], existing=existing), n=4, prefix="BH")
    assert plan.points["sample_id"].tolist() == ["BH008", "BH009", "BH010", "BH011"]


def test_walking_order_is_near_the_shortest():
    def length(xy):
        return np.hypot(*np.diff(xy, axis=0).T).sum()

    for seed in range(5):
        xy = np.random.default_rng(seed).random((7, 2))
        shortest = min(length(xy[list(order)]) for order in itertools.permutations(range(7)))
        assert length(xy[walking_order(xy)]) <= 1.2 * shortest
    grid = xy_of(gs.grid_design(local(SITES["square"]), spacing=5))
    assert length(grid) <= 1.1 * 5 * 399


@pytest.fixture
def portfolio():
    shapes = [box(0, 0, 60, 50), box(100, 0, 150, 40), box(200, 0, 201, 1), box(0, 60, 20, 90)]
    return gpd.GeoDataFrame({"lot": ["a", "b", "bad", "a"]}, geometry=shapes)


def test_groups_are_planned_as_if_alone_and_a_failed_one_is_reported(portfolio):
    options = {
        "n": 4,
        "radius": 12,
        "setback": 1,
        "crs": "local",
        "effort": "quick",
        "existing": [(110, 10)],
    }
    plan = gs.hotspot_design(portfolio, by="lot", **options)
    assert plan.points["lot"].tolist() == ["a"] * 4 + ["b"] * 4
    assert plan.points["sample_id"].is_unique
    assert [group["n_existing"] for group in plan.summary["groups"]] == [0, 1]
    assert [failure["group"] for failure in plan.summary["failed"]] == ["bad"]
    assert (xy_of(plan)[4:] == xy_of(gs.hotspot_design(portfolio[1:2], **options))).all()
    with ThreadPoolExecutor(3) as executor:
        assert gs.hotspot_design(portfolio, by="lot", executor=executor, **options).points.equals(
            plan.points
        )


@pytest.mark.slow
def test_groups_keep_their_main_results(run, samples):
    lots, results = (samples / "buildings.shp", "--by", "name"), samples / "results.csv"
    summary = run.json("krige", *lots, results, "--threshold", 400, "--cell-size", 2, "-o", "k.png")
    assert summary["treat_area"] == pytest.approx(sum(g["treat_area"] for g in summary["groups"]))
    assert len(summary["warnings"]) == 3
    assert "miss this group" in run.error("krige", *lots, results, "--points-crs", "EPSG:32633")
    assert (
        run("compare", *lots, "-n", 2, "--radius", 5, "--effort", "quick", "--report", "c.html")
        == 0
    )
    assert len(re.findall(r"5 m( +[\d.]+%){6}", run.out)) == 4


def test_no_two_samples_share_a_place():
    job = Job(TOOLS["grid"], local(SITES["L"]), 0, "S", SILENT)
    assert len(np.unique(job.finish(np.full((3, 2), -5.0)), axis=0)) == 3


@pytest.mark.slow
def test_processes_give_the_same_plan(run, portfolio):
    portfolio.set_crs(3857).to_file("lots.gpkg")
    words = ("coverage", "lots.gpkg", "--by", "lot", "-n", 3, "--effort", "quick")
    assert run.json(*words, "--jobs", 2) == run.json(*words)


@pytest.mark.slow
def test_dask_gives_the_same_plan(run, portfolio):
    distributed = pytest.importorskip("distributed")
    portfolio.set_crs(3857).to_file("lots.gpkg")
    words = ("coverage", "lots.gpkg", "--by", "lot", "-n", 3, "--effort", "quick")
    local_only = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, processes=False, **local_only
    ) as cluster:
        assert run.json(*words, "--scheduler", cluster.scheduler_address) == run.json(*words)
