"""True metres in a CRS whose scale is a little off, and in a drawing's own unit."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from pyproj import CRS, Transformer
from scipy.optimize import brentq
from shapely import box

import geosample as gs

OFF = [
    (3161, -85, 49),  # conformal, 0.31% small
    (2154, 2.5, 46.5),  # 0.09% small
    (32631, 8, 20),  # 0.3% large, outside its zone
    (3035, 20, 50),  # equal-area, and stretched along a diagonal
    (5070, -80, 31),
]


def hectare(crs, lon, lat):
    x, y = Transformer.from_crs(CRS(crs).geodetic_crs, crs, always_xy=True).transform(lon, lat)
    return gpd.GeoDataFrame(geometry=[box(x, y, x + 100, y + 100)], crs=crs)


@pytest.mark.parametrize(("crs", "lon", "lat"), OFF)
def test_lengths_areas_and_miss_rates_are_true_on_the_ground(crs, lon, lat):
    site, ground = hectare(crs, lon, lat), f"+proj=aeqd +lon_0={lon} +lat_0={lat} +ellps=GRS80"
    plan = gs.grid_design(site, spacing=30, radius=15)
    outline, points = site.to_crs(ground).geometry[0], plan.points.to_crs(ground).geometry
    hit = shapely.union_all(points.buffer(15, 512)).intersection(outline).area / outline.area
    assert plan.summary["miss_rate"] == pytest.approx(1 - hit, abs=5e-5)
    assert plan.summary["area"] == pytest.approx(outline.area, rel=3e-5)
    places = shapely.get_coordinates(points)
    nearest = np.sort(np.linalg.norm(places[:, None] - places, axis=2))[:, 1]
    assert nearest == pytest.approx(30, abs=0.003)
    assert "corrected" in gs.Site(site).frame.scale_statement


@pytest.mark.parametrize(("crs", "lon", "lat"), [OFF[0], OFF[3]])
def test_rasters_stay_in_the_sites_crs_with_each_value_at_its_place(crs, lon, lat, tmp_path):
    rasterio = pytest.importorskip("rasterio")
    site = hectare(crs, lon, lat)
    west, south, east, north = site.total_bounds
    places = shapely.points(np.random.default_rng(0).uniform((west, south), (east, north), (25, 2)))
    results = gpd.GeoDataFrame({"lead": shapely.get_x(places) - west}, geometry=places, crs=crs)
    plan = gs.krige(site, results, value="lead", cell_size=10)
    plan.to_file(tmp_path / "map.tif")
    with rasterio.open(tmp_path / "map.tif") as raster:
        assert raster.crs.to_epsg() == crs
        to_pixels = np.reshape(~raster.transform, (3, 3))
        band, name = raster.read(1), raster.descriptions[0]
    column, row, _ = to_pixels @ plan.points[["x", "y"]].assign(one=1).to_numpy().T
    middle = (plan.points.distance(site.boundary[0]) > 8).to_numpy()
    assert np.r_[column[middle], row[middle]] % 1 == pytest.approx(0.5, abs=2e-4)
    found = band[row.astype(int), column.astype(int)]
    assert found == pytest.approx(plan.points[name], rel=1e-5, abs=1e-5)


@pytest.mark.parametrize(("crs", "lon", "lat"), [(32631, 3, 50), (32631, 5.9, 1), (27700, -2, 52)])
def test_ordinary_grids_are_left_as_they_are(crs, lon, lat):
    site = gs.Site(hectare(crs, lon, lat))
    assert site.area == pytest.approx(10_000, rel=1e-12)
    assert "grid metres" in site.frame.scale_statement


def test_what_is_left_of_the_scale_error_costs_a_triangular_grid_little():
    """At UTM's least scale, by the closed form for overlapping discs a unit apart."""

    def hit(radius):
        half = np.arccos(0.5 / radius)
        return radius**2 * (np.pi - 6 * (half - np.sin(2 * half) / 2)) / np.sqrt(0.75)

    site = hectare(32631, 3, 50)
    scale = np.sqrt(gs.Site(site).area / gs.Site(site.to_crs(4326)).area)
    stated = brentq(lambda radius: hit(radius) - 0.95, 0.5, 0.57)
    assert hit(stated * scale) == pytest.approx(0.9496, abs=5e-5)


UNITS = {"mm": 0.001, "cm": 0.01, "m": 1, "ft": 0.3048, "us-ft": 1200 / 3937, "in": 0.0254}


@pytest.mark.parametrize(("unit", "metres"), UNITS.items())
def test_a_drawings_own_unit(unit, metres, tmp_path):
    field, shed = box(0, 0, 100 / metres, 50 / metres), box(0, 0, 20 / metres, 50 / metres)
    plan = gs.grid_design(field, crs=f"local:{unit}", exclude=shed, spacing=20)
    same = gs.grid_design(box(20, 0, 100, 50), crs="local", spacing=20)
    assert (plan.summary["crs"], plan.summary["datum_accuracy"]) == (f"local:{unit}", None)
    assert plan.summary["area"] == pytest.approx(4000, rel=1e-12)
    eastings = np.sort(plan.points["x"]) * metres
    assert eastings == pytest.approx(np.sort(same.points["x"]), abs=0.001)
    rate = gs.miss_rate(same.site, same.points, radius=9)
    for name in ("plan.gpkg", "plan.shp", "plan.csv"):
        plan.to_file(tmp_path / name)
        assert gs.miss_rate(plan.site, tmp_path / name, radius=9) == pytest.approx(rate, abs=1e-4)
    # A layer that carries its unit keeps it on a site in another.
    found = gs.miss_rate(same.site, tmp_path / "plan.gpkg", radius=9)
    assert found == pytest.approx(rate, abs=1e-4)


def test_an_unknown_unit():
    with pytest.raises(gs.InputError, match="local:mm, local:cm"):
        gs.Site(box(0, 0, 9, 9), crs="local:yards")
