"""A run in feet is the same run as in metres, and says nothing in metres."""

import functools
import json
import pickle
import re
import shlex

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from shapely import LineString, box

import geosample as gs
from geosample.base import units
from geosample.base.notices import collect_notices
from geosample.catalogue import TOOLS
from geosample.geometry.cells import covering_cells
from geosample.messages import as_command, spelled
from geosample.reading.results.model import ResultRequest
from geosample.reading.results.reader import read_results
from geosample.reading.settings import Reading
from geosample.report import wording

pytestmark = pytest.mark.filterwarnings("ignore::geosample.GeosampleWarning")

FT, FT2, YD3, TON = 0.3048, 0.3048**2, 0.9144**3, 0.90718474
YARD, LEVEE = box(0, 0, 36.576, 24.384), LineString([(0, 0), (304.8, 0)])
METRIC = re.compile(r"\d ?[ck]?m\b|\(m\)|m[²³]|metre|[Tt]onne")


def borings():
    x, y = (axis.ravel() for axis in np.meshgrid([4, 13, 22, 31], [4, 12, 20]))
    top = np.repeat([0, 2], 12)
    lead = (700 - 16 * np.tile(x, 2) - 60 * top + 9 * (np.arange(24) % 5)).astype(float)
    columns = {"location": [f"B{k % 12}" for k in range(24)], "x": [*x, *x], "y": [*y, *y]}
    return pd.DataFrame(columns | {"top (ft)": top, "bottom (ft)": top + 2, "lead (mg/kg)": lead})


def stations():
    return pd.DataFrame({"chainage (ft)": [50, 250, 450, 650, 950], "lead": [700, 600, 90, 80, 70]})


def cases(ft, ft2, yd3, ton):
    """Each tool's site and options. The arguments are the foot and so on, in the run's unit."""
    quick, points = {"effort": "quick"}, [(5, 5), (30, 20)]
    read = {"observations": borings(), "value": "lead", "threshold": 400}
    deep = read | {"depths": [0, 2 * ft, 4 * ft]}
    model = {"model": "exponential", "variance": 2e4, "scale": 40 * ft, "transform": "none"}
    cells = model | {"cell_size": 20 * ft, "nugget": 100}
    line = read | cells | {"observations": stations()}

    def costs(ground):
        return {"false_negative_cost": 30 / ground, "false_positive_cost": 10 / ground}

    spot = {"radius": 25 * ft, "position_error": 3 * ft}
    return {
        "hotspot": (YARD, {"n": 3, "radius": 25 * ft, "setback": 5 * ft, **quick}),
        "coverage": (YARD, {"n": 3, "cell_size": 10 * ft, "start_temperature": ft, **quick}),
        "grid": (YARD, {"spacing": 40 * ft, **spot}),
        "evaluate": (
            YARD,
            {"points": points, "radius": [20 * ft, 30 * ft], "shape": 0.5, "angle": 30},
        ),
        "compare": (YARD, {"n": 2, "radius": 30 * ft, **quick}),
        "cells": (LEVEE, {"cell_size": 100 * ft}),
        "screen": (YARD, deep),
        "stepout": (YARD, {**deep, "distance": 25 * ft, **quick}),
        "assess": (YARD, read | {"depths": [0, 2 * ft]}),
        "krige": (YARD, read | cells | costs(ft2)),
        "krige by depth": (YARD, deep | cells | costs(yd3) | {"density": 1.5 * ton / yd3}),
        "krige on a line": (LEVEE, line | costs(ft)),
        "voi": (YARD, read | cells | costs(ft2) | {"points": points}),
        "voi on a line": (LEVEE, line | costs(ft) | {"points": [(100, 0)]}),
        "composite": (YARD, {"unit_size": 60 * ft, "pattern": "cross", "distance": 10 * ft}),
        "composite by increments": (YARD, {"unit_area": 5e3 * ft2, "pattern": "incremental"}),
        "mapping": (YARD, {"n": 3, "criterion": "variance", **cells, **quick}),
        "statutory": (box(0, 0, 20, 10), {"radius": 15 * ft, **quick}),
        "excavation": (
            YARD,
            {"wall_spacing": 40 * ft, "floor_area": 5e3 * ft2, "depth": 4 * ft, "lift": 2 * ft},
        ),
        "survey": (YARD, {"n": 4, "pattern": "square", "setback": 3 * ft}),
    }


