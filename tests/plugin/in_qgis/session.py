"""What happens in a live project: selections, edits, background tasks and Cancel."""

import json
import threading
import time
import unittest

from harness import SITE, TEMPORARY, algorithm, application, main, new_context, run
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsGeometry,
    QgsProcessingAlgRunnerTask,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
)


def memory_layer(definition, rows):
    """A layer whose features are unsaved edits."""
    layer = QgsVectorLayer(definition, "scratch", "memory")
    QgsProject.instance().addMapLayer(layer)
    layer.startEditing()
    for wkt, *cells in rows:
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromWkt(wkt))
        feature.setAttributes(cells)
        layer.addFeature(feature)
    return layer


def summary(name, **given):
    return json.loads(run(name, **given)[0]["SUMMARY"])


def in_background(name, given, feedback):
    context, finished = new_context(), []
    task = QgsProcessingAlgRunnerTask(algorithm(name), given, context, feedback)
    task.executed.connect(lambda _, results: finished.append(results))
    QgsApplication.taskManager().addTask(task)
    while not finished:
        application.processEvents()
        time.sleep(0.01)
    return finished[0]


class Session(unittest.TestCase):
    def test_selections_edits_and_awkward_shapes(self):
        bow = "POLYGON Z((0 0 1, 40 40 1, 40 0 1, 0 40 1, 0 0 1))"
        circle = "CURVEPOLYGON Z(CIRCULARSTRING Z(100 0 0, 120 0 0, 100 0 0))"
        layer = memory_layer("CurvePolygonZ?crs=&field=name:string", [(bow, "東"), (circle, None)])
        whole = summary("grid", INPUT=layer.id(), SPACING=5, CRS="local", BY="name")
        areas = {group["group"]: round(group["area"]) for group in whole["groups"]}
        self.assertEqual(areas, {"東": 800, "(blank)": 314})
        layer.selectByExpression("name = '東'")
        chosen = QgsProcessingFeatureSourceDefinition(layer.id(), True)
        self.assertEqual(summary("cells", INPUT=chosen, CRS="local")["area"], 800)

    def test_observations_in_a_memory_layer_of_another_crs(self):
        rows = [
            ("POINT(4.6055 51.0918)", "<10"),
            ("POINT(4.606 51.0917)", "20"),
            ("POINT(4.6061 51.092)", None),
        ]
        layer = memory_layer("Point?crs=EPSG:4326&field=zinc:string", rows)
        found = summary("krige", INPUT=SITE, OBSERVATIONS=layer, VALUE="zinc", VARIANCE=9, SCALE=20)
        self.assertEqual(
            [found[key] for key in ("n_observations", "n_nondetects", "n_skipped")], [2, 1, 1]
        )

    def test_ten_background_runs_in_a_row(self):
        layer = memory_layer(
            "Polygon?crs=EPSG:4326", [("POLYGON((10 60, 10.002 60, 10.002 60.001, 10 60))",)]
        )
        for n in range(1, 11):
            given = {"INPUT": layer.id(), "RADIUS": 15, "N": n, "EFFORT": 0, "OUTPUT": TEMPORARY}
            self.assertEqual(in_background("hotspot", given, QgsProcessingFeedback())["N"], n)

    def test_cancel_ends_the_run_and_its_thread(self):
        feedback = QgsProcessingFeedback()
        feedback.progressChanged.connect(lambda done: done > 1 and feedback.cancel())
        given = {"INPUT": SITE, "RADIUS": 1, "N": 3000, "EFFORT": "thorough", "OUTPUT": TEMPORARY}
        self.assertEqual(in_background("hotspot", given, feedback), {})
        self.assertLess(feedback.progress(), 50)
        for thread in threading.enumerate():
            if thread.name == "geosample":
                thread.join(60)
                self.assertFalse(thread.is_alive())


main()
