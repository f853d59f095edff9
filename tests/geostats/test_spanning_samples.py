"""A sample is one observation, however many depth intervals it spans."""

import numpy as np
import pandas as pd
import pytest
from awkward import local
from scipy.spatial.distance import cdist
from shapely import box

import geosample as gs

SITE = local(box(0, 0, 60, 40))
XY = np.array([(x, y) for x in range(6, 60, 12) for y in range(5, 40, 10)], dtype=float)
COSTS = {"false_negative_cost": 10, "false_positive_cost": 2}
DECIDED = {"threshold": 300, "cell_size": 5, **COSTS}
KIND = {"model": "exponential", "transform": "log"}
STATED = {**KIND, "variance": 1, "scale": 20, "depth_correlation": 0.5}
WHOLE, HALVES = [(0, 1), (1, 2)], [(0, 0.5), (0.5, 1), (1, 2)]
DEPTHS = [0, 0.5, 1, 2]


def lab(samples_of, detection_limit=0):
    """``samples_of`` gives the depths sampled in a boring, from its number."""
    rng, rows = np.random.default_rng(0), []
    for k, (x, y) in enumerate(XY):
        hot = 3.5 + 4 * np.exp(-((x - 25) ** 2 + (y - 20) ** 2) / 300)
        for top, bottom in samples_of(k):
            value = round(np.exp(hot - 0.7 * top + rng.normal(0, 0.5)), 1)
            cell = f"<{detection_limit}" if value < detection_limit else value
            rows.append((f"B{k}", x, y, top, bottom, "Lead", cell, "mg/kg"))
    columns = ["location", "x", "y", "depth_from", "depth_to", "analyte", "result", "unit"]
    return pd.DataFrame(rows, columns=columns).astype({"result": object})


def mixed(k):
    return HALVES if k % 2 else WHOLE


def leaves(summary):
    """Its numbers, but for those that are given for each interval."""
    flat = pd.json_normalize(summary).select_dtypes("number").iloc[0]
    return flat.drop(["n", "seconds"], errors="ignore").to_dict()


WAYS = {
    "averaged": (0, {}),
    "best": (0, {"inference": "best"}),
    "censored": (40, {"nondetect": "censored"}),
    "limits": (0, {"threshold": None, "limits": {"Lead": "300 mg/kg"}}),
}


@pytest.mark.slow
@pytest.mark.parametrize(("detection_limit", "way"), WAYS.values(), ids=WAYS)
@pytest.mark.parametrize(
    ("samples_of", "coarse"), [(lambda k: WHOLE, [0, 1, 2]), (mixed, DEPTHS)], ids=["all", "some"]
)
def test_a_boundary_that_no_sample_tells_of_changes_nothing(
    samples_of, coarse, detection_limit, way
):
    table, options = lab(samples_of, detection_limit), {**KIND, **DECIDED, "seed": 1, **way}
    one, two = (
        gs.krige(SITE, table, depths=depths, **options) for depths in (coarse, [0, 0.5, 1, 1.5, 2])
    )
    assert two.summary["n_observations"] == len(table)
    assert leaves(two.summary) == pytest.approx(leaves(one.summary))
    assert [row["n_observations"] for row in two.summary["intervals"]] == [20] * 4
    for top in (1, 1.5):
        assert two.points.query(f"depth_from == {top}")["sd"].to_numpy() == pytest.approx(
            one.points.query("depth_from == 1")["sd"].to_numpy()
        )


def test_nor_does_it_change_the_value_of_a_boring():
    options = {**STATED, **DECIDED, "nugget": 0.2, "points": [(20, 10), (35, 30)], "seed": 1}
    one, two = (
        gs.voi_design(SITE, lab(mixed), depths=depths, **options)
        for depths in (DEPTHS, [0, 0.5, 1, 1.5, 2])
    )
    assert two.summary["n_observations"] == 50
    assert leaves(two.summary) == pytest.approx(leaves(one.summary))


@pytest.mark.slow
@pytest.mark.parametrize("way", [{}, {"inference": "best"}])
def test_the_fit_and_the_cross_validation_are_those_of_each_sample_once(way):
    table, options = lab(mixed), {"model": "exponential", "depths": DEPTHS, "points": XY[:1], **way}
    shortened = table.assign(depth_to=table["depth_to"].where(table["depth_from"] > 0, 0.5))
    spanning, once = (gs.krige(SITE, one, **options).summary for one in (table, shortened))
    for key in ("n_observations", "model", "cross_validation"):
        assert spanning[key] == once[key]


