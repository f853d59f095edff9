"""The one guard that keeps the command and QGIS from overwriting an input.

It needs no scientific library, so QGIS may call it on any thread.
"""

from __future__ import annotations

import os
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path
from urllib.parse import unquote

from ..errors import InputError

_SHAPEFILE = (".shp", ".shx", ".dbf", ".prj", ".cpg", ".qpj", ".qix", ".sbn", ".sbx")
_MAPINFO = (".tab", ".dat", ".map", ".id", ".ind")
_GEOTIFF = (".tif.aux.xml", ".tif.ovr", ".tiff.aux.xml", ".tiff.ovr")
# What follows the stem in the names of the files that a write replaces, or makes stale.
_WRITTEN = {
    ".shp": _SHAPEFILE,
    ".gpkg": (".gpkg-wal", ".gpkg-shm", ".gpkg-journal"),
    ".tif": _GEOTIFF[:2],
    ".tiff": _GEOTIFF[2:],
}
# The same, for the files that are read with an input.
_READ = {
    **_WRITTEN,
    **dict.fromkeys(_SHAPEFILE, _SHAPEFILE),
    # A MapInfo table can keep its attributes in a dBASE file or a workbook.
    **dict.fromkeys(_MAPINFO, (*_MAPINFO, ".dbf", ".xls", ".xlsx")),
    **dict.fromkeys((".mif", ".mid"), (".mif", ".mid")),
    **dict.fromkeys((".csv", ".tsv", ".txt"), (".csvt", ".prj")),
    **dict.fromkeys((".dxf", ".asc"), (".prj",)),
    ".gml": (".xsd", ".gfs"),
}
_DATABASE = re.compile(r"""(?:\w+:)?\s*dbname=(?:(['"])((?:\\.|(?!\1).)*)\1|(\S+))""")
_ARCHIVE = re.compile(r"(?:[/\\]vsi(?:zip|gzip|tar|7z|rar)[/\\]\{?)+|(?:zip|tar|gzip)://")
_NO_FILE = re.compile(r"TEMPORARY_OUTPUT$|[/\\]vsi\w+[/\\?]|\w*\?|\w+=|\w\w+:")


def source_path(text: str | os.PathLike[str]) -> Path | None:
    """The file or folder behind a QGIS source or destination, whether or not it exists yet.

    That of a layer in an archive is the archive. A layer in memory or on a server has none.

    >>> source_path("ogr:dbname='job.gpkg' table=\\"site\\" (geom)").name
    'job.gpkg'
    >>> source_path("file:///data/lab%20results.csv?type=csv&xField=x").name
    'lab results.csv'
    >>> source_path("memory:Samples") is None
    True
    """
    text = os.fspath(text)
    if os.path.lexists(text):
        return Path(text)
    text = re.sub(r"^(?:ogr|gdal|gpx|delimitedtext|spatialite):(?://)?", "", text)
    if database := _DATABASE.match(text):
        if re.match(r"postgres|mssql|oracle|hana", text) or re.search(
            r"\s(?:host|service|port)=", text[database.end() :]
        ):
            return None
        # Two backslashes at the start of a path that is not escaped name a server.
        name = database[3] or database[2]
        escaped = "\\" not in re.sub(r"""\\[\\'"]""", "", name)
        return source_path(re.sub(r"\\(.)", r"\1", name) if escaped else name)
    if text[:5].lower() == "file:":
        name = unquote(re.split(r"[?|]", text[5:])[0])
        return Path(re.sub(r"^//(?:localhost)?(?=/)", "", re.sub(r"^/+(?=\w:)", "", name)))
    text = re.sub(r"(?i)(?<=\.gpx)\?type=\w+$", "", text.split("|")[0])
    if archive := _ARCHIVE.match(text):
        inner = Path(re.split(r"[}!](?=[/\\]|$)", text[archive.end() :])[0])
        return next((p for p in (inner, *inner.parents) if os.path.isfile(p)), inner)  # noqa: PTH113
    if table := re.fullmatch(r'GPKG:(.+):[^:]+|\w\w+:"(.+)":.*', text):
        return Path(table[1] or table[2])
    if not text or (_NO_FILE.match(text) and not os.path.lexists(text)):
        return None
    return Path(os.path.expanduser(text))  # noqa: PTH111


def files_of(path: Path) -> list[Path]:
    """The existing files that writing to a path would replace or remove."""
    endings = _WRITTEN.get(path.suffix.lower(), ())
    found = [file for file in _beside(path, endings) if file.name.startswith(path.stem)]
    found += [path.with_name(path.stem + ending) for ending in endings]
    return [file for file in dict.fromkeys([path, *found]) if os.path.lexists(file)]


def refuse_input(path: Path, inputs: Iterable[str]) -> None:
    """Refuse a path if writing it would touch an input, or a file that is read with one.

    Both may be given in any form that `source_path` knows. Links are followed, and names that
    differ only in case count as one, as they do on Windows and macOS.
    """
    target = source_path(path)
    if target is None:
        return
    written = {file for name in _names(target) for file in (name, *files_of(name))}
    for source in filter(None, map(source_path, inputs)):
        if not os.path.lexists(source):
            continue
        if any(_same(name, source) for name in _names(target)):
            raise InputError(
                f"{target} is one of the inputs and is never overwritten; choose a new name."
            )
        parts = [part for name in _names(source) for part in _parts(name)]
        folders = [part for part in parts if part.suffix.lower() == ".gdb"]
        if any(_same(file, part) for file in written for part in parts) or any(
            _same(above, folder) for folder in folders for f in written for above in f.parents
        ):
            raise InputError(
                f"Writing {target} would change {source.name}, which is one of the inputs and is "
                "never overwritten; choose a new name."
            )


def _names(path: Path) -> set[Path]:
    """A path, and the one that it links to: each has its own neighbours."""
    return {Path(os.path.realpath(path.parent), path.name), Path(os.path.realpath(path))}


def _parts(source: Path) -> list[Path]:
    """An input and all that is read with it."""
    if source.parent.suffix.lower() == ".gdb":
        source = source.parent
    if source.suffix.lower() == ".gdb":
        return [source, *_listed(source)]
    if inside := _listed(source):
        # GDAL opens a folder as the shapefiles or MapInfo tables in it.
        return [file for file in inside if file.suffix.lower() in _SHAPEFILE + _MAPINFO]
    return [source, *_beside(source, _READ.get(source.suffix.lower(), ()))]


def _beside(path: Path, endings: tuple[str, ...]) -> list[Path]:
    names = {_folded(path.stem + ending) for ending in endings}
    return [file for file in _listed(path.parent) if _folded(file.name) in names] if names else []


def _listed(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir())
    except OSError:
        return []


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _same(one: Path, other: Path) -> bool:
    if _folded(one.name) == _folded(other.name) and _one_file(one.parent, other.parent):
        return True
    return _one_file(one, other)


def _one_file(one: Path, other: Path) -> bool:
    try:
        # Some network drives number no file, and all their files would seem to be one.
        return one.samefile(other) if one.stat().st_ino else one.resolve() == other.resolve()
    except OSError:
        return False
