"""Verdicts on a mean, and what counts as one result."""

import pickle

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from awkward import local
from scipy import stats

import geosample as gs
from geosample.reading.results.places.labels import LABELS
from geosample.tools.assessment import increments

SQUARE = shapely.box(0, 0, 100, 100)
GRID = np.mgrid[12.5:100:25, 12.5:100:25].reshape(2, -1).T
NORMAL = np.random.default_rng(3).permutation(stats.norm.ppf((np.arange(16) + 0.5) / 16, 100, 20))
HALVES = gpd.GeoDataFrame(
    {"name": ["West", "East"]}, geometry=[shapely.box(0, 0, 50, 100), shapely.box(50, 0, 100, 100)]
)
PLACES = pd.DataFrame(GRID, columns=["x", "y"]).assign(
    sample_id=list("ABCDEFGHIJKLMNOP"), design="random", role="sample"
)


def table(values, xy=GRID, **more):
    xy = xy[: len(values)]
    return pd.DataFrame({"x": xy[:, 0], "y": xy[:, 1], "lead": values, **more})


def assess(results, limit=120, site=SQUARE, **options):
    return gs.assess(site, results, crs="local", value="lead", threshold=limit, **options)


def lead(plan):
    (row,) = plan.summary["analytes"]
    return row


def said(plan):
    return " ".join(plan.summary["warnings"])


def student(values, confidence=0.95):
    return np.mean(values) + stats.t.ppf(confidence, len(values) - 1) * stats.sem(values)


def test_the_verdict_follows_the_ucl_and_hot_results_are_named():
    plan = assess(table(NORMAL))
    row = lead(plan)
    assert (row["ucl_method"], row["verdict"], row["doubts"]) == ("student", "pass", [])
    assert row["ucl"] == pytest.approx(student(NORMAL))
    assert row["thiessen_mean"] == pytest.approx(100)
    assert row["coverage"] == pytest.approx(0.95, abs=0.025)
    assert row["n_exceeding"] == (NORMAL > 120).sum() > 0
    assert "Single results exceed" in plan.conclusion
    assert "local" not in row["ucls"]
    assert pickle.loads(pickle.dumps(plan)).table.equals(plan.table)
    stricter = lead(assess(table(NORMAL), 110, confidence=0.99))
    assert (stricter["ucl"], stricter["verdict"]) == (pytest.approx(student(NORMAL, 0.99)), "fail")
    assert lead(assess(table(NORMAL), None))["verdict"] is None


THIN = [
    (["<5"] * 10, "pass"),
    (["<5"] * 4, "too few results"),
    (["<500"] * 10, "too few results"),
    (["ND"] * 10, "too few results"),
    (["<5"] * 9 + ["40"], "pass"),
    (["<5"] * 9 + ["400"], "too few results"),
    (["<5"] * 9 + ["4000"], "fail"),
    (["50"] * 10, "pass"),
    (["500"] * 10, "fail"),
    (["50", "60", "70"], "too few results"),
    (["500", "600", "700"], "fail"),
    (["500"], "too few results"),
]


def together(cases):
    """The rows of one run, in which each case is an analyte."""
    names = [f"dye {letter}" for letter in "abcdefghijklmnop"[: len(cases)]]
    ids = [*"ABCDEFGHIJKLMNOP", "stray"]
    results = pd.DataFrame(
        [
            (*pair, name)
            for name, case in zip(names, cases, strict=True)
            for pair in zip(ids, case, strict=False)
        ],
        columns=["sample_id", "result (ppm)", "analyte"],
    )
    limits = pd.DataFrame({"analyte": names, "limit": 120, "unit": "ppm"})
    plan = gs.assess(local(SQUARE), results, limits=limits, locations=PLACES)
    return plan.summary["analytes"]


def test_thin_data_get_a_verdict_and_a_reason_but_no_ucl():
    for row, (values, verdict) in zip(together([v for v, _ in THIN]), THIN, strict=True):
        assert (row["verdict"], row["ucl"], row["coverage"]) == (verdict, None, None), values
        assert row["reason"]


