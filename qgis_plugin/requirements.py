"""Whether this QGIS has what the library needs and, if not, what the user can safely do."""

from __future__ import annotations

import re
import shlex
import sys
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path

from qgis.core import QgsApplication

LEAST_PYTHON = (3, 10)
LEAST = {
    "numpy": "1.24.1",
    "scipy": "1.10",
    "shapely": "2.0.1",
    "pandas": "1.5",
    "geopandas": "1.0",
    "pyogrio": "0.8",
    "pyproj": "3.4",
    "matplotlib": "3.6",
}
# What pip may add: below these versions, each works with the least of all the others. The rest
# are compiled against QGIS's own libraries, or QGIS against them, and are never replaced.
_ADDABLE_BELOW = {"shapely": "2.2", "pandas": "2.3", "geopandas": "1.1", "pyogrio": "0.14"}
_INSTALLERS = {
    "darwin": "Install QGIS 3.44 for macOS in a build from 2026, later than 3.44.6: those list "
    "all that geosample needs. The bundles of 3.40 and earlier are too old, and 3.44.4 to 3.44.6 "
    "lack pandas. Do not add packages to a bundle with pip.",
    "win32": "Install QGIS 3.40 or later for Windows: installers since July 2024 list all that "
    "geosample needs. In OSGeo4W, choose the package qgis-ltr-full.",
}
_NEWER_SYSTEM = (
    "Replacing these would break QGIS. Use a newer system: geosample works on QGIS 3.40 in "
    "Debian 13, and on QGIS 3.22 in Debian 12."
)


def added_packages() -> Path:
    """The folder that pip is told to fill. A QGIS with another Python never looks into it."""
    python = "python{}.{}".format(*sys.version_info)
    return Path(QgsApplication.qgisSettingsDirPath(), "geosample", python)


def use_added_packages() -> None:
    folder = added_packages()
    if folder.is_dir() and str(folder) not in sys.path:
        sys.path.insert(0, str(folder))


def missing_dependencies() -> str:
    """What is missing or too old, and the remedy; empty if nothing is."""
    python = tuple(sys.version_info[:2])
    if python < LEAST_PYTHON:
        return (
            "geosample cannot work in this QGIS, which has Python {}.{}; it needs {}.{} or later. "
        ).format(*python, *LEAST_PYTHON) + _INSTALLERS.get(sys.platform, _NEWER_SYSTEM)
    absent = [package for package in LEAST if _folder(package) is None]
    old = [package for package in LEAST if package not in absent and _is_old(package)]
    if not absent + old:
        return ""
    needs = ", ".join(f"{package} {LEAST[package]} or later" for package in absent + old)
    if sys.platform in _INSTALLERS or set(old) - set(_ADDABLE_BELOW):
        remedy = _INSTALLERS.get(sys.platform, _NEWER_SYSTEM)
        return f"geosample cannot work in this QGIS, which lacks {needs}. {remedy}"
    return f"geosample needs {needs}. {_additions(absent + old)}"


def _additions(lacking: list[str]) -> str:
    """The remedy on Linux."""
    for package in lacking:
        if package in sys.modules and (added_packages() / package).is_dir():
            return f"Another plugin loaded an older {package} first; disable it, and restart QGIS."
    steps = []
    if system := [f"python3-{package}" for package in lacking if package not in _ADDABLE_BELOW]:
        steps.append(f"Install your system's packages {', '.join(system)}.")
    wanted = [
        f'"{package}>={LEAST[package]}" "{package}<{_ADDABLE_BELOW[package]}"'
        for package in lacking
        if package in _ADDABLE_BELOW
    ]
    if not wanted:
        return f"{steps[0]} Then restart QGIS."
    if "pandas" in lacking:
        # All else that these need comes with Matplotlib and pyproj.
        wanted += ["pytz", "tzdata"]
    folder = str(added_packages())
    quoted = shlex.quote(folder) if re.search(r'["$`!\\]', folder) else f'"{folder}"'
    steps.append(
        f"Run this in a terminal, then restart QGIS: python3 -m pip install --target {quoted} "
        f"--upgrade --no-deps --only-binary :all: {' '.join(wanted)}"
    )
    return " ".join(steps)


def _folder(package: str) -> Path | None:
    """Found without importing it: pyproj must only ever load on the worker's thread."""
    try:
        origin = getattr(find_spec(package), "origin", None)
    except (ImportError, ValueError):
        return None
    return Path(origin).parent if origin else None


def _is_old(package: str) -> bool:
    """A package that does not know its version, like Debian's ``0+unknown``, counts as new."""
    if package == "shapely":
        # Its functions on arrays came with 2.0.
        return not any((_folder(package) or Path()).glob("constructive.py*"))
    try:
        found = _numbers(metadata.version(package))
    except metadata.PackageNotFoundError:
        return False
    return any(found) and found < _numbers(LEAST[package])


def _numbers(version: str) -> list[int]:
    return [int(part) for part in re.findall(r"\d+", version.partition("+")[0])[:3]]
