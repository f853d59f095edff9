"""What a plan records of the call that made it."""

from __future__ import annotations

import math
import shlex
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import CRS

from ..checks import flag
from ..layers import is_path, several, split_source
from ..plan import Plan

_LAYERS = ("points", "observations", "exclude", "obstacles", "existing", "prior", "suspect")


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
    code = crs.to_authority() if crs else None
    return ":".join(code) if code else crs.name if crs else "local"


def note_call(plan: Plan, tool: str, options: dict[str, Any]) -> None:
    """Store the command that repeats a plan, and the files that it must never overwrite."""
    site = plan.site
    chosen = site.features.attrs.get("chosen", {})
    options = {
        **options,
        **chosen,
        **site.options,
        **vars(site.reading),
        "site": site.features,
    }
    options["seed"] = plan.summary["seed"]
    plan._details.inputs = input_paths(options)
    leading = ["site", {"evaluate": "points"}.get(tool, "observations")]
    words = ["geosample", tool]
    words += [_file(name, options[name]) for name in leading if options.get(name) is not None]
    for name, value in options.items():
        unset = value is None or value is False or (name == "setback" and value == 0)
        if unset or name in (*leading, "progress", "executor"):
            continue
        if name in _LAYERS:
            words += [word for one in several(value) for word in (flag(name), _file(name, one))]
        elif value is True:
            words.append(flag(name))
        else:
            for item in value if isinstance(value, list | tuple | np.ndarray) else [value]:
                words += [flag(name), _word(item)]
    plan._details.command = shlex.join(words)


def input_paths(options: dict[str, Any]) -> list[str]:
    """The files that a call's layers come from."""
    sources = [one for role in ("site", *_LAYERS) for one in several(options.get(role))]
    return [path for path in map(_path, sources) if path is not None]


def _path(source: Any) -> str | None:
    if is_path(source):
        return str(Path(split_source(source)[0]).expanduser().resolve())
    return getattr(source, "attrs", {}).get("path")


def _file(role: str, source: Any) -> str:
    """A file as the user named it, or a placeholder for a layer that was only in memory."""
    if is_path(source):
        return str(source)
    attrs = getattr(source, "attrs", {})
    layer = attrs.get("chosen", {}).get("layer") if role != "site" else None
    return (
        attrs.get("given", attrs["name"]) + (f"|layername={layer}" if layer else "")
        if "path" in attrs
        else f"<{role}>"
    )


def _word(value: Any) -> str:
    if isinstance(value, CRS):
        return value.to_string()
    return f"{value:.12g}" if isinstance(value, float) else str(value)
