"""Layers that are loaded in the project: read as their files are, and named truly in reports."""

import html
import json
import re
import shlex
import unittest

from geosample_qgis import inputs, library, sources
from harness import (
    BUILDINGS,
    SAMPLES,
    SITE,
    Log,
    add_layer,
    algorithm,
    folder,
    main,
    new_context,
    read,
    run,
)
from osgeo import gdal, ogr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
)

HERE = folder()
ROWS = [line.split(",") for line in (SAMPLES / "results.csv").read_text("utf-8").splitlines()]
TITLES = [["Certificate of analysis"], ["Job 17", "soil"]]
KRIGE = {"INPUT": SITE, "VALUE_NAME": "lead", "VARIANCE": 1, "SCALE": 20, "CELL_SIZE": 10}


def summary(tool, log=None, **given):
    return json.loads(run(tool, log, **given)[0]["SUMMARY"])


def command(**given):
    """The words under "To reproduce"."""
    run("cells", **given, CELL_SIZE=10, REPORT=str(HERE / "report.html"))
    page = (HERE / "report.html").read_text("utf-8").partition("To reproduce")[2]
    return shlex.split(html.unescape(re.search(r">(geosample cells[^<]*)", page)[1]))


def workbook(path, **sheets):
    book = ogr.GetDriverByName("XLSX").CreateDataSource(str(path))
    for name, rows in sheets.items():
        sheet = book.CreateLayer(name)
        for column in range(len(ROWS[0])):
            sheet.CreateField(ogr.FieldDefn(f"Field{column + 1}"))
        for row in rows:
            feature = ogr.Feature(sheet.GetLayerDefn())
            for column, cell in enumerate(row):
                feature.SetField(column, cell)
            sheet.CreateFeature(feature)
    return path


def drawing(path, *entities):
    groups = [
        "0",
        "SECTION",
        "2",
        "ENTITIES",
        *" ".join(entities).split(),
        "0",
        "ENDSEC",
        "0",
        "EOF",
    ]
    path.write_text("\n".join(groups) + "\n")
    return path


def square(west, south, side, layer, more=""):
    corners = ((0, 0), (side, 0), (side, side), (0, side))
    places = " ".join(f"10 {west + x} 20 {south + y}" for x, y in corners)
    return f"0 LWPOLYLINE 8 {layer} {more} 90 4 70 1 {places}"


