"""Where plans, rounds and results meet. `test_whole_jobs.py` tries them all together."""

from functools import partial
from pathlib import Path

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest
import shapely
from lab import PLACES, SITE, X, Y, doubts, warnings
from scipy import stats

import geosample as gs
from geosample.stats.stratified import stratified_mean

pytestmark = pytest.mark.usefixtures("run")

LEAD, LIMITS = "Lead (mg/kg)", {"Lead": "300 mg/kg"}
MODEL = {"transform": "log", "model": "exponential", "variance": 1, "scale": 25, "cell_size": 20}
screen = partial(gs.screen, limits=LIMITS)
assess = partial(gs.assess, limits=LIMITS)
stepout = partial(gs.stepout_design, limits=LIMITS, distance=10)
krige = partial(gs.krige, value="Lead", threshold=300, **MODEL)


def ground(*boxes, **columns):
    shapes = [shapely.box(X + a, Y + b, X + c, Y + d) for a, b, c, d in boxes]
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=32633)


HALVES = ground((0, 0, 50, 100), (50, 0, 100, 100), name=["W", "E"])


def table(headings, *rows):
    """Its last column is lead, and its coordinates count from the site's corner."""
    rows = pd.DataFrame(rows, columns=[*headings.split(","), LEAD])
    return rows.assign(x=rows["x"] + X, y=rows["y"] + Y) if "x" in rows else rows


def by_id(names, values=20):
    return pd.DataFrame({"Sample ID": list(names), LEAD: values})


def states(plan):
    return {row["sample_id"]: row["status"] for row in plan.summary["reconciliation"]["samples"]}


def sheet(plan, name):
    plan.to_file("out.xlsx", overwrite=True)
    return list(openpyxl.load_workbook("out.xlsx")[name].values)


@pytest.fixture(scope="module")
def survey():
    return gs.survey_design(SITE, n=8, spares=2).points


@pytest.fixture(scope="module")
def composites():
    return gs.composite_design(SITE, unit_area=1250, effort="quick").points


def drilled(survey):
    return survey[survey["role"] == "sample"][["sample_id", "x", "y"]].assign(**{LEAD: 20.0})


# Borings


def with_fixes(spread):
    rng = np.random.default_rng(0)
    rows = [
        (name, *np.subtract(xy, (X, Y)) + rng.uniform(-spread, spread, 2), depth, value)
        for name, xy in PLACES.items()
        for depth, value in (("0-0.5", 420), ("1-1.5", 40))
    ]
    return table("Location,x,y,Depth (m)", *rows)


@pytest.mark.slow
@pytest.mark.parametrize("spread", [0.1, 3])
def test_a_boring_is_one_place_to_every_tool(spread):
    results = with_fixes(spread)
    for site in (SITE, None):
        points = screen(site, results).points
        assert (list(points["sample_id"]), set(points["clean_below"])) == (list(PLACES), {"yes"})
        assert assess(site, results).summary["n"] == 12
    assert gs.evaluate(SITE, results, cell_size=20).summary["n"] == 12
    assert krige(SITE, results).summary["n_observations"] == 12


@pytest.mark.parametrize("site", [SITE, None])
@pytest.mark.parametrize(("x", "depth"), [(60, "1-1.5"), (24, "0-0.5")])
def test_samples_that_only_share_a_name_are_no_boring(site, x, depth):
    rows = [("TP1", 20, 20, "0-0.5", 900), ("TP1", x, 20, depth, 20), ("TP2", 80, 80, "0-0.5", 9)]
    plan = screen(site, table("Location,x,y,Depth (m)", *rows))
    assert (plan.summary["n_locations"], plan.summary["n_open_below"]) == (3, 1)


def test_no_fix_is_moved_on_to_excluded_ground():
    results = table("Location,x,y,Depth (m)", ("A", 41, 30, 0.2, 900), ("A", 44, 30, 1.2, 20))
    assert screen(SITE, results, exclude=ground((42, 22, 58, 38))).summary["n_exceeding"] == 1


# Plans


