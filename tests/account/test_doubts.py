"""Each kind of doubt: what raises it, what it says, and what settles it."""

import shlex
from functools import partial

import geopandas as gpd
import openpyxl
import pytest
import shapely
from lab import (
    LIMITS,
    PLACES,
    SITE,
    X,
    Y,
    adds_up,
    clean_rows,
    doubts,
    long_file,
    warnings,
    with_result,
    write,
)

import geosample as gs
from geosample.reading.results.account.doubt import CODES

pytestmark = pytest.mark.usefixtures("run")

MODEL = {"transform": "log", "model": "exponential", "variance": 1, "scale": 25, "cell_size": 20}
COSTS = {"false_negative_cost": 300, "false_positive_cost": 60, "n": 1, "effort": "quick"}
VERDICTS = {
    "screen": gs.screen,
    "stepout": partial(gs.stepout_design, distance=30, effort="quick"),
    "assess": gs.assess,
}
MAPS = {"krige": partial(gs.krige, **MODEL), "voi": partial(gs.voi_design, **MODEL, **COSTS)}
PLANTED = {
    "no-place": {"x": "", "y": ""},
    "rejected": {"qualifier": "R"},
    "unreadable": {"result": ">9000"},
    "other-matrix": {"matrix": "Concrete"},
    "blank-by-name": {"location": "Field blank"},
    "similar-name": {"analyte": "Lead (6020B)"},
    "high-detection-limit": {"qualifier": "U"},
    "columns-disagree": {"result": 9, "Value": 9000},
}


def first_sentence(plan):
    return plan.conclusion.split(". ")[0]


@pytest.mark.slow
@pytest.mark.parametrize("code", PLANTED)
@pytest.mark.parametrize("tool", VERDICTS | MAPS)
def test_a_doubt_leads_the_conclusion_and_names_the_result(tool, code):
    plan = (VERDICTS | MAPS)[tool](SITE, with_result(**PLANTED[code]), limits=LIMITS)
    assert doubts(plan)[0] == code
    sentence = first_sentence(plan).replace(",", "")
    assert all(words in sentence for words in ("In doubt", "9000", "row 26", f"accept='{code}'"))
    assert plan.summary.get("all_clear", tool in VERDICTS) is False
    assert adds_up(plan.summary["ledger"])
    assert plan.summary["ledger"]["read"] == 25


@pytest.mark.slow
@pytest.mark.parametrize("code", PLANTED)
def test_the_user_can_sign_for_it(code, tmp_path):
    plan = gs.screen(SITE, with_result(**PLANTED[code]), limits=LIMITS, accept=code)
    assert (plan.summary["all_clear"], doubts(plan)) == (True, [])
    assert plan.conclusion.endswith(f"The user signed for the doubt {code}.")
    plan.report("report.html")
    assert "signed for" in (tmp_path / "report.html").read_text("utf-8")


def test_signing_for_one_doubt_leaves_the_others_and_any_exceedance():
    path = with_result(qualifier="R")
    assert not gs.screen(SITE, path, limits=LIMITS, accept="no-place").summary["all_clear"]
    assert not gs.screen(SITE, with_result(), limits=LIMITS, accept=CODES).summary["all_clear"]
    with pytest.raises(gs.InputError, match=r"not the code of a doubt.*no-place"):
        gs.screen(SITE, path, limits=LIMITS, accept="everything")


HARMLESS = {
    "water": {"matrix": "Groundwater", "unit": "µg/l"},
    "water by its unit": {"unit": "mg/l"},
    "leachate": {"matrix": "Leachate"},
    "a marked blank": {"sample type": "Trip blank", "location": "Trip blank"},
    "a spike": {"sample type": "Matrix spike"},
    "calcium": {"analyte": "Calcium", "location": "B1", "x": PLACES["B1"][0], "y": PLACES["B1"][1]},
    "low and unplaced": {"result": 20, "x": "", "y": ""},
    "low sediment": {"result": 20, "matrix": "Sediment"},
}


