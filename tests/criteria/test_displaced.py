"""The expected miss rate of samples that stray or fail to detect, against independent values."""

import math

import numpy as np
import pytest
import shapely
from scipy.integrate import quad
from scipy.special import ndtr
from scipy.stats import ncx2
from shapely import box

from geosample.base.arrays import NO_POINTS
from geosample.criteria.displaced.expected import expected_miss_rate
from geosample.criteria.displaced.landing import landing
from geosample.criteria.displaced.stencils import search_miss_rate
from geosample.criteria.likelihood import Likelihood
from geosample.criteria.miss import HotSpot, exact_miss_rate

SITE = shapely.Polygon([(0, 0), (60, 0), (66, 36), (30, 24), (0, 54)]) - box(12, 12, 18, 18)
WEST = SITE & box(0, 0, 25, 60)
PRIOR = Likelihood(SITE, np.array([WEST, SITE - WEST]), np.array([3.0, 1.0]))
PLANNED = np.array([(8, 8), (9, 33), (27, 12), (46, 9), (56, 26), (27, 12), (70, 5)], float)
FIXED = np.array([(20.0, 28.0), (40.0, 20.0)])


@pytest.mark.parametrize("error", [0.05, 2, 40])
def test_landing_in_a_disc_is_the_non_central_chi_square(error):
    distance = np.linspace(max(0.01, 10 - 6 * error), 10 + 6 * error, 200)
    wanted = ncx2.cdf((10 / error) ** 2, 2, (distance / error) ** 2)
    assert landing(10, 10, error)(0.06 * distance, 0.08 * distance) == pytest.approx(
        wanted, abs=2e-6
    )


@pytest.mark.parametrize(("short", "error"), [(4, 0.05), (4, 0.39), (4, 3), (0.1, 0.005), (0.1, 1)])
def test_landing_in_an_ellipse_has_an_error_that_is_round_on_the_ground(short, error):
    rng = np.random.default_rng(0)
    turn = rng.uniform(0, 2 * np.pi, 60)
    across, along = rng.normal([short * np.cos(turn), 10 * np.sin(turn)], error)
    z = np.linspace(-6, 6, 8001)
    half = short * np.sqrt((1 - ((along[:, None] + error * z) / 10) ** 2).clip(0))
    inside = ndtr((half - across[:, None]) / error) - ndtr((-half - across[:, None]) / error)
    wanted = np.average(inside, axis=1, weights=np.exp(-(z**2) / 2))
    assert landing(10, short, error)(across / short, along / 10) == pytest.approx(wanted, abs=3e-4)


@pytest.mark.parametrize(
    ("shape", "error"), [(1, 0), (1, 1e-4), (1, 25), (0.3, 1e-3), (0.3, 2), (0.01, 0.3), (0.01, 25)]
)
def test_a_lone_sample_finds_one_hot_spots_area_however_it_strays(shape, error):
    spot = HotSpot(10, shape, 20, error, 0.8)
    site = Likelihood(box(-150, -150, 150, 150))
    hit = 1 - expected_miss_rate(site, np.array([(1.0, 2.0)]), NO_POINTS, spot)
    assert hit * 300**2 == pytest.approx(0.8 * spot.area, rel=1e-4)


@pytest.mark.parametrize("error", [0.1, 2, 15])
def test_three_samples_planned_in_one_place_match_a_radial_integral(error):
    def found(d):
        return (
            2 * np.pi * d * (1 - (1 - 0.7 * ncx2.cdf((10 / error) ** 2, 2, (d / error) ** 2)) ** 3)
        )

    wanted = quad(found, 0, 10 + 6 * error, points=[10 - min(9, 6 * error), 10])[0]
    site, spot = Likelihood(box(-100, -100, 100, 100)), HotSpot(10, 1, None, error, 0.7)
    hit = 1 - expected_miss_rate(site, np.zeros((3, 2)), NO_POINTS, spot)
    assert hit * 200**2 == pytest.approx(wanted, rel=1e-4)


