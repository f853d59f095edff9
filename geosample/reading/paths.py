"""Paths as users give them."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from ..errors import InputError


def is_path(source: Any) -> bool:
    return isinstance(source, str | os.PathLike)


def split_source(source: Any) -> tuple[str, str | None]:
    """A path, and the layer named after ``|layername=`` as QGIS writes it."""
    path, _, layer = os.fspath(source).partition("|layername=")
    return path, layer or None


def existing_file(source: Any) -> tuple[Path, str | None]:
    """A path that exists, and the layer that it names, if any."""
    text, layer = split_source(source)
    path = Path(text).expanduser()
    if path.parent.suffix.lower() == ".gdb" and path.exists():  # a file of a geodatabase
        path = path.parent
    if not (os.path.isfile(path) or (path.suffix.lower() == ".gdb" and path.is_dir())):  # noqa: PTH113
        raise InputError(f"There is no file {text}; check the path.")
    if not os.access(path, os.R_OK):
        raise InputError(f"{text} may not be read; check its permissions.")
    return path, layer
