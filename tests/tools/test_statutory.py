"""Japan's statutory survey, against counts worked out by hand."""

import math
import pickle

import geopandas as gpd
import numpy as np
import pytest
import shapely
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from shapely import affinity, box

import geosample as gs
from geosample.geometry import shapes

pytestmark = pytest.mark.filterwarnings("ignore::geosample.GeosampleWarning")
BLOCK = box(0, 0, 30, 30)


def design(shape, **options):
    return gs.statutory_design(shape, crs="local", **options)


def counts(plan):
    return tuple(plan.summary[key] for key in ("n_units", "n", "n_analyses"))


def places(plan):
    return {row.unit_id: (row.x, row.y) for row in plan.table.itertuples()}


def warned(plan, words):
    return any(words in message for message in plan.summary["warnings"])


@pytest.mark.parametrize(
    ("size", "options", "expected"),
    [
        ((70, 40), {}, (28, 28, 28)),
        # Blocks of 9, 9, 3, 3, 3 and 1 units.
        ((70, 40), {"risk": "low"}, (28, 20, 6)),
        ((70, 40), {"risk": "low", "substance": "volatile"}, (28, 6, 6)),
        ((30, 20), {"risk": "low"}, (6, 5, 1)),
        ((42, 30), {"merge": True}, (12, 12, 12)),
        # Strips of 40 m² cannot join whole units, and only two fit in 20 m.
        ((44, 30), {"merge": True}, (14, 14, 14)),
    ],
)
def test_counts_on_rectangles(size, options, expected):
    assert counts(design(box(0, 0, *size), **options)) == expected


def test_a_low_risk_block_is_one_composite_on_the_cross():
    plan = design(BLOCK, risk="low", prefix="P")
    cross = {2: (15, 25), 4: (5, 15), 5: (15, 15), 6: (25, 15), 8: (15, 5)}
    assert places(plan) == {f"A1-{k}": xy for k, xy in cross.items()}
    assert list(plan.table.sample_id) == [f"P-A1-{k}" for k in cross]
    assert set(plan.table.composite_id) == {"P-A1"}
    assert plan.summary["origin"] == [30, 30]
    assert pickle.loads(pickle.dumps(plan)).layer("blocks").area.tolist() == [900]


def test_rotation_is_clockwise_and_can_be_given_again():
    plot = affinity.rotate(box(0, 0, 40, 20), -37)
    plan = design(plot, rotate=True)
    assert (plan.summary["rotation"], plan.summary["n_units"]) == (37, 8)
    assert plan.layer("units").area.to_numpy() == pytest.approx(100)
    again = design(plot, rotation=37 - 90, origin=plan.summary["origin"])
    assert np.allclose(again.table[["x", "y"]], plan.table[["x", "y"]], atol=0.002)


def test_rounding_does_not_break_a_tie_for_the_origin():
    plan = design(shapely.Polygon([(0, 0), (25, 0), (25, 20), (0, 20.001)]))
    assert (plan.summary["origin"], plan.summary["n_units"]) == ([25, 20], 6)
    assert plan.layer("units").area.sum() == pytest.approx(plan.site.area, abs=1e-9)
    plan = design(shapely.Polygon([(0, 0), (25, 0), (25, 20), (0, 20.01)]))
    assert plan.summary["origin"] == [0, 20.01]
    assert warned(plan, "origin='25,20'")


def test_north_is_that_of_the_grid_or_true_in_degrees():
    plane = gpd.GeoSeries([box(60_000, -30_000, 60_040, -29_970)], crs=6677)
    summary = gs.statutory_design(plane).summary
    assert (summary["north"], summary["n_units"]) == ("grid", 12)
    assert summary["origin"] == [60_040, -29_970]
    # A parallel bends away from a straight line, more at one end of this edge than the other.
    ell = box(139.7, 35.6, 139.7003, 35.6004).union(box(139.7, 35.6, 139.72, 35.60005))
    plan = gs.statutory_design(ell, crs=4326, risk="low")
    assert plan.summary["origin"] == pytest.approx([139.7003, 35.6004], abs=1e-8)
    assert warned(plan, "true north")
    turned = gs.statutory_design(plane.to_crs(4326), rotate=True, merge=True)
    assert turned.summary["n_units"] == 12


def test_a_high_risk_unit_is_sampled_alone_and_in_its_high_risk_part():
    plan = design(BLOCK, high_risk=box(10, 10, 13, 13))
    table = plan.table.set_index("unit_id")
    assert counts(plan) == (9, 6, 2)
    assert warned(plan, "taken as low-risk")
    assert places(plan)["A1-5"] == pytest.approx((11.5, 11.5), abs=0.002)
    assert (table.risk["A1-5"], table.portions["A1-5"]) == ("high", 1)
    assert list(table.portions.drop("A1-5")) == [5] * 5


def test_land_in_neither_layer_is_never_dropped_unasked():
    layers = {"high_risk": box(0, 0, 10, 30), "low_risk": box(5, 0, 20, 30)}
    plan = design(BLOCK, **layers)
    assert counts(plan) == (9, 9, 7)
    assert warned(plan, "300 m² in neither")
    assert counts(design(BLOCK, **layers, risk="low")) == (9, 8, 4)
    assert counts(design(BLOCK, **layers, risk="none")) == (9, 6, 4)


