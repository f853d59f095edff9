"""Run by test_full_disk.py: replaces a file of each format under real limits on file size.

Prints, for each try, the format, the limit, the error if any, and whether the folder is unchanged.
"""

import json
import sys
import warnings
from pathlib import Path

import geopandas as gpd
import shapely
from matplotlib.figure import Figure

import geosample as gs
from geosample.report import figures


def contents(folder):
    return {file.name: file.is_file() and file.read_bytes() for file in folder.iterdir()}


def write_within(limit, plan, path):
    import resource

    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (limit, usual[1]))
    try:
        return plan.to_file(path, overwrite=True)
    except gs.InputError as error:
        return str(error)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)


def tries(top, suffix, old, new):
    whole, folder, name = top / "whole", top / "tried", f"p.{suffix}"
    for place, plan in ((whole, new), (folder, old)):
        place.mkdir(parents=True)
        if suffix == "gpkg":
            gpd.GeoDataFrame(old.points).to_file(place / name, layer="theirs")
        plan.to_file(place / name, overwrite=True)
    sizes, before = sorted(map(len, contents(whole).values())), contents(folder)
    size = sizes[-1]
    limits = {0, size // 2, size * 9 // 10, size - 30}
    # A workbook holds the time of writing, packed, which changes its length a little.
    if suffix != "xlsx":
        limits |= {length - 1 for length in sizes}
    if suffix == "gpkg":
        limits |= set(range(len(before[name]), size, 8192))
    for limit in sorted(limits):
        yield suffix, limit, write_within(limit, new, folder / name), contents(folder) == before


def main(top, *formats):
    warnings.simplefilter("ignore")
    # Drawing a map is slow, and has no bearing on how its file is written.
    figures.result_figure = lambda *_, **__: Figure((1, 1))
    site = gs.Site(shapely.box(5e5, 57e5, 5e5 + 100, 57e5 + 100), crs=32631)
    old, new = (gs.candidate_cells(site, cell_size=size) for size in (50, 8))
    found = [one for suffix in formats for one in tries(Path(top, suffix), suffix, old, new)]
    # The .prj of so few points is their longest file.
    found += tries(Path(top, "few"), "shp", old, gs.grid_design(site, spacing=90))
    print(json.dumps(found))


if __name__ == "__main__":
    main(*sys.argv[1:])
