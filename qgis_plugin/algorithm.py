"""The Processing algorithm for any tool: layers in, one library call, layers out."""

from __future__ import annotations

import json
from html import escape
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterRasterDestination,
    QgsProperty,
)
from qgis.PyQt.QtGui import QIcon

from . import inputs, library, parameters, worker
from .outputs import destinations, sinks, styles
from .requirements import missing_dependencies

TOOLS = library.load("catalogue").TOOLS

_TYPES = QgsProcessing.SourceType
_SINK_TYPES = {
    "table": _TYPES.TypeVector,
    "ground": _TYPES.TypeVectorAnyGeometry,
    "polygons": _TYPES.TypeVectorPolygon,
    "zones": _TYPES.TypeVectorPolygon,
}
_KIT_FORMATS = "GPX (*.gpx);;KML (*.kml);;CSV (*.csv);;Excel (*.xlsx);;GeoJSON (*.geojson)"
_HELP_ENDING = (
    "Lengths are metres on the ground, whatever the layer's CRS. Obstacles may be contaminated but "
    "cannot be drilled. The same seed gives the same result. The report states every assumption."
)


def icon(tool: Any) -> QIcon:
    return QIcon(str(Path(library.load("catalogue").__file__).with_name("icons") / tool.icon))


class Algorithm(QgsProcessingAlgorithm):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.tool = TOOLS[name]
        self.figures = {
            output: number
            for figure in self.tool.figures
            for output, number in figure.outputs.items()
        }
        self.options = parameters.options_of(self.tool)

    def createInstance(self) -> Algorithm:
        return Algorithm(self.tool.name)

    def name(self) -> str:
        return str(self.tool.name)

    def displayName(self) -> str:
        return str(self.tool.title)

    def group(self) -> str:
        return str(self.tool.stage)

    def groupId(self) -> str:
        return self.group().split()[0].lower()

    def icon(self) -> QIcon:
        return icon(self.tool)

    def tags(self) -> list[str]:
        return ["soil", "sampling", "contamination", self.tool.name]

    def shortHelpString(self) -> str:
        texts = (missing_dependencies(), self.tool.help, _HELP_ENDING)
        return "\n".join(escape(text, quote=False) for text in texts if text)

    def canExecute(self) -> tuple[bool, str]:
        missing = missing_dependencies()
        return not missing, missing

    def initAlgorithm(self, configuration: Any = None) -> None:
        for option in self.options:
            self.addParameter(parameters.parameter(option))
        for place in self.tool.destinations:
            common = {"optional": True, "createByDefault": place.by_default}
            if place.part == "raster":
                self.addParameter(
                    QgsProcessingParameterRasterDestination(place.name, place.label, **common)
                )
            else:
                part = self.tool.part(place.part)
                kind = _SINK_TYPES.get(part.holds if part else place.part, _TYPES.TypeVectorPoint)
                self.addParameter(
                    QgsProcessingParameterFeatureSink(place.name, place.label, kind, **common)
                )
        files = [
            ("REPORT", "Report", "HTML files (*.html)", True),
            ("FIELD_KIT", "Points for a GPS or a spreadsheet", _KIT_FORMATS, False),
        ]
        if self.tool.has_workbook:
            label = "Excel table of results, with exceedances shaded"
            files.insert(0, ("WORKBOOK", label, "Excel (*.xlsx)", False))
        for name, label, formats, by_default in files:
            self.addParameter(
                QgsProcessingParameterFileDestination(name, label, formats, None, True, by_default)
            )
        for name, figure in self.figures.items():
            self.addOutput(QgsProcessingOutputNumber(name, figure.label))
        self.addOutput(QgsProcessingOutputString("CONCLUSION", "Conclusion"))
        self.addOutput(QgsProcessingOutputString("SUMMARY", "All figures, as JSON"))

    def checkParameterValues(self, given: dict[str, Any], context: Any) -> tuple[bool, str]:
        given = parameters.by_index(given, self.options)
        for name in (parameters.parameter_name(o.name) for o in self.options if o.is_layer):
            if inputs.is_only_for_library(self.parameterDefinition(name), given.get(name), context):
                # QGIS refuses a file that it cannot load, but leaves an expression to the run.
                given[name] = QgsProperty.fromExpression("''")
        return super().checkParameterValues(given, context)

    def processAlgorithm(
        self, given: dict[str, Any], context: Any, feedback: Any
    ) -> dict[str, Any]:
        if missing := missing_dependencies():
            raise QgsProcessingException(missing)
        given = parameters.by_index(given, self.options)
        targets = destinations.targets(self, given, context)
        arguments, sources = parameters.arguments(self, self.options, given, context, feedback)
        request = worker.Request(self.tool, arguments, sources, targets)
        outcome = None if feedback.isCanceled() else worker.run(request, feedback)
        if outcome is None:
            return {}
        for message in outcome.warnings:
            feedback.pushWarning(parameters.in_dialog_words(message, self.options))
        if outcome.error:
            raise QgsProcessingException(parameters.in_dialog_words(outcome.error, self.options))

        results: dict[str, Any] = {}
        for target in targets:
            if target.name in outcome.files:
                results[target.name] = outcome.files[target.name]
                destinations.load_on_completion(self, given, target, results[target.name], context)
            elif target.part == "raster":
                feedback.pushInfo(
                    "A line, given points or groups have no raster; see the points instead."
                )
            elif target.path is not None:
                feedback.pushWarning(self._not_made(target))
        for name, features in outcome.features.items():
            if name not in {target.name for target in targets}:
                given[name] = QgsProcessingOutputLayerDefinition(
                    "TEMPORARY_OUTPUT", context.project()
                )
            results[name] = sinks.write(self, given, name, features, outcome.crs, context, feedback)
        for place in self.tool.destinations:
            if place.name in results:
                style = place.style or place.part
                details = outcome.style_details.get(style, ())
                styles.style_on_load(context, results[place.name], style, *details)
        feedback.pushInfo(outcome.conclusion)
        feedback.setProgress(100)
        return results | self._figures(outcome)

    def _not_made(self, target: destinations.Target) -> str:
        """Why a file that the user named is not there."""
        part = self.tool.part(target.part)
        flags = " or ".join(f"--{name}" for name in part.needs) if part else ""
        remedy = parameters.in_dialog_words(f" It needs {flags}.", self.options) if flags else ""
        return f"{target.path} was not written: this run has no {target.name} layer.{remedy}"

    def _figures(self, outcome: worker.Outcome) -> dict[str, Any]:
        summary = outcome.summary
        return {
            **{name: figure.value(summary) for name, figure in self.figures.items()},
            "CONCLUSION": outcome.conclusion,
            "SUMMARY": json.dumps(summary),
        }
