from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
import shapely
from awkward import SITES, local, xy_of
from scipy.stats import qmc
from shapely import Point, box

import geosample as gs
from geosample.tools.composite.systematic import systematic_samples

FIELD = local(box(0, 0, 60, 50))
RAGGED = shapely.union_all(
    [
        shapely.Polygon([(0, 0), (70, 5), (64, 22), (25, 18), (18, 60), (3, 48)]),
        Point(60, 50).buffer(7),
    ]
).difference(box(8, 8, 16, 30))


def incremental(site=FIELD, **options):
    return gs.composite_design(site, pattern="incremental", **options)


def test_each_replicate_on_a_rectangle_is_a_grid_with_its_own_start():
    starts = set()
    for _, jar in incremental().points.groupby("composite_id"):
        xy = jar[["x", "y"]].to_numpy()
        assert len(xy) == 30
        assert np.hypot(*np.diff(xy, axis=0).T) == pytest.approx(10, abs=0.02)
        assert np.ptp(xy, axis=0) == pytest.approx((50, 40), abs=0.05)
        starts.add(tuple(xy.min(axis=0)))
    assert len(starts) == 3
    assert incremental().summary["warnings"] == []


@pytest.mark.slow
def test_every_place_is_as_likely_as_any_other_edges_included():
    starts = qmc.Sobol(2, seed=1).random(512)
    xy = systematic_samples(RAGGED, 31, starts).reshape(-1, 2)
    assert len(xy) == 31 * 512
    assert shapely.intersects_xy(RAGGED.buffer(1e-6), *xy.T).all()
    squares = [box(x, y, x + 10, y + 10) for x in range(0, 70, 10) for y in range(0, 60, 10)]
    for probe in [RAGGED.boundary.buffer(0.3), RAGGED.boundary.buffer(2), *squares]:
        expected = len(xy) * probe.intersection(RAGGED).area / RAGGED.area
        assert abs(shapely.intersects_xy(probe, *xy.T).sum() - expected) <= 2 * expected**0.5 + 1


@pytest.mark.parametrize("name", SITES)
def test_awkward_sites_get_every_increment(name):
    site = gs.Site(SITES[name], crs="local")
    xy = xy_of(incremental(site))
    assert len(np.unique(xy, axis=0)) == 90
    assert shapely.intersects_xy(SITES[name], *xy.T).all()


def test_jars_are_unique_across_units_and_groups():
    lots = gpd.GeoDataFrame({"lot": ["A", "B"]}, geometry=[box(0, 0, 60, 30), box(60, 0, 90, 30)])
    plan = incremental(lots, crs="local", by="lot", unit_size=30, replicates=4, n=32)
    points, units = plan.points, plan.layer("units").set_index("unit_id")
    assert points.sample_id.is_unique and set(points.design) == {"incremental"}
    assert points.groupby("composite_id").size().tolist() == [32] * 12
    assert (points.composite_id == points.unit_id + "-R" + points.replicate.astype(str)).all()
    assert shapely.intersects(units.geometry[points.unit_id].values, points.geometry.values).all()
    assert (plan.summary["n_composites"], plan.summary["replicates"]) == (12, 4)


def test_groups_of_one_shape_have_starts_of_their_own():
    lots = gpd.GeoDataFrame({"lot": ["A", "B"]}, geometry=[box(0, 0, 60, 50), box(60, 0, 120, 50)])
    points = incremental(lots, crs="local", by="lot").points
    starts = points.groupby("composite_id")[["x", "y"]].min() % 60
    assert len(starts.round(1).drop_duplicates()) == 6
    alone = incremental(lots[1:], crs="local")
    assert xy_of(alone) == pytest.approx(points[points.lot == "B"][["x", "y"]].to_numpy())


def test_a_second_round_at_the_same_places_is_warned_of():
    first = incremental().points
    assert "repeats 90 places" in incremental(existing=first).summary["warnings"][-1]
    assert "repeats" not in str(incremental(existing=first, seed=7).summary["warnings"])


def test_the_report_cites_the_method_that_was_used(run):
    gpd.GeoSeries([box(585e3, 451e4, 585_060, 4_510_050)], crs=32618).to_file("field.gpkg")
    run("composite", "field.gpkg", "--pattern", "incremental", "--report", "report.html")
    page = Path("report.html").read_text("utf-8")
    assert "ITRC (2012)" in page and "Yoneda" not in page


def test_ground_that_cannot_be_sampled_is_stated():
    plan = incremental(obstacles=box(0, 0, 30, 50), setback=1)
    assert plan.summary["unsampled_share"] == pytest.approx(1 - 28 * 48 / 3000, abs=0.002)
    assert xy_of(plan)[:, 0].min() >= 31
    assert any("keep increments off 55.3% of S001" in text for text in plan.summary["warnings"])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"n": 12}, "30 to 100 increments"),
        ({"replicates": 1}, "gives no upper"),
        ({"replicates": 2}, "a poor upper"),
        ({"existing": Point(5, 5)}, "no part of an incremental"),
        ({"obstacles": box(-1, -1, 31, 51), "unit_area": 1500}, "no drillable ground"),
    ],
)
def test_weak_plans_are_warned_of(options, words):
    assert any(words in text for text in incremental(**options).summary["warnings"])


def test_options_of_other_patterns_are_refused():
    with pytest.raises(gs.InputError, match="`replicates` belongs"):
        gs.composite_design(FIELD, replicates=3)
    with pytest.raises(gs.InputError, match="drop `scale` and `distance`"):
        incremental(scale=10, distance=5)
    with pytest.raises(gs.InputError, match="`replicates` must be"):
        incremental(replicates=0)
