import geopandas as gpd
import numpy as np
import pytest
import shapely
from awkward import SITES, any_site, local, xy_of
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist
from shapely import box

import geosample as gs
from geosample.criteria.mean_error import Correlation, MeanError
from geosample.geometry.cells import covering_cells
from geosample.geometry.ground import Ground
from geosample.geometry.partition import equal_units, square_units
from geosample.tools.composite import design as composite

SQUARE = local(box(0, 0, 31.6, 31.6))
# Scale: cross at 5 m, cross at 10 m, diagonal at 13 m; the best diagonal's distance and variance.
TABLE = {
    3: (0.230843, 0.156317, 0.150696, 12.11, 0.150199),
    15: (0.178107, 0.065967, 0.044874, 13.32, 0.044719),
    60: (0.054693, 0.019235, 0.011688, 13.53, 0.011541),
}


@pytest.mark.parametrize(("scale", "row"), TABLE.items())
def test_the_square(scale, row):
    patterns = [("cross", 5), ("cross", None), ("diagonal", None), ("diagonal", row[3])]
    found = [
        gs.composite_design(SQUARE, scale=scale, pattern=p, distance=d).summary[
            "estimation_variance"
        ]
        for p, d in patterns
    ]
    assert found == pytest.approx([*row[:3], row[4]], abs=5e-6)
    best = gs.composite_design(SQUARE, scale=scale).summary
    assert best["estimation_variance"] <= row[4] + 5e-6
    assert best["gain_over_cross"] == pytest.approx(
        1 - best["estimation_variance"] / row[1], abs=1e-3
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
def test_unknown_scale_finds_the_papers_layouts(seed):
    offsets = np.sort(np.abs(xy_of(gs.composite_design(SQUARE, seed=seed)) - 15.8), axis=0)
    assert offsets == pytest.approx(np.array([[0, 0]] + [[13.1 / 2**0.5] * 2] * 4), abs=0.05)
    x, y = xy_of(gs.composite_design(local(box(0, 0, 15.8, 63.2)), seed=seed)).T
    assert x == pytest.approx(7.9, abs=0.05)
    assert np.diff(np.sort(y)) == pytest.approx(12.8, abs=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["L", "holes", "islands", "comb", "ring", "strip"])
def test_any_polygon_against_a_sum_over_cells(name):
    shape = SITES[name]
    cells, xy = (
        covering_cells(shape, np.sqrt(shape.area / 2000)),
        Ground(shape).random(np.random.default_rng(0), 6),
    )
    places, weights = np.r_[cells.xy, xy], np.r_[cells.weight / shape.area, np.full(6, -1 / 6)]
    expected = weights @ np.exp(-cdist(places, places) / 25) @ weights
    found = gs.composite_design(local(shape), points=xy, scale=25).summary["estimation_variance"]
    assert found == pytest.approx(expected, abs=2e-4)


def test_unknown_scale_is_the_mean_over_log_scale_and_has_a_true_gradient():
    shape, rng = SITES["L"], np.random.default_rng(1)
    xy, way = Ground(shape).random(rng, 5), rng.normal(size=(5, 2))
    unknown = MeanError(shape, Correlation(0.5, 5000))
    scales = np.exp(np.log(0.5) + (np.arange(40) + 0.5) / 40 * np.log(1e4))
    mean = np.mean([MeanError(shape, Correlation(scale, scale)).variance(xy) for scale in scales])
    assert unknown.variance(xy) == pytest.approx(mean, abs=2e-5)
    difference = (unknown.variance(xy + 0.05 * way) - unknown.variance(xy - 0.05 * way)) / 0.1
    assert (unknown(xy[None])[1] * way).sum() == pytest.approx(difference, rel=0.01)


@given(any_site, st.floats(2, 12))
def test_units_tile_the_site(site, size):
    for units in (square_units(site, size), equal_units(site, 2 * size**2)):
        assert shapely.area(units).sum() == pytest.approx(site.area)
        assert shapely.union_all(units, grid_size=1e-9).symmetric_difference(site).area < 1e-5


def test_slivers_join_a_neighbour():
    assert sorted(shapely.area(square_units(box(0, 0, 62, 30), 30))) == pytest.approx([900, 960])


@pytest.mark.parametrize("name", ["square", "L", "holes"])
def test_equal_units_are_equal_and_compact(name):
    units = equal_units(SITES[name], 1000)
    assert shapely.area(units) == pytest.approx(SITES[name].area / round(SITES[name].area / 1000))
    assert np.mean(4 * np.pi * shapely.area(units) / shapely.length(units) ** 2) > 0.55


def test_each_unit_gets_its_own_layout_and_identical_ones_are_solved_once(monkeypatch):
    solved, solve = [], composite.best_layout
    monkeypatch.setattr(composite, "best_layout", lambda *given: solved.append(1) or solve(*given))
    shed, hall = box(40, 40, 50, 50), box(85, 85, 125, 125)
    plan = gs.composite_design(
        local(box(0, 0, 120, 120), obstacles=[shed, hall]), unit_size=30, n=4, effort="quick"
    )
    units, points = plan.layer("units").set_index("composite_id"), plan.points
    assert (len(units), plan.summary["n_composites"], len(points)) == (16, 15, 60)
    assert len(solved) == 6
    assert "no drillable ground" in plan.summary["warnings"][0]
    assert points["increment"].tolist() == [1, 2, 3, 4] * 15
    assert shapely.contains(
        units.geometry[points["composite_id"]].to_numpy(), points.geometry.to_numpy()
    ).all()
    assert not points.intersects(shed.union(hall)).any()


def test_existing_increments_count():
    corners = 15.8 + 9.26 * np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)])
    assert xy_of(gs.composite_design(SQUARE, n=1, existing=corners))[0] == pytest.approx(
        (15.8, 15.8), abs=0.05
    )


@pytest.mark.filterwarnings("ignore::geosample.GeosampleWarning")
def test_given_increments_that_are_scored_in_other_composites_than_their_own():
    site, options = shapely.box(0, 0, 60, 30), {"crs": "local", "scale": 20}
    plan = gs.composite_design(site, unit_size=30, pattern="cross", **options)
    for size, regrouped in ((30, False), (None, True), (15, True)):
        again = gs.composite_design(site, points=plan.points, unit_size=size, **options)
        assert any("'composite_id'" in text for text in again.summary["warnings"]) == regrouped


@pytest.mark.filterwarnings("ignore::geosample.GeosampleWarning")
@pytest.mark.parametrize("by", [None, "lot"])
def test_existing_samples_off_the_site_are_said_to_be_left_out(by):
    lots = gpd.GeoDataFrame({"lot": ["a", "b"]}, geometry=[box(0, 0, 30, 30), box(30, 0, 60, 30)])
    options = {"crs": "local", "scale": 20, "pattern": "cross", "by": by}
    on, off = (
        gs.composite_design(lots, existing=existing, **options).summary
        for existing in ([(5, 5)], [(5, 5), (65, 5)])
    )
    assert off["estimation_variance"] == on["estimation_variance"]
    assert sum("leaves out 1 of the 2" in text for text in off["warnings"]) == 1
    assert not any("leaves out" in text for text in on["warnings"])
