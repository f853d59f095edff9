"""Long tables are written in pieces: the same files, with progress, and none if cancelled."""

from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest
import shapely

import geosample as gs
from geosample.writing import pieces, writers

FORMATS = ["gpkg", "shp", "csv", "xlsx", "geojson", "kml", "gpx", "dxf"]
pytestmark = pytest.mark.usefixtures("run")
SITE = shapely.box(5e5, 5e6, 5e5 + 50, 5e6 + 50)


def in_small_pieces(monkeypatch):
    monkeypatch.setattr(pieces, "ROWS", 7)
    monkeypatch.setattr(writers, "ROWS", 7)


@pytest.mark.slow
@pytest.mark.parametrize("suffix", FORMATS)
def test_pieces_make_the_same_table_and_can_be_cancelled(suffix, monkeypatch):
    whole, cut, done = Path(f"whole.{suffix}"), Path(f"cut.{suffix}"), []
    gs.grid_design(SITE, crs=32633, spacing=10, prefix="Ü").to_file(whole)
    in_small_pieces(monkeypatch)
    plan, before = gs.grid_design(SITE, crs=32633, spacing=10, prefix="Ü"), set(Path().iterdir())
    with pytest.raises(gs.Cancelled):
        plan.to_file(cut, progress=lambda share: share < 0.4)
    assert set(Path().iterdir()) == before
    plan.to_file(cut, progress=done.append)
    assert done == sorted(done)
    assert done[-1] == 1
    assert len({share for share in done if 0.2 < share < 1}) >= 3 or suffix in ("xlsx", "kml")
    pd.testing.assert_frame_equal(*(pyogrio.read_dataframe(one, layer=0) for one in (whole, cut)))


def test_a_report_stops_between_groups():
    lots = gpd.GeoDataFrame(
        {"lot": range(12)}, geometry=[shapely.box(k, 0, k + 1, 1) for k in range(12)]
    )
    plan, done = gs.candidate_cells(lots, crs="local", by="lot", cell_size=0.5), []
    with pytest.raises(gs.Cancelled):
        plan.report("a.html", progress=lambda share: done.append(share) or share < 0.5)
    assert 0.5 <= done[-1] < 0.6
    assert not list(Path().iterdir())
