"""Running the library on a thread of its own, and bringing back plain data.

pyproj 3.7.2 crashes on the pooled threads that QGIS runs tasks on, because it keeps a context for
each thread that outlives the pool's use of it. A fresh thread is safe.
"""

from __future__ import annotations

import threading
import traceback
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from . import library


@dataclass
class Features:
    """A layer or, with no ``shapes``, a table."""

    columns: dict[str, list[Any]]
    kinds: dict[str, str]  # NumPy's letter for each column's type
    shapes: list[bytes] | None = None
    dimension: int = 0


@dataclass
class Request:
    tool: Any
    arguments: dict[str, Any]
    parts: set[str]
    targets: list[str]  # files that will be written, which must not be inputs
    field_kit: str = ""


@dataclass
class Outcome:
    error: str = ""
    conclusion: str = ""
    summary: dict[str, Any] = field(default_factory=dict)
    crs: str = ""
    parts: dict[str, Any] = field(default_factory=dict)
    shown_band: str = ""


def run(request: Request, feedback: Any) -> Outcome | None:
    """The outcome, or None at once if the user cancels; the thread then ends at its next report."""
    outcome, cancelled, done = Outcome(), threading.Event(), [0.0]

    def progress(fraction: float) -> bool:
        done[0] = fraction
        return not cancelled.is_set()

    thread = threading.Thread(
        target=_guarded, name="geosample", args=(request, outcome, progress), daemon=True
    )
    thread.start()
    while thread.is_alive():
        thread.join(0.1)
        feedback.setProgress(95 * done[0])
        if feedback.isCanceled():
            cancelled.set()
            thread.join(0.3)
            return None
    return outcome


def _guarded(request: Request, outcome: Outcome, progress: Any) -> None:
    errors = library.load("errors")
    try:
        library.import_wheels()
        with errors.collect_warnings(pass_on=False):
            _compute(request, outcome, progress)
    except errors.GeosampleError as error:
        outcome.error = str(error)
    except Exception:
        outcome.error = f"geosample failed unexpectedly:\n{traceback.format_exc()}"


def _compute(request: Request, outcome: Outcome, progress: Any) -> None:
    tool, outputs = request.tool, library.load("writing.outputs")
    arguments = {name: v() if callable(v) else v for name, v in request.arguments.items()}
    inputs = library.load("running.record").input_paths(tool, arguments)
    for target in request.targets:
        library.load("writing.guard").refuse_input(Path(target), inputs)
    site, arguments = library.load("running.arguments").site_from(arguments.pop("site"), arguments)
    kit = [outputs.Output(request.field_kit)] if request.field_kit else []
    outputs.check_outputs(kit, site, inputs, overwrite=True, has_raster=False)
    result = library.load("tools.loading").design_of(tool).run(site, **arguments, progress=progress)

    outcome.conclusion, outcome.summary = result.conclusion, result.summary
    outcome.crs = site.crs.to_wkt() if site.crs else ""
    outcome.shown_band = result.shown
    parts = set(request.parts)
    if "raster" in parts and (result.surface is None or site.is_line):
        parts.remove("raster")
        parts |= {place.part for place in tool.destinations if place.style == "graded"}
    for part in sorted(parts):
        if not progress(1):
            return
        if part == "raster":
            outcome.parts[part] = result.surface().raster(site.frame)
        elif part == "report":
            outcome.parts[part] = library.load("report.page").report_html(result)
        elif part in ("points", "table"):
            outcome.parts[part] = _features(getattr(result, part), 0)
        elif part in result.layers:
            dimension = 0 if tool.part(part).holds == "cells" else 1 if site.is_line else 2
            outcome.parts[part] = _features(result.layer(part), dimension)
    if progress(1):
        outputs.write_outputs(result, kit, overwrite=True)


def _features(table: Any, dimension: int) -> Features:
    names = [name for name in table.columns if name != "geometry"]
    columns = {
        name: table[name].astype(object).where(table[name].notna(), None).tolist() for name in names
    }
    shapes = table.geometry.to_wkb().tolist() if "geometry" in table else None
    return Features(columns, {name: table[name].dtype.kind for name in names}, shapes, dimension)
