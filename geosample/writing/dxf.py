"""A drawing for the surveyor, as DXF of release 12, the plainest and most widely read.

Its text is in the code page that suits it, with any other character as ``\\U+XXXX``.
"""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from scipy.spatial import cKDTree

from ..base import units
from ..base.arrays import Array
from ..base.notices import warn
from ..base.phrases import amount
from ..base.progress import Progress
from ..geometry import shapes
from ..geometry.crs import WGS84, Frame, reproject
from ..result import Result
from .carrying import carried
from .pieces import slices

# What geosample's own reader looks for in an entity's extended data.
_APPLICATION = "GEOSAMPLE"
_CONTEXT = f"1001\n{_APPLICATION}\n1000\ncontext\n"
_PIECE = 240  # letters of a note in one line of that, which holds 255 bytes
# Metres in each unit that $INSUNITS can name.
_UNITS = {1: 0.0254, 2: 0.3048, 4: 0.001, 5: 0.01, 6: 1.0, 10: 0.9144, 21: 1200 / 3937}
# GDAL reads page 1252 as Latin-1.
_PAGES = {"latin-1": 1252} | {
    f"cp{n}": n for n in (1250, 1251, 1253, 1254, 932, 950, 936, 949, 874)
}
_COLOURS = {"SITE": 7, "OBSTACLES": 8, "NOTES": 7, "SAMPLES": 5, "SPARES": 4}  # others are red
_NAMES = ("sample_id", "unit_id", "composite_id", "block_id", "location")
_DEPTHS = ("dig_depth", "depth_to")
_TRUE_TO_SCALE = 0.005  # national grids are within this; Web Mercator is far beyond
_LETTERS_ACROSS = 120  # a site's width in text heights: 2.5 mm when it fills an A3 sheet


def drawing(
    result: Result, parts: list[str | None], file: str, progress: Progress
) -> Iterator[bytes]:
    """The site and its obstacles, and the points (None) or other parts, each on its own layer."""
    place = _Place(result, file)
    drawn = [place.drawn(part) for part in parts]
    notes = [note for note in (result.title, place.note) if note]
    page = _code_page([*notes, *(label for one in drawn for label in one.labels)])
    return (text.encode(page) for text in _sections(place, drawn, notes, page, progress))


def _sections(
    place: _Place,
    drawn: list[_Drawn],
    notes: list[str],
    page: str,
    progress: Progress,
) -> Iterator[str]:
    outline, obstacles = place.ground("shape"), place.ground("obstacles")
    every = [*outline, *(shape for one in drawn for shape in one.shapes[:100_000])]
    low, high = shapely.total_bounds(every).reshape(2, 2)
    largest = float(f"{(high - low).max() / _LETTERS_ACROSS:.2g}")
    heights = [_height(one.shapes, one.labels, largest) for one in drawn]
    layers = [name for one in drawn for name in one.layer_names]
    yield _head(place, page, low, high, min(heights, default=largest))
    yield _tables(["SITE", "OBSTACLES", "NOTES", *layers], low, high)
    yield "0\nSECTION\n2\nBLOCKS\n0\nENDSEC\n0\nSECTION\n2\nENTITIES\n"
    for name, found in (("SITE", outline), ("OBSTACLES", obstacles)):
        yield from _outlines(name, found, _CONTEXT)
        # Only what is to be set out is a POINT.
        for xy in shapely.get_coordinates(shapes.parts(found, 0)):
            yield f"0\nCIRCLE\n8\n{name}\n{_at(xy)}40\n{largest / 2}\n{_CONTEXT}"
    for line, note in enumerate(notes, 2):
        yield _text("NOTES", low - (0, 2 * line * largest), largest, note, page)
    for done, (one, height) in enumerate(zip(drawn, heights, strict=True)):
        stacked: Counter[tuple[float, ...]] = Counter()
        for rows in slices(len(one.shapes), progress.step(done, len(drawn))):
            yield from _features(one, rows, height, stacked, place.utm, page)
    yield "0\nENDSEC\n0\nEOF\n"


@dataclass(frozen=True)
class _Drawn:
    """The points or another part, in the order of their table."""

    layer: str
    shapes: Array
    labels: list[str]
    is_spare: Array  # those have a layer of their own
    table: pd.DataFrame  # the columns that its points carry

    @property
    def layer_names(self) -> list[str]:
        names = [self.layer, "SPARES"] if self.is_spare.any() else [self.layer]
        return names + [f"{name}_LABELS" for name in names if self.labels]


