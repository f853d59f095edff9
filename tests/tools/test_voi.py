import numpy as np
import pandas as pd
import pytest
import shapely
from awkward import SITES, local, xy_of
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import geosample as gs
from geosample.criteria.information import Information
from geosample.criteria.risk import Costs
from geosample.geometry.cells import covering_cells
from geosample.geostats.kriging import Data, Kriging
from geosample.geostats.model import Model

LEVEE = local(shapely.LineString([(0, 0), (5000, 0)]))
BORINGS = pd.DataFrame(
    {"chainage": [100, 600, 900, 2100, 2300, 3400, 4800], "v": [8, 22, 30, 14, 5, 16, 9]}
)
MODEL = {
    "transform": "log10",
    "model": "gaussian",
    "mean": 1,
    "variance": 0.09,
    "scale": 200,
    "error_sd": 0.087,
}
COSTS = {"threshold": 15, "false_negative_cost": 10, "false_positive_cost": 2}


def levee(**options):
    return gs.voi_design(LEVEE, BORINGS, **MODEL, **COSTS, **options)


def test_values_at_one_place():
    costs, h = Costs(10, 2), np.array((np.log10(15) - 1) / 0.3)
    assert 3 + 0.4 * costs.quantile == pytest.approx(2.613031, abs=1e-6)
    assert costs.risk(h) == pytest.approx(1.442777, abs=1e-6)
    assert costs.risk(h) - costs.value(h, np.array(0.75**0.5)) == pytest.approx(0.584478, abs=1e-6)


@given(
    st.just(0.0) | st.floats(-4, 4),
    st.floats(0.02, 0.999),
    st.sampled_from([(10, 2), (1, 1), (1, 30)]),
)
def test_closed_form_against_numerical_integration(h, rho, pair):
    costs, left = Costs(*pair), np.sqrt(1 - rho**2)
    kink = np.clip((h + left * costs.quantile) / rho, -9, 9)
    after = sum(
        integrate.quad(
            lambda u: costs.risk((h - rho * u) / left) * np.exp(-u * u / 2) / np.sqrt(2 * np.pi),
            *limits,
            points=[np.clip(kink + step, *limits)],
        )[0]
        for limits, step in (((-10, kink), -0.3), ((kink, 10), 0.3))
    )
    assert costs.value(np.array(h), np.array(rho)) == pytest.approx(costs.risk(h) - after, abs=1e-6)


def test_closed_form_at_its_edges():
    costs, h = Costs(10, 2), np.array([-40, -1, 0, 1, 40.0])
    assert costs.value(h, np.zeros(5)) == pytest.approx(0)
    assert costs.value(h, np.ones(5)) == pytest.approx(costs.risk(h))
    k_is_zero = np.array([-0.8 * costs.quantile])
    assert costs.value(k_is_zero, np.array([0.6])) == pytest.approx(
        costs.value(k_is_zero + 1e-8, np.array([0.6]))
    )


@pytest.mark.slow
def test_levee_values():
    assert levee(points=[(1500, 0)]).summary["voi"] == pytest.approx(252.68, abs=0.01)
    three = levee(points=pd.DataFrame({"chainage": [1500, 2900, 4100]})).summary
    assert (three["risk_before"], three["voi"]) == pytest.approx((5476.7, 760.58), abs=0.06)
    one = levee(n=1)
    assert (one.points["chainage"][0], one.summary["voi"]) == pytest.approx(
        (4530, 295.08), rel=1e-3
    )
    assert one.layer("voi_map")["voi"].max() == pytest.approx(295.08, rel=2e-3)
    assert levee(n=6).summary["voi"] >= 1600


@pytest.mark.parametrize("known_mean", [0.2, None])
def test_against_drawing_fields_sampling_them_and_deciding(known_mean):
    model, rng = Model("exponential", 1, 40, 0.15, 0.3, known_mean), np.random.default_rng(0)
    cells, new = (
        covering_cells(SITES["square"], 12.5),
        np.array([[30.0, 70], [80, 35], [6.25, 6.25]]),
    )
    old = Data(rng.uniform(0, 100, (5, 2)), rng.normal(size=5), np.ones(5))
    # Plain conditioning of one large normal vector; an unknown mean is a very vague one.
    places = np.r_[old.xy, new, cells.xy]
    joint = model.covariance(places, places) + (1e5 if known_mean is None else 0)
    joint += np.diag(0.15 + 0.09 * (np.arange(len(places)) < 8))

    def given_first(count, values):
        weights = np.linalg.solve(joint[:count, :count], joint[:count, count:])
        return 0.2 + (values - 0.2) @ weights, joint[count:, count:] - joint[
            count:, :count
        ] @ weights

    drawn = rng.multivariate_normal(*given_first(5, old.z), 40_000)
    mean, covariance = given_first(8, np.c_[np.tile(old.z, (len(drawn), 1)), drawn[:, :3]])
    treat, bad = (
        stats.norm.sf(0.5, mean, np.sqrt(covariance.diagonal())) > 1 / 6,
        drawn[:, 3:] > 0.5,
    )
    cost = (10 * (bad & ~treat) + 2 * (treat & ~bad)) @ cells.weight
    information = Information(Kriging(model, old), cells, 0.5, Costs(10, 2))
    assert information.risk - information.value(new) == pytest.approx(
        cost.mean(), abs=4 * cost.std() / 200
    )
    chance = information.costs.probability_treated(information.h, information.rho(new))
    assert chance == pytest.approx(treat.mean(axis=0), abs=0.012)


