import math
import pickle

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from awkward import SITES, any_site, xy_of
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import cKDTree
from shapely import Point, affinity, box

import geosample as gs

FOOT = 0.3048
PIT = box(0, 0, 20, 10)


def dig(pit=PIT, **options):
    return gs.excavation_design(
        pit, **{"crs": "local", "wall_spacing": 6, "floor_area": 50, **options}
    )


def on(plan, surface):
    return plan.points[plan.points.surface == surface]


def walls(plan):
    return [(wall["side"], round(wall["length"], 1)) for wall in plan.summary["walls"]]


def largest_gap(shape, plan):
    """Along the outline itself, round its corners too."""
    points, gaps = on(plan, "wall").geometry.to_numpy(), []
    for ring in shapely.get_rings(shapely.get_parts(shape)):
        here = points[shapely.distance(ring, points) < 0.002]
        along = np.sort(shapely.line_locate_point(ring, here))
        gaps.append(np.diff(along, append=along[0] + ring.length).max())
    return max(gaps)


def lots(shapes, **columns):
    return gpd.GeoDataFrame({"lot": list("ABCD")[: len(shapes)], **columns}, geometry=shapes)


def test_a_rectangle_by_hand():
    plan = dig(box(0, 0, 20, 5))
    assert walls(plan) == [("N", 20), ("E", 5), ("S", 20), ("W", 5)]
    assert sorted(map(tuple, on(plan, "floor")[["x", "y"]].to_numpy())) == [(5, 2.5), (15, 2.5)]
    wall = on(plan, "wall").set_index("sample_id")
    assert wall.x[wall.side == "N"].tolist() == [2.5, 7.5, 12.5, 17.5]
    assert wall.loc["S-W2E-1", ["x", "y", "wall", "wall_length"]].tolist() == [20, 2.5, "2", 5]
    assert [plan.summary[key] for key in ("n", "n_wall", "n_floor")] == [12, 10, 2]
    assert plan.summary["warnings"] == []
    assert pickle.loads(pickle.dumps(plan)).points.equals(plan.points)


@pytest.mark.parametrize("crs", [32618, 2263, 4326, 3857])
@pytest.mark.parametrize(("size", "n_wall"), [((35, 12), 6), ((30, 30), 4), ((30.2, 60), 8)])
def test_ceilings_hold_in_any_crs(crs, size, n_wall):
    pit = affinity.rotate(box(0, 0, size[0] * FOOT, size[1] * FOOT), 17)
    drawn = gpd.GeoSeries([affinity.translate(pit, 585_000, 4_510_000)], crs=32618).to_crs(crs)
    decimals = 8 if crs == 4326 else 3
    drawn = gpd.GeoSeries(shapely.transform(drawn.values, lambda xy: xy.round(decimals)), crs=crs)
    plan = gs.excavation_design(drawn, wall_spacing=30 * FOOT, floor_area=900 * FOOT**2)
    assert plan.summary["n_wall"] == n_wall
    assert plan.summary["n_floor"] == math.ceil(size[0] * size[1] / 900)


def noisy(shape, seed):
    xy = shapely.get_coordinates(shape.segmentize(1))[:-1]
    return shapely.Polygon(xy + np.random.default_rng(seed).normal(0, 0.1, xy.shape))


@pytest.mark.parametrize(
    "pit",
    [
        PIT.segmentize(0.7),
        *(noisy(PIT, seed) for seed in range(5)),
        *(PIT.buffer(radius) for radius in (0.5, 2, 5, 12)),
        *(Point(0, 0).buffer(radius) for radius in (1, 3, 8, 25)),
        shapely.LineString([(0, 0), (16, 1)]).buffer(3),
        box(0, 0, 40, 0.6),
    ],
)
def test_vertices_that_are_no_corners_make_no_walls(pit):
    plan = dig(pit, floor_area=2000)
    assert [side for side, _ in walls(plan)] == ["N", "E", "S", "W"]
    assert largest_gap(pit, plan) <= 6.01


