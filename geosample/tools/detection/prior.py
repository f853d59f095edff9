"""From a raster, or polygons with weights, to the likelihood of a hot spot on a site."""

from __future__ import annotations

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ...base import checks
from ...base.arrays import Array
from ...criteria.likelihood import Likelihood
from ...errors import InputError, warn
from ...geometry import outline, shapes
from ...geometry.cells import clip
from ...geometry.crs import parse_crs, reproject
from ...geometry.raster import Raster
from ...reading import columns
from ...reading.formats.rasters import read_raster
from ...reading.layer import Layer
from ...reading.paths import is_path
from ...reading.sources import as_layer
from ...reading.values import read_numbers
from ...site import Site

RASTER_SUFFIXES = (".tif", ".tiff", ".asc", ".img")
_MOST_PIXELS = 60_000


@dataclass(frozen=True)
class Prior:
    """Where a hot spot is more likely. Weights are relative, and for each square metre."""

    prior: Any = None
    prior_field: str | None = None
    prior_background: float | None = None

    def likelihood(self, site: Site) -> Likelihood:
        """The likelihood on a site; uniform if there is no prior."""
        source = self.prior
        if source is None:
            if self.prior_field is not None or self.prior_background is not None:
                raise InputError("--prior-field and --prior-background need --prior.")
            return Likelihood(site.shape)
        if is_path(source) and Path(source).suffix.lower() in RASTER_SUFFIXES:
            source = read_raster(Path(source), self.prior_field)
        if isinstance(source, Raster):
            name, (pieces, weights, rest) = source.name, _from_raster(site, source)
        else:
            layer = as_layer(source, "--prior", site.reading, column=self.prior_field)
            name, (pieces, weights, rest) = layer.name, self._from_polygons(site, layer)
        on_site = shapely.area(pieces) > 0
        if not on_site.any() and site.is_parcel:
            warn(f"{name} does not reach here, so all ground counts alike.")
            return Likelihood(site.shape)
        if not on_site.any():
            raise InputError(f"{name} misses the site altogether; check its CRS.")
        pieces, weights = pieces[on_site], weights[on_site]
        share = shapely.area(rest).sum() / site.area
        background = self._background(name, weights, share)
        pieces, weights = np.r_[pieces, rest], np.r_[weights, np.full(len(rest), background)]
        if not weights[shapely.area(pieces) > 0].any():
            raise InputError(f"Every weight of {name} on the site is 0; give some ground a weight.")
        return Likelihood(site.shape, pieces, weights)

    def _background(self, name: str, weights: Array, share: float) -> float:
        if self.prior_background is not None:
            return checks.non_negative("prior_background", self.prior_background)
        background = float(weights.min() > 1)
        if share > 1e-4:
            meaning = "an ordinary weight of 1" if background else "weight 0: no hot spot there"
            warn(
                f"{name} gives no weight to {share:.1%} of the site, which gets {meaning}; "
                "pass --prior-background to set it."
            )
        return background

    def _from_polygons(self, site: Site, layer: Layer) -> tuple[Array, Array, Array]:
        """Where polygons overlap, the highest weight holds."""
        name = layer.name
        values = read_numbers(layer, self._field(layer), site.reading.decimal_mark)
        bad = ~(values.numbers >= 0) | values.below
        if bad.any():
            raise InputError(f"The weight in {layer.rows(bad)} must be 0 or more.")
        placed = site.to_local(layer.shapes(), layer.crs)
        if not len(shapes.parts(placed, 2)):
            raise InputError(f"{name} holds no polygon; buffer points and lines to give them area.")
        if (shapely.get_dimensions(placed) < 2).any():
            warn(f"Features of {name} that are not polygons have no area and no effect.")
        weights, rest, pieces = np.unique(values.numbers)[::-1], site.shape, []
        for weight in weights:
            area = outline.valid_area(shapes.parts(placed[values.numbers == weight], 2), name)
            pieces.append(shapes.areal(rest.intersection(area)))
            rest = shapes.areal(rest.difference(area))
        return np.array(pieces), weights, np.array([rest])

    def _field(self, layer: Layer) -> Any:
        if self.prior_field is not None:
            return columns.required(layer.columns, self.prior_field, "prior_field", layer.name)
        field = columns.find(layer.columns, ("weight", "weights", "prior", "likelihood"))
        if field is None:
            others = checks.listing(c for c in layer.columns if c != "geometry") or "none"
            raise InputError(
                f"{layer.name} has no column called weight (it has: {others}); "
                "name the one to use with --prior-field."
            )
        return field


def _from_raster(site: Site, raster: Raster) -> tuple[Array, Array, Array]:
    """The first band's pixels, as polygons cut to the site, and the ground that has no pixel."""
    crs = parse_crs(raster.crs)
    west, a, b, north, c, d = raster.transform
    matrix = np.array([[a, c], [b, d]])
    corners = site.frame.to_crs(shapely.get_coordinates(site.shape.envelope.segmentize(100)))
    if crs is not None and site.frame.on_earth:
        corners = np.nan_to_num(reproject(corners, site.crs, crs), posinf=0, neginf=0)
    pixel = (corners - (west, north)) @ np.linalg.inv(matrix)
    band = next(iter(raster.bands.values()))
    first = np.clip(np.floor(pixel.min(axis=0)) - 1, 0, band.shape[::-1]).astype(int)
    last = np.clip(np.ceil(pixel.max(axis=0)) + 1, 0, band.shape[::-1]).astype(int)
    values = band[first[1] : last[1], first[0] : last[0]].astype(float)
    if (values < 0).any() or np.isinf(values).any():
        raise InputError(
            f"{raster.name} has negative weights; set its nodata value or correct them."
        )
    if not values.size:
        return np.array([], object), np.array([]), np.array([site.shape])
    factor = math.ceil(math.sqrt(values.size / _MOST_PIXELS))
    if factor > 1:
        warn(f"{raster.name} is averaged over blocks of {factor} × {factor} pixels.")
        values = _block_means(values, factor)

    # Pixels in a row that have one weight make one polygon.
    filled = np.nan_to_num(values, nan=-1)
    row, start = np.nonzero(np.diff(filled, axis=1, prepend=-2))
    stop = np.where(np.diff(row, append=-1) == 0, np.roll(start, -1), values.shape[1])
    low = np.column_stack([start, row]) * factor + first
    high = np.minimum(np.column_stack([stop, row + 1]) * factor + first, last)
    boxes = np.r_[shapely.box(*low.T, *high.T), [shapely.box(*first, *last)]]
    boxes = shapely.transform(boxes, lambda ij: ij @ matrix + (west, north))
    *boxes, whole = site.frame.shapes_to_local(boxes, crs)
    pieces, weights = clip(site.shape, np.array(boxes)), filled[row, start]
    rest = np.r_[pieces[weights < 0], [site.shape.difference(whole)]]
    return pieces[weights >= 0], weights[weights >= 0], rest


def _block_means(values: Array, factor: int) -> Array:
    padded = np.pad(values, [(0, -size % factor) for size in values.shape], constant_values=np.nan)
    blocks = padded.reshape(len(padded) // factor, factor, -1, factor)
    count = np.isfinite(blocks).sum(axis=(1, 3))
    return np.where(count, np.nansum(blocks, axis=(1, 3)) / count.clip(1), np.nan)
