import pickle
from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
import shapely
from awkward import SITES, local, xy_of
from scipy import stats
from scipy.spatial.distance import pdist
from shapely import LineString, box

import geosample as gs
from geosample.geometry.ground import Ground
from geosample.geometry.thiessen import balance
from geosample.search.balanced import sampling
from geosample.search.balanced.pivotal import local_pivotal
from geosample.search.balanced.systematic import Grid

PATTERNS = ["balanced", "square", "triangular", "random"]
SQUARE = local(SITES["square"])
# A block, a sliver that leaves it, and an islet.
PARTS = [box(0, 0, 30, 20), box(30, 9, 130, 10), box(60, 40, 66, 46)]
AREA = shapely.union_all(PARTS)
REGIONS = [*PARTS, AREA.difference(AREA.buffer(-1)), box(0, 0, 6, 6), box(12, 7, 18, 13)]


def worst_error(layouts, regions=REGIONS, whole=AREA):
    """The most standard errors by which a region's count differs from its due."""
    layouts, errors = np.array(layouts), []
    for region in regions:
        share = shapely.intersects_xy(region, layouts[..., 0], layouts[..., 1]).mean(axis=1)
        part = region.intersection(whole)
        due = part.area / whole.area if whole.area else part.length / whole.length
        errors.append(abs(share.mean() - due) / stats.sem(share))
    return max(errors)


@pytest.mark.parametrize("copies_at_once", [25, 3000])
def test_pivotal_keeps_the_count_and_is_fair_to_crowded_and_lone_places(copies_at_once):
    rng = np.random.default_rng(0)
    xy = np.array([(0, 0), (0, 0), (0, 0), (1, 0), (1, 1), (9, 9), (80, 0)], float)
    # Copies that lie far apart never compete, so one call makes many draws.
    copies = (xy + 1000 * np.arange(copies_at_once)[:, None, None]).reshape(-1, 2)
    calls = range(3000 // copies_at_once)
    chosen = np.reshape([local_pivotal(copies, 3 * copies_at_once, rng) for _ in calls], (-1, 7))
    assert (chosen.sum(axis=1) == 3).all()
    assert chosen.mean(axis=0) == pytest.approx(3 / 7, abs=0.03)


@pytest.mark.parametrize("pattern", ["balanced", "random"])
def test_inclusion_is_uniform_on_edges_slivers_and_islets(pattern, monkeypatch):
    # A small frame is quick, and would show any fault of the frame the more.
    monkeypatch.setattr(sampling, "_MOST_CANDIDATES", 6)
    rng, ground = np.random.default_rng(1), Ground(AREA)
    layouts = [sampling.draw_sample(ground, 24, pattern, rng).xy for _ in range(200)]
    assert worst_error(layouts) < 3.5


@pytest.mark.parametrize(("pattern", "spacing"), [("square", 9), ("triangular", 13)])
def test_a_grid_is_uniform_even_if_its_count_swings_above_and_below_n(pattern, spacing):
    rng, grid = np.random.default_rng(2), Grid(Ground(AREA), pattern, spacing)
    layouts, nodes = zip(*(grid.draw(7, rng) for _ in range(450)), strict=True)
    assert min(nodes) < 7 < max(nodes)
    assert worst_error(layouts) < 3.5


def test_the_simulation_sees_the_bias_of_thinning_a_grid_with_a_plain_random_start():
    rng, grid = np.random.default_rng(2), Grid(Ground(AREA), "square", 9)
    grids = [grid.nodes(start) for start in rng.uniform(0, 9, (450, 2))]
    assert worst_error([rng.permutation(xy)[:6] for xy in grids]) > 6


def test_inclusion_is_uniform_on_a_thin_winding_corridor():
    corridor = LineString([(0, 0), (900, 100), (700, 800), (100, 500)]).buffer(0.4)
    rng, ground = np.random.default_rng(7), Ground(corridor)
    layouts = sampling.draw_sample(ground, 20_000, "random", rng).xy.reshape(200, 100, 2)
    assert ground.contains(layouts).all()
    regions = [box(x, -1, x + 90, 900) for x in range(0, 900, 90)]
    assert worst_error(layouts, [*regions, corridor.buffer(-0.3)], corridor) < 3.5


@pytest.mark.parametrize("pattern", PATTERNS[:2])
def test_inclusion_is_uniform_along_a_line_of_several_parts(pattern, monkeypatch):
    monkeypatch.setattr(sampling, "_MOST_CANDIDATES", 6)
    line = shapely.MultiLineString([[(0, 0), (70, 0), (70, 40)], [(200, 0), (207, 0)]])
    rng, ground = np.random.default_rng(3), Ground(line)
    layouts = [sampling.draw_sample(ground, 10, pattern, rng).xy for _ in range(200)]
    ends = [box(-1, -1, 5, 1), box(65, -1, 71, 5), box(69, 36, 71, 41), box(199, -1, 208, 1)]
    assert worst_error(layouts, ends, line) < 3.5


@pytest.mark.parametrize("name", ["holes", "comb"])
def test_balance_is_under_a_tenth_at_30_samples(name):
    rng, ground = np.random.default_rng(0), Ground(SITES[name])
    layouts = [sampling.draw_sample(ground, 30, "balanced", rng).xy for _ in range(10)]
    assert np.mean([balance(xy, SITES[name]) for xy in layouts]) < 0.1


def test_the_spares_that_replace_refused_places_are_uniform_on_the_rest():
    rng, ground = np.random.default_rng(4), Ground(AREA)
    spares = [sampling.ordered_spares(ground, 30, rng) for _ in range(800)]
    used = np.array([xy[xy[:, 0] > 12][:3] for xy in spares])
    rest, beside = AREA.difference(box(0, 0, 12, 20)), box(12, 0, 18, 20)
    assert worst_error(used, [*REGIONS[:4], beside], rest) < 3


@pytest.mark.parametrize("shape", [SITES["comb"], LineString([(0, 0), (90, 40), (99, 0)])])
def test_more_spares_move_none_of_the_earlier_ones(shape):
    site = local(shape)
    few, many = (gs.survey_design(site, n=2, spares=count).points for count in (3, 70))
    assert few.equals(many[:5]) and many.geometry.is_unique


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "pattern"),
    # The two grids differ only in their steps, so they take turns.
    [
        (name, pattern)
        for k, name in enumerate(name for name in SITES if name != "ring")
        for pattern in ("balanced", "random", PATTERNS[1 + k % 2])
    ],
)
def test_exactly_n_samples_and_the_spares_on_drillable_ground(name, pattern):
    shape = SITES[name]
    obstacle = shape.representative_point().buffer(shape.area**0.5 / 5, 2)
    setback = shape.area / shape.length / 5
    site = local(shape, obstacles=obstacle, setback=setback)
    points = gs.survey_design(site, n=7, spares=2, pattern=pattern).points
    assert points["role"].tolist() == ["sample"] * 7 + ["spare"] * 2
    assert points["sample_id"].is_unique and (points["design"] == pattern).all()
    assert points.within(shape).all()
    assert points.distance(shape.boundary.union(obstacle)).min() >= setback


