import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely
from awkward import SITES, local
from scipy import special, stats
from scipy.spatial.distance import cdist

import geosample as gs
from geosample.geostats.fitting import deviance
from geosample.geostats.kriging import Data, Kriging
from geosample.geostats.model import MODELS, Model

MEUSE = os.environ.get("GEOSAMPLE_MEUSE")
SQUARE = local(SITES["square"])
STATED = {"model": "exponential", "variance": 1, "scale": 20, "transform": "none"}


def field(n, model, seed=0):
    rng = np.random.default_rng(seed)
    xy = rng.uniform(0, 100, (n, 2))
    factor = np.linalg.cholesky(model.covariance(xy, xy) + (model.noise + 1e-10) * np.eye(n))
    return pd.DataFrame({"x": xy[:, 0], "y": xy[:, 1], "v": factor @ rng.normal(size=n)})


def data_of(table):
    return Data(table[["x", "y"]].to_numpy(), table["v"].to_numpy(), np.ones(len(table)))


def textbook_covariance(name, a, b):
    """Variance 2; scale 30 along a bearing of 60° and 15 across."""
    along, across = np.array([3**0.5 / 2, 0.5]), np.array([-0.5, 3**0.5 / 2])
    axes = np.c_[along / 30, across / 15]
    h = cdist(a @ axes, b @ axes) + 1e-30
    forms = {
        "exponential": np.exp(-h),
        "gaussian": np.exp(-(h**2)),
        "spherical": np.where(h < 1, 1 - 1.5 * h + 0.5 * h**3, 0),
        "matern": h**1.5 * special.kv(1.5, h) / (2**0.5 * special.gamma(1.5)),
    }
    return 2 * forms[name]


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("mean", [None, 0.4])
def test_against_the_textbook_system(name, mean):
    table, places = field(25, Model(scale=20)), np.random.default_rng(1).uniform(0, 100, (6, 2))
    xy, z = table[["x", "y"]].to_numpy(), table["v"].to_numpy()
    left = textbook_covariance(name, xy, xy) + (0.1 + 0.2**2) * np.eye(25)
    right = textbook_covariance(name, xy, places)
    if mean is None:
        left = np.block([[left, np.ones((25, 1))], [np.ones(25), 0]])
        right = np.r_[right, np.ones((1, 6))]
    weights = np.linalg.solve(left, right)
    model = {
        "model": name,
        "variance": 2,
        "scale": 30,
        "anisotropy": 0.5,
        "angle": 60,
        "mean": mean,
    }
    found = gs.krige(SQUARE, table, points=places, nugget=0.1, error_sd=0.2, **model).points
    assert found["mean"].to_numpy() == pytest.approx(
        (mean or 0) + (z - (mean or 0)) @ weights[:25], abs=1e-9
    )
    assert found["sd"].to_numpy() ** 2 == pytest.approx(
        2.1 - (weights * right).sum(axis=0), abs=1e-9
    )


@pytest.mark.skipif(
    not MEUSE, reason="set GEOSAMPLE_MEUSE to a CSV file of the R package sp's meuse data"
)
def test_against_gstat():
    site, places = (
        local(shapely.box(178e3, 329e3, 182e3, 334e3)),
        [(179500, 330500), (180000, 331500), (180500, 332500)],
    )
    model = {
        "value": "zinc",
        "transform": "log",
        "model": "spherical",
        "variance": 0.59,
        "scale": 897,
        "nugget": 0.05,
    }
    plan = gs.krige(site, MEUSE, points=places, **model)
    assert plan.points["mean"].tolist() == pytest.approx(
        [5.174665396, 5.048539057, 6.703596905], abs=1e-8
    )
    assert (plan.points["sd"] ** 2).tolist() == pytest.approx(
        [0.1690379958, 0.2101017347, 0.1291104846], abs=1e-8
    )
    assert plan.summary["cross_validation"]["rmse"] == pytest.approx(0.391749, abs=1e-6)
    simple = gs.krige(site, MEUSE, points=places, mean=5.9, **model).points
    assert simple["mean"].tolist() == pytest.approx(
        [5.171202194, 5.043260869, 6.703896098], abs=1e-8
    )
    assert (simple["sd"] ** 2).tolist() == pytest.approx(
        [0.1690178302, 0.2100548938, 0.1291103341], abs=1e-8
    )


