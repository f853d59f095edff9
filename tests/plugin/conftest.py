import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="session")
def archive(tmp_path_factory):
    target = tmp_path_factory.mktemp("zip") / "plugin.zip"
    subprocess.run([sys.executable, ROOT / "qgis_plugin" / "package.py", target], check=True)
    with zipfile.ZipFile(target) as opened:
        yield opened
