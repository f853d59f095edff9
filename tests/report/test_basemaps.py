"""Basemaps, against pictures whose colours are their own coordinates."""

import base64
import io
import re
from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
from matplotlib.figure import Figure
from PIL import Image as pillow
from pyproj import Transformer
from rasterio import Affine

import geosample as gs
from geosample.geometry.image import Image
from geosample.site.basemap import place_basemap

pytestmark = pytest.mark.usefixtures("run")
EAST, NORTH, UTM = 600_000, 5_600_000, 32631
LOW, HIGH = np.array([EAST + 70.0, NORTH + 90]), np.array([EAST + 170.0, NORTH + 160])
SITE = shapely.box(*LOW, *HIGH)
UPRIGHT = Affine(0.5, 0, EAST, 0, -0.5, NORTH + 250)
TURNED = Affine(0.433, 0.25, EAST - 30, 0.25, -0.433, NORTH + 180)
LON, LAT = Transformer.from_crs(UTM, 4326, always_xy=True).transform(EAST, NORTH + 250)
DEGREES = Affine(7e-6, 0, LON, 0, -4.5e-6, LAT)


def coded(transform=UPRIGHT, crs=UTM):
    """Red is the metres east of `EAST`, and green the metres north of `NORTH`."""
    (a, b, c, d, e, f), (row, column) = transform[:6], np.indices((500, 500)) + 0.5
    x, y = a * column + b * row + c, d * column + e * row + f
    x, y = Transformer.from_crs(crs or UTM, UTM, always_xy=True).transform(x, y)
    return np.rint([x - EAST, y - NORTH, 0 * x]).clip(0, 255).astype(np.uint8)


def written(bands, name="photo.tif", transform=UPRIGHT, crs=UTM, **more):
    count, height, width = bands.shape
    with rasterio.open(
        name, "w", "GTiff", width, height, count, crs, transform, bands.dtype, **more
    ) as file:
        file.write(bands)
    return name


def with_world_file(name="photo.png"):
    pillow.fromarray(np.moveaxis(coded(), 0, -1)).save(name, quality=95)
    Path(name).with_suffix(".wld").write_text(f"0.5\n0\n0\n-0.5\n{EAST + 0.25}\n{NORTH + 249.75}\n")
    return name


def seen(source, crs=UTM, most=400):
    """A view's pixels, and where each is, in the picture's code."""
    site = gs.Site(SITE, crs=crs)
    with place_basemap(source, site).opened() as opened:
        pixels = opened.view(site.frame, LOW, HIGH, most).astype(float)
    across, down = ((np.arange(n) + 0.5) / n for n in pixels.shape[1::-1])
    return pixels, np.dstack(np.meshgrid(across, 1 - down)) * (HIGH - LOW) + LOW - (EAST, NORTH)


SOURCES = {
    "upright": lambda: written(coded()),
    "turned": lambda: written(coded(TURNED), transform=TURNED),
    "degrees": lambda: written(coded(DEGREES, 4326), transform=DEGREES, crs=4326),
    "png": with_world_file,
    "jpeg": lambda: with_world_file("photo.jpg"),
    "memory": lambda: Image(np.moveaxis(coded(TURNED), 0, -1), TURNED.to_gdal(), f"EPSG:{UTM}"),
}


@pytest.mark.parametrize("kind", SOURCES)
@pytest.mark.parametrize(("most", "bias"), [(400, 0.45), (40, 0.9)])
def test_every_pixel_lands_where_it_says_it_is(kind, most, bias):
    """Colours are cut to whole numbers, and a pixel of the small view is 2.5 m across."""
    pixels, places = seen(SOURCES[kind](), most=most)
    error = pixels[..., :2] - places
    assert np.abs(error).max() < 3
    assert np.abs(error.mean(axis=(0, 1))).max() < bias


