"""The tidy table: a row for each result, used or not. Every tool reads it as it read the file."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
import shapely

from ...base import units
from ...base.notices import warn
from ...base.phrases import counted
from ...messages import option
from ...reading.results import reasons
from ...reading.results.account.limits import Compared
from ...reading.results.model import Results
from ...reading.results.places.labels import LABELS
from ...reading.set_aside import LEFT_OUT
from ...site.investigation.reconciliation import AWAITED


def tidy_table(results: Compared, visits: pd.DataFrame) -> pd.DataFrame:
    """``results`` have not been placed, but ``visits`` have. Coordinates keep headings and CRS."""
    records = results.records
    labels = visits[list(LABELS)].iloc[records["visit"]].set_axis(records.index)
    is_read = ~records["reason"].isin([reasons.UNREADABLE])
    depths = {
        f"{name} ({units.symbol()})": units.shown(records[name].astype(float)).round(6)
        for name in ("depth_from", "depth_to")
        if records["depth_to"].notna().any()
    }
    table = pd.DataFrame(
        {
            "location": records["location"],
            "sample": records["sample"],
            **_coordinates(results),
            **depths,
            **_filled(records[["date"]]),
            **_filled(labels),
            "matrix": records["medium"],
            "analyte": records["analyte"],
            "cas": [results.cas_numbers.get(name, "") for name in records["analyte"]],
            "result": _results(records, is_read),
            **({"second_result": records["rival"]} if records["rival"].notna().any() else {}),
            "unit": [
                one.name if given else "" for one, given in records[["measure", "given"]].to_numpy()
            ],
            **_filled(records[["qualifier"]]),
            "detected": np.where(records["detected"], "yes", "no"),
            LEFT_OUT: records["reason"],
            "row": records["row"],
        }
    )
    return table.assign(detected=table["detected"].where(records["reason"] != reasons.EMPTY, ""))


def with_awaited(table: pd.DataFrame, planned: pd.DataFrame) -> pd.DataFrame:
    """With a row for each planned sample with no result, so that the next tool misses it too."""
    if not len(planned) or not len(names := planned["location"][planned["status"] == AWAITED]):
        return table
    # A row with no number in it would be taken for a note under the table.
    rows = pd.DataFrame({"location": names, LEFT_OUT: reasons.AWAITED, "row": 0})
    texts = [name for name in table if not pd.api.types.is_numeric_dtype(table[name])]
    table = pd.concat([table, rows], ignore_index=True)
    return table.fillna(dict.fromkeys(texts, ""))


def _filled(table: pd.DataFrame) -> dict[str, pd.Series]:
    return {str(name): cells for name, cells in table.items() if (cells != "").any()}


def _results(records: pd.DataFrame, is_read: pd.Series) -> pd.Series:
    """Numbers, but for the cells that hold none that can be used."""
    if is_read.all():
        return records["value"]
    return records["value"].astype(object).where(is_read, records["written"])


def _coordinates(results: Results) -> dict[str, Any]:
    places, place = results.places, results.records["place"].to_numpy(int)
    if not results.has_places:
        return {}
    table = pd.DataFrame(places.table).reset_index(drop=True)
    if places.has_shapes:
        code = None if places.crs is None else places.crs.to_epsg()
        shapes = (
            places.table.geometry
            if code or places.crs is None
            else places.table.to_crs(4326).geometry
        )
        start = "" if places.crs is None else f"SRID={code or 4326};"
        texts = shapely.to_wkt(shapes.to_numpy(), rounding_precision=9)
        table = pd.DataFrame({"wkt": [start + text for text in texts]})
    is_lost = table["wkt"].str.endswith("EMPTY") if "wkt" in table else table.isna().all(axis=1)
    if is_lost.any():
        warn(
            "places-not-written",
            f"The tidy table has no coordinates for {counted(int(is_lost.sum()), 'place')}, whose "
            f"table states them in another way; use it with the same {option('locations')}.",
        )
    return {str(name): table[name].reindex(place).to_numpy() for name in table.columns}
