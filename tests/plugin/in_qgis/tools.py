"""Every tool's inputs, outputs and styles."""

import json
import unittest
from pathlib import Path

from geosample_qgis import library
from harness import BUILDINGS, SAMPLES, SCRATCH, SITE, loaded, main, plugin, run
from osgeo import gdal
from qgis.core import (
    QgsProcessingException,
    QgsVectorLayer,
)

RESULTS = {"OBSERVATIONS": str(SAMPLES / "results.csv"), "VALUE": "lead", "THRESHOLD": 400}
COSTS = {"FALSE_NEGATIVE_COST": 10, "FALSE_POSITIVE_COST": 2}
LEVEE = {
    "INPUT": str(SAMPLES / "levee.geojson"),
    "OBSERVATIONS": str(SAMPLES / "levee_borings.csv"),
}
LEVEE |= {"MODEL": 1, "VARIANCE": 40, "SCALE": 200, "THRESHOLD": 15, **COSTS}
SUSPECTS = str(SAMPLES / "suspects.geojson")


class Tools(unittest.TestCase):
    def test_presentation(self):
        offered = {tool.name() for tool in plugin.provider.algorithms()}
        self.assertEqual(offered, set(library.load("catalogue").TOOLS))
        for tool in plugin.provider.algorithms():
            self.assertFalse(tool.icon().pixmap(16).isNull())
            self.assertTrue(tool.group() and tool.shortHelpString() and tool.canExecute()[0])
            self.assertIn("metres", tool.parameterDefinition("SETBACK").description())
            self.assertEqual(tool.outputDefinition("REPORT").type(), "outputHtml")

    def test_hotspot(self):
        kit = SCRATCH / "plan.gpx"
        results, layers = loaded(
            "hotspot", OBSTACLES=BUILDINGS, RADIUS=25, N=5, PRIOR=SUSPECTS, FIELD_KIT=str(kit)
        )
        self.assertEqual((layers["OUTPUT"].featureCount(), kit.read_text().count("<wpt")), (5, 5))
        self.assertEqual(layers["OUTPUT"].crs().authid(), "EPSG:32631")
        self.assertEqual(layers["OUTPUT"].labeling().settings().fieldName, "sample_id")
        self.assertEqual(
            layers["MISSED"].renderer().symbol().symbolLayer(0).properties()["style"], "b_diagonal"
        )
        missed = next(layers["MISSED"].getFeatures()).geometry().area()
        self.assertAlmostEqual(missed / 10_760.44, results["UNWEIGHTED_MISS_RATE"], 3)

    def test_counts(self):
        runs = {
            "coverage": {"N": 4, "CRITERION": "minimax"},
            "grid": {"N": 9, "PATTERN": 2, "FIT": True},
            "composite": {"UNIT_AREA": 4000},
            "mapping": {"N": 4, "SUSPECT": SUSPECTS, "REALIZATIONS": 30, "CELL_SIZE": 10},
            "cells": {"CELL_SIZE": 10},
            "voi": {"N": 2, "CELL_SIZE": 5, **RESULTS, **COSTS},
        }
        for name, given in runs.items():
            with self.subTest(name):
                results, layers = loaded(name, **given)
                self.assertEqual(layers["OUTPUT"].featureCount(), results["N"])
                self.assertEqual(results["N"], given.get("N", results["N"]))

    def test_evaluate_and_compare(self):
        table = QgsVectorLayer(str(SAMPLES / "results.csv"), "results")
        results, layers = loaded("evaluate", POINTS=table, RADIUS="5, 10")
        self.assertEqual((results["N"], layers["MISSED"].featureCount()), (43, 2))
        self.assertEqual(
            results["MISS_RATE"], json.loads(results["SUMMARY"])["miss_rates"][0]["miss_rate"]
        )
        self.assertEqual(loaded("compare", N=5, RADIUS=20)[1]["OUTPUT"].featureCount(), 5)

    def test_rasters_out_and_in(self):
        results, layers = loaded("krige", **RESULTS, **COSTS)
        raster = gdal.Open(results["OUTPUT"])
        self.assertEqual(raster.GetRasterBand(3).GetDescription(), "exceedance")
        self.assertIsNotNone(raster.GetRasterBand(1).GetNoDataValue())
        self.assertEqual(layers["OUTPUT"].renderer().type(), "singlebandpseudocolor")
        self.assertAlmostEqual(
            sum(f.geometry().area() for f in layers["TREAT"].getFeatures()),
            results["TREAT_AREA"],
            3,
        )
        weighted = run(
            "hotspot", INPUT=SITE, RADIUS=10, N=1, PRIOR_RASTER=results["OUTPUT"], EFFORT=0
        )[0]
        self.assertLess(weighted["MISS_RATE"], weighted["UNWEIGHTED_MISS_RATE"])

    def test_a_line_gives_points_for_a_raster(self):
        results, layers = loaded("krige", **LEVEE)
        self.assertIn("chainage", layers["OUTPUT_POINTS"].fields().names())
        self.assertAlmostEqual(
            sum(f.geometry().length() for f in layers["TREAT"].getFeatures()),
            results["TREAT_LENGTH"],
            3,
        )
        self.assertEqual(loaded("voi", **LEVEE, SAMPLE_COST=1e6)[1]["OUTPUT"].featureCount(), 0)

    def test_mistakes_use_the_dialogs_words(self):
        with self.assertRaisesRegex(QgsProcessingException, "Chance of a hit.*write 0.95"):
            run("hotspot", INPUT=SITE, RADIUS=15, CONFIDENCE=95)
        copy = SCRATCH / "levee.geojson"
        copy.write_bytes(Path(LEVEE["INPUT"]).read_bytes())
        with self.assertRaisesRegex(QgsProcessingException, "never overwritten"):
            run("cells", INPUT=str(copy), OUTPUT=str(copy))


main()
