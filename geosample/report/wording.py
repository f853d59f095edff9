"""A plan's figures as labelled text, for the terminal and the report alike."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import pandas as pd

from ..base import phrases, units
from ..base.notices import at_level
from ..base.phrases import amount, rate, reach
from ..catalogue.entries import Figure
from ..catalogue.presentation import SITE_SIZE
from ..reading.formats.plans.columns import MEANING, is_plan
from ..result import Result, Rows

_FORMS: dict[str, Callable[[Any], str]] = {
    "amount": amount,
    "rate": rate,
    "gain": "{:.1%}".format,
    "rough": "{:.2g}".format,
    "size": phrases.length,
    "length": lambda value: phrases.length(value, ",.2f"),
    "reach": reach,
    "area": phrases.area,
    "volume": phrases.volume,
    "percentiles": lambda found: ", ".join(f"{k.upper()} {amount(v)}" for k, v in found.items()),
    "angle": "{:.1f}°".format,
    "text": str,
    "truth": lambda value: "yes" if value else "no",
}


def _label(result: Result, figure: Figure) -> str:
    if figure.key == "n" and not result.are_samples:
        return "Cells"
    return (units.in_feet() and figure.label_in_feet) or figure.label


def _text(figure: Figure, value: Any) -> str:
    """A value of the summary, which is metric, in the unit in force."""
    if figure.measure and figure.form == "percentiles":
        value = {key: units.shown(each, figure.measure) for key, each in value.items()}
    elif figure.measure and figure.form == "amount":
        value = units.shown(value, figure.measure)
    return _FORMS[figure.form](value)


def key_figures(result: Result) -> list[tuple[str, str]]:
    """The label and the text of each figure that is worth listing."""
    found = []
    for figure in result.tool.figures:
        if figure in SITE_SIZE and not result.has_places:
            continue
        value = figure.value(result.summary)
        if figure.listed and value is not None and (value or figure.if_zero):
            found.append((_label(result, figure), _text(figure, value)))
    return found


def doubt_line(result: Result, letters: int) -> str:
    """What a map so many letters wide says of the doubts that stand; empty if none does."""
    doubts = at_level(result.notices, "doubt")
    if not doubts:
        return ""
    standing = "1 doubt stands" if len(doubts) == 1 else f"{len(doubts):,} doubts stand"
    ways = [f"In doubt: {standing}; see the conclusion", f"In doubt: {standing}"]
    if len(doubts) == 1:
        ways.insert(0, f"In doubt: {doubts[0].message}")
    return next((line for line in ways if len(line) <= letters), "In doubt")


def result_tables(result: Result) -> dict[str, Rows]:
    """The tables of figures that a result has, by title."""
    tables = {} if result.tabulate is None else result.tabulate(result)
    if result.groups:
        tables["Groups"] = _groups(result)
    for name, group in result.groups.items():
        for title, (heading, *body) in result_tables(group).items():
            joined = tables.setdefault(
                f"{title}, by group", [[str(result.summary["by"]), *heading]]
            )
            joined += [[name, *row] for row in body]
    return tables


def _groups(result: Result) -> Rows:
    summaries = {name: group.summary for name, group in result.groups.items()}
    figures = [
        figure
        for figure in result.tool.figures
        if figure.by_group and None not in map(figure.value, summaries.values())
    ]
    rows = [
        [name, *(_text(figure, figure.value(summary)) for figure in figures)]
        for name, summary in summaries.items()
    ]
    return [[str(result.summary["by"]), *(_label(result, figure) for figure in figures)], *rows]


def coordinates(result: Result, most: int | None = None) -> Rows:
    """The points, to a centimetre."""
    points, crs = result.points, result.site.crs
    left_out = ["geometry", "x", "y"] if result.summary["crs"] == "EPSG:4326" else ["geometry"]
    if is_plan(points):
        # The crew needs none of these, except to tell the spares.
        has_spares = points["role"].eq("spare").any()
        left_out += [name for name in MEANING if not (name == "role" and has_spares)]
    places = 7 if crs and crs.is_geographic else 2 if result.site.margin >= 0.02 else 5
    decimals = {"x": places, "y": places, "lon": 7, "lat": 7, "chainage": 2, "chainage_ft": 2}
    table = {name: points[name].tolist()[:most] for name in points if name not in left_out}

    def text(column: str, cell: Any) -> str:
        if pd.isna(cell):
            return ""
        if column in decimals:
            return f"{cell:.{decimals[column]}f}"
        return amount(cell) if isinstance(cell, float) else str(cell)

    columns = [[name, *(text(name, cell) for cell in cells)] for name, cells in table.items()]
    kept = [column for column in columns if any(column[1:])]
    return [list(row) for row in zip(*kept, strict=True)]