@pytest.mark.parametrize("mean", [None, 0.3])
def test_leave_one_out_equals_leaving_each_out(mean):
    model = Model("matern", 1, 15, nugget=0.1, mean=mean, smoothness=0.8)
    data = data_of(field(15, model))
    errors, variances = Kriging(model, data).leave_one_out()[:2]
    for k in range(15):
        predicted, variance = Kriging(model, data.take(np.arange(15) != k)).predict(data.xy[[k]])
        assert (errors[k], variances[k]) == pytest.approx((data.z[k] - predicted[0], variance[0]))


def test_a_nugget_is_in_the_ground_and_an_error_is_not():
    table = field(12, Model(scale=20))
    exact = gs.krige(SQUARE, table, points=table, nugget=0.25, **STATED).points
    assert exact["mean"].to_numpy() == pytest.approx(table["v"].to_numpy())
    assert exact["sd"].max() < 1e-6
    smoothed = gs.krige(SQUARE, table, points=table, error_sd=0.5, **STATED).points
    assert 0.2 < smoothed["sd"].min() <= smoothed["sd"].max() < 0.5


@pytest.mark.parametrize("mean", [None, 0.3])
def test_skipping_observations_beyond_the_range_changes_nothing(mean):
    model = Model("spherical", 1, 15, 0.1, mean=mean, anisotropy=0.5, angle=20)
    kriging = Kriging(model, data_of(field(60, model)))
    places = np.random.default_rng(1).uniform(-50, 150, (20_000, 2))
    assert np.allclose(kriging.predict(places), kriging.predict(places, exact=True), 0, 1e-12)


def test_likelihood_against_scipy():
    model = Model(scale=20, nugget=0.2, mean=0.1)
    data = data_of(field(20, model))
    expected = stats.multivariate_normal(np.full(20, 0.1), data.covariance(model)).logpdf(data.z)
    assert deviance(model, [data]) == pytest.approx(
        -2 * expected - 20 * np.log(2 * np.pi), abs=1e-5
    )


@pytest.mark.slow
def test_fit_recovers_a_model_and_prints_options_that_repeat_it(run):
    table = field(350, Model("gaussian", 1, 12, nugget=0.05)).assign(v=lambda t: np.exp(t["v"] + 3))
    table.to_csv("lab.csv", index=False)
    Path("site.wkt").write_text(SITES["square"].wkt)
    words = ("krige", "site.wkt", "lab.csv", "--crs", "local", "--cell-size", 10, "--threshold", 30)
    fitted = run.json(*words)
    model = fitted["model"]
    assert (model["transform"], model["model"]) == ("log", "gaussian")
    assert (model["scale"], model["nugget"]) == pytest.approx((12, 0.05), rel=0.35)
    again = run.json(*words, *fitted["model_options"].split())
    assert (again["fitted"], again["risk"]) == ([], run.json(*words, "--inference", "best")["risk"])
    # So many observations leave little to average over.
    assert fitted["risk"] == pytest.approx(again["risk"], rel=0.02)


def test_anisotropy_is_fitted_when_half_is_given():
    table = field(150, Model(scale=30, anisotropy=0.25, angle=40))
    found = gs.krige(SQUARE, table, model="exponential", anisotropy=0.25, cell_size=20).summary
    assert found["model"]["angle"] == pytest.approx(40, abs=10)


def test_data_that_cannot_support_a_fit():
    noise = field(40, Model(scale=0.01))
    assert any(
        "no clear spatial" in w for w in gs.krige(SQUARE, noise, cell_size=20).summary["warnings"]
    )
    with pytest.raises(gs.InputError, match=r"too few.*`variance` and `scale`"):
        gs.krige(SQUARE, noise[:4])
    with pytest.raises(gs.InputError, match=r"all equal.*`variance`"):
        gs.krige(SQUARE, noise.assign(v=3))
    assert gs.krige(SQUARE, noise.assign(v=3), **STATED).points["mean"].to_numpy() == pytest.approx(
        3
    )


