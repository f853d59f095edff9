"""Datum shifts, against operations that are run here by their EPSG codes or their parameters."""

import json
import pickle
import shlex

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import CRS, Geod, Transformer
from pyproj.transformer import TransformerGroup
from shapely import box

import geosample as gs
from geosample.geometry.crs import reproject

pytestmark = pytest.mark.filterwarnings(
    "ignore::geosample.GeosampleWarning", "ignore:Best transformation is not available"
)
TAIWAN, ENGLAND, BEIJING = (3828, 121.5, 25.0), (27700, -1.0, 52.0), (2436, 116.4, 39.9)


def square(crs, lon, lat, label=None):
    """A hectare at a place on its own datum."""
    start = CRS(f"+proj=longlat +a={CRS(crs).ellipsoid.semi_major_metre} +rf=298")
    x, y = Transformer.from_crs(start, crs, always_xy=True).transform(lon, lat)
    side = 100 / CRS(crs).axis_info[0].unit_conversion_factor
    return gpd.GeoDataFrame(geometry=[box(x, y, x + side, y + side)], crs=label or crs)


def by_code(crs, code, x, y):
    """Longitude and latitude by one operation, which takes latitude first."""
    lon, lat = Transformer.from_crs(crs, CRS(crs).geodetic_crs, always_xy=True).transform(x, y)
    return Transformer.from_pipeline(f"EPSG:{code}").transform(lat, lon)[::-1]


def by_twd97(x, y):
    return Transformer.from_crs(3826, 4326, always_xy=True).transform(x + 828.589, y - 206.915)


def apart(points, lonlat):
    return Geod(ellps="WGS84").inv(points["lon"], points["lat"], *lonlat)[2].max()


def plan_of(site, **options):
    return gs.grid_design(site, spacing=45, **options)


def xy(plan):
    return plan.points["x"].to_numpy(), plan.points["y"].to_numpy()


def has_grid(source):
    return TransformerGroup(CRS(source).geodetic_crs, 4326).best_available


@pytest.mark.parametrize("form", [None, "WKT1_ESRI", "WKT1_GDAL"])
def test_twd67_goes_by_twd97(form):
    plan = plan_of(square(*TAIWAN, label=form and CRS(3828).to_wkt(form)))
    assert apart(plan.points, by_twd97(*xy(plan))) < 0.001
    assert plan.summary["datum_accuracy"] == 8
    assert ["TWD97" in text and "8 m" in text for text in plan.summary["warnings"]] == [True]


def test_every_way_in_and_out_takes_the_same_shift(tmp_path):
    site = square(*TAIWAN)
    plan = plan_of(site)
    plan.to_file(tmp_path / "plan.geojson")
    written = gpd.read_file(tmp_path / "plan.geojson")
    assert apart(plan.points, (written.geometry.x, written.geometry.y)) < 0.01
    degrees = pd.DataFrame(plan.points[["lon", "lat"]])
    for source in (degrees, written, written.to_crs(3826), written.to_crs(3857)):
        back = gs.evaluate(site, source, radius=20)
        assert np.array(xy(back)) == pytest.approx(np.array(xy(plan)), abs=0.01)
    west, south, _, north = site.total_bounds
    half = box(west + 828.589, south - 206.915, west + 868.589, north - 206.915)
    building = gpd.GeoSeries([half], crs=3826).to_crs(4326)
    assert gs.Site(site, exclude=building).area == pytest.approx(6000, abs=0.2)
    inside = gs.Site(building, exclude=site.translate(10))
    assert inside.area == pytest.approx(1000, abs=0.5)
    assert ["Inputs on TWD67" in text for text in inside.warnings] == [True]
    corner = reproject(np.array([[west, south]]), 3828, 4326)
    assert corner[0] == pytest.approx(by_twd97(west, south), abs=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("crs", "lon", "lat", "code", "accuracy"),
    [
        (30169, 139.7, 35.7, 15484, 9),
        (30162, 130.4, 33.6, 15484, 9),  # Fukuoka is in the box of a Korean operation
        (27700, -1, 52, 1314, 2),
        (26714, -98, 30, 1175, 7),
        (23030, -3.7, 40.4, 1633, 1.5),
        (23031, 4.9, 52.3, 1134, 6),  # Amsterdam is in the box of one for the North Sea
        (31467, 9, 50, 1777, 3),
        (28992, 5, 52, 4833, 1),
        (29902, -6.3, 53.3, 1641, 1),
        (20255, 145, -37.8, 1666, 3),
        (28407, 37.6, 55.7, 5044, 3),
        (5174, 127, 37.5, 5191, 1),
        (2326, 114.1, 22.3, 1825, 1),
    ],
)
def test_the_best_operation_for_the_place(crs, lon, lat, code, accuracy):
    for label in (crs, CRS(crs).to_wkt("WKT1_ESRI")):
        plan = plan_of(square(crs, lon, lat, label))
        if plan.summary["datum_accuracy"] < accuracy and has_grid(crs):
            pytest.skip("a grid is installed here")
        assert apart(plan.points, by_code(crs, code, *xy(plan))) < 0.001
        assert plan.summary["datum_accuracy"] == accuracy
        assert len(plan.summary["warnings"]) == (accuracy > 2)


