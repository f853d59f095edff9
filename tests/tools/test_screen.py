"""Screening, against plain calculations on the same tables."""

import json
import pickle
from pathlib import Path

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest
from awkward import local
from shapely import LineString, box

import geosample as gs
from geosample.base.sheets import Cell, Sheet
from geosample.writing.workbooks import write_workbook

SAMPLES = Path(__file__).parents[2] / "sample_data"
SITE = local(box(0, 0, 100, 100))
LIMITS = {"Lead": "100 mg/kg", "Zinc": "200 mg/kg"}


def table(*rows):
    """From rows of location, from, to, analyte and result. Location Bk is at x = 10 k."""
    found = pd.DataFrame(rows, columns=["location", "depth_from", "depth_to", "analyte", "result"])
    return found.assign(x=10.0 * found["location"].str[1:].astype(int), y=50.0, unit="mg/kg")


@pytest.fixture(scope="module")
def plan():
    files = (SAMPLES / name for name in ("site.shp", "deliverable.csv"))
    return gs.screen(*files, limits=SAMPLES / "limits.csv", depths="0,0.5,1,2")


@pytest.fixture(scope="module")
def soil():
    found = pd.read_csv(SAMPLES / "deliverable.csv").query("matrix == 'Soil'")
    limit = found["analyte"].map(pd.read_csv(SAMPLES / "limits.csv", index_col=0)["limit"])
    limit = limit * found["unit"].map({"mg/kg": 1, "µg/kg": 1000})
    return found.assign(limit=limit, ratio=found["result"] / limit)


def test_the_summary_is_that_of_pandas(plan, soil):
    highest = soil.groupby(["analyte", "location_id", "depth_from"])[["result", "ratio"]].max()
    assert len(plan.summary["analytes"]) == 6
    for row in plan.summary["analytes"]:
        own = highest.loc[row["analyte"]]
        assert (row["n"], row["n_detected"]) == (len(own), own["result"].count())
        assert (row["n_exceeding"], row["max"]) == ((own["ratio"] > 1).sum(), own["result"].max())
        assert (row["limit"] is None) == (row["analyte"] == "Zinc")
    over = soil[soil["ratio"] > 1]
    assert plan.summary["n_locations"] == 36
    assert plan.summary["n_exceeding"] == over["location_id"].nunique()
    assert plan.summary["not_screened"] == ["Zinc"]
    by_depth = over.groupby("depth_from")["location_id"].nunique().tolist()
    assert [row["n_exceeding"] for row in plan.summary["intervals"]] == by_depth
    assert json.loads(json.dumps(plan.summary, allow_nan=False)) == plan.summary
    assert pickle.loads(pickle.dumps(plan)).summary == plan.summary


def test_the_points_are_those_of_pandas(plan, soil):
    points = plan.points.set_index("sample_id").sort_index()
    worst = soil.loc[soil.groupby("location_id")["ratio"].idxmax()].set_index("location_id")
    for ours, theirs in (("worst_ratio", "ratio"), ("x", "x"), ("y", "y")):
        assert points[ours].to_numpy() == pytest.approx(worst[theirs].to_numpy(), abs=1e-6)
    assert points["analyte"].tolist() == worst["analyte"].tolist()
    deepest = soil[soil["ratio"] > 1].groupby("location_id")["depth_to"].max()
    assert points["deepest"].dropna().to_dict() == deepest.to_dict()
    assert set(points.index[points["clean_below"] == "no"]) == set(deepest.index[deepest == 2])
    assert points.index[points["status"] == "inconclusive"].tolist() == ["BH05"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("results", "status", "ratio"),
    [
        (["100"], "passes", 1),
        (["100.01"], "exceeds", 1.0001),
        (["<100"], "passes", np.nan),
        (["<101"], "inconclusive", np.nan),
        (["0 U"], "inconclusive", np.nan),
        (["ND"], "inconclusive", np.nan),
        (["60", "130"], "exceeds", 1.3),
        (["<500", "130"], "exceeds", 1.3),
        (["60", "<500"], "inconclusive", 0.6),
        (["<80", "60"], "passes", 0.6),
    ],
)
def test_the_verdict_of_a_result_or_of_field_duplicates(results, status, ratio):
    rows = [("B1", 0, 1, "Lead", result) for result in results]
    plan = gs.screen(SITE, table(*rows, ("B2", 0, 1, "Lead", "5")), limits=LIMITS)
    assert plan.points["status"][0] == status
    assert plan.points["worst_ratio"][0] == pytest.approx(ratio, nan_ok=True)
    assert plan.summary["analytes"][0]["n"] == 2


def test_a_clean_sample_is_below_and_was_tested_for_what_exceeds():
    cases = {
        "B1": ("yes", [(1, 2, "Lead", "5")]),
        "B2": ("no", [(1, 2, "Zinc", "5")]),
        "B3": ("no", [(1, 2, "Lead", "<500")]),
        "B4": ("no", [(0.5, 1.5, "Lead", "5")]),
        "B5": ("no", [(1, 2, "Lead", "5"), (2, 3, "Lead", "101")]),
        "B6": ("no", [(1, 2, "Lead", "5"), (1, 2, "Zinc", "900")]),
        "B7": ("unknown", [(1, 2, "Lead", "5"), (None, None, "Lead", "900")]),
        "B8": ("yes", [(1, 2, "Lead", "<5"), (1, 2, "Zinc", "900"), (3, 3, "Zinc", "5")]),
    }
    rows = [
        (name, *row) for name, (_, own) in cases.items() for row in [(0, 1, "Lead", "300"), *own]
    ]
    points = gs.screen(SITE, table(*rows), limits=LIMITS).points.set_index("sample_id")
    assert points["clean_below"].to_dict() == {name: case[0] for name, case in cases.items()}