def test_stairs_of_cells_are_one_wall_unless_told_otherwise():
    stairs = shapely.union_all([box(0, y, 20 - y, y + 2) for y in range(0, 20, 2)])
    assert [side for side, _ in walls(dig(stairs))] == ["NE", "S", "W"]
    assert largest_gap(stairs, dig(stairs)) <= 6.01
    assert len(walls(dig(stairs, wall_tolerance=0))) == 22


@pytest.mark.parametrize(("run", "angle"), [(1, 0), (2, 0), (1, 25)])
def test_straightened_stairs_are_as_long_as_their_diagonal(run, angle):
    stairs = shapely.union_all([box(0, y, run * (30 - y), y + 1) for y in range(30)])
    stairs = affinity.rotate(stairs, angle)
    drawn, plan = (dig(stairs, floor_area=2000, straighten=flag) for flag in (False, True))
    slope = max(plan.summary["walls"], key=lambda wall: wall["length"])
    assert slope["length"] == pytest.approx(30 * math.hypot(run, 1), abs=run)
    assert slope["n"] == math.ceil(30 * math.hypot(run, 1) / 6)
    wall = on(plan, "wall")
    assert wall.distance(stairs.boundary).max() < 0.002
    xy = wall[["x", "y"]].to_numpy()
    assert np.hypot(*(xy - np.roll(xy, 1, axis=0)).T).max() <= math.hypot(6, 1)
    saved = drawn.summary["n_wall"] - len(wall)
    assert f"straighten=True saves {saved} samples" in drawn.summary["warnings"][0]
    assert plan.summary["warnings"] == []


def test_the_steps_of_a_building_are_no_cells():
    wings = [box(0, 0, 30, 20), box(0, 0, 26.3, 23.1), box(0, 0, 21.5, 27.4)]
    plan = dig(shapely.union_all(wings), floor_area=2000)
    assert (plan.summary["n_walls"], plan.summary["warnings"]) == (8, [])


def test_straightening_keeps_straight_walls_whole():
    assert dig(straighten=True).points.equals(dig().points)


def test_notches_islands_and_small_pits_all_count():
    notched = box(0, 0, 24, 18).difference(box(8, 6, 13, 10)).difference(box(21, 16, 24, 18))
    plan = dig(shapely.MultiPolygon([notched, box(40, 0, 41, 1)]))
    assert (plan.summary["n_pits"], plan.summary["n_walls"]) == (2, 6 + 4 + 4)
    assert on(plan, "floor").pit.value_counts().to_dict() == {1: 9, 2: 1}
    island = plan.points[plan.points.note == "island"]
    assert island[["side", "x", "y"]].to_numpy().tolist()[:2] == [["N", 10.5, 10], ["E", 13, 8]]


@given(any_site, st.floats(1, 15))
def test_any_outline_is_sampled_all_round(shape, spacing):
    plan = dig(shape, wall_spacing=spacing, floor_area=200)
    assert plan.points.sample_id.is_unique
    assert on(plan, "floor").within(shape).all()
    assert on(plan, "wall").distance(shape.boundary).max() < 0.02
    assert largest_gap(shape, plan) <= spacing + 0.02
    total = sum(wall["length"] for wall in plan.summary["walls"])
    assert total == pytest.approx(shape.length, abs=0.25)


@pytest.mark.parametrize("name", SITES)
def test_floor_cells_are_equal_and_the_stated_gap_is_the_true_one(name):
    shape = SITES[name]
    area, parts = shape.area / 2.5, shapely.get_parts(shape)
    plan = dig(shape, wall_spacing=400, floor_area=area)
    floor, cells = on(plan, "floor"), plan.layer("floors")
    assert len(floor) == sum(math.ceil(part.area / area) for part in parts)
    assert shapely.within(floor.geometry.values, cells.geometry.values).all()
    assert cells["area"].max() <= area
    farthest = 0
    for part in parts:
        tree = cKDTree(floor[floor.within(part)][["x", "y"]])
        west, south, east, north = part.bounds
        xy = np.mgrid[west:east:200j, south:north:200j].reshape(2, -1).T
        edge = shapely.get_coordinates(part.segmentize(part.length / 4000))
        farthest = max(
            farthest, tree.query(np.r_[xy[shapely.contains_xy(part, *xy.T)], edge])[0].max()
        )
    assert plan.summary["largest_floor_gap"] == pytest.approx(farthest, rel=0.02)


