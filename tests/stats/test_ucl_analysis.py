"""The recommended limit, its simulated coverage, and samples that support neither."""

import dataclasses
import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from geosample.base.progress import Progress
from geosample.errors import Cancelled, InputError
from geosample.stats.ucl import coverage, kaplan_meier, limits, populations
from geosample.stats.ucl.analysis import LABELS, analyse

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def run(values, detected=None, confidence=0.95, seed=0, **options):
    detected = np.ones(len(values), bool) if detected is None else detected
    rng = np.random.default_rng(seed)
    return analyse(values, detected, confidence=confidence, rng=rng, **options)


def ideal(distribution, n, hidden=0):
    """A sample at even quantiles, with ``hidden`` non-detects below it."""
    values = distribution.ppf((np.arange(n - hidden) + 0.5) / (n - hidden))
    return np.r_[np.full(hidden, values[0] * 0.9), values], np.arange(n) >= hidden


@pytest.mark.slow
@pytest.mark.parametrize(
    ("distribution", "n", "hidden", "family", "method"),
    [
        (stats.norm(50, 5), 20, 0, "normal", "student"),
        (stats.norm(50, 5), 20, 4, "normal", "km_t"),
        (stats.gamma(0.08), 9, 0, None, None),
        (stats.gamma(0.6), 49, 0, "gamma", "gamma_adjusted"),
        (stats.gamma(0.6), 50, 0, "gamma", "gamma"),
        (stats.gamma(0.4), 50, 0, "gamma", "gamma_adjusted"),
        (stats.gamma(0.4), 50, 5, "gamma", "km_gamma"),
        (stats.gamma(0.4), 49, 5, "gamma", "km_gamma_adjusted"),
        (stats.lognorm(1.5), 14, 1, "gamma", "km_land"),
        (stats.lognorm(2), 60, 0, "lognormal", "land"),
        (stats.lognorm(3.5), 27, 0, "lognormal", "student"),
        (stats.lognorm(2), 1002, 0, "lognormal", "student"),
        (stats.lognorm(2), 75, 5, "lognormal", "km_land"),
        (stats.lognorm(2), 74, 5, "lognormal", None),
        (stats.pareto(1.5), 80, 0, None, "student"),
    ],
)
def test_the_choice_follows_the_tree(distribution, n, hidden, family, method):
    sample = ideal(distribution, n, hidden)
    if method == "km_land" and n < 15:
        sample[0][-1] *= 2
    found = run(*sample)
    assert (found.family, found.method) == (family, method)
    assert found.ucl == found.ucls.get(method)
    assert all(key.startswith("km_") == bool(hidden) for key in found.ucls)


@pytest.mark.parametrize(
    ("values", "detected", "mean", "words"),
    [
        ([], [], None, "no results"),
        ([1, 1, 2, 5], [0] * 4, None, "Nothing was detected"),
        ([1] * 9 + [7], [0] * 9 + [1], None, "1 detection in"),
        ([1] * 8 + [5, 7], [0] * 8 + [1] * 2, 2, "2 detections"),
        ([1] * 7 + [4, 5, 14], [0] * 7 + [1] * 3, 3, "3 detections"),
        ([4], [1], 4, "1 result,"),
        ([4, 6], [1] * 2, 5, "2 results"),
        ([4, 6, 11], [1] * 3, 7, "3 results"),
        ([0.1] * 12, [1] * 12, 0.1, "all equal"),
        ([0] * 12, [1] * 12, 0, "all equal"),
        ([0.3] * 6 + [0.1 + 0.2], [1] * 7, 0.3, "all equal"),
        ([1] * 5 + [3] * 5, [0] * 5 + [1] * 5, None, "all equal"),
        ([1, 2, 3, 4, 5, 50, 50], [1] * 5 + [0] * 2, 3, "above every detection"),
    ],
)
def test_thin_data_get_a_reason_and_no_limit(values, detected, mean, words):
    found = run(values, detected)
    assert (found.method, found.ucl, found.ucls, found.coverage) == (None, None, {}, None)
    assert found.mean == pytest.approx(mean)
    assert words in found.reason


@pytest.mark.parametrize("lowest", [0, -3])
def test_zeros_and_negatives_have_no_gamma_or_land_limit(lowest):
    found = run([lowest, 1, 2, 2.5, 3, 4, 6, 9, 15, 40, 200])
    assert not {"land", "gamma", "gamma_adjusted"} & set(found.ucls)
    assert found.method == "student"
    assert [s.family for s in found.coverage.scenarios] == ["resampled"]
    assert "zero or negative" in " ".join(found.notes)


def test_an_astronomical_limit_is_left_out_even_if_the_tree_chooses_it():
    found = run(*ideal(stats.lognorm(5), 30))
    assert (found.family, found.method) == ("lognormal", None)
    assert "land" not in found.ucls
    assert "absurdly high" in found.reason


def test_a_limit_below_the_mean_is_never_recommended():
    found = run(np.r_[ideal(stats.lognorm(1), 100)[0], 2000])
    assert found.ucls["land"] < found.mean
    assert (found.family, found.method) == ("lognormal", None)
    assert "below the sample mean" in found.reason


def test_only_resampling_depends_on_the_seed_and_nothing_on_the_order():
    values, detected = ideal(stats.lognorm(1), 16, 3)
    first, other = run(values, detected), run(values, detected, seed=1)
    assert run(values[::-1], detected[::-1]) == first
    assert (other.ucl, other.fits, other.reason) == (first.ucl, first.fits, first.reason)


