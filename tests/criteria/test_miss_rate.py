import math

import numpy as np
import pytest
import shapely
from awkward import SITES, any_points, any_site, buffer_miss, local
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import cKDTree
from shapely import box

import geosample as gs
from geosample.criteria.gaps import Gaps
from geosample.criteria.likelihood import Likelihood
from geosample.criteria.miss import HotSpot, MissRate, exact_miss_rate
from geosample.geometry.ground import Ground

CORNERS = [(0, 0), (10, 0), (0, 10), (10, 10)]
MISSED = {
    1: 96.858407,
    2: 87.433629,
    3: 71.725666,
    4: 49.734518,
    5: 21.460184,
    6: 4.908887,
    7: 0.020271,
    7.072: 0,
}


def exact(site, xy, *spot):
    return exact_miss_rate(Likelihood(site), np.asarray(xy, float), HotSpot(*spot))


@pytest.mark.parametrize(("radius", "missed"), MISSED.items())
def test_square_with_samples_at_its_corners(radius, missed):
    assert 100 * gs.miss_rate(local(box(0, 0, 10, 10)), CORNERS, radius=radius) == pytest.approx(
        missed, abs=1e-6
    )


def test_cells_of_endless_grids():
    corners = [(0, 0), (1, 0), (0.5, math.sqrt(3) / 2)]
    triangle = shapely.Polygon(corners)
    assert exact(triangle, corners, 0.55) * triangle.area == pytest.approx(0.00410608, abs=1e-8)
    assert exact(triangle, corners, 0.517581) == pytest.approx(0.05, abs=1e-5)
    assert exact(box(0, 0, 10, 10), CORNERS, 5.99054) == pytest.approx(0.05, abs=1e-5)
    assert exact(box(0, 0, 10, 10), CORNERS, 5.9) == pytest.approx(0.059, abs=1e-3)


@given(
    any_site, any_points, st.sampled_from([0.5, 1, 2, 2.5, 5, math.sqrt(2)]) | st.floats(0.1, 30)
)
def test_exact_agrees_with_fine_buffers(site, xy, radius):
    assert exact(site, xy, radius) == pytest.approx(
        buffer_miss(site, xy, radius, segments=2048), abs=1e-5
    )


@given(
    any_site, any_points, st.floats(1, 9), st.floats(0.1, 1), st.sampled_from([0, 45, 90, 117.3])
)
def test_ellipses_agree_with_fine_buffers(site, xy, radius, shape, angle):
    assert exact(site, xy, radius, shape, angle) == pytest.approx(
        buffer_miss(site, xy, radius, shape, angle), abs=1e-5
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", SITES)
def test_the_three_methods_agree(name):
    shape = SITES[name]
    xy = Ground(shape).random(np.random.default_rng(0), 15)
    options = {"radius": math.sqrt(shape.area / 25), "shape": 0.5}
    rates = [
        gs.miss_rate(local(shape), xy, method=m, **options)
        for m in ("exact", "buffer", "simulation")
    ]
    assert rates[1] == pytest.approx(rates[0], abs=3e-4)
    assert rates[2] == pytest.approx(rates[0], abs=0.007)


@pytest.mark.slow
def test_unknown_direction_is_the_mean_over_directions():
    xy = np.mgrid[10:100:20, 10:100:20].reshape(2, -1).T
    mean = np.mean([exact(SITES["L"], xy, 20, 0.3, angle) for angle in np.arange(0.25, 180, 0.5)])
    assert exact(SITES["L"], xy, 20, 0.3) == pytest.approx(mean, abs=1e-5)


def test_a_crowd_of_large_discs_with_duplicates():
    xy = np.random.default_rng(1).uniform(0, 30, (300, 2)).round()
    assert exact(SITES["square"], xy, 50) == pytest.approx(
        buffer_miss(SITES["square"], xy, 50, segments=512), abs=1e-5
    )


def test_extreme_radii():
    assert exact(SITES["square"], [(50, 50)], 1e9) == 0
    assert 1 - exact(SITES["square"], [(50, 50)], 0.01) == pytest.approx(math.pi * 1e-8, rel=1e-4)


@pytest.mark.parametrize("smooth", ["miss", "gaps"])
def test_gradients_match_differences(smooth):
    site, rng = SITES["holes"], np.random.default_rng(2)
    layout, way = Ground(site).random(rng, 9)[None], rng.normal(size=(1, 9, 2))
    fixed = np.array([[5.0, 5.0]])
    miss = MissRate(Likelihood(site), HotSpot(22, 0.6), np.array([10.0, 70.0]), fixed)
    score = miss if smooth == "miss" else lambda x: Gaps(site, fixed).smoothed(x, 4.0)
    difference = (score(layout + 1e-5 * way)[0] - score(layout - 1e-5 * way)[0]) / 2e-5
    assert (score(layout)[1] * way).sum() == pytest.approx(difference[0], rel=1e-4)


@given(any_site, any_points)
def test_largest_gap_is_the_radius_that_just_covers(site, xy):
    radius, centre = Gaps(site).largest(xy)
    probes = np.r_[
        Ground(site).random(np.random.default_rng(0), 3000),
        shapely.get_coordinates(site.segmentize(0.01)),
    ]
    assert cKDTree(xy).query(probes)[0].max() <= radius + 1e-7
    assert site.distance(shapely.Point(centre)) < 1e-7
    assert exact(site, xy, radius * (1 + 1e-6)) == 0


def test_evaluate_reports_distances_and_missed_ground():
    plan = gs.evaluate(local(box(0, 0, 100, 100)), [(50, 50)], radius=[20, 40, 80])
    # The mean distance from a square's centre has a closed form.
    assert plan.summary["mmsd"] == pytest.approx(100 * (math.sqrt(2) + math.asinh(1)) / 6, rel=1e-4)
    assert plan.summary["max_distance"] == pytest.approx(50 * math.sqrt(2))
    rates = [row["miss_rate"] for row in plan.summary["miss_rates"]]
    assert rates == pytest.approx([1 - math.pi * 0.04, 1 - math.pi * 0.16, 0])
    assert plan.layer("missed").area.tolist() == pytest.approx(
        [1e4 * rate for rate in rates[:2]], rel=2e-4
    )


def test_obstacles_count_and_exclusions_do_not():
    site, half = box(0, 0, 100, 100), box(50, 0, 100, 100)
    assert gs.miss_rate(local(site, obstacles=half), [(25, 50)], radius=10) == pytest.approx(
        1 - math.pi / 100
    )
    assert gs.miss_rate(local(site, exclude=half), [(25, 50)], radius=10) == pytest.approx(
        1 - math.pi / 50
    )
