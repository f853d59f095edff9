"""One set of results in any layout becomes the same rectangle, or gets one clear message."""

import contextlib
import csv
import io
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj import CRS
from shapely import LineString, box

import geosample as gs
from geosample.base.notices import collect_notices
from geosample.reading import set_aside
from geosample.reading.coordinates import coordinate_columns, coordinates
from geosample.reading.deliverables import read_deliverable, read_tables
from geosample.reading.results.model import ResultRequest
from geosample.reading.results.reader import read_results
from geosample.reading.settings import Reading
from geosample.reading.sources import as_layer
from geosample.site.points import place_points

pytestmark = pytest.mark.usefixtures("run")


def written(content, name="lab.csv"):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def read(content, name="lab.csv", known=()):
    with collect_notices(pass_on=False) as said:
        found = read_deliverable(written(content, name), Reading(), known)
    return found.results.table, " ".join(one.message for one in said)


def lines(table):
    return table.to_csv(index=False, sep="|").splitlines()


RECTANGLES = {
    "titles": (
        "Client:,Works\nJob,123\n\nHole,What,Amount\nB1,Lead,5\nHole,What,Amount\nB2,Zinc,6\nEnd\n",
        ["Hole|What|Amount", "B1|Lead|5", "B2|Zinc|6"],
    ),
    "semicolons": (
        "Ort;Stoff;Wert\nB1;Blei;5,5\nB2;Zink;6",
        ["Ort|Stoff|Wert", "B1|Blei|5,5", "B2|Zink|6"],
    ),
    "flags like coordinates": (
        "id,lead,qual,detect\nB1,5,,N\nB2,6,X,Y\nB3,7,E,N",
        ["id|lead|qual|detect", "B1|5||N", "B2|6|X|Y", "B3|7|E|N"],
    ),
    "coordinates in a title": (
        "Easting,612410,Northing,5661210\nid,lead\nB1,5",
        ["id|lead", "B1|5"],
    ),
    "hint": ('sep = ","\nid,lead\nB1,5', ["id|lead", "B1|5"]),
    "units": ("id,Depth,Lead\n,ft,µg/kg\nB1,2,5", ["id|Depth (ft)|Lead (µg/kg)", "B1|2|5"]),
    "units above": (",Lead,Zinc\nid,mg/kg,%\nB1,2,5", ["id|Lead (mg/kg)|Zinc (%)", "B1|2|5"]),
    "parts below": (
        "id,x,y,Lead (mg/kg),,Zinc,\n,,,Result,Q,Result,Q\nB1,1,2,5,U,6,",
        ["id|x|y|Lead Result (mg/kg)|Lead Q|Zinc Result|Zinc Q", "B1|1|2|5|U|6|"],
    ),
    "analytes above": (
        ",,,Lead,,Zinc,\nid,x,y,Result,Q,Result,Q\nB1,1,2,5,U,6,",
        ["id|x|y|Lead Result|Lead Q|Zinc Result|Zinc Q", "B1|1|2|5|U|6|"],
    ),
    "from and to": (
        "id,Depth (m),,Lead\n,From,To,mg/kg\nB1,0,0.5,3",
        ["id|Depth From (m)|Depth To (m)|Lead (mg/kg)", "B1|0|0.5|3"],
    ),
    "no heading": ("id,Lead,,Zinc,\nB1,5,U,6,", ["id|Lead|(column 3)|Zinc", "B1|5|U|6"]),
    "limits and guidelines": (
        ",,Metals,\n,,Arsenic,Lead\n,,mg/kg,mg/kg\nEQL,,2,5\nParkland,,100,300\nField ID,Depth,,\n"
        "S1,0.5,3,120\nS2,1,ND,\nStatistics,,,\nMaximum Concentration,,3,120\n",
        [
            "Field ID|Depth|Arsenic (mg/kg)|Lead (mg/kg)|"
            "Arsenic reporting limit|Lead reporting limit|(set aside)",
            "Parkland||100|300|2|5|taken for no sample",
            "S1|0.5|3|120|2|5|",
            "S2|1|ND||2||",
            "Maximum Concentration||3|120|2|5|summary",
        ],
    ),
    "first result empty": (
        "Sample,Analyte,Result,Unit\nB1,Lead,,mg/kg\nB2,Lead,4,mg/kg",
        ["Sample|Analyte|Result|Unit", "B1|Lead||mg/kg", "B2|Lead|4|mg/kg"],
    ),
    "analytes first": (
        "Analyte,Sample,Result\nLead,1,5\nZinc,1,6",
        ["Analyte|Sample|Result", "Lead|1|5", "Zinc|1|6"],
    ),
    "metals in remarks": (
        "code,seen,v\nA,iron pan,1\nB,sand,2",
        ["code|seen|v", "A|iron pan|1", "B|sand|2"],
    ),
    "stations": ("Station,lead\n0+100,3", ["chainage|lead", "0+100|3"]),
    "numbered stations": ("Station,lead\n1,3", ["Station|lead", "1|3"]),
    "crosstab": (
        ",B1,B2\nPb,1,2\nZn,3,-",
        ["sample|analyte|result", "B1|Pb|1", "B2|Pb|2", "B1|Zn|3"],
    ),
    "crosstab with flags and sections": (
        "Sample ID,Part 375,SB-1,,SB-2,\nDepth (ft),,0-2,,2-4,\n,,Result,Q,Result,Q\n"
        "Metals (mg/kg),,,,,\nLead,63,120,,5,U\nTCLP (mg/L),,,,,\nLead,5,0.2,,NA,\n",
        [
            "sample|Depth (ft)|analyte|result|unit|qualifier|section|matrix|(set aside)",
            "Part 375||Lead|63|mg/kg||Metals (mg/kg)||taken for no sample",
            "SB-1|0-2|Lead|120|mg/kg||Metals (mg/kg)||",
            "SB-2|2-4|Lead|5|mg/kg|U|Metals (mg/kg)||",
            "Part 375||Lead|5|mg/L||TCLP (mg/L)|leachate|taken for no sample",
            "SB-1|0-2|Lead|0.2|mg/L||TCLP (mg/L)|leachate|",
        ],
    ),
    "crosstab with each sample's limit": (
        "Analyte,B1,,,B2,,\n,Result,Q,RL,Result,Q,RL\nLead,5,,1,,U,2\n",
        ["sample|analyte|result|qualifier|reporting limit", "B1|Lead|5||1", "B2|Lead||U|2"],
    ),
    "crosstab in parts": (
        "Matrix:,WATER,Client ID:,W1,W2\nAnalyte,Unit,LOR,,\nLead,mg/L,1,2,3\n"
        "Matrix:,SOIL,Client ID:,S1,\nAnalyte,Unit,LOR,,\nLead,mg/kg,5,40,\n",
        [
            "sample|matrix|analyte|result|unit|reporting limit",
            "W1|WATER|Lead|2|mg/L|1",
            "W2|WATER|Lead|3|mg/L|1",
            "S1|SOIL|Lead|40|mg/kg|5",
        ],
    ),
    "a first result that reads like a limit": (
        "ID,B1,B2,B3\nMg,31,< LOD,<RL\nPb,35,950,1400",
        [
            "sample|analyte|result",
            *("B1|Mg|31", "B2|Mg|< LOD", "B3|Mg|<RL"),
            *("B1|Pb|35", "B2|Pb|950", "B3|Pb|1400"),
        ],
    ),
    "station location": (
        "TABLE 3,Station Location:,B1,B1\n,Sample Number:,S-1,S-2\nLead,mg/kg,35,950",
        [
            "sample|Station Location|analyte|result|unit",
            "S-1|B1|Lead|35|mg/kg",
            "S-2|B1|Lead|950|mg/kg",
        ],
    ),
    "crosstab under a title": (
        "All results in ug/kg\n,B1,B2\nLead,1,2\nZinc (%),3,",
        ["sample|analyte|result|unit", "B1|Lead|1|ug/kg", "B2|Lead|2|ug/kg", "B1|Zinc|3|%"],
    ),
    "crosstab that starts again unlabelled": (
        ",B1,B2\nLead,1,2\n,B3,\nLead,3,",
        ["sample|analyte|result", "B1|Lead|1", "B2|Lead|2", "B3|Lead|3"],
    ),
    "crosstab with numbered rows": (
        ",Analyte,B1,B2\n1,Lead,5,\n2,Zinc,,>9",
        ["sample|analyte|result", "B1|Lead|5", "B2|Zinc|>9"],
    ),
    "land use first": (
        "Use,Sample,Lead\nResidential,B1,900\nIndustrial,B2,5",
        ["Use|Sample|Lead", "Residential|B1|900", "Industrial|B2|5"],
    ),
    "one column": ("Results\nLead\n35\n5 U\nlost\n>90\nEnd", ["Lead", "35", "5 U", "lost", ">90"]),
    "one column with commas": ("Lead (mg/kg)\n3,5\n<0,5", ["Lead (mg/kg)", "3,5", "<0,5"]),
    "ProUCL": ("Lead,D_Lead,Tin\n35,1,2\n5,0,\n,,", ["Lead|D_Lead|Tin", "35|1|2", "5|0|"]),
    "a boring over its depths": (
        "Location,B1,,B2\nx,10,,20\ny,11,,21\nDepth,0.5,1,0.5\nv,1,2,3\n",
        [
            "Location|x|y|Depth|analyte|result",
            "B1|10|11|0.5|v|1",
            "B1|10|11|1|v|2",
            "B2|20|21|0.5|v|3",
        ],
    ),
}


