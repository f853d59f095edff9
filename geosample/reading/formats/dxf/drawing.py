"""A drawing as a layer: a site, what stands on it, or points."""

from __future__ import annotations

import math
from collections import Counter
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from ....base.arrays import Array
from ....base.checks import listing
from ....base.notices import note, warn
from ....catalogue import PARTS
from ....errors import InputError
from ....geometry import shapes
from ....geometry.lines import joints
from ....geometry.lines.rings import enclosed
from ....geometry.systems import parse_crs
from ....messages import option
from ...layer import CARRIED, Layer, Unit
from ...request import Request
from ..gdal import WHERE_REMEDY, gdal_call
from . import records
from .model import COLUMNS, Model

_UNITS = {
    1: Unit("inches", 0.0254, "in"),
    2: Unit("feet", 0.3048, "ft"),
    3: Unit("miles", 1609.344, None),
    4: Unit("millimetres", 0.001, "mm"),
    5: Unit("centimetres", 0.01, "cm"),
    6: Unit("metres", 1.0, None),
    7: Unit("kilometres", 1000.0, None),
    10: Unit("yards", 0.9144, None),
    14: Unit("decimetres", 0.1, None),
    21: Unit("US survey feet", 1200 / 3937, "us-ft"),
}
PLAN_LAYERS = ("SAMPLES", "SPARES")
_SYMBOL = 0.05  # of the largest block's area, below which a block is no parcel


def read_drawing(path: Path, name: str, scratch: Path, request: Request) -> Layer:
    """What model space shows, without its labels."""
    layer, where = request.layer, request.where
    document = records.parse(path.read_bytes(), name, request.encoding, request.known_text)

    def is_asked_for(other: str) -> bool:
        other = other.casefold()
        return other == (layer or "").casefold() or f"'{other}'" in (where or "").casefold()

    model = Model(document, layer, is_asked_for)
    try:
        rows = list(model.rows(request.points))
        unit = _UNITS.get(int(document.header.get("$INSUNITS", 0)))
    except InputError:
        raise
    except (ValueError, OverflowError):
        raise InputError(f"{name} holds a number that is broken; export it again.") from None
    if layer is not None and not any(
        other.casefold() == layer.casefold() for other in model.layers
    ):
        raise InputError(
            f"{name} has no layer {layer!r} with shapes; set {option('layer')} to one of: "
            f"{listing(model.layers, 30)}."
        )
    model.report(name)
    table = gpd.GeoDataFrame(pd.DataFrame(rows or {c: [] for c in (*COLUMNS, "geometry")}))
    if where is not None and len(table):
        table = _filtered(table, where, name, scratch)
    if not len(table) and where is None:
        raise InputError(
            f"{name} shows no shape or point that can be read in model space; turn its layers on, "
            f"or name one with {option('layer')} (it has: {listing(model.layers, 30) or 'none'})."
        )
    if request.points:
        is_plan = CARRIED in table and table["Layer"].isin(PLAN_LAYERS).any()
        table = _places(without_parts(table) if is_plan else table, name)
    elif request.is_site and "block" not in (where or "").lower():
        table = _outline(table, name)
    if crs := parse_crs(model.crs) if model.crs else _crs_beside(path):
        table = table.set_crs(crs)
    return Layer(table, name, encodings=document.encodings, unit=unit)


def _crs_beside(path: Path) -> CRS | None:
    """The CRS in a ``.prj`` of the drawing's name, unless that is a shapefile's."""
    beside = {p.suffix.lower(): p for p in path.parent.iterdir() if p.stem == path.stem}
    if ".prj" not in beside or ".shp" in beside:
        return None
    try:
        return CRS.from_wkt(beside[".prj"].read_text("utf-8-sig", "replace"))
    except (CRSError, OSError):
        warn(
            "crs-unreadable",
            f"{beside['.prj'].name} names no CRS that can be read, and was not used.",
        )
        return None


