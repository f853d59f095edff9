"""The tool read: its questions, its tidy table and its profile."""

from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest
from lab import LIMITS, SITE, X, clean_rows, doubts, long_file, warnings, with_result, write

import geosample as gs

pytestmark = pytest.mark.usefixtures("run")

FINNISH = (
    "Piste;Itä;Pohj;Aine;Tulos;Toisto;Yks;Lippu;Ilma"
    " / A;500010;5000010;Metalli 1;{lead};1;mg/kg;;pouta"
    " / A;500010;5000010;Arsenic;3000;1;µg/kg;;pouta"
    " / B;500020;5000020;Metalli 1;5;2;mg/kg;alle;sade"
    " / B;500020;5000020;Arsenic;4000;2;µg/kg;;sade"
)
CORRECTIONS = {
    "column": "location=Piste; analyte=Aine; result=Tulos; unit=Yks; qualifier=Lippu",
    "code": "alle=ND",
    "alias": "Metalli 1=Lead",
    "x": "Itä",
    "y": "Pohj",
}
# Format 1, as users have it. It must always be read.
FORMAT_1 = """\
geosample profile 1
# A comment.
layout: long
x: Itä
y: Pohj
column: location=Piste
column: analyte=Aine
column: result=Tulos
column: unit=Yks
column: qualifier=Lippu
alias: Metalli 1=Lead
code: alle=ND
unused: Toisto
unused: Ilma
"""


def figures(plan):
    keys = ("analyte", "unit", "n", "n_detected", "n_exceeding", "max")
    return [[row[key] for key in keys] for row in plan.summary["analytes"]]


def test_read_shows_its_questions_and_the_other_tools_refuse(run):
    path = write(FINNISH.format(lead=35))
    summary = run.json("read", path, "--column", "analyte=Aine")
    assert len(summary["questions"]) == 2
    assert "result=Tulos" in run.err and "unit=Yks" in run.err
    refusal = run.error(
        "screen", path, "--column", "analyte=Aine", "--value", "As", "--threshold", 9
    )
    assert "result=Tulos" in refusal


def test_a_profile_keeps_the_corrections_for_the_next_file():
    gs.read_results(write(FINNISH.format(lead=35)), **CORRECTIONS, save_profile="lab.profile")
    lines = Path("lab.profile").read_text("utf-8").splitlines()
    assert {line for line in lines if line[0] != "#"} == set(FORMAT_1.splitlines()) - {
        "# A comment."
    }


def test_a_profile_of_format_1_is_read():
    Path("lab.profile").write_text(FORMAT_1, "utf-8")
    path = write(FINNISH.format(lead=950))
    plan = gs.screen(SITE, path, limits=LIMITS, profile="lab.profile")
    assert figures(plan) == [["Lead", "mg/kg", 2, 1, 1, 950], ["Arsenic", "µg/kg", 2, 2, 0, 4000]]
    assert (doubts(plan), warnings(plan)) == ([], [])
    assert figures(plan) == figures(gs.screen(SITE, path, limits=LIMITS, **CORRECTIONS))


def test_options_beside_a_profile_win():
    Path("lab.profile").write_text(FORMAT_1, "utf-8")
    options = {"column": "result=Toisto", "code": "alle=J", "alias": "Metalli 1=Zinc"}
    plan = gs.read_results(write(FINNISH.format(lead=950)), profile="lab.profile", **options)
    assert figures(plan)[0] == ["Zinc", "mg/kg", 2, 2, None, 2]


def test_a_profile_says_when_a_file_no_longer_fits():
    Path("lab.profile").write_text(FORMAT_1, "utf-8")
    renamed = write(FINNISH.format(lead=950).replace("Lippu", "Merkki"))
    with pytest.raises(gs.InputError, match=r"no longer fits.*'Lippu' \(qualifier\)"):
        gs.screen(SITE, renamed, limits=LIMITS, profile="lab.profile")
    gs.screen(SITE, renamed, limits=LIMITS, profile="lab.profile", column="qualifier=Merkki")
    grown = write(
        FINNISH.format(lead=950)
        .replace("Ilma", "Matrix")
        .replace("pouta", "Soil")
        .replace("sade", "Soil")
    )
    plan = gs.screen(SITE, grown, limits=LIMITS, profile="lab.profile")
    assert warnings(plan) == ["profile-lacks-columns"]


def test_the_analytes_of_a_wide_table_may_come_and_go():
    first = write("id,Lead (mg/kg),Q,Zinc (mg/kg),Flag / A,5,U,70, / B,9,,8,U")
    gs.read_results(first, save_profile="lab.profile")
    second = write("id,Lead (mg/kg),Q,Tin (mg/kg),Flag / A,5,U,70, / B,900,,8,U")
    plan = gs.screen(None, second, value="lead", threshold=200, profile="lab.profile")
    assert (figures(plan), warnings(plan)) == ([["Lead", "mg/kg", 2, 1, 1, 900]], [])


def test_a_guess_that_is_in_question_is_not_saved_as_an_answer():
    path = write("Sample,Analyte,A,B2 / S1,Lead,1,2000")
    gs.read_results(path, save_profile="lab.profile")
    with pytest.raises(gs.InputError, match="which column holds the results"):
        gs.screen(None, path, threshold=200, profile="lab.profile")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("analyte,limit", "is no profile"),
        ("geosample profile 2", "format 2.*upgrade"),
        ("geosample profile 1\ncolour: red", "Line 2.*the options are"),
        ("geosample profile 1\naccept: no-place", "Line 2"),
        ("geosample profile 1\nlayout: long\nlayout: wide", "Line 3.*again"),
        ("geosample profile 1\nlayout: round", "needs correcting.*long, wide, crosstab"),
    ],
)
def test_a_broken_profile_is_refused(text, message):
    Path("lab.profile").write_text(text, "utf-8")
    with pytest.raises(gs.InputError, match=message):
        gs.read_results(long_file(clean_rows()), profile="lab.profile")


SPOILED = [
    {},
    {"qualifier": "R"},
    {"qualifier": "U"},
    {"result": ">9000"},
    {"result": ""},
    {"unit": ""},
    {"unit": "%", "result": 0.9},
    {"unit": "mg/l"},
    {"matrix": "Concrete"},
    {"matrix": "Sediment"},
    {"sample type": "Matrix spike"},
    {"location": "Trip blank"},
    {"x": "", "y": ""},
    {"depth (ft)": "1-2"},
]


@pytest.mark.slow
@pytest.mark.parametrize("cells", SPOILED, ids=str)
@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_the_tidy_table_is_screened_as_its_file_is(cells, suffix):
    path = with_result(**cells)
    gs.read_results(path).to_file(f"tidy.{suffix}")
    one, other = (gs.screen(SITE, name, limits=LIMITS) for name in (path, f"tidy.{suffix}"))
    assert (figures(other), doubts(other)) == (figures(one), doubts(one))
    assert other.summary["ledger"] == one.summary["ledger"]
    assert other.table.equals(one.table)


def test_the_tidy_table_keeps_the_crs_of_a_layer():
    table = pd.DataFrame(clean_rows())
    points = gpd.points_from_xy(table.pop("x"), table.pop("y"), crs=SITE.crs).to_crs(4326)
    gs.read_results(gpd.GeoDataFrame(table, geometry=points)).to_file("tidy.csv")
    assert gs.screen(SITE, "tidy.csv", limits=LIMITS).points["x"][0] == pytest.approx(
        X + 15, abs=0.01
    )
