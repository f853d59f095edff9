"""What the columns of a table of results mean. Nothing that could change a result goes unsaid."""

import io

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import geosample as gs
from geosample.base.notices import collect_notices
from geosample.messages import as_command, spelled
from geosample.reading.questions import gathered
from geosample.reading.results.account import ledger
from geosample.reading.results.account.opening import TableOptions, open_account
from geosample.reading.results.model import ResultRequest
from geosample.reading.settings import Reading


def frame(text):
    """Rows are separated by " / ", and numbered as in a file."""
    table = pd.read_csv(io.StringIO(text.replace(" / ", "\n")), dtype=str, keep_default_na=False)
    return table.set_axis(table.index + 2)


def read(text, value="lead", *, placed=True, others=False, **options):
    """The results and the warnings. Each row gets a place of its own, unless it has one."""
    table = frame(text)
    if placed and "x" not in table:
        table = table.assign(x=100.0 + np.arange(len(table)), y=200.0)
    options, request = TableOptions(value, **options), ResultRequest(others=others)
    with collect_notices(pass_on=False) as notices, gathered():
        results = open_account(table, Reading(), options, request, None)
    warnings = [one.message for one in notices if one.level != "note"]
    return results, spelled(" ".join(warnings), as_command)


def left_out(results):
    return ledger.ledger(results)["left_out"]


def shown(results):
    pairs = zip(results.table["detected"], results.table["value"], strict=True)
    return " ".join(f"{'' if detected else '<'}{value:g}" for detected, value in pairs)


QUIET = {
    "EQuIS": (
        "SYS_LOC_CODE,CHEMICAL_NAME,RESULT_NUMERIC,RESULT_UNIT,REPORT_RESULT_VALUE,"
        "REPORT_RESULT_UNIT,REPORT_RESULT_LIMIT,DETECT_FLAG / A,Lead,9000,ug/kg,9,mg/kg,1,Y"
        " / B,Lead,,ug/kg,,mg/kg,2,N / C,Zinc,5,ug/kg,5,mg/kg,2,Y"
    ),
    "ESdat": "ChemCode,ChemName,Prefix,Result / 7439-92-1,Pb,,9 / 7439-92-1,Lead,<,2 / ,Tin,,1",
    "Water Quality Portal": (
        "CharacteristicName,ResultDetectionConditionText,ResultMeasureValue,"
        "ResultMeasure/MeasureUnitCode,DetectionQuantitationLimitMeasure/MeasureValue,"
        "DetectionQuantitationLimitMeasure/MeasureUnitCode"
        " / Lead,,9,mg/kg,, / Lead,Not Detected,,,2000,ug/kg"
    ),
    "Water Quality Portal, version 3": (
        "Result_Characteristic,Result_ResultDetectionCondition,Result_Measure,Result_MeasureUnit,"
        "DetectionLimit_MeasureA,DetectionLimit_MeasureUnitA"
        " / Lead,,9,mg/kg,, / Lead,Not Detected,,,2000,ug/kg"
    ),
    "Chinese": "检测项目,检测结果,检出限 / 铅,9,2 / 铅,未检出,2 / 砷,4,1",
    "Japanese": "分析項目,測定値,定量下限値 / 鉛,9,2 / 鉛,不検出,2 / 砒素,4,1",
    "unknown headings": "Aine,Tulos / Lead,9 / Pb,<2 / Zinc,4",
    "CAS numbers alone": "CAS,Result / 7439-92-1,9 / 7439-92-1,<2 / 7440-66-6,4",
    "limit in another unit": (
        "Analyte,Result,Unit,MDL (ug/kg),Q / Lead,9,mg/kg,1, / Lead,,mg/kg,2000,U"
    ),
    "reporting limit before MDL": "Analyte,Result,MDL,RL / Lead,9,1,2 / Lead,ND,1,2",
    "ProUCL": "zinc,lead,D_zinc,D_lead / 1,9,0,1 / 1,2,1,0",
    "censored": "lead,Censored / 9,FALSE / 2,TRUE",
    "non-detect": "lead,Non-detect / 9,N / 2,Y",
    "named flags": "lead,zinc,lead_Q,zinc_Q / 9,1,J,U / 2,1,U H,",
    "flags with no heading": "lead,(column 2) / 9, / 2,U",
    "unfiltered": "Analyte,Result,parameter_filtered / Lead,9,U / Lead,<2,U",
    "a sign among letters": "lead,QFLAG / 9, / 2,<~Q",
    "two rows of headings": "Tin Result,Tin Q,Lead Result,Lead Q / 1,U,9, / 1,,2,BDL",
    "named limits": "lead,zinc,Lead reporting limit,Zinc RL / 9,1,2,5 / ND,1,2,5",
    "units for each analyte": "lead,lead unit,tin,tin unit / 9,ppm,1,% / <2000,ppb,1,%",
    "a heading for each unit": "Lead (mg/kg),Pb (ug/kg) / 9, / ,<2000",
    "an unrelated element": "Element,lead / wall,9 / floor,<2",
    "codes for land use": "lead,use,lime / 9,R,0 / <2,W,1",
    "kinds of soil": "lead,Matrix / 9,Sandy clay / <2,Topsoil",
    "a geological unit": "Lead (mg/kg),Unit / 9,Fill / <2,Alluvium",
}