def test_false_negatives_on_a_square_grid_match_the_closed_form_and_pnnls_figure():
    cell, nodes = Likelihood(box(0, 0, 1, 1)), np.array([*np.ndindex(4, 4)]) - 1.0
    # At this radius only neighbours overlap, in two lenses to a cell.
    lenses = 2 * (2 * 0.59**2 * math.acos(0.5 / 0.59) - math.sqrt(0.59**2 - 0.25))
    wanted = 0.9 * (np.pi * 0.59**2 - 2 * lenses) + 0.99 * lenses
    assert 1 - exact_miss_rate(cell, nodes, HotSpot(0.59, detection=0.9)) == pytest.approx(wanted)
    # From PNNL's code for Sego and Wilson (2007): a radius of one spacing, 30% false negatives.
    rate = exact_miss_rate(cell, nodes, HotSpot(1, detection=0.7))
    assert 1 - rate == pytest.approx(0.9680224, abs=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    "spot",
    [
        HotSpot(12, 1, None, 0, 0.7),
        HotSpot(12, 1, None, 4, 1),
        HotSpot(16, 0.3, 50, 3, 0.9),
        HotSpot(16, 0.4, None, 5, 0.8),
        HotSpot(8, 1, None, 30, 1),
    ],
)
def test_the_rate_agrees_with_a_simulation_of_displaced_samples(spot):
    rng, trials = np.random.default_rng(1), 150_000
    planned = PLANNED + rng.normal(0, spot.position_error, (trials, *PLANNED.shape))
    taken = np.concatenate([planned, np.broadcast_to(FIXED, (trials, 2, 2))], axis=1)
    east, north = (taken - PRIOR.random(rng, trials)[:, None]).T
    bearing = np.radians(rng.uniform(0, 180, trials) if spot.angle is None else spot.angle)
    along = east * np.sin(bearing) + north * np.cos(bearing)
    across = east * np.cos(bearing) - north * np.sin(bearing)
    inside = np.hypot(along / spot.radius, across / spot.short) <= 1
    missed = 1 - (inside & (rng.random(inside.shape) < spot.detection)).any(axis=0).mean()
    assert expected_miss_rate(PRIOR, PLANNED, FIXED, spot) == pytest.approx(missed, abs=0.004)


@pytest.mark.parametrize("detection", [1, 0.7])
def test_the_rate_converges_to_the_exact_one(detection):
    exact = exact_miss_rate(PRIOR, np.r_[PLANNED, FIXED], HotSpot(14, 0.6, 30, 0, detection))
    for error in (1e-2, 1e-4, 1e-9):
        rate = expected_miss_rate(PRIOR, PLANNED, FIXED, HotSpot(14, 0.6, 30, error, detection))
        # Two samples share a place, and gain in proportion to how far they stray apart.
        assert rate == pytest.approx(exact, abs=0.05 * error + 1e-7)


def test_existing_samples_do_not_stray_but_may_fail():
    site, spot = Likelihood(box(0, 0, 10, 10)), HotSpot(20, 1, None, 50, 0.9)
    far = np.array([(5000.0, 0.0)])
    assert expected_miss_rate(site, far, np.array([(5.0, 5), (4, 4)]), spot) == pytest.approx(0.01)


def test_a_site_far_larger_than_the_hot_spot():
    site, spot = Likelihood(box(0, 0, 20_000, 20_000)), HotSpot(0.5, 1, None, 0.2)
    hit = 1 - expected_miss_rate(site, PLANNED[:5] * 100, NO_POINTS, spot)
    assert hit * 20_000**2 == pytest.approx(5 * spot.area, rel=1e-3)


@pytest.mark.parametrize(
    "spot",
    [HotSpot(12, 1, None, 0, 0.6), HotSpot(12, 1, None, 0.5), HotSpot(16, 0.5, 40, 3, 0.8)],
)
def test_the_searchs_criterion_has_the_rate_and_its_gradient(spot):
    rng = np.random.default_rng(2)
    layouts = PLANNED + rng.normal(0, 1, (2, *PLANNED.shape))
    rates, gradient = search_miss_rate(PRIOR, spot, spot.bearings(1), FIXED)(layouts)
    for xy, rate, slope in zip(layouts, rates, gradient, strict=True):
        assert rate == pytest.approx(expected_miss_rate(PRIOR, xy, FIXED, spot), abs=2e-3)
        step = 0.1 * slope / np.abs(slope).max()
        up, down = (expected_miss_rate(PRIOR, xy + k * step, FIXED, spot) for k in (1, -1))
        assert (slope * step).sum() == pytest.approx((up - down) / 2, rel=0.05)
