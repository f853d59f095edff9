"""The site rasterised into the cells that a sample may be taken from."""

from __future__ import annotations

from functools import partial

import numpy as np
import shapely

from ..charts import counted
from ..errors import InputError
from ..plan import Details, Plan, Surface
from .findings import distance_cells
from .job import Job, design


@design("cells", lines=True)
def candidate_cells(job: Job, *, cell_size: float | None = None) -> Plan:
    """The cells whose centres are on drillable ground, as points or as a raster.

    Parameters
    ----------
    cell_size : float, optional
        In metres. The default is a round size: 1 m on a hectare.
    """
    site = job.site
    cells = distance_cells(site, cell_size)
    if site.is_line:
        cells = cells.take(shapely.distance(site.ground.geometry, shapely.points(cells.xy)) < 1e-6)
    else:
        cells = cells.take(site.ground.contains(cells.xy))
    if not len(cells):
        raise InputError("No cell has its centre on drillable ground; lower --cell-size.")
    conclusion = f"The drillable ground has {counted(len(cells), 'cell')} of {cells.size:g} m."
    details = Details(cells.xy, {"cell_id": np.arange(1, len(cells) + 1)}, conclusion)
    details.are_samples = False
    details.assumptions = ["A cell is a candidate if its centre can be drilled."]
    details.surface = partial(Surface, cells, {"candidate": np.ones(len(cells))}, "candidate")
    return Plan(site, {"n": len(cells), "cell_size": cells.size}, details)