@pytest.mark.parametrize("by", [None, "lot"])
@pytest.mark.parametrize("crack", [0, 0.004])
def test_polygons_that_touch_have_no_wall_between_them(by, crack):
    plan = dig(lots([box(0, 0, 10, 10), box(10 + crack, 4, 20, 10)]), by=by)
    wall = on(plan, "wall")
    assert wall.y[(wall.x - 10).abs() < 0.1].tolist() == pytest.approx([2], abs=0.02)
    assert wall.drop_duplicates("wall" if by is None else ["lot", "wall"]).wall_length.sum() == (
        pytest.approx(60, abs=0.05)
    )


def test_a_group_ringed_by_another_has_only_a_floor():
    inner = box(5, 3, 9, 7)
    plan = dig(lots([PIT.difference(inner), inner]), by="lot")
    assert [group["n_wall"] for group in plan.summary["groups"]] == [12, 0]


@pytest.mark.parametrize("by", [None, "lot"])
def test_a_step_in_the_floor_is_a_wall(by):
    plan = dig(lots([box(0, 0, 10, 5), box(10, 0, 15, 5)], dig_depth=[1, 2.5]), by=by)
    wall = on(plan, "wall")
    step = wall[wall.x == 10]
    assert step[["y", "side", "depth_from", "depth_to"]].to_numpy().tolist() == [[2.5, "W", 1, 2.5]]
    assert sorted(on(plan, "floor").depth_to) == [1, 2.5]
    assert len(wall) == 8 + 4


@pytest.mark.parametrize("by", [None, "dig_depth"])
def test_the_walls_of_stepped_cells_are_all_their_exposed_faces(by):
    depth = np.random.default_rng(2).integers(0, 4, (5, 5))
    cells = [box(2 * i, 2 * j, 2 * i + 2, 2 * j + 2) for i, j in np.argwhere(depth)]
    plan = dig(gpd.GeoDataFrame({"dig_depth": depth[depth > 0]}, geometry=cells), by=by)
    found = [wall for part in plan.summary.get("groups", [plan.summary]) for wall in part["walls"]]
    area = sum(wall["length"] * (wall["depth_to"] - wall["depth_from"]) for wall in found)
    faces = sum(np.abs(np.diff(np.pad(depth, 1), axis=axis)).sum() for axis in (0, 1))
    assert area == pytest.approx(2 * faces, abs=0.05)


def test_overlapping_intervals_are_dug_to_the_deepest():
    treat = lots([PIT, box(5, 3, 9, 7)], depth_from=[0, 1], depth_to=[1, 2])
    plan = dig(treat)
    assert on(plan, "floor").depth_to.tolist() == [1, 1, 1, 1, 2]
    assert on(plan, "wall").depth_from.value_counts().to_dict() == {0: 12, 1: 4}
    assert dig(treat, depth=2).summary["n_wall"] == 12


def test_a_group_has_no_floor_where_another_digs_deeper():
    deep = box(5, 2, 15, 8)
    plan = dig(lots([PIT, deep], depth_to=[1, 2]), by="lot", floor_area=200)
    floor = on(plan, "floor")
    assert floor.within(deep).tolist() == (floor.depth_to == 2).tolist() == [False, True]
    assert plan.layer("floors")["area"].tolist() == pytest.approx([140, 60])
    assert "drop `by`" in str(dig(lots([PIT, deep], depth_to=[2, 1]), by="lot").summary["warnings"])


def test_depths_are_in_the_unit_that_their_column_names():
    def summary(field=None, **columns):
        return dig(lots([PIT], **columns), crs="local:ft", depth_field=field).summary

    assert summary("depth_ft", depth_ft=[10])["depth"] == 3.048
    assert summary("depth_m", depth_m=[2])["warnings"] == []
    assert "taken as metres" in summary(depth_to=[8])["warnings"][0]
    kriged = summary(depth_to=[1], dig_depth=[3], volume=[56])
    assert (kriged["depth"], kriged["warnings"]) == (3, [])