@pytest.mark.parametrize(("content", "expected"), RECTANGLES.values(), ids=RECTANGLES)
def test_layouts(content, expected):
    assert lines(read(content)[0]) == expected


@pytest.mark.parametrize("guideline", ["Residential", "Parkland 2020", "HIL A", "筛选值"])
@pytest.mark.parametrize("depths", ["", "Depth,,,,0.5,1,\n"])
def test_a_guideline_is_no_sample(guideline, depths):
    table, said = read(f"Analyte,Unit,LOR,{guideline},B1,B2,DUP1\n{depths}Lead,mg/kg,5,400,6,7,8")
    assert table["sample"].tolist() == [guideline, "B1", "B2", "DUP1"]
    assert table["result"].tolist() == ["400", "6", "7", "8"]
    reason = set_aside.NO_SAMPLE if "Parkland" in guideline else set_aside.GUIDELINE
    assert table[set_aside.COLUMN].tolist() == [reason, "", "", ""]
    assert guideline in said


def test_rows_that_are_no_samples_are_named_and_rows_keep_their_numbers():
    table, said = read("Report\nid,Lead\nCAS,7439-92-1\nScreening level,300\n\nB1,5\nMean,5\n")
    assert table[set_aside.COLUMN].to_dict() == {4: "guideline", 6: "", 7: "summary"}
    assert all(word in said for word in ("'CAS'", "'Screening level'", "'Mean'"))