@pytest.mark.slow
def test_grey_deep_palette_and_clear_pictures_on_a_local_site():
    red = coded()[:1]
    grey, places = seen(written(red, crs=None), "local")
    assert grey[..., :3] == pytest.approx(places[..., [0, 0, 0]], abs=1.5)
    deep, _ = seen(written(red.astype(np.uint16) * 16 + 300, crs=None), "local")
    assert deep[..., 1] == pytest.approx((places[..., 0] - 70) * 2.55, abs=7)
    with rasterio.open(written(red, crs=None, photometric="palette"), "r+") as file:
        file.write_colormap(1, {k: (0, 255 - k, 0, 255) for k in range(256)})
    assert seen("photo.tif", "local")[0][..., 1] == pytest.approx(255 - places[..., 0], abs=1.5)
    bands = np.r_[coded(), np.where(red > 120, 255, 0).astype(np.uint8)]
    alpha = seen(written(bands, crs=None, photometric="rgb", alpha="yes"), "local")[0][..., 3]
    assert set(alpha[places[..., 0] < 119]) == {0}
    assert set(alpha[places[..., 0] > 122]) == {255}


def test_a_plot_has_the_picture_under_a_site_in_degrees_and_its_title():
    site = gpd.GeoSeries([SITE], crs=UTM).to_crs(4326)
    plan = gs.grid_design(site, n=4)
    ax = plan.plot(ax=Figure().add_subplot(), basemap=written(coded()), title="Mill Lane")
    pixels, (west, east, south, north) = ax.images[0].get_array(), ax.images[0].get_extent()
    x, y = ax.lines[0].get_xydata().T
    rows = ((north - y) / (north - south) * pixels.shape[0]).astype(int)
    columns = ((x - west) / (east - west) * pixels.shape[1]).astype(int)
    code = 255 - (255 - pixels[rows, columns, :2]) / 0.65  # without the veil
    meant = shapely.get_coordinates(plan.points.to_crs(UTM).geometry) - (EAST, NORTH)
    assert np.asarray(code) == pytest.approx(meant, abs=2)
    assert ax.get_title() == "Mill Lane"


def test_each_group_has_its_own_small_crop():
    boxes = [
        shapely.box(EAST + 20 * k, NORTH + 50, EAST + 20 * k + 10, NORTH + 60) for k in range(1, 12)
    ]
    lots = gpd.GeoDataFrame({"lot": range(11)}, geometry=boxes, crs=UTM)
    plan = gs.candidate_cells(lots, by="lot", cell_size=5, basemap=written(coded()), title="A <b>")
    plan.report("a.html")
    page = Path("a.html").read_text()
    crops = [
        pillow.open(io.BytesIO(base64.b64decode(text)))
        for text in re.findall(r'jpeg;base64,([^"]+)', page)
    ]
    east = [255 - (255 - np.asarray(crop)[..., 0].mean()) / 0.65 for crop in crops[1:]]
    assert east == pytest.approx([20 * k + 5 for k in range(1, 12)], abs=3)
    assert "<h1>A &lt;b&gt;</h1>" in page
    assert "--basemap photo.tif" in page


def test_a_bad_basemap_is_refused_before_the_search():
    Path("text.tif").write_text("no picture")
    pillow.new("RGB", (9, 9)).save("bare.png")
    Path("short.tif").write_bytes(Path(written(coded())).read_bytes()[:9000])
    for name, reason in {
        "none.tif": "no file",
        "text.tif": "cannot be read",
        "short.tif": "cut short",
        "bare.png": "not georeferenced",
        written(coded(), "far.tif", crs=32633): "misses the site",
        written(0 * coded(), "void.tif", nodata=0): "no data there",
    }.items():
        with pytest.raises(gs.InputError, match=reason):
            gs.grid_design(SITE, crs=UTM, n=4, basemap=name, progress=lambda _: False)


def test_a_basemap_and_its_crs_are_never_overwritten():
    Path("photo.prj").write_text(rasterio.CRS.from_epsg(UTM).to_wkt())
    plan = gs.grid_design(SITE, crs=UTM, n=4, basemap=with_world_file())
    for name in ("photo.png", "photo.shp"):
        with pytest.raises(gs.InputError, match="never overwritten"):
            plan.to_file(name, overwrite=True)
