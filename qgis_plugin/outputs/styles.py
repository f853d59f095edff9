"""How results look when they load."""

from __future__ import annotations

import math
from array import array
from collections import deque
from itertools import cycle
from typing import Any

from qgis.core import (
    QgsColorRampShader,
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsFillSymbol,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsLineSymbol,
    QgsMapLayerLegendUtils,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProcessingLayerPostProcessorInterface,
    QgsRasterShader,
    QgsRuleBasedRenderer,
    QgsSingleBandPseudoColorRenderer,
    QgsSingleSymbolRenderer,
    QgsTextBufferSettings,
    QgsTextFormat,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

from ..inputs import is_unset
from .legends import Legend

MADE_BY = "geosample/output"  # a layer's property, so that no dialog takes it for a site

_SAMPLE, _MISSED = "#0b5cad", "#c8401e"
_COLOURS = ("#fff7d6", "#f0a030", "#7a2406")
_BELOW, _ABOVE = ("#eef5fa", "#7fb2d6"), ("#f5b04a", "#7a2406")  # the threshold
_INK, _HATCHES = "#1d2733", ("b_diagonal", "f_diagonal", "horizontal", "vertical")
_BY_INTERVAL = (_MISSED, _SAMPLE, _INK, "#2f8f6b", "#8a5fb0")
# Label, condition, marker, colour and size, as on the report's maps.
_VERDICTS = (
    ("Over 5 × limit", "status = 'exceeds' AND {ratio} > 5", "triangle", "#7d1010", 5.6),
    (
        "2 to 5 × limit",
        "status = 'exceeds' AND {ratio} > 2 AND {ratio} <= 5",
        "triangle",
        "#d9541e",
        4.8,
    ),
    ("1 to 2 × limit", "status = 'exceeds' AND {ratio} <= 2", "triangle", "#e8a317", 4),
    ("Inconclusive", "status = 'inconclusive'", "diamond", "#8a5fb0", 3.4),
    ("Passes", "status = 'passes'", "circle", _SAMPLE, 2.4),
    ("Not screened", "status = 'not screened'", "square", "#6b7480", 2),
)
_BOUNDS = (
    ("Not bounded", "status = 'not bounded'", "cross_fill", "#7d1010", 4.8),
    ("Bounded by the plan", "status = 'bounded by the plan'", "triangle", "#d9541e", 4.4),
    ("Already bounded", "status = 'already bounded'", "triangle", "#e8a317", 4.4),
)
_REPLICATES = (
    ("circle", _SAMPLE),
    ("triangle", "#e08a00"),
    ("square", "#2f8f6b"),
    ("diamond", "#8a5fb0"),
    ("pentagon", _MISSED),
    ("star", _INK),
)
# Label, condition, colour and fill.
_UNITS = (
    ("Fail", "verdict = 'fail'", _MISSED, "b_diagonal"),
    ("Too few results", "verdict = 'too few results'", "#8a5fb0", "dense6"),
    ("Pass, in doubt", "verdict = 'pass' AND in_doubt <> ''", "#e8a317", "dense6"),
    ("Pass", "verdict = 'pass' AND coalesce(in_doubt, '') = ''", "#2f8f6b", "no"),
    ("No limit", "coalesce(verdict, '') = ''", "#6b7480", "no"),
)
# QGIS does not keep the Python side of a post-processor alive.
_alive: deque[Any] = deque(maxlen=10_000)


class _Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, style: str, details: tuple[Any, ...]) -> None:
        super().__init__()
        self.style, self.details = style, details

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        layer.setCustomProperty(MADE_BY, True)
        if self.style in _STYLES:
            _STYLES[self.style](layer, *self.details)
        if self.style == "ramp" and context.project() is not None:
            _name_band(layer, self.details[0].label, context.project())
        layer.triggerRepaint()


def style_on_load(context: Any, layer: str, style: str, *details: Any) -> None:
    if context.willLoadLayerOnCompletion(layer):
        _alive.append(_Styler(style, details))
        context.layerToLoadOnCompletionDetails(layer).setPostProcessor(_alive[-1])