@pytest.mark.slow
@pytest.mark.parametrize("text", QUIET.values(), ids=QUIET)
def test_reads_without_a_warning(text):
    results, warnings = read(text)
    assert (shown(results), warnings) == ("9 <2", "")


NAMED = {
    "unknown flag": ("lead,Flag / 9, / 2,XK", "9 2", "'XK' in row 3.*--code"),
    "unknown kind of U": ("lead,Flag / 9, / 2,UX", "9 <2", "'UX' in row 3.*as a non-detect"),
    "flags that disagree": ("lead,Q,Detected / 9,,Y / 2,U,Y", "9 <2", "disagree in row 3"),
    "doubtful flags": ("lead,zone / 9,R / 2,U", "9 2", "'zone'.*qualifier=zone"),
    "flags by their cells": ("lead,Hinweis / 9, / 2,<", "9 2", "qualifier=Hinweis"),
    "a unit by its cells": ("lead,Yks / 9,µg/kg / 2,µg/kg", "9 2", "unit=Yks"),
    "matrix by its cells": ("lead,Art / 9,Soil / 2,Groundwater", "9 2", "matrix=Art"),
    "checks by their cells": ("lead,Art / 9,Normal / 2,Trip blank", "9 2", "sample_type=Art"),
    "doubtful depths": ("lead,layer / 9,0-1 / 2,1-2", "9 2", "depth=layer"),
    "negative": ("lead / 9 / -2", "9 -2", "negative in row 3"),
    "a recovery": ("lead,unit / 9,mg/kg / 98,%", "9 980000", "98% in row 3.*recovery"),
    "flags in remarks": ("lead,Notes / 9, / 2,not detected", "9 2", "qualifier=Notes"),
    "a leaching method": ("lead,Method / 9,6010B / 2,TCLP 1311", "9 2", "fraction=Method"),
    "water alone": ("lead,Matrix / 9,WG / 2,WG", "9 2", "not of soil but of water"),
    "wet and dry": ("lead,unit / 9,mg/kg ww / 2,mg/kg dw", "9 2", r"wet weight in some rows \(2\)"),
    "a column of bases": ("lead (ppm),Basis / 9,Dry / 2,Wet", "9 2", r"some rows \(3\).*dry"),
    "reported text": (
        "ERES_NAME,ERES_RVAL,ERES_RTXT,ERES_IQLF / Lead,0.03,0.034,< / Lead,,< 2,",
        "0.034 <2",
        "non-detect in row 2.*the text was used",
    ),
    "another form": ("Lead (XRF) / 9", "9", r"'Lead \(XRF\)' was used"),
    "another name beside it": ("Analyte,Result / Lead,9 / Laed,2", "9", "--alias Laed=Lead"),
    "two columns of results": (
        "Analyte,Lab result,Final result / Lead,8,9",
        "9",
        "from 'Final result'.*result=Lab result",
    ),
    "rows that may be analytes": (
        "x,y,what,lead / 1,1,a,9 / 1,1,b,2 / 5,5,a,8 / 5,5,b,1",
        "9 2 8 1",
        "differ in 'what'.*rows 2, 3, 4, 5.*--column",
    ),
    "an elevation": ("Depth (m AOD),lead / 12,9 / 10.5,2", "9 2", "is an elevation"),
}


