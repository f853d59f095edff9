"""A plan says what it is, and says the same when it is read back from any format."""

import xml.etree.ElementTree as ET
from functools import cache
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from shapely import box

import geosample as gs
from geosample.base.notices import collect_notices
from geosample.reading.layer import Layer, Origin
from geosample.reading.settings import Reading
from geosample.reading.sources import as_layer
from geosample.writing.outputs import Output, write_outputs

pytestmark = pytest.mark.usefixtures("run")
X, Y = 500_000, 5_000_000
SITE = box(X, Y, X + 60, Y + 30)
SHED = box(X + 12, Y + 11, X + 18, Y + 14)
LOTS = gpd.GeoDataFrame(
    {"lot": ["007", "Süd 北 <&>"]}, geometry=[SITE, box(X + 70, Y, X + 99, Y + 30)], crs=32633
)
RESULTS = pd.DataFrame({"id": ["B1", "B2"], "x": [X + 30, X + 5], "y": Y + 20, "lead": [900, 5]})
QUICK = {"crs": 32633, "n": 3, "effort": "quick"}
MODEL = {"model": "exponential", "variance": 0.3, "scale": 30, "mean": 1}
PIT = {"crs": 32633, "wall_spacing": 99, "floor_area": 9999, "depth": 2, "lift": 1}
PLANS = {
    "hotspot": lambda: gs.hotspot_design(SITE, radius=9, **QUICK),
    "coverage": lambda: gs.coverage_design(SITE, **QUICK),
    "grid": lambda: gs.grid_design(SITE, crs=32633, n=4),
    "mapping": lambda: gs.mapping_design(SITE, realizations=30, **MODEL, **QUICK),
    "voi": lambda: gs.voi_design(
        SITE, threshold=1.2, false_negative_cost=5, false_positive_cost=1, **MODEL, **QUICK
    ),
    "composite": lambda: gs.composite_design(SITE, crs=32633, pattern="cross", unit_size=30),
    "incremental": lambda: gs.composite_design(SITE, crs=32633, pattern="incremental", n=2),
    "statutory": lambda: gs.statutory_design(
        SITE, crs=32633, high_risk=box(X + 1, Y + 1, X + 3, Y + 3), obstacles=SHED
    ),
    "stepout": lambda: gs.stepout_design(
        SITE, RESULTS, crs=32633, value="lead", threshold=300, distance=5
    ),
    "excavation": lambda: gs.excavation_design(SITE, **PIT),
    "excavation in feet": lambda: gs.excavation_design(SITE, length_unit="ft", **PIT),
    "balanced": lambda: gs.survey_design(LOTS, n=3, spares=1, by="lot", obstacles=SHED),
    "balanced in feet": lambda: gs.survey_design(SITE, crs=32633, n=3, length_unit="ft"),
}
PLACE = ["x", "y", "lon", "lat"]


@cache
def plan_of(name):
    return PLANS[name]()


def read(source):
    with collect_notices(pass_on=False) as notices:
        table = as_layer(source, "the plan", Reading(), points=True).table
    assert notices == []
    return table


def cells(table, *left_out):
    """Formats differ in whether empty text is a missing value."""
    table = pd.DataFrame(table).drop(columns=["geometry", *left_out], errors="ignore")
    return {name: [None if pd.isna(c) or c == "" else c for c in table[name]] for name in table}


@pytest.mark.slow
@pytest.mark.parametrize("name", PLANS)
def test_every_plan_names_its_design(name):
    points = plan_of(name).points
    assert set(points["design"]) == {name.split()[0]}
    assert points.columns[-2] == "unsampled"


def test_roles():
    assert set(plan_of("grid").points["role"]) == {"sample"}
    assert set(plan_of("incremental").points["role"]) == {"increment"}
    pit, units = plan_of("excavation").points, plan_of("statutory").points
    assert pit["role"].tolist() == ["floor"] + ["wall"] * 8
    assert set(zip(units["kind"], units["role"], strict=True)) == {
        ("soil", "sample"),
        ("soil, mixed", "increment"),
    }
    alone = gs.composite_design(SITE, crs=32633, n=1, effort="quick")
    assert alone.points["role"].tolist() == ["sample"]


def test_each_group_has_its_own_share_out_of_reach():
    half = box(X, Y, X + 30, Y + 30)
    points = gs.grid_design(LOTS, n=2, by="lot", obstacles=half, setback=1).points
    shares = points.groupby("lot")["unsampled"].first().tolist()
    assert shares == pytest.approx([1 - 28 * 28 / 1800, 1 - 27 * 28 / 870], abs=0.004)


