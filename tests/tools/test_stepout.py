"""Step-out borings, judged by a checker of gaps that shares nothing with the library."""

import itertools
import math
import pickle

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from awkward import SITES, any_site, local, xy_of
from hypothesis import Phase, assume, given, settings
from hypothesis import strategies as st
from shapely import Point, box

import geosample as gs

pytestmark = pytest.mark.filterwarnings("ignore::geosample.GeosampleWarning")

OPEN = box(-100, -100, 100, 100)
LIMITS = pd.DataFrame({"analyte": ["Lead", "Zinc"], "limit": [100, 100], "unit": "mg/kg"})
HOT, CLEAN = "500", "5"


def results(*rows):
    """Each row is x, y, a result, then perhaps the analyte and the top and bottom of the sample."""
    full = [(*row, *("Lead", 0.0, 0.5)[len(row) - 3 :]) for row in rows]
    table = pd.DataFrame(full, columns=["x", "y", "result", "analyte", "depth_from", "depth_to"])
    place = pd.factorize(pd.Series(list(zip(table.x, table.y, strict=True))))[0]
    return table.assign(location_id=[f"B{k + 1}" for k in place], unit="mg/kg")


def ring(count, radius, *rest, turn=0.0):
    angles = np.radians(turn + 360 * np.arange(count) / count)
    return [(radius * math.sin(a), radius * math.cos(a), *rest) for a in angles]


def plan_for(rows, site=OPEN, distance=10, **options):
    site = site if isinstance(site, gs.Site) else local(site)
    options = {"limits": LIMITS, "effort": "quick", **options}
    return gs.stepout_design(site, results(*rows), distance=distance, **options)


def widest_gap(centre, samples, distance, site=OPEN):
    """Between the bearings of neighbours, and of the edge's vertices, by a ray down each middle."""
    away = np.reshape(samples, (-1, 2)) - centre
    far = np.hypot(*away.T)
    away = away[(far >= min(0.5, distance / 10)) & (far <= distance + 1e-3)]
    edge = site.boundary.intersection(Point(centre).buffer(distance, quad_segs=2048))
    away = np.r_[away, shapely.get_coordinates(edge) - centre]
    stops = sorted(math.atan2(x, y) for x, y in away)
    if not stops:
        return 360
    widest = 0
    for a, b in itertools.pairwise([*stops, stops[0] + 2 * math.pi]):
        tip = centre + distance * np.array([math.sin((a + b) / 2), math.cos((a + b) / 2)])
        if not shapely.LineString([centre, tip]).intersects(site.boundary):
            widest = max(widest, math.degrees(b - a))
    return widest


def check(plan, rows, site=OPEN, distance=10):
    """Every stated gap is true of the written points, and every boring is of use."""
    old, new = np.array([row[:2] for row in rows], dtype=float), xy_of(plan)
    hot, limit = old[[row[2] == HOT for row in rows]], 120 + plan.summary["tolerance"]
    gaps = np.array([widest_gap(centre, np.r_[old, new], distance, site) for centre in hot])
    assert plan.summary["n_unbounded"] == (gaps > limit).sum()
    for gap, row in zip(gaps, plan.summary["exceedances"], strict=True):
        assert max(row["gap"], 120) == pytest.approx(max(gap, 120), abs=0.02)
    far = np.hypot(*(new[:, None] - hot).T)
    assert (far >= min(0.5, distance / 10)).all() and (far.min(axis=0) <= distance).all()
    assert all(plan.points["serves"])
    assert plan.summary["lower_bound"] <= len(new)
    return gaps


