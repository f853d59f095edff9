"""Starts QGIS with the plugin, for the scripts beside it. They run on QGIS's own Python."""

import os
import sys
import tempfile
import unittest
from pathlib import Path

import geosample_qgis
from osgeo import ogr
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorLayer,
)

SAMPLES = Path(sys.argv[1])
SCRATCH = Path(tempfile.mkdtemp(dir="."))
SITE, BUILDINGS = str(SAMPLES / "site.shp"), str(SAMPLES / "buildings.shp")
TEMPORARY = "TEMPORARY_OUTPUT"

application = QgsApplication([], True)
application.initQgis()
plugin = geosample_qgis.classFactory(None)
plugin.initProcessing()


def algorithm(name):
    return QgsApplication.processingRegistry().createAlgorithmById(f"geosample:{name}")


def new_context():
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    return context


class Log(QgsProcessingFeedback):
    """Keeps the warnings."""

    def __init__(self):
        super().__init__()
        self.warnings = []

    def pushWarning(self, message):
        self.warnings.append(message)


def run(name, log=None, **given):
    """The results, and the context that holds their layers."""
    tool, context = algorithm(name), new_context()
    valid, message = tool.checkParameterValues(given, context)
    assert valid, message
    return tool.run(given, context, log or Log(), {}, False)[0], context


def loaded(name, files=None, report=True, **given):
    """Run with every default output, and style each layer as the dialog would.

    ``files`` are paths for some of the outputs, by name; the others are temporary.
    """
    tool = algorithm(name)
    for place in tool.destinationParameterDefinitions():
        if place.createByDefault() and (report or place.name() != "REPORT"):
            sink = (files or {}).get(place.name(), TEMPORARY)
            layer = QgsProcessingOutputLayerDefinition(sink, QgsProject.instance())
            given.setdefault(place.name(), TEMPORARY if place.name() == "REPORT" else layer)
    results, context = run(name, **{"INPUT": SITE, "EFFORT": "quick", **given})
    layers = {}
    for key, details in context.layersToLoadOnCompletion().items():
        layers[details.outputName] = layer = QgsProcessingUtils.mapLayerFromString(key, context)
        context.temporaryLayerStore().takeMapLayer(layer)
        if details.postProcessor():
            details.postProcessor().postProcessLayer(layer, context, QgsProcessingFeedback())
    assert not report or "To reproduce" in Path(results["REPORT"]).read_text("utf-8")
    return results, layers


def folder():
    """A new, empty one."""
    return Path(tempfile.mkdtemp(dir=SCRATCH)).resolve()


def add_layer(source, provider="ogr"):
    layer = QgsVectorLayer(str(source), "loaded", provider)
    assert layer.isValid(), source
    return QgsProject.instance().addMapLayer(layer)


def read(path, layer=0):
    """A layer's attributes, with each feature's shape as ``shape``."""
    dataset = ogr.Open(str(path))
    return [
        row.items() | {"shape": row.geometry() and row.geometry().Clone()}
        for row in dataset.GetLayer(layer)
    ]


def contents(place):
    """Every file in a folder, hidden ones too."""
    return {file.name: file.is_file() and file.read_bytes() for file in place.iterdir()}


def main():
    passed = unittest.main(argv=sys.argv[:1], exit=False).result.wasSuccessful()
    sys.stderr.flush()
    # QGIS's own teardown can crash once Python has begun to exit.
    os._exit(not passed)
