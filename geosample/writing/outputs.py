"""Writing a plan's files: checked before the work, written beside their targets, then renamed."""

from __future__ import annotations

import os
import tempfile
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ..base.checks import choice, present
from ..catalogue import PARTS, TOOLS
from ..errors import InputError
from ..result import Result
from ..site import Site
from . import writers
from .guard import files_of, refuse_input
from .rasters import write_raster

RASTERS = (".tif", ".tiff")
PICTURES = (".png", ".svg", ".pdf")
PAGES = (".html", ".htm")
_LAYERS = writers.GIS + writers.TABLES
_HOLDING = {"polygons": _LAYERS, "ground": _LAYERS, "cells": _LAYERS + RASTERS, "chart": PICTURES}
_STALE = {".shp": (".prj", ".cpg", ".qix", ".sbn", ".sbx"), ".tif": (".tif.aux.xml", ".tif.ovr")}


@dataclass(frozen=True)
class Output:
    """A file to write: the plan itself, or one of its parts."""

    target: str | os.PathLike[str]
    part: str | None = None

    @property
    def path(self) -> Path:
        return Path(self.target).expanduser()

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower()

    @property
    def formats(self) -> tuple[str, ...]:
        """The extensions that it may have."""
        if self.part is None:
            return _LAYERS + RASTERS + PICTURES + PAGES
        if choice("part", self.part, [*PARTS, "report"]) == "report":
            return PAGES
        return _HOLDING[PARTS[self.part].holds]


def check_outputs(
    outputs: list[Output], site: Site, inputs: list[str], *, overwrite: bool, has_raster: bool
) -> None:
    """Refuse what could not be written, so that no search is wasted."""
    seen = set()
    for output in outputs:
        path, formats = output.path, output.formats
        if output.suffix not in formats:
            raise InputError(f"{path.name} is no format for this output; use {', '.join(formats)}.")
        if output.suffix in RASTERS and not (has_raster and not site.is_line):
            *others, last = (tool.name for tool in TOOLS.values() if tool.has_raster)
            raise InputError(
                f"{path.name} cannot be written: only {', '.join(others)} and {last} make rasters, "
                "and not for a line, given points or --by; use .gpkg or .csv."
            )
        if output.suffix in writers.ON_EARTH and not site.frame.on_earth:
            raise InputError(
                f"{path.name} needs longitude and latitude, but the site has no CRS; pass --crs, "
                "or write .gpkg, .shp or .csv."
            )
        try:
            _check_place(path, inputs, overwrite)
        except OSError as error:
            raise InputError(
                f"{path} cannot be written ({error.strerror}); choose another."
            ) from None
        key = path.resolve(), output.part if output.suffix == ".gpkg" else None
        if key in seen:
            raise InputError(f"{path} is named for two outputs; give each its own file.")
        seen.add(key)


def _check_place(path: Path, inputs: list[str], overwrite: bool) -> None:
    if not path.parent.is_dir():
        raise InputError(f"The folder {path.parent} does not exist; create it first.")
    if path.is_dir():
        raise InputError(f"{path} is a folder; name a file.")
    refuse_input(path, inputs)
    present = files_of(path)
    if present and not overwrite:
        raise InputError(f"{present[0]} already exists; pass --overwrite, or choose a new name.")
    tempfile.TemporaryFile(dir=path.parent).close()


def write_outputs(result: Result, outputs: list[Output], *, overwrite: bool = False) -> None:
    """Write all of the files or, if one fails, none."""
    has_raster = result.surface is not None
    check_outputs(outputs, result.site, result.inputs, overwrite=overwrite, has_raster=has_raster)
    try:
        with ExitStack() as stack:
            folders: dict[Path, Path] = {}
            for output in outputs:
                target = output.path.resolve()
                if target not in folders:
                    scratch = tempfile.TemporaryDirectory(prefix=".geosample-", dir=target.parent)
                    folders[target] = Path(stack.enter_context(scratch))
                    if output.suffix == ".gpkg" and target.exists():
                        writers.copy_geopackage(target, folders[target] / target.name)
                _write(result, output.part, folders[target] / target.name)
            for target, folder in folders.items():
                for suffix in _STALE.get(target.suffix.lower(), ()) if target.exists() else ():
                    target.with_name(target.stem + suffix).unlink(missing_ok=True)
                for file in sorted(folder.iterdir()):
                    file.replace(target.with_name(file.name))
    except OSError as error:
        raise InputError(
            f"{target.name} cannot be written ({error.strerror or error}); close it in other "
            "programs, or choose another place."
        ) from None


def _write(result: Result, part: str | None, path: Path) -> None:
    suffix, name = path.suffix.lower(), f"geosample_{part}" if part else "geosample"
    # Matplotlib is slow to import, and most runs draw nothing.
    if suffix in PAGES:
        from ..report.page import report_html

        path.write_text(report_html(result), "utf-8")
    elif suffix in PICTURES:
        from ..report.figures import save_picture

        save_picture(result, path, part)
    elif suffix in RASTERS:
        write_raster(present(result.surface)().raster(result.site.frame), path)
    elif suffix in writers.TABLES:
        writers.write_table(result.table if part is None else _flat(result, part), path, name)
    elif suffix in writers.ON_EARTH:
        writers.write_layer(result.in_wgs84(part), path, name)
    else:
        writers.write_layer(result.points if part is None else result.layer(part), path, name)


def _flat(result: Result, part: str) -> pd.DataFrame:
    layer = result.layer(part)
    table = pd.DataFrame(layer.drop(columns="geometry"))
    if PARTS[part].holds == "cells":
        return table.assign(x=layer.geometry.x, y=layer.geometry.y)
    return table.assign(wkt=layer.geometry.to_wkt(rounding_precision=9))
