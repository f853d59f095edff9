"""Sites as users bring them. Each gives the clean file's site, or one clear message."""

import json
import shutil
import zipfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pyproj
import pytest
import shapely
from awkward import local
from shapely import LineString, Point, Polygon, affinity, box

import geosample as gs

HERE = (500_000, 5_600_000)
FIELD = affinity.translate(
    Polygon([(0, 0), (120, 0), (120, 50), (60, 50), (60, 90), (0, 90)]), *HERE
)
AREA = pytest.approx(8400, rel=1e-3)  # UTM shrinks area by 0.08% here

pytestmark = [pytest.mark.usefixtures("run"), pytest.mark.filterwarnings("ignore:'crs' was not")]


def save(name, shapes=FIELD, crs=32631, to=None, columns=None, **options):
    layer = gpd.GeoDataFrame(columns, geometry=list(np.atleast_1d(shapes)), crs=crs)
    (layer.to_crs(to) if to else layer).to_file(name, **options)
    return name


def zipped(name, pattern):
    with zipfile.ZipFile(name, "w") as archive:
        for file in Path().glob(pattern):
            archive.write(file, f"folder/{file.name}")
            archive.writestr(f"__MACOSX/._{file.name}", "junk")
    return name


def test_formats():
    for name in (
        save("a.shp"),
        save("a.gpkg"),
        save("a.geojson", to=4326),
        save("a.kml", to="OGC:CRS84", driver="KML"),
    ):
        assert gs.read_site(name).area == AREA
    assert gs.read_site(zipped("a.zip", "a.[sdp][hbr]?")).area == AREA
    assert gs.read_site(zipped("a.kmz", "a.kml")).area == AREA
    assert gs.read_site(save("a.dxf", FIELD.exterior, driver="DXF"), layer="0").area == AREA
    Path("b.geojson").write_text(Path("a.geojson").read_text(), "utf-16")
    assert gs.read_site("b.geojson").area == AREA


def test_shapefile_in_capitals_and_without_its_index():
    save("a.shp")
    for suffix in ("shp", "dbf", "prj"):
        shutil.copy(f"a.{suffix}", f"B.{suffix.upper()}")
    before = set(Path().iterdir())
    site = gs.read_site("B.SHP")
    assert (site.area, site.crs.to_epsg()) == (AREA, 32631)
    assert set(Path().iterdir()) == before


def test_tables_of_corners_and_wkt():
    Path("a.csv").write_text(
        "Corner;Easting;Northing\n"
        + "".join(f"c;{x:.0f},0;{y:.0f},0\n" for x, y in FIELD.exterior.coords[:-1])
    )
    Path("b.csv").write_text(
        f'name,WKT\nnorth,"{FIELD.wkt}"\nsouth,"{affinity.translate(FIELD, 0, -200).wkt}"\n'
    )
    Path("c.wkt").write_text(FIELD.wkt)
    degrees = gpd.GeoSeries([FIELD], crs=32631).to_crs(4326)[0]
    Path("d.csv").write_text(
        "lat,lon\n" + "".join(f"{y},{x}\n" for x, y in degrees.exterior.coords)
    )
    for site in (
        gs.read_site("a.csv"),
        gs.read_site("b.csv", where="name = 'south'"),
        gs.read_site("c.wkt"),
        gs.read_site("d.csv"),
    ):
        assert site.area == AREA


@pytest.mark.slow
@pytest.mark.parametrize(
    ("lon", "lat", "crs"),
    [
        (10, 60, 4326),
        (10, 60, 3857),
        (-74, 40.7, 2263),  # US survey feet
        (139.8, 35.7, 6677),  # northing first
        (180, -16.8, 4326),
        (180, -16.8, 3460),
        (14.4, 50, 2065),  # southing and westing
        (2.3, 48.8, 27572),  # grads from Paris
        (60, -89.99, 3031),
    ],
)
def test_lengths_are_true_metres_in_any_crs(lon, lat, crs):
    ground = f"+proj=aeqd +lon_0={lon} +lat_0={lat} +datum=WGS84"
    site = gpd.GeoSeries([box(-50, -40, 50, 40)], crs=ground).to_crs(crs)
    plan = gs.hotspot_design(site, radius=25, n=4, effort="quick")
    assert plan.points.crs == site.crs
    xy = shapely.get_coordinates(plan.points.to_crs(ground).geometry)
    tolerance = 0.02 if crs == 3031 else 0.002
    assert plan.summary["area"] == pytest.approx(8000, rel=tolerance)
    assert plan.summary["miss_rate"] == pytest.approx(
        gs.miss_rate(local(box(-50, -40, 50, 40)), xy, radius=25), abs=1e-3
    )
    assert (
        pyproj.Geod(ellps="WGS84").inv(lon, lat, plan.points["lon"][0], plan.points["lat"][0])[2]
        < 60
    )
    plan.to_file("missed.geojson", part="missed")
    assert gpd.read_file("missed.geojson").to_crs(ground).area.sum() == pytest.approx(
        8000 * plan.summary["miss_rate"], rel=0.01
    )