def test_duplicates_depths_and_strays_add_no_results():
    top = table(NORMAL, depth=0.2)
    extra = [top.assign(lead=NORMAL - 1), top.assign(depth=1.5, lead=NORMAL / 10)]
    off = table([9000.0, 9000], np.array([[130.0, 50], [50, 50]]), depth=0.2)
    results, hole = pd.concat([top, *extra, off]), shapely.box(45, 45, 55, 55)
    plan = assess(results, exclude=hole)
    assert (lead(plan)["n"], lead(plan)["ucl"]) == (16, pytest.approx(student(NORMAL)))
    assert [plan.summary[f"n_{k}"] for k in ("duplicates", "other_depths", "off_site")] == [
        16,
        16,
        2,
    ]
    assert plan.summary["ledger"]["left_out"] == {"off the site": 1, "on excluded ground": 1}
    assert plan.conclusion.startswith("In doubt: lead in row 0 exceeds")
    assert "such results" not in plan.conclusion
    assert "count from where" not in said(plan)
    rows = assess(results, exclude=hole, depths="0,1,2,3").summary["analytes"]
    assert [row["mean"] for row in rows] == [pytest.approx(100), pytest.approx(10), None]
    assert [row["verdict"] for row in rows] == ["pass", "pass", "too few results"]


def test_each_unit_has_its_own_verdict():
    units = gpd.GeoDataFrame(
        {"name": ["West", "East", "Far"]}, geometry=[*HALVES.geometry, shapely.box(0, 100, 99, 150)]
    )
    values = NORMAL + 100 * (GRID[:, 0] > 50)
    odd = table([100.0, 5], np.array([[50.0, 50], [120, 50]]))
    plan = assess(pd.concat([table(values), odd]), 150, units, by="name")
    west = plan.summary["analytes"][0]
    assert (west["group"], west["ucl"]) == ("West", pytest.approx(student([*values[:8], 100])))
    verdicts = {"West": "pass", "East": "fail", "Far": "too few results"}
    for found in (plan.table, plan.layer("verdicts")):
        assert dict(zip(found["name"], found["verdict"], strict=True)) == verdicts
    assert "1 location on the border" in said(plan)
    assert (plan.summary["verdict"], plan.summary["n_off_site"]) == ("fail", 1)


def test_a_limit_that_covers_too_seldom_is_named():
    values = np.random.default_rng(0).permutation(np.exp(2 * (NORMAL - 100) / 20))
    row = lead(assess(table(values), None))
    plan = assess(table(values), row["ucl"] * 1.001)
    assert (lead(plan)["verdict"], lead(plan)["coverage"] < 0.8) == ("too few results", True)
    assert "covers the mean" in said(plan)


def test_a_doubt_reaches_every_output():
    values = np.exp(0.8 * (NORMAL - 100) / 20)
    row = lead(assess(table(values), None))
    site = gpd.GeoDataFrame({"name": ["All"]}, geometry=[SQUARE])
    plan = assess(table(values), row["ucl"] * 1.001, site, by="name")
    assert 0.8 < lead(plan)["coverage"] < 0.92
    assert (plan.summary["verdict"], plan.summary["n_in_doubt"]) == ("pass", 1)
    assert "Pass, in doubt: All." in plan.conclusion
    assert "too seldom" in plan.table["doubts"][0]
    assert plan.layer("verdicts")["in_doubt"].tolist() == ["lead"]
    assert plan._result.labels[1] == ["All\npass, in doubt"]
    hatched = plan._result.layers["unsettled"]
    assert len(hatched.draw(hatched.make()).shapes) == 1


def test_the_quantile_plot_of_normal_scores_is_straight():
    points = assess(table(NORMAL))._result.charts["lead Q-Q"]().series[-1]
    assert points.y == pytest.approx(np.sort(NORMAL))
    assert points.x == pytest.approx(points.y, rel=0.04)


def test_a_weak_pass_is_in_doubt():
    clean = ["<5"] * 15
    cases = {
        "": [clean, [*clean, "11"], [*clean, "<5", "100"]],
        "only 14 of 16 planned samples have a result": [clean[1:]],
        "the doubt no-place stands": [[*clean, "<5", "900"]],
        "results are negative, or all 0": [["0"] * 16],
        "there is no UCL, and a detection is over a tenth of the limit": [[*clean, "119"]],
    }
    rows = together([case for some in cases.values() for case in some])
    expected = [("pass", doubt) for doubt, some in cases.items() for _ in some]
    assert [(row["verdict"], "; ".join(row["doubts"])) for row in rows] == expected


@pytest.mark.parametrize(
    ("columns", "doubt"),
    [
        ({"design": ["random", ""] * 8}, "the samples are not all of one design"),
        ({"surface": ["floor", "wall"] * 8}, "a pit's floor and walls share one mean"),
    ],
)
def test_a_mixed_sample_is_in_doubt(columns, doubt):
    assert lead(assess(table(["<5"] * 16, **columns)))["doubts"] == [doubt]


