"""A drawing that was already read by GDAL, as a layer in QGIS or a GeoDataFrame is."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from ....base.notices import warn
from ...layer import Layer

_ANNOTATION = r"AcDb(?:M?Text|Attribute|\w*Dimension|M?Leader|Table|Wipeout|RasterImage)"


def is_drawing(layer: Layer) -> bool:
    """Whether its columns are those of a drawing."""
    return layer.has_shapes and {"PaperSpace", "SubClasses", "EntityHandle"} <= {*layer.columns}


def without_annotation(layer: Layer) -> Layer:
    """The layer without paper space and labels, if it is a drawing."""
    if not is_drawing(layer):
        return layer
    on_paper = pd.to_numeric(layer.table["PaperSpace"].astype(object), errors="coerce") == 1
    unwanted = (
        on_paper | layer.table["SubClasses"].astype(str).str.contains(_ANNOTATION)
    ).to_numpy()
    if not unwanted.any():
        return layer
    warn(
        "hidden-shapes-used",
        f"Left out of {layer.name}: paper space, text and dimensions ({unwanted.sum():,}). Give "
        "the DXF file itself to leave out its hidden layers too.",
    )
    return replace(layer, table=layer.table[~unwanted])