def test_slips_of_scale_are_pointed_out(samples):
    site, table = samples / "site.shp", pd.read_csv(samples / "results.csv")
    with pytest.raises(gs.InputError, match=r"no logarithm.*`detection_limit`"):
        gs.krige(site, table.replace("<40", "0"))
    for options, expected in (
        ({"transform": "log", "mean": 300}, "far from"),
        ({"error_sd": 0.1}, "skewed"),
    ):
        assert any(
            expected in w
            for w in gs.krige(site, table, cell_size=20, **options).summary["warnings"]
        )


def test_duplicates_are_averaged_and_close_points_are_not_singular():
    table = pd.DataFrame({"x": [10, 10, 10.004, 50, 50.02, 80], "y": 50, "v": [1, 2, 3, 5, 5.1, 7]})
    plan = gs.krige(SQUARE, table, points=[(10, 50)], **STATED)
    assert plan.points["mean"][0] == pytest.approx(2)
    assert "averaged" in plan.summary["warnings"][0]
    dense = pd.DataFrame({"x": 50 + 0.02 * np.arange(30), "y": 50, "v": 1.0})
    smooth = gs.krige(SQUARE, dense, **{**STATED, "model": "gaussian"})
    assert smooth.points["mean"].to_numpy() == pytest.approx(1, abs=1e-4)


def test_duplicates_equal_separate_measurements_of_one_place():
    table = pd.DataFrame({"x": [10, 10, 60], "y": 50, "v": [1.0, 2.0, 4.0]})
    model = Model(scale=20, error_sd=0.5)
    found = gs.krige(SQUARE, table, points=[(20, 40)], error_sd=0.5, **STATED).points
    mean, variance = Kriging(model, data_of(table)).predict(np.array([[20.0, 40.0]]))
    assert (found["mean"][0], found["sd"][0] ** 2) == pytest.approx((mean[0], variance[0]))


def test_the_ground_to_treat_follows_the_cost_rule():
    table = field(30, Model(scale=20))
    costs = {"threshold": 0.5, "false_negative_cost": 10, "false_positive_cost": 2}
    plan = gs.krige(local(SITES["holes"]), table, cell_size=3, **costs, **STATED)
    cells = plan.points
    chance = stats.norm.sf(0.5, cells["mean"], cells["sd"])
    assert cells["risk"].to_numpy() == pytest.approx(np.minimum(10 * chance, 2 * (1 - chance)))
    assert (cells["treat"] == (chance >= 1 / 6)).all()
    assert plan.layer("treat").area.sum() == pytest.approx(plan.summary["treat_area"])


@pytest.mark.slow
def test_geotiff_bands_are_named_and_in_place(run, samples):
    rasterio = pytest.importorskip("rasterio")
    words = (
        "krige",
        samples / "site.shp",
        samples / "results.csv",
        "--value",
        "lead",
        "--threshold",
        400,
    )
    assert run(*words, "-o", "map.tif", "-o", "map.csv") == 0
    prior = ("hotspot", samples / "site.shp", "-n", 1, "--radius", 5, "--prior", "map.tif")
    assert "mean, sd, exceedance" in run.error(*prior)
    assert run.json(*prior, "--prior-field", "exceedance")["miss_rate"] < 0.97
    cells = pd.read_csv("map.csv").iloc[::500]
    with rasterio.open("map.tif") as raster:
        assert raster.descriptions == ("mean", "sd", "exceedance", "risk", "treat", "median")
        assert (raster.crs.to_epsg(), raster.tags(1)["meaning"]) == (32631, "estimate of ln(lead)")
        assert raster.read(1, masked=True).mask[0, 0]
        names = list(raster.descriptions)
        sampled = np.array(list(raster.sample(cells[["x", "y"]].to_numpy())))
    assert sampled == pytest.approx(cells[names].to_numpy(), rel=1e-5, abs=1e-12)