def _draw_with(layer: Any, symbol: Any) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))


def _draw_by_rules(layer: Any, rules: list[tuple[str, str, Any]]) -> None:
    """Each is a label, a condition and a symbol."""
    root = QgsRuleBasedRenderer.Rule(None)
    for label, condition, symbol in rules:
        root.appendChild(QgsRuleBasedRenderer.Rule(symbol, 0, 0, condition, label))
    layer.setRenderer(QgsRuleBasedRenderer(root))


def _field(layer: Any, *names: str) -> str | None:
    """The first of these that a layer has. A shapefile shortens names, and GPX hides them."""
    return next((name for name in names if name in layer.fields().names()), None)


def _length(layer: Any, name: str) -> tuple[str, str]:
    """A column of lengths, and its unit. In feet it has a suffix, which a shapefile keeps."""
    short = name.removeprefix("depth_").removesuffix("_depth")
    in_feet = _field(layer, f"{name}_ft", f"{short}_ft")
    return (in_feet, "ft") if in_feet else (name, "m")


def _label(layer: Any, column: str, distance: float = 1.0) -> None:
    halo, text, labels = QgsTextBufferSettings(), QgsTextFormat(), QgsPalLayerSettings()
    halo.setEnabled(True)
    halo.setSize(0.8)
    text.setBuffer(halo)
    text.setSize(9)
    labels.setFormat(text)
    labels.fieldName, labels.dist = column, distance
    labels.isExpression = _field(layer, column) is None
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)


def _samples(layer: Any) -> None:
    sample = _marker("circle", _SAMPLE, 3)
    if _field(layer, "spare_rank"):
        spare = ("Spare", "role = 'spare'", _marker("diamond", "#b3540f", 3.4))
        _draw_by_rules(layer, [("Sample", "role = 'sample'", sample), spare])
    elif _field(layer, "surface") and _field(layer, "wall"):
        wall = ("Wall", "surface = 'wall'", _marker("square", "#e08a00", 3))
        _draw_by_rules(layer, [("Floor", "surface = 'floor'", sample), wall])
    elif _field(layer, "replicate") and _field(layer, "increment"):
        looks = zip(_distinct(layer, "replicate"), cycle(_REPLICATES))
        rules = [
            (f"Replicate {k:g}", _equals("replicate", k), _marker(shape, colour, 3))
            for (k,), (shape, colour) in looks
        ]
        _draw_by_rules(layer, rules)
    else:
        _draw_with(layer, sample)
    # GPX and KML files have the IDs as their points' names.
    _label(layer, _field(layer, "sample_id", "Name") or "name")


def _marker(shape: str, colour: str, size: float) -> Any:
    marker = {"name": shape, "color": colour, "outline_color": "white", "size": str(size)}
    return QgsMarkerSymbol.createSimple(marker)


def _dots(layer: Any) -> None:
    """Points too many to label: cells, or those of several designs."""
    if _field(layer, "design") is None:
        dot = {"color": _SAMPLE, "outline_style": "no", "size": "0.8"}
        _draw_with(layer, QgsMarkerSymbol.createSimple(dot))
        return
    looks = zip(dict.fromkeys(row["design"] for row in layer.getFeatures()), cycle(_REPLICATES))
    rules = [(name, f"design = '{name}'", _marker(*look, 3)) for name, look in looks]
    _draw_by_rules(layer, rules)


def _drawing(layer: Any, crs: str) -> None:
    """A DXF file, in which each label is a point of its own."""
    layer.setCrs(QgsCoordinateReferenceSystem.fromWkt(crs))
    if layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry:
        mark = ("Point", "Text IS NULL", _marker("circle", _SAMPLE, 3))
        _draw_by_rules(layer, [mark, ("Label", "Text IS NOT NULL", _marker("circle", _INK, 0))])
        _label(layer, "Text")


def _ring() -> Any:
    ring = {"color": "0,0,0,0", "outline_color": _INK, "outline_width": "0.3", "size": "7"}
    return QgsMarkerSymbol.createSimple(ring)