def test_a_detection_does_not_hide_a_high_detection_limit_below_it():
    results = pd.concat([table(NORMAL, depth=0.2), table(["<5000"], depth=1.5)])
    assert lead(assess(results))["doubts"] == ["some detection limits are above the limit"]


def test_step_outs_and_a_sampled_corner_are_clustered():
    ring = GRID[5] + [(5, 0), (0, 5), (-5, 0), (0, -5)]
    values = np.r_[NORMAL, 700, 900, 800, 600]
    values[5] = 1000
    plan = assess(table(values, np.r_[GRID, ring]), 300)
    assert plan.summary["clustered"]
    assert lead(plan)["thiessen_mean"] < 0.8 * lead(plan)["mean"]
    assert "Use survey" in said(plan)
    assert lead(assess(table(NORMAL, GRID / 3)))["doubts"] == ["the samples are clustered"]


def test_a_line_weights_its_results_by_length():
    xy = np.c_[[10.0, 30, 50, 90], np.zeros(4)]
    row = lead(assess(table([1, 2, 3, 4], xy), site=shapely.LineString([(0, 0), (100, 0)])))
    assert row["thiessen_mean"] == pytest.approx(0.2 * 1 + 0.2 * 2 + 0.3 * 3 + 0.3 * 4)


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["gpkg", "csv", "shp"])
def test_a_survey_comes_back_by_its_ids(tmp_path, suffix):
    survey, path = gs.survey_design(local(SQUARE), n=40, spares=4), tmp_path / f"plan.{suffix}"
    survey.to_file(path)
    taken = survey.table.iloc[1:41]
    results = pd.DataFrame({"sample_id": taken["sample_id"], "lead": 50 + taken["x"]})
    plan = assess(results, locations=path)
    row = lead(plan)
    assert (plan.summary["design"], row["n"], row["ucl_method"]) == ("balanced", 40, "local")
    assert row["mean"] < row["ucl"] < row["ucls"]["student"]
    assert "plan has" not in said(plan)


@pytest.mark.slow
def test_only_a_stated_and_complete_balanced_sample_gets_the_local_limit():
    results = gs.survey_design(local(SQUARE), n=40, spares=0).table
    results["lead"] = 50 + results["x"]
    assert lead(gs.assess(local(SQUARE), results))["ucl_method"] == "local"
    assert "local" not in lead(assess(results[["x", "y", "lead"]]))["ucls"]
    plan = assess(results[["sample_id", "lead"]][::2], locations=results)
    assert lead(plan)["ucl_method"] == "student"
    assert "only 20" in said(plan)
    with pytest.raises(gs.InputError, match="column design says random"):
        assess(results.assign(design="random"), design="balanced")
    weights = np.repeat([1, 3], 20)
    weighted = lead(assess(results.assign(weight=weights)))
    assert weighted["mean"] == pytest.approx(np.average(results["lead"], weights=weights))


JARS = pd.DataFrame({"sample_id": ["A", "B", "C"], "lead": [80, 100, 120]})


@pytest.mark.parametrize("results", [JARS, JARS.assign(x=50, y=50), JARS[["lead"]]])
def test_three_replicates_are_enough_with_or_without_a_place(results):
    row = lead(assess(results, 140, design="incremental"))
    assert row["ucls"] == pytest.approx({"student": 133.7171, "chebyshev": 150.3322})
    assert (row["ucl_method"], row["verdict"]) == ("student", "pass")


def test_uneven_soil_takes_chebyshevs_limit_and_one_replicate_none():
    row = lead(assess(JARS.assign(design="incremental", increments=60), 140))
    assert (row["ucl_method"], row["verdict"]) == ("chebyshev", "fail")
    row = lead(assess(JARS[:1], design="incremental"))
    assert (row["ucl"], row["verdict"]) == (None, "too few results")
    with pytest.raises(gs.InputError, match="different depths"):
        assess(JARS.assign(depth=[0, 1, 2]), design="incremental")


@pytest.mark.parametrize(
    ("ids", "counts"),
    [
        ("DU1-A DU1-B DU1-C DU2-A DU2-B DU2-C", [3, 3]),
        ("North_1 North_2 North_3 South_1 South_2 South_3", [3, 3]),
        ("P1a P1b P1c P2a P2b P2c", [3, 3]),
        ("DU-1 DU-1-DUP DU-1-TRIP DU-2", [3, 1]),
        ("DU1 DU2 DU3", [1, 1, 1]),
        ("ISM-1 ISM-2 ISM-3", [3]),
    ],
)
def test_replicates_of_different_units_are_not_pooled(ids, counts):
    results = pd.DataFrame({"sample": ids.split(), "place": 0, "row": 0})
    named = increments.named(results.assign(location="", **dict.fromkeys(LABELS, "")))
    assert named.groupby("unit_id", sort=False)["place"].nunique().tolist() == counts