@functools.cache
def planned(name, unit="ft", **more):
    site, options = (cases(1, 1, 1, 1) if unit == "ft" else cases(FT, FT2, YD3, TON))[name]
    function = getattr(gs, TOOLS[name.split()[0]].function)
    options = {key: tidy(value) for key, value in options.items()}
    return function(site, crs="local:m", length_unit=unit, **options | more)


def tidy(value):
    if isinstance(value, list):
        return [*map(tidy, value)]
    return float(f"{value:.14g}") if isinstance(value, float) else value


def leaves(value):
    if isinstance(value, dict):
        worded = ("warnings", "notices", "model_options", "failing", "too_few", "in_doubt")
        return [leaf for key in value if key not in worded for leaf in [key, *leaves(value[key])]]
    return [leaf for item in value for leaf in leaves(item)] if isinstance(value, list) else [value]


def test_every_tool_that_takes_a_site_is_tried():
    assert {name for name, tool in TOOLS.items() if tool.site_need != "none"} <= cases(
        1, 1, 1, 1
    ).keys()


@pytest.mark.slow
@pytest.mark.parametrize("name", cases(1, 1, 1, 1))
def test_feet_change_the_words_and_not_the_plan(name):
    metric, plan = planned(name, "m"), pickle.loads(pickle.dumps(planned(name, "ft")))
    assert np.array_equal(plan.points[["x", "y"]], metric.points[["x", "y"]])
    # Depths of a pit are rounded to a thousandth of the unit.
    close = {"abs": 5e-4} if name == "excavation" else {"rel": 1e-7}
    assert leaves(plan.summary) == [
        pytest.approx(leaf, **close) if isinstance(leaf, float) else leaf
        for leaf in leaves(metric.summary)
    ]

    result = plan._result
    said = [plan.conclusion, plan.summary["warnings"], result.appendix]
    with units.using(result.length_unit):
        said += [wording.key_figures(result), wording.result_tables(result)]
    said += [panel.conclusion for panel in result.panels]
    if name != "statutory":  # the law is in metres
        said.append(result.assumptions)
    if name in ("grid", "screen", "stepout"):
        said.append(result.listings())
    if result.workbook:
        said.append(result.workbook(result))
    if result.surface:
        said += [result.surface().label, result.surface().meanings]
    assert not METRIC.findall(str(said).replace("The 10 m grid", "").replace("30 m blocks", ""))

    tables = [(plan.table, metric.table)]
    tables += [(plan.layer(layer), metric.layer(layer)) for layer in result.layers]
    for feet, metres in tables:
        for column, plain in zip(feet.columns, metres.columns, strict=True):
            size = {"": 1, "_ft": FT, "_ft2": FT2, "_yd3": YD3}[column.removeprefix(plain)]
            if pd.api.types.is_float_dtype(metres[plain]):
                size = 1 / size if plain == "risk" else size
                np.testing.assert_allclose(feet[column] * size, metres[plain], 1e-6, 6e-3)


def test_charts_are_in_the_unit_of_their_axis():
    for name, key in (
        ("krige on a line", "profile"),
        ("krige", "variogram"),
        ("coverage", "radius"),
    ):
        feet, metres = (planned(name, unit)._result.charts[key]() for unit in ("ft", "m"))
        assert feet.x_label == metres.x_label.replace("(m)", "(ft)") != metres.x_label
        for one, other in zip(feet.series, metres.series, strict=True):
            np.testing.assert_allclose(np.multiply(one.x, FT), other.x)


def test_a_report_holds_no_metres(tmp_path):
    planned("excavation", "ft").report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    text = re.sub(r"(?s)<style.*?</style>|<[^>]*>", " ", page)
    assert "9,600 ft²" in text
    assert not METRIC.findall(text)