@pytest.mark.slow
@pytest.mark.parametrize("cells", HARMLESS.values(), ids=HARMLESS)
@pytest.mark.parametrize("tool", VERDICTS)
def test_what_can_hide_nothing_is_no_doubt(tool, cells):
    plan = VERDICTS[tool](SITE, with_result(**cells), limits=LIMITS)
    ledger = plan.summary["ledger"]
    assert (plan.summary["all_clear"], ledger["read"], ledger["used"]) == (True, 25, 24)


@pytest.mark.slow
@pytest.mark.parametrize("tool", ["stepout", "assess"])
def test_off_the_site_is_a_doubt_but_excluded_ground_is_none(tool):
    off = VERDICTS[tool](SITE, with_result(x=X - 0.05), limits=LIMITS)
    assert (doubts(off), off.summary["all_clear"]) == (["off-site"], False)
    dug = gpd.GeoSeries([shapely.box(X + 45, Y + 60, X + 55, Y + 70)], crs=SITE.crs)
    for cells in ({}, {"qualifier": "R"}):
        assert VERDICTS[tool](SITE, with_result(**cells), limits=LIMITS, exclude=dug).summary[
            "all_clear"
        ]


def test_a_mean_is_in_doubt_only_for_its_own_analyte():
    plan = gs.assess(SITE, with_result(qualifier="R"), limits=LIMITS)
    found = {row["analyte"]: row["doubts"] for row in plan.summary["analytes"]}
    assert found == {"Lead": ["the doubt rejected stands"], "Arsenic": []}


def test_a_first_run_that_was_replaced_is_no_doubt():
    rows = clean_rows(reportable="Yes")
    replaced = [*rows, rows[0] | {"result": 9000, "reportable": "No"}]
    assert gs.screen(SITE, long_file(replaced), limits=LIMITS).summary["all_clear"]
    assert doubts(gs.screen(SITE, long_file(replaced[1:]), limits=LIMITS)) == ["rejected"]


def test_soil_with_a_slip_in_its_unit():
    rows = clean_rows()
    rows[0] |= {"result": 9000, "unit": "mg/l"}
    assert doubts(gs.screen(SITE, long_file(rows), limits=LIMITS)) == ["other-matrix"]
    leachate = [*clean_rows(), rows[0]]
    assert gs.screen(SITE, long_file(leachate), limits=LIMITS).summary["all_clear"]


@pytest.mark.parametrize("tool", [gs.assess, partial(gs.krige, **MODEL)])
def test_a_result_in_no_depth_interval(tool):
    rows = clean_rows(depth=0.5)
    path = long_file([*rows, rows[0] | {"result": 9000, "depth": ""}])
    plan = tool(SITE, path, limits=LIMITS, depths="0,1")
    assert doubts(plan) == ["outside-depths"]
    assert plan.summary["ledger"]["left_out"] == {"outside the depth intervals": 1}


def test_a_location_with_nothing_screened():
    plan = gs.screen(SITE, with_result(analyte="Calcium"), limits=LIMITS)
    assert (doubts(plan), "B13" in first_sentence(plan)) == (["no-screened-result"], True)
    assert plan.points.set_index("sample_id")["doubts"].to_dict()["B13"] == "no-screened-result"


def test_a_planned_sample_with_no_result():
    plan = gs.grid_design(SITE, spacing=40)
    plan.to_file("plan.gpkg")
    *done, lost = plan.points["sample_id"]
    path = write([["Sample ID", "Lead (mg/kg)"], *([name, 20] for name in done)])
    screened = gs.screen(SITE, path, locations="plan.gpkg", limits=LIMITS)
    assert (doubts(screened), lost in first_sentence(screened)) == (["missing-sample"], True)


def test_spares_are_not_missed_and_stand_in_for_samples():
    plan = gs.survey_design(SITE, n=8, spares=3)
    ids = plan.points.groupby("role")["sample_id"].agg(list)
    for taken in (ids["sample"], [*ids["sample"][1:], ids["spare"][0]]):
        path = write([["Sample ID", "Lead (mg/kg)"], *([name, 20] for name in taken)])
        assert gs.screen(SITE, path, locations=plan, limits=LIMITS).summary["all_clear"]