def _ratios(layer: Any) -> None:
    """Screened locations, by their status and their worst ratio of result to limit."""
    column = _field(layer, "worst_ratio", "worst_rati")
    if column is None:
        _samples(layer)
        return
    ratio, below = f"to_real({column})", _field(layer, "clean_below", "clean_belo")
    rules = [
        (label, test.format(ratio=ratio), _marker(shape, colour, size))
        for label, test, shape, colour, size in _VERDICTS
    ]
    _draw_by_rules(layer, [*rules, ("No clean sample below", f"{below} = 'no'", _ring())])
    # As in the report, an exceedance is not rounded to 1.
    digits = f"if({ratio} >= 10, 0, if({ratio} >= 2, 1, if({ratio} > 1.005, 2, 6)))"
    times = f"'\\n' || round({ratio}, {digits}) || '× ' || analyte"
    name = _field(layer, "sample_id", "Name")
    _label(layer, f"concat({name}, if(status = 'exceeds', {times}, ''))", 2.5)


def _exceedances(layer: Any) -> None:
    if _field(layer, "status") is None:
        return
    rules = [
        (label, test, _marker(shape, colour, size)) for label, test, shape, colour, size in _BOUNDS
    ]
    _draw_by_rules(layer, [*rules, ("Needs a deeper sample", "deeper <> ''", _ring())])
    _label(layer, "location", 2.5)


def _units(layer: Any) -> None:
    """Decision units, by the verdict on their means."""
    if _field(layer, "verdict") is None:
        return
    rules = [
        (label, test, _hatch(layer, colour, pattern)) for label, test, colour, pattern in _UNITS
    ]
    _draw_by_rules(layer, rules)
    doubt = "if(verdict = 'pass' AND in_doubt <> '', ', in doubt', '')"
    _label(layer, f"trim(concat(unit_id, ' ', verdict, {doubt}))")


def _hatch(layer: Any, colour: str, pattern: str) -> Any:
    if layer.geometryType() == QgsWkbTypes.GeometryType.LineGeometry:
        return QgsLineSymbol.createSimple({"color": colour, "width": "1.4"})
    return QgsFillSymbol.createSimple({"color": colour, "outline_color": colour, "style": pattern})


def _hatched(layer: Any) -> None:
    """Depth intervals overlap, so each has a hatch and a colour of its own."""
    (start, unit), (end, _) = _length(layer, "depth_from"), _length(layer, "depth_to")
    intervals = _distinct(layer, start, end)
    if not intervals:
        _draw_with(layer, _hatch(layer, _MISSED, _HATCHES[0]))
        return
    looks = zip(intervals, cycle(_BY_INTERVAL), cycle(_HATCHES))
    rules = [
        (f"{top:g}-{bottom:g} {unit}", _equals(start, top), _hatch(layer, colour, pattern))
        for (top, bottom), colour, pattern in looks
    ]
    _draw_by_rules(layer, rules)


def _depths(layer: Any) -> None:
    column, unit = _length(layer, "dig_depth")
    depths, rules = [depth for (depth,) in _distinct(layer, column)], []
    for depth, colour in zip(depths, _depth_colours(depths), strict=True):
        fill = QgsFillSymbol.createSimple({"color": colour.name(), "outline_color": _INK})
        rules.append((f"Dig to {depth:g} {unit}", _equals(column, depth), fill))
    if rules:
        _draw_by_rules(layer, rules)


def _distinct(layer: Any, *columns: str) -> list[tuple[float, ...]]:
    """The combinations of some columns' numbers, in order; none if it lacks a column."""
    if not all(_field(layer, column) for column in columns):
        return []
    return sorted({tuple(float(row[name]) for name in columns) for row in layer.getFeatures()})


def _equals(column: str, number: float) -> str:
    return f"to_real({column}) = {number!r}"


def _depth_colours(depths: list[float]) -> list[QColor]:
    return [_colour_ramp().color((k + 1) / len(depths)) for k in range(len(depths))]