def test_what_is_no_plan_has_no_design():
    given = RESULTS[["id", "x", "y"]]
    for result in (
        gs.evaluate(SITE, given, crs=32633, radius=5),
        gs.composite_design(SITE, crs=32633, points=given),
        gs.screen(SITE, RESULTS, crs=32633, value="lead", threshold=300),
    ):
        result.to_file("a.gpx", overwrite=True)
        result.to_file("a.dxf", overwrite=True)
        for table in (result.points, read("a.gpx"), read("a.dxf")):
            assert not {"design", "role", "unsampled"} & set(table)


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["gpx", "dxf", "shp", "kml", "geojson"])
@pytest.mark.parametrize("name", list(PLANS)[5:])
def test_a_layer_reads_back_as_the_geopackage_does(name, suffix):
    for file in ("plan.gpkg", f"plan.{suffix}"):
        plan_of(name).to_file(file)
    meant, found = gpd.read_file("plan.gpkg"), read(f"plan.{suffix}")
    wanted, got = cells(meant, *PLACE), cells(found, *PLACE)
    assert list(got) == list(wanted)
    assert got == {column: pytest.approx(values) for column, values in wanted.items()}
    placed = found.to_crs(meant.crs) if found.crs else found
    assert shapely.distance(placed.geometry.array, meant.geometry.array).max() < 0.002
    assert cells(read(found)) == cells(found)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("name", list(PLANS)[5:])
def test_a_table_reads_back_as_text(name, suffix):
    plan_of(name).to_file(f"plan.{suffix}")
    meant, found = plan_of(name).points, read(f"plan.{suffix}")
    for column in meant.select_dtypes("number"):
        found[column] = pd.to_numeric(found[column])
    assert cells(found) == {column: pytest.approx(c) for column, c in cells(meant).items()}


def test_kml_reads_back_where_gdal_gives_only_the_names():
    plan = plan_of("excavation")
    plan.to_file("plan.kml")
    bare = plan.points[["geometry"]].assign(Name=plan.points["sample_id"], Description="")
    found = read(Layer(bare, origin=Origin.of(Path("plan.kml"))))
    assert cells(found) == cells(plan.points)


def test_gpx_keeps_the_columns_in_an_extension_that_geopandas_reads():
    plan = plan_of("balanced")
    plan.to_file("plan.gpx")
    spare = ET.parse("plan.gpx").findall("{*}wpt")[3]
    assert [part.tag.partition("}")[2] for part in spare] == ["name", "cmt", "desc", "extensions"]
    assert [part.tag for part in spare[3]] == ["{urn:geosample:plan:1}columns"]
    assert spare[1].text == "spare"
    assert cells(read(gpd.read_file("plan.gpx", layer="waypoints"))) == cells(plan.points, *PLACE)


def test_a_crews_changes_to_a_gpx_plan_are_kept():
    plan_of("grid").to_file("plan.gpx")
    text = Path("plan.gpx").read_text("utf-8").replace("<name>S002<", "<name>S002A<")
    added = (
        '<wpt lat="45.1536" lon="15.0001"><ele>12</ele><name>X1</name><cmt>wet</cmt></wpt></gpx>'
    )
    Path("plan.gpx").write_text(text.replace("</gpx>", added), "utf-8")
    found = cells(read("plan.gpx"))
    assert found["sample_id"][:2] + found["sample_id"][-1:] == ["S001", "S002A", "X1"]
    assert (found["design"][-2:], found["ele"][-2:]) == (["grid", None], [None, 12])
    assert found["cmt"][-1] == "wet"


def test_long_and_awkward_text_fits_the_lines_of_a_drawing():
    lots = LOTS.assign(lot=["北 " * 40 + 'x\\U+0041 %%d ^J "', "\\"])
    plan = gs.survey_design(lots, n=2, spares=1, by="lot")
    plan.to_file("plan.dxf")
    lines = Path("plan.dxf").read_bytes().splitlines()
    notes = [text for code, text in zip(lines[::2], lines[1::2], strict=True) if code == b"1000"]
    assert max(map(len, notes)) <= 255
    assert cells(read("plan.dxf")) == cells(plan.points, *PLACE)


def test_other_outputs_in_the_drawing_are_no_samples():
    plan = plan_of("stepout")
    write_outputs(
        plan._result, [Output("a.dxf", part) for part in ("exceedances", None, "circles")]
    )
    assert cells(read("a.dxf")) == cells(plan.points, *PLACE)
    assert read("a.dxf|layername=EXCEEDANCES")["sample_id"].tolist() == ["B1"]


def test_a_drawing_that_geopandas_read_keeps_its_ids_and_spares():
    plan = plan_of("balanced")
    plan.to_file("plan.dxf")
    found = read(gpd.read_file("plan.dxf"))
    assert cells(found, "design") == cells(plan.points[["sample_id", "role"]])
    assert set(found["design"]) == {"unknown"}
    assert np.allclose(found.geometry.x, plan.points["x"], rtol=0)


def test_the_crews_table_says_only_which_are_spares():
    for name, has_role in (("grid", False), ("excavation", False), ("balanced", True)):
        plan_of(name).report("plan.html", overwrite=True)
        table = Path("plan.html").read_text("utf-8").rpartition(">Coordinates<")[2]
        shown = {
            column: f"<th>{column}</th>" in table for column in ("design", "role", "unsampled")
        }
        assert shown == {"design": False, "role": has_role, "unsampled": False}
