"""Words and layouts that mislead the reader. Each may cost a doubt, and none the all-clear."""

from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from lab import LIMITS, LONG, WIDE, X, Y, doubts, is_clear, screen, warnings, workbook, write

import geosample as gs

pytestmark = pytest.mark.usefixtures("run")


def described(heading, usual, words):
    return f"{LONG},{heading} / S1,Lead,12,mg/kg,{usual} / S2,Lead,5000,mg/kg,{words}"


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    ["RSL-SB-01", "EPA-1A", "EPA split", "SSL-4 (0-1)", "Residential garden", "Limit of dig"],
)
def test_a_sample_named_like_a_guideline_is_judged(name):
    assert not is_clear(f"{WIDE} / {name},5000,3")
    assert not is_clear(f"Analyte,Unit,S1,S2,{name} / Lead,mg/kg,12,14,5000 / Arsenic,mg/kg,3,4,5")


@pytest.mark.parametrize("name", ["EPA Industrial RSL", "NEPM 2013 HIL D", "Tier 1", "Guideline"])
def test_a_guideline_is_no_doubt(name):
    assert is_clear(f"{WIDE} / {name},5000,3")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("heading", "usual", "words", "meaning", "code"),
    [
        ("Section", "North", "Leach field", "soil", "other-matrix"),
        ("Matrix", "Soil", "Soil - TCLP pending", "soil", "other-matrix"),
        ("Fraction", "Total", "Acid leachable", "total", "other-matrix"),
        ("Section", "North", "Spike Island", "normal", "blank-by-name"),
        ("QA/QC", "", "Extra volume for matrix spike", "normal", "blank-by-name"),
        ("Sample type", "Normal", "Reference sample", "normal", "blank-by-name"),
    ],
)
def test_a_mark_among_other_words_is_a_guess(heading, usual, words, meaning, code):
    table = described(heading, usual, words)
    assert doubts(screen(table)) == [code]
    assert screen(table, code={words: meaning}).summary["n_exceeding"] == 1


@pytest.mark.parametrize(
    ("heading", "usual", "words"),
    [("Matrix", "Soil", "TCLP leachate"), ("QA/QC", "", "Matrix spike duplicate")],
)
def test_the_laboratorys_own_mark_is_no_doubt(heading, usual, words):
    assert is_clear(described(heading, usual, words))


@pytest.mark.parametrize("heading", ["Surrogates", "TCLP Metals", "Total and TCLP Metals"])
def test_a_section_may_have_ended_before_a_row(heading):
    top = f"Analyte,Unit,S1,S2 / Metals,,, / Arsenic,mg/kg,3,4 / Zinc,mg/kg,3,4 / {heading},,,"
    assert not is_clear(f"{top} / Barium,%,98,99 / ,,, / Lead,mg/kg,12,5000")


def test_leachate_by_mass_beside_its_total_is_no_doubt():
    top = "Analyte,Unit,S1,S2 / Metals,,, / Arsenic,mg/kg,3,4 / Lead,mg/kg,3,4"
    assert is_clear(f"{top} / Leachate,,, / Lead,mg/kg,12,5000")


@pytest.mark.slow
@pytest.mark.parametrize(
    "table",
    [
        "Sample,Sample Type,Matrix,Analyte,Result,Unit / S1,Soil,Soil,Lead,12,mg/kg"
        " / S2,Soil,Water,Lead,5000,mg/kg",
        "Sample,Lead (mg/kg),Arsenic (mg/l) / S1,10,500 / S2,10,1",
        f"{LONG},Matrix / S1,Lead,12,mg/kg,Soil / S2,Lead,5000,mg/l,Soil / S2,Arsenic,5,mg/kg,Soil",
        "Sample,Analyte,Result,Dry weight result,Unit / S1,Lead,180,260,mg/kg",
        "Sample,Analyte,Result,Re-run,Unit / S1,Lead,180,260,mg/kg",
        "Sample,Analyte,Result,Final Result,Unit / S1,Lead,1200,120,mg/kg",
        "Sample,Analyte,Result (mg/kg),Unit / S1,Lead,12,mg/kg / S2,Lead,5000,ug/kg",
        f"{LONG},Lead (mg/kg) / S1,Arsenic,12,mg/kg,5000 / S2,Arsenic,1,mg/kg,3",
        "sys_sample_code,chemical_name,result_value,result_unit,report_result_value,"
        "report_result_unit / S1,Lead,12,mg/kg,12,mg/kg / S2,Lead,5000,mg/kg,5,mg/kg",
        "Sample,Lead (ug/kg),Arsenic (ug/kg),Units / S1,12000,3000,ug/kg / S2,5000,3,mg/kg",
        "All results in ug/kg / Sample,S1,S2 / Units,,mg/kg / Lead,12000,5000 / Arsenic,3000,3",
    ],
)
def test_neither_a_table_nor_its_tidy_copy_is_clear(table):
    assert not is_clear(table)
    gs.read_results(write(table)).to_file("tidy.csv")
    assert not gs.screen(None, "tidy.csv", limits=LIMITS).summary["all_clear"]


