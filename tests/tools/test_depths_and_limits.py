"""Kriging with depth intervals and tables of limits, and the volumes that follow."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from awkward import local
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm, truncnorm
from shapely import LineString, box

import geosample as gs
from geosample.geostats.fitting import empirical_variogram
from geosample.geostats.layered import LayeredData
from geosample.site.depths import Intervals

SITE = local(box(0, 0, 60, 40))
XY = [(10, 10), (30, 10), (50, 10), (10, 30), (30, 30), (50, 30)]
DEPTHS = [0, 0.5, 1, 2]
MODEL = {"model": "exponential", "variance": 1, "scale": 30, "transform": "log"}
LAYERED = {**MODEL, "depths": DEPTHS, "depth_correlation": 0.5}
COSTS = {"false_negative_cost": 10, "false_positive_cost": 2}
LEAD = np.array(
    [[900, 50, 10], [60, 700, 20], [40, 30, 10], [80, 20, 5], [30, 20, 600], [20, 9, 8]]
)
LIMITS = pd.DataFrame({"analyte": ["Pb", "As"], "limit": [400, 20_000], "unit": ["mg/kg", "ug/kg"]})


def table(values=LEAD, analyte="Lead"):
    rows = [
        (f"B{k}", *XY[k], DEPTHS[i], DEPTHS[i + 1], analyte, value, "mg/kg")
        for (k, i), value in np.ndenumerate(np.array(values, dtype=object))
    ]
    columns = ["location", "x", "y", "depth_from", "depth_to", "analyte", "result", "unit"]
    return pd.DataFrame(rows, columns=columns)


def warned(plan):
    return " ".join(plan.summary["warnings"])


def test_without_depths_a_place_counts_at_its_highest_so_clean_ground_below_changes_nothing():
    options = {**MODEL, "threshold": 400, "cell_size": 5}
    plan = gs.krige(SITE, table(), **options)
    highest = pd.DataFrame(XY, columns=["x", "y"]).assign(Lead=LEAD.max(axis=1))
    assert plan.table.equals(gs.krige(SITE, highest, **options).table)
    assert "at 6 places, and each place counts at its highest" in warned(plan)


def test_points_get_a_row_for_each_interval():
    plan = gs.krige(SITE, table(), points=XY, **LAYERED)
    assert plan.points["median"].to_numpy() == pytest.approx(LEAD.ravel())
    assert plan.points["depth_from"].tolist() == DEPTHS[:-1] * 6
    assert plan.points["depth_to"].tolist() == DEPTHS[1:] * 6
    assert [row["n_observations"] for row in plan.summary["intervals"]] == [6, 6, 6]


def test_unlinked_intervals_are_flat_maps_of_their_own_results():
    options = {**MODEL, "threshold": 400, "cell_size": 5, **COSTS}
    plan = gs.krige(SITE, table(), depths="0,0.5,1,2", depth_correlation=0, **options)
    flats = [gs.krige(SITE, table()[k::3], **options) for k in range(3)]
    for k, flat in enumerate(flats):
        found = plan.points[["mean", "sd"]][k::3].to_numpy()
        assert found == pytest.approx(flat.points[["mean", "sd"]].to_numpy())
    for key, flat_key in (("treat_volume", "treat_area"), ("risk", "risk")):
        expected = np.diff(DEPTHS) @ [flat.summary[flat_key] for flat in flats]
        assert plan.summary[key] == pytest.approx(expected)


def test_volumes_add_up_in_every_output(run):
    plan = gs.krige(SITE, table(), threshold=400, cell_size=2, density=1.8, **LAYERED)
    summary, cells = plan.summary, plan.points
    treated = cells[cells["treat"] == 1]
    depth = treated.groupby("cell_id")["depth_to"].max()
    assert summary["treat_volume"] == pytest.approx(
        4 * (treated.depth_to - treated.depth_from).sum()
    )
    assert summary["dig_volume"] == pytest.approx(4 * depth.sum())
    assert summary["cover_volume"] == pytest.approx(summary["dig_volume"] - summary["treat_volume"])
    assert summary["cover_volume"] > 0
    assert summary["dig_tonnes"] == pytest.approx(1.8 * summary["dig_volume"])
    dig, treat = plan.layer("dig"), plan.layer("treat")
    assert dig.area @ dig["dig_depth"] == pytest.approx(summary["dig_volume"])
    assert treat["volume"].sum() == pytest.approx(summary["treat_volume"])
    assert "leave out whatever lies deeper" in warned(plan)
    rasterio = pytest.importorskip("rasterio")
    plan.to_file("dig.tif", part="dig")
    plan.to_file("map.tif")
    with rasterio.open("dig.tif") as one, rasterio.open("map.tif") as every:
        assert 4 * one.read(1, masked=True).sum() == pytest.approx(summary["dig_volume"])
        band = every.read(every.descriptions.index("treat_0.5-1m") + 1, masked=True)
        assert 4 * band.sum() == summary["intervals"][1]["treat_area"]


def test_a_measured_exceedance_that_the_map_leaves_is_named():
    options = {"threshold": 400, "cell_size": 2, **LAYERED}
    assert "leaves out" not in warned(gs.krige(SITE, table(), **{**options, "threshold": 200}))
    assert "3 results above the threshold (rows 0, 4, 14 " in warned(
        gs.krige(SITE, table(), nugget=9, **options)
    )


def test_a_portfolio_with_depths_adds_its_volumes_and_draws(run):
    lots = gpd.GeoDataFrame({"lot": ["a", "b"]}, geometry=[box(0, 0, 30, 40), box(30, 0, 60, 40)])
    options = {"crs": "local", "threshold": 100, "cell_size": 10, **LAYERED}
    plan, whole = gs.krige(lots, table(), by="lot", **options), gs.krige(lots, table(), **options)
    assert plan.summary["dig_volume"] == pytest.approx(whole.summary["dig_volume"])
    drawn = plan.plot().collections
    assert max(c.get_array().max() for c in drawn if c.get_array() is not None) == 2


def test_a_clean_site_has_nothing_to_dig(run):
    plan = gs.krige(SITE, table(), threshold=1e6, cell_size=10, **LAYERED)
    assert plan.summary["dig_volume"] == plan.summary["exceeding_volume"]["p90"] == 0
    for part in ("dig", "treat"):
        plan.to_file(f"{part}.gpkg", part=part)
        assert not len(gpd.read_file(f"{part}.gpkg"))


def test_one_value_for_the_whole_site_exceeds_all_or_nothing():
    """With an endless scale, the site is one draw: above with a probability of 30%."""
    lab = pd.DataFrame({"x": [30], "y": [20], "v": [2 * norm.ppf(0.3) * 0.5**0.5]})
    model = {"model": "gaussian", "variance": 1, "scale": 1e6, "error_sd": 1, "mean": 0}
    plan = gs.krige(SITE, lab, threshold=0, cell_size=10, **model)
    assert plan.points["exceedance"].to_numpy() == pytest.approx(0.3)
    assert plan.summary["exceeding_area"] == {"p10": 0, "p50": 0, "p90": 2400}


def test_limits_decide_on_each_samples_worst_ratio():
    arsenic = [[5, 5, "<50"], [40, 5, 5], [30, 5, 5], [5, 5, 5], ["<2", 5, 5], [5, 5, 5]]
    lab = pd.concat(
        [table(), table(arsenic, "Arsenic"), table(LEAD * 100, "Zinc")], ignore_index=True
    )
    plan = gs.krige(SITE, lab, limits=LIMITS, points=XY, **LAYERED)
    as_used = [[5, 5, 0], [40, 5, 5], [30, 5, 5], [5, 5, 5], [1, 5, 5], [5, 5, 5]]
    expected = np.maximum(LEAD / 400, np.array(as_used) / 20).ravel()
    assert plan.points["median"].to_numpy() == pytest.approx(expected)
    assert (plan.summary["threshold"], plan.points["treat"].tolist()) == (1, list(expected > 1))
    assert "Arsenic at B0 (row 20) is a non-detect with a detection limit of 50" in warned(plan)
    assert "no result in some of the 18 samples (Arsenic in 1)" in warned(plan)
    one = gs.krige(SITE, lab, limits=LIMITS, value="arsenic", points=XY, **MODEL)
    assert (one.summary["threshold"], one.points["median"][1]) == pytest.approx((20, 40))


def test_field_duplicates_are_averaged_before_depths_compete():
    lab = table()[:3]
    lab = pd.concat([lab, lab[:1].assign(result=100), table()[3:]], ignore_index=True)
    plan = gs.krige(SITE, lab, points=XY[:1], **MODEL)
    assert plan.points["median"][0] == pytest.approx(300)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rule", "expected"), [("half", 0.75), ("limit", 1.5), ("zero", 0), ("drop", 12)]
)
def test_rules_for_non_detects(rule, expected):
    for cell, limit in (("<1.5", None), ("ND", 1.5), ("0", 1.5)):
        lab = pd.DataFrame({"x": [10, 50], "y": [10, 30], "zinc": [cell, "12"]})
        options = {"variance": 1, "scale": 9, "nondetect": rule, "detection_limit": limit}
        plan = gs.krige(SITE, lab, points=XY[:1], **options)
        assert (plan.points["mean"][0], plan.summary["n_nondetects"]) == pytest.approx(
            (expected, 1)
        )


@pytest.mark.parametrize(
    ("cells", "options", "message"),
    [
        (["N.D.", "12"], {}, "no limit in row 0.*`detection_limit`"),
        (["3", "-1"], {"transform": "log"}, "negative in row 1.*`detection_limit`"),
        ([], {}, "holds none"),
    ],
)
def test_values_that_cannot_be_kriged_are_named(cells, options, message):
    lab = pd.DataFrame({"x": [10, 50][: len(cells)], "y": 10, "zinc": cells})
    with pytest.raises(gs.InputError, match=message):
        gs.krige(SITE, lab, value="zinc", variance=1, scale=9, points=XY, **options)


def test_a_boring_is_worth_what_its_unlinked_intervals_are_worth_apart():
    options = {**MODEL, **COSTS, "threshold": 400, "cell_size": 5, "nugget": 0.1}
    plan = gs.voi_design(
        SITE, table(), n=2, effort="quick", depths=DEPTHS, depth_correlation=0, **options
    )
    flats = [gs.voi_design(SITE, table()[k::3], points=plan.points, **options) for k in range(3)]
    for key in ("voi", "risk_before"):
        expected = np.diff(DEPTHS) @ [flat.summary[key] for flat in flats]
        assert plan.summary[key] == pytest.approx(expected, rel=1e-6)
    assert plan.layer("voi_map")["risk"].sum() * 25 == pytest.approx(plan.summary["risk_before"])
    assert "2 more borings" in plan.conclusion


@pytest.mark.slow
@pytest.mark.parametrize("nondetect", ["censored", "half"])
def test_clean_ground_at_depth_does_not_make_the_top_look_sure(nondetect):
    rng = np.random.default_rng(0)
    xy = rng.uniform(0, 40, (25, 2))
    top = pd.DataFrame(
        {"x": xy[:, 0], "y": xy[:, 1], "depth": 0.2, "v": np.exp(rng.normal(4, 1, 25))}
    )
    lab = pd.concat(
        [top, top.assign(depth=0.7, v="<5"), top.assign(depth=1.5, v="<5")], ignore_index=True
    )
    options = {"points": [(59, 39)], "transform": "log", "model": "exponential"}
    flat = gs.krige(SITE, top, **options)
    layered = gs.krige(SITE, lab, depths=DEPTHS, nondetect=nondetect, **options)
    assert layered.points["sd"][0] == pytest.approx(flat.points["sd"][0], rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("clean", [(1, 2), (0, 2)])
@pytest.mark.parametrize("limit", [0, 30])
def test_intervals_with_no_detection_have_no_say_in_the_model(clean, limit):
    """Whatever their limits, wherever they lie, and though the other has non-detects too."""
    rng = np.random.default_rng(0)
    found = pd.DataFrame(rng.uniform(0, 40, (25, 2)), columns=["x", "y"])
    found["v"] = [f"<{limit}" if v < limit else v for v in np.exp(rng.normal(4, 1, 25))]
    cells = [rng.choice(["<4", "<5"], 25) if k in clean else found["v"] for k in range(3)]
    lab = pd.concat(
        [found.assign(depth=DEPTHS[k], v=cells[k]) for k in range(3)], ignore_index=True
    )
    options = {"points": [(59, 39)], "transform": "log", "model": "exponential"}
    flat = gs.krige(SITE, found, nondetect="censored", **options)
    layered = gs.krige(SITE, lab, depths=DEPTHS, **options)
    # With non-detects among the detections, both are drawn, and their ratio varies by about 3%.
    close = 0.12 if limit else 1e-3
    (sd,) = layered.points["sd"].drop(list(clean))
    assert sd == pytest.approx(flat.points["sd"][0], rel=close)
    assert (layered.points["mean"][list(clean)] < np.log(4)).all()
    assert layered.summary["cross_validation"]["standardised_rmse"] == pytest.approx(1, abs=0.15)


@given(st.floats(0, 2), st.floats(0, 2))
def test_every_sample_within_the_depths_counts_somewhere(a, b):
    top, bottom = np.array([min(a, b)]).round(3), np.array([max(a, b)]).round(3)
    (holds,) = Intervals(tuple(DEPTHS)).holding(top, bottom)
    assert holds.any()
    assert (np.array(DEPTHS[:-1])[holds] <= bottom).all()
    assert (np.array(DEPTHS[1:])[holds] >= top).all()


REFUSED = {
    "falling": ({"depths": "0,1,0.5"}, "rising"),
    "feet": ({"depths": "0,2ft"}, "metres, not '2ft'"),
    "one boundary": ({"depths": 1}, "two or more"),
    "unsampled": ({"depths": [0, 2, 5]}, "No result lies at 2-5 m"),
    "no depths to weigh": ({"density": 1.8, "threshold": 400}, "takes `depths`"),
    "kg/m3": ({"depths": DEPTHS, "density": 1800, "threshold": 400}, "such as 1.8"),
    "two thresholds": ({"limits": LIMITS, "threshold": 1}, "together"),
    "nothing to correlate": ({"depth_correlation": 0.5}, "`depths`"),
}


@pytest.mark.parametrize(("options", "message"), REFUSED.values(), ids=REFUSED)
def test_refused_with_the_remedy(options, message):
    with pytest.raises(gs.InputError, match=message):
        gs.krige(SITE, table(), cell_size=10, **MODEL, **options)


def test_depths_need_an_area_and_a_depth_and_say_what_they_leave_out():
    with pytest.raises(gs.InputError, match="line site"):
        gs.krige(local(LineString([(0, 10), (60, 10)])), table(), **LAYERED)
    with pytest.raises(gs.InputError, match="column='depth=HEADING'"):
        gs.krige(SITE, table()[::3].drop(columns=["depth_from", "depth_to"]), **LAYERED)
    plan = gs.krige(SITE, table(), points=XY, **{**LAYERED, "depths": [0, 0.5, 1]})
    assert "6 results with a depth in no interval, the highest 600" in warned(plan)


def test_a_higher_detection_limit_does_not_hide_a_detection_at_the_same_place():
    cells = LEAD.astype(object)
    cells[0, 1] = "<5000"
    model = {**MODEL, "scale": 0.01, "mean": 5, "nondetect": "censored", "threshold": 400}
    found = gs.krige(SITE, table(cells), points=XY[:1], **model).points.iloc[0]
    assert found["exceedance"] == pytest.approx(1)
    assert found["mean"] == pytest.approx(truncnorm.mean(*np.log([900, 5000]) - 5, loc=5), abs=0.2)


def test_an_interval_of_only_non_detects_stays_near_their_limit():
    cells = LEAD.astype(object)
    cells[0, 2] = "<10"
    lab = table(cells).query("depth_from < 1 or location == 'B0'")
    plan = gs.krige(SITE, lab, points=XY[:1], nondetect="censored", **LAYERED)
    # Its one value is equally likely anywhere in the six standard deviations below the limit.
    deep = plan.points.iloc[2]
    assert (deep["mean"], deep["sd"]) == pytest.approx((np.log(10) - 3, 3**0.5), abs=0.7)
    assert "Nothing was detected at 1-2 m" in warned(plan)
    flat = gs.krige(
        SITE, lab, points=[(59, 39)], nondetect="censored", **{**LAYERED, "scale": 0.01}
    )
    means = [row["mean"] for row in flat.summary["intervals"]]
    assert means == pytest.approx(flat.points["mean"].to_numpy())


def test_non_detects_in_even_ground_at_depth_do_not_make_the_top_look_sure():
    rng = np.random.default_rng(0)
    xy, top, deep = rng.uniform(0, 40, (24, 2)), rng.normal(5, 1, 24), rng.normal(3, 0.25, 24)
    cells = [*np.exp(top).round(1), *("<19" if v < 19 else round(v, 1) for v in np.exp(deep))]
    lab = pd.DataFrame(np.tile(xy, (2, 1)), columns=["x", "y"])
    lab = lab.assign(depth=np.repeat([0.5, 1.5], 24), lead=cells)
    model = {"transform": "log", "model": "exponential", "scale": 0.01, "nugget": 0}
    plan = gs.krige(SITE, lab, points=[(59, 39)], depths=[0, 1, 2], depth_correlation=0, **model)
    assert plan.summary["nondetect"] == "censored"
    # SciPy's censored fit gives 0.316 at depth, and the unknown means and variance add 8%. The
    # draws move the two by 4% and 8%; one spread for both would make the second twice as large.
    assert plan.points["sd"][0] == pytest.approx(1.08 * top.std(), rel=0.15)
    assert plan.points["sd"][1] == pytest.approx(1.08 * 0.316, rel=0.3)


@pytest.mark.parametrize(("tool", "options"), [(gs.krige, {}), (gs.voi_design, {"n": 1})])
def test_limits_need_results(tool, options):
    with pytest.raises(gs.InputError, match="use `threshold` instead"):
        tool(SITE, None, limits=LIMITS, mean=0, **MODEL, **COSTS, **options)


def test_borings_that_share_no_interval_have_an_empty_variogram():
    data = LayeredData(np.column_stack([XY, range(6)]), np.arange(6.0), np.ones(6))
    assert [len(part) for part in empirical_variogram(data)] == [0, 0]
