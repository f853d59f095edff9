"""Laboratory tables as users bring them. Each reads as the clean one, or gets one clear message."""

import contextlib
from pathlib import Path

import geopandas as gpd
import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import LineString, box

import geosample as gs
from geosample.reading.formats.tables import parse_table
from geosample.reading.results.account.ledger import ledger_rows, skipped
from geosample.reading.settings import Reading
from geosample.site.investigation.placing import placed
from geosample.site.points import place_points
from geosample.site.results import ResultOptions, read_for_site

AREA = gpd.GeoSeries([box(500_000, 5_600_000, 500_100, 5_600_100)], crs=32631)
XY = np.array([(500_010.5, 5_600_020.25), (500_080, 5_600_030), (500_040, 5_600_090)])
VALUES = [12.5, 1250, 0.75]
CLEAN = "id,x,y,zinc\nA,500010.5,5600020.25,12.5\nB,500080,5600030,1250\nC,500040,5600090,0.75\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")

pytestmark = pytest.mark.usefixtures("run")


def read(content, value="zinc", name="lab.csv", **reading):
    """The places, the values with non-detects at half their limit, and all that was read."""
    if content is not None:
        Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    site = gs.Site(AREA, **reading)
    found = placed(site, read_for_site(site, name, ResultOptions(value=value)), whole=True)
    values = found.table["value"] * np.where(found.table["detected"], 1, 0.5)
    return site.frame.to_crs(found.table[["x", "y"]].to_numpy()), values.tolist(), found


def assert_clean(content, **options):
    xy, values, _ = read(content, **options)
    assert xy == pytest.approx(XY, abs=0.002)
    assert values == VALUES


SAME = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "bars": CLEAN.replace(",", "|"),
    "decimal commas": GERMAN,
    "thousands points": GERMAN.replace("1250", "1.250"),
    "thousands commas": CLEAN.replace("1250", '"1,250"'),
    "excel hint": "sep=;\n" + GERMAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "cp1252": ("Prüfbericht µg\n" + GERMAN).encode("cp1252"),
    "cp932": ("土壌分析結果\n" + CLEAN.replace("x,y", "Ｘ座標,Ｙ座標")).encode("cp932"),
    "big5": ("土壤檢測報告\n" + CLEAN.replace("x,y", "X坐標,Y坐標")).encode("big5"),
    "old mac": CLEAN.replace("\n", "\r"),
    "titles": "Soil results, 2026\nClient: X,,,\n\n" + CLEAN,
    "units row": CLEAN.replace("zinc\n", "zinc\n,m,m,mg/kg\n"),
    "units in headings": CLEAN.replace("x,y,zinc", "Easting (m),Northing [m],Zinc mg/kg"),
    "case and spaces": CLEAN.replace("x,y,zinc", " X , Y ,ZINC ").replace(",1250", ", 1250\xa0"),
    "empty rows and notes": CLEAN.replace("\nB", "\n,,,\n\n# rerun\nB")
    + "\nChecked by the laboratory\n",
    "headings again": CLEAN.replace("\nC", "\nid,x,y,zinc\nC"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "estimate flag": CLEAN.replace("12.5", "12.5 J"),
    "blank flag and units": CLEAN.replace("12.5", "12.5 B").replace("1250", "1250 mg/kg"),
    "exponent": CLEAN.replace("1250", "1.25E+03"),
    "summary rows": CLEAN + "Mean,500043.5,5600046.75,421\nTotal:,,,1263\n",
    "blank with no place": CLEAN + "Trip blank,,,0.1\n",
    "long form": "x,y,analyte,result\n"
    + "".join(f"{x},{y},Zinc,{v}\n{x},{y},Lead,9\n" for (x, y), v in zip(XY, VALUES, strict=True)),
}


@pytest.mark.slow
@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_reads_as_the_clean_table(content):
    assert_clean(content)


@pytest.mark.parametrize(
    ("heading", "encoding"), [("亜鉛", "cp932"), ("鋅", "big5"), ("锌", "gbk")]
)
def test_the_value_column_tells_the_encoding(heading, encoding):
    assert_clean(CLEAN.replace("zinc", heading).encode(encoding), value=heading)


