"""How results look when they load."""

from __future__ import annotations

from collections import deque
from typing import Any

from qgis.core import (
    QgsColorRampShader,
    QgsFillSymbol,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsGraduatedSymbolRenderer,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProcessingLayerPostProcessorInterface,
    QgsRasterShader,
    QgsSingleBandPseudoColorRenderer,
    QgsSingleSymbolRenderer,
    QgsTextBufferSettings,
    QgsTextFormat,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

_SAMPLE, _MISSED = "#0b5cad", "#c8401e"
_COLOURS = ("#fff7d6", "#f0a030", "#7a2406")
# QGIS does not keep the Python side of a post-processor alive.
_alive: deque[Any] = deque(maxlen=10_000)


class _Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, style: str, details: tuple[Any, ...]) -> None:
        super().__init__()
        self.style, self.details = style, details

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        _STYLES[self.style](layer, *self.details)
        layer.triggerRepaint()


def style_on_load(context: Any, layer: str, style: str, *details: Any) -> None:
    if style in _STYLES and context.willLoadLayerOnCompletion(layer):
        _alive.append(_Styler(style, details))
        context.layerToLoadOnCompletionDetails(layer).setPostProcessor(_alive[-1])


def _draw_with(layer: Any, symbol: Any) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))


def _label(layer: Any, column: str) -> None:
    halo, text, labels = QgsTextBufferSettings(), QgsTextFormat(), QgsPalLayerSettings()
    halo.setEnabled(True)
    halo.setSize(0.8)
    text.setBuffer(halo)
    text.setSize(9)
    labels.setFormat(text)
    labels.fieldName, labels.dist = column, 1.0
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)


def _samples(layer: Any) -> None:
    marker = {"name": "circle", "color": _SAMPLE, "outline_color": "white", "size": "3"}
    _draw_with(layer, QgsMarkerSymbol.createSimple(marker))
    # A GPX file has the IDs as its waypoints' names.
    _label(layer, "sample_id" if "sample_id" in layer.fields().names() else "name")


def _hatched(layer: Any) -> None:
    if layer.geometryType() == QgsWkbTypes.GeometryType.LineGeometry:
        symbol = QgsLineSymbol.createSimple({"color": _MISSED, "width": "1.4"})
    else:
        symbol = QgsFillSymbol.createSimple(
            {"color": _MISSED, "outline_color": _MISSED, "style": "b_diagonal"}
        )
    _draw_with(layer, symbol)


def _outlined(layer: Any) -> None:
    _draw_with(layer, QgsFillSymbol.createSimple({"style": "no", "outline_color": "#1d2733"}))


def _colour_ramp() -> QgsGradientColorRamp:
    low, middle, high = map(QColor, _COLOURS)
    return QgsGradientColorRamp(low, high, False, [QgsGradientStop(0.5, middle)])


def _graded(layer: Any, column: str) -> None:
    renderer = QgsGraduatedSymbolRenderer(column)
    renderer.setSourceSymbol(QgsMarkerSymbol.createSimple({"outline_style": "no", "size": "2.2"}))
    renderer.setSourceColorRamp(_colour_ramp())
    renderer.updateClasses(layer, 6)
    layer.setRenderer(renderer)


def _ramp(layer: Any, band: int, low: float, high: float) -> None:
    low = low if high > low else high - 1
    ramp, shader = QgsColorRampShader(low, high, _colour_ramp()), QgsRasterShader()
    stops = zip((low, (low + high) / 2, high), _COLOURS, strict=True)
    ramp.setColorRampItemList(
        [QgsColorRampShader.ColorRampItem(v, QColor(c), f"{v:.4g}") for v, c in stops]
    )
    shader.setRasterShaderFunction(ramp)
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), band, shader)
    renderer.setClassificationMin(low)
    renderer.setClassificationMax(high)
    layer.setRenderer(renderer)


_STYLES: dict[str, Any] = {
    "samples": _samples,
    "hatched": _hatched,
    "outlined": _outlined,
    "graded": _graded,
    "ramp": _ramp,
}
