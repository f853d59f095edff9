"""Running the library on a thread of its own, and bringing back plain data.

pyproj 3.7.2 crashes on the pooled threads that QGIS runs tasks on, because it keeps a context for
each thread that outlives the pool's use of it. A fresh thread is safe.
"""

from __future__ import annotations

import threading
import traceback
from dataclasses import dataclass, field
from typing import Any

from . import library
from .outputs import files
from .outputs.destinations import Target
from .outputs.features import Features
from .sources import Source, for_library


@dataclass
class Request:
    tool: Any
    arguments: dict[str, Any]
    sources: dict[str, Source]
    targets: list[Target]


@dataclass
class Outcome:
    error: str = ""
    warnings: list[str] = field(default_factory=list)
    conclusion: str = ""
    summary: dict[str, Any] = field(default_factory=dict)
    crs: str = ""
    files: dict[str, str] = field(default_factory=dict)  # what was written, by destination
    features: dict[str, Features] = field(default_factory=dict)  # what QGIS is to write
    style_details: dict[str, tuple[Any, ...]] = field(default_factory=dict)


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
    with errors.collect_warnings(pass_on=False) as raised:
        try:
            library.import_wheels()
            _compute(request, outcome, progress)
        except errors.GeosampleError as error:
            outcome.error = str(error)
        except Exception:
            outcome.error = f"geosample failed unexpectedly:\n{traceback.format_exc()}"
    outcome.warnings = list(dict.fromkeys(outcome.summary.get("warnings", []) + raised))


def _compute(request: Request, outcome: Outcome, progress: Any) -> None:
    tool, targets, sources = request.tool, request.targets, list(request.sources.values())
    files.check_places(targets, sources)
    arguments = {name: v() if callable(v) else v for name, v in request.arguments.items()}
    arguments = for_library(tool, arguments)
    site, arguments = library.load("running.arguments").site_from(arguments.pop("site"), arguments)
    files.check_formats(targets, site)
    result = library.load("tools.loading").design_of(tool).run(site, **arguments, progress=progress)

    outcome.conclusion, outcome.summary = result.conclusion, result.summary
    outcome.crs = site.crs.to_wkt() if site.crs else ""
    outcome.style_details["graded"] = (result.shown,)
    targets = _those_made(targets, result)
    for target in targets:
        if target.part == "raster":
            outcome.style_details["ramp"] = _shown_band(result)
        elif target.path is None:
            outcome.features[target.name] = Features.of(result, target.part)
    outcome.files = files.write(result, targets, sources, progress)


def _those_made(targets: list[Target], result: Any) -> list[Target]:
    """The targets that a result can fill. Where it has no raster, its points stand in."""
    parts = {"points", "table", "report", "kit", "workbook", *result.layers}
    if result.surface is not None and not result.site.is_line:
        parts.add("raster")
    elif any(target.part == "raster" for target in targets):
        named = {target.name for target in targets}
        graded = [place for place in result.tool.destinations if place.style == "graded"]
        targets = targets + [Target(p.name, p.part) for p in graded if p.name not in named]
    return [target for target in targets if target.part in parts]


def _shown_band(result: Any) -> tuple[int, float, float, list[float] | None]:
    """The number of the band to draw, its range and, if it holds depths, each of them."""
    import numpy as np

    surface = result.surface()
    values = np.asarray(surface.bands[surface.shown], np.float32)
    depths = np.unique(values[values > 0]).tolist() if surface.quantity == "depth" else None
    band = list(surface.bands).index(surface.shown) + 1
    return band, float(np.nanmin(values)), float(np.nanmax(values)), depths