class _Place:
    """The drawing's coordinates: the site's own, unless those are degrees."""

    def __init__(self, result: Result, file: str) -> None:
        self.result, self.crs, self.utm = result, result.site.crs, ""
        if self.crs is not None and self.crs.is_geographic:
            lon, lat = result.site.frame.to_lonlat(np.zeros((1, 2)))[0]
            self.utm = f"EPSG:{(32601 if lat >= 0 else 32701) + int((lon + 180) % 360 // 6)}"
            self.crs = CRS(self.utm)
            warn(
                "drawing-reprojected",
                f"CAD cannot work in degrees, so {file} is in {self.crs.name} ({self.utm}); for "
                "another grid, reproject the site.",
            )
        axis = self.crs.axis_info[0] if self.crs else None
        metres = axis.unit_conversion_factor if axis else 1.0
        codes = (code for code, size in _UNITS.items() if math.isclose(size, metres, rel_tol=1e-8))
        self.unit_code = next(codes, 0)
        system = self.crs.name if self.crs and not self.crs.is_engineering else "local"
        self.note = f"Coordinates: {system}. Unit: {axis.unit_name if axis else 'metre'}."
        if not self.utm and (error := _scale_error(result.site.frame, metres)) > _TRUE_TO_SCALE:
            self.note += f" Not to scale: lengths are up to {error:.1%} off those on the ground."
            warn(
                "drawing-not-to-scale",
                f"{file} is in {system}, where lengths are up to {error:.1%} off those on the "
                "ground; to set out by distances, reproject the site to the local grid.",
            )

    def ground(self, name: str) -> Array:
        """The site's ``shape`` or its ``obstacles``; a portfolio has each group's outline."""
        result, found = self.result, []
        for one in (name == "shape" and result.groups.values()) or [result]:
            frame = one.site.frame
            placed = frame.shapes_to_crs(np.array([getattr(one.site, name)]))
            if self.utm:
                placed = self._in_utm(shapely.transform(placed, frame.crs_to_lonlat))
            found.extend(placed)
        return np.array(found, dtype=object)

    def drawn(self, part: str | None) -> _Drawn:
        result = self.result
        if self.utm:
            table = result.in_wgs84(part)
        else:
            table = result.points if part is None else result.layer(part)
        found = self._in_utm(table.geometry.to_numpy()) if self.utm else table.geometry.to_numpy()
        name = part.upper() if part else "SAMPLES" if result.are_samples else "CELLS"
        own = table[[]] if part else table
        is_spare = own["role"].eq("spare").to_numpy() if "role" in own else np.zeros(len(own), bool)
        return _Drawn(name, found, _labels(table), is_spare, own)

    def _in_utm(self, found: Array) -> Array:
        return shapely.transform(found, lambda xy: np.round(reproject(xy, WGS84, self.crs), 4))


def _scale_error(frame: Frame, unit: float) -> float:
    """How far lengths in the site's CRS, whose unit is so many metres, are from true ones."""
    middle, *ends = frame.to_crs(np.array([(0.0, 0), (1, 0), (0, 1)]))
    return float(np.abs(np.linalg.svd((ends - middle) * unit, compute_uv=False) - 1).max())


def _labels(table: gpd.GeoDataFrame) -> list[str]:
    """Each feature's ID or, for ground to dig, its depth."""
    if name := next((name for name in _NAMES if name in table), None):
        return [str(cell) for cell in table[name].fillna("")]
    if "cell_id" in table:
        return []
    suffix, symbol = units.unit().suffix, units.symbol()
    depth = next((name + suffix for name in _DEPTHS if name + suffix in table), None)
    return [f"to {amount(cell)} {symbol}" for cell in table[depth]] if depth else []


def _height(found: Array, labels: list[str], largest: float) -> float:
    """Text is smaller where labels would run into their neighbours."""
    if len(labels) < 2:
        return largest
    xy = np.unique(shapely.get_coordinates(shapely.centroid(found)), axis=0)
    spacing = np.median(cKDTree(xy).query(xy, k=2)[0][:, 1])
    return min(largest, float(f"{spacing / (max(map(len, labels)) + 1):.2g}"))


def _features(
    drawn: _Drawn, rows: slice, height: float, stacked: Counter[Any], utm: str, page: str
) -> Iterator[str]:
    found, labels, columns = drawn.shapes[rows], drawn.labels[rows], carried(drawn.table.iloc[rows])
    is_point, is_spare = shapely.get_type_id(found) == 0, drawn.is_spare[rows]
    yield from _outlines(drawn.layer, found[~is_point], "")
    middles = shapely.bounds(shapely.point_on_surface(found))[:, :2].tolist()
    for k, (x, y) in enumerate(middles):
        label, layer = labels[k] if labels else "", "SPARES" if is_spare[k] else drawn.layer
        if is_point[k]:
            data = _extended_data(label, utm, columns[k])
            yield f"0\nPOINT\n8\n{layer}\n{_at((x, y))}{data}"
        if label and math.isfinite(x):
            # Samples above one another have their labels in a column.
            corner = x + height / 2, y + height * (0.5 - 1.5 * stacked[x, y])
            stacked[x, y] += 1
            yield _text(f"{layer}_LABELS", corner, height, label, page)


def _extended_data(label: str, utm: str, columns: str) -> str:
    """What geosample's reader is told of a point, in lines that fit."""
    # In JSON these stand only within strings. CAD takes them for codes, or strips them.
    columns = re.sub(r"\\\\|[ %^]", _in_json, columns)
    notes = {"id": _escaped(label), "crs": utm, "columns": columns}
    lines = [
        f"1000\n{key}={text[start : start + _PIECE]}\n"
        for key, text in notes.items()
        for start in range(0, len(text), _PIECE)
    ]
    return f"1001\n{_APPLICATION}\n{''.join(lines)}" if lines else ""