@pytest.mark.parametrize("distance", [1, 3, 10, 47.3])
def test_a_lone_exceedance_gets_a_triangle_at_the_distance(distance):
    rows = [(1.2345, -2.3456, HOT)]
    plan = plan_for(rows, distance=distance)
    assert plan.summary["n"] == 3 and "the fewest possible" in plan.conclusion
    assert check(plan, rows, distance=distance)[0] < 120.005
    assert np.hypot(*(xy_of(plan) - rows[0][:2]).T).min() > 0.89 * distance


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:32631", "EPSG:2263"])
def test_the_triangle_survives_rounding_in_any_crs(crs):
    plane, origin = (
        ("EPSG:32618", (585e3, 4511e3)) if "2263" in crs else ("EPSG:32631", (5e5, 56e5))
    )
    centre = gpd.GeoSeries([Point(origin)], crs=plane)
    at = centre.to_crs(crs)[0]
    plan = plan_for([(at.x, at.y, HOT)], gs.Site(centre.buffer(80).to_crs(crs)))
    new = shapely.get_coordinates(plan.points.to_crs(plane).geometry) - origin
    assert len(new) == 3 and widest_gap(np.zeros(2), new, 10) < 120.005


@pytest.mark.slow
@pytest.mark.parametrize(
    "bearings, needed",
    [([0], 2), ([0, 119], 2), ([0, 120], 1), ([0, 180], 2), ([0, 100, 200], 1), ([7, 127, 247], 0)],
)
def test_each_gap_takes_its_closed_form(bearings, needed):
    rows = [(0, 0, HOT), *(ring(1, 8, CLEAN, turn=bearing)[0] for bearing in bearings)]
    plan = plan_for(rows)
    assert plan.summary["n"] == plan.summary["lower_bound"] == needed
    assert check(plan, rows)[0] < 120.005


@pytest.mark.parametrize("apart, needed", [(6, 4), (15, 5), (19.9, 5), (20.1, 6)])
def test_two_exceedances_share_what_they_can(apart, needed):
    rows = [(0, 0, HOT), (0.6 * apart, 0.8 * apart, HOT)]
    plan = plan_for(rows)
    assert plan.summary["n"] == needed
    assert check(plan, rows).max() < 120.01


def test_the_inside_of_a_plume_needs_no_borings():
    rows = [(x, y, HOT) for x in (-10, 0, 10) for y in (-10, 0, 10)]
    plan = plan_for(rows)
    check(plan, rows)
    assert plan.summary["exceedances"][4]["status"] == "already bounded"
    assert plan.summary["n_unbounded"] == 0 and np.abs(xy_of(plan)).max(axis=1).min() > 10


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_no_worse_than_brute_force_over_a_few_drillable_places(seed):
    rng = np.random.default_rng(seed)
    hot = np.array([(0, 0), (11, 0), (5, 10)])
    spots = np.array(
        [np.add(centre, p) for centre in hot for p in ring(4, 7, turn=rng.random() * 90)]
    )
    pads = shapely.union_all(shapely.buffer(shapely.points(spots), 0.04))
    rows = [(*centre, HOT) for centre in hot]
    plan = plan_for(rows, local(OPEN, obstacles=OPEN.difference(pads)))

    def bounds(chosen):
        for centre in hot:
            away = spots[list(chosen)] - centre
            turn = np.sort(np.degrees(np.arctan2(*away[np.hypot(*away.T) < 10].T)))
            if not len(turn) or np.diff(turn, append=turn[0] + 360).max() > 120:
                return False
        return True

    fewest = next(k for k in range(13) if any(map(bounds, itertools.combinations(range(12), k))))
    assert check(plan, rows).max() <= 120.01
    assert plan.summary["n"] <= fewest


@pytest.mark.slow
@pytest.mark.parametrize(
    "neighbour, options, needed",
    [
        ((CLEAN, "Lead", 1.0, 1.5), {}, 0),
        (("<50", "Lead", 1.0, 1.5), {}, 0),
        (("<200", "Lead", 1.0, 1.5), {}, 3),
        ((CLEAN, "Zinc", 1.0, 1.5), {}, 3),
        ((CLEAN, "Lead", 0.0, 1.0), {}, 3),
        ((CLEAN, "Lead", 2.0, 3.0), {}, 3),
        ((CLEAN, "Lead", 1.4, 3.0), {}, 0),
        ((CLEAN, "Lead", 1.5, 1.5), {}, 0),
        ((CLEAN, "Lead", 2.0, 3.0), {"depths": "0,1,2,3"}, 3),
        ((CLEAN, "Lead", 1.6, 2.0), {"depths": "0,1,2,3"}, 0),
    ],
)
def test_a_neighbour_must_speak_to_the_analyte_and_the_depth(neighbour, options, needed):
    rows = [(0, 0, HOT, "Lead", 1.0, 1.5), *ring(4, 8, *neighbour)]
    assert plan_for(rows, **options).summary["n"] == needed