@pytest.mark.parametrize("unit", ["mg·kg⁻¹", "mg/kgg", "oz/ton"])
@pytest.mark.parametrize("above", ["Results in ug/kg unless stated", ",Soil (ug/kg),"])
def test_a_column_keeps_its_own_unit(unit, above):
    for headings in (f"id,Benzene,Lead\n,,{unit}", f"id,Benzene,Lead ({unit})"):
        table = read(f"{above}\n{headings}\nB1,50,900")[0]
        assert list(table) == ["id", "Benzene (ug/kg)", f"Lead ({unit})"]


def stated(content, **reading):
    return read_deliverable(written(content), Reading(**reading))


def test_a_stated_row_of_headings():
    notes = "Sample,Depth,Date,Matrix\n" * 120
    found = stated(f'{notes}"Ort\nund Tiefe";Foo\nB1;5,5\n', header_row=121)
    assert lines(found.results.table) == ["Ort und Tiefe|Foo", "B1|5,5"]
    content = "Sample ID,,L1,L2\nKennung,Old,Hof Nord,Garten\nLead,1,2,3"
    found = stated(content, header_row=2, layout="crosstab")
    assert found.results.table["sample"].tolist() == ["Old", "Hof Nord", "Garten"]
    assert set_aside.COLUMN not in found.results.table


def test_a_stated_layout():
    content = "What,North,South\nFoo,1,2\nBar,3,4"
    assert not stated(content).is_crosstab
    for source in (written(content), pd.read_csv("lab.csv")):
        found = read_deliverable(source, Reading(layout="crosstab"))
        assert found.is_crosstab
        assert found.results.table["analyte"].tolist() == ["Foo", "Foo", "Bar", "Bar"]
    content = "What,A,B\nLead,1,2\nZinc,3,4"
    assert stated(content).is_crosstab
    for source in (written(content), pd.read_csv("lab.csv")):
        assert read_deliverable(source, Reading(layout="long")).results.columns == [
            "What",
            "A",
            "B",
        ]


@pytest.mark.parametrize(
    ("reading", "message"),
    [
        ({"header_row": 2}, "Row 2 .* is empty.*header_row"),
        ({"header_row": 9}, "rows 1 to 4"),
        ({"header_row": 3}, "Row 3 .* no row of headings"),
        ({"header_row": 0}, "counted from 1"),
        ({"layout": "crosstab"}, "does not fit layout='crosstab'"),
        ({"layout": "tall"}, "long, wide, crosstab"),
    ],
)
def test_what_is_stated_must_fit(reading, message):
    with pytest.raises(gs.InputError, match=message):
        stated("Lead,Zinc\n\n1,2\n3,4", **reading)