class Tables(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.plain = summary("krige", **KRIGE, OBSERVATIONS=str(SAMPLES / "results.csv"))

    def assert_is_read(self, layer):
        found = summary("krige", **KRIGE, OBSERVATIONS=layer)
        # A workbook's ledger counts its other sheets too.
        self.assertEqual(found["ledger"]["used"], self.plain["ledger"]["used"])
        unsaid = {"warnings": [], "notices": [], "ledger": {}}
        self.assertEqual(found | unsaid, self.plain | unsaid)

    def test_text_with_title_rows(self):
        path = HERE / "lab results.csv"
        path.write_text("\n".join(map(",".join, TITLES + ROWS)), "utf-8")
        text = add_layer(f"{path.as_uri()}?type=csv&geomType=none", "delimitedtext")
        for layer in (add_layer(path), add_layer(f"{path}|layername=lab results").id(), text):
            self.assert_is_read(layer)
        self.assert_is_read(QgsProcessingFeatureSourceDefinition(text.id(), False))

    def test_a_text_layers_own_encoding(self):
        path = HERE / "big5.csv"
        rows = [[cell.replace("lead", "鉛") for cell in row] for row in TITLES + ROWS]
        path.write_text("\n".join(map(",".join, rows)), "big5")
        layer = add_layer(f"{path.as_uri()}?encoding=Big5&type=csv&geomType=none", "delimitedtext")
        found = summary("krige", **KRIGE | {"VALUE_NAME": "鉛"}, OBSERVATIONS=layer)
        self.assertEqual(found["n_observations"], self.plain["n_observations"])
        stated = {"VALUE_NAME": "鉛", "HEADER_ROW": len(TITLES) + 1, "LAYOUT": "wide"}
        self.assertEqual(summary("krige", **KRIGE | stated, OBSERVATIONS=layer)["n"], found["n"])
        with self.assertRaises(QgsProcessingException):
            summary("krige", **KRIGE | stated | {"HEADER_ROW": 999}, OBSERVATIONS=layer)

    def test_each_layer_is_its_own_sheet(self):
        book = workbook(HERE / "lab.xlsx", first=TITLES + ROWS[:6], second=TITLES + ROWS)
        first, second = (add_layer(f"{book}|layername={name}") for name in ("first", "second"))
        self.assert_is_read(second)
        self.assert_is_read(f"{book}|layername=second")
        found = summary("evaluate", INPUT=SITE, RADIUS="10", POINTS=second, EXISTING=first)
        self.assertEqual((found["n"], found["n_existing"]), (len(ROWS) - 1, 5))

    def test_a_filter_is_honoured(self):
        layer = add_layer(SAMPLES / "results.csv")
        layer.setSubsetString(f"\"{ROWS[0][0]}\" IN ('{ROWS[1][0]}', '{ROWS[2][0]}')")
        self.assertEqual(summary("evaluate", INPUT=SITE, RADIUS="10", POINTS=layer)["n"], 2)


class Drawings(unittest.TestCase):
    OUTLINE = square(500_000, 5_600_000, 100, "SITE")
    FRAME = square(0, 0, 297, "SITE", "67 1")
    LABEL = "0 TEXT 8 NOTES 10 500050 20 5600050 40 2 1 Yard"

    def lines(self, name, *entities):
        path = drawing(HERE / name, *entities)
        layer = add_layer(f"{path}|layername=entities|geometrytype=LineString")
        layer.setCrs(QgsCoordinateReferenceSystem("EPSG:32631"))
        return layer

    def test_a_whole_drawing_goes_by_path_with_the_layers_crs(self):
        site = self.lines("site.dxf", self.OUTLINE, self.FRAME, self.LABEL)
        found = summary("cells", INPUT=site)
        self.assertEqual((round(found["area"]), found["crs"]), (10_000, "EPSG:32631"))
        words = command(INPUT=site)
        self.assertEqual(words[2], str(HERE / "site.dxf"))
        self.assertEqual(words[words.index("--crs") + 1], "EPSG:32631")

    def test_a_filtered_drawing_leaves_paper_space_out(self):
        shed = square(500_200, 5_600_000, 10, "SHED")
        site, log = self.lines("plan.dxf", self.OUTLINE, self.FRAME, shed), Log()
        site.setSubsetString("Layer = 'SITE'")
        self.assertEqual(round(summary("cells", log, INPUT=site)["area"]), 10_000)
        self.assertIn("paper space", " ".join(log.warnings))

    def test_labels_are_no_samples(self):
        point = "0 POINT 8 BORINGS 10 500048 20 5600048"
        site = self.lines("borings.dxf", self.OUTLINE, point, self.LABEL)
        points = add_layer(f"{HERE / 'borings.dxf'}|layername=entities|geometrytype=Point")
        self.assertEqual(points.featureCount(), 2)
        self.assertEqual(summary("evaluate", INPUT=site, RADIUS="10", POINTS=points)["n"], 1)

    def test_a_drawing_in_another_crs_than_the_site(self):
        site = HERE / "lonlat.gpkg"
        outline = self.lines("outline.dxf", self.OUTLINE).source().partition("|")[0]
        sql = "SELECT ST_Envelope(geometry) FROM entities"
        how = {"srcSRS": "EPSG:32631", "dstSRS": "EPSG:4326", "SQLDialect": "SQLite"}
        gdal.VectorTranslate(str(site), outline, SQLStatement=sql, **how)
        pond = self.lines("pond.dxf", square(500_010, 5_600_010, 50, "POND"))
        whole = summary("cells", INPUT=str(site))["area"]
        left = summary("cells", INPUT=str(site), EXCLUDE=pond)["area"]
        self.assertAlmostEqual(left / whole, 0.75, 4)


class Plans(unittest.TestCase):
    """A loaded GPX or DXF file is the plan that was written, though QGIS shows less of it."""

    @classmethod
    def setUpClass(cls):
        for suffix in ("gpx", "dxf"):
            files = {"OUTPUT": str(HERE / "own.gpkg"), "FIELD_KIT": str(HERE / f"own.{suffix}")}
            run("survey", INPUT=SITE, N=3, SPARES=2, PREFIX="Süd", **files)
        left_out = ("shape", "x", "y", "lon", "lat")
        rows = read(HERE / "own.gpkg")
        cls.plan = [{name: row[name] for name in row if name not in left_out} for row in rows]

    def as_read(self, layer):
        source = inputs.read_source(
            algorithm("evaluate"), {"POINTS": layer}, "POINTS", new_context(), Log()
        )
        tool = library.load("catalogue").TOOLS["evaluate"]
        given = sources.for_library(tool, {"points": source}, folder())["points"]
        reading = library.load("reading.settings").Reading()
        table = library.load("reading.sources").as_layer(given, "plan", reading, points=True).table
        return table.drop(columns="geometry").to_dict("records")

    def test_waypoints_by_either_provider(self):
        path = HERE / "own.gpx"
        self.assertEqual(self.as_read(add_layer(f"{path}|layername=waypoints")), self.plan)
        self.assertEqual(self.as_read(add_layer(f"{path}?type=waypoint", "gpx")), self.plan)

    def test_results_of_two_dates_join_a_loaded_plan(self):
        rows = ["Sample ID,Date,Lead (mg/kg)", "süd 1,2024-01-05,900", "Süd001,2025-03-01,20"]
        (HERE / "rounds.csv").write_text("\n".join([*rows, "Süd002,2024-01-05,20"]), "utf-8-sig")
        given = {"INPUT": SITE, "OBSERVATIONS": str(HERE / "rounds.csv"), "THRESHOLD": 300}
        given["LOCATIONS"] = [add_layer(f"{HERE / 'own.gpx'}|layername=waypoints")]
        highest, latest = (summary("screen", **given, REPEATS=choice) for choice in (0, 1))
        self.assertEqual((highest["n_exceeding"], latest["n_exceeding"]), (1, 0))
        self.assertEqual((latest["reconciliation"]["awaited"], latest["all_clear"]), (1, False))

    def test_a_drawing_whole_or_filtered(self):
        layer = add_layer(f"{HERE / 'own.dxf'}|layername=entities|geometrytype=Point")
        layer.setCrs(add_layer(SITE).crs())
        self.assertEqual(self.as_read(layer), self.plan)
        self.assertEqual(summary("evaluate", INPUT=SITE, RADIUS="10", POINTS=layer)["n"], 3)
        layer.setSubsetString("Layer = 'SPARES'")
        self.assertEqual(self.as_read(layer), self.plan[3:])


class ToReproduce(unittest.TestCase):
    def test_a_filter_and_a_layer_are_in_the_command(self):
        job = HERE / "job.gpkg"
        gdal.VectorTranslate(str(job), BUILDINGS, layerName="houses")
        site, where = add_layer(f"{job}|layername=houses"), f"name = '{read(job)[0]['name']}'"
        site.setSubsetString(where)
        words = command(INPUT=site)
        self.assertEqual(words[2], str(job))
        self.assertEqual(words[words.index("--layer") + 1], "houses")
        self.assertEqual(words[words.index("--where") + 1], where)

    def test_a_file_that_is_no_true_stand_in_is_not_named(self):
        site, filtered, edited = add_layer(SITE), add_layer(BUILDINGS), add_layer(BUILDINGS)
        site.selectAll()
        filtered.setSubsetString(f"name = '{read(BUILDINGS)[0]['name']}'")
        edited.startEditing()
        edited.deleteFeature(0)
        selected = QgsProcessingFeatureSourceDefinition(site.id(), True)
        words = command(INPUT=selected, OBSTACLES=filtered, EXCLUDE=edited)
        edited.rollBack()
        self.assertLessEqual({"<site>", "<obstacles>", "<exclude>"}, set(words))


main()