def test_the_plan_is_set_beside_the_field(survey):
    results = drilled(survey).set_index("sample_id").drop("S002")
    results.loc["S001", ["x", LEAD]] = results.loc["S001", "x"] + 4, 900
    results.loc["BH9"] = X + 1, Y + 1, 20
    plan = screen(SITE, results.reset_index(), locations=survey)
    counts = {**plan.summary["reconciliation"], "samples": None}
    assert counts == {
        "done": 6,
        "moved": 1,
        "awaited": 1,
        "unused": 2,
        "unplanned": 1,
        "samples": None,
    }
    assert plan.points["x"][0] == pytest.approx(results["x"]["S001"], abs=0.001)
    rows = [row[:4] for row in sheet(plan, "Plan and field")[2:4]]
    assert [(row[0], *row[2:]) for row in rows] == [
        ("S002", "awaited", None),
        ("S001", "moved", "4.0"),
    ]
    plan.report("report.html")
    assert "The plan and the field" in Path("report.html").read_text("utf-8")


def test_a_survey_of_the_pegs_places_the_samples_and_the_plan_describes_them(survey):
    pegs = drilled(survey).drop(columns=LEAD).assign(y=lambda rows: rows["y"] + 1)
    plan = assess(SITE, by_id(pegs["sample_id"]), locations=[survey, pegs])
    assert (plan.summary["design"], plan.summary["reconciliation"]["moved"]) == ("balanced", 8)
    assert len(states(plan)) == 10


@pytest.mark.parametrize("own", [{"x": X + 50, "y": Y + 50}, {"x": 0, "y": 0}])
def test_coordinates_that_are_no_positions_give_way_to_the_plan(survey, own):
    plan = screen(SITE, drilled(survey).assign(**own), locations=survey)
    assert (plan.summary["n"], warnings(plan)) == (8, ["own-coordinates-unused"])


def test_own_coordinates_can_be_ignored(survey):
    results = drilled(survey).assign(x=lambda rows: rows["x"] + 4)
    plan = screen(SITE, results, locations=survey, column="ignore=x; ignore=y")
    assert plan.summary["reconciliation"]["done"] == 8


@pytest.mark.slow
def test_two_plans_that_both_number_from_one(survey):
    first = gs.hotspot_design(SITE, radius=20, n=8, effort="quick").points
    with pytest.raises(gs.InputError, match="more than one position"):
        assess(SITE, by_id(first["sample_id"]), locations=[first, survey])
    wrong = assess(SITE, by_id(first["sample_id"], range(20, 28)), locations=first)
    assert (doubts(wrong), warnings(wrong)) == (["weak-pass"], ["no-survey-plan"])
    assert doubts(screen(SITE, drilled(survey), locations=first)) == ["missing-sample"]
    both = pd.concat([drilled(first), drilled(survey)[:-1]])
    assert screen(SITE, both, locations=[first, survey]).summary["reconciliation"]["awaited"] == 1


def test_a_step_out_plan_is_joined_by_its_own_ids():
    results = table("Sample ID,x,y", ("A", 50, 50, 900))
    second = stepout(SITE, results)
    results = pd.concat([results, results, by_id(["S001"])])
    assert list(states(screen(SITE, results, locations=second)).values()).count("awaited") == 2


@pytest.mark.slow
@pytest.mark.parametrize(
    ("written", "is_joined"),
    [
        ("s 1", True),
        ("S001_0.5", True),
        ("S001 (0-0.5 m)", True),
        ("S001-2", False),
        ("S10", False),
    ],
)
def test_a_laboratorys_spelling(survey, written, is_joined):
    plan = screen(SITE, by_id([written, *survey["sample_id"][1:8]]), locations=survey)
    assert states(plan)["S001"] == ("done" if is_joined else "awaited")


def test_distance_joins_what_was_renamed_but_not_an_old_boring(survey):
    results = drilled(survey).assign(x=lambda rows: rows["x"] + 1)
    renamed = results.assign(sample_id=[f"BH{k}" for k in range(8)])
    assert screen(SITE, renamed, locations=survey).summary["all_clear"]
    old = table("sample_id,x,y", *((f"OLD{k}", 5 + 10 * k, 1, 20) for k in range(6)))
    for name, state in (("OLD9", "awaited"), ("S001A", "moved")):
        both = pd.concat([old, results.replace({"sample_id": {"S001": name}})])
        assert states(screen(SITE, both, locations=survey))["S001"] == state


