"""Writing a plan's files: checked before the work, written beside their targets, then renamed."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ..checks import choice
from ..errors import InputError
from ..plan import Plan
from ..raster import Raster
from ..site import Site
from . import writers

RASTERS = (".tif", ".tiff")
PICTURES = (".png", ".svg", ".pdf")
PAGES = (".html", ".htm")
_LAYERS = writers.GIS + writers.TABLES
_FORMATS = {
    None: _LAYERS + RASTERS + PICTURES + PAGES,
    "missed": _LAYERS,
    "treat": _LAYERS,
    "units": _LAYERS,
    "voi_map": _LAYERS + RASTERS,
    "variogram": PICTURES,
    "report": PAGES,
}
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


def check_outputs(
    outputs: list[Output], site: Site, inputs: Iterable[str], *, overwrite: bool, has_raster: bool
) -> None:
    """Refuse what could not be written, so that no search is wasted."""
    sources, seen = [Path(path) for path in inputs], set()
    for output in outputs:
        path, formats = (
            output.path,
            _FORMATS[output.part and choice("part", output.part, [*filter(None, _FORMATS)])],
        )
        if output.suffix not in formats:
            raise InputError(f"{path.name} is no format for this output; use {', '.join(formats)}.")
        if output.suffix in RASTERS and not (has_raster and not site.is_line):
            raise InputError(
                f"{path.name} cannot be written: only cells, krige and voi make rasters, and not "
                "for a line, given points or --by; use .gpkg or .csv."
            )
        if output.suffix in writers.ON_EARTH and not site.frame.on_earth:
            raise InputError(
                f"{path.name} needs longitude and latitude, but the site has no CRS; pass --crs, "
                "or write .gpkg, .shp or .csv."
            )
        try:
            _check_place(path, sources, overwrite)
        except OSError as error:
            raise InputError(
                f"{path} cannot be written ({error.strerror}); choose another."
            ) from None
        key = path.resolve(), output.part if output.suffix == ".gpkg" else None
        if key in seen:
            raise InputError(f"{path} is named for two outputs; give each its own file.")
        seen.add(key)


def _check_place(path: Path, sources: list[Path], overwrite: bool) -> None:
    if not path.parent.is_dir():
        raise InputError(f"The folder {path.parent} does not exist; create it first.")
    if path.is_dir():
        raise InputError(f"{path} is a folder; name a file.")
    # A shapefile is several files, and is written in lower case.
    family = [
        path,
        *(path.with_suffix(s) for s in (".shp", ".shx", ".dbf") if path.suffix.lower() == ".shp"),
    ]
    present = [file for file in family if file.exists()]
    if any(file.samefile(source) for file in present for source in sources if source.exists()):
        raise InputError(
            f"{path} is one of the inputs and is never overwritten; choose a new name."
        )
    if present and not overwrite:
        raise InputError(f"{present[0]} already exists; pass --overwrite, or choose a new name.")
    tempfile.TemporaryFile(dir=path.parent).close()


def write_outputs(plan: Plan, outputs: list[Output], *, overwrite: bool = False) -> None:
    """Write all of the files or, if one fails, none."""
    has_raster = plan._details.surface is not None
    check_outputs(
        outputs, plan.site, plan._details.inputs, overwrite=overwrite, has_raster=has_raster
    )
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
                _write(plan, output.part, folders[target] / target.name)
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


def _write(plan: Plan, part: str | None, path: Path) -> None:
    suffix, name = path.suffix.lower(), f"geosample_{part}" if part else "geosample"
    if suffix in PAGES:
        from ..report.page import report_html

        path.write_text(report_html(plan), "utf-8")
    elif suffix in PICTURES:
        from ..report.figures import save_picture

        save_picture(plan, path, part)
    elif suffix in RASTERS:
        from .rasters import write_raster

        assert plan._details.surface is not None
        write_raster(Raster.of(plan._details.surface(), plan.site.frame), path)
    elif suffix in writers.TABLES:
        writers.write_table(plan.table if part is None else _flat(plan, part), path, name)
    else:
        writers.write_layer(plan.points if part is None else plan.layer(part), path, name)


def _flat(plan: Plan, part: str) -> pd.DataFrame:
    layer = plan.layer(part)
    table = pd.DataFrame(layer.drop(columns="geometry"))
    if part == "voi_map":
        return table.assign(x=layer.geometry.x, y=layer.geometry.y)
    return table.assign(wkt=layer.geometry.to_wkt(rounding_precision=9))
