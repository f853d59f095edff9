"""One set of results gives the same answer in any layout, unit and order of rows."""

import contextlib
import csv
from decimal import Decimal
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import geosample as gs
from geosample.reading.results.model import ResultRequest
from geosample.reading.results.reader import read_results
from geosample.reading.settings import Reading

pytestmark = pytest.mark.usefixtures("run")

ANALYTES = ("Lead", "Arsenic", "Benzene")
PER_MG_KG = {"mg/kg": Decimal(1), "ug/kg": Decimal(1000), "%": Decimal("0.0001")}
PLACES = {f"BH{k}": (612400.5 + 10 * k, 5661200.25 + 7 * k) for k in range(1, 5)}
_RESULT = st.tuples(st.integers(1, 99999).map(lambda n: Decimal(n) / 100), st.booleans())
# For each location and top of a sample, a value in mg/kg for each analyte and if it was detected.
SAMPLES = st.dictionaries(
    st.tuples(st.sampled_from(list(PLACES)), st.sampled_from([0, 0.5, 2])),
    st.tuples(_RESULT, _RESULT, _RESULT),
    min_size=2,
    max_size=5,
)


def written(result, unit, sign="<"):
    return f"{'' if result[1] else sign}{(result[0] * PER_MG_KG[unit]).normalize():f}"


def each(samples, random):
    rows = [
        (*sample, analyte, result, random.choice(list(PER_MG_KG)))
        for sample, results in samples.items()
        for analyte, result in zip(ANALYTES, results, strict=True)
    ]
    return random.sample(rows, len(rows))


def save(rows, name="lab.csv", **dialect):
    with Path(name).open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, **dialect).writerows(rows)
    return name


def long(samples, random):
    headings = "SYS_LOC_CODE X_COORD Y_COORD START_DEPTH END_DEPTH CHEMICAL_NAME RESULT_VALUE "
    rows = [(headings + "RESULT_UNIT DETECT_FLAG REPORTING_DETECTION_LIMIT").split()]
    for place, top, analyte, result, unit in each(samples, random):
        number = written(result, unit, "")
        cells = (number, unit, "Y", "") if result[1] else ("", unit, "N", number)
        rows.append([place, *PLACES[place], top, top + 0.5, analyte, *cells])
    return save(rows), None


def wide_rows(samples, random):
    units = [random.choice(list(PER_MG_KG)) for _ in ANALYTES]
    names = [f"{analyte} ({unit})" for analyte, unit in zip(ANALYTES, units, strict=True)]
    return [["Location", "Easting", "Northing", "Depth (cm)", *names]] + [
        [place, *PLACES[place], f"{100 * top:g}-{100 * top + 50:g}", *map(written, results, units)]
        for (place, top), results in random.sample(list(samples.items()), len(samples))
    ]


def wide(samples, random):
    return save(wide_rows(samples, random)), None


def transposed(samples, random):
    return save(zip(*wide_rows(samples, random), strict=True)), None


def separate(samples, random):
    places = save([("ID", "x", "y"), *((name, *xy) for name, xy in PLACES.items())], "places.csv")
    return save([row[:1] + row[3:] for row in wide_rows(samples, random)]), places


def workbook(samples, random):
    book = openpyxl.Workbook()
    for row in wide_rows(samples, random):
        book.active.append(row[:1] + row[3:])
    sheet = book.create_sheet("Survey")
    for row in [("Location", "x", "y"), *((name, *xy) for name, xy in PLACES.items())]:
        sheet.append(row)
    book.save("lab.xlsx")
    return "lab.xlsx", None


def ags(samples, random):
    rows = [
        ["GROUP", "LOCA"],
        ["HEADING", "LOCA_ID", "LOCA_NATE", "LOCA_NATN"],
        ["UNIT", "", "m", "m"],
        ["TYPE", "ID", "2DP", "2DP"],
        *(["DATA", name, *xy] for name, xy in PLACES.items()),
        [],
        ["GROUP", "ERES"],
        ["HEADING", "LOCA_ID", "SAMP_TOP", "SAMP_BASE", "ERES_NAME", "ERES_RTXT", "ERES_RUNI"],
        ["UNIT", "", "m", "m", "", "", ""],
        ["TYPE", "ID", "2DP", "2DP", "X", "X", "PU"],
        *(
            ["DATA", place, top, top + 0.5, analyte, written(result, unit), unit]
            for place, top, analyte, result, unit in each(samples, random)
        ),
    ]
    return save(rows, "lab.ags", quoting=csv.QUOTE_ALL), None


@pytest.mark.slow
@pytest.mark.parametrize("layout", [long, wide, transposed, separate, workbook, ags])
@settings(max_examples=max(5, settings().max_examples // 10))
@given(SAMPLES, st.randoms(use_true_random=False))
def test_any_layout_gives_the_same_results(layout, samples, random):
    source, locations = layout(samples, random)
    results = read_results(source, Reading(), ResultRequest(others=True, locations=locations))
    xy = results.places.table.to_numpy(float)
    per_mg_kg = {unit.replace("u", "µ"): factor for unit, factor in PER_MG_KG.items()}
    found = [
        (
            *(row.location, *xy[row.place], row.depth_from, row.depth_to, row.analyte),
            *(Decimal(str(row.value)) / per_mg_kg[row.unit], row.detected),
        )
        for row in results.table.itertuples()
    ]
    assert sorted(found) == sorted(
        (place, *PLACES[place], top, top + 0.5, analyte, *result)
        for place, top, analyte, result, _ in each(samples, random)
    )
    assert (results.table.groupby("analyte")["unit"].nunique() == 1).all()


_HEADINGS = (
    "Analyte,Result,Unit,Q,RL,Matrix,Depth,Depth to,Location,Sample,CAS,lead,Lead (ug/kg),D_lead,"
    "Fraction,Sample type,ERES_RTXT,Detected,what,Depth unit"
)
_CELLS = ",1,0,2.5,<3,ND,U,R,>9,-4,Lead,Zinc,mg/kg,ug/l,%,SO,water,0-1,ft,Y,N,7439-92-1,TB,?"


@pytest.mark.slow
@given(st.randoms(use_true_random=False))
def test_any_table_gives_results_or_a_message(random):
    cells, count = [*_CELLS.split(","), None, 3.5, True], random.randint(0, 4)
    table = {"x": [random.choice([1, 2, None]) for _ in range(count)], "y": [1] * count}
    for heading in random.sample(_HEADINGS.split(","), random.randint(1, 7)):
        few = random.sample(cells, 2)
        table[heading] = [random.choice(few) for _ in range(count)]
    request = ResultRequest(random.choice([(), ("lead",)]), others=random.choice([True, False]))
    with contextlib.suppress(gs.InputError):
        results = read_results(pd.DataFrame(table), Reading(), request)
        assert np.isfinite(results.table["value"][results.table["detected"]]).all()
        assert results.table["place"].isin(range(len(results.places))).all()
        assert len(results.records) % max(count, 1) == 0
