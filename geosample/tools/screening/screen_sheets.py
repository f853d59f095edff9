"""The workbook of a screening: the table of results that goes into a report, and its summaries."""

from __future__ import annotations

from typing import Any

import pandas as pd

from ...base import phrases
from ...base.limits import SHEET_CELLS
from ...base.notices import at_level
from ...base.sheets import Cell, Sheet, Style
from ...reading.results import reasons
from ...result import Result
from ...site.investigation.verdicts import EXCEEDS, INCONCLUSIVE
from . import screen_wording as wording
from .account_sheets import account_sheets

_STYLES: dict[str, Style] = {EXCEEDS: "alert", INCONCLUSIVE: "doubt"}
_TITLE = "Laboratory results compared with screening levels"
_TITLE_IN_DOUBT = f"{_TITLE}. IN DOUBT: see the sheet Doubts"
_SAMPLE_HEADINGS = {"location": "Location", "sample": "Sample", "date": "Date", "remark": "Remark"}
_QUALIFIER = "Q"
_QUALIFIER_KEY = [Cell(_QUALIFIER, "text"), Cell(" The laboratory's qualifier", "note")]
_DEPTH_HEADINGS = {"depth_from": "From", "depth_to": "To"}
_LOCATION_HEADINGS = {
    "sample_id": "Location",
    "status": "Status",
    "worst_ratio": "Worst ratio",
    "analyte": "Worst analyte",
    "clean_below": "Clean sample below",
    "exceeding": "Analytes that exceed",
    "inconclusive": "Inconclusive analytes",
    "increments": "Increments",
    "doubts": "Doubts",
}
_KEY = [
    [],
    [Cell("Key", "title")],
    [Cell("Bold", "alert"), Cell(" Detected above the screening level", "note")],
    [Cell("<x, ND", "doubt"), Cell(" Inconclusive: detection limit too high or unknown", "note")],
    [Cell("<x", "faint"), Cell(" Not detected at the limit x", "note")],
    [Cell("–", "faint"), Cell(" No result", "note")],
]


def sheets(results: pd.DataFrame, result: Result) -> list[Sheet]:
    """``results`` are all of them, field duplicates too."""
    found = [_results(results, result), _summary(result), _locations(result)]
    if "intervals" in result.summary:
        found.append(_intervals(result.summary["intervals"]))
    return [*found, *account_sheets(result)]


def _results(results: pd.DataFrame, result: Result) -> Sheet:
    """Samples down, analytes across. A repeat under one sample ID has a row of its own."""
    analytes, doubts = result.summary["analytes"], at_level(result.notices, "doubt")
    results, line = _in_lines(results)
    samples = _with_shown_depths(results[~line.duplicated()])
    SHEET_CELLS.check(len(samples) * len(analytes), "screen fewer analytes, or write .csv")

    stub, qualified = _stub(samples), set(results["analyte"][results["qualifier"] != ""])
    headings = [*map((_SAMPLE_HEADINGS | _depth_headings()).get, stub)]
    gap = [""] * (len(stub) - 1)
    units, levels = ["Unit", *gap], ["Screening level", *gap]
    column, blanks = {}, []
    for row in analytes:
        column[row["analyte"]] = len(headings)
        beside = [""] if row["analyte"] in qualified else []
        headings += [row["analyte"], *(_QUALIFIER for _ in beside)]
        units += [row["unit"], *beside]
        levels += [row["limit"] or "none", *beside]
        blanks += [Cell("–", "faint"), *(Cell("", "text") for _ in beside)]

    body = [
        [Cell(value, "text" if isinstance(value, str) else "value") for value in row] + blanks
        for row in samples[stub].itertuples(index=False)
    ]
    cells = results[["analyte", "value", "detected", "verdict", "qualifier", "is_superseded"]]
    for k, one in zip(line, cells.itertuples(index=False), strict=True):
        style = _STYLES.get(one.verdict, "value" if one.detected else "faint")
        shown = one.value if one.detected else wording.nondetect(one.value)
        body[k][column[one.analyte]] = Cell(shown, "faint" if one.is_superseded else style)
        if one.qualifier:
            body[k][column[one.analyte] + 1] = Cell(one.qualifier, "text")

    head = [
        [Cell(_TITLE_IN_DOUBT if doubts else _TITLE, "title")],
        _row(headings, "heading"),
        _row(units, "subheading"),
        _row(levels, "subheading"),
    ]
    key = [*_KEY, _QUALIFIER_KEY] if qualified else _KEY
    return Sheet("Results", [*head, *body, *key], len(head), len(stub))


