"""A portfolio's totals are what its points give on the whole site, or say what they leave out."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from awkward import buffer_miss, xy_of
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import LineString, box

import geosample as gs

MODEL = {"value": "v", "threshold": 10, "model": "gaussian", "variance": 20, "scale": 120}
COSTS = {"false_negative_cost": 10, "false_positive_cost": 2}
LAB = pd.DataFrame({"x": [1010, 1040, 1070, 1100], "y": [10, 40, 10, 40], "v": [5, 14, 9, 16.0]})
LOTS = [box(1000, 0, 1050, 50), box(1050, 0, 1110, 50)]


def lots(shapes, field="lot", crs=None):
    return gpd.GeoDataFrame({field: list("abcdef")[: len(shapes)]}, geometry=shapes, crs=crs)


def said(plan):
    return " ".join([plan.conclusion, *plan.summary["warnings"]])


_corner, _side = st.integers(0, 6).map(lambda k: 10 * k), st.sampled_from([10, 20, 30])
_boxes = st.builds(lambda x, y, w, h: box(x, y, x + w, y + h), _corner, _corner, _side, _side)
_place = st.integers(0, 18).map(lambda k: 5.0 * k)


@pytest.mark.slow
@settings(max_examples=max(25, settings().max_examples // 2))
@given(
    st.lists(_boxes, min_size=1, max_size=4),
    st.lists(st.tuples(_place, _place), max_size=8),
    st.none() | st.lists(st.sampled_from([0.5, 1, 2, 100]), min_size=4, max_size=4),
    st.booleans(),
)
def test_totals_of_given_points_equal_the_whole_sites(shapes, xy, weights, existing):
    """Parcels adjoin, overlap and go unsampled; points lie on shared edges and on no parcel."""
    site, xy = lots(shapes), [shapes[0].centroid.coords[0], *xy]
    options = {"crs": "local", "radius": [8, 15], "cell_size": 5}
    if weights:
        options["prior"] = site.assign(weight=weights[: len(site)])
    if existing:
        options["existing"] = [shapes[-1].centroid.coords[0]]
    try:
        whole = gs.evaluate(site, xy, **options).summary
    except gs.InputError as error:
        assert "swapped" in str(error)
        return
    totals = gs.evaluate(site, xy, by="lot", **options).summary
    for key in ("n", "n_existing", "area", "mmsd", "max_distance"):
        assert totals[key] == pytest.approx(whole[key]), key
    for row, expected in zip(totals["miss_rates"], whole["miss_rates"], strict=True):
        assert row == pytest.approx(expected, abs=1e-9)
    del options["cell_size"]
    rate = gs.miss_rate(site, xy, by="lot", **{**options, "radius": 8})
    assert rate == pytest.approx(whole["miss_rates"][0]["miss_rate"], abs=1e-9)


@pytest.mark.parametrize("design", [gs.hotspot_design, gs.coverage_design, gs.grid_design])
def test_a_plans_totals_count_neighbours_and_parcels_with_no_plan(design):
    shapes = [*LOTS, box(1000, 50, 1110, 53)]
    plan = design(lots(shapes), by="lot", crs="local", n=4, radius=14, setback=2, effort="quick")
    expected = buffer_miss(shapely.union_all(shapes), xy_of(plan), 14)
    assert plan.summary["miss_rate"] == pytest.approx(expected, abs=1e-5)
    assert "no plan for c; the totals count that ground too" in plan.conclusion


def test_groups_of_different_radii_are_totalled_at_the_largest():
    shapes = [LOTS[0], box(1100, 0, 1200, 80)]
    plan = gs.hotspot_design(
        lots(shapes), by="lot", crs="local", n=2, confidence=0.9, effort="quick"
    )
    radius = max(group["radius"] for group in plan.summary["groups"])
    expected = buffer_miss(shapely.union_all(shapes), xy_of(plan), radius)
    assert (plan.summary["radius"], plan.summary["miss_rate"]) == pytest.approx(
        (radius, expected), abs=1e-5
    )
    assert "radii differ" in said(plan)


def test_parcels_continents_apart():
    centres = [(-74, 40.7), (151.2, -33.9), (-0.1, 51.5), (18.4, -33.9)]
    planes = [f"+proj=aeqd +lon_0={lon} +lat_0={lat} +datum=WGS84" for lon, lat in centres]

    def placed(shapes):
        return [
            gpd.GeoSeries([s], crs=p).to_crs(4326)[0] for s, p in zip(shapes, planes, strict=False)
        ]

    site = lots(placed([box(-50, -50, 50, 50)] * 4), crs=4326)
    points = gpd.GeoSeries(placed([shapely.Point(0, 0)] * 3), crs=4326)
    prior = site.assign(weight=[1, 2, 3, 4])
    plan = gs.evaluate(site, points[:2], existing=points[2:], by="lot", radius=20, prior=prior)
    hit = np.pi * 20**2 / 1e4
    assert plan.summary["area"] == pytest.approx(4e4, rel=1e-6)
    assert plan.summary["miss_rates"][0] == pytest.approx(
        {"radius": 20, "miss_rate": 1 - 0.6 * hit, "unweighted_miss_rate": 1 - 0.75 * hit}, abs=1e-5
    )
    assert plan.summary["max_distance"] == pytest.approx(50 * 2**0.5, rel=1e-5)
    assert "distances leave out 25.0% of the site" in said(plan)


def test_chainage_is_along_the_whole_line():
    levee = lots([LineString([(1000, 0), (1600, 0)]), LineString([(1600, 0), (2200, 0)])])
    borings = pd.DataFrame({"chainage": [50, 300, 580, 1100], "v": [5, 14, 9, 15.0]})
    options = {"crs": "local", "cell_size": 20, **MODEL}
    whole, by = (gs.krige(levee, borings, **options, **more) for more in ({}, {"by": "lot"}))
    columns = ["x", "chainage", "mean", "sd"]
    assert by.points[columns].to_numpy() == pytest.approx(whole.points[columns].to_numpy())
    for key in ("treat_length", "risk", "length"):
        assert by.summary[key] == pytest.approx(whole.summary[key])
    assert by.layer("treat")["to"].max() == whole.layer("treat")["to"].max()


def test_lines_far_apart_share_no_chainage():
    lines = lots([LineString([(k, 50), (k + 0.01, 50)]) for k in (0, 100)], crs=4326)
    with pytest.raises(gs.InputError, match="too far apart to share one chainage"):
        gs.krige(lines, pd.DataFrame({"chainage": [50, 300], "v": [5, 14]}), by="lot", **MODEL)


def test_the_value_of_information_is_that_of_the_whole_site():
    options = {"crs": "local", "cell_size": 10, "sample_cost": 5, **MODEL, **COSTS}
    plan = gs.voi_design(lots(LOTS), LAB, by="lot", n=1, effort="quick", **options)
    whole = gs.voi_design(lots(LOTS), LAB, points=plan.points, **options).summary
    for key in ("risk_before", "voi", "risk_after", "net_value"):
        assert plan.summary[key] == pytest.approx(whole[key])
    assert plan.summary["voi"] != pytest.approx(sum(g["voi"] for g in plan.summary["groups"]))


def test_sums_say_what_they_leave_out_or_count_twice():
    shapes = [LOTS[0], box(1025, 0, 1075, 50), box(9000, 0, 9050, 50)]
    plan = gs.krige(lots(shapes), LAB, by="lot", crs="local", cell_size=10, **MODEL)
    assert "no plan for c; the totals leave that ground out" in plan.conclusion
    assert "count 33.3% of their ground more than once" in said(plan)
    points = [(1010, 10), (1050, 20), (1120, 20)]
    plan = gs.krige(lots(LOTS), LAB, by="lot", crs="local", points=points, **MODEL)
    assert "are left out: row 2" in said(plan)
    assert "listed for each: row 1" in said(plan)


@pytest.mark.slow
@pytest.mark.parametrize("field", ["risk", "VOI", "chainage", "X", "group", "from", "地番", 7])
def test_any_field_name_works(field):
    lines = lots(
        [LineString([(1000, 25), (1050, 25)]), LineString([(1060, 25), (1110, 25)])], field
    )
    options = {"by": field, "crs": "local", "cell_size": 10, **MODEL, **COSTS}
    voi = gs.voi_design(lines, LAB, points=[(1020, 25), (1090, 25)], **options)
    kriged = gs.krige(lines, LAB, **options)
    for table in (voi.points, voi.layer("voi_map"), kriged.table, kriged.layer("treat")):
        assert len({str(column).lower() for column in table.columns}) == table.shape[1]
        assert set(table.iloc[:, 1]) <= {"a", "b"}


def test_any_group_name_works():
    site = lots(LOTS).assign(lot=["two\nlines", " "])
    plan = gs.grid_design(site, by="lot", crs="local", n=1)
    assert plan.points["sample_id"].tolist() == ["two lines-S001", "(blank)-S001"]


def test_groups_of_lines_that_mean_something_else_alone_are_pointed_out():
    def warnings(second):
        drawn = [shapely.box(0, 0, 100, 100).exterior, second]
        lots = gpd.GeoDataFrame({"lot": ["a", "b"]}, geometry=drawn)
        plan = gs.candidate_cells(lots, crs="local", by="lot", cell_size=20)
        return " ".join(plan.summary["warnings"])

    assert "3,600 m² that the whole site lacks" in warnings(shapely.box(20, 20, 80, 80).exterior)
    side = shapely.LineString([(100, 0), (150, 0), (150, 100), (100, 100)])
    assert "Open lines make 1 group" in warnings(side)
    assert not warnings(shapely.box(100, 0, 200, 100).exterior)


@pytest.mark.parametrize(
    ("pattern", "contents"),
    [("incremental", "6 samples of 180 increments"), ("cross", "2 samples of 10 increments")],
)
def test_increments_are_not_counted_as_samples(pattern, contents):
    plan = gs.composite_design(lots(LOTS), crs="local", by="lot", pattern=pattern)
    assert plan.conclusion == f"2 groups by lot, with {contents} in all."


def test_statutory_groups_say_how_many_samples_their_points_give():
    blocks = lots([box(1000, 0, 1030, 30), box(1030, 0, 1060, 30)])
    plan = gs.statutory_design(blocks, crs="local", by="lot", risk="low")
    assert "10 sampling points in all. They give 2 samples to analyse." in plan.conclusion