@pytest.mark.parametrize(("text", "values", "message"), NAMED.values(), ids=NAMED)
def test_says_what_it_did(text, values, message):
    results, warnings = read(text)
    assert shown(results) == values
    assert pd.Series([warnings]).str.contains(message).all(), warnings


LEFT_OUT = {
    "rejected": ("lead,Q / 9, / 2,REJ", {"rejected": 1}),
    "rejected in its cell": ("lead / 9 / 2 R", {"rejected": 1}),
    "empty beside a limit": ("Analyte,Result,RL / Lead,9,2 / Lead,,2", {"no result": 1}),
    "not analysed": ("Analyte,Result,RL / Lead,9,2 / Lead,NA,2", {"no result": 1}),
    "another analyte": ("Analyte,Result / Lead,9 / Tin,high", {"other analyte": 1}),
    "no analyte": ("Analyte,Result / Lead,9 / ,4", {"no analyte": 1}),
    "recoveries": ("lead,unit / 9,mg/l / 98,% / 95,%REC", {"spikes": 1, "taken for a recovery": 1}),
    "per cent in soil": ("lead,unit / 9,% / 2,mg/l", {"water": 1}),
    "a type of sample": ("lead,Sample type / 9,SS / 2,GW", {"water": 1}),
    "no place": ("x,y,lead / 1,1,9 / ,,2", {"no coordinates": 1}),
    "water by its unit": ("lead,unit / 9,mg/kg / 2,mg/l", {"water": 1}),
    "water in a column": ("Lead (mg/kg),Lead (mg/l) / 9,2", {"water": 1}),
    "leachate in mg/kg": ("lead,unit,Matrix / 9,mg/kg,SO / 2,mg/kg,WL", {"leachate": 1}),
    "leachate of soil": ("lead,unit,Matrix / 9,mg/kg,SO / 2,mg/l,SO", {"leachate": 1}),
    "liquid from soil": (
        "lead,SAMP_TYPE,ERES_MATX / 9,LB,SOLID / 2,ES,LIQUID",
        {"described like leachate": 1},
    ),
    "sections": (
        "lead,section / 9,Metals / 2,TCLP metals / 1,Surrogates",
        {"described like leachate": 1, "described like surrogates": 1},
    ),
    "sheets": ("lead,sheet / 9,Waterloo / 2,Groundwater", {"water": 1}),
    "leachable": ("lead,Fraction / 9,Total / 2,TCLP", {"leachate": 1}),
    "dissolved": ("lead,Fraction / 9,T / 2,D", {"dissolved": 1}),
    "unknown matrix": ("lead,Matrix / 9,Soil / 2,Brick", {"brick": 1}),
}


@pytest.mark.parametrize(("text", "reasons"), LEFT_OUT.values(), ids=LEFT_OUT)
def test_what_is_left_out_is_counted(text, reasons):
    results, _ = read(text)
    assert (shown(results), left_out(results)) == ("9", reasons)


