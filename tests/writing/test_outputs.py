import json
import re
import shlex
import xml.etree.ElementTree as ET
from pathlib import Path

import geopandas as gpd
import openpyxl
import pandas as pd
import pyogrio
import pytest
import shapely
from awkward import SITES, local
from matplotlib.figure import Figure

import geosample as gs
from geosample.writing import writers

HOSTILE = '=<b>&"土壤$x$'


@pytest.fixture
def plan(samples, run):
    site = gs.read_site(samples / "site.shp", obstacles=samples / "buildings.shp")
    return gs.hotspot_design(site, n=12, radius=18, effort="quick", prefix=HOSTILE)


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["geojson", "gpkg", "shp", "kml", "gpx", "csv", "xlsx"])
def test_every_format_reads_back_as_the_same_plan(plan, suffix):
    plan.to_file(f"plan.{suffix}")
    again = gs.evaluate(plan.site, f"plan.{suffix}", radius=18)
    assert again.points.distance(plan.points).max() < 0.002
    assert again.points["sample_id"].str.lstrip("'").tolist() == plan.points["sample_id"].tolist()
    assert again.summary["miss_rates"][0]["miss_rate"] == pytest.approx(
        plan.summary["miss_rate"], abs=1e-6
    )
    assert again.summary["warnings"] == []


@pytest.mark.slow
@pytest.mark.parametrize(
    "suffix", ["geojson", "gpkg", "shp", "kml", "gpx", "csv", "xlsx", "png", "html"]
)
def test_a_plan_of_no_samples_can_be_written(plan, suffix):
    empty = gs.hotspot_design(plan.site, radius=60, confidence=0.9, existing=plan)
    empty.to_file(f"plan.{suffix}")
    assert Path(f"plan.{suffix}").stat().st_size > 0
    if suffix in ("geojson", "gpkg", "shp"):
        empty.to_file(f"missed.{suffix}", part="missed")
        assert len(gpd.read_file(f"plan.{suffix}")) == len(gpd.read_file(f"missed.{suffix}")) == 0


def test_geojson_follows_rfc_7946(plan):
    plan.to_file("plan.geojson")
    plan.to_file("missed.geojson", part="missed")
    points, missed = (
        json.loads(Path(f"{name}.geojson").read_text("utf-8")) for name in ("plan", "missed")
    )
    assert "crs" not in points
    assert points["features"][0]["geometry"]["coordinates"] == pytest.approx(
        [4.606, 51.092], abs=0.002
    )
    assert all(
        part.exterior.is_ccw
        for part in shapely.geometry.shape(missed["features"][0]["geometry"]).geoms
    )


@pytest.mark.slow
def test_users_text_stays_text(plan):
    for suffix in ("kml", "gpx", "csv", "xlsx", "html"):
        plan.to_file(f"plan.{suffix}")
    for suffix in ("kml", "gpx"):
        assert f"{HOSTILE}001" in [
            name.text for name in ET.parse(f"plan.{suffix}").findall(".//{*}name")
        ]
    assert pd.read_csv("plan.csv")["sample_id"][0] == f"'{HOSTILE}001"
    cell = openpyxl.load_workbook("plan.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == (f"{HOSTILE}001", "s")
    page = Path("plan.html").read_text("utf-8")
    assert "<b>" not in page
    assert re.search(r"<text[^>]*>[^<]*土壤\$x\$001</text>", page)


def test_overwriting(plan, samples):
    gpd.read_file(samples / "buildings.shp").to_file("project.gpkg", layer="project")
    with pytest.raises(gs.InputError, match="overwrite=True"):
        plan.to_file("project.gpkg")
    for _ in range(2):
        plan.to_file("project.gpkg", overwrite=True)
    assert {
        name: len(gpd.read_file("project.gpkg", layer=name))
        for name, _ in pyogrio.list_layers("project.gpkg")
    } == {"project": 4, "geosample": 12}
    with pytest.raises(gs.InputError, match="never overwritten"):
        gs.grid_design("project.gpkg", spacing=9).to_file("project.gpkg", overwrite=True)
    plan.to_file("plan.shp")
    gs.grid_design(local(SITES["square"]), n=4).to_file("plan.shp", overwrite=True)
    assert gpd.read_file("plan.shp").crs is None


def test_a_failure_leaves_every_file_as_it_was(run, samples, monkeypatch):
    def full_disk(table, path, name, progress):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    Path("old.csv").write_text("precious")
    monkeypatch.setattr(writers, "write_table", full_disk)
    assert "No space" in run.error(
        "grid", samples / "site.shp", "-n", 9, "-o", "new.shp", "-o", "old.csv", "--overwrite"
    )
    assert Path("old.csv").read_text() == "precious"


LEVEE = "levee.geojson levee_borings.csv --model gaussian --variance 40 --scale 200 --threshold 15"
COSTS = "--false-negative-cost 10 --false-positive-cost 2"
QUICK = "--effort quick"
RUNS = {
    f"hotspot site.shp --radius 25 -n 6 --prior suspects.geojson {QUICK}": "against count",
    "coverage site.shp -n 5 --existing results.csv --effort quick": "Existing sample",
    "grid site.shp --spacing 30 --radius 15 --by name": "Former works",
    "evaluate site.shp results.csv --radius 9 --radius 12 --shape 0.5": "Miss rate against radius",
    "compare site.shp -n 6 --radius 20 --effort quick": "triangular",
    "cells site.shp --cell-size 5": "Candidate cell",
    "cells levee.geojson": "Cells",
    f"krige site.shp results.csv --threshold 400 {COSTS}": "Variogram",
    f"krige {LEVEE}": "Stretches to treat",
    f"voi site.shp results.csv --threshold 400 {COSTS} -n 2 {QUICK}": "Value against count",
    f"voi {LEVEE} {COSTS} --sample-cost 200 --effort quick": "Cost against count",
    "composite site.shp --unit-area 4000 --effort quick": "Official cross",
    f"mapping site.shp -n 5 --suspect suspects.geojson --realizations 40 {QUICK}": "Best grid",
}


@pytest.mark.slow
@pytest.mark.parametrize(("line", "expected"), RUNS.items(), ids=[line[:12] for line in RUNS])
def test_every_tool_reports_and_the_reported_command_repeats_it(run, samples, line, expected):
    words = [samples / word if (samples / word).is_file() else word for word in line.split()]
    summary = run.json(*words, "--report", "report.html", "-o", "map.png")
    page = Path("report.html").read_text("utf-8")
    assert all(
        text in page
        for text in (
            expected,
            "Assumptions",
            f"geosample {gs.__version__}",
            ">N</text>",
            " m</text>",
        )
    )
    assert not re.search(r"""(src|href)=["'](?!#|data:)|<script|https?://""", page)
    command = ET.fromstring(re.search("<pre>.*</pre>", page)[0]).text
    assert run.json(*shlex.split(command)[1:]) == summary


def test_characters_that_no_font_has_get_a_plain_warning(run, samples):
    assert (
        run("grid", samples / "site.shp", "--spacing", 40, "--prefix", "\U00013000", "-o", "a.png")
        == 0
    )
    assert run.err.startswith("Warning: No installed font")


def test_plot_and_notebook(plan):
    ax = plan.plot(ax=Figure().add_subplot())
    drawn = ax.lines[0].get_xydata()
    assert drawn == pytest.approx(plan.points[["x", "y"]].to_numpy())
    assert [text.get_text() for text in ax.get_legend().texts] == [
        "Obstacle",
        "Missed if centred here (18 m)",
        "Sample",
    ]
    assert "<svg" in plan._repr_html_()
    assert plan.conclusion in repr(plan)
