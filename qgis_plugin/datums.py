"""The project's datum transformations, as the library's ``transformation`` argument."""

from __future__ import annotations

import json
import re
import sqlite3
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsProjUtils, QgsReadWriteContext
from qgis.PyQt.QtXml import QDomDocument


def project_transformation(context: Any, stated: str | None) -> str | Callable[[], str] | None:
    """The stated transformation, or else a function that lists the project's, if it has any."""
    if stated and stated.strip():
        return stated
    operations = _operations(context.transformContext())
    return partial(json.dumps, operations) if operations else None


def _operations(transforms: Any) -> list[list[str]]:
    """Source, target and pipeline of each. Only the context's XML names a CRS that has no code."""
    document = QDomDocument()
    root = document.createElement("project")
    document.appendChild(root)
    transforms.writeXml(root, QgsReadWriteContext())
    pairs, found = root.elementsByTagName("srcDest"), []
    for index in range(pairs.count()):
        pair = pairs.at(index).toElement()
        ends = [_crs(pair.firstChildElement(end)) for end in ("src", "dest")]
        pipeline = pair.attribute("coordinateOp")
        if pipeline and all(ends):
            found.append([*ends, _with_paths(pipeline)])
    return sorted(found)


def _with_paths(pipeline: str) -> str:
    """Grids by their paths, since pyproj does not look in the folders where QGIS installs them."""

    def located(name: str) -> str:
        folders = QgsProjUtils.searchPaths()
        names = [name, *_older_names(name, folders)]
        files = (Path(folder, one) for folder in folders for one in names)
        return next((file.as_posix() for file in files if file.is_file()), name)

    def replaced(grids: re.Match[str]) -> str:
        paths = ",".join(map(located, grids[1].split(",")))
        return f'+grids="{paths}"' if " " in paths else f"+grids={paths}"

    return re.sub(r'\+grids=([^\s"]+)', replaced, pipeline)


def _older_names(grid: str, folders: list[str]) -> list[str]:
    """What a grid was called before PROJ 7, as Debian's still are."""
    query = "SELECT old_proj_grid_name FROM grid_alternatives WHERE proj_grid_name = ?"
    for file in (Path(folder, "proj.db") for folder in folders):
        if file.is_file():
            address = f"{file.resolve().as_uri()}?mode=ro"
            with closing(sqlite3.connect(address, uri=True)) as database:
                return [name for (name,) in database.execute(query, (grid,)) if name]
    return []


def _crs(element: Any) -> str:
    crs = QgsCoordinateReferenceSystem()
    crs.readXml(element)
    return crs.authid() if crs.authid().startswith("EPSG:") else crs.toWkt()