def test_one_result_in_two_units_is_no_doubt():
    assert is_clear(
        "sys_sample_code,chemical_name,result_value,result_unit,report_result_value,"
        "report_result_unit / S1,Lead,1049,ug/kg,1.0,mg/kg"
    )


@pytest.mark.parametrize(
    "heading",
    [
        "Lead (nitric acid digest) mg/kg",
        "Pb offsite lab (mg/kg)",
        "PbO (%)",
        "Lead (mg/kg) ±10%",
    ],
)
def test_no_word_beside_a_name_hides_it(heading):
    assert not is_clear(f"Sample,Arsenic (mg/kg),{heading} / S1,3,12 / S2,4,5000")


@pytest.mark.parametrize("name", ["Pb_EPA3051", "Lead (6020B)", "Pb.oes", "Lead by ICP-MS"])
def test_the_only_name_of_a_substance_is_screened_whatever_its_method(name):
    plan = screen(f"{LONG} / S1,{name},12,mg/kg / S2,{name},5000,mg/kg")
    assert (plan.summary["n_exceeding"], warnings(plan)) == (1, ["analyte-assumed"])


@pytest.mark.parametrize(
    ("heading", "value"),
    [("PID (ppm)", 350), ("Lead RSL (mg/kg)", 400), ("Lead % recovery", 98)],
)
def test_a_harmless_column_is_no_doubt(heading, value):
    table = write(f"Sample,Lead (mg/kg),{heading} / S1,12,{value} / S2,14,{value}")
    plan = gs.screen(None, table, limits=LIMITS | {"Benzene": "1 mg/kg"})
    assert plan.summary["all_clear"]


def test_tables_side_by_side_are_refused():
    with pytest.raises(gs.InputError, match="side by side"):
        screen(f"{LONG},,{LONG} / S1,Lead,12,mg/kg,,S3,Arsenic,50,mg/kg")


def test_the_base_of_an_excavation_is_a_sample():
    table = "Analyte,Unit,North wall,South wall,Base / Lead,mg/kg,12,14,5000 / Arsenic,mg/kg,3,4,5"
    with pytest.raises(gs.InputError, match="layout='crosstab'"):
        screen(table)
    assert screen(table, layout="crosstab").summary["n_exceeding"] == 1


def test_a_chosen_column_is_judged_beside_another_of_its_substance():
    table = write("Sample,Lead,Pb / S1,12,5000")
    assert doubts(gs.screen(None, table, value="Lead", threshold=200)) == ["columns-disagree"]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["Field QC duplicates", "Stockpile QA", "Exceeds limits", "QC"])
def test_a_sheet_named_for_checks_may_hold_soil(name):
    other = "Sample,Lead (mg/kg),Arsenic (mg/kg) / S7 dup,5000,3 / S8,14,4"
    plan = screen(workbook(Soil=WIDE, **{name: other}))
    assert (doubts(plan), plan.summary["ledger"]["read"]) == (["not-read"], 10)


def test_a_sheet_of_checks_is_counted_and_is_no_doubt():
    plan = screen(workbook(Soil=WIDE, QC="Sample,Lead (mg/kg) / LCS,250 / LCS dup,255"))
    assert plan.summary["all_clear"]
    assert plan.summary["ledger"]["left_out"] == {"on a sheet of checks or guidelines": 2}


def test_choosing_a_sheet_hides_no_other():
    book = workbook(Soil=WIDE, Later="Sample,Lead (mg/kg) / S9,5000")
    assert doubts(screen(book, sheet="Soil")) == ["not-read"]


def test_geotechnical_chemistry_in_ags_is_judged():
    def group(name, headings, row):
        lines = [["GROUP", name], ["HEADING", *headings.split()], ["DATA", *row.split()]]
        return "".join(",".join(f'"{cell}"' for cell in line) + "\n" for line in lines)

    text = group("ERES", "LOCA_ID ERES_NAME ERES_RVAL ERES_RUNI", "B1 Lead 12 mg/kg")
    text += group("GCHM", "LOCA_ID GCHM_NAME GCHM_RESL GCHM_UNIT", "B2 Lead 5000 mg/kg")
    assert doubts(screen(write(text, "lab.ags"))) == ["not-read"]


def test_only_the_users_own_choice_of_column_ends_the_doubt_in_a_profile():
    later = "Sample,Analyte,Result,Final Result,Unit / S1,Lead,120,1200,mg/kg"
    gs.read_results(write(f"{LONG} / S1,Lead,12,mg/kg"), save_profile="guessed.txt")
    assert doubts(screen(later, profile="guessed.txt")) == ["columns-disagree"]
    gs.read_results(write(later), column="result=Result", save_profile="chosen.txt")
    assert is_clear(later, profile="chosen.txt")