@pytest.mark.parametrize(("pattern", "height"), [("square", 1), ("triangular", 3**0.5 / 2)])
def test_a_grid_has_its_stated_spacing_and_rotation_and_few_gaps(pattern, height):
    plan = gs.survey_design(local(SITES["L"]), n=200, pattern=pattern)
    xy, found = xy_of(plan), plan.summary
    steps = ((xy - xy[0]) @ (1, 1j)) * np.exp(1j * np.radians(found["rotation"])) / found["spacing"]
    rows = steps.imag / height
    columns = steps.real - rows * (pattern == "triangular") / 2
    assert np.r_[rows, columns] == pytest.approx(np.r_[rows, columns].round(), abs=1e-3)
    assert pdist(xy).min() == pytest.approx(found["spacing"], abs=2e-3)
    assert 200 < found["n_nodes"] <= 210
    assert f"leaves {found['n_nodes'] - 200} grid node" in plan.conclusion


def test_the_share_that_cannot_be_sampled_and_the_weights():
    site = local(SITES["square"], obstacles=box(0, 0, 100, 20), setback=5)
    plan = gs.survey_design(site, n=9, spares=2)
    assert plan.summary["unsampled_fraction"] == pytest.approx(0.37, abs=1e-3)
    assert plan.points["weight"].to_numpy() == pytest.approx(90 * 70 / 9, rel=2e-3)
    assert plan.layer("unsampled").area.sum() == pytest.approx(3700, rel=1e-3)
    assert "does not cover the 37.1% of the site" in plan.conclusion
    assert "37.1% of the site cannot be sampled" in plan.summary["warnings"][0]
    clear = gs.survey_design(SQUARE, n=9)
    assert clear.layer("unsampled").empty and "cover" not in clear.conclusion