def test_a_raster_prior_comes_in_by_the_same_shift(tmp_path):
    rasterio = pytest.importorskip("rasterio")
    site = square(*TAIWAN)
    west, south, east, north = site.total_bounds
    weights = np.zeros((1, 30, 30), "float32")
    weights[:, :, :14] = 1  # up to 40 m into the site
    corner = rasterio.Affine(10, 0, west + 828.589 - 100, 0, -10, north - 206.915 + 100)
    shape = {"width": 30, "height": 30, "count": 1, "dtype": "float32"}
    with rasterio.open(tmp_path / "prior.tif", "w", crs=3826, transform=corner, **shape) as file:
        file.write(weights)
    points = [(west + 20, south + 50), (east - 20, south + 50)]
    rate = gs.miss_rate(site, points, radius=10, prior=tmp_path / "prior.tif")
    assert rate == pytest.approx(1 - np.pi * 100 / 4000, abs=1e-3)


def test_a_missing_grid_is_named():
    if has_grid(31467):
        pytest.skip("the grid is installed here")
    site = square(31467, 9, 50)
    assert "BETA2007" in gs.Site(site).warnings[0]
    with pytest.raises(gs.InputError, match=r"not installed .*BETA2007"):
        gs.Site(site, transformation="EPSG:15949")


def test_no_published_shift():
    plan = plan_of(square(*BEIJING))
    assert plan.summary["datum_accuracy"] is None
    assert ["hundreds of metres" in text for text in plan.summary["warnings"]] == [True]


@pytest.mark.parametrize(
    ("crs", "lon", "lat"),
    [
        (32631, 3, 50),
        (25832, 9, 50),
        (2263, -74, 40.7),
        (6677, 139.7, 35.7),
        (3826, 121, 24),
        (28355, 145, -37.8),
        (4547, 114, 30),
    ],
)
def test_modern_datums_raise_no_warning(crs, lon, lat):
    site = square(crs, lon, lat)
    found = gs.Site(site, exclude=site.translate(50).to_crs(4326))
    assert found.warnings == []
    assert (found.frame.datum_statement == "") == (crs == 32631)


@pytest.mark.parametrize(("crs", "lon", "lat"), [(27572, 2.3, 48.8), (31281, 11, 47.2)])
def test_other_meridians_and_grads(crs, lon, lat):
    site = square(crs, lon, lat)
    for layer in (site, site.to_crs(CRS(crs).geodetic_crs)):
        plan = plan_of(layer)
        usual = plan.points.to_crs(4326).geometry
        assert apart(plan.points, (usual.x, usual.y)) < 0.001
        assert plan.summary["area"] == pytest.approx(10_000, rel=2e-3)


def test_a_shift_written_in_the_crs():
    def bound(crs, values):
        datum = CRS(crs).to_wkt("WKT1_GDAL")
        return datum.replace("]],AUTHORITY", f"]],TOWGS84[{values},0,0,0,0],AUTHORITY", 1)

    plan = plan_of(square(*ENGLAND, label=bound(27700, "375,-111,431")))
    assert apart(plan.points, by_code(27700, 1195, *xy(plan))) < 0.001
    assert plan.summary["datum_accuracy"] == 21
    plan = plan_of(square(*TAIWAN, label=bound(3828, "0,0,0")))
    assert apart(plan.points, by_twd97(*xy(plan))) < 0.001
    borrowed = gs.Site(square(*BEIJING, label=bound(2436, "15.8,-154.4,-82.3")))
    assert "unknown accuracy" in borrowed.warnings[0]
    own = "+proj=utm +zone=31 +ellps=intl +towgs84=-87,-98,-121"
    plan = plan_of(square(23031, 3, 48, label=own))
    assert apart(plan.points, by_code(23031, 1133, *xy(plan))) < 0.001
    assert (plan.summary["datum_accuracy"], plan.summary["warnings"]) == (None, [])


def spellings():
    """EPSG:1195, as users would find or write it."""
    helmert = "+proj=helmert +x=375 +y=-111 +z=431"
    yield from (1195, "1195", "epsg:1195", "urn:ogc:def:coordinateOperation:EPSG::1195", helmert)
    yield "+proj=helmert +x=-375 +y=111 +z=-431"
    yield (
        f"+proj=pipeline +step +proj=cart +ellps=airy +step {helmert} "
        "+step +inv +proj=cart +ellps=WGS84"
    )
    for ends in ((4277, 4326), (4326, 4277), (27700, 4326), (4326, 27700)):
        for x_first in (False, True):
            group = TransformerGroup(*ends, always_xy=x_first).transformers
            yield next(one for one in group if "WGS 84 (1)" in one.description).to_proj4()