def test_the_findings_of_screen_are_no_results():
    screen(f"{WIDE} / S4,5000,3").to_file("found.csv")
    with pytest.raises(gs.InputError, match="findings of screen"):
        gs.screen(None, "found.csv", limits=LIMITS)


@pytest.mark.slow
@pytest.mark.parametrize(("heading", "cell"), [("chainage", 50), ("Station", "0+50")])
def test_the_tidy_table_keeps_a_chainage_in_feet(heading, cell):
    line = gpd.GeoSeries([shapely.LineString([(X, Y), (X + 100, Y)])], crs=32633)
    line.to_file("line.gpkg")
    table = write(f"id,{heading},Lead (mg/kg) / A,{cell},500")
    gs.read_results(table, length_unit="ft").to_file("tidy.csv")
    for source in (table, "tidy.csv"):
        plan = gs.screen("line.gpkg", source, limits=LIMITS, length_unit="ft")
        assert plan.points.geometry.x[0] == pytest.approx(X + 15.24, abs=0.02)


def test_a_stray_decimal_comma_is_a_doubt_that_a_code_settles():
    table = pd.DataFrame({"Lead (mg/kg)": [*(f"{k}.5" for k in range(12)), "470,9"]})
    assert doubts(screen(table)) == ["unreadable"]
    assert screen(table, code={"470,9": "470.9"}).summary["n_exceeding"] == 1


def test_matrices_may_be_a_list():
    table = described("Matrix", "Soil", "Sediment")
    assert screen(table, matrix=["soil", "sediment"]).summary["n_exceeding"] == 1


@pytest.mark.slow
@pytest.mark.parametrize("design", [{"design": "incremental"}, {}])
def test_the_tidy_table_keeps_the_units_of_an_incremental_plan(design):
    rows = [
        {
            "sample_id": f"{unit}{k}",
            "unit_id": unit,
            "Lead (mg/kg)": k + (300 if unit == "a" else 9),
        }
        for unit in "abcdefgh"
        for k in range(3)
    ]
    tidy = gs.read_results(pd.DataFrame(rows).assign(**design)).table
    options = {} if design else {"design": "incremental"}
    assert gs.assess(None, tidy, limits=LIMITS, **options).summary["verdict"] == "fail"


def test_a_tidy_table_with_no_ids_is_read_as_one():
    gs.read_results(write("Lead (mg/kg) / 10 / ND / 12")).to_file("tidy.csv")
    plan = screen(Path("tidy.csv"))
    assert (doubts(plan), plan.summary["ledger"]["read"]) == (["high-detection-limit"], 3)


def test_a_result_typed_among_the_flags_is_judged():
    rows = "S1,Lead,12,J,mg/kg / S2,Lead,,1400,mg/kg / S2,Arsenic,1,U,mg/kg / S1,Arsenic,1,U,mg/kg"
    assert doubts(screen(f"Sample,Analyte,Result,Qualifier,Unit / {rows}")) == ["columns-disagree"]


def test_a_well_lacks_no_soil():
    assert is_clear("Sample,Lead (mg/kg),Lead (ug/L) / S1,12, / S2,14, / MW1,,300")


@pytest.mark.parametrize(("row", "code"), [("Laed,5000,", "similar-name"), ("Lead,5000,R", None)])
def test_a_limit_that_is_no_number_hides_no_second_fault(row, code):
    table = write(f"Sample,Unit,Analyte,Result,Qualifier / S1,mg/kg,Arsenic,1, / S1,mg/kg,{row}")
    limits = write("Analyte,Limit,Unit / Arsenic,20,mg/kg / Lead,100-300,mg/kg", "limits.csv")
    assert doubts(gs.screen(None, table, limits=limits)) == [code or "unusable-limit"]


def test_a_sample_that_is_listed_twice_is_named():
    book = workbook(
        Chemistry="SampleCode,ChemName,Result,Unit / A1,Lead,1,mg/kg / A2,Lead,2,mg/kg",
        Samples="SampleCode,LocCode,Matrix / A1,B1,Soil / A2,B2,Leachate / A2,B2,Soil",
        Locations=f"LocCode,x,y / B1,{X},{Y} / B2,{X + 1},{Y}",
    )
    with pytest.raises(gs.InputError, match="lists A2 more than once"):
        screen(book)


def test_no_in_a_row_of_labels_is_no_heading():
    top = f"location,,B1,B2,B3 / x,,{X},{X + 1},{X + 2} / y,,{Y},{Y},{Y} / reportable,,Yes,Yes,No"
    plan = screen(f"{top} / Analyte,Unit / Lead,mg/kg,10,12,9000 / Arsenic,mg/kg,1,1,1")
    assert doubts(plan) == ["rejected"]


def test_a_row_that_slipped_into_the_flags_of_a_crosstab_is_judged():
    top = "Sample ID,,B1,,B2, / Analyte,Unit,Result,Q,Result,Q"
    assert not is_clear(
        f"{top} / Lead,mg/kg,,120,,7777 / Arsenic,mg/kg,2,J,1,U / Zinc,mg/kg,2,J,1,U"
    )