SEVERAL = "Analyte,Result / Lead,9 / Zinc,2"
REFUSED = {
    "the column of several analytes": (SEVERAL, {"value": "Result"}, r"several.*Lead, Zinc"),
    "no analyte named": (SEVERAL, {"value": None}, "give one as `value`"),
    "no such analyte": (SEVERAL, {"value": "tin"}, "no analyte 'tin'.*Lead, Zinc"),
    "two candidates": ("Analyte,A,B2 / Lead,1,2", {}, "column='result=A'"),
    "over range": ("Analyte,Result / Lead,>1000", {}, "'>1000' in row 2"),
    "only in water": ("Analyte,Result,Matrix / Lead,1,W / Tin,1,SO", {}, "matrix='water'"),
    "no such matrix": ("lead,Matrix / 1,SO", {"matrix": "water"}, "its matrices are: soil"),
    "units by their cells": ("lead,Yks / 9,mg/kg / 2000,µg/kg", {}, "column='unit=Yks'"),
    "an unknown unit": ("lead,unit / 9,mg/kg / 2,mg/kgg", {}, "code='mg/kgg=mg/kg'"),
    "no such role": (SEVERAL, {"column": "colour=Result"}, "the roles are analyte"),
    "no such heading": (SEVERAL, {"column": "unit=U"}, "no column 'U' for `column`"),
    "no such meaning": (SEVERAL, {"code": "X=purple"}, "X=purple.*not known"),
    "half an alias": (SEVERAL, {"alias": "Laed"}, "takes NAME=NAME"),
    "no coordinates": ("id,lead / A,1", {"placed": False}, "with `locations`"),
    "no results": ("id,remark / A,fine", {"value": None}, "No column of results was recognised"),
}


@pytest.mark.parametrize(("text", "options", "message"), REFUSED.values(), ids=REFUSED)
def test_refused_with_the_remedy(text, options, message):
    with pytest.raises(gs.InputError, match=message):
        read(text, **options)


@pytest.mark.parametrize(
    "column",
    ["matrix=what; ignore=Q", ["matrix=what", "ignore=Q"], {"matrix": "what", "ignore": "Q"}],
)
def test_the_user_has_the_last_word(column):
    text = "x,y,what,lead,Q / 1,1,a,9,U / 1,1,b,2,U / 5,5,a,8, / 5,5,b,1,"
    results, _ = read(text, column=column, matrix="a")
    assert (shown(results), left_out(results)) == ("9 8", {"b": 2})
    roles = {column.heading: column.role for column in results.columns}
    assert list(roles.values()) == ["coordinate", "coordinate", "matrix", "result", "not used"]


CODES = {
    "a flag": ("lead,Q / 9, / 2,X", "X=ND", "9 <2"),
    "a flag that is no result": ("lead,Q / 1,0 / 2,1", {"1": "ND", "0": "J"}, "1 <2"),
    "a word for a result": ("lead,RL / 9,2 / spoor,2", "spoor=ND", "9 <2"),
    "an empty cell": ("lead,RL / 9,2 / ,2", "(empty)=ND", "9 <2"),
    "a unit": ("lead,unit / 9,mg/kg / 2000,gamma", "gamma=µg/kg", "9 2"),
    "a unit in a heading": ("Lead (mg/kg),Pb (ug/kgg) / 9, / ,2000", "ug/kgg=µg/kg", "9 2"),
    "a matrix": ("lead,Matrix,Detect / 9,Soil,Y / 2,N,N", "N=soil", "9 <2"),
    "no data": ("lead / 9 / -9999", "-9999=NA", "9"),
    "a type": ("lead,Sample type / 9,A / 2,Z", ["Z=blank"], "9"),
}


@pytest.mark.parametrize(("text", "code", "values"), CODES.values(), ids=CODES)
def test_the_user_says_what_a_code_means(text, code, values):
    column = "qualifier=Q" if ",Q" in text else None
    assert shown(read(text, code=code, column=column)[0]) == values


def test_every_question_comes_in_one_message_whose_advice_works():
    text = "Analyte,A,B2,unit / Lead,9,1,mg/kg / Lead,2,1,mg/kgg / Lead,>50,1,mg/kg"
    with pytest.raises(gs.InputError, match="3 things to settle") as refusal:
        read(text)
    assert all(advice in str(refusal.value) for advice in ("result=A", "mg/kgg=mg/kg", "'>50'"))
    assert shown(read(text, column="result=A", code="mg/kgg=mg/kg; >50=NA")[0]) == "9 2"


