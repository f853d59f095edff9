import json
import os
from pathlib import Path

# Tests run side by side, and their matrices are small.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("MPLBACKEND", "Agg")

import pytest
from hypothesis import HealthCheck, settings

from geosample.cli import main

settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile(
    "long", settings.get_profile("quick"), derandomize=False, max_examples=1500
)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture
def samples():
    return Path(__file__).parent.parent / "sample_data"


class Command:
    """The command, run in this process and in an empty folder."""

    def __init__(self, capsys):
        self.capsys = capsys

    def __call__(self, *words):
        status = main([str(word) for word in words])
        self.out, self.err = self.capsys.readouterr()
        return status

    def json(self, *words):
        assert self(*words, "--json") == 0, self.err
        return json.loads(self.out)

    def error(self, *words):
        before = set(Path().rglob("*"))
        assert self(*words) == 2, self.out
        assert self.out == ""
        assert self.err.count("\n") == 1
        assert set(Path().rglob("*")) == before
        return self.err


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Command(capsys)
