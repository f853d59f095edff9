"""Each sentence of a conclusion or a report is true of the points that it describes."""

import re

import numpy as np
import pandas as pd
import pytest
import shapely
from awkward import any_points, any_site, local
from hypothesis import given
from shapely import LineString, Point, box

import geosample as gs
from geosample.geometry.raster import Raster
from geosample.site.clearance import clearance

SQUARE, SHED = box(0, 0, 100, 100), box(40, 40, 60, 60)
GRID = [(x, y) for x in range(10, 100, 20) for y in range(10, 100, 20)]


def assumed(plan):
    return " ".join(plan._result.assumptions)


def warned(plan):
    return " ".join(plan.summary["warnings"])


@given(any_site, any_points)
def test_clearance_is_the_distance_to_the_nearest_barrier(shape, xy):
    barriers = [shape.representative_point().buffer(0.2), LineString([(0, 3), (9, 4)]), Point(5, 9)]
    try:
        site = local(shape, obstacles=barriers, setback=0.01)
    except gs.InputError:
        return
    points = shapely.points(site.frame.to_local(xy))
    nearest = np.minimum(site.shape.boundary.distance(points), site.obstacles.distance(points))
    expected = np.where(site.shape.intersects(points), nearest, 0)
    assert clearance(site, site.frame.to_local(xy)) == pytest.approx(expected, abs=1e-9)


def test_a_setback_is_claimed_only_of_points_that_keep_it():
    site = local(SQUARE, obstacles=SHED, setback=5)
    broken = gs.evaluate(site, [(0.5, 0.5), (20, 20), (61, 50), (50, 50)], radius=10)
    assert "keep at least" not in assumed(broken)
    assert "no sample is placed there" not in assumed(broken)
    assert "`setback` of 5 m count where they are: S001, S003, S004" in warned(broken)
    assert "Samples keep at least 5 m" in assumed(gs.evaluate(site, [(5, 5), (65, 50)]))
    assert "New samples keep" in assumed(gs.grid_design(site, n=4, existing=[(1, 1)]))
    levee = local(LineString([(0, 0), (500, 0)]), obstacles=box(0, -5, 50, 5), setback=5)
    model = {"model": "gaussian", "variance": 1, "scale": 50, "mean": 0, "threshold": 0}
    costs = {"false_negative_cost": 2, "false_positive_cost": 1}
    plan = gs.voi_design(levee, n=1, effort="quick", **model, **costs)
    assert "5 m from obstacles." in assumed(plan)


def test_samples_against_a_wall_are_warned_of_unless_a_setback_was_given():
    options = {"crs": "local", "obstacles": box(10, 10, 90, 90), "radius": 40, "n": 4}
    plan = gs.hotspot_design(SQUARE, effort="quick", **options)
    near = plan.points["sample_id"][plan.points.distance(options["obstacles"]) < 1]
    assert len(near)
    assert f"{', '.join(near)} would stand within 1 m of a wall" in warned(plan)
    assert not warned(gs.hotspot_design(SQUARE, effort="quick", setback=0.5, **options))
    assert not warned(gs.grid_design(SQUARE, crs="local", n=4))


def test_a_composite_says_that_existing_samples_are_in_its_variance():
    unit, old = box(0, 0, 31.6, 31.6), [(3, 3), (28, 3), (3, 28)]
    plan = gs.composite_design(unit, crs="local", scale=15, existing=old, pattern="cross")
    assert "of 5 increments, averaged with 3 existing samples" in plan.conclusion
    together = [*plan.points[["x", "y"]].to_numpy(), *old]
    alone = gs.composite_design(unit, crs="local", scale=15, points=together)
    assert plan.summary["estimation_variance"] == pytest.approx(
        alone.summary["estimation_variance"]
    )


def test_composites_are_counted_and_sized_as_they_are():
    options = {"crs": "local", "scale": 15, "unit_size": 30, "existing": [(75, 15)]}
    plan = gs.composite_design(box(0, 0, 90, 30), points=[(5, 5), (20, 20), (45, 15)], **options)
    assert "With 2 composites of 1 to 2 increments, the" in plan.conclusion