def test_other_columns_and_systems():
    assert_clean(CLEAN, value=None)
    assert_clean(CLEAN.replace("x,y", "across,up"), x="across", y="up")
    places = gpd.GeoSeries.from_xy(*XY.T, crs=32631)
    for heading, crs, options in (
        ("Lat,Long", 4326, {}),
        ("y,x", 3857, {"points_crs": "EPSG:3857"}),
    ):
        rows = (f"{p.y},{p.x},{v}\n" for p, v in zip(places.to_crs(crs), VALUES, strict=True))
        assert_clean(f"{heading},zinc\n" + "".join(rows), **options)


def test_workbook_with_a_cover_sheet_titles_and_text_numbers():
    book = openpyxl.Workbook()
    book.active.append(["Certificate of analysis"])
    sheet = book.create_sheet("Results")
    rows = [
        ["Soil"],
        [],
        ["Sample", "X", "Y", "Zinc"],
        [None, "m", "m", "mg/kg"],
        ["A", *XY[0], 12.5],
        ["B", *XY[1], "1250"],
        ["C", *XY[2], "<1,5"],
    ]
    for row in rows:
        sheet.append(row)
    book.save("lab.xlsx")
    assert_clean(None, name="lab.xlsx")
    sheet["D6"] = "lost"
    book.copy_worksheet(sheet)
    book.save("lab.xlsx")
    with pytest.raises(gs.InputError, match="sheet='Results'"):
        read(None, name="lab.xlsx")
    with pytest.raises(gs.InputError, match="'lost' in row 6"):
        read(None, name="lab.xlsx", sheet="Results")


@pytest.mark.slow
@pytest.mark.parametrize(
    "cell", ["<1.5", "< 1.5", "ND<1.5", "1.5 U", "1.5U", "ND (1.5)", "＜１．５", "1.5未満"]
)
def test_non_detects(cell):
    content = CLEAN.replace("0.75", cell)
    assert_clean(content)
    assert read(content)[2].table["detected"].tolist() == [True, True, False]


def test_non_detects_with_no_limit_or_in_their_own_column():
    last = read(CLEAN.replace("0.75", "N.D."))[2].table.iloc[-1]
    assert np.isnan(last["value"])
    assert not last["detected"]
    assert_clean(CLEAN.replace("zinc", "zinc,Qualifier").replace("0.75", "1.5,U"))


@pytest.mark.parametrize(
    ("headings", "cells", "value"),
    [
        ("zinc,source,Data Qualifier", "4,lab,U*", 2),
        ("zinc,reporting_limit,lab_qualifiers,detect_flag", "4,4,,N", 2),
        ("prefix,zinc,flag,lead", "<,4,,9", 2),
        ("prefix,zinc,flag,lead", ",4,<,9", 4),
        ("zinc,q,lead,flag", "4,<,9,", 2),
        ("zinc,q,lead,flag", "4,,9,U", 4),
        ("zinc,lead,Zinc flag,Lead flag", "4,9,UJ,", 2),
        ("zinc,lead,Zinc flag,Lead flag", "4,9,J,U", 4),
    ],
)
def test_flags_go_with_their_own_column(headings, cells, value):
    assert read(f"x,y,{headings}\n500010,5600020,{cells}\n")[1] == [value]


def test_rejected_results_and_hidden_signs():
    assert skipped(read(CLEAN.replace("zinc", "zinc,qual").replace("1250", "1250,R"))[2]) == 1
    book = openpyxl.Workbook()
    book.active.append(["x", "y", "zinc"])
    book.active.append([*XY[0], 40])
    book.active["C2"].number_format = '"<"0'
    book.save("lab.xlsx")
    with pytest.warns(gs.GeosampleWarning, match="cell format"):
        read(None, name="lab.xlsx")


@pytest.mark.parametrize(
    "table",
    [
        "chainage,v\n0+080,1\nK1+350.5,2",
        "chainage,v\nkm,\n0.08,1\n1.3505,2",
        "Chainage (ft),v\n2+62.467,1\n44+30.774,2",
    ],
)
def test_chainage_notations(table):
    Path("borings.csv").write_text(table)
    site = gs.Site(LineString([(0, 0), (2000, 0)]), crs="local")
    assert site.route.chainage(place_points(site, "borings.csv", "").xy) == pytest.approx(
        [80, 1350.5], abs=0.001
    )