def _in_json(found: re.Match[str]) -> str:
    return f"\\u{ord(found[0][0]):04x}"


def _outlines(layer: str, found: Array, data: str) -> Iterator[str]:
    for line in np.r_[shapely.get_rings(shapes.parts(found, 2)), shapes.parts(found, 1)]:
        corners = shapely.get_coordinates(line).tolist()
        closed = len(corners) > 3 and corners[0] == corners[-1]
        yield f"0\nPOLYLINE\n8\n{layer}\n66\n1\n{_at((0, 0))}70\n{closed:d}\n{data}"
        yield "".join(
            f"0\nVERTEX\n8\n{layer}\n{_at(xy)}" for xy in corners[: -1 if closed else None]
        )
        yield f"0\nSEQEND\n8\n{layer}\n"


def _text(layer: str, xy: Any, height: float, text: str, page: str) -> str:
    text = _escaped(text, page).replace("^", "^ ")  # a bare caret starts a control character
    return f"0\nTEXT\n8\n{layer}\n{_at(xy)}40\n{height}\n1\n{text}\n{_CONTEXT}"


def _at(xy: Any) -> str:
    return f"10\n{round(float(xy[0]), 6)}\n20\n{round(float(xy[1]), 6)}\n30\n0.0\n"


def _code_page(texts: list[str]) -> str:
    """The one that holds most of their characters."""
    letters = "".join(set("".join(texts)))
    return max(_PAGES, key=lambda page: len(letters.encode(page, "ignore").decode(page)))


def _escaped(text: str, page: str = "ascii") -> str:
    """One line in a code page, without what CAD takes for codes: ``%%`` and a backslash.

    >>> print(_escaped("Süd 5%"), _escaped("Süd", "latin-1"))
    S\\U+00FCd 5% Süd
    """

    def code(found: re.Match[str]) -> str:
        letter = found[0]
        if letter > "\xa0" and letter.encode(page, "ignore").decode(page) == letter:
            return letter
        digits = letter.encode("utf-16-be", "replace").hex().upper()
        return "".join(f"\\U+{digits[k : k + 4]}" for k in range(0, len(digits), 4))

    return re.sub(r"[^ -~]|\\(?=[UuMm]\+)|%(?=%)|(?<=%)%", code, " ".join(text.splitlines()))


def _head(place: _Place, page: str, low: Array, high: Array, height: float) -> str:
    variables = {
        "$ACADVER": "1\nAC1009\n",
        "$DWGCODEPAGE": f"3\nANSI_{_PAGES[page]}\n",
        "$INSUNITS": f"70\n{place.unit_code}\n",
        "$EXTMIN": _at(low),
        "$EXTMAX": _at(high),
        "$PDMODE": "70\n34\n",  # a point shows as a cross in a circle
        "$PDSIZE": f"40\n{height * 0.8:.3g}\n",
    }
    body = "".join(f"9\n{name}\n{value}" for name, value in variables.items())
    return f"0\nSECTION\n2\nHEADER\n{body}0\nENDSEC\n"


def _tables(layers: list[str], low: Array, high: Array) -> str:
    """The view opens on the site."""
    (x, y), size = (low + high) / 2, 1.2 * (high - low).max()
    view = {10: 0, 20: 0, 11: 1, 21: 1, 12: x, 22: y, 13: 0, 23: 0, 14: 1, 24: 1, 15: 1, 25: 1}
    view |= {16: 0, 26: 0, 36: 1, 17: 0, 27: 0, 37: 0, 40: size, 41: 1.5, 42: 50, 43: 0, 44: 0}
    view |= {50: 0, 51: 0, 71: 0, 72: 100, 73: 1, 74: 1, 75: 0, 76: 0, 77: 0, 78: 0}
    colours = {name: _COLOURS.get(name.removesuffix("_LABELS"), 1) for name in layers}
    tables = {
        "VPORT": {"*ACTIVE": "".join(f"{code}\n{value}\n" for code, value in view.items())},
        "LTYPE": {"CONTINUOUS": "3\nSolid line\n72\n65\n73\n0\n40\n0.0\n"},
        "LAYER": {name: f"62\n{k}\n6\nCONTINUOUS\n" for name, k in {"0": 7, **colours}.items()},
        "STYLE": {"STANDARD": "40\n0.0\n41\n1.0\n50\n0.0\n71\n0\n42\n1.0\n3\narial.ttf\n4\n\n"},
        "APPID": {"ACAD": "", _APPLICATION: ""},
    }
    text = "0\nSECTION\n2\nTABLES\n"
    for kind, entries in tables.items():
        body = "".join(f"0\n{kind}\n2\n{name}\n70\n0\n{rest}" for name, rest in entries.items())
        text += f"0\nTABLE\n2\n{kind}\n70\n{len(entries)}\n{body}0\nENDTAB\n"
    return text + "0\nENDSEC\n"
