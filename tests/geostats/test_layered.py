"""Kriging, simulation and the value of borings in depth intervals, against plain calculations."""

import numpy as np
import pytest
from scipy.special import ndtr
from shapely import box

from geosample.criteria.borings import BoringInformation
from geosample.criteria.risk import Costs
from geosample.geometry.cells import covering_cells
from geosample.geostats.extent import exceeding_areas
from geosample.geostats.fitting import deviance, fit
from geosample.geostats.layered import LayeredData, LayeredKriging, LayeredModel, stacked
from geosample.geostats.mixture import Mixture

SPREADS = np.array([1.2, 1.0, 0.7])
MODEL = LayeredModel(
    "exponential", 0.8, 25, 0.1, 0.15, depth_correlation=0.6, spreads=tuple(SPREADS)
)
THICKNESS = np.array([0.5, 0.5, 1.0])


def covariance(a, b, nugget=0.1):
    h = np.hypot(*(a[:, None, :2] - b[:, :2]).transpose(2, 0, 1))
    i, j = a[:, 2].astype(int)[:, None], b[:, 2].astype(int)
    return (0.8 * np.exp(-h / 25) + nugget * (h == 0)) * 0.6 ** abs(i - j) * SPREADS[i] * SPREADS[j]


def borings(count, seed=0):
    """Some borings lack an interval."""
    rng = np.random.default_rng(seed)
    xyz = stacked(rng.uniform(0, 60, (count, 2)), 3)
    xyz = xyz[rng.random(len(xyz)) < 0.85]
    among = covariance(xyz, xyz) + 0.15**2 * np.eye(len(xyz))
    z = 1 - xyz[:, 2] / 2 + np.linalg.cholesky(among) @ rng.standard_normal(len(xyz))
    return LayeredData(xyz, z, np.ones(len(z)))


def by_lagrange(data, targets, nugget=0.1):
    """The mean and the full covariance, from the kriging system with a constraint an interval."""
    design = np.eye(3)[data.interval]
    among = covariance(data.xy, data.xy) + 0.15**2 * np.eye(len(data.z))
    system = np.block([[among, design], [design.T, np.zeros((3, 3))]])
    sides = np.r_[covariance(data.xy, targets), np.eye(3)[targets[:, 2].astype(int)].T]
    solved = np.linalg.solve(system, sides)
    return data.z @ solved[:-3], covariance(targets, targets, nugget) - solved.T @ sides


def test_estimates_equal_the_kriging_system():
    data = borings(12)
    targets = stacked(np.r_[[(5.0, 9), (40, 31)], data.xy[:1, :2]], 3)
    mean, among = by_lagrange(data, targets)
    kriging = LayeredKriging(MODEL, data)
    assert np.array(kriging.predict(targets, exact=True)) == pytest.approx(
        np.array([mean, among.diagonal()])
    )


def test_cross_validation_leaves_out_whole_borings():
    data = borings(9)
    error, variance = LayeredKriging(MODEL, data).leave_one_out()[:2]
    out = (data.xy[:, :2] == data.xy[4, :2]).all(axis=1)
    mean, among = by_lagrange(data.take(~out), data.xy[out])
    assert error[out] == pytest.approx(data.z[out] - mean)
    assert variance[out] == pytest.approx(among.diagonal() + 0.15**2)


def test_the_restricted_likelihood_and_the_fitted_correlation():
    data = borings(15)
    among = covariance(data.xy, data.xy) + 0.15**2 * np.eye(len(data.z))
    inverse, design = np.linalg.inv(among), np.eye(3)[data.interval]
    information = design.T @ inverse @ design
    residual = data.z - design @ np.linalg.solve(information, design.T @ inverse @ data.z)
    logs = np.linalg.slogdet(among)[1] + np.linalg.slogdet(information)[1]
    assert deviance(MODEL, [data]) == pytest.approx(logs + residual @ inverse @ residual, abs=1e-4)
    found = fit(MODEL, ["depth_correlation"], borings(90)).model
    assert found.depth_correlation == pytest.approx(0.6, abs=0.12)


@pytest.mark.slow
def test_simulated_areas_equal_those_of_whole_fields():
    data, cells, rng = borings(10), covering_cells(box(0, 0, 60, 60), 2.2), np.random.default_rng(1)
    targets = stacked(cells.xy, 3)
    mean, among = by_lagrange(data, targets)
    fields = mean + rng.standard_normal((1500, len(mean))) @ np.linalg.cholesky(among).T
    expected = np.einsum("fnk,n->fk", (fields > 0.8).reshape(1500, -1, 3), cells.weight)
    above = ndtr((mean - 0.8) / np.sqrt(among.diagonal())).reshape(-1, 3)
    doubt, known = (
        np.sqrt(above * (1 - above)) @ THICKNESS,
        Mixture.single(LayeredKriging(MODEL, data)),
    )
    found = exceeding_areas(known, cells.xy, cells.weight, doubt, 0.8, rng)
    assert found.mean(axis=0) == pytest.approx(cells.weight @ above, abs=45)
    assert np.quantile(found @ THICKNESS, [0.1, 0.5, 0.9]) == pytest.approx(
        np.quantile(expected @ THICKNESS, [0.1, 0.5, 0.9]), rel=0.07
    )


@pytest.fixture(scope="module")
def information():
    kriging, cells = LayeredKriging(MODEL, borings(8)), covering_cells(box(0, 0, 60, 60), 10)
    return BoringInformation(kriging, cells, 0.8, Costs(10, 2), thickness=THICKNESS)


def test_the_value_of_borings_against_drawing_fields_and_deciding(information):
    xy, rng = np.array([(12.0, 47), (44, 18)]), np.random.default_rng(3)
    mean, among = by_lagrange(borings(8), stacked(np.r_[xy, information.cells.xy], 3))
    truth = mean + rng.standard_normal((30_000, len(mean))) @ np.linalg.cholesky(among).T
    measured = truth[:, :6] + rng.normal(scale=0.15, size=(len(truth), 6))
    gain = np.linalg.solve(among[:6, :6] + 0.15**2 * np.eye(6), among[:6, 6:])
    after = mean[6:] + (measured - mean[:6]) @ gain
    sd = np.sqrt(among.diagonal()[6:] - (gain * among[:6, 6:]).sum(axis=0))

    def loss(estimate, sd):
        treated, bad = ndtr((estimate - 0.8) / sd) >= 2 / 12, truth[:, 6:] > 0.8
        return (10 * (bad & ~treated) + 2 * (~bad & treated)) @ np.tile(100 * THICKNESS, 36)

    saved = loss(mean[6:], np.sqrt(among.diagonal()[6:])) - loss(after, sd)
    assert information.value(xy) == pytest.approx(saved.mean(), abs=3 * saved.std() / 173)


def test_the_searchs_shortcuts_agree_with_the_exact_value(information):
    xy = np.array([(12.0, 47), (44, 18), (30, 33)])
    assert information.quick_value(xy) == pytest.approx(information.value(xy), rel=5e-3)
    assert information.with_one_more(xy[:2], xy[2:])[0] == pytest.approx(
        information.quick_value(xy)
    )
    assert information.with_one_more(xy[:0], xy)[1] == pytest.approx(
        information.quick_value(xy[1:2])
    )
    step = np.array([(0, 0), (0.6e-3, -0.8e-3), (0, 0)])
    change = information.quick_value(xy + step) - information.quick_value(xy - step)
    assert -2 * (information.loss(xy[None])[1][0] * step).sum() == pytest.approx(change, rel=0.02)