def test_a_data_frame_has_no_row_of_headings():
    with pytest.raises(gs.InputError, match="only for text files"):
        read_deliverable(pd.DataFrame({"Lead": [1]}), Reading(header_row=1))


@pytest.mark.parametrize(
    "rows",
    [
        ["sample|location", "Residential 1|B1", "S2|B2"],
        ["sample|location|depth", "S1|B1|", "S2|B2|0.5", "S3|B3|"],
        ["id|x|y", "B1|1|2"],
    ],
)
def test_any_list_is_read(rows):
    content = "\n".join(["Site list", *rows]).replace("|", ";")
    (layer,) = read_tables(written(content), Reading(header_row=7, layout="crosstab"))
    assert lines(layer.table) == rows
    assert lines(read_tables(layer.table, Reading())[0].table) == rows


@pytest.mark.parametrize(
    ("headings", "crs", "factor"),
    [
        ("X (km),Y (km)", None, 1000),
        ("easting_km,northing_km", 32631, 1000),
        ("X (km),Y (km)", 2263, 3280.8333),
        ("X (m),Y (m)", 2263, 3.2808333),
        ("xft,yft", 32631, 0.3048),
        ("X (ft),Y (ft)", 2263, 1),
        ("X (ft),Y (ft)", None, 1),
    ],
)
def test_coordinates_in_another_unit(headings, crs, factor):
    layer = as_layer(written(f"{headings}\n5,7\n"), "", Reading(), points=True)
    pair, _ = next(coordinate_columns(layer, Reading()))
    xy = coordinates(layer, pair, None, crs and CRS(crs))
    assert xy[0] == pytest.approx([5 * factor, 7 * factor], rel=1e-7)


def test_a_second_table_is_not_read_under_the_first_headings():
    found = read_deliverable(written("id,Lead\nB1,5\nid,Zinc\nB1,600\n"), Reading())
    assert found.results.table.to_numpy().tolist() == [["B1", "5", ""], ["B1", "", "600"]]


@pytest.mark.parametrize(
    ("content", "encoding", "known"),
    [
        ("试样,锌\nB1,5", "gbk", ("锌", "铅")),
        ("樣品編號,鋅\nB1,5", "big5", ()),
        ("試料名,鉛\nB1,5", "cp932", ()),
    ],
)
def test_headings_tell_the_encoding(content, encoding, known):
    assert lines(read(content.encode(encoding), known=known)[0])[0] == content.split()[0].replace(
        ",", "|"
    )


def test_a_data_frame_with_samples_as_columns():
    frame = pd.DataFrame({"B1": [10, 20, 1.5], "B2": [11, 21, 2]}, ["Easting", "Northing", "Lead"])
    expected = ["sample|Easting|Northing|analyte|result", "B1|10|20|Lead|1.5", "B2|11|21|Lead|2"]
    for source in (frame, frame.rename_axis("Sample").reset_index()):
        assert lines(read_deliverable(source, Reading()).results.table) == expected
    assert read_deliverable(frame.T, Reading()).results.table.equals(frame.T)


def ags(*groups):
    text = io.StringIO()
    for name, headings, units, *data in groups:
        rows = [["GROUP", name], ["HEADING", *headings.split()], ["UNIT", *units.split(",")]]
        csv.writer(text, quoting=csv.QUOTE_ALL).writerows(
            [*rows, *(["DATA", *d] for d in data), []]
        )
    return text.getvalue()


LOCA = ("LOCA", "LOCA_ID LOCA_LAT LOCA_LON", ",,", ["B1", "51:30:36", "-0:07:30"])
AGS = ags(
    LOCA,
    ("ABBR", "ABBR_HDNG ABBR_CODE ABBR_DESC", ",,", ["ELRG_CODE", "P1", "Lead"]),
    ("SAMP", "LOCA_ID SAMP_TOP SAMP_BASE", ",m,m", ["B1", "0.50", "0.70"]),
    ("ELRG", "LOCA_ID SAMP_TOP ELRG_CODE ELRG_RTXT", ",m,,", ["B1", "0.50", "P1", "<10"]),
)