def test_a_stated_transformation_in_any_spelling():
    site = square(*ENGLAND)
    corners = shapely.get_coordinates(site.geometry)
    expected = np.column_stack(by_code(27700, 1195, *corners.T))
    for spelling in spellings():
        frame = pickle.loads(pickle.dumps(gs.Site(site, transformation=spelling).frame))
        assert frame.crs_to_lonlat(corners) == pytest.approx(expected, abs=2e-7), spelling
        assert frame.datum_accuracy == 21, spelling
        there = shapely.points(frame.crs_to_lonlat(corners))
        back = shapely.get_coordinates(frame.shapes_to_local(there, CRS(4326)))
        assert back == pytest.approx(frame.to_local(corners), abs=1e-6), spelling


def test_a_stated_transformation_by_another_datum_or_with_northing_first():
    plan = plan_of(square(*TAIWAN), transformation="EPSG:15487")
    assert apart(plan.points, by_twd97(*xy(plan))) < 0.001
    group = TransformerGroup(30169, 4326).transformers
    pipeline = next(one for one in group if "WGS 84 (1)" in one.description).to_proj4()
    plan = plan_of(square(30169, 139.7, 35.7), transformation=pipeline)
    assert apart(plan.points, by_code(30169, 1230, *xy(plan))) < 0.001
    for text in (
        "+proj=helmert +x=15.8 +y=-154.4 +z=-82.3",
        "+proj=longlat +ellps=krass +towgs84=15.8,-154.4,-82.3",
    ):
        plan = plan_of(square(*BEIJING), transformation=text)
        assert apart(plan.points, by_code(2436, 15921, *xy(plan))) < 0.001
        assert (plan.summary["datum_accuracy"], plan.summary["warnings"]) == (None, [])
    seven = "+towgs84=446.448,-125.157,542.06,0.15,0.247,0.842,-20.489"
    plan = plan_of(square(*ENGLAND), transformation=seven)
    assert apart(plan.points, by_code(27700, 1314, *xy(plan))) < 0.001


def test_a_stated_transformation_far_from_the_published_one():
    assert "852 m from" in gs.Site(square(*TAIWAN), transformation="+proj=noop").warnings[0]


@pytest.mark.parametrize(
    ("value", "reason"),
    [
        ("EPSG:4326", "not of a CRS"),
        ("EPSG:16031", "not a datum shift"),
        ("EPSG:1133", "ED50 to WGS 84 .* but the site is on OSGB36"),
        ("best", "an EPSG code"),
        ("+proj=nonsense", "cannot run"),
        ("+proj=hgridshift +grids=absent.gsb", "cannot run"),
        ("+proj=utm +zone=30", "does not lead"),
        (Transformer.from_pipeline("EPSG:1133").to_proj4(), "does not lead"),
        ("[1, 2]", "list of pairs"),
    ],
)
def test_a_wrong_transformation_is_refused(value, reason):
    with pytest.raises(gs.InputError, match=reason):
        gs.Site(square(*ENGLAND), transformation=value)


def test_a_transformation_needs_a_site_on_earth():
    with pytest.raises(gs.InputError, match="not tied to the Earth"):
        gs.Site(box(0, 0, 9, 9), crs="local", transformation=1314)


def test_a_list_of_pairs_serves_the_site_and_other_layers(run):
    group = TransformerGroup(4326, 27700, always_xy=True).transformers
    pipeline = next(one for one in group if "WGS 84 (1)" in one.description).to_proj4()
    listed = json.dumps([["EPSG:4326", "EPSG:27700", pipeline]])
    site = square(*ENGLAND)
    site.to_file("site.gpkg")
    plan = plan_of("site.gpkg", transformation=listed)
    assert apart(plan.points, by_code(27700, 1195, *xy(plan))) < 0.02
    assert run.json(*shlex.split(plan._result.command)[1:])["datum_accuracy"] == 21
    outline = shapely.transform(
        site.geometry[0], lambda xy: np.column_stack(by_code(27700, 1195, *xy.T))
    )
    left = gs.Site(outline, crs=4326, exclude=site.translate(40), transformation=listed)
    assert left.area == pytest.approx(4000, rel=2e-3)
    assert gs.Site(square(32631, 3, 50), transformation=listed).frame.datum_accuracy == 0


def test_each_group_has_its_own_shift_and_the_worst_is_stated():
    site = pd.concat([square(23030, -3.7, 40.4), square(23030, -1.5, 47.2)]).assign(name=[1, 2])
    plan = plan_of(site, by="name")
    each = [group["datum_accuracy"] for group in plan.summary["groups"]]
    assert each[0] < each[1] == plan.summary["datum_accuracy"]