def test_a_chosen_flag_goes_with_the_value():
    assert shown(read("lead,zinc,k / 9,3,N / 2,4,Y", column="nondetect_flag=k")[0]) == "9 <2"


def test_field_duplicates_stay_apart():
    results, warnings = read("x,y,Sample,Type,lead / 1,1,A,Primary,9 / 1,1,DUP1,Duplicate,2")
    assert (shown(results), warnings, len(results.places)) == ("9 2", "", 1)


def test_checks_are_counted_and_left_out():
    results, _ = read(
        "Sample,SAMPLE_TYPE_CODE,RESULT_TYPE_CODE,REPORTABLE_RESULT,Analyte,Result"
        " / A,N,TRG,Yes,Lead,9 / A,N,TRG,No,Lead,8 / A,MS,TRG,Yes,Lead,7 / B,EB,TRG,Yes,Lead,6"
        " / Trip blank,,TRG,Yes,Lead,5 / A,N,SUR,Yes,Toluene-d8,98 / A,N,TIC,Yes,Unknown,4",
        None,
        others=True,
    )
    assert shown(results) == "9"
    marked = {"not reportable": 1, "spikes": 1, "surrogates": 1}
    marked["tentatively identified compounds"] = 1
    assert left_out(results) == marked | {"blanks": 1, "named like a blank": 1}
    assert ledger.other_matrices(results) == marked | {"blanks": 2}


@pytest.mark.parametrize(("matrix", "values"), [("water", "2 3"), ("WS", "3"), ("soil,WG", "9 2")])
def test_another_matrix(matrix, values):
    assert shown(read("lead,Matrix / 9,SO / 2,WG / 3,WS", matrix=matrix)[0]) == values


def test_water_with_no_stated_matrix_keeps_every_analyte():
    results, warnings = read("Lead (mg/l),pH,Balance (%) / 2,7,3", None, others=True)
    assert (shown(results), warnings) == ("2 7 3", "")


def test_conversion_keeps_ties():
    results, _ = read("lead,unit / 0.07,% / 700000,ug/kg / 700,ppm")
    assert results.table["value"].tolist() == [700, 700, 700]
    assert set(results.table["unit"]) == {"mg/kg"}
    assert set(read("lead,unit / 1,ug/kg / 2,µg/Kg")[0].table["unit"]) == {"µg/kg"}


def test_an_analyte_that_is_not_needed_never_stops_a_run():
    results, warnings = read("Analyte,Result / Lead,9 / Tin,>50 / Tin,3", None, others=True)
    assert shown(results) == "9 3"
    assert "'>50' in row 3" in warnings


def test_one_number_for_two_analytes():
    text = "x,y,Analyte,CAS,Result / 1,1,Foo,50-00-0,9 / 1,1,Foo fine,50-00-0,2"
    assert shown(read(text, "Foo")[0]) == "9"


@pytest.mark.parametrize(
    ("text", "depths"),
    [
        ("Depth / 0.5", (0.5, 0.5)),
        ("Depth / 0-0.5", (0, 0.5)),
        ("Depth (cm) / 10–30", (0.1, 0.3)),
        ("Sample depth / 0-6 in", (0, 0.1524)),
        ("Depth / 1'-2'", (0.3048, 0.6096)),
        ("top_ft,bottom_ft / 1,2", (0.3048, 0.6096)),
        ("START_DEPTH,END_DEPTH,DEPTH_UNIT / 1,2,ft", (0.3048, 0.6096)),
        ("Depth,Unit / 2,ft", (0.6096, 0.6096)),
        ("SAMP_TOP,SAMP_BASE,SPEC_DPTH / 1.0,,1.2", (1, 1)),
        ("采样深度 / 0~0.5m", (0, 0.5)),
    ],
)
def test_depths(text, depths):
    results, warnings = read(text.replace(" / ", ",lead / ") + ",9")
    assert (tuple(results.table.loc[0, ["depth_from", "depth_to"]]), warnings) == (depths, "")