def test_the_parts_of_a_total():
    parts = [{"analyte": "m,p-Xylene", "result": 50}, {"analyte": "o-Xylene", "result": 35}]
    rows, limits = clean_rows(), LIMITS | {"Xylenes": "40 mg/kg"}
    plan = gs.screen(SITE, long_file([*rows, *(rows[0] | part for part in parts)]), limits=limits)
    assert (doubts(plan), "sum to 85" in first_sentence(plan)) == (["parts-of-total"], True)
    parts = [{"analyte": "o-Xylene", "result": 3}, {"analyte": "Total xylenes", "result": 8}]
    path = long_file([*rows, *(rows[0] | part for part in parts)])
    assert gs.screen(SITE, path, limits=limits).summary["all_clear"]


def test_a_name_that_says_nothing_is_judged_where_it_stands_in_for_a_substance():
    rows = clean_rows()
    rows[0] |= {"analyte": "Xq7", "result": 9000}
    assert doubts(gs.screen(SITE, long_file(rows), limits=LIMITS)) == ["similar-name"]
    beside = [*clean_rows(), rows[0]]
    assert gs.screen(SITE, long_file(beside), limits=LIMITS).summary["all_clear"]


def test_a_limit_that_cannot_be_applied():
    write("analyte,limit,unit,matrix / Lead,15,ppb,Groundwater / Arsenic,20,mg/kg,Soil", "l.csv")
    plan = gs.screen(SITE, long_file(clean_rows()), limits="l.csv")
    assert (doubts(plan), "for water" in first_sentence(plan)) == (["unusable-limit"], True)


def test_water_is_screened_against_the_limit_for_water():
    write("analyte,limit,unit / Lead,300,mg/kg / Lead,10,ug/l", "l.csv")
    path = write("id,matrix,analyte,result,unit / W1,Water,Lead,500,ppb / W2,Water,Lead,3,ppb")
    (lead,) = gs.screen(None, path, limits="l.csv", matrix="water").summary["analytes"]
    assert (lead["limit"], lead["n_exceeding"]) == (10, 1)


def test_a_hidden_sheet_is_judged_too():
    book = openpyxl.Workbook()
    for sheet, lead in ((book.active, 20), (book.create_sheet("Round 2"), 9000)):
        sheet.append(["location", "x", "y", "Lead (mg/kg)"])
        sheet.append(["B1", *PLACES["B1"], lead])
    book["Round 2"].sheet_state = "hidden"
    book.save("lab.xlsx")
    plan = gs.screen(SITE, "lab.xlsx", limits=LIMITS)
    assert (doubts(plan), plan.summary["ledger"]["read"]) == (["not-read"], 2)


@pytest.mark.slow
@pytest.mark.parametrize("tool", [*VERDICTS, "krige"])
def test_one_row_in_another_unit_does_not_change_the_thresholds(tool):
    rows = [row | {"result": 1800, "unit": "µg/kg"} for row in clean_rows()[::2]]
    rows[0]["result"] = 1900
    run = partial((VERDICTS | MAPS)[tool], SITE, value="lead")

    def level(plan):
        summary = plan.summary
        return summary.get("threshold") or summary.get("n_exceeding") or summary["n_fail"]

    alone = run(long_file(rows), threshold=1000)
    assert doubts(alone) == []
    path = long_file([*rows, rows[1] | {"result": "<0.05", "unit": "mg/kg"}])
    bare, stated = run(path, threshold=1000), run(path, threshold="1000 µg/kg")
    assert (doubts(bare), doubts(stated)) == (["unit-assumed"], [])
    assert level(bare) == level(stated) == (1 if tool == "krige" else level(alone))