def test_ags_results_and_locations():
    found = read_deliverable(written(AGS, "lab.ags"), Reading())
    assert lines(found.results.table) == [
        "LOCA_ID|SAMP_TOP (m)|SAMP_BASE (m)|ELRG_CODE|ELRG_RTXT|ELRG_NAME",
        "B1|0.50|0.70|P1|<10|Lead",
    ]
    assert found.results.table.index.tolist() == [19]
    site = gs.Site(gpd.GeoSeries([box(-0.126, 51.509, -0.124, 51.511)], crs=4326))
    points = place_points(site, "lab.ags", "--existing")
    assert site.frame.to_crs(points.xy)[0] == pytest.approx([-0.125, 51.51], abs=1e-7)
    assert points.ids() == ["B1"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('"**PROJ"\n"*PROJ_ID"\n"1"\n', "no chemical results"),
        (ags(LOCA), "no chemical results"),
        (AGS.replace('"P1","<10"', '"<10"'), "Row 19.*4 headings"),
        (AGS.replace('"ELRG_RTXT"', '"ELRG_CODE"'), "Row 17.*'ELRG_CODE' more than once"),
        ("id,lead\n", "not AGS4"),
    ],
)
def test_ags_refused(content, message):
    with pytest.raises(gs.InputError, match=message):
        read(content, "lab.ags")


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Latitude;Longitude", "43°42'36\"N;70°15'00.0\"W"),
        ("lat;lon", "N 43 42 36;W 70 15 0"),
        ("lat;lon", "43:42:36;-70:15:00"),
        ("lat;lon", "43° 42,6′;70° 15′ W"),
        ("lat;lon", "43d42m36s;70.25W"),
        ("緯度;経度", "北緯43度42分36秒;西経70度15分"),
        ("Lat_N;Long_W", "43.71;70.25"),
        ("Lat_N;Long_W", "43.71;-70.25"),
        ("Latitude (°N);Longitude (°W)", "43.71;70.25"),
        ("ActivityLocation/LatitudeMeasure;ActivityLocation/LongitudeMeasure", "43.71;-70.25"),
        ("Y_COORD;X_COORD", "43.71;-70.25"),
        ("LOCA_NATN;LOCA_NATE", "43.71;-70.25"),
    ],
)
def test_spellings_of_coordinates(headings, cells):
    layer = as_layer(written(f"{headings}\n{cells}\n"), "", Reading(), points=True)
    pair, _ = next(coordinate_columns(layer, Reading()))
    assert coordinates(layer, pair, None)[0] == pytest.approx([-70.25, 43.71], abs=1e-9)


@pytest.mark.parametrize(
    ("cells", "message"), [("70 15 0 W,43 42 36 N", "swapped"), ("43°72'N,70.2", "cannot be read")]
)
def test_wrong_angles(cells, message):
    layer = as_layer(written(f"lat,lon\n{cells}\n"), "", Reading(), points=True)
    with pytest.raises(gs.InputError, match=message):
        coordinates(layer, ["lon", "lat"], None)


def test_stations_are_chainages_only_if_they_look_it():
    site = gs.Site(LineString([(0, 0), (2000, 0)]), crs="local")
    for content in (
        "Station,v\n0+080,1\n1+350,2",
        "Station,v\nm,\n0+080,1\n1+350,2",
        "Station (m),v\n80,1\n1350,2",
    ):
        assert site.route.chainage(place_points(site, written(content), "").xy) == pytest.approx(
            [80, 1350]
        )
    with pytest.raises(gs.InputError, match="no headings for coordinates"):
        place_points(site, written("Station,v\n1,1\n2,2"), "")


def in_layout(layout, names, results):
    """Results by analyte, a cell for each of three borings."""
    places = [(f"B{k}", 10 * k, 7 + k, 0.5) for k in (1, 2, 3)]
    pairs = list(zip(names, results, strict=True))
    long = [[*p, name, cells[k], "mg/kg"] for name, cells in pairs for k, p in enumerate(places)]
    wide = [[*p, *(cells[k] for cells in results)] for k, p in enumerate(places)]
    heads = ["Sample", "x", "y", "Depth"]
    if layout == "ags":
        loca = ("LOCA", "LOCA_ID LOCA_NATE LOCA_NATN", ",m,m", *(p[:3] for p in places))
        headings = "LOCA_ID SAMP_TOP ERES_NAME ERES_RTXT ERES_RUNI"
        return ags(loca, ("ERES", headings, ",m,,,", *([row[0], *row[3:]] for row in long)))
    flagged = [
        [*row[:4], *(p for c in row[4:] for p in (c.lstrip("<"), "U" * ("<" in c)))] for row in wide
    ]
    rows = {
        "long": [[*heads, "Analyte", "Result", "Unit"], *long],
        "wide": [[*heads, *names], ["", "m", "m", "m", *["mg/kg"] * len(names)], *wide],
        "two rows": [
            [*heads, *(p for name in names for p in (f"{name} (mg/kg)", ""))],
            ["", "", "", "", *["Result", "Q"] * len(names)],
            *flagged,
        ],
        "across": [
            *(["", "", head, *(p[k] for p in places)] for k, head in enumerate(heads)),
            ["Analyte", "Unit", "Guideline"],
            *([name, "mg/kg", 99, *cells] for name, cells in pairs),
        ],
    }[layout]
    return "Soil results\n\n" + "\n".join(",".join(map(str, row)) for row in rows)