def _outlined(layer: Any) -> None:
    _draw_with(layer, QgsFillSymbol.createSimple({"style": "no", "outline_color": _INK}))


def _colour_ramp() -> QgsGradientColorRamp:
    low, middle, high = map(QColor, _COLOURS)
    return QgsGradientColorRamp(low, high, False, [QgsGradientStop(0.5, middle)])


def _class_colours(legend: Legend) -> list[QColor]:
    """From light to dark; blue up to a threshold, and orange beyond it."""
    ends = [high for _, high, _ in legend.classes()]
    if legend.threshold is None:
        return _spread(_colour_ramp(), len(ends))
    below = sum(end <= legend.threshold for end in ends)
    blue, orange = (QgsGradientColorRamp(*map(QColor, pair)) for pair in (_BELOW, _ABOVE))
    return _spread(blue, below) + _spread(orange, len(ends) - below)


def _spread(ramp: Any, count: int) -> list[QColor]:
    return [ramp.color(k / (count - 1) if count > 1 else 0.5) for k in range(count)]


def _graded(layer: Any, shown: str, label: str, threshold: float | None) -> None:
    if _field(layer, shown) is None:
        return
    cells = layer.uniqueValues(layer.fields().indexOf(shown))
    values = [float(cell) for cell in cells if not is_unset(cell)]
    legend = Legend(shown, label, min(values, default=0), max(values, default=0), threshold)
    rules: list[tuple[str, str, Any]] = [(label, "FALSE", None)]  # a heading
    for (low, high, text), colour in zip(legend.classes(), _class_colours(legend), strict=True):
        ends = [(">", low), ("<=", high)]
        tests = [f"to_real({shown}) {sign} {end!r}" for sign, end in ends if math.isfinite(end)]
        dot = {"color": colour.name(), "outline_style": "no", "size": "2.2"}
        rules.append((text, " AND ".join(tests), QgsMarkerSymbol.createSimple(dot)))
    _draw_by_rules(layer, rules)
    renderer = layer.renderer()
    # A place has a point for each depth interval; the highest goes on top.
    renderer.setOrderBy(QgsFeatureRequest.OrderBy([QgsFeatureRequest.OrderByClause(shown)]))
    renderer.setOrderByEnabled(True)


def _ramp(layer: Any, legend: Legend) -> None:
    ramp, shader = QgsColorRampShader(legend.low, legend.high, _colour_ramp()), QgsRasterShader()
    ramp.setColorRampType(QgsColorRampShader.Type.Discrete)
    item = QgsColorRampShader.ColorRampItem
    if legend.depths is None:
        classes = zip(legend.classes(), _class_colours(legend), strict=True)
        # The band holds single precision, in which a value at a break may lie just over it.
        items = [item(_single(high), colour, text) for (_, high, text), colour in classes]
    else:
        items = [item(0, QColor(_COLOURS[0]), "No digging")]
        for depth, colour in zip(legend.depths, _depth_colours(legend.depths), strict=True):
            items.append(item(depth, colour, f"Dig to {depth:g} {legend.length_unit}"))
    ramp.setColorRampItemList(items)
    shader.setRasterShaderFunction(ramp)
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), legend.source, shader)
    renderer.setClassificationMin(legend.low)
    renderer.setClassificationMax(legend.high)
    layer.setRenderer(renderer)


def _single(number: float) -> float:
    return array("f", [number])[0]


def _name_band(layer: Any, label: str, project: Any) -> None:
    """A raster's legend starts with its band's number, where the analyte should be."""
    if (node := project.layerTreeRoot().findLayer(layer.id())) is not None:
        QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, 0, label)
        layer.legend().itemsChanged.emit()


_STYLES: dict[str, Any] = {
    "samples": _samples,
    "points": _dots,
    "drawing": _drawing,
    "hatched": _hatched,
    "outlined": _outlined,
    "graded": _graded,
    "ramp": _ramp,
    "ratios": _ratios,
    "exceedances": _exceedances,
    "depths": _depths,
    "verdicts": _units,
}
