import math

import geopandas as gpd
import numpy as np
import pytest
import shapely
from awkward import SITES, buffer_miss, local, xy_of
from shapely import box

import geosample as gs


@pytest.mark.slow
@pytest.mark.parametrize("name", SITES)
def test_confidence_is_truly_reached(name):
    shape = SITES[name]
    radius = 0.2 if name == "tiny" else 40 if name == "strip" else 17
    plan = gs.hotspot_design(local(shape), radius=radius, confidence=0.9, effort="quick")
    assert buffer_miss(shape, xy_of(plan), radius) == pytest.approx(
        plan.summary["miss_rate"], abs=1e-5
    )
    assert plan.summary["miss_rate"] <= 0.1
    assert (
        plan.summary["n"]
        >= plan.summary["n_lower_bound"]
        == math.ceil(0.9 * shape.area / (math.pi * radius**2))
    )


@pytest.mark.slow
def test_known_optima():
    """Discs that fit side by side lose nothing, and a strip needs its length over the diameter."""
    plan = gs.hotspot_design(local(box(0, 0, 61, 41)), radius=10, n=6)
    assert plan.summary["miss_rate"] == pytest.approx(1 - 600 * math.pi / (61 * 41), abs=1e-5)
    assert gs.hotspot_design(local(SITES["strip"]), radius=50, confidence=0.99).summary["n"] == 20


def test_needs_far_fewer_samples_than_a_grid(samples):
    site = gs.read_site(samples / "site.shp", obstacles=samples / "buildings.shp")
    counts = [
        f(site, radius=15, confidence=0.95).summary["n"]
        for f in (gs.hotspot_design, gs.grid_design)
    ]
    assert counts[0] <= 0.7 * counts[1]


@pytest.mark.slow
def test_a_large_plan_beats_a_fitted_triangular_grid():
    site = local(box(0, 0, 400, 300))
    grid = gs.grid_design(site, pattern="triangular", n=250, radius=12, fit=True)
    assert (
        gs.hotspot_design(site, n=250, radius=12, effort="quick").summary["miss_rate"]
        < grid.summary["miss_rate"]
    )


def test_unreachable_confidence_says_what_is_reachable():
    site = local(box(0, 0, 100, 100), obstacles=box(15, 15, 85, 85))
    # A 50 m square under the building is more than 10 m from open ground.
    with pytest.raises(gs.UnreachableError, match=r"at most (75|74\.9)%"):
        gs.hotspot_design(site, radius=10, confidence=0.95)
    assert (
        gs.hotspot_design(site, radius=10, confidence=0.72, effort="quick").summary["miss_rate"]
        <= 0.28
    )


def test_existing_samples_count_and_may_be_enough():
    site, quarters = box(0, 0, 100, 100), [(25, 25), (75, 25), (25, 75), (75, 75)]
    plan = gs.hotspot_design(local(site), radius=30, n=1, existing=quarters[:3])
    assert xy_of(plan)[0] == pytest.approx((75, 75), abs=1.5)
    plan = gs.hotspot_design(local(site, existing=quarters), radius=36, confidence=0.99)
    assert (plan.summary["n"], len(plan.points), plan.summary["miss_rate"]) == (0, 0, 0)


@pytest.mark.slow
@pytest.mark.parametrize("ellipse", [{}, {"shape": 0.5, "angle": 30}, {"shape": 0.6}])
def test_budget_gives_the_smallest_radius_of_its_plan(ellipse):
    site = local(SITES["L"])
    plan = gs.hotspot_design(site, n=8, confidence=0.9, effort="quick", **ellipse)
    radius = plan.summary["radius"]
    rates = [gs.miss_rate(site, plan, radius=r, **ellipse) for r in (radius, radius - 0.011)]
    assert rates[0] <= 0.1 < rates[1] + 1e-5


@pytest.mark.slow
def test_certainty_leaves_nowhere_to_hide():
    """Five discs cover the unit square from a radius of 0.3262, and four need 0.3536."""
    plan = gs.hotspot_design(local(box(0, 0, 100, 100)), radius=33, confidence=1)
    assert (plan.summary["n"], plan.summary["miss_rate"]) == (5, 0)
    assert plan.summary["max_distance"] <= 33
    plan = gs.hotspot_design(local(box(0, 0, 100, 100)), n=5, confidence=1)
    assert plan.summary["radius"] == pytest.approx(32.6161, rel=0.002)


