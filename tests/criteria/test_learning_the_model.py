"""What new samples are worth for what they teach about the model."""

import numpy as np
import pytest
from scipy import stats

from geosample.criteria.information import Information
from geosample.criteria.risk import Costs
from geosample.geometry.cells import Cells
from geosample.geostats.kriging import Data, Kriging
from geosample.geostats.mixture import Mixture
from geosample.geostats.model import Model
from geosample.geostats.posterior import candidates

COSTS = Costs(10, 2)


def decision(stated, fitted, count, level):
    rng = np.random.default_rng(1)
    xy = rng.uniform(0, 100, (count, 2))
    data = Data(xy, np.sin(xy[:, 0] / 20) + rng.normal(0, 0.4, count), np.ones(count))
    mixture = Mixture.weighed(candidates(stated, fitted, data), Kriging(stated, data))
    cells = Cells(np.mgrid[5:100:10, 5:100:10].reshape(2, -1).T * 1.0, np.ones(100), 10)
    kriging = Kriging(mixture.matched(data), data)
    return Information(kriging, cells, level, COSTS, mixture=mixture), mixture, data


def test_uncorrelated_ground_is_worth_what_a_normal_sample_teaches():
    """With no correlation the posterior is Student's, so the true value can be simulated."""
    count, more, level = 20, 10, 0.9
    information, _, data = decision(Model(scale=1e-4, nugget=0.0), ["variance"], count, level)
    rng = np.random.default_rng(0)
    sd = data.z.std(ddof=1) * np.sqrt((count - 1) / rng.chisquare(count - 1, (100_000, 1)))
    mean = rng.normal(data.z.mean(), sd / np.sqrt(count))
    z = np.c_[np.tile(data.z, (len(sd), 1)), rng.normal(mean, sd, (len(sd), more))]
    scale = z.std(axis=1, ddof=1) * np.sqrt(1 + 1 / (count + more))
    bad = stats.t.sf(level, count + more - 1, z.mean(axis=1), scale)
    true = information.risk - 100 * np.minimum(10 * bad, 2 * (1 - bad)).mean()

    new = rng.uniform(0, 100, (more, 2))
    known = Information(information.kriging, information.cells, level, COSTS)
    assert information.value(new) == pytest.approx(true, rel=0.15)
    assert known.value(new) < 0.85 * true


def test_the_search_sees_the_same_value_and_its_gradient():
    information, *_ = decision(Model(), ["variance", "scale", "nugget", "model"], 15, 0.5)
    xy = np.array([(21.0, 33), (68, 52), (47, 88)])
    exact = information.value(xy)
    assert information.value(xy[:0]) == 0
    assert information.quick_value(xy) == pytest.approx(exact, rel=5e-3)
    assert information.with_one_more(xy[:2], xy[2:])[0] == pytest.approx(exact, rel=5e-3)
    steps = 1e-4 * np.eye(6).reshape(6, 3, 2)
    slopes = (information.loss(xy + steps)[0] - information.loss(xy - steps)[0]) / 2e-4
    assert information.loss(xy[None])[1].ravel() == pytest.approx(slopes, rel=0.01, abs=1e-5)