def test_tall_walls_are_sampled_in_lifts():
    wall = on(dig(depth=3.6, lift=1.2), "wall")
    assert wall.groupby(["depth_from", "depth_to"]).size().to_dict() == {
        (0, 1.2): 12,
        (1.2, 2.4): 12,
        (2.4, 3.6): 12,
    }


def test_a_wall_along_a_building_is_kept_and_flagged():
    plan = dig(obstacles=box(-5, -8, 25, 0), setback=1)
    assert plan.summary["n_wall"] == 12
    assert plan.points.side[plan.points.note == "obstructed"].tolist() == ["S"] * 4
    assert "S-W3S-1" in plan.summary["warnings"][0]


def test_samples_step_aside_where_no_gap_opens():
    posts = shapely.MultiPolygon([Point(7.5, 10).buffer(0.2), Point(5, 2.5).buffer(0.5)])
    plan = dig(obstacles=posts, setback=0.3)
    assert plan.summary["n_obstructed"] == 0
    assert plan.points.distance(posts).min() >= 0.3
    assert largest_gap(PIT, plan) <= 6
    assert "Obstacles cover 0.84" in plan.summary["warnings"][0]


def test_results_are_screened_with_the_plan_as_locations(tmp_path):
    pit = affinity.translate(affinity.rotate(PIT, 31), 585_000, 4_510_000)
    pit = gpd.GeoSeries([pit], crs=32618).to_crs(4326)
    plan = gs.excavation_design(pit, wall_spacing=6, floor_area=50, depth=2, lift=1)
    plan.to_file(tmp_path / "plan.gpkg")
    ids = plan.points.sample_id
    results = pd.DataFrame({"sample_id": ids, "lead": np.where(ids == "S-W2NE-1", 900, 20)})
    found = gs.screen(pit, results, value="lead", threshold=400, locations=tmp_path / "plan.gpkg")
    assert found.summary["n_exceeding"] == 1
    assert found.summary["n_locations"] >= len(np.unique(xy_of(plan), axis=0))
    assert found.summary["warnings"] == []


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"wall_spacing": None}, "`wall_spacing`"),
        ({"floor_area": 0}, "`floor_area` must be above 0"),
        ({"floor_area": 1e-4}, "raise `floor_area`"),
        ({"wall_spacing": 1e-4}, "raise `wall_spacing`"),
        ({"lift": 1}, "`lift` needs the height"),
        ({"as_line": True}, "needs an area"),
        ({"pit": lots([PIT], dig_depth=[None])}, "must hold depths"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(gs.InputError, match=words):
        dig(**options)


def test_a_depth_of_unknown_unit_is_not_guessed():
    pit = lots([PIT], Depth=[2])
    assert "depth_field='Depth'" in dig(pit).summary["warnings"][0]
    assert dig(pit, depth_field="depth").summary["depth"] == 2


@pytest.mark.parametrize("column", ["base_mAOD", "Floor elevation", "Depth (ft NAVD88)", "RL"])
def test_an_elevation_is_not_a_depth(column):
    pit = lots([PIT, box(20, 0, 30, 10)], **{column: [12.5, 11.0]})
    with pytest.raises(gs.InputError, match=r"an elevation.*ground's level minus.*`depth_field`"):
        dig(pit, depth_field=column)
    pit["depth_mbgl"] = 14 - pit[column]
    assert dig(pit, depth_field="depth_mbgl").points.depth_to.max() == 3


def test_an_elevation_is_not_offered_as_the_depth():
    pit = lots([PIT], depth_mAOD=[12.5])
    (warning,) = dig(pit).summary["warnings"]
    assert "an elevation" in warning
    assert "depth_field=" not in warning
    assert "depth_field='depth'" in dig(pit.assign(depth=2)).summary["warnings"][0]
