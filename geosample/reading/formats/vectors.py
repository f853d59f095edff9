"""Reading one layer of a GIS file or a zip archive."""

from __future__ import annotations

import tempfile
import zipfile
import zlib
from pathlib import Path

import pandas as pd
import pyogrio
import shapely

from ...base import limits
from ...base.checks import listing
from ...errors import InputError
from ...geometry import shapes
from ..layer import Layer
from . import encodings, shapefiles
from .gdal import WHERE_REMEDY, gdal_call

_IN_ARCHIVES = (".shp", ".gpkg", ".geojson", ".kml", ".dxf")
_KINDS = {0: "point", 1: "line", 2: "polygon"}


def read_vector(
    path: Path,
    *,
    prefer: tuple[int, ...],
    layer: str | None = None,
    where: str | None = None,
    encoding: str | None = None,
    known: str = "",
) -> Layer:
    """The named layer, or the only one that holds the first of the dimensions in ``prefer``."""
    name = path.name
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        if path.suffix.lower() in (".zip", ".kmz"):
            path, layer = _unpacked(path, scratch, layer)
        suffix = path.suffix.lower()
        if suffix in shapefiles.PARTS:
            if layer not in (None, path.stem):
                raise InputError(f"{name} is a shapefile and has no layer {layer!r}; drop --layer.")
            return shapefiles.read_shapefile(path, scratch, where, encoding, known)
        guesses: list[str] = []
        if suffix in (".geojson", ".json"):
            text, guesses = encodings.decode(
                path.read_bytes(), encoding, name, known + (where or "")
            )
            path = scratch / f"{path.stem}.geojson"
            path.write_text(text, "utf-8")
        remedy = WHERE_REMEDY if where else "check that it is a whole GIS file"
        with gdal_call(f"{name} cannot be read ({{}}); {remedy}."):
            if suffix == ".dxf" and layer is not None:
                found = _drawing_layer(path, layer, where)
            else:
                found = _read(path, _chosen_layer(path, name, layer, prefer), where)
        return Layer(found, name, encodings=tuple(guesses))


def _read(path: Path, layer: str, where: str | None, attributes: bool = True) -> pd.DataFrame:
    options = {"layer": layer, "where": where, "force_2d": True}
    try:
        return pyogrio.read_dataframe(path, columns=None if attributes else [], **options)
    except UnicodeError:
        return pyogrio.read_dataframe(path, columns=[], **options)
    except shapely.errors.GEOSException:
        if shapely.__version__.startswith("2.0"):
            raise
        return pyogrio.read_dataframe(path, on_invalid="fix", **options)  # a ring left unclosed


def _drawing_layer(path: Path, layer: str, where: str | None) -> pd.DataFrame:
    """GDAL gives a drawing's layers as a column."""
    found = _read(path, "entities", where)
    chosen = found["Layer"].str.lower() == layer.lower()
    if not chosen.any():
        names = listing(found["Layer"].unique())
        raise InputError(f"{path.name} has no layer {layer!r}; pass --layer with one of: {names}.")
    return found[chosen]


def _chosen_layer(path: Path, name: str, layer: str | None, prefer: tuple[int, ...]) -> str:
    names = [str(row[0]) for row in pyogrio.list_layers(path)]
    if layer is not None:
        if layer not in names:
            raise InputError(
                f"{name} has no layer {layer!r}; its layers are: {listing(names, 30)}."
            )
        return layer
    if not names:
        raise InputError(f"{name} holds no layer, and so no polygon; check the file.")
    if len(names) == 1:
        return names[0]
    contents = {n: getattr(_read(path, n, None, attributes=False), "geometry", None) for n in names}
    for dimension in prefer:
        holding = [
            n
            for n, found in contents.items()
            if found is not None and len(shapes.parts(found.to_numpy(), dimension))
        ]
        if len(holding) == 1:
            return holding[0]
        if holding:
            raise InputError(
                f"{name} has several {_KINDS[dimension]} layers ({listing(holding, 30)}); choose "
                f"one with --layer for the site, or as '{name}|layername=NAME' for any file."
            )
    return names[0]


def _unpacked(path: Path, scratch: Path, layer: str | None) -> tuple[Path, str | None]:
    """An archive's one GIS file, or the one that ``layer`` names; and any layer still to pick."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = [m for m in archive.infolist() if "__MACOSX" not in m.filename]
            limits.ARCHIVE_BYTES.check(sum(m.file_size for m in members), "unpack what is needed")
            archive.extractall(scratch / "archive", members)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
        raise InputError(f"{path.name} cannot be unpacked ({error}); unpack it by hand.") from None
    found = sorted(p for p in scratch.rglob("*") if p.suffix.lower() in _IN_ARCHIVES)
    if named := [p for p in found if p.stem == layer]:
        found, layer = named, None
    if len(found) > 1 and layer is None:
        # Bytes 32 to 35 of a .shp give its shape type; those ending in 5 are polygons.
        areas = [
            p
            for p in found
            if p.suffix.lower() != ".shp" or p.read_bytes()[32:33] in b"\x05\x0f\x19"
        ]
        found = areas or found
    if len(found) != 1:
        choices = f"choose one with --layer: {listing(p.stem for p in found)}"
        raise InputError(
            f"{path.name} holds {len(found)} GIS files; {choices if found else 'check it'}."
        )
    return found[0], layer