@pytest.mark.slow
@pytest.mark.parametrize("angle", [None, 40])
def test_certainty_for_ellipses(angle):
    plan = gs.hotspot_design(
        local(SITES["L"]), radius=40, shape=0.5, angle=angle, confidence=1, effort="quick"
    )
    for direction in [0, 40, 100] if angle is None else [angle]:
        assert buffer_miss(SITES["L"], xy_of(plan), 40, 0.5, direction) < 1e-7


def test_samples_that_cannot_overlap_are_still_spread():
    site = local(SITES["square"])
    even = gs.coverage_design(site, n=9).summary["mmsd"]
    assert gs.hotspot_design(site, n=9, radius=3).summary["mmsd"] < 1.02 * even


def weighted(*pairs):
    return gpd.GeoDataFrame(
        {"weight": [w for _, w in pairs]}, geometry=[shape for shape, _ in pairs]
    )


def test_prior_weighs_each_part_of_the_site():
    site, west, east = box(0, 0, 100, 100), box(0, 0, 40, 100), box(40, 0, 100, 100)
    xy, prior = [(38, 50), (70, 20), (5, 5)], weighted((west, 5), (east, 0.5))
    missed = 5 * west.area * buffer_miss(west, xy, 15) + 0.5 * east.area * buffer_miss(east, xy, 15)
    for method, tolerance in (("exact", 1e-6), ("buffer", 1e-5), ("simulation", 5e-3)):
        (row,) = gs.evaluate(local(site), xy, radius=15, prior=prior, method=method).summary[
            "miss_rates"
        ]
        assert row["miss_rate"] == pytest.approx(missed / 23_000, abs=tolerance)
        assert row["unweighted_miss_rate"] == pytest.approx(
            buffer_miss(site, xy, 15), abs=tolerance
        )


def test_prior_draws_samples_and_states_the_background():
    tank = shapely.Point(80, 15).buffer(6)
    plan = gs.hotspot_design(local(SITES["square"]), n=1, radius=8, prior=weighted((tank, 20)))
    assert plan.points.geometry[0].buffer(8.01).contains(tank)
    assert "ordinary weight of 1" in plan.summary["warnings"][0]
    plan = gs.hotspot_design(
        local(SITES["square"]),
        confidence=0.99,
        radius=8,
        prior=weighted((tank, 20)),
        prior_background=0,
    )
    assert (plan.summary["n"], plan.summary["warnings"]) == (1, [])


def test_overlapping_prior_polygons_take_the_highest_weight():
    site, corner = box(0, 0, 100, 100), box(0, 0, 50, 50)
    rate = gs.miss_rate(local(site), [(25, 25)], radius=10, prior=weighted((corner, 3), (site, 1)))
    assert rate == pytest.approx(1 - 300 * math.pi / 15_000)


@pytest.mark.parametrize("crs", ["EPSG:32631", "EPSG:3857"])
def test_raster_prior_equals_the_sum_over_its_pixels(tmp_path, crs):
    rasterio = pytest.importorskip("rasterio")
    site = gpd.GeoSeries([box(500_003, 5_600_002, 500_095, 5_600_080)], crs=32631)
    west, _, _, north = site.to_crs(crs).total_bounds + np.array([-5, 0, 0, 5])
    values = np.random.default_rng(0).integers(0, 4, (10, 12)).astype("float32")
    transform = rasterio.Affine(15, 0, west, 0, -15, north)
    with rasterio.open(
        tmp_path / "p.tif", "w", "GTiff", 12, 10, 1, crs, transform, "float32", nodata=3
    ) as file:
        file.write(values, 1)
    pixels = [
        box(west + 15 * j, north - 15 * (i + 1), west + 15 * (j + 1), north - 15 * i)
        for i, j in np.ndindex(values.shape)
    ]
    pixels = gpd.GeoSeries(pixels, crs=crs).to_crs(32631).intersection(site[0])
    weights, xy = (
        np.where(values == 3, 0, values).ravel(),
        [(500_030, 5_600_040), (500_080, 5_600_010)],
    )
    hit = pixels.intersection(shapely.MultiPoint(xy).buffer(20, quad_segs=512)).area
    rate = gs.miss_rate(gs.Site(site), xy, radius=20, prior=tmp_path / "p.tif")
    assert rate == pytest.approx(1 - weights @ hit / (weights @ pixels.area), abs=1e-5)
