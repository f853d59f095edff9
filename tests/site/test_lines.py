"""Outlines, obstacles and routes that are drawn as lines, against areas known in closed form."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from shapely import LineString, affinity, box

import geosample as gs

pytestmark = pytest.mark.filterwarnings("ignore::geosample.GeosampleWarning")

SITE = box(0, 0, 100, 100)


def line(*numbers):
    return LineString(np.reshape(numbers, (-1, 2)))


def walls(*bounds, short=0.0):
    """A rectangle's sides, each ``short`` at both ends, or too long if that is negative."""
    xy = shapely.get_coordinates(box(*bounds))
    step = np.sign(np.diff(xy, axis=0)) * short
    return [LineString(pair) for pair in zip(xy[:-1] + step, xy[1:] - step, strict=True)]


def noded(lines):
    return list(shapely.get_parts(shapely.union_all(lines)))


def said(site, words):
    return any(words in message for message in site.warnings)


HOUSE = walls(20, 20, 80, 80)
PARTITIONS = [line(40, 20, 40, 80), line(60, 20, 60, 80), line(20, 40, 80, 40)]
PIPES = [line(k, -5, k, 105) for k in (10, 90)] + [line(-5, k, 105, k) for k in (10, 90)]
SERVICES = [line(0, 5, 100, 5), line(30, 5, 30, 20), line(70, 5, 70, 20)]
INDOORS = box(20.3, 20.3, 79.7, 79.7) | box(40, 19, 41, 21)
OBSTACLES = {
    "walls": (HOUSE, 3600),
    "walls drawn twice": (HOUSE + [wall.reverse() for wall in HOUSE], 3600),
    "double wall": (HOUSE + walls(20.3, 20.3, 79.7, 79.7), 3600),
    "two rings": ([box(20, 20, 80, 80).exterior, box(21, 21, 79, 79).exterior], 3600),
    "partitions": (HOUSE + PARTITIONS, 3600),
    "noded partitions": (noded(HOUSE + PARTITIONS), 3600),
    "gaps": (walls(20, 20, 80, 80, short=0.01), 3600),
    "overshoots": (walls(20, 20, 80, 80, short=-0.2), 3600),
    "one line past its start": ([line(19.8, 20, 80, 20, 80, 80, 20, 80, 20, 19.8)], 3600),
    "fence from a corner": ([*HOUSE, line(80, 80, 95, 80)], 3600),
    "wall that runs on": ([line(20, 20, 80, 20, 80, 80, 20, 80), line(20, 95, 20, 20)], 3600),
    "annex": ([*HOUSE, line(80, 30, 90, 30, 90, 50, 80.02, 50)], 3800),
    "among pipes": (HOUSE + PIPES + [line(0, 50, 100, 50)], 3600),
    "services": (HOUSE + SERVICES, 3600),
    "thick walls": ([wall.buffer(0.2, cap_style="square").exterior for wall in HOUSE], 60.4**2),
    "double wall with a door": ([(box(20, 20, 80, 80) - INDOORS).exterior], 3600),
    "crossing pipes": (PIPES, 0),
    "pipes with two edges": (
        [pipe.buffer(0.1, cap_style="flat").exterior for pipe in PIPES],
        79.84,
    ),
    "noded pipes": (noded(PIPES), 0),
    "ladder": ([*PIPES[:2], line(10, 30, 90, 30), line(10, 60, 90, 60)], 0),
    "bent pipes": ([line(0, 40, 50, 80, 100, 40), line(0, 60, 50, 20, 100, 60)], 0),
    "looped cable": ([line(0, 20, 80, 20, 80, 80, 20, 80, 20, 0)], 0),
    "frame": (HOUSE + walls(-50, -50, 150, 150), 3600),
}


@pytest.mark.parametrize("name", OBSTACLES)
def test_buildings_are_solid_and_pipes_enclose_nothing(name):
    lines, area = OBSTACLES[name]
    for angle, mirror in ((0, 1), (31, 1), (200, -1)):
        site, *drawn = (
            affinity.rotate(affinity.scale(shape, mirror, origin=(0, 0)), angle, origin=(7, 3))
            for shape in (SITE, *lines)
        )
        assert gs.Site(site, crs="local", exclude=drawn).area == pytest.approx(1e4 - area, abs=0.5)


def test_hundreds_of_buildings_keep_their_setback():
    sheds = [box(x, y, x + 2, y + 2) for x in range(5, 90, 5) for y in range(5, 90, 5)]
    sheds += [box(6, 6, 11, 11)]
    site = gs.Site(SITE, crs="local", obstacles=[shed.exterior for shed in sheds], setback=1)
    assert site.obstacles.area == pytest.approx(shapely.union_all(sheds).area)
    xy = site.frame.to_crs(site.ground.random(np.random.default_rng(1), 2000))
    assert 1 <= shapely.distance(shapely.union_all(sheds), shapely.points(xy)).min() < 1.05


def test_a_building_across_the_boundary_is_solid_in_the_site_and_in_each_parcel():
    lots = gpd.GeoDataFrame(
        {"lot": ["a", "b"]}, geometry=[box(0, 0, 50, 100), box(50, 0, 100, 100)]
    )
    site = gs.Site(lots, crs="local", exclude=walls(30, 80, 70, 140))
    assert site.area == pytest.approx(9200)
    plan = gs.candidate_cells(site, by="lot", cell_size=10)
    assert [group["area"] for group in plan.summary["groups"]] == pytest.approx([4600, 4600])