def test_neighbours_count_from_half_a_metre_to_the_distance():
    counts = [
        plan_for([(0, 0, HOT), *ring(4, r, CLEAN)]).summary["n"] for r in (0.4, 0.6, 10, 10.1)
    ]
    assert counts == [3, 0, 0, 3]


def test_existing_samples_count_only_while_they_await_results():
    existing = pd.DataFrame(ring(4, 8), columns=["x", "y"])
    site = local(OPEN, existing=existing)
    assert plan_for([(0, 0, HOT)], site).summary["n"] == 0
    assert plan_for([(0, 0, HOT), *ring(4, 8, CLEAN, "Zinc")], site).summary["n"] == 3


@pytest.mark.parametrize("at, needed", [((100, 0), 1), ((100, 100), 0), ((96, 0), 1), ((94, 0), 2)])
def test_the_edge_counts(at, needed):
    plan = plan_for([(*at, HOT)])
    assert (plan.summary["n"], plan.summary["n_unbounded"]) == (needed, 0)
    assert "may go on beyond" in plan.conclusion


def test_a_wall_leaves_a_gap_that_is_narrowed_and_reported():
    site = local(OPEN, obstacles=box(-2, -50, 30, 50))
    plan = plan_for([(0, 0, HOT)], site)
    (row,) = plan.summary["exceedances"]
    least = 360 - 2 * math.degrees(math.acos(2.02 / 10))
    assert (plan.summary["n"], plan.summary["n_unbounded"]) == (3, 1)
    assert least <= row["gap"] < least + 10 and row["bearing"] == pytest.approx(90, abs=5)
    assert any("to the east" in text for text in plan.summary["warnings"])
    # The far wall comes into reach at 30.02 m.
    assert row["would_do"] == 31
    assert plan_for([(0, 0, HOT)], site, 31).summary["n_unbounded"] == 0


def test_an_exceedance_deep_under_a_building_gets_nothing():
    plan = plan_for([(0, 0, HOT)], local(OPEN, obstacles=box(-20, -20, 20, 20)))
    assert (plan.summary["n"], plan.summary["n_unbounded"]) == (0, 1)
    assert plan.summary["exceedances"][0]["would_do"] == 21


def test_borings_carry_their_instructions_and_run_on_from_the_ids_in_use():
    rows = [
        (0, 0, HOT, "Lead", 0.0, 0.5),
        (0, 0, CLEAN, "Lead", 0.5, 1.0),
        (15, 0, CLEAN, "Zinc", 0.0, 1.0),
        (15, 0, HOT, "Zinc", 1.0, 2.0),
        (15, 0, CLEAN, "Lead", 2.0, 3.0),
        (15, 0, "<200", "Zinc", 2.0, 3.0),
    ]
    plan = pickle.loads(pickle.dumps(plan_for(rows, prefix="B")))
    assert list(plan.points["sample_id"]) == ["B003", "B004", "B005", "B006", "B007"]
    assert sorted(plan.points[["serves", "analytes", "depth"]].to_numpy().tolist()) == [
        *[["B1", "Lead", 0.5]] * 2,
        ["B1; B2", "Lead; Zinc", 2.0],
        *[["B2", "Zinc", 2.0]] * 2,
    ]
    assert list(plan.layer("exceedances")["deeper"]) == ["", "Zinc"]
    assert "Deeper samples are needed at B2." in plan.conclusion