@pytest.mark.slow
def test_only_existing_samples_with_no_result_are_still_to_come():
    results = table("Location,x,y", ("A", 50, 50, 900))
    second = stepout(SITE, results).points
    waiting = stepout(SITE, results, existing=second)
    assert (waiting.summary["n"], waiting.summary["n_awaited"]) == (0, 3)
    back = second[["x", "y"]].assign(Location=second["sample_id"], **{LEAD: ["<5000", 9, 9]})
    back[["x", "y"]] = 0.9 * back[["x", "y"]] + 0.1 * np.array([X + 50, Y + 50])
    results = pd.concat([results, back])
    assert stepout(SITE, results, existing=second).summary["n"] == 1
    voi = partial(gs.voi_design, SITE, results, n=1, false_negative_cost=2, false_positive_cost=1)
    voi = partial(voi, value="Lead", threshold=300, effort="quick", **MODEL)
    assert voi(existing=second).summary["voi"] == voi().summary["voi"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "instead",
    [
        {"Matrix": "Concrete"},
        {LEAD: "", "Zinc (mg/kg)": "", "Moisture (%)": 12},
        {LEAD: ""},
        {LEAD: "20 R"},
        {"x": X - 30},
        {"x": X + 1, "y": Y + 1},
    ],
)
def test_what_is_no_result_of_a_planned_sample(survey, instead):
    rows = drilled(survey).assign(Matrix="Soil", **{"Zinc (mg/kg)": 9}).to_dict("records")
    rows[0] |= instead
    limits = LIMITS | {"Zinc": "300 mg/kg"}
    plan = screen(
        SITE, pd.DataFrame(rows), locations=survey, limits=limits, exclude=ground((0, 0, 2, 2))
    )
    assert "missing-sample" in doubts(plan)


@pytest.mark.slow
@pytest.mark.parametrize("count", [1, 5, 8])
def test_more_rejected_results_are_no_less_of_a_doubt(survey, count):
    results = drilled(survey).assign(**{LEAD: ["20 R"] * count + ["20"] * (8 - count)})
    run = partial(
        screen, SITE, results.assign(zinc="9 mg/kg"), limits=LIMITS | {"Zinc": "99 mg/kg"}
    )
    assert "missing-sample" in doubts(run(locations=survey))
    assert doubts(run()) == (["rejected"] if count == 8 else [])


def test_each_lift_of_a_wall_needs_its_own_sample():
    plan = gs.excavation_design(SITE, depth=2, lift=1, wall_spacing=100, floor_area=5000).points
    depths = np.where(plan["surface"] == "wall", "0-1", "2-2.2")
    results = by_id(plan["sample_id"]).assign(**{"Depth (m)": depths})
    assert screen(SITE, results, locations=plan).summary["reconciliation"]["awaited"] == 4


def test_soil_is_no_result_of_a_point_for_gas():
    site = ground((0, 0, 30, 30))
    soil = gs.statutory_design(site, risk="high").points
    gas = gs.statutory_design(site, risk="high", substance="volatile").points
    results = soil[["sample_id", "x", "y"]].assign(**{LEAD: 20})
    assert doubts(screen(site, results, locations=gas)) == ["missing-sample"]
    assert screen(site, results, locations=[soil, gas]).summary["all_clear"]


def test_existing_samples_place_the_results_that_come_back_by_id():
    results = table("Location,x,y,Depth (m)", ("A", 50, 50, "0-0.5", 900))
    second = stepout(SITE, results).points
    back = pd.DataFrame({"Location": second["sample_id"], LEAD: 20})
    deep = stepout(SITE, pd.concat([results, back.assign(**{"Depth (m)": "0-1"})]), existing=second)
    assert (deep.summary["n"], deep.summary["n_awaited"]) == (0, 0)
    unknown = stepout(SITE, pd.concat([results, back]), existing=second)
    assert (unknown.summary["n"], warnings(unknown)) == (3, ["neighbours-without-depth"])


@pytest.mark.parametrize(
    ("spares", "codes"), [([20, 20], []), ([20, None], ["no-screened-result"])]
)
def test_spares_stand_in_where_the_plan_was_joined_with_its_results(survey, spares, codes):
    assert doubts(screen(SITE, survey.assign(**{LEAD: [None, None, *[20] * 6, *spares]}))) == codes