def test_a_line_has_equal_steps_over_its_drillable_stretches():
    site = local(LineString([(0, 0), (1000, 0)]), obstacles=box(300, -5, 500, 5))
    plan = gs.survey_design(site, n=8, pattern="square")
    chainage = plan.points["chainage"].to_numpy()
    assert np.diff(chainage - 200 * (chainage > 400)) == pytest.approx(100, abs=0.05)
    assert plan.points["weight"].to_numpy() == pytest.approx(100, abs=0.01)
    assert plan.layer("unsampled").length.sum() == pytest.approx(200, abs=0.05)


def test_spares_and_existing_samples_change_no_sample():
    existing = gpd.GeoDataFrame({"sample_id": ["S004"]}, geometry=shapely.points([(5, 5)]))
    plain = gs.survey_design(SQUARE, n=5)
    plan = gs.survey_design(SQUARE, n=5, spares=2, existing=existing)
    assert (xy_of(plan)[:5] == xy_of(plain)).all()
    assert (plan.summary["n"], plan.summary["n_spares"]) == (5, 2)
    assert plan.points["sample_id"].tolist()[4:] == ["S009", "S-SPARE001", "S-SPARE002"]
    assert plan.points["spare_rank"].tolist()[4:] == [0, 1, 2]
    assert "not part of this probability sample" in plan.summary["warnings"][0]
    assert pickle.loads(pickle.dumps(plan)).points.equals(plan.points)


def test_spares_are_not_scored_as_samples_but_are_kriged_at():
    site = local(box(0, 0, 60, 40))
    points = gs.survey_design(site, n=6, spares=2).points
    for given, count in ((points, 1), (points[points["role"] == "sample"], 0)):
        summary = gs.evaluate(site, given, radius=5).summary
        assert summary["n"] == 6
        assert sum("Left out 2 spares" in text for text in summary["warnings"]) == count
    model = {"model": "exponential", "variance": 1, "scale": 20}
    results = points[["x", "y"]].assign(lead=range(8))
    assert len(gs.krige(site, results, points=points, **model).points) == 8


def test_a_second_round_is_told_when_its_seed_repeats_the_first():
    first = gs.survey_design(SQUARE, n=5, spares=1).points[:4]
    same, other = (gs.survey_design(SQUARE, n=5, existing=first, seed=seed) for seed in (0, 1))
    assert "repeats 4 places of `existing`" in same.summary["warnings"][1]
    assert "repeats" not in str(other.summary["warnings"])


def test_units_state_their_gaps_and_the_one_that_is_least_covered():
    shapes = [box(0, 0, 50, 50), box(50, 0, 100, 50), box(100, 0, 120, 50)]
    units = gpd.GeoDataFrame({"unit": [*"ABC"]}, geometry=shapes)
    options = {"crs": "local", "by": "unit", "obstacles": box(80, -1, 130, 60)}
    plan = gs.survey_design(units, n=5, pattern="square", **options)
    unused = sum(unit["n_nodes"] for unit in plan.summary["groups"]) - 10
    assert f"leaves {unused} grid node" in plan.conclusion
    # C has no plan, and 20.1% is not of the whole site.
    assert "20.1% of their ground" in plan.conclusion and "share is 40.1%" in plan.conclusion
    assert "B: 40.1% of the unit cannot" in str(plan.summary["warnings"])


def test_each_unit_has_the_full_count_and_random_numbers_of_its_own():
    shapes = [box(0, 0, 50, 50), box(50, 0, 100, 50)]
    units = gpd.GeoDataFrame({"unit": ["A", "B"]}, geometry=shapes)
    options = {"crs": "local", "sd": 1, "margin": 1, "spares": 1}
    plan = gs.survey_design(units, by="unit", obstacles=box(200, 0, 210, 9), **options)
    assert (plan.summary["n"], plan.summary["n_spares"]) == (22, 2)
    assert plan.summary["power"] == plan.summary["groups"][0]["power"]
    first, second = xy_of(plan).reshape(2, 12, 2)
    assert not np.isin(first[:, 1], second[:, 1]).any()
    assert (second == xy_of(gs.survey_design(units.iloc[[1]], **options))).all()


def curve(plan, key):
    return {row[key]: row["pass_probability"] for row in plan.summary["power_curve"]}