def test_a_yard_of_known_size():
    # 120 x 80 ft, all of it to treat, 4 ft deep: 1,422 yd³ at 1.5 tons each.
    plan = planned("krige by depth", "ft", threshold=-1e4)
    assert plan.conclusion.startswith("Treat 1,422 yd³ (2,133 short tons) under 9,600 ft²")
    assert "costs 30 a yd³" in " ".join(plan._result.assumptions)
    assert plan.layer("dig")[["dig_depth_ft", "area_ft2"]].to_numpy().tolist() == [[4, 9600]]
    assert plan._result.shown_label == "Lead (mg/kg)"
    assert {panel.surface().threshold for panel in plan._result.panels} == {-1e4}


def test_a_site_keeps_its_setback_and_lends_its_unit():
    site = gs.Site(YARD, crs="local:m", setback=10, length_unit="ft")
    assert site.setback == 3.048
    assert gs.grid_design(site, spacing=50).summary["spacing"] == 15.24
    assert gs.grid_design(site, spacing=15, length_unit="m").site.setback == 3.048
    metric = gs.Site(YARD, crs="local:m", setback=3.048)
    assert "--setback 10" in gs.grid_design(metric, spacing=50, length_unit="ft")._result.command
    assert gs.grid_design(metric, spacing=50, setback=5, length_unit="ft").site.setback == 1.524
    rate = gs.miss_rate(
        box(0, 0, 30.48, 30.48), [(15, 15)], radius=10, crs="local:m", length_unit="ft"
    )
    assert rate == pytest.approx(1 - np.pi / 100)


def test_groups_convert_once_and_the_command_repeats(run):
    lots = gpd.GeoDataFrame({"lot": ["a", "b"]}, geometry=[YARD, box(40, 0, 70, 30)], crs=32631)
    lots.translate(5e5, 5e6).to_frame("geometry").assign(lot=lots["lot"]).to_file("lots.gpkg")
    options = {"spacing": 40, "radius": 15, "setback": 7, "by": "lot", "length_unit": "ft"}
    plan = gs.grid_design("lots.gpkg", **options)
    assert [group["spacing"] for group in plan.summary["groups"]] == [12.192] * 2
    assert [group.site.setback for group in plan._result.groups.values()] == [2.1336] * 2
    missed = plan._result.layers["missed"]
    assert "(15 ft)" in missed.draw(missed.make()).label
    summary = plan._result.spelled(as_command).summary
    assert run.json(*shlex.split(plan._result.command)[1:]) == json.loads(json.dumps(summary))


def test_the_model_as_printed_repeats_a_fit():
    fitted = planned("krige", scale=None, inference="best").summary
    scale = re.search(r"--scale (\S+).* --length-unit ft", fitted["model_options"])[1]
    assert planned("krige", scale=scale).summary["model"] == fitted["model"]


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("grid", {"spacing": -40}, "not -40"),
        ("grid", {"setback": 70}, "setback of 70 ft"),
        ("screen", {"depths": "0,4,2"}, "not 0, 4, 2"),
        ("krige by depth", {"density": 110}, "short tons a cubic yard, such as 1.5, not 110"),
        ("grid", {"length_unit": "yd"}, "one of m, ft"),
    ],
)
def test_errors_quote_what_was_given(name, options, words):
    site, usual = cases(1, 1, 1, 1)[name]
    function = getattr(gs, TOOLS[name.split()[0]].function)
    with pytest.raises(gs.InputError, match=words):
        function(site, **{"crs": "local:m", "length_unit": "ft", **usual, **options})


def test_depths_and_chainages_with_no_unit_are_feet_and_say_so():
    table = borings().drop(columns=["bottom (ft)"]).rename(columns={"top (ft)": "depth"})
    summary = planned.__wrapped__("screen", observations=table).summary
    assert any("taken as feet" in message for message in summary["warnings"])
    # A sample at 2 ft is on the boundary, and counts below it.
    assert [row["n_locations"] for row in summary["intervals"]] == [12, 12]
    for cell, metres in ((100, 30.48), ("1+00", 30.48), ("0+100", 100)):
        site = gs.Site(
            LEVEE, crs="local:m", existing=pd.DataFrame({"chainage": [cell]}), length_unit="ft"
        )
        assert site.route.chainage(site.changed(setback=1).existing.xy)[0] == pytest.approx(metres)