def test_a_map_warns_of_what_a_verdict_doubts(survey):
    results = by_id(survey["sample_id"][1:8], np.arange(20, 27))
    assert "samples-awaited" in warnings(krige(SITE, results, locations=survey))


def test_a_deeper_pit_is_not_cleared_by_the_samples_of_the_first():
    dig = partial(gs.excavation_design, SITE, wall_spacing=100, floor_area=5000)
    first, again = dig(depth=2).points, dig(depth=3).points
    results = first[["sample_id", "x", "y"]].assign(**{LEAD: 20})
    second = dig(depth=3, existing=first)
    assert screen(SITE, results, locations=second).summary["reconciliation"]["done"] == 0
    with pytest.raises(gs.InputError, match="more than one position or depth"):
        screen(SITE, results, locations=[first, again])
    shallow = results.assign(**{"Depth (m)": "0-1"})
    assert states(screen(SITE, shallow, locations=again))["S-F01"] == "awaited"


def test_the_floor_of_an_excluded_pit_is_still_judged():
    pit = ground((40, 40, 60, 50))
    plan = gs.excavation_design(pit, depth=2, wall_spacing=20, floor_area=100).points
    excluded = partial(screen, SITE, locations=plan, exclude=pit)
    values = np.where(plan["sample_id"] == "S-F01", 900, 20)
    assert doubts(excluded(by_id(plan["sample_id"], values))) == ["off-site"]
    assert doubts(excluded(by_id(plan["sample_id"][1:]))) == ["missing-sample"]


def test_new_ids_repeat_none_of_a_plan(survey):
    results = pd.concat([by_id(["S001"]), table("Sample ID,x,y", ("A", 50, 50, 900))])
    plan = stepout(SITE, results, locations=survey)
    assert plan.points["sample_id"][0] == "S009"


def test_spares_count_only_once_they_have_a_result(survey):
    evaluate = partial(gs.evaluate, SITE, cell_size=20)
    assert evaluate(survey).summary["n"] == 8
    taken = survey["sample_id"].drop([0, 1, 9])
    assert list(evaluate(by_id(taken), locations=survey).points["sample_id"]) == list(taken)
    by_group = gs.evaluate(HALVES, by_id(taken), locations=survey, by="name", cell_size=20)
    assert by_group.summary["n"] == 7


@pytest.mark.parametrize("suffix", ["csv", "gpkg"])
def test_the_tidy_table_keeps_dates_qualifiers_and_missing_samples(survey, suffix):
    results = by_id(survey["sample_id"][:7], "20 J").assign(Date="1 March 2025")
    gs.read_results(results, locations=survey).to_file(f"tidy.{suffix}")
    plan = screen(SITE, f"tidy.{suffix}")
    assert plan.points["x"][0] == pytest.approx(survey["x"][0])
    assert "1 planned sample (S008)" in plan.conclusion
    assert sheet(plan, "Results")[4] == ("S001", "2025-03-01", 20, "J")


def test_points_with_unreadable_results_are_still_scored():
    results = table("x,y", (10, 10, "1,250"), (50, 50, "2,500"))
    plan = gs.evaluate(SITE, results, cell_size=20)
    assert (plan.summary["n"], warnings(plan)) == (2, ["results-not-read"])


def test_an_exceedance_on_a_border_is_one():
    plan = stepout(HALVES, table("Location,x,y", ("A", 50, 40, 900)), by="name")
    assert (plan.summary["n_exceeding"], len(plan.summary["exceedances"])) == (1, 1)


# Means


@pytest.mark.slow
def test_a_pass_holds_only_for_the_ground_that_could_be_sampled():
    building = ground((0, 0, 70, 100))
    gs.survey_design(SITE, n=12, obstacles=building).to_file("plan.gpx")
    results = by_id([f"S{k:03}" for k in range(1, 13)], np.arange(95, 107))
    for site in (SITE, None):
        plan = assess(site, results, locations="plan.gpx")
        assert (doubts(plan)[0], plan.summary["n_in_doubt"]) == ("unsampled-ground", 1)
        assert plan.summary["unsampled_fraction"] == pytest.approx(0.7, abs=0.005)
    assert assess(SITE, results, locations="plan.gpx", exclude=building).summary["all_clear"]


