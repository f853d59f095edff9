"""Writes the synthetic sample data: a former works of about 1 ha, and a river levee.

Nothing here was surveyed or measured. Run it from anywhere; it writes beside itself.
"""

from __future__ import annotations

from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely import affinity

HERE = Path(__file__).parent
CRS = "EPSG:32631"
ORIGIN = (612_400.0, 5_661_200.0)
TURN = 14  # degrees between the works' own axes and the map's

BOUNDARY = [
    (0, 0), (88, 0), (88, 14), (131, 14), (136, 38), (128, 63), (109, 79), (84, 88),
    (58, 92), (58, 101), (14, 101), (14, 66), (0, 58),
]  # fmt: skip
BUILDINGS = {
    "Workshop": shapely.box(20, 14, 56, 30).union(shapely.box(20, 14, 33, 44)),
    "Warehouse": shapely.box(70, 48, 104, 65),
    "Office": shapely.box(22, 80, 42, 92),
    "Boiler house": shapely.box(106, 22, 118, 32),
}
SUSPECTS = {
    "Former fuel tanks": (shapely.Point(97, 33).buffer(8, quad_segs=6), 6),
    "Plating line drain": (
        shapely.LineString([(48, 34), (50, 50), (40, 62)]).buffer(4, quad_segs=3),
        4,
    ),
}


def on_map(shapes: Any) -> gpd.GeoSeries:
    turned = [affinity.translate(affinity.rotate(shape, TURN, (0, 0)), *ORIGIN) for shape in shapes]
    return gpd.GeoSeries(shapely.transform(turned, lambda xy: xy.round(2)), crs=CRS)


def write(name: str, shapes: Any, /, **columns: Any) -> None:
    layer = gpd.GeoDataFrame({**columns, "source": "synthetic"}, geometry=on_map(shapes))
    dated = {"DBF_DATE_LAST_UPDATE": "2026-01-01"} if name.endswith(".shp") else {}
    (HERE / name).unlink(missing_ok=True)
    layer.to_file(HERE / name, **dated)


def laboratory_results(rng: np.random.Generator) -> pd.DataFrame:
    """Lead at about 45 places: a lognormal background, and plumes from the two suspects."""
    free = (
        shapely.Polygon(BOUNDARY)
        .buffer(-2)
        .difference(shapely.union_all([*BUILDINGS.values()]).buffer(1))
    )
    xy = np.mgrid[6:136:13.5, 6:101:13.5].reshape(2, -1).T
    xy = xy + rng.uniform(-5, 5, xy.shape)
    xy = xy[shapely.contains_xy(free, *xy.T)]
    covariance = 0.3 * np.exp(-np.hypot(*(xy[:, None] - xy).T) / 25) + 0.02 * np.eye(len(xy))
    log_lead = 4.6 + np.linalg.cholesky(covariance) @ rng.standard_normal(len(xy))
    for (shape, _), rise in zip(SUSPECTS.values(), (2.3, 1.7), strict=True):
        log_lead += rise * np.exp(-((shapely.distance(shape, shapely.points(xy)) / 16) ** 2))
    places = on_map(shapely.points(xy))
    return pd.DataFrame(
        {
            "sample_id": [f"S{k + 1:03d}" for k in range(len(xy))],
            "x": places.x,
            "y": places.y,
            "lead": [f"{value:.0f}" if value >= 40 else "<40" for value in np.exp(log_lead)],
            "source": "synthetic",
        }
    )


def main() -> None:
    write("site.shp", [shapely.Polygon(BOUNDARY)], name=["Former works"])
    write("buildings.shp", BUILDINGS.values(), name=list(BUILDINGS))
    shapes, weights = zip(*SUSPECTS.values(), strict=True)
    write("suspects.geojson", shapes, name=list(SUSPECTS), weight=weights)
    laboratory_results(np.random.default_rng(4)).to_csv(HERE / "results.csv", index=False)

    along = np.linspace(0, 2900, 59)
    write(
        "levee.geojson",
        [shapely.LineString(np.c_[along, 900 + 190 * np.sin(along / 420)])],
        name=["Levee"],
    )
    borings = {
        "chainage": [80, 420, 700, 1350, 1520, 2250, 2950],
        "thickness": [7, 19, 26, 13, 6, 17, 8],
    }
    names = [f"B{k + 1}" for k in range(7)]
    pd.DataFrame({"boring": names, **borings, "source": "synthetic"}).to_csv(
        HERE / "levee_borings.csv", index=False
    )


if __name__ == "__main__":
    main()
