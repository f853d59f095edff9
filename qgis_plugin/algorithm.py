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
)
from qgis.PyQt.QtGui import QIcon

from . import library, parameters, rasters, sinks, styles, worker
from .inputs import is_unset

TOOLS = library.load("catalogue").TOOLS

_TYPES = QgsProcessing.SourceType
_SINK_TYPES = {
    "table": _TYPES.TypeVector,
    "ground": _TYPES.TypeVectorAnyGeometry,
    "polygons": _TYPES.TypeVectorPolygon,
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
        self.figures = [figure for figure in self.tool.figures if figure.output]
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
        texts = (library.missing_dependencies(), self.tool.help, _HELP_ENDING)
        return "\n".join(escape(text, quote=False) for text in texts if text)

    def canExecute(self) -> tuple[bool, str]:
        missing = library.missing_dependencies()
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
        files = (
            ("REPORT", "Report", "HTML files (*.html)", True),
            ("FIELD_KIT", "Points for a GPS or a spreadsheet", _KIT_FORMATS, False),
        )
        for name, label, formats, by_default in files:
            self.addParameter(
                QgsProcessingParameterFileDestination(name, label, formats, None, True, by_default)
            )
        for figure in self.figures:
            self.addOutput(QgsProcessingOutputNumber(figure.key.upper(), figure.label))
        self.addOutput(QgsProcessingOutputString("CONCLUSION", "Conclusion"))
        self.addOutput(QgsProcessingOutputString("SUMMARY", "All figures, as JSON"))

    def checkParameterValues(self, given: dict[str, Any], context: Any) -> tuple[bool, str]:
        return super().checkParameterValues(parameters.by_index(given, self.options), context)

    def processAlgorithm(
        self, given: dict[str, Any], context: Any, feedback: Any
    ) -> dict[str, Any]:
        if missing := library.missing_dependencies():
            raise QgsProcessingException(missing)
        given = parameters.by_index(given, self.options)
        wanted = [place for place in self.tool.destinations if not is_unset(given.get(place.name))]
        files = {
            name: self.parameterAsFileOutput(given, name, context)
            for name in ("REPORT", "FIELD_KIT")
            if not is_unset(given.get(name))
        }
        targets = [*files.values(), *(_target(given[place.name]) for place in wanted)]
        for folder in (Path(target).parent for target in targets if Path(target).is_absolute()):
            if not folder.is_dir():
                raise QgsProcessingException(
                    f"The folder {folder} does not exist; create it first."
                )
        request = worker.Request(
            self.tool,
            parameters.arguments(self, self.options, given, context, feedback),
            {place.part for place in wanted} | ({"report"} if "REPORT" in files else set()),
            targets,
            files.get("FIELD_KIT", ""),
        )
        outcome = None if feedback.isCanceled() else worker.run(request, feedback)
        if outcome is None:
            return {}
        if outcome.error:
            raise QgsProcessingException(parameters.in_dialog_words(outcome.error, self.options))

        results: dict[str, Any] = dict(files)
        if "REPORT" in files:
            Path(files["REPORT"]).write_text(outcome.parts["report"], "utf-8")
        for place in self._written(wanted, given, outcome, context, feedback):
            results[place.name] = self._write(place, given, outcome, context, feedback)
        for message in outcome.summary["warnings"]:
            feedback.pushWarning(parameters.in_dialog_words(message, self.options))
        feedback.pushInfo(outcome.conclusion)
        feedback.setProgress(100)
        return results | self._figures(outcome)

    def _written(
        self,
        wanted: list[Any],
        given: dict[str, Any],
        outcome: worker.Outcome,
        context: Any,
        feedback: Any,
    ) -> list[Any]:
        """Those that the result has. Where it has no raster, its points stand in."""
        places = [place for place in wanted if place.part in outcome.parts]
        raster = next((p for p in wanted if p.part == "raster" and p not in places), None)
        if raster is not None:
            feedback.pushInfo(
                "A line, given points or groups have no raster; see the points instead."
            )
            for place in self.tool.destinations:
                if place.style == "graded" and place not in places:
                    given[place.name] = QgsProcessingOutputLayerDefinition(
                        "TEMPORARY_OUTPUT", context.project()
                    )
                    places.append(place)
        return places

    def _write(
        self,
        place: Any,
        given: dict[str, Any],
        outcome: worker.Outcome,
        context: Any,
        feedback: Any,
    ) -> str:
        part = outcome.parts[place.part]
        if place.part != "raster":
            layer = sinks.write(self, given, place.name, part, outcome.crs, context, feedback)
            shown = [outcome.shown_band] if place.style == "graded" else []
            styles.style_on_load(context, layer, place.style, *shown)
            return layer
        import numpy as np

        path = self.parameterAsOutputLayer(given, place.name, context)
        rasters.write(part, path)
        band, values = (
            list(part.bands).index(outcome.shown_band) + 1,
            part.bands[outcome.shown_band],
        )
        styles.style_on_load(
            context, path, place.style, band, float(np.nanmin(values)), float(np.nanmax(values))
        )
        return str(path)

    def _figures(self, outcome: worker.Outcome) -> dict[str, Any]:
        summary = outcome.summary
        return {
            **{figure.key.upper(): figure.value(summary) for figure in self.figures},
            "CONCLUSION": outcome.conclusion,
            "SUMMARY": json.dumps(summary),
        }


def _target(value: Any) -> str:
    """A destination as text, without creating it."""
    return str(value.sink.staticValue() if hasattr(value, "sink") else value)
