"""The library that the plugin's zip bundles."""

from __future__ import annotations

import os
import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any


def load(module: str) -> Any:
    """A module of the bundled library, never of another copy that happens to be installed."""
    return import_module(f".geosample.{module}", __package__)


def import_wheels() -> None:
    """Import wheels that bring their own GEOS, PROJ or GDAL, keeping those apart from QGIS's.

    On Linux the two copies would otherwise share symbols, and QGIS would crash.
    """
    import_module("pandas")
    flags = sys.getdlopenflags() if hasattr(os, "RTLD_DEEPBIND") else None
    for package in ("shapely", "pyproj", "pyogrio"):
        origin = None if package in sys.modules else getattr(find_spec(package), "origin", None)
        if flags is not None and origin and (Path(origin).parents[1] / f"{package}.libs").is_dir():
            sys.setdlopenflags(flags | os.RTLD_DEEPBIND)
            try:
                import_module(package)
            finally:
                sys.setdlopenflags(flags)
