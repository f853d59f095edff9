"""What a result records of the call that made it."""

from __future__ import annotations

import math
import shlex
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import CRS

from ..base.checks import flag
from ..catalogue import options as common
from ..catalogue.entries import Tool
from ..reading.layer import Layer
from ..reading.paths import is_path, split_source
from ..reading.sources import several
from ..result import Result


def plain(value: Any) -> Any:
    """A value in the types that JSON has."""
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def crs_name(crs: CRS | None) -> str:
    """A CRS's code if it has one, else its name."""
    if crs is None:
        return "local"
    code = crs.to_authority()
    return ":".join(code) if code else crs.name


def note_call(result: Result, options: dict[str, Any]) -> None:
    """Store the command that repeats a result, and the files that it must never overwrite."""
    tool, site, origin = result.tool, result.site, result.site.features.origin
    chosen = {"layer": origin.layer, "where": origin.where} if origin else {}
    options = {**options, **chosen, **site.options, **vars(site.reading), "site": site.features}
    options["seed"] = result.summary["seed"]
    result.inputs = input_paths(tool, options)
    leading = ["site"] if tool.argument is None else ["site", tool.argument.name]
    words = ["geosample", tool.name]
    words += [_file(name, options[name]) for name in leading if options.get(name) is not None]
    for name, value in options.items():
        unset = value is None or value is False or (name == "setback" and value == 0)
        if unset or name in (*leading, "progress", "executor"):
            continue
        if name in _layer_options(tool):
            words += [word for one in several(value) for word in (flag(name), _file(name, one))]
        elif value is True:
            words.append(flag(name))
        else:
            for item in value if isinstance(value, list | tuple | np.ndarray) else [value]:
                words += [flag(name), _word(item)]
    result.command = shlex.join(words)


def input_paths(tool: Tool, options: dict[str, Any]) -> list[str]:
    """The files that a call's layers come from."""
    sources = [one for name in _layer_options(tool) for one in several(options.get(name))]
    return [path for path in map(_path, sources) if path is not None]


def _layer_options(tool: Tool) -> list[str]:
    offered = (common.SITE_LAYER, *tool.own_options, *common.SITE)
    return [option.name for option in offered if option.is_layer]


def _path(source: Any) -> str | None:
    if is_path(source):
        return str(Path(split_source(source)[0]).expanduser().resolve())
    if isinstance(source, Layer) and source.origin is not None:
        return str(source.origin.path)
    return None


def _file(role: str, source: Any) -> str:
    """A file as the user named it, or a placeholder for a layer that was only in memory."""
    if is_path(source):
        return str(source)
    if not isinstance(source, Layer) or source.origin is None:
        return f"<{role}>"
    origin = source.origin
    # The site's layer has a flag of its own.
    if origin.layer and role != "site":
        return f"{origin.given}|layername={origin.layer}"
    return origin.given


def _word(value: Any) -> str:
    if isinstance(value, CRS):
        return value.to_string()
    return f"{value:.12g}" if isinstance(value, float) else str(value)
