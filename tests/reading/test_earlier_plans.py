"""GPX and DXF plans that carry no columns, as version 0.1.0 wrote them, and other people's."""

from pathlib import Path

import geopandas as gpd
import pytest

from geosample.base.notices import collect_notices
from geosample.reading.settings import Reading
from geosample.reading.sources import as_layer

pytestmark = pytest.mark.usefixtures("run")
SOIL = "depths 0-5 cm and 5-50 cm, equal weights"


def gpx(notes, creator="geosample 0.1.0", step=1e-4):
    """``notes`` are by name."""
    text = f'<?xml version="1.0"?>\n<gpx version="1.1" creator="{creator}" '
    text += 'xmlns="http://www.topografix.com/GPX/1/1">\n'
    for k, (name, note) in enumerate(notes.items()):
        said = f"<cmt>{note}</cmt>" if note else ""
        text += f'<wpt lat="{45 + k * step}" lon="15.0"><name>{name}</name>{said}</wpt>\n'
    Path("old.gpx").write_text(text + "</gpx>\n", "utf-8")
    return "old.gpx"


def dxf(samples, spares="", application="GEOSAMPLE"):
    points = [("SAMPLES", name) for name in samples.split()]
    points += [("SPARES", name) for name in spares.split()]
    entities = [
        f"0 POINT 8 {layer} 10 {10 * k} 20 0 1001 {application} 1000 id={name}"
        for k, (layer, name) in enumerate(points)
    ]
    words = " ".join(["0 SECTION 2 ENTITIES", *entities, "0 ENDSEC 0 EOF"])
    Path("old.dxf").write_text("\n".join(words.split()) + "\n")
    return "old.dxf"


def read(source, *columns, codes=()):
    with collect_notices(pass_on=False) as notices:
        table = as_layer(source, "the plan", Reading(), points=True).table
    assert [notice.code for notice in notices] == list(codes)
    return table[list(columns)].to_numpy().tolist() if columns else table


@pytest.mark.parametrize("creator", ["geosample 0.1.0", "A receiver"])
@pytest.mark.parametrize(
    ("notes", "columns", "meant"),
    [
        ({"S001": "", "S-SPARE001": "spare"}, [], [["unknown", "sample"], ["unknown", "spare"]]),
        (
            {"S-F01": "floor; depth 6 ft", "S-W1N-1": "wall 1 (N); depth 0 to 1.5 ft; obstructed"},
            ["wall", "depth_from_ft", "depth_to_ft"],
            [["excavation", "floor", "", 6, 6], ["excavation", "wall", "1", 0, 1.5]],
        ),
        (
            {f"S001-{k}": f"increment {k} of composite S001" for k in (1, 2)},
            ["composite_id", "increment"],
            [["composite", "increment", "S001", k] for k in (1, 2)],
        ),
        (
            {f"S001-R2-0{k}": f"increment {k} of composite S001-R2"[:30] for k in (1, 2)},
            ["composite_id", "unit_id", "replicate"],
            [["incremental", "increment", "S001-R2", "S001", 2]] * 2,
        ),
        (
            {"S-A1-1": f"soil; {SOIL}"}
            | {f"S-A1-{k}": f"part of composite S-A1; soil, mixed; {SOIL}" for k in (2, 4)},
            ["composite_id"],
            [["statutory", "sample", "S-A1-1"], *[["statutory", "increment", "S-A1"]] * 2],
        ),
        (
            {"S001": "depth 0.5 m; intervals 0-0.5 m; for lead; zinc; step-out from B1; B2"},
            ["depth", "analytes", "serves"],
            [["stepout", "sample", 0.5, "lead; zinc", "B1; B2"]],
        ),
    ],
)
def test_the_crews_notes_tell_the_plan(notes, columns, meant, creator):
    path = gpx(notes, creator)
    for source in (path, gpd.read_file(path, layer="waypoints")):
        assert read(source, "design", "role", *columns) == meant
        assert read(source)["sample_id"].tolist() == list(notes)


def test_a_plan_with_no_notes_is_known_by_its_creator():
    assert read(gpx({"S001": ""}), "sample_id", "design") == [["S001", "unknown"]]


def test_bare_names_show_a_composite_but_not_the_samples_of_one_boring():
    names = dict.fromkeys(["S001-1", "S001-2", "S001-3"])
    assert read(gpx(names, "GDAL 3.12.4"), "role", "composite_id") == [["increment", "S001"]] * 3
    assert "design" not in read(gpx(names, "GDAL 3.12.4", step=1e-5))


def test_other_peoples_files_have_no_design():
    notes = {"S001-1": "floor", "S001-2": "spare", "S002-1": "soil; wet"}
    assert list(read(gpx(notes, "A receiver"))) == ["name", "cmt", "geometry"]
    assert "design" not in read(dxf("S001-1 S001-2", application="OTHER"))


@pytest.mark.parametrize(
    ("samples", "design", "roles"),
    [
        ("S001 S002", "unknown", "sample sample"),
        ("S001-1 S001-2 S002-1", "composite", "increment increment sample"),
        ("S001-R1-01 S001-R1-02", "incremental", "increment increment"),
        ("S-F01 S-W1N-1 S-W1N-2", "excavation", "floor wall wall"),
        ("S-A1-1G S-A1-2G", "statutory", "sample sample"),
    ],
)
def test_a_drawings_ids_tell_the_plan(samples, design, roles):
    assert read(dxf(samples), "design", "role") == [[design, role] for role in roles.split()]


def test_a_drawings_spares_are_read_with_its_samples():
    assert read(dxf("S001", "S-SPARE001"), "role") == [["sample"], ["spare"]]


def test_statutory_composites_are_a_guess_from_a_drawing():
    def composites(names):
        return read(dxf(" ".join(names)), codes=["composites-guessed"])["composite_id"].tolist()

    assert composites(["S-A1-2", "S-A1-3", "S-B1-1"]) == ["S-A1", "S-A1", "S-B1-1"]
    high = [f"S-A1-{k}" for k in range(1, 10)] + ["S-B1-1", "S-B1-4"]
    assert composites(high + [f"S-C1-{k}" for k in "24568"]) == high + ["S-C1"] * 5
