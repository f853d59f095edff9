"""The project's datum transformations, against QGIS's own reprojection."""

import unittest
from concurrent.futures import ThreadPoolExecutor

from geosample_qgis import library
from geosample_qgis.datums import project_transformation
from harness import TEMPORARY, algorithm, main, new_context
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsDatumTransform,
    QgsFeature,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingFeedback,
    QgsProcessingUtils,
    QgsRectangle,
    QgsVectorLayer,
)

WGS84 = QgsCoordinateReferenceSystem("EPSG:4326")
TWD67 = (
    "+proj=pipeline +step +inv +proj=tmerc +lon_0=121 +k=0.9999 +x_0=250000 +ellps=aust_SA "
    "+step +proj=cart +ellps=aust_SA +step +proj=helmert +x=-752 +y=-358 +z=-179 "
    "+step +inv +proj=cart +ellps=WGS84 +step +proj=unitconvert +xy_in=rad +xy_out=deg"
)


def context_with(source, target, pipeline):
    transforms, context = QgsCoordinateTransformContext(), new_context()
    transforms.addCoordinateOperation(source, target, pipeline)
    context.setTransformContext(transforms)
    return context


def published(source, target, name):
    return next(o.proj for o in QgsDatumTransform.operations(source, target) if name in o.name)


def layer_of(crs, shape):
    layer, feature = QgsVectorLayer(f"Polygon?crs={crs.authid()}", "layer", "memory"), QgsFeature()
    feature.setGeometry(shape)
    layer.dataProvider().addFeatures([feature])
    return layer


def by_library(transformation, crs, x, y):
    """A place's longitude and latitude, and their accuracy, worked out on a fresh thread."""

    def work():
        library.import_wheels()
        import numpy as np

        systems, xy = library.load("geometry.crs"), np.array([[x, y]], float)
        frame = systems.Frame(systems.parse_crs(crs), xy, transformation=transformation())
        return *frame.crs_to_lonlat(xy)[0].tolist(), frame.datum_accuracy

    with ThreadPoolExecutor(1) as thread:
        return thread.submit(work).result()


class Datums(unittest.TestCase):
    def agree(self, context, crs, x, y):
        """The library's accuracy, once its answer is found to be QGIS's."""
        label = crs.authid() if crs.authid().startswith("EPSG:") else crs.toWkt()
        lon, lat, accuracy = by_library(project_transformation(context, None), label, x, y)
        transform = QgsCoordinateTransform(crs, WGS84, context.transformContext())
        expected = transform.transform(QgsPointXY(x, y))
        self.assertAlmostEqual(lon, expected.x(), 7)
        self.assertAlmostEqual(lat, expected.y(), 7)
        return accuracy

    def test_a_stated_transformation_comes_first(self):
        context = context_with(QgsCoordinateReferenceSystem("EPSG:3828"), WGS84, TWD67)
        self.assertEqual(project_transformation(context, "EPSG:15487"), "EPSG:15487")
        self.assertIsNone(project_transformation(new_context(), ""))

    def test_samples_keep_out_of_a_building_where_the_project_draws_it(self):
        crs = QgsCoordinateReferenceSystem("EPSG:3828")
        # 40 m from the published shift, so that only the project's can pass.
        context = context_with(crs, WGS84, TWD67.replace("-752", "-712"))
        transform = QgsCoordinateTransform(crs, WGS84, context.transformContext())
        building = QgsGeometry.fromRect(QgsRectangle(300000, 2770000, 300060, 2770100))
        building.transform(transform)
        site = QgsGeometry.fromRect(QgsRectangle(300000, 2770000, 300100, 2770100))
        layers = {"INPUT": layer_of(crs, site), "OBSTACLES": layer_of(WGS84, building)}
        given = {**layers, "SPACING": 10, "OUTPUT": TEMPORARY}
        results, _ = algorithm("grid").run(given, context, QgsProcessingFeedback(), {}, False)
        samples = [*QgsProcessingUtils.mapLayerFromString(results["OUTPUT"], context).getFeatures()]
        self.assertGreaterEqual(len(samples), 40)
        for sample in samples:
            self.assertGreater(sample["x"], 300060)
            expected = transform.transform(sample.geometry().asPoint())
            self.assertAlmostEqual(sample["lon"], expected.x(), 7)
            self.assertAlmostEqual(sample["lat"], expected.y(), 7)

    def test_a_pipeline_of_the_users_own(self):
        crs = QgsCoordinateReferenceSystem("EPSG:3828")
        self.assertIsNone(self.agree(context_with(crs, WGS84, TWD67), crs, 300000, 2770000))

    def test_a_published_operation_set_the_other_way_round(self):
        crs = QgsCoordinateReferenceSystem("EPSG:30169")
        context = context_with(WGS84, crs, published(WGS84, crs, "Tokyo to WGS 84 (2)"))
        self.assertEqual(self.agree(context, crs, -10000, -30000), 13)

    def test_a_crs_without_a_code(self):
        text = "+proj=tmerc +lon_0=121 +k=0.9999 +x_0=250001 +ellps=aust_SA +units=m"
        crs = QgsCoordinateReferenceSystem.fromProj(text)
        self.agree(context_with(crs, WGS84, TWD67.replace("250000", "250001")), crs, 3e5, 277e4)

    def test_a_grid_that_only_qgis_has(self):
        crs = QgsCoordinateReferenceSystem("EPSG:31467")
        found = [o for o in QgsDatumTransform.operations(crs, WGS84) if o.grids and o.isAvailable]
        if not found:
            self.skipTest("QGIS has no grid for DHDN")
        self.agree(context_with(crs, WGS84, found[0].proj), crs, 3500000, 5540000)


main()