def test_estimates_equal_the_kriging_system_with_the_sample_in_each_interval():
    table, target = lab(mixed), [(21.0, 17.0)]
    spans = {(0, 0.5): [0], (0.5, 1): [1], (0, 1): [0, 1], (1, 2): [2]}
    rows = [
        (row.x, row.y, k, np.log(row.result), len(spans[row.depth_from, row.depth_to]))
        for row in table.itertuples()
        for k in spans[row.depth_from, row.depth_to]
    ]
    x, y, interval, z, shared_by = np.transpose(rows)
    xy, design = np.column_stack([x, y]), np.eye(3)[interval.astype(int)]
    among = np.exp(-cdist(xy, xy) / 20) * 0.5 ** abs(interval[:, None] - interval)
    among += np.diag(0.3**2 * shared_by)
    towards = np.exp(-cdist(xy, target) / 20) * 0.5 ** abs(interval[:, None] - np.arange(3))
    sides = np.r_[towards, np.eye(3)]
    solved = np.linalg.solve(np.block([[among, design], [design.T, np.zeros((3, 3))]]), sides)
    found = gs.krige(SITE, table, depths=DEPTHS, points=target, error_sd=0.3, **STATED).points
    assert found["mean"].to_numpy() == pytest.approx(z @ solved[:-3])
    assert found["sd"].to_numpy() ** 2 == pytest.approx(1 - (solved * sides).sum(axis=0))


@pytest.mark.parametrize("nondetect", ["half", "censored"])
def test_an_exceeding_sample_is_treated_all_the_way_down_through_clean_ground(nondetect):
    table = lab(lambda k: WHOLE if k else [(0, 2)])
    table.loc[table["depth_from"] == 1, "result"] = "<5"
    table.loc[0, "result"] = 900
    options = {**KIND, **COSTS, "threshold": 300, "nondetect": nondetect}
    plan = gs.krige(SITE, table, depths=[0, 1, 2], points=XY[:1], **options)
    assert plan.points["median"].tolist() == pytest.approx([900, 900], rel=1e-3)
    assert plan.points["treat"].tolist() == [1, 1]
    assert not any("Nothing was detected" in text for text in plan.summary["warnings"])


def test_a_spanning_exceedance_that_the_map_leaves_lower_down_is_named_once():
    table = lab(lambda k: WHOLE if k else [(0, 2)])
    table["result"] = np.where(table["depth_from"] == 1, 5, 900)
    plan = gs.krige(SITE, table, depths=DEPTHS, nugget=2, **STATED, **DECIDED)
    assert any("leaves out 1 result above" in text for text in plan.summary["warnings"])


def test_a_spanning_non_detect_is_one_unknown_value():
    table = lab(mixed)
    table.loc[0, "result"] = "<30"
    plan = gs.krige(SITE, table, depths=DEPTHS, points=XY[:1], nondetect="censored", **STATED)
    upper, lower = plan.points[["mean", "sd"]].to_numpy()[:2]
    assert upper == pytest.approx(lower)
    assert upper[0] < np.log(30)
    assert plan.summary["n_nondetects"] == 1


def test_a_non_detect_is_drawn_knowing_the_spanning_samples_of_its_interval():
    """They are all far above its limit, so it lies just below that."""
    table = lab(lambda k: [(0, 2)] if k else WHOLE)
    table.loc[1, "result"] = "<5"
    options = {**STATED, "depth_correlation": 0, "nondetect": "censored"}
    plan = gs.krige(SITE, table, depths=[0, 1, 2], points=XY[:1], **options)
    assert np.log(5) - 0.6 < plan.points["mean"][1] < np.log(5)


def test_an_interval_that_only_spanning_samples_reach_is_mapped():
    table = lab(lambda k: [(0, 2)] if k % 2 else [(0, 1)])
    plan = gs.krige(SITE, table, depths=[0, 1, 2], points=XY[1:2], model="exponential")
    assert plan.points["median"].tolist() == pytest.approx([table["result"][1]] * 2, rel=1e-3)
    assert [row["n_observations"] for row in plan.summary["intervals"]] == [20, 10]
