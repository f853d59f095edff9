import re
import subprocess
import sys

import pytest

from geosample.catalogue import TOOLS
from geosample.cli import running
from geosample.tools.detection import hotspot

MAIN_JOB = ("--radius", 15, "--confidence", 0.95)
MISTAKES = {
    "hotspot --radius 15": "two of",
    "hotspot --radius 15 --confidence 95": "write 0.95",
    "hotspot --radius nan -n 3": "finite",
    "hotspot --radius inf -n 3": "finite",
    "hotspot --radius -1 -n 3": "above 0",
    "hotspot --radius abc -n 3": "--radius",
    "hotspot --radius 15 -n 0": "1 or more",
    "hotspot --radius 15 -n 1000000": "limit is 20,000",
    "hotspot --radius 0.015 --confidence 0.95": "needs 14,4",
    "hotspot --radius 15 -n 3 --shape 2": "short axis",
    "hotspot --radius 15 -n 3 --seed -1": "0 or more",
    "hotspot --radius 15 -n 3 --setback -1": "0 or more",
    "hotspot --radius 15 -n 3 --effort heroic": "quick",
    "hotspot --radius 15 -n 3 --obstacles none.shp": "no file",
    "hotspot --radius 15 -n 3 --by owner": "no column 'owner'",
    "hotspot --radius 15 -n 3 --jobs 2": "--by",
    "hotspot --radios 15": "--radius",
    "coverage": "-n",
    "coverage -n 3 --cooling 1.5": "must fall",
    "coverage -n 3 --missed m.gpkg": "--radius",
    "grid -n 3 --spacing 9": "together",
    "grid --spacing 0.01": "limit",
    "grid --spacing 5000 --setback 35": "lower --spacing",
    "grid --confidence 0.9": "--radius",
    "cells --cell-size 0.0001": "limit is 5,000,000",
    "cells --cell-size 900": "lower --cell-size",
    "composite --unit-size 0.1": "limit",
    "composite --pattern cross -n 4": "five",
    "mapping -n 10 --cell-size 0.5": "limit is 5,000",
    "mapping -n 10 --realizations 100000000": "limit",
    "mapping -n 2": "at least 3",
    "mapping -n 10 --reliability 0.5": "--suspect",
    "voi -n 3": "--false-negative-cost",
    "voi -n 3 --false-negative-cost 5 --false-positive-cost 1": "--threshold",
}


@pytest.mark.slow
@pytest.mark.parametrize(("line", "message"), MISTAKES.items())
def test_a_mistake_is_one_sentence_and_no_file(run, samples, line, message):
    tool, *words = line.split()
    assert message in run.error(tool, samples / "site.shp", *words, "-o", "plan.gpkg")


@pytest.mark.parametrize(
    "target", ["none/plan.gpkg", "plan.doc", "plan.tif", ".", "x" * 300 + ".csv"]
)
def test_a_bad_output_fails_before_the_search(run, samples, monkeypatch, target):
    monkeypatch.setattr(hotspot, "fewest_samples", lambda *_: pytest.fail("searched"))
    run.error("hotspot", samples / "site.shp", *MAIN_JOB, "-o", target)


def test_the_summary_is_short_and_says_what_was_written(run, samples):
    assert (
        run("hotspot", samples / "site.shp", *MAIN_JOB, "--effort", "quick", "-o", "plan.geojson")
        == 0
    )
    assert run.out.startswith("With 17 samples")
    assert run.out.endswith("Wrote plan.geojson\n")
    assert run.err == ""


@pytest.mark.parametrize("tool", TOOLS)
def test_help(run, tool):
    assert run(tool, "--help") == 0
    assert f"geosample {tool} {TOOLS[tool].example}" in run.out
    assert not [name for name in TOOLS[tool].unused if f"\n  --{name} " in run.out]
    assert ("\n  --exclude " in run.out) == (TOOLS[tool].site_need != "none")


def test_help_lists_the_tools_by_stage(run):
    assert run("--help") == 0
    listed = re.findall(r"^(?:  )?(\d(?=\.)|[a-z]+(?=  ))", run.out, re.MULTILINE)
    assert re.fullmatch("1 hotspot .* 2 evaluate .* 3 read screen .* 4 .* assess", " ".join(listed))
    assert len(listed) == 4 + len(TOOLS)


def test_help_does_not_import_the_scientific_stack():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "geosample", "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    imported = {line.split("|")[-1].strip().split(".")[0] for line in done.stderr.splitlines()}
    assert "hotspot" in done.stdout
    assert not imported & {"numpy", "scipy", "pandas", "shapely", "pyproj", "matplotlib"}


def test_a_scheduler_with_no_worker_is_an_error(run, samples, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(running, "_WORKER_PATIENCE", 0.1)
    with distributed.LocalCluster(
        n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        words = ("--spacing", 30, "--by", "name", "--scheduler", cluster.scheduler_address)
        assert run("grid", samples / "site.shp", *words) == 2
    assert "has no worker; start one with: dask worker" in run.err