@given(
    st.integers(0, 10_000),
    st.sampled_from(["exponential", "gaussian", "spherical"]),
    st.sampled_from([0, 0.2]),
)
def test_value_only_grows_and_stays_within_the_risk(seed, name, nugget):
    rng = np.random.default_rng(seed)
    old = Data(rng.uniform(0, 100, (4, 2)), rng.normal(size=4), np.ones(4))
    cells = covering_cells(SITES["L"], 10)
    information = Information(
        Kriging(Model(name, 1, 30, nugget), old), cells, rng.normal(), Costs(10, 2)
    )
    new = np.r_[rng.uniform(0, 90, (3, 2)), cells.xy[:2], cells.xy[:1], old.xy[:1]]
    values = [information.value(new[:count]) for count in range(len(new) + 1)]
    assert values[0] == 0
    assert (np.diff(values) >= -1e-6 * information.risk).all()
    assert values[-1] <= information.risk


def test_search_shortcuts_agree_with_the_exact_value():
    rng = np.random.default_rng(3)
    old = Data(rng.uniform(0, 100, (8, 2)), rng.normal(size=8), np.ones(8))
    model = Model("matern", 1, 15, 0.1, anisotropy=0.6, angle=25)
    information = Information(
        Kriging(model, old),
        covering_cells(SITES["square"], 4),
        0.3,
        Costs(5, 1),
        np.array([[9.0, 9]]),
    )
    xy, way = rng.uniform(0, 100, (4, 2)), rng.normal(size=(4, 2))
    assert information.quick_value(xy) == pytest.approx(information.value(xy), rel=2e-3)
    assert information.with_one_more(xy[:3], xy[3:])[0] == pytest.approx(
        information.quick_value(xy)
    )
    difference = (information.value(xy + 0.01 * way) - information.value(xy - 0.01 * way)) / 0.02
    assert -(information.loss(xy[None])[1] * way).sum() == pytest.approx(difference, rel=0.02)


def test_halving_the_cells_changes_little_and_cell_centres_are_no_loophole(samples):
    options = {
        "value": "lead",
        "transform": "log",
        "model": "exponential",
        "variance": 0.6,
        "scale": 25,
        "nugget": 0.3,
    }
    options |= {**COSTS, "threshold": 400}
    plan = gs.voi_design(
        samples / "site.shp", samples / "results.csv", n=4, effort="quick", **options
    )
    half = plan.summary["cell_size"] / 2
    finer = gs.voi_design(
        samples / "site.shp", samples / "results.csv", points=plan, cell_size=half, **options
    )
    assert finer.summary["voi"] == pytest.approx(plan.summary["voi"], rel=0.005)
    assert plan.points["sample_id"][0] == "S044"


def test_the_best_count_has_the_least_total_cost_and_may_be_zero():
    summary = levee(sample_cost=230, effort="quick").summary
    totals = [row["total_cost"] for row in summary["cost_curve"]]
    assert 0 < summary["n"] == np.argmin(totals) < len(totals) - 2
    assert summary["net_value"] == pytest.approx(totals[0] - min(totals))
    none = levee(sample_cost=300)
    assert (none.summary["n"], none.summary["voi"], len(none.points)) == (0, 0, 0)


def test_samples_awaiting_results_count():
    first = levee(points=[(1500, 0)]).summary["voi"]
    both = levee(points=[(1500, 0), (1600, 0)]).summary["voi"]
    assert levee(points=[(1600, 0)], existing=[(1500, 0), (100, 0)]).summary[
        "voi"
    ] == pytest.approx(both - first)


@pytest.mark.slow
def test_no_observations_need_a_full_model():
    plan = gs.voi_design(local(SITES["square"]), n=1, **{**MODEL, "scale": 50}, **COSTS)
    assert xy_of(plan)[0] == pytest.approx((50, 50), abs=1)
    empty = gs.voi_design(LEVEE, BORINGS[:0], points=[(9, 0)], **MODEL, **COSTS).summary
    assert empty["voi"] == gs.voi_design(LEVEE, points=[(9, 0)], **MODEL, **COSTS).summary["voi"]
    with pytest.raises(gs.InputError, match="model must be given"):
        gs.voi_design(LEVEE, n=1, **COSTS)


def test_a_bent_line_uses_ground_distances_and_chainage():
    """The far end of a hairpin is 20 m from the first boring, though 2,020 m along the line."""
    hairpin = shapely.LineString([(0, 0), (1000, 0), (1000, 20), (0, 20)])
    site, borings = (
        local(hairpin, obstacles=shapely.box(400, -5, 700, 30)),
        pd.DataFrame({"Chainage (km)": [0, 1.01], "v": [40, 5]}),
    )
    plan = gs.krige(site, borings, cell_size=10, **MODEL, **COSTS)
    assert plan.table["median"].iloc[-1] > 30
    assert plan.table["chainage"].tolist() == pytest.approx(np.arange(5, 2020, 10))
    assert plan.layer("treat").length.sum() == pytest.approx(plan.summary["treat_length"])
    points = gs.voi_design(site, borings, n=3, effort="quick", **MODEL, **COSTS).points
    assert points.distance(hairpin).max() < 0.002
    assert points["chainage"].tolist() == pytest.approx(
        sorted(map(hairpin.project, points.geometry)), abs=0.002
    )
    assert not points["x"].between(400, 700).any()