@pytest.mark.parametrize(("high", "verdict"), [(380, "fail"), (100, "pass")])
def test_strata_count_by_their_ground(high, verdict):
    site = ground((0, 0, 20, 100), (20, 0, 100, 100), name=["W", "E"])
    plan = gs.survey_design(site, n=10, by="name")
    plan.to_file("plan.dxf")
    values = np.repeat([50, high], 10) + np.tile([-5, 5], 10)
    assessed = assess(site, by_id(plan.points["sample_id"], values), locations="plan.dxf")
    lead = assessed.summary["analytes"][0]
    assert lead["mean"] == pytest.approx(0.2 * 50 + 0.8 * high, rel=1e-3)
    assert (lead["verdict"], assessed.summary["all_clear"]) == (verdict, False)


def test_the_stratified_limit_is_welchs():
    """A weighted sum of two means is a difference of two scaled ones."""
    one, other = np.random.default_rng(0).normal((10, 50), (1, 9), (7, 2)).T
    ucl = stratified_mean([one, other[:5]], np.array([1, 3]), 0.95).ucl
    test = stats.ttest_ind(one / 4 - ucl, -3 * other[:5] / 4, equal_var=False)
    assert test.pvalue == pytest.approx(0.1)


# Composites

MEANS = [210, 340, 250, 300, 190, 330, 280, 260]


def joined(composites):
    lab = dict(zip(composites["composite_id"].unique(), MEANS, strict=True))
    return composites.assign(**{LEAD: composites["composite_id"].map(lab)})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("columns", "has_plan"),
    [
        ("sample_id x y composite_id", False),
        ("x y composite_id", False),
        ("sample_id x y", False),
        ("sample_id", True),
        ("composite_id", True),
    ],
)
def test_a_composite_is_one_result_however_it_was_joined(composites, columns, has_plan):
    results = pd.DataFrame(joined(composites)[[*columns.split(), LEAD]])
    locations = composites if has_plan else None
    lead = assess(SITE, results, locations=locations).summary["analytes"][0]
    assert lead["n"] == 8
    assert lead["ucl"] == pytest.approx(np.mean(MEANS) + stats.t.ppf(0.95, 7) * stats.sem(MEANS))
    stepped = stepout(SITE, results, locations=locations)
    assert (stepped.summary["n"], set(doubts(stepped))) == (0, {"composite"})