_RESULT = st.builds(
    "{}{:g}".format, st.sampled_from(["", "<"]), st.integers(1, 9999).map(lambda n: n / 10)
)


@pytest.mark.slow
@settings(max_examples=max(8, settings().max_examples // 5))
@given(
    st.lists(st.sampled_from(["Lead", "Zinc", "Benzo(a)pyrene", "As"]), min_size=1, unique=True),
    st.lists(st.lists(_RESULT, min_size=3, max_size=3), min_size=4, max_size=4),
)
def test_every_layout_gives_the_same_results(names, results):
    results = results[: len(names)]
    expected = sorted(
        (name, 10.0 * (k + 1), float(cell.lstrip("<")), "<" not in cell, "mg/kg", 0.5)
        for name, cells in zip(names, results, strict=True)
        for k, cell in enumerate(cells)
    )
    for layout in ("long", "wide", "two rows", "across", "ags"):
        file = written(
            in_layout(layout, names, results), "lab.ags" if layout == "ags" else "lab.csv"
        )
        found = read_results(file, Reading(), ResultRequest(others=True))
        pair, _ = next(coordinate_columns(found.places, Reading()))
        table = found.table.assign(x=coordinates(found.places, pair, None)[found.table["place"], 0])
        rows = table[["analyte", "x", "value", "detected", "unit", "depth_from"]]
        assert sorted(rows.itertuples(index=False, name=None)) == expected, layout


_NOISE = st.binary(max_size=4) | st.sampled_from(
    [b'"', b",", b",,", b";", b"\n", b"<", b"7", b"\0", b"Sample", b"Lead", b"LOR", b"Q", b"mg/kg"]
)


@pytest.mark.slow
@settings(max_examples=settings().max_examples * 4)
@given(
    st.sampled_from(
        [*((text, "lab.csv") for text, _ in RECTANGLES.values()), *[(AGS, "lab.ags")] * 5]
    ),
    st.lists(st.tuples(st.integers(0, 500), st.integers(0, 12), _NOISE), min_size=1, max_size=4),
)
def test_damaged_files_give_a_table_or_a_message(file, edits):
    data = file[0].encode()
    for start, length, noise in edits:
        start %= len(data) + 1
        data = data[:start] + noise + data[start + length :]
    with contextlib.suppress(gs.InputError):
        table = read(data, file[1])[0]
        assert table.columns.is_unique
        assert table.notna().all(axis=None)


_DRAWING = (
    "0 SECTION 2 BLOCKS 0 BLOCK 2 A 0 CIRCLE 10 0 20 0 40 1 0 ENDBLK 0 ENDSEC 0 SECTION 2 ENTITIES "
    "0 LWPOLYLINE 8 0 90 4 70 1 10 0 20 0 42 0.2 10 9 20 0 10 9 20 9 10 0 20 9 "
    "0 INSERT 2 A 10 4 20 4 41 1 50 30 70 1 0 ARC 10 20 20 0 40 2 50 0 51 90 0 ENDSEC 0 EOF"
)
_TAGS = "0 2 10 20 40 41 42 70 71 90 210 230 -1 1e30 1e308 nan inf 99999999 x SPLINE HATCH ELLIPSE"


@settings(max_examples=settings().max_examples * 2)
@given(st.lists(st.tuples(st.integers(0, 79), st.sampled_from(["", *_TAGS.split()])), max_size=3))
def test_damaged_drawings_give_shapes_or_a_message(edits):
    tags = _DRAWING.split()
    for place, tag in edits:
        tags[place % len(tags)] = tag
    with contextlib.suppress(gs.InputError):
        assert as_layer(written("\n".join(tags) + "\n", "a.dxf"), "", Reading()).has_shapes