def test_a_true_projection_is_used_as_it_is():
    assert gs.read_site(save("a.gpkg")).area == pytest.approx(8400, rel=1e-12)


def test_missing_and_wrong_crs(run):
    grid = ("grid", "--spacing", 30)
    save("metres.shp", crs=None)
    assert "taken as metres" in run.json(*grid, "metres.shp", "-o", "ok.gpkg")["warnings"][0]
    for name in ("a.geojson", "a.gpx", "a.kml"):
        assert "--crs" in run.error(*grid, "metres.shp", "-o", name)
    assert "--crs local" in run.error(*grid, save("small.shp", box(0, 0, 80, 60), crs=None))
    assert run.json(*grid, "small.shp", "--crs", "local")["area"] == 4800
    assert "in degrees, but holds" in run.error(*grid, save("wrong.gpkg", crs=4326))
    save("shed.gpkg", box(*HERE, HERE[0] + 60, HERE[1] + 90), crs=4326)
    fixed = run.json(*grid, "wrong.gpkg", "--crs", "EPSG:32631", "--exclude", "shed.gpkg")
    assert fixed["area"] == pytest.approx(3000)
    astray = run.json(*grid, save("astray.gpkg", crs=31370))
    assert "° N" in astray["warnings"][0]
    assert "not a known CRS" in run.error(*grid, "metres.shp", "--crs", "EPSG:1")


def test_a_bare_geometry_is_metres_unless_it_looks_like_degrees():
    with pytest.warns(gs.GeosampleWarning, match="taken as metres"):
        assert gs.Site(box(0, 0, 10, 10)).area == 100
    with pytest.raises(gs.InputError, match="degrees or metres"):
        gs.Site(box(4.9, 52.3, 4.902, 52.301))


def test_a_drawing_with_a_hatched_building_is_not_taken_for_the_building(run):
    save(
        "a.dxf",
        [FIELD.exterior, FIELD.buffer(-20)],
        columns={"Layer": ["Edge", "Shed"]},
        driver="DXF",
    )
    assert "--layer" in run.error("cells", "a.dxf")
    assert gs.read_site("a.dxf", layer="edge").area == AREA


def test_layers_and_where(run):
    save("a.gpkg", Point(HERE), layer="wells")
    save(
        "a.gpkg",
        [FIELD, affinity.translate(FIELD, 500)],
        columns={"name": ["x", "y"]},
        layer="lots",
    )
    assert gs.read_site("a.gpkg", where="name = 'x'").area == AREA
    save("a.gpkg", Point(HERE).buffer(9), layer="tanks")
    assert "lots, tanks" in run.error("cells", "a.gpkg")
    assert (
        run.json("cells", "a.gpkg", "--layer", "lots", "--exclude", "a.gpkg|layername=tanks")[
            "area"
        ]
        < 16_750
    )
    assert "No feature" in run.error("cells", "a.gpkg", "--layer", "lots", "--where", "name = 'z'")
    assert "--where" in run.error("cells", "a.gpkg", "--layer", "lots", "--where", "nonsense = = 1")
    assert "no polygon" in run.error("cells", "a.gpkg", "--layer", "wells")


def test_untidy_geometry():
    corners = FIELD.exterior.coords
    drawings = {
        "overlapping": [FIELD, FIELD.buffer(-10), None],
        "raised": [shapely.force_3d(FIELD, 12)],
        "closed line": [LineString(corners)],
        "separate lines": [LineString(corners[k : k + 2]) for k in range(6)],
        "collection": [shapely.GeometryCollection([FIELD, Point(HERE)])],
    }
    for name, shapes in drawings.items():
        assert gs.read_site(save(f"{name}.gpkg", shapes)).area == AREA
    assert gs.Site(LineString(corners), crs=32631, as_line=True).geometry.length == pytest.approx(
        420
    )
    ring = [
        list(corner) for corner in gpd.GeoSeries([FIELD], crs=32631).to_crs(4326)[0].exterior.coords
    ]
    Path("bare.json").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    assert gs.read_site("bare.json").area == AREA