def _filtered(table: gpd.GeoDataFrame, where: str, name: str, scratch: Path) -> gpd.GeoDataFrame:
    file = scratch / "entities.fgb"
    with gdal_call(f"{option('where')} cannot be applied to {name} ({{}}); {WHERE_REMEDY}."):
        numbered = table.assign(geosample_row=range(len(table)))
        pyogrio.write_dataframe(numbered, file, promote_to_multi=False, SPATIAL_INDEX="NO")
        return table.iloc[pyogrio.read_dataframe(file, where=where)["geosample_row"].to_numpy()]


def without_parts(table: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """A plan's drawing may show its other outputs too, such as the exceedances that it bounds."""
    return table[~table["Layer"].str.lower().isin(list(PARTS))]


def _places(table: gpd.GeoDataFrame, name: str) -> gpd.GeoDataFrame:
    """A point under a symbol is one place. Different symbols may well mean different things."""
    found = table.geometry.to_numpy()
    is_point, is_block = shapely.get_type_id(found) == 0, table["Block"].notna().to_numpy()
    symbols = shapely.get_coordinates(found[is_point & is_block])
    under = joints.near(shapely.STRtree(found), symbols, 1e-3)[1]
    doubled = np.isin(np.arange(len(table)), under) & is_point & ~is_block
    if doubled.any():
        note(
            "points-under-blocks",
            f"Points of {name} that lie under a block count once with it ({doubled.sum():,}).",
        )
    points = table[is_point & ~doubled]
    if CARRIED in points and points[CARRIED].notna().all():  # a plan's samples and spares
        return table
    kinds = Counter(
        f"{'point' if pd.isna(block) else block} on layer {layer}"
        for block, layer in zip(points["Block"], points["Layer"], strict=True)
    )
    if len(kinds) > 1:
        warn(
            "symbols-taken-as-places",
            f"Every point and block of {name} counts as a place ({_tally(kinds)}); if some are "
            f"not, choose a layer as '{name}|layername=NAME'.",
        )
    return table[~doubled]


def _outline(table: gpd.GeoDataFrame, name: str) -> gpd.GeoDataFrame:
    """The entities that draw a site. A block may be the outline, but a north arrow is not."""
    found, is_block = table.geometry.to_numpy(), table["Block"].notna().to_numpy()
    if is_block.any():
        plain, blocks = found[~is_block], found[is_block]
        large = np.array([_size([block]) for block in blocks]) >= _size(plain) / 2
        areas = np.array([_area([b]) if big else 0 for b, big in zip(blocks, large, strict=True)])
        area = _area(plain) if large.any() else 0
        if area and (areas > area / 2).any():
            rivals = listing(table["Block"][is_block][areas > area / 2].unique())
            outlines, block = option("where", "Block IS NULL"), option("where", "Block = 'NAME'")
            raise InputError(
                f"The site in {name} could be its outlines or its blocks ({rivals}); choose with "
                f"{option('layer')}, or with {outlines} or {block}."
            )
        is_symbol = is_block.copy()
        is_symbol[is_block] = (area > 0) | ~large | (areas < _SYMBOL * areas.max())
        if is_symbol.any():
            warn(
                "blocks-left-out",
                f"Blocks in {name} are taken as symbols and left out of the site "
                f"({_tally(Counter(table['Block'][is_symbol]))}); explode any that is a parcel.",
            )
        table = table[~is_symbol]
    layers = table["Layer"][shapely.get_dimensions(table.geometry.to_numpy()) > 0].unique()
    if len(layers) > 1:
        warn(
            "layers-combined",
            f"The site is taken from several layers of {name} ({listing(layers)}); if it is on "
            f"one, name it with {option('layer')}.",
        )
    return table


def _tally(counts: Counter[str]) -> str:
    return listing(f"{count:,} of {what}" for what, count in counts.items())


def _size(found: Array | list[shapely.Geometry]) -> float:
    xy = shapely.get_coordinates(np.r_[shapes.parts(found, 1), shapes.parts(found, 2)])
    return math.hypot(*np.ptp(xy, axis=0)) if len(xy) else 0.0


def _area(found: Array | list[shapely.Geometry]) -> float:
    filled = shapely.area(shapes.parts(found, 2)).sum()
    return float(max(filled, enclosed(shapes.parts(found, 1)).area.area))
