"""However one large exceedance is spoiled, no tool calls the ground clean."""

from functools import partial
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lab import LIMITS, PLACES, SITE, X, adds_up, clean_rows, long_file, write

import geosample as gs

pytestmark = pytest.mark.usefixtures("run")

TOOLS = {
    "screen": partial(gs.screen, SITE),
    "screen with no site": partial(gs.screen, None),
    "stepout": partial(gs.stepout_design, SITE, distance=30, effort="quick"),
    "assess": partial(gs.assess, SITE),
}
LEVELS = [
    {"limits": LIMITS},
    {"limits": LIMITS, "value": "Pb"},
    {"value": "lead", "threshold": "200 mg/kg"},
]
SPOILERS = {
    "analyte": [
        *("Lead (6020B)", "Laed", "LEAD*", "Pb-T", "Lead by ICP-MS", "Leed", "L e a d", "Plomo"),
        *("Svinets", "Metal 3", "Lead, dissolved", "Lеad", "Pb208", "Lead (updated)", ""),
    ],
    "unit": ["", "mg/kgg", "mg", "mg·kg⁻¹", "MG/KG DW", "mg/kg wet", "ppm?", "mg/m3", "-", "g/t"],
    "result": [
        *(">5000", "9,000", "9 000", "9000 R", "9000 U", "<9000", "9000*", "ca. 9000", "9OOO"),
        *("9.0E+03", "-9000", "9000 mg/kg", "0.9 %", "very high", "9000-9500", "9000 (a)", "ND"),
    ],
    "qualifier": ["U", "R", "UJ", "X", ">", "<", "rejected", "UR", "Q7"],
    "detected": ["N", "maybe"],
    "reportable": ["No"],
    "matrix": ["Sediment", "Concrete", "Waste", "SE", "W", "GW", "Water", "Gas", "?", "Sludge"],
    "fraction": ["D", "F", "Dissolved"],
    "location": ["Trip blank", "Blank 2", "Total", "Max", "Residential", "EPA-1", "# B5", ""],
    "x": ["", X - 0.05, X + 180, 0, "n/a"],
}
USUAL = {"matrix": "Soil", "detected": "Y", "reportable": "Yes", "fraction": "T"}
MISLEADING_COLUMN = "misleading column"
MISLEADING = {
    "parameter_filtered": "U",
    "field_flag": "U",
    "zone": "R",
    "Units": "µg/kg",
    "Result unit": "ug/kg",
    "lod_units": "µg/kg",
    "Value": "1",
    "Final result": "1",
    "result_text": "<1",
    "Medium": "Water",
    "kind": "Groundwater",
    "type": "Blank",
    "Element": "wall",
    "Parameter": "Lead",
    "CAS": "7440-70-2",
    "Censored": "1",
}
HARMLESS = {
    "crew": ["North", "South"],
    "weather": ["dry", "rain"],
    "elevation": ["312.5", "298.1"],
    "Sample date": ["2024-03-01"],
    "Comments": ["", "brick fragments", "jar cracked"],
    "moisture": ["12.5", "20.1"],
    "moisture_unit": ["%"],
    "Geological unit": ["Fill", "Alluvium"],
    "land use": ["U", "R"],
    "batch": ["20240301"],
    "Method": ["6010C"],
    "PID (ppm)": ["350", "0.4"],
    "Calcium (mg/kg)": ["45000"],
}


def wide_file(rows, name="lab.csv"):
    """An analyte in another unit, or under another name, gets a column of its own."""
    samples = {}
    for row in rows:
        details = {k: v for k, v in row.items() if k not in ("analyte", "result", "unit")}
        heading = f"{row['analyte']} ({row['unit']})" if row["unit"] else row["analyte"]
        samples.setdefault(tuple(details.items()), details)[heading] = row["result"]
    return long_file(list(samples.values()), name)


def crosstab_file(rows, name="lab.csv"):
    """Each analyte and unit has a row, under a row for each detail of the samples."""
    samples, analytes = {}, {}
    for row in rows:
        details = {k: v for k, v in row.items() if k not in ("analyte", "result", "unit")}
        samples.setdefault(tuple(details.items()), details)
        analytes.setdefault((row["analyte"], row["unit"]), {})[tuple(details.items())] = row[
            "result"
        ]
    labels = dict.fromkeys(label for details in samples.values() for label in details)
    lines = [[label, "", *(one.get(label, "") for one in samples.values())] for label in labels]
    lines.append(["Analyte", "Unit"])
    lines += [[*key, *(cells.get(one, "") for one in samples)] for key, cells in analytes.items()]
    return write(lines, name)


LAYOUTS = {"long": long_file, "wide": wide_file, "crosstab": crosstab_file}


