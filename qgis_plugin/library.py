"""The library that the plugin's zip bundles, and whether what it needs is installed."""

from __future__ import annotations

import os
import re
import sys
from importlib import import_module, metadata
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication

_LEAST = {
    "numpy": "1.24",
    "scipy": "1.10",
    "shapely": "2.0",
    "pandas": "1.5",
    "geopandas": "1.0",
    "pyogrio": "0.8",
    "pyproj": "3.4",
    "matplotlib": "3.6",
}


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


def _version(package: str) -> str | None:
    """Found without importing it: pyproj must only ever load on the worker's thread."""
    try:
        return metadata.version(package) if find_spec(package) else None
    except metadata.PackageNotFoundError:
        return _LEAST[package]
    except (ImportError, ValueError):
        return None


def _numbers(version: str) -> list[int]:
    return [int(part) for part in re.findall(r"\d+", version)[:2]]


def missing_dependencies() -> str:
    """What is missing or too old, with the command that installs it; empty if nothing is."""
    found = {package: _version(package) for package in _LEAST}
    lacking = [p for p, v in found.items() if v is None or _numbers(v) < _numbers(_LEAST[p])]
    if not lacking:
        return ""
    wanted = [f'"{package}>={_LEAST[package]}"' for package in lacking]
    # QGIS's compiled parts are built for its own NumPy, so that must stay as it is.
    wanted += [f'"{p}=={found[p]}"' for p in ("numpy", "pandas") if p not in lacking]
    target = Path(QgsApplication.qgisSettingsDirPath(), "python")
    python, where = "python3", "a terminal"
    if sys.platform == "win32":
        python, where = "python", "the OSGeo4W Shell"
    elif sys.platform == "darwin":
        beside = [
            *Path(sys.prefix).glob("bin/python3"),
            *Path(sys.executable).parent.glob("python"),
        ]
        python = f'"{beside[0]}"' if beside else python
    return (
        f"geosample needs {', '.join(f'{p} {_LEAST[p]} or later' for p in lacking)}. Run this in "
        f"{where}, then restart QGIS: "
        f'{python} -m pip install --target "{target}" {" ".join(wanted)}'
    )
