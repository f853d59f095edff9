"""Where a table says that samples were really taken, for a tool that needs no more of it."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ...base.notices import warn
from ...errors import InputError
from ...messages import option
from ...reading.layer import Layer
from ...reading.questions import gathered
from ...reading.results.account.opening import TableOptions, open_account
from ...reading.results.model import ResultRequest
from ...reading.results.places.taken import result_columns
from ...reading.sources import as_layer
from ..points import Points
from ..site import Site
from .model import Investigation
from .placing import placed
from .positions import xy_of


def investigation_of(site: Site, source: Any, options: TableOptions) -> Investigation | None:
    """None if the source holds points alone, as a plan does, or results that cannot be read."""
    given = (options.locations, options.column, options.profile, options.layout, options.matrix)
    if any(one is not None for one in (*given, options.header_row, options.code)):
        return _read(site, source, options)
    if not result_columns(as_layer(source, option("points"), site.reading, points=True)):
        return None
    try:
        return _read(site, source, options)
    except InputError as error:
        warn("results-not-read", f"Every row counts, with a result or not. {error.message}")
        return None


def _read(site: Site, source: Any, options: TableOptions) -> Investigation:
    with gathered():
        read = open_account(source, site.reading, options, ResultRequest(others=True), None)
    return placed(site, read, whole=False)


def sampled_points(results: Investigation) -> Points:
    """Each boring that has a result, and each increment of a composite that has one."""
    used = results.labelled("composite").drop_duplicates("place")
    increments = used[["location", "composite"]].merge(results.parts)
    rows = pd.concat([used.loc[used["composite"] < 0, ["location", "x", "y"]], increments])
    names = pd.DataFrame({"sample_id": np.asarray(rows["location"])})
    return Points(xy_of(rows), Layer(names, results.name))
