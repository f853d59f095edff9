"""A limit that is lost or misread must not leave an all-clear."""

import pandas as pd
import pytest
from lab import doubts

import geosample as gs

RESULTS = pd.DataFrame(
    {
        "Sample": ["S1", "S2"],
        "Lead (mg/kg)": [12, 300],
        "Arsenic (mg/kg)": [3, 4],
        "Benzene (mg/kg)": [0.1, 0.1],
        "Calcium (mg/kg)": [9000, 8000],
        "Vanadium (mg/kg)": [30, 40],
        "pH": [6, 7],
    }
)
PLAIN = "analyte,limit,unit\nArsenic,20,mg/kg\n"
BY_USE = "Analyte,Use,Limit,Unit\nArsenic,Homes,20,mg/kg\nArsenic,Works,200,mg/kg\n"
TWO_USES = "Analyte,Homes (mg/kg),Works (mg/kg)\nArsenic,20,200\n"
IN_MG = "Analyte,Limit (mg/kg)\nArsenic,20\n"


@pytest.fixture
def screened(tmp_path):
    def screen(limits, **options):
        path = tmp_path / ("limits.csv" if isinstance(limits, str) else "limits.xlsx")
        if isinstance(limits, str):
            path.write_text(limits, "utf-8")
            options.setdefault("limit_column", "Homes" if "Homes" in limits else None)
        else:
            with pd.ExcelWriter(path) as book:
                for name, table in limits.items():
                    table.to_excel(book, sheet_name=name, index=False)
        return gs.screen(None, RESULTS, limits=path, **options)

    return screen


def sheet(unit="mg/kg", **limits):
    return pd.DataFrame({"analyte": [*limits], "limit": [*limits.values()], "unit": unit})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "row"),
    [
        (BY_USE + "Lead,Homes/Parks,200,mg/kg\nLead,Works,2000,mg/kg", 4),
        (BY_USE + "Lead,Any land use,200,mg/kg", 4),
        (PLAIN + "Lead,,\nTotal,200,mg/kg", 3),
        (PLAIN + "Lead,-,-\n  Gardens,200,mg/kg", 3),
        (PLAIN + "Lead,NA,NA\nTotal,200,mg/kg", 3),
        (PLAIN + "Lead,,mg/kg\n,200,mg/kg", 3),
        (PLAIN + "Zinc,90,mg/kg\nTin,9,mg/kg\nLead,,200", 5),
        (PLAIN + "Lead (excluding tetraethyl lead),200,mg/kg", 3),
        (PLAIN + '"Lead, Zinc, Copper",200,mg/kg', 3),
        (PLAIN + "The limit for lead is 200 mg/kg", 3),
        ("Metal,Limit (mg/kg),,Other,Criterion (mg/kg)\nArsenic,20,,Pb,200", 2),
        (TWO_USES + "Analyte,Factories (mg/kg),Gardens (mg/kg)\nLead,2000,200", 4),
    ],
)
def test_a_limit_that_was_not_read_is_a_doubt(screened, text, row):
    plan = screened(text)
    assert (plan.summary["all_clear"], doubts(plan)) == (False, ["unusable-limit"])
    assert f"in row {row} of" in plan.conclusion
    assert "give Lead a row of its own" in plan.conclusion


def test_a_lower_limit_under_a_new_heading_is_still_used(screened):
    plan = screened(TWO_USES + "Analyte,Gardens (mg/kg),Yards (mg/kg)\nArsenic,3.5,9")
    assert plan.summary["n_exceeding"] == 1


def test_of_tables_side_by_side_a_limit_goes_with_its_own_names(screened):
    text = "Analyte,Limit,Unit,,Analyte,Limit,Unit\nArsenic,20,ppm,,Lead,200,ppm\nTin,5,ppm"
    plan = screened(text, limit_column="column 6 Limit")
    assert (plan.summary["n_exceeding"], doubts(plan)) == (1, ["unusable-limit"])
    assert "give Arsenic a row" in plan.conclusion


