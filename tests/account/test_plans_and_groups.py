"""The ledger and the doubts where results meet a plan, groups or excluded ground."""

from functools import partial
from pathlib import Path

import geopandas as gpd
import openpyxl
import pytest
import shapely
from lab import (
    LIMITS,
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

pytestmark = pytest.mark.usefixtures("run")


def shapes(*found, **columns):
    return gpd.GeoDataFrame(columns, geometry=list(found), crs=32633)


def box(west, south, east, north):
    return shapely.box(X + west, Y + south, X + east, Y + north)


WHOLE = shapes(box(0, 0, 100, 100))
HALVES = shapes(box(0, 0, 50, 100), box(50, 0, 100, 100), name=["W", "E"])
DUG = shapes(box(40, 60, 49, 70))
MODEL = {"transform": "log", "model": "exponential", "variance": 1, "scale": 25, "cell_size": 20}
stepout = partial(gs.stepout_design, distance=10)
krige = partial(gs.krige, **MODEL)


def results_for(names):
    rows = ([name, 20 + k % 3] for k, name in enumerate(names))
    return write([["Sample ID", "Lead (mg/kg)"], *rows])


def text_of(plan, code):
    return " ".join(one["text"] for one in plan.summary["notices"] if one["code"] == code)


@pytest.mark.slow
@pytest.mark.parametrize("tool", [gs.screen, gs.assess, stepout, krige])
def test_equal_groups_have_the_ledger_of_the_whole_site(tool):
    ledger = tool(HALVES, long_file(clean_rows()), limits=LIMITS, by="name").summary["ledger"]
    assert (ledger["read"], ledger["used"], ledger["samples"]["used"]) == (24, 24, 12)


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["gpx", "dxf", "kml", "gpkg"])
def test_every_format_of_a_plan_tells_missing_samples_and_spares(suffix):
    plan = gs.survey_design(SITE, n=8, spares=3)
    plan.to_file(f"plan.{suffix}")
    ids = plan.points.groupby("role")["sample_id"].agg(list)
    lost, *rest = ids["sample"]
    screen = partial(gs.screen, SITE, locations=f"plan.{suffix}", limits=LIMITS)
    assert f"1 planned sample ({lost})" in text_of(screen(results_for(rest)), "missing-sample")
    for taken in (ids["sample"], [*rest, ids["spare"][0]]):
        assert screen(results_for(taken)).summary["all_clear"]


def test_a_gpx_plan_with_no_spares():
    plan = gs.grid_design(SITE, spacing=40)
    plan.to_file("plan.gpx")
    path = results_for(plan.points["sample_id"][1:])
    assert doubts(gs.screen(SITE, path, locations="plan.gpx", limits=LIMITS)) == ["missing-sample"]


@pytest.mark.slow
@pytest.mark.parametrize("site", [SITE, None])
def test_a_missing_incremental_sample(site):
    plan = gs.composite_design(SITE, pattern="incremental", replicates=4, unit_area=5000)
    plan.to_file("plan.gpkg")
    jars = list(plan.points["composite_id"].unique())
    assess = partial(gs.assess, site, locations="plan.gpkg", limits=LIMITS)
    assert assess(results_for(jars)).summary["all_clear"]
    lacking = assess(results_for(jars[:-1]))
    assert f"1 planned sample ({jars[-1]})" in text_of(lacking, "missing-sample")
    assert not lacking.summary["all_clear"]


@pytest.mark.slow
@pytest.mark.parametrize(("site", "by"), [(HALVES, "name"), (WHOLE, None), (None, None)])
@pytest.mark.parametrize(("spare", "is_clear"), [("E-S-SPARE002", False), ("W-S-SPARE001", True)])
def test_a_spare_stands_in_only_in_its_own_group(site, by, spare, is_clear):
    plan = gs.survey_design(HALVES, n=8, spares=2, by="name")
    plan.to_file("plan.gpkg")
    samples = plan.points["sample_id"][plan.points["role"] == "sample"]
    path = results_for([*samples[samples != "W-S001"], spare])
    screened = gs.screen(site, path, locations="plan.gpkg", limits=LIMITS, by=by)
    assert doubts(screened) == ([] if is_clear else ["missing-sample"])


def test_a_renamed_spare_stands_in_only_on_its_own_ground():
    points = gs.survey_design(HALVES, n=4, spares=1, by="name").points
    points["sample_id"] = [f"P{k}" for k in range(len(points))]
    is_lost = (points["name"] == "W") & ~points.duplicated(["name", "role"])
    path = results_for(points["sample_id"][~is_lost])
    screened = gs.screen(HALVES, path, locations=points, limits=LIMITS, by="name")
    assert doubts(screened) == ["missing-sample"]