def test_another_confidence_keeps_the_choice_and_says_whose_it_is():
    sample = ideal(stats.gamma(0.5), 30)
    low, usual, high = (run(*sample, confidence=c) for c in (0.9, 0.95, 0.9999))
    assert low.method == usual.method == high.method
    assert low.ucl < usual.ucl < high.ucl
    assert ["own extension" in " ".join(a.notes) for a in (low, usual)] == [True, False]
    assert "bootstrap_t" not in high.ucls


@pytest.mark.parametrize(("sd", "wanted"), [(1, 0.83), (2, 0.58)])
def test_simulated_coverage_of_students_limit_is_the_known_one(sd, wanted):
    found = run(np.exp(sd * stats.zscore(ideal(stats.norm, 20)[0], ddof=1)))
    (lognormal,) = (s for s in found.coverage.scenarios if s.family == "lognormal")
    assert lognormal.by_method["student"] == pytest.approx(wanted, abs=0.04)
    assert lognormal.by_method["land"] == pytest.approx(0.95, abs=0.02)
    assert found.coverage.worst == lognormal.coverage < 0.9
    assert found.coverage.covering_ucl == found.ucls[found.coverage.covering_method] > found.ucl
    assert "of the time, not 95%" in found.notes[-1]


def test_the_monte_carlo_error_is_the_spread_between_seeds():
    found = [run(*ideal(stats.norm(0, 2), 4), seed=seed).coverage for seed in range(12)]
    shares = [c.scenarios[0].coverage for c in found]
    assert np.mean(shares) == pytest.approx(0.95, abs=0.006)
    assert np.std(shares, ddof=1) == pytest.approx(found[0].scenarios[0].error, rel=0.5)


def test_the_simulation_judges_each_sample_as_analyse_does(monkeypatch):
    monkeypatch.setattr(coverage, "estimate", lambda *_: None)
    rng = np.random.default_rng(0)
    draws = rng.lognormal(0, rng.uniform(0.3, 3, (40, 1)), (40, 14))
    floors = rng.choice([0.01, 0.3, 1], (40, 14)) * rng.choice([0, 1, 4], (40, 1))
    values, detected = kaplan_meier.ordered(np.maximum(draws, floors), draws >= floors)
    together = coverage.recommended(values, detected, limits.direct(values, detected, 0.95))
    singly = [run(*sample).ucl or np.nan for sample in zip(values, detected, strict=True)]
    assert together == pytest.approx(singly, rel=1e-3, nan_ok=True)


@pytest.mark.parametrize(
    ("family", "truth"),
    [("normal", stats.norm(10, 2)), ("gamma", stats.gamma(0.8)), ("lognormal", stats.lognorm(1))],
)
def test_simulated_samples_have_the_populations_mean_and_the_reporting_limits(family, truth):
    rng = np.random.default_rng(0)
    reporting = truth.ppf([0.3, 0.7])
    draws, floors = truth.rvs(4000, random_state=rng), rng.choice(reporting, 4000)
    values, detected = kaplan_meier.ordered(np.maximum(draws, floors), draws >= floors)
    samples, seen, mean = populations.simulate(family, values, detected, 10, rng)
    assert mean == pytest.approx(truth.mean(), rel=0.05)
    for limit, share in zip(reporting, [0.15, 0.35], strict=True):
        assert np.mean(~seen & (samples == limit)) == pytest.approx(share, abs=0.02)


RESULT = st.sampled_from([-1, 0, 1, 1 + 1e-8, 2, 5, 1e9]) | st.floats(1e-9, 1e4)


@settings(max_examples=25)
@given(st.lists(st.tuples(RESULT, st.sampled_from([1, 1, 1, 0])), min_size=4, max_size=25))
def test_any_sample_gives_finite_figures(results):
    found = run(*np.transpose(results))
    json.dumps(dataclasses.asdict(found), allow_nan=False)
    assert set(found.ucls) <= set(LABELS)
    assert found.ucl is None or found.ucl >= found.mean


@settings(max_examples=4)
@given(st.integers(0, 999), st.sampled_from([1e-200, 1e-3, 7, 1e200]), st.sampled_from([0, 0.5]))
def test_limits_scale_with_the_unit(seed, factor, floor):
    draws = np.random.default_rng(seed).lognormal(size=15)
    values, detected = np.maximum(draws, floor), draws >= floor
    plain, scaled = run(values, detected), run(values * factor, detected)
    assert scaled.method == plain.method
    assert {key: v / factor for key, v in scaled.ucls.items()} == pytest.approx(plain.ucls)


def test_bad_input_is_refused_and_work_can_be_cancelled():
    with pytest.raises(InputError, match="finite number, not nan"):
        run([1, 2, np.nan])
    with pytest.raises(InputError, match="not 95"):
        run([1, 2, 3], confidence=95)
    with pytest.raises(InputError, match="one detection flag"):
        run([1, 2, 3], [True])
    with pytest.raises(Cancelled):
        run([1, 2, 3, 4, 6], progress=Progress(lambda _: False))


@pytest.mark.parametrize("reporting_limit", [50, 1e200])
def test_a_reporting_limit_above_every_detection_leaves_the_mean_and_gets_a_note(reporting_limit):
    found = run([1, 2, 3, 4, 5, 9, reporting_limit], [1] * 6 + [0])
    assert found.mean == pytest.approx(4)
    assert "ignores 1 non-detect" in " ".join(found.notes)
