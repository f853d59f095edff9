"""The date of sampling: which column holds it, and what its cells mean."""

from datetime import date, datetime

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from geosample.reading.deliverables import read_deliverable
from geosample.reading.layer import Layer
from geosample.reading.results.meaning.dates import read_dates, sample_date_column
from geosample.reading.results.meaning.roles import assign_roles
from geosample.reading.settings import Reading

MARCH_1, JANUARY_3 = date(2025, 3, 1).toordinal(), date(2025, 1, 3).toordinal()


def dates_of(source, used=None):
    layer = read_deliverable(source, Reading()).results
    used = np.ones(len(layer), dtype=bool) if used is None else np.array(used)
    return read_dates(layer, assign_roles(layer, Reading()), used)


def dated(*cells, heading="Sample Date", used=None):
    table = pd.DataFrame({"Sample": "B1", heading: pd.Series(cells), "Lead (mg/kg)": 12})
    return dates_of(table.set_axis(table.index + 7), used)


def chosen(columns, *by_user):
    layer = Layer(pd.DataFrame(columns, [0]))
    column = sample_date_column(assign_roles(layer, Reading(), by_user))
    return column and column.heading


OF_SAMPLING = (
    "Sample Date;Date Sampled;Sampled_Date-Time;Collected;ActivityStartDate;SAMP_DTIM;採取日;"
    "采样日期;Probenahmedatum;Date of sampling;Collection Date;Date/Time Collected;Sampled on;"
    "Sample Date (dd/mm/yyyy);Fecha de muestreo;LOGDATE;Sample Collection Date"
)


@pytest.mark.parametrize("heading", OF_SAMPLING.split(";"))
def test_the_date_of_sampling_is_preferred_to_a_plain_one(heading):
    assert chosen(dict.fromkeys(["Analysis Date", "Date", heading], "2025-03-01")) == heading


def test_other_dates_and_times_are_never_taken_unless_chosen():
    others = "Analysis Date;Prep Date;Date Received;Sample Receipt Date;Report Date;Date Drilled"
    columns = dict.fromkeys([*others.split(";"), "ERES_DTIM", "分析日期", "Updated"], "2025-03-01")
    columns |= {"Time": "10:30", "Sample Time": "2030", "Sampled": "yes", "Sample Date": ""}
    assert chosen(columns) is None
    for plain in ("Date", "Datum", "Fecha", "Year"):
        assert chosen(columns | {plain: "2025"}) == plain
    assert chosen(columns | {"Sample Time": "2025-03-01 10:30"}) == "Sample Time"
    assert chosen(columns | {"Collected": "2025"}, ("date", "Prep Date")) == "Prep Date"


def test_every_way_to_write_one_day():
    texts = (
        "2025-03-01;2025-03-01T23:30:00-05:00;2025-03-01T00:10Z;2025/3/1 9:05;1-Mar-25;01MAR2025;"
        "March 1, 2025;Saturday, 1st March 2025 2:30 PM;1. März 2025;1 de marzo de 2025;20250301;"
        "2025年3月1日;２０２５年３月１日;45717;45717.75;2025-03-01 10:00:00.123 UTC;2025-Mar-01"
    )
    cells = [*texts.split(";"), 20250301, 45717.0, date(2025, 3, 1), datetime(2025, 3, 1, 8)]
    found = dated(*cells, pd.Timestamp("2025-03-01 23:00", tz="Asia/Tokyo"))
    assert found.to_numpy().tolist() == [["2025-03-01", MARCH_1, MARCH_1]] * len(found)
    assert isinstance(found.index, pd.RangeIndex) and found.index.start == 0


def test_an_order_that_the_column_leaves_open_is_read_both_ways():
    both = dated("01/03/2025", "1.3.25", "02/02/2025 10:30")
    assert both["date"].tolist() == ["01/03/2025", "1.3.25", "2025-02-02"]
    assert both.loc[0].tolist()[1:] == both.loc[1].tolist()[1:] == [MARCH_1, JANUARY_3]
    assert dated("01/03/2025", "13/03/2025").loc[0].tolist() == ["2025-03-01", MARCH_1, MARCH_1]
    assert dated("01/03/2025", "03/13/2025")["date"][0] == "2025-01-03"
    assert dated("01/03/2025", heading="Date (mm/dd/yyyy)")["date"][0] == "2025-01-03"
    assert dated("25/03/01", heading="採取日")["date"][0] == "2025-03-01"
    assert dated("01/03/2025", "03/13/2025", used=[True, False])["date"][0] == "01/03/2025"
    mixed = dated("01/03/2025", "13/03/2025", "03/14/2025")
    assert mixed["date"].tolist() == ["01/03/2025", "2025-03-13", "2025-03-14"]
    assert mixed["day"].isna().tolist() == [True, False, False]