def test_rounded_layers_of_risk_raise_no_unit():
    assert counts(design(BLOCK, low_risk=box(0.001, 0.001, 29.999, 29.999))) == (9, 5, 1)
    assert design(BLOCK, high_risk=box(0, 0, 10.001, 10.001)).summary["n_high_risk"] == 1


def test_a_drain_makes_its_units_high_risk():
    plan = design(BLOCK, high_risk=shapely.LineString([(2, 2), (28, 2)]), risk="none")
    assert counts(plan) == (9, 3, 3)
    assert plan.table.y.to_numpy() == pytest.approx(2, abs=0.05)


def test_gas_is_taken_at_the_centre_of_a_block_whatever_its_class():
    gas = {"substance": "volatile", "low_risk": box(0, 0, 5, 5), "risk": "none"}
    assert places(design(BLOCK, **gas)) == {"A1-5": (15, 15)}
    assert counts(design(BLOCK, **gas, high_risk=box(10, 10, 20, 20))) == (9, 1, 1)
    # The centre's unit is still there, but the centre is not.
    assert places(design(BLOCK, **gas, exclude=box(14, 14, 16, 16))) == {"A1-7": (5, 5)}


def test_a_point_moves_within_its_unit_and_a_covered_unit_is_reported():
    built = [box(9, 9, 21, 21), box(3, 0, 7, 6)]
    plan = design(BLOCK, obstacles=built, setback=1)
    assert (plan.summary["blocked"], plan.summary["n"]) == (["A1-5"], 8)
    assert "incomplete" in plan.conclusion
    assert math.dist(places(plan)["A1-7"], (5, 5)) == pytest.approx(2.1, abs=0.05)
    plan = design(BLOCK, obstacles=built, risk="low")
    assert (plan.summary["blocked"], counts(plan)) == ([], (9, 5, 1))
    assert "A1-5" not in places(plan)
    plan = design(BLOCK, obstacles=built, risk="low", substance="volatile")
    assert (plan.summary["blocked"], plan.summary["n"]) == (["A1-5"], 1)


def test_a_merged_unit_has_the_higher_class_and_one_block():
    plan = design(box(0, 0, 32, 10), merge=True, high_risk=box(0, 0, 1, 1), risk="low")
    assert counts(plan) == (3, 3, 2)
    unit = plan.layer("units").set_index("unit_id").loc["B1-1"]
    assert (unit["area"], unit["risk"], unit["pieces"]) == (120, "high", 2)


def test_groups_have_their_own_origins_unless_one_is_given():
    lots = gpd.GeoDataFrame({"lot": ["a", "b"]}, geometry=[box(0, 0, 20, 20), box(25, 0, 45, 20)])
    own = design(lots, by="lot")
    assert counts(own) == (8, 8, 8)
    assert own.table.sample_id.is_unique
    assert counts(design(lots, by="lot", origin="45,20")) == counts(design(lots)) == (10, 10, 10)


def test_a_layer_of_risk_may_miss_one_group_but_not_all():
    lots = gpd.GeoDataFrame({"lot": ["a", "b"]}, geometry=[box(0, 0, 20, 20), box(25, 0, 45, 20)])
    assert counts(design(lots, by="lot", high_risk=box(1, 1, 2, 2), risk="none")) == (8, 1, 1)
    with pytest.raises(gs.InputError, match="misses the site"):
        design(lots, by="lot", high_risk=box(80, 80, 90, 90))


def test_the_miss_rate_is_that_of_discs_that_do_not_touch():
    plan = design(BLOCK, risk="low", radius=4, effort="quick")
    assert plan.summary["miss_rate"] == pytest.approx(1 - 5 * math.pi * 16 / 900)
    assert "dilutes" in plan.conclusion
    summary = design(BLOCK, risk="low", radius=9, effort="quick").summary
    assert summary["optimised_miss_rate"] < summary["miss_rate"] - 0.05


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"rule": "france"}, "japan"),
        ({"rotate": True, "rotation": 5}, "together"),
        ({"existing": shapely.Point(5, 5)}, "`existing`"),
        ({"risk": "none"}, "nothing to sample"),
        ({"origin": "30"}, "easting"),
        ({"origin": "30,-40000"}, "easting first"),
        ({"high_risk": box(90, 90, 99, 99)}, "misses the site"),
        ({"radius": 0}, "above 0"),
    ],
)
def test_bad_input_is_refused(options, words):
    with pytest.raises(gs.InputError, match=words):
        design(BLOCK, **options)


METRES = st.one_of(st.integers(0, 12).map(lambda k: 5.0 * k), st.floats(0, 60))


