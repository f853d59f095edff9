"""Run by test_full_disk.py: replaces a file of each format under real limits on file size.

Prints, for each try, the format, the limit, the error if any, and whether the folder is unchanged.
"""

import json
import resource
import sys
import warnings
from pathlib import Path

import geopandas as gpd
import shapely
from matplotlib.figure import Figure

import geosample as gs
from geosample.report import figures

FORMATS = sys.argv[2:]
warnings.simplefilter("ignore")
# Drawing a map is slow, and has no bearing on how its file is written.
figures.result_figure = lambda *_, **__: Figure((1, 1))

site = gs.Site(shapely.box(5e5, 57e5, 5e5 + 100, 57e5 + 100), crs=32631)
old, new = (gs.candidate_cells(site, cell_size=size) for size in (50, 8))
few = gs.grid_design(site, spacing=90)  # its .prj is longer than its .shp
unlimited = resource.getrlimit(resource.RLIMIT_FSIZE)


def contents(folder):
    return {file.name: file.is_file() and file.read_bytes() for file in folder.iterdir()}


tries = []
for number, (suffix, plan) in enumerate([*((s, new) for s in FORMATS), ("shp", few)]):
    whole, folder = (Path(sys.argv[1], f"{name}{number}") for name in ("whole", "try"))
    for place, first in ((whole, plan), (folder, old)):
        place.mkdir()
        if suffix == "gpkg":
            gpd.GeoDataFrame(geometry=[site.shape], crs=32631).to_file(place / "p.gpkg", layer="a")
        first.to_file(place / f"p.{suffix}", overwrite=True)
    sizes = sorted(map(len, contents(whole).values()))
    size, before = sizes[-1], contents(folder)
    cuts = {0, size // 10, size // 2, size * 9 // 10, max(0, size - 200), size - 30}
    # The others hold the time of writing, which may change their length a little.
    if suffix not in ("pdf", "svg", "xlsx"):
        cuts |= {length - 1 for length in sizes}
    if suffix == "gpkg":
        cuts |= set(range(len(before["p.gpkg"]), size, 8192))
    for limit in sorted(cuts):
        resource.setrlimit(resource.RLIMIT_FSIZE, (limit, unlimited[1]))
        try:
            plan.to_file(folder / f"p.{suffix}", overwrite=True)
            message = None
        except gs.InputError as error:
            message = str(error)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, unlimited)
        tries.append((suffix, limit, message, contents(folder) == before))
    plan.to_file(folder / f"p.{suffix}", overwrite=True)
    assert contents(folder) != before
print(json.dumps(tries))
