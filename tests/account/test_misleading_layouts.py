"""Layouts and sheets that mislead the reader. Each may cost a doubt, and none the all-clear."""

import pytest
from lab import LONG, WIDE, doubts, is_clear, screen, warnings, workbook

pytestmark = pytest.mark.usefixtures("run")

VOLATILES = "Analyte,S1,S2 / VOCs (ug/kg),, / Benzene,1,1 / Toluene,1,1"
METALS = "Lead,12,1400 / Arsenic,1,1"


def exceeding(table, **options):
    return screen(table, **options).summary["n_exceeding"]


def left_out(table):
    return screen(table).summary["ledger"]["left_out"]


@pytest.mark.parametrize(("heading", "cell"), [("Accred.", "M"), ("Precision", "%")])
def test_the_column_headed_units_gives_the_unit(heading, cell):
    plan = screen(
        f"Determinand,{heading},SOP,Units,LOD,TP1,TP2 / Lead,{cell},2450,mg/kg,0.5,12,1400"
        f" / Arsenic,{cell},2450,mg/kg,1,3,4 / Zinc,{cell},2450,mg/kg,1,3,4"
    )
    assert (plan.summary["n_exceeding"], doubts(plan)) == (1, [])


@pytest.mark.parametrize("heading", ["Metals (mg/kg),--,--", "Inorganics (mg/kg),NA,NA"])
def test_a_heading_may_have_dashes(heading):
    assert exceeding(f"{VOLATILES} / {heading} / {METALS}") == 1


@pytest.mark.parametrize("row", [",,", "Metals,-,-", "Other (mg/kg),-,-", "Styrene (ug/g),,"])
def test_a_sections_unit_stops_where_it_may_have_ended(row):
    assert "unit-assumed" in doubts(screen(f"{VOLATILES} / {row} / {METALS}"))


@pytest.mark.parametrize("row", ["Zinc,-,-", "Caprolactam,-,-", "Zinc,ND,ND"])
def test_a_sections_unit_holds_past_a_row_with_no_number(row):
    top = "Analyte,S1,S2 / Metals (mg/kg),, / ,, / Lead,1,2"
    assert is_clear(f"{top} / {row} / Arsenic,1,1")


@pytest.mark.parametrize("row", ["Xylenes,-,-", "Zinc,,", "trans-Chlordane,NA,NA"])
def test_a_titles_unit_holds_past_an_untested_analyte(row):
    assert is_clear(f"Results in mg/kg / Analyte,S1,S2 / Lead,1,2 / {row} / Arsenic,1,1")


@pytest.mark.slow
@pytest.mark.parametrize(
    "table",
    ["Sample,Arsenic,Lead / S1,1,12 / S2,1,1400", f"Analyte,S1,S2 / {METALS}"],
)
def test_a_footnote_puts_a_titles_unit_in_doubt(table):
    titled = f"Results in ug/kg unless noted / {table}"
    for note in ("Note: lead in mg/kg", "* Metals in mg/kg.", "Note:,lead in %"):
        assert "unit-assumed" in doubts(screen(f"{titled} / {note}"))
    for note in ("Moisture in %", "mg/kg = milligrams per kilogram", "Leachate in mg/l"):
        assert is_clear(f"{titled} / {note}")


@pytest.mark.parametrize(
    "row", ["Arsenic TCLP (mg/l),,", "TCLP Lead,,", "Surrogate: Toluene-d8 (%),,"]
)
def test_an_untested_analyte_is_no_heading(row):
    table = f"Analyte,S1,S2 / Arsenic (mg/kg),1,1 / {row} / Lead (mg/kg),12,1400"
    assert exceeding(table) == 1


