"""The catalogue's options as Processing parameters, and their values as the library's arguments."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import replace
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingException,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from . import library, rasters
from .datums import project_transformation
from .inputs import is_unset, read_source
from .sources import Source

options, Option = library.load("catalogue.options"), library.load("catalogue.entries").Option

_TYPES = QgsProcessing.SourceType
_SHAPES = [_TYPES.TypeVectorAnyGeometry]
_VALUE_NAME = Option(
    "value_name",
    "text",
    "Analyte, if it is not in the list above (such as lead)",
    "The analyte's name, symbol or CAS number, or a column's heading. For a table with a row for "
    "each analyte, and for one whose headings QGIS does not find.",
)
_PRIOR_RASTER = Option(
    "prior_raster",
    "raster",
    "Likelier ground (weights in band 1 of a raster)",
    "Weights as a raster.",
    rare=True,
)


def options_of(tool: Any) -> list[Any]:
    """A tool's options in the order of its dialog; a field follows the layer that it is in."""
    found = [options.SITE_LAYER, *tool.own_options, *options.SITE]
    found += [option for option in options.FILES if option.name not in ("layer", "where")]
    names = [option.name for option in found]
    if "value" in names:
        found.insert(names.index("value") + 1, _VALUE_NAME)
    if "prior" in names:
        found.insert([option.name for option in found].index("prior"), _PRIOR_RASTER)
    found = [replace(option, rare=True) if option.name in tool.rare else option for option in found]
    return sorted(found, key=lambda option: option.of == "existing")


def parameter_name(name: str) -> str:
    return "INPUT" if name == "site" else name.upper()


def parameter(option: Any) -> QgsProcessingParameterDefinition:
    head = (parameter_name(option.name), option.label)
    common = {"defaultValue": option.default, "optional": not option.required}
    kind = option.kind
    if kind in ("number", "integer"):
        numbers = QgsProcessingParameterNumber.Type
        least = {} if option.signed else {"minValue": 0}
        made = QgsProcessingParameterNumber(
            *head, numbers.Integer if kind == "integer" else numbers.Double, **common, **least
        )
    elif kind == "choice":
        if option.default is not None:
            common["defaultValue"] = option.choices.index(option.default)
        made = QgsProcessingParameterEnum(*head, list(option.choices), **common)
    elif kind == "flag":
        made = QgsProcessingParameterBoolean(*head, False)
    elif kind == "field":
        made = QgsProcessingParameterField(
            *head, parentLayerParameterName=parameter_name(option.of), **common
        )
    elif kind == "raster":
        made = QgsProcessingParameterRasterLayer(*head, **common)
    elif option.is_layer:
        types = _SHAPES if kind == "shapes" else [_TYPES.TypeVector]
        if option is options.SITE_LAYER:
            types = [_TYPES.TypeVectorPolygon, _TYPES.TypeVectorLine]
        made = QgsProcessingParameterFeatureSource(*head, types, **common)
    else:
        label = f"{option.label}, separated by spaces" if kind == "numbers" else option.label
        made = QgsProcessingParameterString(head[0], label, **common)
    made.setHelp(option.help)
    if option.rare:
        made.setFlags(made.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return made


def by_index(given: dict[str, Any], offered: list[Any]) -> dict[str, Any]:
    """Choices may be given by name, as on the command line; Processing wants their numbers."""
    given = dict(given)
    for option in offered:
        value = given.get(parameter_name(option.name))
        if isinstance(value, str) and value.lower() in option.choices:
            given[parameter_name(option.name)] = option.choices.index(value.lower())
    return given


def arguments(
    algorithm: Any, offered: list[Any], given: dict[str, Any], context: Any, feedback: Any
) -> tuple[dict[str, Any], dict[str, Source]]:
    """The options that are set, and the layers among them.

    An option that is a function is to be called on the worker's thread.
    """
    found: dict[str, Any] = {}
    layers: dict[str, Source] = {}
    value: Any
    for option in offered:
        name, kind = parameter_name(option.name), option.kind
        if is_unset(given.get(name)):
            continue
        if option.is_layer:
            value = layers[option.name] = read_source(algorithm, given, name, context, feedback)
        elif kind == "raster":
            raster = algorithm.parameterAsRasterLayer(given, name, context)
            value = rasters.read(raster)
            layers[option.name] = Source(rasters.files(raster))
        elif kind == "choice":
            value = option.choices[algorithm.parameterAsEnum(given, name, context)]
        elif kind == "numbers":
            value = _numbers(given[name], algorithm.parameterAsString(given, name, context), option)
        elif kind in ("text", "field") and _is_collection(given[name]):
            value = _items(given[name], option)
        else:
            ways = {"number": "Double", "integer": "Int", "flag": "Boolean"}
            value = getattr(algorithm, f"parameterAs{ways.get(kind, 'String')}")(
                given, name, context
            )
        if value is not False and value != "":
            found[option.name] = value
    for alias, name in (("prior_raster", "prior"), ("value_name", "value")):
        if alias in found and name in found:
            raise QgsProcessingException(f"Set {alias.upper()} or {name.upper()}, not both.")
        if alias in found:
            found[name] = found.pop(alias)
    if transformation := project_transformation(context, found.pop("transformation", None)):
        found["transformation"] = transformation
    return found, layers


def _is_collection(value: Any) -> bool:
    return isinstance(value, Collection) and not isinstance(value, str)


def _items(raw: Any, option: Any) -> Any:
    """A list from Python, or a parameter that is repeated. QGIS would make empty text of it."""
    if option.several:
        return raw
    return ",".join(map(str, raw))


def _numbers(raw: Any, text: str, option: Any) -> list[str]:
    if isinstance(raw, list):
        return raw
    # "7,5" may be seven and a half; "10,15" and "5,10,15" may not be.
    if re.fullmatch(r"\s*\d+,(\d|[27]5)\s*", text):
        raise QgsProcessingException(
            f"{text!r} in “{option.label}” could be one number or two; use a decimal point, and "
            "spaces between numbers."
        )
    return re.findall(r"[^\s,;]+", text)


def in_dialog_words(message: str, offered: list[Any]) -> str:
    """A message of the library, with the dialog's labels in place of the command's flags."""
    labels = {option.name: re.split(r" \(|[:,]", option.label)[0] for option in offered}

    def label(match: re.Match[str]) -> str:
        name = match[0].lstrip("-").replace("-", "_")
        if name == "value" and name in labels:
            return f"“{labels[name]}” or “{labels[_VALUE_NAME.name]}”"
        return f"“{labels[name]}”" if name in labels else match[0]

    return re.sub(r"(?<![\w-])(--[a-z][a-z-]*|-n\b)", label, message)