def test_a_threshold_with_a_unit_is_converted():
    path = long_file(clean_rows())
    (lead,) = gs.screen(SITE, path, value="Pb", threshold="0.02 %").summary["analytes"]
    assert (lead["limit"], lead["unit"]) == (200, "mg/kg")
    for threshold in ("200 mg/l", "200 furlongs", "1,000 mg/kg", "-2 mg/kg"):
        with pytest.raises(gs.InputError):
            gs.screen(SITE, path, value="Pb", threshold=threshold)


ADVISED = {
    "a name": ({"analyte": "Laed"}, LIMITS),
    "a matrix": ({"matrix": "Sediment"}, LIMITS),
    "a result's unit": ({"unit": ""}, LIMITS),
    "a limit's unit": ({}, {"Lead": 200}),
}


@pytest.mark.slow
@pytest.mark.parametrize(("cells", "limits"), ADVISED.values(), ids=ADVISED)
def test_the_advice_works_as_typed(run, cells, limits):
    write([["analyte", "limit"], *limits.items()], "limits.csv")
    words = ["screen", with_result(**cells), "--limits", "limits.csv"]
    (doubt,) = [one for one in run.json(*words)["notices"] if one["level"] == "doubt"]
    advice = doubt["text"].rpartition(", or sign")[0].rpartition("--")[2]
    summary = run.json(*words, *shlex.split(f"--{advice}"))
    assert summary["n_exceeding"] == 1
    assert not [one for one in summary["notices"] if one["level"] == "doubt"]


def test_a_right_reading_prints_nothing_but_its_result(run):
    rows = clean_rows(matrix="Soil", **{"sample type": "Normal"})
    rows += [rows[0] | {"sample type": "Trip blank"}, rows[0] | {"matrix": "Water", "unit": "mg/l"}]
    rows += [rows[0] | {"analyte": "Calcium"}, rows[1] | {"sample type": "Duplicate"}]
    write([["analyte", "limit"], *LIMITS.items(), ["Zinc", "900 mg/kg"]], "limits.csv")
    summary = run.json("screen", long_file(rows), "--limits", "limits.csv")
    assert run.err == ""
    assert {one["level"] for one in summary["notices"]} == {"note"}
    assert summary["warnings"] == [one["text"] for one in summary["notices"]]


def test_a_doubt_stands_in_the_workbook_and_on_the_map(tmp_path):
    plan = gs.screen(SITE, with_result(qualifier="R"), limits=LIMITS)
    plan.to_file("table.xlsx")
    book = openpyxl.load_workbook("table.xlsx")
    assert "IN DOUBT" in book["Results"]["A1"].value
    assert "9,000 mg/kg" in book["Doubts"]["A2"].value
    assert ("Left out: rejected", "1", "26") in book["Ledger"].values
    plan.report("report.html")
    drawn = (tmp_path / "report.html").read_text("utf-8").split("<svg")[1].split("</svg>")[0]
    assert ">In doubt<" in drawn


@pytest.mark.slow
@pytest.mark.parametrize("tool", VERDICTS)
@pytest.mark.parametrize("cells", [{"x": "", "y": ""}, {"qualifier": "R"}, {"x": X + 100.5}])
def test_a_portfolio_keeps_the_doubts_and_the_ledger(tool, cells):
    halves = [shapely.box(X, Y, X + 45, Y + 100), shapely.box(X + 45, Y, X + 100, Y + 100)]
    site = gpd.GeoDataFrame({"lot": ["west", "east"]}, geometry=halves, crs=SITE.crs)
    plan = VERDICTS[tool](site, with_result(**cells), limits=LIMITS, by="lot")
    assert not plan.summary["all_clear"]
    assert (plan.summary["ledger"]["read"], adds_up(plan.summary["ledger"])) == (25, True)
    assert all(adds_up(group["ledger"]) for group in plan.summary["groups"])
    clean = VERDICTS[tool](site, long_file(clean_rows()), limits=LIMITS, by="lot")
    assert (clean.summary["all_clear"], warnings(clean)) == (True, [])