@pytest.mark.slow
@pytest.mark.parametrize("by", [None, "name"])
@pytest.mark.parametrize("tool", [gs.screen, stepout, gs.assess, krige])
def test_an_exceedance_on_excluded_ground_is_left_out_aloud(tool, by):
    plan = tool(HALVES, with_result(x=X + 45), limits=LIMITS, exclude=DUG, by=by)
    assert plan.summary["ledger"]["left_out"] == {"on excluded ground": 1}
    assert "withhold no all-clear: B13" in text_of(plan, "on-excluded-ground")
    assert "on-excluded-ground" in warnings(plan)


def test_a_rejected_exceedance_on_excluded_ground_is_named_too():
    rejected = gs.screen(WHOLE, with_result(x=X + 45, qualifier="R"), limits=LIMITS, exclude=DUG)
    assert "were left out" in text_of(rejected, "on-excluded-ground")


@pytest.mark.parametrize(("x", "used"), [(45, 12), (105, 13)])
def test_a_map_uses_the_results_that_its_ledger_says(x, used):
    mapped = krige(WHOLE, with_result(x=X + x), value="Lead", threshold=200, exclude=DUG).summary
    assert mapped["ledger"]["used"] == mapped["n_observations"] == used


@pytest.mark.parametrize("by", [None, "name"])
def test_stepout_leaves_out_what_is_off_the_site_unless_it_is_a_neighbour(by):
    lead = clean_rows()[0]
    more = [("edge", 98, 900), ("near", 104, 10), ("far", 130, 10), ("beyond", 140, 900)]
    rows = [lead | {"location": name, "x": X + x, "result": value} for name, x, value in more]
    plan = stepout(HALVES, long_file([*clean_rows(), *rows]), limits=LIMITS, by=by)
    ledger = plan.summary["ledger"]
    assert (ledger["left_out"], adds_up(ledger)) == ({"off the site": 2}, True)
    assert (doubts(plan), plan.summary["n_off_site"]) == (["off-site"], 1)
    assert by is None or "exceed a screening level at 1 location" in plan.conclusion


@pytest.mark.parametrize("tool", [gs.screen, stepout])
def test_a_group_with_no_results_leads_the_conclusion(tool):
    path = long_file([row for row in clean_rows() if row["x"] < X + 50])
    plan = tool(HALVES, path, limits=LIMITS, by="name")
    assert plan.conclusion.startswith("In doubt: E")
    assert not plan.summary["all_clear"]


def test_a_replicate_of_no_group_puts_every_pass_in_doubt():
    rows = [[f"{unit}-R{k}", 20 + k] for unit in "WE" for k in (1, 2, 3)]
    path = write([["Sample ID", "Lead (mg/kg)"], *rows, ["N-R1", 5000]])
    assess = partial(gs.assess, HALVES, path, limits=LIMITS, design="incremental", by="name")
    plan = assess()
    assert (doubts(plan), plan.summary["n_in_doubt"]) == (["no-place"], 2)
    assert "Pass, in doubt: W, E." in plan.conclusion
    assert "N-R1" in text_of(plan, "unit-of-no-group")
    assert "Pass: W, E." in assess(accept="no-place").conclusion


@pytest.mark.parametrize("by", [None, "name"])
def test_a_location_with_only_a_result_in_doubt_has_a_point(by):
    plan = gs.screen(HALVES, with_result(x=X + 45, qualifier="R"), limits=LIMITS, by=by)
    point = plan.points.set_index("sample_id").loc["B13"]
    assert (point["status"], point["doubts"]) == ("not screened", "rejected")
    assert (plan.summary["n"], plan.summary["n_not_screened"]) == (13, 1)


