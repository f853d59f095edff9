"""GeoTIFF in and out. The only module that needs rasterio."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import Any

import numpy as np

from .. import limits
from ..checks import listing
from ..errors import GeosampleError, InputError
from ..raster import NODATA, Raster
from .sources import existing_file


def _rasterio() -> Any:
    try:
        import rasterio
    except ImportError:
        raise GeosampleError("Rasters need rasterio; run: python -m pip install rasterio") from None
    return rasterio


def read_raster(path: Path, band_name: str | None = None) -> Raster:
    """The band of that name or number, which a raster of several bands needs."""
    rasterio, path = _rasterio(), existing_file(path)[0]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            with rasterio.open(path) as source:
                limits.PIXELS.check(source.width * source.height, f"clip {path.name} to the site")
                names = [name or str(k + 1) for k, name in enumerate(source.descriptions)]
                band = source.read(
                    _band_number(names, band_name, path), masked=True, out_dtype="float32"
                ).filled(np.nan)
                crs = source.crs.to_wkt() if source.crs else None
                return Raster({"weight": band}, source.transform.to_gdal(), crs, path.name)
    except rasterio.errors.RasterioError:
        raise InputError(f"{path.name} cannot be read as a raster; check the file.") from None


def _band_number(names: list[str], wanted: str | None, path: Path) -> int:
    for number, name in enumerate(names, 1):
        if str(wanted) in (name, str(number)) or (wanted is None and len(names) == 1):
            return number
    raise InputError(f"Choose a band of {path.name} with --prior-field: {listing(names)}.")


def write_raster(raster: Raster, path: Path) -> None:
    """Named float bands with nodata set; each band's meaning is in its metadata."""
    rasterio = _rasterio()
    height, width = next(iter(raster.bands.values())).shape
    with rasterio.open(
        path,
        "w",
        driver="GTiff",
        width=width,
        height=height,
        count=len(raster.bands),
        dtype="float32",
        nodata=NODATA,
        crs=raster.crs,
        transform=rasterio.Affine.from_gdal(*raster.transform),
        compress="deflate",
        interleave="band",
    ) as target:
        for number, (name, band) in enumerate(raster.bands.items(), 1):
            target.write(np.nan_to_num(band, nan=NODATA), number)
            target.set_band_description(number, name)
            if name in raster.meanings:
                target.update_tags(number, meaning=raster.meanings[name])
