import copy
import inspect
from pathlib import Path

import pandas as pd
from awkward import SITES, local

import geosample as gs


def test_what_is_set_on_a_plan_is_written_and_spares_its_copies(run):
    plan = gs.grid_design(local(SITES["square"]), n=4)
    fewer = copy.copy(plan)
    fewer.points = plan.points.head(2)
    fewer.summary = {**plan.summary, "warnings": ["Check the cables."]}
    for name, one in (("plan", plan), ("fewer", fewer)):
        one.to_file(f"{name}.csv")
    assert [len(pd.read_csv(f"{name}.csv")) for name in ("plan", "fewer")] == [4, 2]
    fewer.report("fewer.html")
    assert "Check the cables." in Path("fewer.html").read_text("utf-8")
    assert plan.summary["warnings"] == []
    del fewer.points
    assert len(fewer.points) == 4


def test_help_shows_a_tools_own_source_and_types():
    assert inspect.getsource(gs.grid_design).startswith("def grid_design(")
    assert inspect.signature(gs.grid_design).parameters["n"].annotation == "int | None"