def test_the_t_test_has_the_power_of_its_curve():
    plan = gs.survey_design(SQUARE, sd=40, margin=20, alpha=0.1, beta=0.2, pattern="random")
    results = np.random.default_rng(5).normal(0, 40, (20_000, plan.summary["n"]))
    for below in (-5, 0, 10, 20):
        passed = stats.ttest_1samp(results, below, axis=1, alternative="less").pvalue <= 0.1
        assert curve(plan, "below_limit")[below] == pytest.approx(passed.mean(), abs=0.01)
    assert 0.8 <= plan.summary["power"] < 0.82
    assert "if results are normally distributed" in plan.conclusion
    assert "with over 99.9%" in gs.survey_design(SQUARE, sd=1, margin=50).conclusion


def test_the_sign_test_says_what_it_judges_and_when_its_count_is_short():
    plan = gs.survey_design(SQUARE, sd=3, margin=3, beta=0.05, test="sign", pattern="random")
    assert (plan.summary["n"], plan.summary["n_below_to_pass"]) == (29, 20)
    assert plan.summary["false_pass_rate"] == pytest.approx(stats.binom.sf(19, 29, 0.5))
    assert "median, not the mean" in plan.conclusion
    short = gs.survey_design(SQUARE, sd=1, margin=1, beta=0.4, test="sign", pattern="random")
    # Nine or ten of ten, each with the probability 0.8413.
    assert "exact power is only 51.3%" in short.summary["warnings"][0]


def test_a_dirty_rim_is_missed_no_more_often_than_stated(monkeypatch):
    monkeypatch.setattr(sampling, "_MOST_CANDIDATES", 12)
    plan = gs.survey_design(SQUARE, clean_fraction=0.81, confidence=0.8)
    assert plan.summary["n"] == 8
    assert curve(plan, "dirty_fraction")[0.19] == pytest.approx(0.81**8)
    rng, ground = np.random.default_rng(6), Ground(SITES["square"])
    layouts = np.array([sampling.balanced_sample(ground, 8, rng) for _ in range(300)])
    assert (np.abs(layouts - 50) < 45).all(axis=(1, 2)).mean() < 0.2 + 0.05


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "Say how many samples"),
        ({"n": 5, "sd": 1, "margin": 1}, "`n` and `sd` cannot be used together"),
        ({"n": 5, "test": "t"}, "`n` and `test` cannot"),
        ({"sd": 1, "margin": 1, "confidence": 0.9}, "`sd` and `confidence` cannot"),
        ({"clean_fraction": 0.9, "alpha": 0.1}, "`alpha` and `clean_fraction` cannot"),
        ({"sd": 1}, "`sd` needs `margin`"),
        ({"beta": 0.1}, "`beta` needs `sd` and `margin`"),
        ({"confidence": 0.9}, "`confidence` needs `clean_fraction`"),
        ({"sd": 0, "margin": 1}, "`sd` must be above 0"),
        ({"sd": 1, "margin": 1, "alpha": 5}, "for 5% write 0.05"),
        ({"sd": 1, "margin": 1, "beta": 0.9}, "for 0.9 write 0.1"),
        ({"sd": 1e9, "margin": 1e-9}, "raise `margin`"),
        ({"sd": 1, "margin": 5, "beta": 0.49, "test": "sign"}, "4 samples, .* cannot pass"),
        ({"clean_fraction": 95}, "for 95% write 0.95"),
        ({"clean_fraction": 0.9, "confidence": 1}, "must be below 1"),
        ({"clean_fraction": 0.999999}, "lower `clean_fraction`"),
        ({"n": 5, "spares": -1}, "`spares` must be a whole number"),
    ],
)
def test_options_that_conflict_or_are_half_given(options, message):
    with pytest.raises(gs.InputError, match=message):
        gs.survey_design(SQUARE, **options)


def test_the_command_writes_the_field_kit_and_a_report_with_the_curve(run, samples):
    files = ("-o", "plan.gpx", "--report", "plan.html")
    found = run.json(
        "survey", samples / "site.shp", "--clean-fraction", 0.95, "--spares", 2, *files
    )
    assert (found["n"], found["n_spares"], found["confidence"]) == (59, 2, 0.95)
    assert "<name>S-SPARE002</name>" in Path("plan.gpx").read_text("utf-8")
    assert found["pattern"] == "balanced"
    report = Path("plan.html").read_text("utf-8")
    assert "Probability of passing" in report and ">Spare<" in report