def test_the_command_repeats_a_role_that_has_several_columns():
    path = long_file(clean_rows(crew="A", batch="B"))
    plan = gs.screen(SITE, path, limits=LIMITS, column={"ignore": ["crew", "batch"]})
    plan.report("report.html")
    assert "--column ignore=crew --column ignore=batch" in Path("report.html").read_text("utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("by", [None, "name"])
@pytest.mark.parametrize("form", ["columns", "layer", "degrees"])
@pytest.mark.parametrize("tool", [gs.screen, stepout])
def test_results_that_the_locations_lack_keep_their_own_coordinates(tool, form, by):
    layer = shapes(shapely.Point(X + 45, Y + 65), location=["B13"])
    given = {"layer": layer, "degrees": layer.to_crs(4326)}
    locations = given.get(form, write(f"location,x,y / B13,{X + 45},{Y + 65}", "places.csv"))
    plan = tool(HALVES, with_result(x="", y=""), limits=LIMITS, locations=locations, by=by)
    assert (plan.summary["ledger"]["used"], plan.summary["n_exceeding"]) == (25, 1)


@pytest.mark.parametrize("as_layer", [False, True])
def test_a_layer_of_results_keeps_its_points_beside_the_locations(as_layer):
    results = shapes(shapely.Point(X + 5, Y + 5), None, location=["A", "B"], lead=[500, 10])
    locations = write(f"location,x,y / B,{X + 45},{Y + 65}")
    if as_layer:
        locations = shapes(shapely.Point(X + 45, Y + 65), location=["B"]).to_crs(4326)
    plan = gs.screen(SITE, results, value="lead", threshold=200, locations=locations)
    assert plan.points["x"].tolist() == pytest.approx([X + 5, X + 45], abs=0.01, rel=0)


def test_own_coordinates_that_miss_the_site_are_no_place():
    path = write("location,x,y,Lead (mg/kg) / A,3,4,10 / B,5,6,9000")
    locations = write(f"location,x,y / A,{X + 45},{Y + 65}", "places.csv")
    plan = gs.screen(SITE, path, limits=LIMITS, locations=locations)
    assert doubts(plan) == ["no-place"]
    assert "own-coordinates-unused" in warnings(plan)


def test_an_exceedance_off_the_site_puts_each_unit_in_doubt():
    plan = gs.assess(HALVES, with_result(x=X + 105), limits=LIMITS, by="name")
    assert [group["all_clear"] for group in plan.summary["groups"]] == [False, False]
    assert plan.layer("verdicts")["in_doubt"].str.contains("Lead").all()
    assert plan.table["doubts"][plan.table["analyte"] == "Lead"].str.contains("off-site").all()


@pytest.mark.parametrize(("x", "clear"), [(45, [False, True]), (105, [True, True])])
def test_a_stepout_group_has_only_its_own_doubts(x, clear):
    plan = stepout(HALVES, with_result(x=X + x, qualifier="R"), limits=LIMITS, by="name")
    assert [group["all_clear"] for group in plan.summary["groups"]] == clear
    assert (doubts(plan), plan.summary["all_clear"]) == (["rejected"], False)


def test_the_map_of_an_interval_marks_its_own_doubts():
    rows = [*clean_rows(depth="0-0.5"), *clean_rows(depth="0.5-1")]
    rows[0] |= {"result": 9000, "qualifier": "R"}
    plan = gs.screen(SITE, long_file(rows), limits=LIMITS, depths="0,0.5,1")
    assert [len(panel.marks[-1].xy) for panel in plan._result.panels] == [1, 0]


def test_a_workbook_with_no_site_names_no_crs():
    gs.screen(None, results_for("ABC"), limits=LIMITS).to_file("screened.xlsx")
    assert openpyxl.load_workbook("screened.xlsx")["Locations"]["A1"].value == "Locations"


@pytest.mark.slow
@pytest.mark.parametrize("as_layer", [False, True])
def test_the_tidy_table_of_results_that_the_locations_lack(as_layer):
    locations = write(f"location,x,y / B13,{X + 45},{Y + 65}", "places.csv")
    if as_layer:
        locations = shapes(shapely.Point(X + 45, Y + 65), location=["B13"])
    read = gs.read_results(with_result(x="", y=""), locations=locations)
    read.to_file("tidy.csv")
    assert ("places-not-written" in warnings(read)) == as_layer
    again = locations if as_layer else None
    summary = gs.screen(SITE, "tidy.csv", limits=LIMITS, locations=again).summary
    assert (summary["ledger"]["used"], summary["n_exceeding"]) == (25, 1)


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["gpkg", "csv"])
@pytest.mark.parametrize("reported", [0, 2, 4])
def test_the_plans_of_two_rounds(suffix, reported):
    first, second = gs.survey_design(SITE, n=6, spares=1), gs.survey_design(SITE, n=4, prefix="X")
    first.to_file("first.gpkg")
    later = second.points[["sample_id", "x", "y", "geometry"]]
    if suffix == "csv":
        later.drop(columns="geometry").to_csv("second.csv", index=False)
    else:
        later.to_crs(4326).to_file("second.gpkg")
    names = [*first.points["sample_id"], *later["sample_id"][:reported]]
    plans = ["first.gpkg", f"second.{suffix}"]
    plan = gs.screen(SITE, results_for(names), limits=LIMITS, locations=plans)
    assert plan.summary["ledger"]["used"] == plan.summary["n"] == len(names)
    assert doubts(plan) == ([] if reported == 4 else ["missing-sample"])


def test_water_is_no_result_of_a_planned_sample_of_soil():
    plan = write(f"sample_id,x,y / A,{X + 5},{Y + 5} / B,{X + 50},{Y + 5}", "plan.csv")
    path = write(
        "sample_id,matrix,analyte,result,unit / A,Soil,Lead,10,mg/kg / B,Water,Lead,1,ug/l"
    )
    assert doubts(gs.screen(SITE, path, limits=LIMITS, locations=plan)) == ["missing-sample"]


def test_samples_above_one_another_are_not_missed():
    pit = gs.excavation_design(WHOLE, depth=2, lift=1, wall_spacing=100, floor_area=2500)
    path = results_for(pit.points["sample_id"])
    plan = gs.assess(WHOLE, path, limits=LIMITS, locations=pit.points)
    assert not text_of(plan, "fewer-than-planned")