def test_nothing_to_bound(tmp_path):
    plan = plan_for([(0, 0, CLEAN), (5, 5, "100"), (130, 0, HOT)])
    assert (plan.summary["n"], plan.summary["n_unbounded"], plan.summary["n_off_site"]) == (0, 0, 1)
    assert "no step-out boring is needed" in plan.conclusion
    assert "at B3" in plan.conclusion.partition("but lies off the site")[0]
    assert not plan.summary["all_clear"]
    assert len(plan.layer("exceedances")) == 0


def test_a_group_bounds_its_own_exceedances():
    lots = gpd.GeoDataFrame({"lot": ["a", "b"]}, geometry=[box(0, 0, 50, 50), box(50, 0, 100, 50)])
    rows = [(25, 25, HOT), (50.5, 25, HOT), (110, 25, HOT)]
    summary = plan_for(rows, lots, by="lot").summary
    assert [group["n"] for group in summary["groups"]] == [3, 1]
    assert (summary["n"], summary["n_exceeding"], summary["n_off_site"]) == (4, 2, 1)


def test_bad_options_and_cancelling():
    rows = [(0, 0, HOT)]
    with pytest.raises(gs.InputError, match=r"`distance` must be at least 0\.1 m"):
        plan_for(rows, distance=0.001)
    with pytest.raises(gs.InputError, match="`limits`, `threshold`"):
        plan_for(rows, limits=None)
    with pytest.raises(gs.Cancelled):
        plan_for(rows, progress=lambda done: done < 0.5)


@pytest.mark.slow
@settings(max_examples=10, phases=[Phase.explicit, Phase.reuse, Phase.generate])
@given(any_site | st.sampled_from(list(SITES.values())), st.integers(0, 10**6), st.booleans())
def test_any_site(shape, seed, obstructed):
    rng = np.random.default_rng(seed)
    size = math.sqrt(shape.area)
    distance = max(0.1, size * rng.uniform(0.05, 0.4))
    xy = local(shape).ground.random(rng, 8)
    xy = local(shape).written(xy)
    assume(len(np.unique(xy.round(1), axis=0)) == len(xy))
    wall = Point(xy[0] + rng.normal(size=2) * distance / 3).buffer(distance * rng.uniform(0.3, 1))
    options = {"obstacles": wall, "setback": size / 500} if obstructed else {}
    rows = [(*place, HOT if k < 5 else CLEAN) for k, place in enumerate(xy)]
    plan = plan_for(rows, local(shape, **options), distance)
    gaps = check(plan, rows, shape, distance)
    free = shape.buffer(-size / 500).difference(wall.buffer(size / 500)) if obstructed else shape
    assert shapely.contains_xy(free, *xy_of(plan).T).all()
    # Whatever is called impossible stays so with a boring at each of very many places.
    for centre in xy[:5][gaps > 120 + plan.summary["tolerance"]]:
        many = centre + rng.uniform(-distance, distance, (5000, 2))
        many = many[shapely.contains_xy(free.buffer(-0.03), *many.T)]
        many = many[np.hypot(*(many[:, None] - xy[:5]).T).min(axis=0) > 0.52]
        assert widest_gap(centre, np.r_[xy, many], 0.999 * distance, shape) > 120


def test_the_sample_deliverable_agrees_with_screen(samples):
    inputs = samples / "site.shp", samples / "deliverable.csv"
    screened = gs.screen(*inputs, limits=samples / "limits.csv").points
    plan = gs.stepout_design(*inputs, limits=samples / "limits.csv", distance=15, effort="quick")
    found = plan.layer("exceedances").set_index("location")
    exceeding = screened[screened["status"] == "exceeds"].set_index("sample_id")
    assert found["depth"].to_dict() == exceeding["deepest"].to_dict()
    assert (found["deeper"] != "").to_dict() == (exceeding["clean_below"] == "no").to_dict()
    assert len(found) > 1 and plan.summary["n_unbounded"] == 0