@pytest.mark.parametrize("crs", [32631, 4326])
def test_a_self_crossing_outline_keeps_every_lobe(crs):
    bow = affinity.translate(Polygon([(0, 0), (400, 400), (400, 0), (0, 400)]), *HERE)
    with pytest.warns(gs.GeosampleWarning, match="crosses itself"):
        assert gs.read_site(save("bow.gpkg", bow, to=crs)).area == pytest.approx(80_000, rel=1e-3)
    angles = np.radians(np.arange(5) * 144)
    assert local(Polygon(50 * np.c_[np.sin(angles), np.cos(angles)])).geometry.contains(Point(0, 0))


def test_nothing_to_sample(run):
    assert "zero area" in run.error(
        "cells", save("flat.gpkg", affinity.translate(Polygon([(0, 0), (9, 9), (20, 20)]), *HERE))
    )
    save("a.gpkg")
    assert "No drillable" in run.error("cells", "a.gpkg", "--obstacles", "a.gpkg")
    assert "No drillable" in run.error("cells", "a.gpkg", "--setback", 60)
    assert "whole site" in run.error("cells", "a.gpkg", "--exclude", "a.gpkg")
    assert "needs an area" in run.error(
        "coverage", save("line.gpkg", LineString(FIELD.exterior.coords[:3])), "-n", 3
    )
    for name in (
        "junk.shp",
        "junk.gpkg",
        "junk.zip",
        "junk.geojson",
        "junk.xlsx",
        "junk.kml",
        "junk.csv",
    ):
        Path(name).write_bytes(b"not what it says \x00\xff")
        assert name in run.error("cells", name)


def test_several_layers_in_one_role_all_count(run):
    west, east = (
        save(f"{k}.gpkg", box(HERE[0] + k, HERE[1], HERE[0] + k + 10, HERE[1] + 10))
        for k in (0, 50)
    )
    assert (
        run.json(
            "cells", save("a.gpkg"), "--obstacles", west, "--obstacles", east, "--cell-size", 1
        )["n"]
        == 8200
    )
    assert (
        gs.candidate_cells(gs.read_site("a.gpkg", exclude=west), exclude=[east]).summary["area"]
        == 8200
    )
    Path("old.csv").write_text("name,x,y\nS7,500020,5600020\n")
    gs.grid_design("a.gpkg", n=3).to_file("new.gpkg")
    plan = gs.coverage_design("a.gpkg", n=1, existing=["old.csv", "new.gpkg"])
    assert (plan.summary["n_existing"], plan.points["sample_id"][0]) == (4, "S008")
    assert "one file" in run.error("hotspot", "a.gpkg", "--prior", west, "--prior", east)


def test_other_layers_are_reprojected_or_said_to_miss(run):
    save("a.gpkg")
    half = box(*HERE, HERE[0] + 60, HERE[1] + 90)
    assert gs.read_site(
        "a.gpkg", exclude=save("half.geojson", half, to=4326)
    ).area == pytest.approx(3000, abs=0.1)
    assert (
        "misses the site"
        in run.json("cells", "a.gpkg", "--obstacles", save("far.gpkg", half, crs=32633))[
            "warnings"
        ][0]
    )
    assert "miss the site" in run.error(
        "evaluate", "a.gpkg", save("wells.gpkg", half.centroid, crs=32633)
    )
    cable = save("cable.gpkg", LineString([HERE, (HERE[0] + 90, HERE[1] + 90)]), to=3857)
    points = gs.grid_design("a.gpkg", spacing=4, obstacles=cable, setback=3).points
    assert 3 <= points.distance(gpd.read_file(cable).to_crs(32631).geometry[0]).min() < 6


