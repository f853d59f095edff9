"""Tables with no coordinates are judged, with no map."""

import numpy as np
import pytest
from lab import LIMITS, SITE, clean_rows, long_file, warnings, with_result, write
from scipy import stats

import geosample as gs

pytestmark = pytest.mark.usefixtures("run")


def unplaced(rows):
    return [{key: cell for key, cell in row.items() if key not in ("x", "y")} for row in rows]


@pytest.mark.slow
@pytest.mark.parametrize("site", [None, SITE])
def test_the_layout_of_proucl(site):
    path = write(
        "Lead,D_Lead / 35,1 / 80,1 / 5,0 / 60,1 / 140,1 / 45,1 / 5,0 / 220,1 / 18,1 / 33,1"
    )
    plan = gs.assess(site, path, threshold=4000)
    (lead,) = plan.summary["analytes"]
    assert (lead["n"], lead["n_detected"], lead["verdict"]) == (10, 8, "pass")
    assert ("no-coordinates" in warnings(plan)) == (site is not None)
    plan.report("report.html")
    plan.to_file("table.xlsx")


def test_the_limit_is_students_for_normal_results():
    values = np.round(100 + 10 * stats.norm.ppf(np.linspace(0.05, 0.95, 12)), 1)
    path = write([["Lead (mg/kg)"], *([value] for value in values)])
    (lead,) = gs.assess(None, path, limits=LIMITS).summary["analytes"]
    assert lead["ucl"] == pytest.approx(values.mean() + stats.t.ppf(0.95, 11) * stats.sem(values))


def test_locations_are_known_by_their_names():
    rows = clean_rows(depth=0.5)
    rows += [rows[0] | {"result": 900, "depth": 0.1}]
    placed, named = (
        gs.screen(site, long_file(some), limits=LIMITS)
        for site, some in ((SITE, rows), (None, unplaced(rows)))
    )
    columns = ["sample_id", "status", "worst_ratio", "clean_below"]
    assert named.table[columns].equals(placed.table[columns])
    assert named.points.geometry.isna().all()


def test_with_no_site_a_result_needs_no_place():
    plan = gs.screen(None, with_result(x="", y=""), limits=LIMITS)
    assert (plan.summary["n_exceeding"], plan.summary["ledger"]["used"]) == (1, 25)


def test_a_name_that_many_samples_share_is_an_areas():
    path = write([["Site", "Lead (mg/kg)"], *([f"Lot {k % 2}", 20 + k] for k in range(12))])
    plan = gs.assess(None, path, limits=LIMITS)
    assert (plan.summary["analytes"][0]["n"], "names-are-areas" in warnings(plan)) == (12, True)
    assert gs.assess(None, path, limits=LIMITS, column="location=Site").summary["n"] == 2


@pytest.mark.parametrize("tool", [gs.stepout_design, gs.krige])
def test_a_tool_that_needs_places_says_so(tool):
    options = {"distance": 10} if tool is gs.stepout_design else {}
    with pytest.raises(gs.InputError, match=r"has no coordinates.*`locations`"):
        tool(SITE, long_file(unplaced(clean_rows())), limits=LIMITS, **options)
