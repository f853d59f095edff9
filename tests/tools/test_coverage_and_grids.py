import numpy as np
import pytest
import shapely
from awkward import SITES, any_site, buffer_miss, local, xy_of
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import cKDTree
from shapely import box

import geosample as gs
from geosample.criteria.distance import MeanDistance, MovingMeanDistance
from geosample.geometry.cells import centre_cells, covering_cells
from geosample.geometry.ground import Ground
from geosample.search.annealing import Schedule, anneal, paper_schedule

RECORDS = {5: 0.326161, 6: 0.298727, 7: 0.274292, 10: 0.218234, 12: 0.2023}


@pytest.mark.parametrize("name", SITES)
@pytest.mark.parametrize(("n", "fixed", "burst"), [(1, 0, 1), (12, 2, 4)])
def test_incremental_mmsd_equals_recomputing_it(name, n, fixed, burst):
    shape, rng = SITES[name], np.random.default_rng(0)
    ground, cells = Ground(shape), covering_cells(shape, np.sqrt(shape.area / 600))
    others = ground.random(rng, fixed)
    state = MovingMeanDistance(cells, ground.random(rng, n), others)
    start = state.score
    best, last = anneal(
        state, ground, Schedule(1, 0.01, 0.5, 60, shape.length / 8, 0.6, burst), rng
    )
    recompute = MeanDistance(cells, others).of
    assert state.score == pytest.approx(recompute(last), rel=1e-10)
    assert recompute(best) <= min(start, state.score) + 1e-9


@pytest.mark.slow
@pytest.mark.parametrize(
    "schedule",
    [
        {},
        {"schedule": "paper", "moves": 10, "cell_size": 2},
        {"cooling": 0.8, "start_temperature": 0.1},
    ],
)
def test_four_samples_take_the_quarters_of_a_square(schedule):
    plan = gs.coverage_design(local(SITES["square"]), n=4, **schedule)
    assert np.abs(xy_of(plan) - 50) == pytest.approx(np.full((4, 2), 25), abs=1.1)


def test_the_papers_schedule():
    assert paper_schedule(150).levels == 499


@pytest.mark.slow
@pytest.mark.parametrize(("n", "record"), RECORDS.items())
def test_minimax_records_on_the_unit_square(n, record):
    plan = gs.coverage_design(local(box(0, 0, 1, 1)), n=n, criterion="minimax")
    assert record * 0.9999 <= plan.summary["max_distance"] <= record * 1.005


@given(any_site, st.floats(0.15, 3))
def test_cells_match_brute_force(site, size):
    assert covering_cells(site, size).weight.sum() == pytest.approx(site.area, rel=1e-7)
    west, south, east, north = site.bounds
    x, y = np.meshgrid(
        np.arange(west + size / 2, east, size), np.arange(south + size / 2, north, size)
    )
    sure, maybe = (shapely.contains_xy(site.buffer(d), x, y).sum() for d in (-1e-9, 1e-9))
    if sure:
        assert sure <= len(centre_cells(site, size)) <= maybe


def test_candidate_cells_leave_out_obstacles():
    plan = gs.candidate_cells(local(SITES["square"], obstacles=box(0, 0, 30, 20)), cell_size=2)
    assert plan.summary["n"] == len(plan.points) == 2500 - 150
    assert gs.candidate_cells(local(SITES["islands"]), cell_size=0.1).summary["n"] == 583_600


@pytest.mark.parametrize("options", [{"n": 25}, {"spacing": 20}])
def test_a_square_grid_is_centred(options):
    plan = gs.grid_design(local(SITES["square"]), **options)
    assert sorted(map(tuple, xy_of(plan))) == [
        (x, y) for x in range(10, 100, 20) for y in range(10, 100, 20)
    ]


@pytest.mark.parametrize(
    ("pattern", "neighbours"), [("square", 4), ("triangular", 6), ("rectangular", 2)]
)
@pytest.mark.parametrize("fit", [False, True])
def test_grids_by_count_are_true_lattices(pattern, neighbours, fit):
    plan = gs.grid_design(
        local(shapely.Point(0, 0).buffer(70)), pattern=pattern, n=43, fit=fit, effort="quick"
    )
    xy, spacing = xy_of(plan), plan.summary["spacing"]
    distance = cKDTree(xy).query(xy, k=8)[0][:, 1:]
    assert len(xy) == 43
    assert distance[:, 0] == pytest.approx(spacing, abs=0.002)
    assert (distance < spacing + 0.002).sum(axis=1).max() == neighbours


@pytest.mark.slow
def test_an_impossible_count_is_explained_and_fit_finds_it():
    with pytest.raises(gs.UnreachableError, match=r"nearest count is [68]"):
        gs.grid_design(local(SITES["square"]), n=7)
    assert gs.grid_design(local(SITES["square"]), n=7, fit=True).summary["n"] == 7


@pytest.mark.slow
@pytest.mark.parametrize("pattern", ["square", "triangular", "rectangular", "random"])
def test_grids_by_confidence_truly_reach_it(pattern):
    options = {"pattern": pattern, "radius": 14, "confidence": 0.95, "effort": "quick"}
    plan = gs.grid_design(local(SITES["holes"]), **options)
    assert buffer_miss(SITES["holes"], xy_of(plan), 14) <= 0.05
    if pattern != "random":
        fitted = gs.grid_design(local(SITES["holes"]), fit=True, **options)
        assert fitted.summary["n"] <= plan.summary["n"]
        assert buffer_miss(SITES["holes"], xy_of(fitted), 14) <= 0.05


@pytest.mark.parametrize(
    ("diameter", "area", "n"), [(11.8, 500, 5), (19.9, 2000, 7), (35.6, 50_000, 55)]
)
def test_gilberts_published_rows(diameter, area, n):
    summary = gs.grid_design(
        local(box(0, 0, area**0.5, area**0.5)), n=4, radius=diameter / 2
    ).summary
    assert summary["gilbert_n"] == n
    assert summary["gilbert_miss_rate"] > 0.05
    helped = local(box(0, 0, area**0.5, area**0.5), existing=[(3, 3)])
    assert (
        gs.grid_design(helped, n=4, radius=diameter / 2).summary["gilbert_miss_rate"]
        == summary["gilbert_miss_rate"]
    )


def test_compare_has_a_true_row_for_each_design_and_radius():
    plan = gs.compare_designs(local(SITES["holes"]), n=10, radius=[15, 20], effort="quick")
    rates = plan.table.pivot(index="radius", columns="design", values="miss_rate")
    assert rates.shape == (2, 5)
    assert (rates["hotspot"] <= rates.min(axis=1)).all()
    square = plan.points[plan.points["design"] == "square"]
    assert buffer_miss(SITES["holes"], square[["x", "y"]].to_numpy(), 20) == pytest.approx(
        rates["square"][20], abs=1e-5
    )