@pytest.mark.parametrize(
    ("names", "encoding", "spelling"),
    [
        (["國語", "臺灣省"], "big5", "Big-5"),
        (["東京の工場", "倉庫"], "cp932", "shiftjis"),
        (["污染场地", "仓库"], "gbk", "936"),
        (["Müller", "Søndergård"], "cp1252", "ANSI 1252"),
    ],
)
def test_legacy_encodings(run, names, encoding, spelling):
    save("a.shp", [FIELD, affinity.translate(FIELD, 500)], columns={"name": ["A" * 20, "B" * 20]})
    table = Path("a.dbf").read_bytes()
    for letter, name in zip("AB", names, strict=True):
        table = table.replace(letter.encode() * 20, name.encode(encoding).ljust(20))
    Path("a.dbf").write_bytes(table)
    Path("a.cpg").write_text(spelling)
    by_name = ("grid", "a.shp", "-n", 1, "--by", "name")
    assert [group["group"] for group in run.json(*by_name)["groups"]] == names
    Path("a.cpg").unlink()
    assert gs.read_site("a.shp").area == pytest.approx(16_800)
    assert gs.read_site("a.shp", where=f"name = '{names[1]}'").area == AREA
    if run(*by_name, "--json") != 0:
        assert "--encoding" in run.err
        run(*by_name, "--json", "--encoding", encoding)
    assert [group["group"] for group in json.loads(run.out)["groups"]] == names


def said(site, words):
    return any(words in message for message in site.warnings)


def kml(*folders):
    body = "".join(
        f"<Folder><name>{name}</name><Placemark>{shape}</Placemark></Folder>"
        for name, shape in folders
    )
    Path("a.kml").write_text(
        f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'
    )
    return "a.kml"


def ring(lon, kind="LinearRing", corners=5):
    xy = box(lon, 51, lon + 0.001, 51.001).exterior.coords[:corners]
    return f"<{kind}><coordinates>{' '.join(f'{x},{y}' for x, y in xy)}</coordinates></{kind}>"


def test_other_folders_and_layers_are_never_dropped_silently():
    north = ("N", f"<Polygon><outerBoundaryIs>{ring(4.6)}</outerBoundaryIs></Polygon>")
    with pytest.raises(gs.InputError, match="both polygons and other closed lines"):
        gs.read_site(kml(north, ("S", ring(4.7, "LineString"))))
    assert said(gs.read_site(kml(north, ("Road", ring(4.7, "LineString", 3)))), "not Road")
    broken = "<Polygon><outerBoundaryIs><LinearRing/></outerBoundaryIs></Polygon>"
    assert said(gs.read_site(kml(north, ("S", broken))), "cannot be read")
    picture = (
        "</Placemark><GroundOverlay><Icon><href>plan.png</href></Icon><LatLonBox><north>52</north>"
        "<south>50</south><east>5</east><west>4</west></LatLonBox></GroundOverlay><Placemark>"
    )
    assert gs.read_site(kml(("N", north[1] + picture))).area == pytest.approx(7809, abs=1)
    save("a.gpkg", FIELD.buffer(-20), layer="sheds")
    save("a.gpkg", FIELD.centroid, layer="wells")
    assert not gs.read_site("a.gpkg").warnings
    assert said(gs.Site(FIELD, crs=32631, obstacles="a.gpkg"), "not wells")
    save("lot.shp")
    save("edge.shp", FIELD.boundary)
    assert said(gs.read_site(zipped("a.zip", "*.[sdp][hbr]?")), "not edge")


def test_features_that_cannot_be_read_are_counted():
    good = [[list(corner) for corner in box(4.6, 51, 4.601, 51.001).exterior.coords]]
    bad = [[[str(x + 0.01), str(y)] for x, y in good[0]]]

    def collection(*shapes):
        features = [{"type": "Feature", "properties": {}, "geometry": shape} for shape in shapes]
        Path("a.json").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
        return "a.json"

    apart = collection(*({"type": "Polygon", "coordinates": c} for c in (good, bad)))
    assert said(gs.read_site(apart), "1 of the 2")
    assert said(gs.read_site(save("a.gpkg"), obstacles=apart), "1 of the 2")
    whole, part = ({"type": "MultiPolygon", "coordinates": c} for c in ([good], [good, bad]))
    assert said(gs.read_site(collection(whole, part)), "1 of the")
    assert not gs.read_site(collection(whole)).warnings


def test_mapinfo_gml_and_geodatabases():
    save(
        "a.tab", columns={"id": [1]}, driver="MapInfo File", BOUNDS="400000,5500000,600000,5700000"
    )
    save("b.mif", columns={"id": [1]}, driver="MapInfo File")
    save("c.gml", driver="GML")
    Path("c.xsd").unlink()
    save("d.gdb", driver="OpenFileGDB")
    shutil.make_archive("d", "zip", ".", "d.gdb")
    shutil.make_archive("bare", "zip", "d.gdb")
    names = [zipped(f"z{k}.zip", f"{k}.*") for k in "abc"]
    before = set(Path().iterdir())
    for name in (*names, "a.tab", "a.dat", "b.mid", "c.gml", "d.gdb", "d.zip", "bare.zip"):
        assert gs.read_site(name).area == AREA
    assert set(Path().iterdir()) == before
    Path("text.tab").write_text("x\ty\n0\t0\n300\t0\n0\t200\n")
    assert gs.read_site("text.tab").area == 30_000


