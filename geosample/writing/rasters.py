"""Writing a GeoTIFF, with rasterio."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from ..geometry.raster import NODATA, Raster
from ..reading.formats.rasters import load_rasterio
from .verifying import write_checked


def write_raster(raster: Raster, path: Path) -> None:
    """Named float bands with nodata set; each band's meaning is in its metadata."""
    rasterio = load_rasterio()
    # GDAL only prints its failures to write a GeoTIFF, so it writes to memory.
    with rasterio.MemoryFile() as memory:
        _fill(memory, raster)
        memory.seek(0)
        write_checked(path, [memory.read()])


def _fill(memory: Any, raster: Raster) -> None:
    height, width = next(iter(raster.bands.values())).shape
    with memory.open(
        driver="GTiff",
        width=width,
        height=height,
        count=len(raster.bands),
        dtype="float32",
        nodata=NODATA,
        crs=raster.crs,
        transform=load_rasterio().Affine.from_gdal(*raster.transform),
        compress="deflate",
        interleave="band",
    ) as target:
        for number, (name, band) in enumerate(raster.bands.items(), 1):
            target.write(np.nan_to_num(band, nan=NODATA), number)
            target.set_band_description(number, name)
            if name in raster.meanings:
                target.update_tags(number, meaning=raster.meanings[name])