def test_many_replicates_of_no_named_unit_are_in_doubt():
    results = pd.DataFrame({"sample_id": list("ABCDEF"), "lead": "<5"})
    assert "different units" in lead(assess(results, design="incremental"))["doubts"][0]


def test_replicates_find_their_group_by_name():
    results = pd.concat([JARS.assign(unit_id="West"), JARS.assign(unit_id="east", lead=[9, 8, 7])])
    plan = assess(results, site=HALVES, by="name", design="incremental")
    assert plan.table[["name", "mean", "verdict"]].to_numpy().tolist() == [
        ["West", 100, "fail"],
        ["East", 8, "pass"],
    ]


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["gpkg", "csv", "shp"])
def test_incremental_samples_come_back_by_their_jars(tmp_path, suffix):
    made = gs.composite_design(local(SQUARE), pattern="incremental", replicates=3, unit_size=50)
    made.to_file(path := tmp_path / f"plan.{suffix}")
    jars = made.table["composite_id"].unique()[:7]
    results = pd.DataFrame({"sample_id": jars, "lead": [80, 100, 120, 180, 200, 220, 5]})
    plan = assess(results, 140, locations=path)
    assert plan.table["n"].tolist() == [3, 3, 1, 0]
    assert plan.table["ucl"][:2].tolist() == pytest.approx([133.7171, 233.7171])
    units = plan.layer("verdicts")
    assert units["verdict"].tolist() == ["pass", "fail", "too few results", "too few results"]
    assert units.area.sum() == pytest.approx(10_000) == units.union_all().area
    own = units.set_index("unit_id").geometry[made.table["unit_id"]].to_numpy()
    assert shapely.intersects_xy(own, made.table[["x", "y"]].to_numpy()).all()


@pytest.mark.slow
def test_increments_speak_only_for_the_ground_that_they_span():
    made = gs.composite_design(local(shapely.box(0, 0, 40, 100)), pattern="incremental")
    results = JARS.assign(sample_id=made.table["composite_id"].unique())
    assert "say nothing of the rest" in said(assess(results, locations=made))
    cut = assess(results, site=shapely.box(0, 0, 40, 100), locations=made)
    assert "say nothing of the rest" not in said(cut)
    assert lead(cut)["n"] == 3
    with pytest.raises(gs.InputError, match=r"other ground \(3\)"), pytest.warns(match="Left out"):
        assess(results, site=shapely.box(0, 0, 40, 50), locations=made)


@pytest.mark.parametrize(
    ("option", "words"),
    [
        ({"confidence": 95}, "write 0.95"),
        ({"confidence": 1}, "0.5 to 0.999"),
        ({"existing": table(NORMAL)}, "`existing`"),
        ({"prefix": "B"}, "`prefix`"),
        ({"depths": "0,1"}, "no depths"),
    ],
)
def test_options_that_cannot_apply_are_refused(option, words):
    with pytest.raises(gs.InputError, match=words):
        assess(table(NORMAL), **option)


@pytest.mark.slow
def test_the_command_writes_the_table_the_units_and_the_report(run, samples, tmp_path):
    outputs = ("-o", "a.csv", "-o", "a.xlsx", "--verdicts", "u.gpkg", "--report", "a.html")
    given = (samples / "site.shp", samples / "results.csv", "--value", "lead", "--threshold", 300)
    (row,) = run.json("assess", *given, *outputs)["analytes"]
    # Below every detection, a non-detect counts at its limit in the Kaplan-Meier mean.
    values = pd.read_csv(given[1])["lead"].str.lstrip("<").astype(float)
    assert row["mean"] == pytest.approx(values.mean())
    assert pd.read_csv("a.csv")["ucl"].tolist() == pytest.approx([row["ucl"]])
    assert gpd.read_file("a.xlsx", layer="Assessment")["verdict"].tolist() == [row["verdict"]]
    assert gpd.read_file("u.gpkg")["verdict"].tolist() == [row["verdict"]]
    assert "Goodness-of-fit tests" in (tmp_path / "a.html").read_text("utf-8")
