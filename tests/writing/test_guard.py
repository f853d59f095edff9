import os
import subprocess
import sys
from pathlib import Path

import pytest

from geosample import InputError
from geosample.writing.guard import refuse_input, source_path

SOURCES = {
    "/data/job.gpkg|layername=site|subset=a = '|'": "/data/job.gpkg",
    "file:///data/lab%20%E5%9C%9F%231.csv?type=csv&xField=x": "/data/lab 土#1.csv",
    "file:///C:/data/lab.csv?type=csv": "C:/data/lab.csv",
    "file://server/share/lab.csv?type=csv": "//server/share/lab.csv",
    "file:./lab.csv?type=csv": "lab.csv",
    "delimitedtext://file:///data/lab.csv?type=csv": "/data/lab.csv",
    "ogr:dbname='/data/my job.gpkg' table=\"site\" (geom) sql=": "/data/my job.gpkg",
    r"ogr:dbname='/data/o\'neil.gpkg' table=site": "/data/o'neil.gpkg",
    r"ogr:dbname='C:\\data\\job.gpkg' table=site": r"C:\data\job.gpkg",
    r"ogr:dbname='\\server\share\job.gpkg' table=site": r"\\server\share\job.gpkg",
    "dbname='/data/job.sqlite' table=\"site\" (geometry)": "/data/job.sqlite",
    "ogr:/data/plan.shp": "/data/plan.shp",
    "GPKG:C:/data/job.gpkg:prior": "C:/data/job.gpkg",
    "/data/walk.gpx?type=waypoint": "/data/walk.gpx",
    "/vsizip/{/data/site.zip}/inner/site.shp": "/data/site.zip",
    "C:/data/site.shp": "C:/data/site.shp",
    "": None,
    "TEMPORARY_OUTPUT": None,
    "memory:Samples": None,
    "Polygon?crs=EPSG:4326&field=a:integer": None,
    "/vsimem/site.shp": None,
    'dbname=\'gis\' host=db port=5432 table="public"."site" (geom)': None,
    "postgres://dbname='gis' table=\"site\"": None,
}


@pytest.mark.parametrize(("text", "file"), SOURCES.items())
def test_the_file_behind_a_source(text, file):
    assert source_path(text) == (file and Path(file))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = "site.shp site.dbf site.prj site.cpg OLD.SHP OLD.DBF map.tab map.dat map.map map.id"
    Path("city.gdb").mkdir()
    for name in f"{names} job.gpkg lab.csv lab.prj list.dbf pack.zip city.gdb/a1.gdbtable".split():
        Path(name).write_text(name)
    Path("soft.csv").symlink_to("lab.csv")
    Path("part.csv").symlink_to("map.dat")
    Path("here").symlink_to(".")
    os.link("site.dbf", "hard.dbf")
    return tmp_path


@pytest.mark.parametrize(
    ("target", "source"),
    [
        *((name, "site.shp") for name in ("site.dbf", "site.prj", "site.cpg", "here/site.shp")),
        *((name, "map.tab") for name in ("map.dat", "map.map", "map.id", "part.csv")),
        ("hard.shp", "site.shp"),
        ("old.shp", "OLD.SHP"),
        ("site.shp", "site.dbf"),
        ("list.shp", "list.dbf"),
        ("lab.shp", "lab.csv"),
        ("LAB.csv", "lab.csv"),
        ("soft.csv", "lab.csv"),
        ("lab.csv", "soft.csv"),
        ("site.shp", ".|layername=site"),
        ("city.gdb/new.csv", "city.gdb|layername=site"),
        ("city.gdb/new.csv", "city.gdb/a1.gdbtable"),
        ("lab.csv", "file://{}/lab.csv?type=csv"),
        ("ogr:dbname='{}/job.gpkg' table=\"site\" (geom)", "job.gpkg|layername=site"),
        ("job.gpkg|layername=plan", "{}/job.gpkg"),
        ("pack.zip", "/vsizip/{}/pack.zip/inner/site.shp|layername=site"),
    ],
)
def test_an_input_is_refused_under_any_name(folder, target, source):
    with pytest.raises(InputError, match="never overwritten"):
        refuse_input(Path(target.format(folder)), ["memory:a", source.format(folder)])


def test_neighbours_of_an_input_may_be_written(folder):
    inputs = ["site.shp", "map.tab", "lab.csv", "city.gdb", "job.gpkg"]
    for name in ("site.gpkg", "site.csv", "site2.shp", "map.png", "lab.xlsx", "city.gpkg"):
        Path(name).touch()
        assert refuse_input(Path(name), inputs) is None


def test_the_guard_and_staging_need_no_scientific_library():
    code = "import sys, geosample.writing.staging; sys.exit('numpy' in sys.modules)"
    root = Path(__file__).parents[2]
    assert subprocess.run([sys.executable, "-c", code], cwd=root, check=False).returncode == 0
