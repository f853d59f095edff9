"""Writing rasters with QGIS's own GDAL, and reading them back."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

from osgeo import gdal, osr
from qgis.core import QgsRasterFileWriter

from .. import library
from .failures import opened, refusal, writing


def trial(path: Path, bands: int) -> list[Path]:
    """The files that a raster there would be made of, found by writing a tiny one elsewhere."""
    import numpy as np

    system = osr.SpatialReference()
    system.ImportFromEPSG(32631)
    values = {f"band{k}": np.full((2, 2), k + 0.1, np.float32) for k in range(bands)}
    place = (500_000.0, 1.0, 0.0, 0.0, 0.0, -1.0)
    raster = library.load("geometry.raster").Raster(values, place, system.ExportToWkt())
    with tempfile.TemporaryDirectory() as folder:
        try:
            write(raster, Path(folder, path.name))
        except library.load("errors").InputError:
            if path.suffix.lower() in (".tif", ".tiff"):
                raise
            held = "several bands" if bands > 1 else "a band"
            raise refusal(
                f"{path.name} is in a format that cannot hold this raster, which has {held} of "
                f"decimal numbers; write {path.stem}.tif instead."
            ) from None
        return [path.with_name(file.name) for file in Path(folder).iterdir()]


def write(raster: Any, path: Path) -> None:
    """Named float bands with nodata set, in the format of the path's extension."""
    with writing(path):
        driver = QgsRasterFileWriter.driverForExtension(path.suffix[1:].lower()) or "GTiff"
        opened(gdal.GetDriverByName(driver).CreateCopy(str(path), _in_memory(raster))).FlushCache()
        _verify(raster, path)


def _in_memory(raster: Any) -> Any:
    height, width = next(iter(raster.bands.values())).shape
    memory = gdal.GetDriverByName("MEM").Create(
        "", width, height, len(raster.bands), gdal.GDT_Float32
    )
    memory.SetGeoTransform(raster.transform)
    memory.SetProjection(raster.crs or "")
    for number, (name, values) in enumerate(raster.bands.items(), 1):
        band = memory.GetRasterBand(number)
        band.SetDescription(name)
        band.SetNoDataValue(library.load("geometry.raster").NODATA)
        band.SetMetadataItem("meaning", raster.meanings.get(name, name))
        band.WriteRaster(0, 0, width, height, _filled(values).tobytes())
    return memory


def _filled(values: Any) -> Any:
    import numpy as np

    return np.nan_to_num(values, nan=library.load("geometry.raster").NODATA)


def _verify(raster: Any, path: Path) -> None:
    import numpy as np

    dataset = opened(gdal.Open(str(path)))
    if dataset.RasterCount != len(raster.bands):
        raise RuntimeError("bands are missing")
    for number, values in enumerate(raster.bands.values(), 1):
        data = opened(dataset.GetRasterBand(number).ReadRaster(buf_type=gdal.GDT_Float32))
        read, known = np.frombuffer(data, np.float32), ~np.isnan(values).ravel()
        if read.size != known.size or not np.allclose(read[known], _filled(values).ravel()[known]):
            raise RuntimeError("it does not read back whole")