@pytest.mark.slow
@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.lists(st.tuples(METRES, METRES), min_size=3, max_size=9), *[st.booleans()] * 3)
def test_units_tile_any_site_and_hold_their_points(corners, rotate, merge, is_low):
    shape = shapes.areal(shapely.make_valid(shapely.Polygon(np.round(corners, 3))))
    assume(shape.area > 20)
    plan = design(shape, rotate=rotate, merge=merge, risk="low" if is_low else "high")
    units = plan.layer("units").set_index("unit_id")
    assert units.index.is_unique
    assert units.is_valid.all()
    assert units.area.sum() == pytest.approx(shape.area)
    drawn = shapely.union_all(units.geometry.to_numpy(), grid_size=1e-6)
    assert shapely.symmetric_difference(drawn, shape, grid_size=1e-6).area < 1e-3
    square = units.rotate(plan.summary["rotation"], origin=(0, 0)).bounds
    assert max((square.maxx - square.minx).max(), (square.maxy - square.miny).max()) < 20.004
    assert units.area.max() < (130.001 if merge else 100.07)
    homes = units.geometry[plan.table.unit_id].to_numpy()
    assert shapely.contains(homes, plan.points.geometry.to_numpy()).all()
    wanted = units.groupby("block_id").size().clip(upper=5 if is_low else 9).sum()
    assert plan.summary["n"] <= wanted <= plan.summary["n"] + plan.summary["n_blocked"]


def test_names_start_in_the_north_west_however_the_grid_is_turned():
    plan = design(affinity.rotate(box(0, 0, 60, 30), 5), rotate=True)
    assert plan.summary["rotation"] == 85
    first, last = places(plan)["A1-1"], places(plan)["B1-9"]
    assert first[0] < last[0] - 40
    assert first[1] > last[1] + 10


def test_a_point_stays_beside_high_risk_land_that_cannot_be_drilled():
    tank = box(0, 0, 2, 3)
    plan = design(BLOCK, high_risk=tank, obstacles=tank, risk="none")
    assert places(plan)["A1-7"] == pytest.approx((2.1, 1.5), abs=0.03)
    assert (plan.table.placed[0], plan.summary["n_moved"]) == ("beside high-risk part", 1)
    assert warned(plan, "beside it: A1-7")
    drain = shapely.LineString([(2, 0), (2, 10)]).buffer(0.1, cap_style="flat")
    plan = design(BLOCK, high_risk=drain, obstacles=drain, setback=1, risk="high")
    assert places(plan)["A1-7"] == pytest.approx((3.2, 5), abs=0.03)
    shed = box(0, 0, 10, 10) - box(9.9, 9.9, 10, 10)
    plan = design(BLOCK, high_risk=shed, obstacles=shed, risk="none")
    assert list(plan.table.placed) == ["beside high-risk part"]
    # Where a whole unit is high-risk, a moved point is still on such land.
    plan = design(BLOCK, obstacles=box(4, 4, 6, 6))
    assert sorted(plan.table.placed) == ["centre"] * 8 + ["moved"]


@pytest.mark.parametrize(
    "land", [box(9.998, 0, 20, 10), box(9.997, 0, 20, 10), box(-5, 0, 0.01, 10)], ids=str
)
def test_a_narrow_strip_of_high_risk_land_gets_its_point(land):
    plan = design(BLOCK, high_risk=land, risk="none")
    assert land.intersects(shapely.Point(places(plan)["A1-7"]))
    assert not warned(plan, "cannot be drilled")


def test_advice_names_obstacles_only_where_there_are_some():
    plan = design(BLOCK, high_risk=box(0, 0, 1, 10), risk="none", setback=2)
    assert warned(plan, "lower `setback`") and not warned(plan, "obstacle")


def test_of_two_high_risk_parts_the_larger_is_sampled_in_its_middle():
    plan = design(BLOCK, high_risk=box(0, 0, 2, 2) | box(7, 7, 10, 10), risk="none")
    assert places(plan)["A1-7"] == pytest.approx((8.5, 8.5), abs=0.002)
    assert plan.summary["n_moved"] == 1


def test_only_as_many_units_are_blocked_as_the_rule_lacks():
    plan = design(BLOCK, risk="low", obstacles=box(0, 10, 30, 30))
    assert (plan.summary["n"], plan.summary["blocked"]) == (3, ["A1-2", "A1-4"])
    plan = design(box(0, 0, 40, 30), risk="low", substance="volatile", obstacles=box(0, 0, 10, 30))
    assert (plan.summary["n"], plan.summary["blocked"]) == (1, ["A1-6"])


def test_a_layer_of_risk_that_just_misses_gets_a_warning():
    plan = design(BLOCK, low_risk=box(0.05, 0, 30, 30))
    assert plan.summary["n_high_risk"] == 3
    assert warned(plan, "1.5 m² outside `low_risk` is taken as high-risk")
    plan = design(BLOCK, high_risk=shapely.MultiPoint([(2, 2), (-0.3, 15)]), risk="none")
    assert plan.summary["n"] == 1
    assert warned(plan, "(1) lie within 1 m of the site but off it")


def test_an_origin_may_be_typed_in_full_width():
    typed = "".join(chr(ord(letter) + 0xFEE0) for letter in "33,-2.5")
    assert design(BLOCK, origin=typed).summary["origin"] == [33, -2.5]