@given(
    st.lists(st.dates(date(1970, 1, 1), date(2060, 1, 1)), min_size=1, max_size=4),
    st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m-%d-%y", "%d-%b-%y", "%Y%m%d"]),
)
def test_one_of_the_two_readings_is_true_of_every_row(days, form):
    found = dated(*(day.strftime(form) for day in days))
    truth = [day.toordinal() for day in days]
    assert truth in (found["day"].tolist(), found["other_day"].tolist())


def test_a_year_or_a_month_is_neither_before_nor_after_its_days():
    year, month = dated(2025, "March 2025").to_numpy().tolist()
    assert year == ["2025", date(2025, 1, 1).toordinal(), date(2025, 12, 31).toordinal()]
    assert month == ["March 2025", MARCH_1, MARCH_1 + 30]


def test_what_is_no_date_keeps_its_text():
    texts = ["Q1 2025", "31/02/2025", "10:30", "1-5 March 2025", "0000-00-00", "12", "#DATE!"]
    found = dated(*texts, "", None, pd.NaT)
    assert found["date"].tolist() == [*texts, "", "", ""]
    assert found[["day", "other_day"]].isna().all(axis=None)
    assert dated("2025-03-01", heading="Analysis Date")["date"].tolist() == [""]
    assert dated(pd.Timestamp("2025-03-01"), pd.NaT)["date"].tolist() == ["2025-03-01", ""]
    assert dated().empty


def test_dates_in_a_workbook_and_a_geopackage(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Sample", "Sample Date", "Lead (mg/kg)"])
    for cell in (date(2025, 3, 1), datetime(2025, 3, 1, 14, 30), 45717):
        book.active.append(["B1", cell, 12])
    book.active["B2"].number_format = "mm/dd/yy"
    book.save(tmp_path / "lab.xlsx")
    assert dates_of(tmp_path / "lab.xlsx")["day"].tolist() == [MARCH_1] * 3
    columns = {"Sampled": pd.to_datetime(["2025-03-01 14:30", None]), "Lead": 12}
    layer = gpd.GeoDataFrame(columns, geometry=[shapely.Point(1, 1)] * 2, crs=32631)
    layer.to_file(tmp_path / "lab.gpkg")
    assert dates_of(tmp_path / "lab.gpkg")["date"].tolist() == ["2025-03-01", ""]


AGS4 = """GROUP,SAMP
HEADING,LOCA_ID,SAMP_TOP,SAMP_REF,SAMP_DTIM
UNIT,,m,,yyyy-mm-ddThh:mm
DATA,B1,0.5,1,2025-03-01T10:30
DATA,B1,0.5,2,2025-06-02T09:00
GROUP,ERES
HEADING,LOCA_ID,SAMP_TOP,SAMP_REF,ERES_NAME,ERES_RVAL,ERES_RUNI,ERES_DTIM
DATA,B1,0.5,2,Lead,12,mg/kg,2025-07-07
DATA,B1,0.5,1,Lead,900,mg/kg,2025-07-07
"""
AGS3 = """"**SAMP"
"*HOLE_ID","*SAMP_TOP","*SAMP_REF","*SAMP_DATE"
"<UNITS>","m","","dd/mm/yyyy"
"B1","0.5","1","01/03/2025"
"B1","0.5","2","02/06/2025"
"**CNMT"
"*HOLE_ID","*SAMP_TOP","*SAMP_REF","*CNMT_TYPE","*CNMT_RESL","*CNMT_UNIT"
"B1","0.5","2","PB","12","mg/kg"
"B1","0.5","1","PB","900","mg/kg"
"""


@pytest.mark.parametrize("text", [AGS4, AGS3], ids=["AGS4", "AGS3"])
def test_results_in_ags_have_their_samples_dates(tmp_path, text):
    (tmp_path / "lab.ags").write_text(text)
    assert dates_of(tmp_path / "lab.ags")["date"].tolist() == ["2025-06-02", "2025-03-01"]


@pytest.mark.parametrize("label", ["Date", "Date Sampled:", "Collected", "採取日"])
@pytest.mark.parametrize("cells", ["2025-03-01,2025-06-13", "1/3/25,13/6/25", "45717,45821"])
def test_results_in_a_crosstab_have_their_columns_dates(tmp_path, label, cells):
    rows = ["Sample ID,,B1,B1", "Date Analysed,,2025-07-07,2025-07-07", f"{label},,{cells}"]
    rows += ["Analyte,Unit,,", "Lead,mg/kg,900,12", "Zinc,mg/kg,50,40"]
    (tmp_path / "lab.csv").write_text("\n".join(rows), encoding="utf-8")
    assert dates_of(tmp_path / "lab.csv")["date"].tolist() == ["2025-03-01", "2025-06-13"] * 2