def spoiled(kind, spoiler, place, *, is_first, is_everywhere):
    """The clean table with 9,000 mg/kg of lead at a place. The last two are of a further column."""
    rows = clean_rows(**({kind: USUAL[kind]} if kind in USUAL else {}))
    planted = rows[2 * place]
    planted["result"] = 9000
    if kind == MISLEADING_COLUMN:
        cell = MISLEADING[spoiler]
        cells = [{spoiler: cell if is_everywhere or row is planted else ""} for row in rows]
        return [new | row if is_first else row | new for row, new in zip(rows, cells, strict=True)]
    planted[kind] = spoiler
    if (kind, spoiler) == ("x", ""):
        planted |= {"y": "", "location": "B99" if is_first else ""}
    return rows


@st.composite
def spoiled_tables(draw):
    kind = draw(st.sampled_from([*SPOILERS, MISLEADING_COLUMN]))
    spoiler = draw(st.sampled_from([*MISLEADING] if kind == MISLEADING_COLUMN else SPOILERS[kind]))
    place = draw(st.integers(0, len(PLACES) - 1))
    return spoiled(
        kind, spoiler, place, is_first=draw(st.booleans()), is_everywhere=draw(st.booleans())
    )


def misshapen(path, how):
    """The same table with a title, a foot, or its rows in reverse."""
    heading, *rows = path.read_text("utf-8").splitlines()
    lines = {
        "plain": [heading, *rows],
        "title": ["Results in ug/kg unless stated", "", heading, *rows],
        "foot": [heading, *rows, "", "Notes: U = not detected"],
        "repeated": [heading, *rows[:5], heading, *rows[5:]],
    }[how]
    path.write_text("\n".join(lines) + "\n", "utf-8")
    return path


SHAPES = st.sampled_from(["plain", "plain", "title", "foot", "repeated"])


@pytest.mark.slow
@given(
    spoiled_tables(),
    st.sampled_from(list(LAYOUTS)),
    SHAPES,
    st.sampled_from(list(TOOLS)),
    st.sampled_from(LEVELS),
)
def test_a_spoiled_exceedance_never_gets_the_all_clear(rows, layout, shape, tool, levels):
    assert_not_clear(misshapen(LAYOUTS[layout](rows), shape), tool, levels)


@pytest.mark.slow
@pytest.mark.parametrize("kind", [*SPOILERS, MISLEADING_COLUMN])
def test_nor_with_any_of_the_spoilers(kind):
    """Each in each layout, with the tools and the ways to give a limit taken in turn."""
    spoilers = MISLEADING if kind == MISLEADING_COLUMN else SPOILERS[kind]
    for k, (spoiler, layout) in enumerate(product(spoilers, LAYOUTS.values())):
        rows = spoiled(kind, spoiler, k % len(PLACES), is_first=k % 2 == 0, is_everywhere=k % 4 < 2)
        assert_not_clear(layout(rows), list(TOOLS)[k % len(TOOLS)], LEVELS[k // 4 % len(LEVELS)])


def assert_not_clear(path, tool, levels):
    try:
        plan = TOOLS[tool](path, **levels)
    except gs.InputError:
        return
    assert not plan.summary["all_clear"], path.read_text("utf-8")
    assert adds_up(plan.summary["ledger"])


@pytest.mark.slow
@given(
    st.lists(st.sampled_from(list(HARMLESS)), unique=True, max_size=4),
    st.sampled_from(["long", "wide"]),
    SHAPES,
    st.sampled_from(list(TOOLS)),
    st.sampled_from(LEVELS),
)
def test_a_clean_table_always_gets_it(harmless, layout, shape, tool, levels):
    rows = [
        row | {name: HARMLESS[name][k // 2 % len(HARMLESS[name])] for name in harmless}
        for k, row in enumerate(clean_rows())
    ]
    plan = TOOLS[tool](misshapen(LAYOUTS[layout](rows), shape), **levels)
    ledger = plan.summary["ledger"]
    assert plan.summary["all_clear"], plan.conclusion
    assert ledger["used"] == len(PLACES) * (1 if "value" in levels else 2)
    assert adds_up(ledger)


@pytest.mark.slow
@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("tool", TOOLS)
def test_the_exceedance_is_found_when_nothing_is_spoiled(layout, tool):
    """So the property above does not hold by refusing everything."""
    rows = clean_rows()
    clean = TOOLS[tool](LAYOUTS[layout](rows), limits=LIMITS).summary
    assert (clean["all_clear"], clean["ledger"]["read"], clean["ledger"]["used"]) == (True, 24, 24)
    rows[4]["result"] = 9000
    dirty = TOOLS[tool](LAYOUTS[layout](rows), limits=LIMITS).summary
    assert not dirty["all_clear"]
    assert dirty.get("n_exceeding", dirty.get("n_fail")) == 1