@pytest.mark.parametrize(("trials", "claim"), [(100_000, "over 99.9%"), (100, "over 97.0%")])
def test_a_simulation_never_proves_certainty(trials, claim):
    # The true rate is 1e-8, so that no seed is likely to find a miss.
    plan = gs.evaluate(local(SQUARE), GRID, radius=14.141, method="simulation", trials=trials)
    (row,) = plan.summary["miss_rates"]
    assert row["miss_rate"] == 0 < gs.miss_rate(local(SQUARE), GRID, radius=14.141)
    assert row["standard_error"] > 0
    assert f"is {claim}, by {trials:,} simulated hot spots" in plan.conclusion


def test_certainty_in_any_direction_needs_proof():
    def claim(radius, shape):
        return gs.evaluate(local(SQUARE), GRID, radius=radius, shape=shape).conclusion

    assert "is 100%" in claim(20, 0.75)
    assert "is over 99.9%" in claim(25, 0.55)


@pytest.mark.slow
def test_buffers_settle_over_the_directions_of_a_thin_ellipse():
    site, grid = local(box(0, 0, 60, 40)), [p for p in GRID if p[0] < 60 and p[1] < 40]
    buffer, exact = (
        gs.miss_rate(site, grid, radius=40, shape=0.1, method=m) for m in ("buffer", "exact")
    )
    assert buffer == pytest.approx(exact, abs=5e-5)


@pytest.mark.slow
def test_the_count_that_a_grid_offers_can_be_asked_for():
    site = local(box(0, 0, 1000, 1000))
    with pytest.raises(gs.UnreachableError) as error:
        gs.grid_design(site, n=20_000)
    assert (
        19_800 < int(re.search(r"count is ([\d,]+)", str(error.value))[1].replace(",", "")) < 20_000
    )


@pytest.mark.parametrize("background", [0, 0.01])
def test_blocks_of_pixels_give_their_gaps_the_background(background):
    weight = np.full((1000, 1000), np.nan, "f4")
    weight[:, 100] = weight[500:600, 800:900] = 1
    raster = Raster({"weight": weight}, (0, 0.1, 0, 100, 0, -0.1), None)
    hit = 100 + background * (np.pi * 100 - 100)
    expected = 1 - hit / (110 + background * 9890)
    found = gs.miss_rate(
        local(SQUARE), [(85, 45)], radius=10, prior=raster, prior_background=background
    )
    assert found == pytest.approx(expected, abs=1e-4)


def test_estimates_far_outside_the_data_are_warned_of():
    lab = pd.DataFrame({"x": [20, 20.02, 80, 50], "y": [20, 20, 30, 80], "v": [45, 560, 120, 80]})
    model = {"model": "gaussian", "variance": 1, "scale": 60, "transform": "log", "cell_size": 10}
    costs = {"threshold": 200, "false_negative_cost": 2, "false_positive_cost": 1}
    for plan in (
        gs.krige(local(SQUARE), lab, **model),
        gs.voi_design(local(SQUARE), lab, points=[(5, 5)], **model, **costs),
    ):
        assert re.search("far outside the observations' 45 to 560.*`nugget`", warned(plan))
    ring = pd.DataFrame(
        [(10, 10, 120), (90, 15, 340), (15, 90, 560), (85, 85, 45)], columns=lab.columns
    )
    ring = pd.concat([ring, lab[:2].assign(x=[50, 50.02], y=50)], ignore_index=True)
    assert "far outside" in warned(
        gs.krige(local(SQUARE), ring, points=[(50, 20), (60, 20)], **{**model, "cell_size": None})
    )
    assert "far outside" not in warned(gs.krige(local(SQUARE), lab, nugget=0.3, **model))


def test_a_place_with_many_results_is_one_sample():
    options = {"radius": 10, "detection": 0.5}
    plan = gs.evaluate(local(SQUARE, existing=[(30, 30)] * 18), [(70, 70)] * 3, **options)
    assert "With 1 new sample and 1 existing" in plan.conclusion
    assert plan.summary["n_existing"] == 1
    assert plan.summary["miss_rates"][0]["miss_rate"] == pytest.approx(1 - np.pi / 100, abs=1e-6)
    assert "18 rows of `existing` are at 1 place" in warned(plan)
