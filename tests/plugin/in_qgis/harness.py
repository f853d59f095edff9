"""Starts QGIS with the plugin, for the scripts beside it. They run on QGIS's own Python."""

import os
import sys
import tempfile
import unittest
from pathlib import Path

import geosample_qgis
from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingFeedback, QgsProject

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


def run(name, **given):
    """The results, and the context that holds their layers."""
    tool, context = algorithm(name), new_context()
    valid, message = tool.checkParameterValues(given, context)
    assert valid, message
    return tool.run(given, context, QgsProcessingFeedback(), {}, False)[0], context


def main():
    passed = unittest.main(argv=sys.argv[:1], exit=False).result.wasSuccessful()
    sys.stderr.flush()
    # QGIS's own teardown can crash once Python has begun to exit.
    os._exit(not passed)