def _in_lines(results: pd.DataFrame) -> tuple[pd.DataFrame, pd.Series]:
    """The results in the order of the sheet, and the number of each one's line."""
    is_superseded = results["reason"] == reasons.SUPERSEDED
    of_composite = results["n_increments"].map("composite of {:g}".format)
    remark = of_composite.mask(results["n_increments"].isna(), "composite")
    remark = remark.where(results["is_composite"], "").mask(is_superseded, "superseded")
    results = results.assign(is_superseded=is_superseded, remark=remark)
    sample = ["place", "depth_from", "depth_to", "day", "date", "sample", "remark"]
    number = results.groupby(sample, dropna=False, sort=False).ngroup()
    repeat = results.groupby([number, "analyte"]).cumcount()
    results = results.assign(number=number, repeat=repeat).sort_values([*sample, "repeat"])
    return results, results.groupby(["number", "repeat"], sort=False).ngroup()


def _stub(samples: pd.DataFrame) -> list[str]:
    """The columns that say which sample a line is."""
    stub = ["location"]
    is_single = ~samples["is_composite"]
    if (is_single & (samples["sample"] != "") & (samples["sample"] != samples["location"])).any():
        stub.append("sample")
    if samples["depth_to"].notna().any():
        stub += ["depth_from", "depth_to"]
    return stub + [name for name in ("date", "remark") if (samples[name] != "").any()]


def _depth_headings() -> dict[str, str]:
    return {key: phrases.heading(label) for key, label in _DEPTH_HEADINGS.items()}


def _with_shown_depths(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(**{key: wording.shown_depths(table[key]) for key in _DEPTH_HEADINGS})


def _row(values: Any, style: Style) -> list[Cell]:
    return [Cell(value, style) for value in values]


def _table(name: str, title: str, headings: dict[str, str], rows: list[dict[str, Any]]) -> Sheet:
    body = [[_cell(key, row[key]) for key in headings] for row in rows]
    return Sheet(name, [[Cell(title, "title")], _row(headings.values(), "heading"), *body], 2, 1)


def _cell(key: str, value: Any) -> Cell:
    if pd.isna(value):
        return Cell("none" if key == "limit" else None, "faint")
    if key == "worst_ratio":
        return Cell(float(phrases.times(value).replace(",", "")), "alert" if value > 1 else "value")
    if key == "status":
        return Cell(value, _STYLES.get(value, "value"))
    if key in ("n_exceeding", "n_inconclusive") and value:
        return Cell(value, "alert" if key == "n_exceeding" else "doubt")
    return Cell(value, "text" if isinstance(value, str) else "value")


def _summary(result: Result) -> Sheet:
    rows = [*map(wording.analyte_row, result.summary["analytes"])]
    return _table("Summary", "Summary by analyte", wording.ANALYTE_HEADINGS, rows)


def _intervals(intervals: list[dict[str, Any]]) -> Sheet:
    headings = _depth_headings() | wording.INTERVAL_HEADINGS
    rows = _with_shown_depths(pd.DataFrame(intervals)).to_dict("records")
    return _table("Depths", "Locations by depth interval", headings, rows)


def _locations(result: Result) -> Sheet:
    table = result.table.dropna(axis=1, how="all")
    known = _LOCATION_HEADINGS | {result.column("deepest"): phrases.heading("Deepest exceedance")}
    headings = {column: known.get(column, column) for column in table.columns}
    title = f"Locations (x and y in {result.summary['crs']})" if "x" in table else "Locations"
    return _table("Locations", title, headings, table.to_dict("records"))