def test_gml_that_repeats_a_property():
    corners = " ".join(f"{x},{y}" for x, y in FIELD.exterior.coords)
    Path("a.gml").write_text(
        '<FeatureCollection xmlns:gml="http://www.opengis.net/gml"><gml:featureMember><lot>'
        "<name>north</name><paved>true</paved><paved>false</paved><shape>"
        '<gml:Polygon srsName="EPSG:32631"><gml:outerBoundaryIs><gml:LinearRing>'
        f"<gml:coordinates>{corners}</gml:coordinates></gml:LinearRing></gml:outerBoundaryIs>"
        "</gml:Polygon></shape></lot></gml:featureMember></FeatureCollection>"
    )
    assert gs.read_site("a.gml", where="name = 'north'").area == AREA


def test_a_handheld_gives_its_waypoints_and_not_its_track():
    track = "".join(f'<trkpt lon="4.60{k}" lat="51"/>' for k in range(3))
    Path("a.gpx").write_text(
        '<?xml version="1.0"?><gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">'
        f'<wpt lon="4.6005" lat="51.0005"><name>S1</name></wpt><trk><trkseg>{track}</trkseg></trk>'
        "</gpx>"
    )
    assert gs.Site(box(4.6, 51, 4.601, 51.001), crs=4326, existing="a.gpx").existing.ids() == ["S1"]


def test_curves_in_wkt():
    curve = (
        "CURVEPOLYGON(COMPOUNDCURVE((500100 100,500000 100,500000 0,500100 0),"
        "CIRCULARSTRING(500100 0,500150 50,500100 100)))"
    )
    Path("a.csv").write_text(f'id,wkt\n1,"{curve}"\n2,"{FIELD.wkt}"\n')
    Path("a.wkt").write_text(f"SRID=32631;{curve}")
    area = 10_000 + 1250 * np.pi
    assert gs.read_site("a.csv").area == pytest.approx(area + 8400, abs=4)
    site = gs.read_site("a.wkt")
    assert (site.area, site.crs.to_epsg()) == (pytest.approx(area, abs=4), 32631)
    Path("b.wkt").write_text(curve[:-9])
    with pytest.raises(gs.InputError, match="broken"):
        gs.read_site("b.wkt")


@pytest.mark.parametrize(
    ("crs", "headings", "first", "options", "swapped"),
    [
        (6677, "X座標,Y座標", (-37_900, -8000), {}, True),
        (6677, "X,Y", (-8000, -37_900), {"x": "X", "y": "Y"}, False),
        (6677, "Easting,Northing", (-8000, -37_900), {}, False),
        (6677, "POINT_X,POINT_Y", (-8000, -37_900), {}, False),
        (4548, "X,Y", (4_400_000, 450_000), {}, True),
        (4548, "X,Y", (450_000, 4_400_000), {}, False),
        (2193, "x,y", (1_750_000, 5_430_000), {}, False),
        (32631, "X,Y", HERE, {}, False),
    ],
)
def test_corners_in_a_northing_first_crs(crs, headings, first, options, swapped):
    corners = np.add(first, [(0, 0), (50, 0), (50, 100), (0, 100)])
    Path("a.csv").write_text("\n".join([headings, *(f"{a},{b}" for a, b in corners)]), "utf-8")
    site = gs.read_site("a.csv", crs=crs, **options)
    assert site.geometry.bounds[:2] == pytest.approx(first[::-1] if swapped else first)
    assert not swapped or said(site, "northing first")


@pytest.mark.parametrize(
    ("name", "start", "words"),
    [
        ("a.dwg", b"", "DWG.*as DXF"),
        ("a.dxf", b"AC1032\0\0", "DWG.*as DXF"),
        ("a.7z", b"", "7z.*unpack"),
        ("b.zip", b"Rar!\x1a\x07\0", "RAR.*unpack"),
    ],
)
def test_formats_that_are_not_read_are_named(name, start, words):
    Path(name).write_bytes(start)
    for file in (name, zipped("z.zip", name)):
        with pytest.raises(gs.InputError, match=words):
            gs.read_site(file)
