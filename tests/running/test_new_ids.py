"""A new ID repeats none that the existing samples have."""

import geopandas as gpd
import pandas as pd
import pytest
from shapely import box

import geosample as gs

LOTS = gpd.GeoDataFrame(
    {"lot": ["W", "E"]}, geometry=[box(1000, 0, 1030, 20), box(1030, 0, 1060, 20)]
)
ROUNDS = {
    "survey": (gs.survey_design, {"n": 3, "spares": 2}),
    "composite": (gs.composite_design, {"pattern": "cross", "unit_size": 20}),
    "incremental": (gs.composite_design, {"pattern": "incremental"}),
    "excavation": (gs.excavation_design, {"wall_spacing": 15, "floor_area": 200}),
}


def names(table):
    return set(table.filter(["sample_id", "composite_id", "unit_id"]).to_numpy().ravel())


def first_id(existing, **options):
    plan = gs.survey_design(LOTS, crs="local", n=2, existing=existing, **options)
    return plan.points["sample_id"].iloc[0]


@pytest.mark.parametrize("by", [None, "lot"])
@pytest.mark.parametrize("tool", ROUNDS)
def test_each_round_has_ids_of_its_own(tool, by):
    design, options = ROUNDS[tool]
    rounds, used = [], set()
    for seed in range(3):
        table = design(LOTS, crs="local", by=by, seed=seed, existing=rounds, **options).table
        assert table["sample_id"].is_unique and not names(table) & used
        used |= names(table)
        # As a laboratory spells them, and all in one lot.
        spelled = table["sample_id"].str.lower().str.replace("-", " ")
        rounds.append(pd.DataFrame({"Field ID": spelled, "x": 1001, "y": 1}))


@pytest.mark.parametrize("heading", ["Location", "Sample No", "composite_id", "unit_id", "Name"])
def test_any_column_of_ids_counts_in_a_row_with_no_place(heading):
    rows = {"sample_id": ["a", "b"], heading: ["c", "S007"], "x": [1001, None], "y": [1, None]}
    assert first_id(pd.DataFrame(rows)) == "S008"


@pytest.mark.parametrize("name", ["s-7", "S 007", "S0007", "S.7", "Ｓ００７", " S - 7 (0.5 m)"])
def test_any_spelling_counts(name):
    rows = {"id": [name, "SB99"], "soil": "S50", "x": [1001, 1002], "y": 1}
    assert first_id(pd.DataFrame(rows)) == "S008"
    assert first_id(pd.DataFrame(rows), prefix="S-") == "S-008"
