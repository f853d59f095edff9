"""GML, KML, GPX and MapInfo files, written here, that hold more or less than GDAL gives."""

from pathlib import Path

import geopandas as gpd
import pyogrio
import pytest
import shapely
from shapely import box

import geosample as gs

pytestmark = [
    pytest.mark.usefixtures("run"),
    pytest.mark.filterwarnings("ignore::geosample.GeosampleWarning"),
]
X, Y = 637000, 486000
SITE = gpd.GeoSeries([box(X, Y, X + 100, Y + 100)], crs=32631)
UTM = "urn:ogc:def:crs:EPSG::32631"
POINT = f'<gml:Point srsName="{UTM}"><gml:pos>{X + 5} {Y + 5}</gml:pos></gml:Point>'


def said(site, words):
    return any(words in message for message in site.warnings)


def polygon(x, y, crs=UTM):
    corners = " ".join(map(str, shapely.get_coordinates(box(x, y, x + 10, y + 10)).ravel()))
    return (
        f'<gml:Polygon srsName="{crs}"><gml:exterior><gml:LinearRing><gml:posList>{corners}'
        "</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon>"
    )


def gml(*features):
    members = ("".join(f"<a:g{k}>{s}</a:g{k}>" for k, s in enumerate(one)) for one in features)
    Path("a.gml").write_text(
        '<?xml version="1.0"?><gml:FeatureCollection xmlns:gml="http://www.opengis.net/gml" '
        'xmlns:a="urn:a">'
        + "".join(f"<gml:featureMember><a:Lot>{m}</a:Lot></gml:featureMember>" for m in members)
        + "</gml:FeatureCollection>"
    )
    return "a.gml"


def test_shapes_of_a_gml_feature_that_are_not_read_are_counted():
    site = gs.read_site(gml([polygon(X, Y), polygon(X + 20, Y)]))
    assert site.area == pytest.approx(100, abs=0.1)
    assert said(site, "1 of the 2 outlines")
    site = gs.Site(SITE, obstacles=gml([polygon(X, Y), POINT]), setback=1)
    assert site.obstacles.area == 0
    assert said(site, "1 of the 1 outlines")
    assert not gs.read_site(gml([POINT, polygon(X, Y)], [POINT, polygon(X + 20, Y)])).warnings


def test_a_gml_crs_that_is_in_doubt():
    with pytest.raises(gs.InputError, match="several CRSs"):
        gs.read_site(gml([polygon(X, Y)], [polygon(X, Y, "urn:ogc:def:crs:EPSG::25831")]))
    full = "urn:ogc:def:crs:EPSG::2180"
    assert said(gs.read_site(gml([polygon(Y, X, "EPSG:2180")])), full)
    site = gs.read_site(gml([polygon(Y, X, full)]))
    assert (site.geometry.bounds[:2], site.warnings) == (pytest.approx((X, Y)), [])
    # The other order would be far from Germany.
    assert not said(gs.read_site(gml([polygon(3500000, 5500000, "EPSG:31467")])), "axes")


def test_a_track_is_no_list_of_samples():
    Path("a.gpx").write_text(
        '<?xml version="1.0"?><gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1"><trk>'
        '<trkseg><trkpt lat="51.0002" lon="4.0002"/><trkpt lat="51.0004" lon="4.0004"/></trkseg>'
        "</trk></gpx>"
    )
    field = box(4, 51, 4.001, 51.001)
    with pytest.raises(gs.InputError, match="no waypoints"):
        gs.Site(field, crs=4326, existing="a.gpx")
    assert len(gs.Site(field, crs=4326, existing="a.gpx|layername=track_points").existing) == 2


def test_mapinfo_text_is_no_sample():
    Path("a.mif").write_text(
        'Version 300\nCharset "Neutral"\nCoordSys Earth Projection 8, 104, "m", 3, 0, 0.9996, '
        "500000, 0\nColumns 1\n id Integer\nData\n\n"
        f'Text\n "BH1"\n {X + 10} {Y + 10} {X + 20} {Y + 14}\nPoint {X + 8} {Y + 8}\n'
    )
    Path("a.mid").write_text("1\n2\n")
    site = gs.Site(SITE, existing="a.mif")
    assert site.frame.to_crs(site.existing.xy).round(3).tolist() == [[X + 8, Y + 8]]
    assert said(site, "text (1)")


@pytest.mark.skipif("LIBKML" not in pyogrio.list_drivers(), reason="this GDAL reads no visibility")
def test_an_outline_that_is_switched_off_in_kml_is_named():
    marks = (
        f"<Placemark><visibility>{k}</visibility><Polygon><outerBoundaryIs><LinearRing>"
        f"<coordinates>4.0{k},51 4.0{k}1,51 4.0{k}1,51.001 4.0{k},51</coordinates>"
        "</LinearRing></outerBoundaryIs></Polygon></Placemark>"
        for k in (0, 1)
    )
    Path("a.kml").write_text(
        f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{"".join(marks)}</Document></kml>'
    )
    both, shown = gs.read_site("a.kml"), gs.read_site("a.kml", where="visibility <> 0")
    assert said(both, "switched off")
    assert (shown.area, shown.warnings) == (pytest.approx(both.area / 2), [])
