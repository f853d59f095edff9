"""A plan's figures as labelled text, for the terminal and the report alike."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import pandas as pd

from ..base.phrases import amount, rate, reach
from ..catalogue.entries import Figure
from ..result import Result, Rows

_FORMS: dict[str, Callable[[Any], str]] = {
    "amount": amount,
    "rate": rate,
    "gain": "{:.1%}".format,
    "rough": "{:.2g}".format,
    "size": "{:g} m".format,
    "length": "{:,.2f} m".format,
    "reach": reach,
    "area": lambda value: f"{amount(value)} m²",
    "volume": lambda value: f"{amount(value)} m³",
    "percentiles": lambda found: ", ".join(f"{k.upper()} {amount(v)}" for k, v in found.items()),
    "angle": "{:.1f}°".format,
    "text": str,
}


def _label(result: Result, figure: Figure) -> str:
    return "Cells" if figure.key == "n" and not result.are_samples else figure.label


def key_figures(result: Result) -> list[tuple[str, str]]:
    """The label and the text of each figure that is worth listing."""
    found = []
    for figure in result.tool.figures:
        value = figure.value(result.summary)
        if figure.listed and value is not None and (value or figure.if_zero):
            found.append((_label(result, figure), _FORMS[figure.form](value)))
    return found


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
        [name, *(_FORMS[figure.form](figure.value(summary)) for figure in figures)]
        for name, summary in summaries.items()
    ]
    return [[str(result.summary["by"]), *(_label(result, figure) for figure in figures)], *rows]


def coordinates(result: Result, most: int | None = None) -> Rows:
    """The points, to a centimetre."""
    table = result.points.drop(columns="geometry").head(most or len(result.points))
    crs = result.site.crs
    table = table.drop(columns=["x", "y"] if crs and crs.to_epsg() == 4326 else [])
    places = 7 if crs and crs.is_geographic else 2 if result.site.margin >= 0.02 else 5
    decimals = {"x": places, "y": places, "lon": 7, "lat": 7, "chainage": 2}
    table = table.dropna(axis=1, how="all")

    def text(column: str, cell: Any) -> str:
        if pd.isna(cell):
            return ""
        if column in decimals:
            return f"{cell:.{decimals[column]}f}"
        return amount(cell) if isinstance(cell, float) else str(cell)

    rows = [[*map(text, table.columns, row)] for row in table.itertuples(index=False)]
    return [list(table.columns), *rows]