def test_doubtful_depths_are_named():
    assert "taken as metres" in read("Depth,lead / 0-30,9")[1]
    assert "'deep' in row 3" in read("Depth,lead / 1,9 / deep,9")[1]


def test_a_substance_is_no_depth():
    results, _ = read("Bis(2-ethylhexyl)phthalate,lead / 900,9", None, others=True)
    assert (shown(results), results.table["depth_to"].isna().all()) == ("900 9", True)


def test_any_column_of_numbers_can_be_the_value():
    results, warnings = read("depth,level (m) / 3,-1 / 4,-2", "depth")
    assert (shown(results), warnings) == ("3 4", "")
    assert results.table["depth_from"].isna().all()
    results, warnings = read("level (m) / -1 / -2", "level")
    assert (shown(results), warnings) == ("-1 -2", "")


LAB = "Borehole,Sample,lead / BH-1,a,9 / BH-1,b,8 / BH2,c,7 / BH3,d,6"


def test_locations_are_joined_by_id():
    points = gpd.GeoDataFrame({"name": ["bh2", "BH1"]}, geometry=gpd.points_from_xy([2, 1], [0, 0]))
    results, _ = read(LAB, placed=False, locations=points)
    assert results.places.table.geometry.x.iloc[results.table["place"]].tolist() == [1, 1, 2]
    assert left_out(results) == {"no coordinates": 1}


def test_a_list_of_samples_gives_depths_too():
    samples = frame("Sample ID,x,y,Depth / d,3,0,4 / c,2,0,3 / b,1,0,2 / a,1,0,1")
    results, _ = read(LAB, placed=False, locations=samples)
    assert results.table["depth_from"].tolist() == [1, 2, 3, 4]
    assert results.table["place"].tolist() == [0, 0, 1, 2]


def test_results_join_samples_which_join_locations():
    lab = "SampleCode,ChemName,Result / L1,Lead,9 / L2,Lead,8 / L3,Lead,7 / L4,Lead,6"
    samples = "SampleCode,LocCode,Depth,Matrix_Type / L1,A,1,Soil / L2,A,2,Soil / L3,B,1,Soil"
    tables = [frame("LocCode,x,y / B,2,0 / A,1,0"), frame(f"{samples} / L4,B,,Water")]
    for given in (tables, tables[::-1]):
        results, _ = read(lab, placed=False, locations=given)
        found = results.table[["location", "depth_from", "value"]].to_numpy().tolist()
        assert found == [["A", 1, 9], ["A", 2, 8], ["B", 1, 7]]
        assert results.places.table["x"].iloc[results.table["place"]].tolist() == [1, 1, 2]
        assert left_out(results) == {"water": 1}


def test_the_locations_of_two_rounds_are_one_table():
    rounds = [frame("Borehole,x,y / BH1,1,0 / BH2,2,0"), frame("Borehole,x,y / BH3,3,0")]
    assert shown(read(LAB, placed=False, locations=rounds)[0]) == "9 8 7 6"


def test_ids_that_cannot_be_joined():
    with pytest.raises(gs.InputError, match="BH2 has more than one position, in rows 2, 3"):
        read(LAB, placed=False, locations=frame("id,x,y / BH2,1,1 / BH2,1,2"))
    with pytest.raises(gs.InputError, match="No ID"):
        read(LAB, placed=False, locations=frame("id,x,y / TP1,1,1"))


def test_coordinates_on_the_first_row_of_a_location():
    results, _ = read("Location,x,y,Depth,lead / A,1,1,0,9 / A,,,1,8 / B,2,2,0,7")
    assert results.table["place"].tolist() == [0, 0, 1]
    assert results.places.table.index.tolist() == [2, 4]