@pytest.mark.slow
@pytest.mark.parametrize("names", ["NESW", ["C1", "C2", "C3", "C4"], "1234"])
@pytest.mark.parametrize("grab", ["", "N/A", "-", "grab"])
def test_any_name_is_a_composites_but_a_placeholder(names, grab):
    rows = [(f"P{k}", 4 * k + 2, 50, names[k // 5], 20 + k // 5) for k in range(20)]
    rows += [("G1", 10, 10, grab, 900), ("G2", 90, 10, grab, 900)]
    summary = screen(SITE, table("Location,x,y,Composite", *rows)).summary
    assert (summary["n_composites"], summary["n_locations"], summary["n_exceeding"]) == (4, 6, 2)


@pytest.mark.parametrize(("heading", "mark"), [("Composite", "yes"), ("Sample Type", "Composite")])
def test_a_mere_mark_of_a_composite_is_said(heading, mark):
    plan = screen(SITE, table(f"x,y,{heading}", (9, 9, mark, 20), (50, 9, mark, 30)))
    assert "composites-as-points" in warnings(plan)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("value", "codes"), [(60, []), (61, ["composite"]), ("<61", ["composite"])]
)
def test_what_a_composite_of_five_can_hide(composites, value, codes):
    results = by_id(composites["composite_id"].unique(), value)
    plan = screen(SITE, results, locations=composites)
    assert (doubts(plan), set(plan.points["increments"])) == (codes, {5})
    assert "as many times as there are increments" in plan.conclusion


def test_increments_that_were_analysed_singly_are_points_and_settle_their_composite(composites):
    jars = by_id(composites["composite_id"].unique(), [100, *[10] * 7])
    for highest, is_clear in ((290, True), (400, False)):
        singles = by_id(composites["sample_id"][:5], [highest, 20, 30, 20, 30])
        plan = stepout(SITE, pd.concat([jars, singles]), locations=composites)
        assert (doubts(plan), plan.summary["all_clear"]) == ([], is_clear)
    assert plan.summary["exceedances"][0]["location"] == "S001-1"


def test_equal_increments_are_no_copies_of_a_composite_that_differs(composites):
    jars = by_id(composites["composite_id"].unique(), [100, *[10] * 7])
    results = pd.concat([jars, by_id(composites["sample_id"][:5], "<10")])
    assert screen(SITE, results, locations=composites).summary["all_clear"]


def test_a_composite_that_is_taken_again_under_another_name(composites):
    again = composites.replace({"^S": "T"}, regex=True)
    first = by_id(composites["composite_id"].unique(), 900).assign(Date="2024-01-01")
    second = by_id(again["composite_id"].unique(), 20).assign(Date="2025-01-01")
    run = partial(screen, SITE, pd.concat([first, second]), locations=[composites, again])
    assert (run().summary["n_exceeding"], run(repeats="latest").summary["all_clear"]) == (8, True)


# Dates


def rounds(later="2025-03-01", name="A", depth="0-0.5", value=20, heading="Sample Date"):
    rows = [("A", "0-0.5", "02/04/2024", 900), (name, depth, later, value)]
    rows = table(f"Sample ID,Depth (m),{heading}", *rows).assign(x=X + 20, y=Y + 20)
    return rows if depth else rows.drop(columns="Depth (m)")


@pytest.mark.parametrize("tool", [screen, stepout])
def test_the_highest_round_counts_unless_the_latest_is_asked_for(tool):
    highest, latest = tool(SITE, rounds()), tool(SITE, rounds(), repeats="latest")
    assert (highest.summary["n_exceeding"], warnings(highest)) == (1, ["sampled-again"])
    assert (latest.summary["all_clear"], warnings(latest)) == (True, ["exceedance-superseded"])
    assert latest.summary["ledger"]["left_out"] == {"sampled again later": 1}


@pytest.mark.slow
@pytest.mark.parametrize(
    "later",
    [
        {"later": "03/03/2024"},  # before or after, as the month is first or second
        {"later": ""},
        {"depth": "0.5-1"},
        {"value": "<500"},
        {"value": "20 R"},
        {"name": "DUP-1"},
        {"name": "A 2-2.5m", "depth": ""},
    ],
)
def test_what_supersedes_nothing(later):
    assert screen(SITE, rounds(**later), repeats="latest").summary["n_exceeding"] == 1


@pytest.mark.parametrize("heading", ["Analysis Date", "Date (received)"])
def test_only_the_date_of_sampling_makes_a_round(heading):
    with pytest.raises(gs.InputError, match="no dates of sampling"):
        screen(SITE, rounds(heading=heading), repeats="latest")


def test_the_workbook_shows_what_was_superseded():
    rows = sheet(screen(SITE, rounds(), repeats="latest"), "Results")[4:6]
    assert [row[-3:] for row in rows] == [
        ("02/04/2024", "superseded", 900),
        ("2025-03-01", None, 20),
    ]


@pytest.mark.parametrize(
    ("dates", "values", "expected"),
    [
        (["2024-01-01", "2025-01-01"], [200, 50], 200),
        (["2024-01-01", "2024-01-01"], [200, 50], 100),
        (["2024-01-01", "2024-01-01"], [900, 25], 900),
    ],
)
def test_a_map_averages_duplicates_but_no_rounds_and_no_exceedance_away(dates, values, expected):
    results = table("x,y,Date", *zip([50, 50], [50, 50], dates, values, strict=True))
    cells = krige(SITE, results, mean=4, nugget=0).points
    at_sample = cells["mean"][np.hypot(cells["x"] - X - 50, cells["y"] - Y - 50) < 0.01]
    assert np.exp(at_sample.item()) == pytest.approx(expected)


# Depths


@pytest.mark.slow
@pytest.mark.parametrize(("depth", "is_below"), [("0.5", False), ("0.5-1", True), ("0.6", True)])
def test_screen_and_stepout_agree_on_what_lies_below(depth, is_below):
    results = table("x,y,Depth (m)", (50, 50, "0-0.5", 900), (50, 50, depth, 10))
    assert screen(SITE, results).summary["n_open_below"] == (not is_below)
    assert stepout(SITE, results).summary["n_deeper"] == (not is_below)