def test_what_is_assumed_of_obstacles_is_said():
    for name, words in {
        "gaps": "14.1 mm",
        "walls": "3,600 m²",
        "two rings": "courtyard",
        "noded pipes": "network",
        "frame": "right round the site",
    }.items():
        assert said(gs.Site(SITE, crs="local", obstacles=OBSTACLES[name][0]), words)
    door = line(22, 20, 80, 20, 80, 80, 20, 80, 20, 20)
    assert said(gs.Site(SITE, crs="local", obstacles=door, setback=1), "2 m apart")
    doors = [line(22, 20, 80, 20, 80, 80), line(79, 80, 20, 80, 20, 20)]
    assert said(gs.Site(SITE, crs="local", obstacles=doors, setback=1), "2 m apart")
    assert not gs.Site(SITE, crs="local", obstacles=box(20, 20, 80, 80).exterior).warnings
    assert not gs.Site(SITE, crs="local", obstacles=PIPES, setback=1).warnings


@given(st.integers(0, 10_000), st.integers(3, 40), st.sampled_from([1e-7, 1e-4, 0.02]))
def test_an_outline_in_shuffled_pieces_with_gaps_is_closed(seed, n, gap):
    rng = np.random.default_rng(seed)
    corners = rng.uniform(30, 45, n) * np.exp(2j * np.pi * np.arange(n) / n) + 50 + 50j
    xy = np.column_stack([corners.real, corners.imag])
    pairs = np.stack([xy, np.roll(xy, -1, axis=0)], axis=1) + rng.uniform(-gap, gap, (n, 2, 2))
    pieces = [LineString(pair[:: rng.choice([1, -1])]) for pair in rng.permutation(pairs)]
    true = shapely.Polygon(xy)
    area = pytest.approx(true.area, abs=2 * gap * true.length)
    site = gs.Site(pieces, crs="local")
    assert site.area == area
    assert said(site, "gap")
    assert 1e4 - gs.Site(SITE, crs="local", exclude=pieces).area == area


def test_outlines_of_separate_lines():
    for lines, area in (
        (walls(0, 0, 100, 100, short=-2), 1e4),
        (walls(0, 0, 100, 100) + HOUSE, 6400),
        ([SITE.exterior, line(100, 30, 120, 30, 120, 50, 100.01, 50)], 10_400),
        ([*walls(0, 0, 100, 100), line(50, 0, 50, 100)], 1e4),
        ([box(x, y, x + 9, y + 9).exterior for x in (0, 9, 18) for y in (0, 9, 18)], 729),
    ):
        assert gs.Site(lines, crs="local").area == pytest.approx(area, abs=0.01)
    ajar = gs.Site(line(1, 0, 100, 0, 100, 100, 0, 100, 0, 0), crs="local")
    assert ajar.is_line
    assert said(ajar, "1 m apart")
    assert said(gs.Site([SITE, line(0, 200, 90, 200)], crs="local"), "left out")


@given(st.lists(st.tuples(st.integers(0, 30), st.integers(0, 30)), min_size=1, max_size=6))
def test_overlapping_lines_count_once(stretches):
    stretches = [(0, 3), *((a, b) for a, b in stretches if a != b)]
    step = 10 * np.array([np.cos(0.7), np.sin(0.7)])
    lines = [
        LineString(np.round([a * step, (a + b) / 2 * step, b * step], 3)) for a, b in stretches
    ]
    covered = {k for pair in stretches for k in range(min(pair), max(pair))}
    site = gs.Site(lines, crs="local")
    assert site.geometry.length == pytest.approx(10 * len(covered), abs=0.02)
    assert len(site.geometry.geoms) == sum(k - 1 not in covered for k in covered)
    assert site.geometry.geoms[0].coords[0] == pytest.approx((0, 0))
    assert said(site, "overlap") == (sum(abs(a - b) for a, b in stretches) > len(covered))


def test_lines_that_cross_or_run_side_by_side_keep_their_length():
    lines = [line(0, 0, 100, 0), line(0, 1, 100, 1), line(0, -5, 100, 5)]
    site = gs.Site(lines, crs="local", as_line=True)
    assert site.geometry.length == pytest.approx(shapely.length(lines).sum())


@pytest.mark.parametrize("role", ["obstacles", "exclude"])
@pytest.mark.parametrize("drawn", [[box(110, 10, 150, 50).exterior], walls(110, 10, 150, 50)])
def test_a_building_over_a_whole_parcel_is_no_frame(role, drawn):
    lots = gpd.GeoDataFrame({"lot": ["a", "b"]}, geometry=[SITE, box(120, 20, 140, 40)])
    frame = box(-10, -10, 200, 200).exterior
    plan = gs.grid_design(lots, crs="local", by="lot", spacing=10, **{role: [*drawn, frame]})
    assert [one["group"] for one in plan.summary["failed"]] == ["b"]
    assert len(plan.points) == 100
    assert plan.points.within(SITE).all()


def test_a_closed_line_that_takes_much_of_the_site_may_be_a_fence():
    ring = box(10, 10, 90, 90).exterior
    assert said(gs.Site(SITE, crs="local", obstacles=ring), "off 6,400 m² of the site")
    assert said(gs.Site([SITE, box(200, 0, 900, 900)], crs="local", obstacles=ring), "6,400 m²")
    assert said(gs.Site(line(0, 50, 100, 50), crs="local", obstacles=ring), "off 80 m of")
    assert not gs.Site(SITE, crs="local", exclude=ring).warnings
    with pytest.raises(gs.InputError, match="even a fence"):
        gs.Site(SITE, crs="local", obstacles=SITE.exterior)
