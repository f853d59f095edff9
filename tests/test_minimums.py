"""The oldest supported versions stand in pyproject.toml; whatever repeats them must agree."""

import ast
import re
import sys
from importlib import metadata
from pathlib import Path

import pytest
from packaging.version import Version

ROOT = Path(__file__).parent.parent
LISTED = re.search(r"^dependencies = (\[.*?\])", (ROOT / "pyproject.toml").read_text(), re.M | re.S)
STATED = dict(requirement.split(">=") for requirement in ast.literal_eval(LISTED[1]))


def test_the_plugin_asks_for_the_stated_minimums():
    source = (ROOT / "qgis_plugin" / "requirements.py").read_text("utf-8")
    asked = dict(re.findall(r'^    "(\w+)": "([\d.]+)",$', source, re.M))
    # The plugin has no command line, writes rasters with QGIS's GDAL, and compares two numbers.
    assert {package: Version(least).release[:2] for package, least in asked.items()} == {
        package: Version(least).release[:2]
        for package, least in STATED.items()
        if package not in ("rasterio", "click", "rich")
    }


@pytest.mark.skipif(Path(sys.prefix).name != ".venv-oldest", reason="is for .venv-oldest")
def test_the_oldest_environment_holds_exactly_the_stated_minimums():
    assert {package: Version(metadata.version(package)) for package in STATED} == {
        package: Version(version) for package, version in STATED.items()
    }
