"""Awkward sites that every design must cope with, and random ones for Hypothesis."""

import numpy as np
import shapely
from hypothesis import strategies as st
from shapely import Point, Polygon, affinity, box

import geosample as gs

SITES = {
    "square": box(0, 0, 100, 100),
    "L": box(0, 0, 90, 90).difference(box(30, 30, 90, 90)),
    "holes": box(0, 0, 120, 80)
    .difference(box(20, 20, 50, 60))
    .difference(Point(85, 40).buffer(15)),
    "islands": shapely.union_all(
        [box(0, 0, 60, 50), box(4000, 3000, 4040, 3070), box(900, 0, 906, 6)]
    ),
    "strip": affinity.rotate(box(0, 0, 2000, 2), 33),
    "comb": shapely.union_all(
        [box(0, 0, 110, 8), *(box(x, 0, x + 6, 70) for x in range(0, 110, 20))]
    ),
    "ring": Point(0, 0).buffer(60, quad_segs=200).difference(Point(0, 0).buffer(48, quad_segs=200)),
    "spike": Polygon([(0, 0), (60, 0), (60, 29.9), (300, 30), (60, 30.1), (60, 60), (0, 60)]),
    "touching": shapely.MultiPolygon([box(0, 0, 40, 40), box(40, 40, 80, 80)]),
    "tiny": box(0, 0, 1, 1),
}


def local(shape, **options):
    return gs.Site(shape, crs="local", **options)


def xy_of(plan):
    return shapely.get_coordinates(plan.points.geometry)


def buffer_miss(site, xy, radius, shape=1.0, angle=0.0, segments=1024):
    """The paper's method, written independently of the library."""
    spot = affinity.scale(Point(0, 0).buffer(radius, quad_segs=segments), shape, 1)
    spot = affinity.rotate(spot, -angle, (0, 0))
    return (
        site.difference(shapely.union_all([affinity.translate(spot, *p) for p in xy])).area
        / site.area
    )


@st.composite
def blocky_sites(draw):
    """Unions of boxes on whole metres: full of collinear edges, tangencies and touching corners."""
    corner, side = st.integers(0, 12), st.integers(1, 8)
    boxes = st.builds(lambda x, y, w, h: box(x, y, x + w, y + h), corner, corner, side, side)
    shape = shapely.union_all(draw(st.lists(boxes, min_size=1, max_size=5)))
    cut = shape.difference(draw(boxes))
    return shape if cut.is_empty else cut


@st.composite
def star_sites(draw):
    radii = np.array(draw(st.lists(st.floats(1, 12), min_size=3, max_size=14)))
    angles = np.linspace(0, 2 * np.pi, len(radii), endpoint=False) + draw(st.floats(0, 1))
    return Polygon(8 + radii[:, None] * np.c_[np.cos(angles), np.sin(angles)])


any_site = blocky_sites() | star_sites()
_coordinate = st.integers(-2, 20).map(float) | st.floats(-2, 20)
any_points = st.lists(st.tuples(_coordinate, _coordinate), min_size=1, max_size=12).map(np.array)