def test_the_remedies_work(screened):
    text = PLAIN + '"Lead, Zinc",200,mg/kg\n'
    assert screened(text + "Lead,NL,").summary["all_clear"]
    for plan in (screened(text + "Lead,200,mg/kg"), screened(text, alias={"Lead, Zinc": "Lead"})):
        assert (plan.summary["n_exceeding"], doubts(plan)) == (1, [])


def test_a_limit_on_another_sheet_is_a_doubt(screened):
    book = {"Metals": sheet(Lead=200), "Organic limits": sheet(Benzene=1)}
    assert "row 2 of sheet 'Metals'" in screened(book).conclusion
    assert doubts(screened(book, value="Benzene")) == []
    assert screened(book | {"Organic limits": sheet(Benzene=1, Lead="NL")}).summary["all_clear"]


def test_sheets_of_results_and_of_limits_for_water_are_no_doubt(screened):
    book = {"Round 1": RESULTS, "Wells": sheet("ug/L", Lead=10), "Limits": sheet(Arsenic=20)}
    assert screened(book).summary["all_clear"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "text",
    [
        TWO_USES + "Lead,,2000\nCalcium,,\nZinc,300,900",
        BY_USE + "Lead,Homes,,mg/kg\nLead,Works,2000,mg/kg",
        "Use,Arsenic (mg/kg),Lead (mg/kg)\nWorks,200,2000\nHomes,20,",
        "Levels for lead and arsenic\n" + PLAIN + "Calcium cyanide,78,mg/kg\nLead was withdrawn",
        "Analyte,vol,Limit (mg/kg),key\nArsenic,V,20,ca\nZinc (pH 6),,70,n",
        'Analyte,CAS,Limit (mg/kg)\nArsenic,,20\n"Cyanide, calcium",592-01-8,78',
        IN_MG + "Benzene*,1\n* Capped at 100 ug/kg in sand\n** in ug/kg",
        IN_MG + "Benzene*,600 ug/kg\n* in ug/kg",
    ],
)
def test_what_has_no_limit_is_no_doubt(screened, text):
    assert screened(text).summary["all_clear"]


@pytest.mark.parametrize(
    "rest",
    [
        "\nAnalyte,Works (mg/kg),Homes (mg/kg)\nLead,2000,200",
        "Metals,Works,Homes\nLead,2000,200\nAnalyte,Homes,Works\nBenzene,1,0.01",
        "Works (mg/kg),Homes (ug/kg),Analyte\n2000,200000,Lead",
    ],
)
def test_a_repeated_heading_may_be_in_another_order(screened, rest):
    plan = screened(TWO_USES + rest)
    assert (plan.summary["n_exceeding"], doubts(plan)) == (1, [])


def test_a_repeated_heading_of_several_rows_may_be_in_another_order(screened):
    plan = screened(
        "Analyte,Homes,Works\n,limit (ppm),limit (ppm)\nArsenic,20,200\n"
        "Analyte,Works,Homes\n,limit (ppm),limit (ppm)\nLead,2000,200"
    )
    assert (plan.summary["n_exceeding"], doubts(plan)) == (1, [])
    groups = (
        "Analyte,Homes,,Works,\n,Sand,Clay,Sand,Clay\n,ppm,ppm,ppm,ppm\nArsenic,20,30,200,300\n"
        "Analyte,Works,,Homes,\n,Sand,Clay,Sand,Clay\nLead,2000,3000,200,250"
    )
    assert doubts(screened(groups, limit_column="Homes Clay")) == ["unusable-limit"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "rest",
    [
        "Benzene*,60\n* in ug/kg,",
        "Benzene*,60\nBenzene,5\n* in ug/kg,",
        "Benzene,60 (a)\n(a) Values are in µg/kg.",
        "Benzene²,60\n2,In ppb",
        "Organics†\nBenzene,60\n† ug/kg",
        "Benzene,60\nNote: benzene is in ug/kg",
    ],
)
def test_a_footnote_with_another_unit_is_a_doubt(screened, rest):
    plan = screened(IN_MG + rest)
    assert doubts(plan) == ["unusable-limit"]
    assert "may not be in mg/kg" in plan.conclusion
