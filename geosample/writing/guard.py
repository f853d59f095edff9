"""The one guard that keeps the command and QGIS from overwriting an input."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from ..errors import InputError


def files_of(path: Path) -> list[Path]:
    """The existing files that writing to a path would replace."""
    family = [path]
    # A shapefile is several files, and is written in lower case.
    if path.suffix.lower() == ".shp":
        family += [path.with_suffix(suffix) for suffix in (".shp", ".shx", ".dbf")]
    return [file for file in family if file.exists()]


def refuse_input(path: Path, inputs: Iterable[str]) -> None:
    """Refuse a path that is one of the inputs, under any name or link."""
    sources = [source for source in map(Path, inputs) if source.exists()]
    if any(file.samefile(source) for file in files_of(path) for source in sources):
        raise InputError(
            f"{path} is one of the inputs and is never overwritten; choose a new name."
        )
