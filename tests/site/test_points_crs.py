"""The CRS that is given for the main table overrules no other input that says where it is."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Transformer

import geosample as gs
from geosample.site.parcels import parcels
from geosample.site.points import place_points

NAD83, NAD27 = 26918, 26718  # 212 m apart here
X, Y = 500_000, 4_500_000
SITE = gpd.GeoSeries([shapely.box(X, Y, X + 400, Y + 400)], crs=NAD83)
TRUE = np.array([[X + 200, Y + 150], [X + 30, Y + 60]], dtype=float)


def moved(crs):
    return np.column_stack(Transformer.from_crs(NAD83, crs, always_xy=True).transform(*TRUE.T))


def layer(xy, crs):
    return gpd.GeoDataFrame(geometry=shapely.points(xy), crs=crs)


def table(xy, with_degrees):
    degrees = dict(zip(("lon", "lat"), moved(4326).T, strict=True)) if with_degrees else {}
    return pd.DataFrame({"x": xy[:, 0], "y": xy[:, 1], **degrees})


def placed(existing, points_crs=NAD27):
    """Where the points land, and whether the option was passed over."""
    site = gs.Site(SITE, existing=existing, points_crs=f"EPSG:{points_crs}")
    codes = [notice.code for notice in site.notices]
    return site.frame.to_crs(site.existing.xy), "points-crs-not-applied" in codes


@pytest.mark.parametrize("suffix", ["gpkg", "gpx", "kml", "csv", "xlsx"])
def test_a_plan_stays_where_it_was_planned(tmp_path, suffix):
    plan = gs.survey_design(SITE, n=3, spares=0)
    plan.to_file(tmp_path / f"plan.{suffix}")
    xy, is_noted = placed(tmp_path / f"plan.{suffix}")
    assert xy == pytest.approx(plan.points[["x", "y"]].to_numpy(), abs=0.05)
    assert is_noted


def test_the_option_still_places_what_cannot_place_itself():
    old = moved(NAD27)
    mislabelled, unlabelled = layer(old, 32631), layer(old, None)
    for existing in (mislabelled, unlabelled, table(old, False), table(old, True)):
        xy, is_noted = placed(existing)
        assert xy == pytest.approx(TRUE, abs=5)
        assert not is_noted


def test_an_option_that_agrees_with_the_layer_is_not_remarked_on():
    assert not placed(layer(TRUE, NAD83), NAD83)[1]
    assert not placed(table(TRUE, True), NAD83)[1]


def test_the_main_table_is_overruled_whatever_it_says():
    site = gs.Site(SITE, points_crs=f"EPSG:{NAD27}")
    points = place_points(site, layer(moved(NAD27), NAD83), "points")
    assert site.frame.to_crs(points.xy) == pytest.approx(TRUE, abs=5)


def test_every_group_reads_a_layer_as_the_whole_site_does():
    here, north = (shapely.box(X + 190, Y + y, X + 210, Y + y + 30) for y in (135, 350))
    lots = gpd.GeoDataFrame({"lot": ["here", "north"]}, geometry=[here, north], crs=NAD83)
    site = gs.Site(lots, existing=layer(TRUE[:1], NAD83), points_crs=f"EPSG:{NAD27}")
    counts = {name: len(build().existing) for name, build in parcels(site, "lot").items()}
    assert counts == {"here": 1, "north": 0}