def test_groups_take_their_own_results_and_the_totals_count_each_once(tmp_path):
    shapes = [box(0, 0, 30, 100), box(30, 0, 70, 100)]
    site = gs.Site(gpd.GeoDataFrame({"plot": ["A", "B"]}, geometry=shapes), crs="local")
    values = {"B1": 5, "B3": 500, "B5": 150, "B6": 5, "B9": 900}
    results = table(*((name, 0, 1, "Lead", value) for name, value in values.items()))
    plan = gs.screen(site, results, value="lead", threshold=100, by="plot")
    groups = plan.summary["groups"]
    assert [(group["n_locations"], group["n_exceeding"]) for group in groups] == [(2, 1), (3, 2)]
    assert (plan.summary["n_locations"], plan.summary["n_exceeding"]) == (5, 3)
    assert plan.points["sample_id"].tolist() == ["B1", "B3", "B3", "B5", "B6"]
    said = " ".join(plan.summary["warnings"])
    assert "get no point: B9" in said and "once in the totals: B3" in said
    plan.to_file(tmp_path / "all.xlsx")
    assert openpyxl.load_workbook(tmp_path / "all.xlsx")["Summary"]["D3"].value == 5


def test_a_line_site_and_no_word_of_a_setback():
    site = gs.Site(
        LineString([(0, 0), (100, 0)]), crs="local", obstacles=box(9, -1, 11, 1), setback=3
    )
    results = pd.DataFrame({"chainage": [10, 60], "lead": [500, 20]})
    plan = gs.screen(site, results, value="lead", threshold=100)
    assert plan.points[["chainage", "worst_ratio"]].to_numpy().tolist() == [[10, 5], [60, 0.2]]
    assert plan.points["sample_id"].tolist() == ["Row 0", "Row 1"]
    assert "setback" not in " ".join(plan.summary["warnings"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "`limits`, `threshold`"),
        ({"limits": LIMITS, "threshold": 1}, "cannot be used together"),
        ({"value": "lead", "threshold": 0}, "above 0"),
        ({"limits": {"Nickel": 1}}, "has a screening level"),
        ({"limits": LIMITS, "depths": "0,1"}, "no depths"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(gs.InputError, match=message):
        gs.screen(SITE, pd.DataFrame({"x": [1, 2], "y": 1, "lead": [5, 6]}), **options)


def test_the_workbook_holds_every_result_and_marks_the_right_ones(plan, soil, tmp_path):
    plan.to_file(tmp_path / "table.xlsx")
    book = openpyxl.load_workbook(tmp_path / "table.xlsx")
    tables = ["Results", "Summary", "Locations", "Depths"]
    assert book.sheetnames == [*tables, "Doubts", "In doubt", "Ledger", "Notes"]
    sheet = book["Results"]
    assert (sheet.freeze_panes, sheet.print_title_rows) == ("E5", "$1:$4")
    column = {cell.value: cell.column for cell in sheet[2]}
    line = {cell.value: cell.row for cell in sheet["B"]}
    for row in soil.itertuples():
        cell = sheet.cell(line[row.sample_id], column[row.analyte])
        detected = row.qualifier != "U"
        assert cell.value == (row.result if detected else f"<{row.reporting_limit:g}")
        doubtful = not detected and row.reporting_limit > row.limit
        assert (cell.font.b, cell.font.i) == (row.ratio > 1, doubtful)
        assert (cell.fill.patternType == "solid") == (row.ratio > 1 or doubtful)
        assert sheet.cell(3, cell.column).value == row.unit
        assert sheet.cell(4, cell.column).value == (row.limit if row.limit > 0 else "none")


def test_text_in_a_workbook_stays_text(tmp_path):
    values = ["=1+1", "<a> & 'b'", " 鉛 ", "007", 1.5e-7, 3, None]
    rows = [[*map(Cell, values), Cell(np.nan), Cell("bell\a")] + [Cell(1)] * 30]
    write_workbook([Sheet("A & B", rows)], tmp_path / "a.xlsx")
    found = openpyxl.load_workbook(tmp_path / "a.xlsx")["A & B"][1]
    assert [cell.value for cell in found[:8]] == [*values, None]
    assert (found[0].data_type, len(found)) == ("s", 39)


def test_the_report_lists_the_exceedances_and_how_the_file_was_read(plan, soil, tmp_path):
    plan.report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    listed = page.split("<h2>Exceedances</h2>")[1].split("</table>")[0]
    assert listed.count("<tr>") == 1 + (soil["ratio"] > 1).sum()
    assert "How deliverable.csv was read" in page
    assert page.count("<svg") == 4
