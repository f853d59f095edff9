"""A plan's figures as labelled text, for the terminal and the report alike."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import pandas as pd

from ..charts import amount, reach
from ..plan import Plan

Rows = list[list[str]]  # the first is the heading


def rate(share: float) -> str:
    """
    >>> rate(0.04551), rate(2e-6), rate(0)
    ('4.55%', '<0.01%', '0%')
    """
    return f"{share:.2%}" if share >= 1e-4 else "<0.01%" if share else "0%"


def _metres(value: float) -> str:
    return f"{value:,.2f} m"


def _area(value: float) -> str:
    return f"{amount(value)} m²"


_FIGURES: dict[str, tuple[str, Callable[[Any], str]]] = {
    "n": ("Samples", amount),
    "n_existing": ("Samples already taken", amount),
    "n_composites": ("Composites", amount),
    "radius": ("Hot-spot radius", lambda value: f"{value:g} m"),
    "miss_rate": ("Miss rate", rate),
    "unweighted_miss_rate": ("Miss rate without the prior", rate),
    "n_lower_bound": ("Fewest samples by area alone", amount),
    "spacing": ("Spacing", _metres),
    "rotation": ("Rotation", lambda value: f"{value:.1f}°"),
    "gilbert_n": ("Samples by Gilbert's rule", amount),
    "gilbert_miss_rate": ("True miss rate of Gilbert's grid", rate),
    "mmsd": ("Mean distance to a sample (MMSD)", _metres),
    "max_distance": ("Radius of the largest hidden circle", reach),
    "n_observations": ("Observations", amount),
    "n_nondetects": ("Non-detects", amount),
    "n_skipped": ("Empty results skipped", amount),
    "threshold": ("Threshold", amount),
    "treat_area": ("Area to treat", _area),
    "treat_length": ("Length to treat", _metres),
    "risk": ("Expected cost of wrong decisions", amount),
    "risk_before": ("Expected cost of wrong decisions now", amount),
    "voi_existing": ("Value of samples awaiting results", amount),
    "voi": ("Value of information", amount),
    "net_value": ("Value less sampling cost", amount),
    "estimation_variance": ("Estimation variance", amount),
    "cross_variance": ("That of the official cross", amount),
    "error": ("Error", amount),
    "standard_error": ("Its standard error", lambda value: f"{value:.2g}"),
    "grid_error": ("Error of the best grid", amount),
    "gain_if_right": ("Gain if the suspicion is right", "{:.1%}".format),
    "loss_if_wrong": ("Loss if it is wrong", "{:.1%}".format),
    "model_scale": ("Model's scale", str),
    "cross_validation": ("Leave-one-out RMSE", lambda value: amount(value["rmse"])),
    "cell_size": ("Cell size", lambda value: f"{value:g} m"),
    "area": ("Site area", _area),
    "length": ("Site length", _metres),
    "model_options": ("Model", str),
}
_NOTHING_TO_SAY = {"n_existing", "n_nondetects", "n_skipped", "rotation"}  # when zero


def _label(plan: Plan, key: str) -> str:
    if key == "n" and plan.summary["tool"] == "composite":
        return "Increments"
    return "Cells" if key == "n" and not plan._details.are_samples else _FIGURES[key][0]


def key_figures(plan: Plan) -> list[tuple[str, str]]:
    summary, found = plan.summary, []
    for key, (_, text) in _FIGURES.items():
        value = summary.get(key)
        dull = (key in _NOTHING_TO_SAY and not value) or (key == "cell_size" and "mmsd" in summary)
        if value is not None and not dull:
            found.append((_label(plan, key), text(value)))
    return found


def result_tables(plan: Plan) -> dict[str, Rows]:
    """The tables of results that a plan has, by title."""
    summary, tables = plan.summary, {}
    if rates := summary.get("miss_rates"):
        names = {"miss_rate": "Miss rate", "standard_error": "Standard error"}
        names["unweighted_miss_rate"] = "Without the prior"
        keys = [key for key in names if key in rates[0]]
        rows = [[f"{row['radius']:g} m", *(rate(row[key]) for key in keys)] for row in rates]
        tables["Miss rates"] = [["Radius", *(names[key] for key in keys)], *rows]
    if "rows" in summary:
        table = pd.DataFrame(summary["rows"])
        rows = [
            [f"{radius:g} m", f"{part['area_share'].iloc[0]:.2%}", *map(rate, part["miss_rate"])]
            for radius, part in table.groupby("radius")
        ]
        tables["Miss rate of each design"] = [
            ["Radius", "Share of site", *table["design"].unique()],
            *rows,
        ]
    if "groups" in summary:
        groups = summary["groups"]
        wanted = (
            "n",
            "radius",
            "miss_rate",
            "mmsd",
            "treat_area",
            "treat_length",
            "risk",
            "voi",
            "estimation_variance",
            "error",
        )
        keys = [key for key in wanted if all(group.get(key) is not None for group in groups)]
        rows = [
            [group["group"], *(_FIGURES[key][1](group[key]) for key in keys)] for group in groups
        ]
        tables["Groups"] = [[summary["by"], *(_label(plan, key) for key in keys)], *rows]
        for name, part in plan._details.groups.items():
            for title, (heading, *body) in result_tables(part).items():
                joined = tables.setdefault(f"{title}, by group", [[summary["by"], *heading]])
                joined += [[name, *row] for row in body]
    if summary.get("treat_length") and "groups" not in summary:
        stretches = plan.layer("treat")[["from", "to", "length"]].to_numpy()
        rows = [[f"{value:,.1f}" for value in row] for row in stretches]
        tables["Stretches to treat"] = [["From (m)", "To (m)", "Length (m)"], *rows]
    return tables


def coordinates(plan: Plan, most: int | None = None) -> Rows:
    """The points, to a centimetre."""
    table = plan.points.drop(columns="geometry").head(most or len(plan.points))
    crs = plan.site.crs
    table = table.drop(columns=["x", "y"] if crs and crs.to_epsg() == 4326 else [])
    places = 7 if crs and crs.is_geographic else 2 if plan.site.margin >= 0.02 else 5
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