def test_empty_values_are_skipped_and_counted():
    results = read(CLEAN.replace("12.5", "").replace("1250", "n/a"))[2]
    assert (skipped(results), ledger_rows(results)[-1]) == (2, ["Left out: no result", "2", "2, 3"])


REFUSED = {
    "swapped": (CLEAN.replace("x,y", "y,x"), "swapped.*x='y' and y='x'"),
    "elsewhere": (CLEAN.replace(",500", ",700"), "miss the site altogether"),
    "words": (CLEAN.replace("1250", "high"), "'high' in row 3"),
    "over range": (CLEAN.replace("1250", ">1000"), "'>1000' in row 3"),
    "date": (CLEAN.replace("12.5", "12.05.2026"), "row 2"),
    "half a place": (CLEAN.replace("500080", ""), "incomplete coordinate in row 3"),
    "unquoted comma": (CLEAN.replace("12.5", "12,5"), "Row 2.*more cells"),
    "mixed marks": (GERMAN.replace("0,75", "0.75"), "mix decimal"),
    "doubtful mark": ("x;y;zinc\n500010;5600020;1.250\n", "decimal='point'"),
    "two columns": ("x,y,zinc,zinc\n500010,5600020,1,2\n", "could each be meant"),
    "units of different kinds": (
        "x,y,zinc,unit\n500010,5600020,1,mg/kg\n500020,5600020,1,mg/m2\n",
        "mg/m2 in row 3.*cannot be converted",
    ),
    "open quote": (CLEAN.replace("\nB", '\n"B'), "quotation mark"),
    "odd separator": (CLEAN.replace("B,500080,5600030,", "B;500080;5600030;"), "Row 3.*not split"),
    "no-data code": (CLEAN.replace("1250", "-9999"), "'-9999' in row 3.*`code`"),
    "some units in cells": (
        CLEAN.replace("1250", "1250 ppb").replace("12.5", "12.5 ppm"),
        "several units.*none in row 4",
    ),
    "flagged over range": (
        CLEAN.replace("zinc", "zinc,flag").replace("1250", "1250,>"),
        "'>1250' in row 3",
    ),
    "no such column": (CLEAN.replace("zinc", "lead"), "no column 'zinc'.*lead"),
    "no places": ("id,zinc\nA,3\n", "`x` and `y`"),
    "empty": ("", "empty"),
}


@pytest.mark.parametrize(("content", "message"), REFUSED.values(), ids=REFUSED)
def test_refused_with_the_cause(content, message):
    with pytest.raises(gs.InputError, match=message):
        read(content)


def test_only_headings():
    assert read("x,y,zinc\n")[1] == []


@pytest.mark.slow
@given(
    st.lists(st.floats(1e-4, 1e6).map(lambda v: float(f"{v:.6g}")), min_size=3, max_size=3),
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), ("\t", ".")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(["", "Résultats\n", "a;b,c\n\n"]),
)
def test_numbers_survive_any_dialect(values, marks, encoding, title):
    rows = [
        ["x", "y", "zinc"],
        *(
            [str(cell).replace(".", marks[1]) for cell in (*p, v)]
            for p, v in zip(XY, values, strict=True)
        ),
    ]
    assert read((title + "\r\n".join(map(marks[0].join, rows))).encode(encoding))[1] == values


_SITE = gs.Site(AREA)
_NOISE = st.binary(max_size=6) | st.sampled_from(
    [b'"', b",", b";", b"\n", b"<", b"e999", b"x", b"\0", b"ND", b"-", b"\xff\xfe", b"lon,lat,"]
)


@pytest.mark.slow
@settings(max_examples=settings().max_examples * 2)
@given(
    st.sampled_from(list(SAME.values())),
    st.lists(st.tuples(st.integers(0, 140), st.integers(0, 5), _NOISE), max_size=4),
)
def test_damaged_tables_give_finite_numbers_or_a_message(content, edits):
    data = content if isinstance(content, bytes) else content.encode()
    for start, length, noise in edits:
        data = data[:start] + noise + data[start + length :]
    with contextlib.suppress(gs.InputError):
        layer = parse_table(data, "lab.csv", Reading())
        found = placed(_SITE, read_for_site(_SITE, layer, ResultOptions(value="zinc")), whole=True)
        assert np.isfinite(found.table["value"][found.table["detected"]]).all()
        assert np.isfinite(found.table[["x", "y"]].to_numpy(float)).all()
