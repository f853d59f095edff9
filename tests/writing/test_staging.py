import errno
import os
import sqlite3
import stat
from contextlib import closing
from pathlib import Path

import pytest

from geosample import InputError
from geosample.writing import geopackages
from geosample.writing.staging import Staging


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(geopackages, "_PATIENCE", 0)


def contents():
    return {file.name: file.is_file() and file.read_bytes() for file in Path().iterdir()}


def sql(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        return connection.execute(statement).fetchall()


def write_all():
    with Staging() as staging:
        for name in ("first.csv", "new.csv", "last.csv"):
            staging.path(name).write_text("new")
        for suffix in (".shp", ".shx", ".dbf"):
            staging.path("plan.shp").with_suffix(suffix).write_text("new")


OLD = ["first.csv", "last.csv", "plan.shp", "plan.shx", "plan.dbf", "plan.prj", "plan.QIX"]


@pytest.mark.parametrize("locked", OLD)
def test_one_locked_file_leaves_all_as_they_were(locked, monkeypatch):
    for name in OLD:
        Path(name).write_text(f"old {name}")
    before, replace = contents(), Path.replace

    def as_on_windows(source, target):
        if Path(locked).resolve() in (source, target):
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", as_on_windows)
        with pytest.raises(InputError, match="close it in other programs"):
            write_all()
    assert contents() == before
    write_all()
    assert contents() == dict.fromkeys([*OLD[:5], "new.csv"], b"new")


def test_permissions_are_the_old_file_s_or_the_usual_ones():
    Path("first.csv").touch()
    Path("first.csv").chmod(0o640)
    Path("usual").mkdir()
    Path("usual.csv").touch()
    with Staging() as staging:
        assert staging.path("new.csv").parents[1].stat().st_mode == Path("usual").stat().st_mode
    write_all()
    assert stat.S_IMODE(Path("first.csv").stat().st_mode) == 0o640
    assert Path("new.csv").stat().st_mode == Path("usual.csv").stat().st_mode


@pytest.mark.parametrize("journal", ["delete", "wal"])
def test_a_program_that_has_a_geopackage_open_sees_the_change_and_keeps_its_edits(journal):
    sql("job.gpkg", f"PRAGMA journal_mode={journal}")
    sql("job.gpkg", "CREATE TABLE theirs AS SELECT 1 AS a")
    with closing(sqlite3.connect("job.gpkg", isolation_level=None)) as other:
        assert other.execute("SELECT * FROM theirs").fetchall() == [(1,)]
        with Staging() as staging:
            sql(staging.path("job.gpkg"), "CREATE TABLE ours AS SELECT 2 AS b")
        assert other.execute("SELECT * FROM ours").fetchall() == [(2,)]
        other.execute("INSERT INTO theirs VALUES (3)")
    assert sql("job.gpkg", "SELECT * FROM theirs") == [(1,), (3,)]
    assert os.listdir() == ["job.gpkg"]  # noqa: PTH208


@pytest.mark.parametrize(
    ("statement", "message"),
    [("BEGIN IMMEDIATE", "open in another program"), ("CREATE TABLE late (a)", "meanwhile")],
)
def test_a_geopackage_in_use_undoes_the_other_outputs(statement, message):
    for name in ("one.gpkg", "two.gpkg"):
        sql(name, "CREATE TABLE theirs (a)")
    Path("plan.csv").write_text("old")
    with (
        closing(sqlite3.connect("two.gpkg", isolation_level=None)) as other,
        pytest.raises(InputError, match=message),
        Staging() as staging,
    ):
        for name in ("one.gpkg", "two.gpkg"):
            sql(staging.path(name), "CREATE TABLE ours (a)")
        staging.path("plan.csv").write_text("new")
        other.execute(statement)
    assert Path("plan.csv").read_text() == "old"
    for name in ("one.gpkg", "two.gpkg"):
        assert sql(name, "SELECT name FROM sqlite_master WHERE name != 'late'") == [("theirs",)]


@pytest.mark.parametrize("text", ["", "no database " * 20])
def test_what_is_only_called_a_geopackage_is_replaced(text):
    Path("job.gpkg").write_text(text)
    with Staging() as staging:
        assert not staging.path("job.gpkg").exists()
        sql(staging.path("job.gpkg"), "CREATE TABLE ours AS SELECT 2 AS b")
    assert sql("job.gpkg", "SELECT * FROM ours") == [(2,)]