@pytest.mark.slow
@pytest.mark.parametrize(("written", "read"), [("m", "ft"), ("ft", "m"), ("ft", "ft")])
def test_files_of_either_unit_read_back_in_either(written, read, tmp_path):
    planned("krige by depth", written, threshold=-1e4).to_file(tmp_path / "dig.shp", part="dig")
    options = {"crs": "local:m", "length_unit": read}
    pit = gs.excavation_design(tmp_path / "dig.shp", wall_spacing=200, floor_area=1e4, **options)
    assert pit.summary["depth"] == pytest.approx(4 * FT, abs=1e-3)

    plan = planned("excavation", written)
    results = pd.DataFrame({"sample_id": plan.points["sample_id"], "lead": 500.0})
    for name in ("plan.csv", "plan.shp"):
        plan.to_file(tmp_path / name)
        found = gs.screen(
            YARD, results, locations=tmp_path / name, value="lead", threshold=400, **options
        )
        deepest = found.points["deepest_ft"] * FT if read == "ft" else found.points["deepest"]
        assert deepest.to_numpy() == pytest.approx(4 * FT, abs=1e-3)
        assert not any("state no unit" in message for message in found.summary["warnings"])


def deepest(heading, cells, length_unit="m"):
    """In metres, with the warnings."""
    table = pd.DataFrame({"x": 5, "y": 5, heading: cells, "lead": 500})
    with units.using(length_unit), collect_notices() as doubts:
        found = read_results(table, Reading(), ResultRequest(("lead",)))
    return found.table["depth_to"].max(), " ".join(
        spelled(one.message, as_command) for one in doubts
    )


@pytest.mark.parametrize(
    ("heading", "cell", "feet"),
    [
        *(
            (heading, 3, 3)
            for heading in (
                *("DEPTHFT", "BOTFT", "ENDDEPTHFTBGS", "DEPTH_FBGS", "Depth (fbg)", "Depth (')"),
                *("Depth in feet", "Depth (ft) in boring", "Bottom of sample (ft)"),
            )
        ),
        ('Depth (")', 6, 0.5),
        ("depthin", 6, 0.5),
        ("Depth in bgs", 6, 0.5),
        *(("Depth", cell, 2) for cell in ("0-2 ft.", "0-2 fbgs", "0-2 ft-bgs", "0-24''")),
        ("Depth", '6" - 1\'8"', 20 / 12),
    ],
)
def test_us_ways_to_write_a_depth(heading, cell, feet):
    assert deepest(heading, [cell]) == (pytest.approx(feet * FT), "")


def test_a_unit_is_never_guessed_in_silence():
    for heading in ("bottom", "depthmin"):
        assert "taken as feet" in deepest(heading, [3], length_unit="ft")[1]
    assert "taken as inches" in deepest("depth", ['0-6"', "2-4"], length_unit="ft")[1]
    doubt = "taken as metres, though the coordinates are in feet"
    table = pd.DataFrame({"x": [5], "y": 5, "depth": 3, "lead": 500})
    assert doubt in gs.screen(YARD, table, threshold=400, crs="local:us-ft").summary["warnings"][0]
    assert deepest("depth", [3]) == (3, "")
    site = gs.Site(LEVEE, crs="local:ft", existing=pd.DataFrame({"chainage": [50]}))
    assert doubt in site.warnings[0]
    assert "crs='local:ft'" in gs.Site(YARD, crs="local", length_unit="ft").warnings[0]


def test_an_end_of_a_sample_under_an_unknown_heading_is_named():
    table = borings().rename(columns={"bottom (ft)": "thru"})
    for column, doubts in ((None, 1), ("depth_to=thru", 0), ("ignore=thru", 0)):
        notices = gs.read_results(table, value="lead", column=column).summary["notices"]
        said = [notice["text"] for notice in notices if notice["level"] != "note"]
        assert sum("depth_to=thru" in text for text in said) == len(said) == doubts


def test_survey_feet_leave_no_hairline_cells():
    foot = 1200 / 3937
    lot = (box(0, 0, 60 * foot, 80 * foot) - box(40 * foot, 40 * foot, 99, 99), 10)
    for shape, count in (lot, (LineString([(0, 0), (1000 * foot, 0)]), 50)):
        cells = covering_cells(shape, 20 * FT)
        assert len(cells) == count
        assert cells.weight.sum() == pytest.approx(shape.area or shape.length, rel=1e-5)