@pytest.mark.parametrize(("unit", "result"), [("ug/kg", "900"), ("mg/kg", "<900")])
def test_the_same_number_with_another_unit_or_sign_is_no_repeat(unit, result):
    table = "Sample,Lead ({0}),Arsenic ({0}) / S1,12,3 / S2,{1},4 / S3,15,2"
    book = workbook(A=table.format(unit, result) + " / S4,1,1", B=table.format("mg/kg", 900))
    assert "not-read" in doubts(screen(book))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("first", "second", "count"),
    [
        (f"{LONG} / S1,Lead,12,mg/kg", "S9,Lead,5000,mg/kg / S9,Arsenic,3,mg/kg", 2),
        (f"{LONG} / S1,Lead,12,mg/kg", "S9,Lead,5000,mg/kg", 1),
        (WIDE, "S9,5000,3 / S10,12,3", 4),
        (WIDE, "Page 2 / S9,5000,3,odour", 2),
        (WIDE, "S9,Lead,5000,mg/kg", 1),
        ("Analyte,Unit,S1,S2 / Arsenic,mg/kg,1,2 / Zinc,mg/kg,1,2", "Lead,mg/kg,5000,3", 2),
    ],
)
def test_a_sheet_with_no_headings_is_judged(first, second, count):
    book = workbook(A=first, B=second)
    assert doubts(screen(book)) == ["not-read"]
    assert left_out(book)["on a sheet that was not read"] == count
    assert exceeding(book, sheet="B") == 1


def test_borrowed_headings_are_named_and_a_cover_gets_none():
    assert "headings-borrowed" in warnings(screen(workbook(A=WIDE, B="S9,5,3"), sheet="B"))
    assert is_clear(workbook(A=WIDE, B="Job No,24567,2024 / Pages,300,"))


def test_a_number_among_the_titles_leaves_a_sheet_its_headings():
    page = "Work order,24567 / Sample,Arsenic (mg/kg),Lead (mg/kg) / S9,3,5000"
    assert exceeding(workbook(A=WIDE, B=page)) == 1


def test_statistics_at_the_foot_are_no_samples():
    foot = "Geomean,14,3 / CV,0.1,0.1 / SD,11,1 / n,30,30 / Variance,900,1 / Skewness,0.1,0"
    assert left_out(f"{WIDE} / {foot}") == {"summary": 12}


@pytest.mark.slow
@pytest.mark.parametrize("label", ["RPD %", "Detection frequency (%)", "LCS % recovery"])
def test_a_percentage_is_no_sample(label):
    assert is_clear(f"{WIDE} / {label},100,100")
    assert is_clear(f"Analyte,Unit,S1,{label},S2 / Lead,mg/kg,12,15,3 / Arsenic,mg/kg,3,29,5")


@pytest.mark.slow
@pytest.mark.parametrize(
    "foot", ["SD,5000,3", "N,5000,3", "n,5000,3", "CV,5000,3 / Mean,9,3", "Mean,9,3 / N,5000,3"]
)
def test_a_sample_may_be_named_like_a_statistic(foot):
    assert not is_clear(f"{WIDE} / {foot}")


def test_a_statistics_word_beside_others_is_a_guess():
    assert not is_clear(f"{WIDE} / Recovery (east pit),5000,3")


def test_a_sheet_of_water_or_an_invoice_stops_no_run():
    water = "Well,Lead (ug/L),Arsenic (ug/L) / MW1,300,3 / MW2,5,3"
    invoice = "Test,Qty,Price / Lead,3,15 / Arsenic,3,15"
    plan = screen(workbook(Soil=WIDE, Groundwater=water, Invoice=invoice))
    assert plan.summary["all_clear"]
    assert plan.summary["ledger"]["read"] == 14
    assert "sheets-not-read" in warnings(plan)


def test_soil_on_a_sheet_named_for_water_is_judged():
    other = "Well,Lead (mg/kg) / MW1,5000"
    assert doubts(screen(workbook(Soil=WIDE, **{"Water tower": other}))) == ["not-read"]


def test_a_unit_with_a_symbol_starts_no_other_table():
    rows = "Lead,mg/kg Pb,12,5000 / Calcio,% Ca,, / Arsenic,mg/kg As,1,1"
    assert screen(f"Sample,,S1,S2 / {rows}").summary["n_exceeding"] == 1


def test_numbers_that_no_headings_fit_are_named():
    plan = screen(workbook(First="S9,5000,3 / S10,12,3", Second=WIDE))
    assert "sheet-without-headings" in [notice["code"] for notice in plan.summary["notices"]]
