"""The self-contained HTML report, and a plan's display in a notebook."""

from __future__ import annotations

from html import escape
from pathlib import Path

from ..plan import Plan
from . import figures, wording

_TITLES = {
    "hotspot": "Hot-spot sampling plan",
    "coverage": "Even-coverage sampling plan",
    "grid": "Grid sampling plan",
    "evaluate": "Assessment of a sampling plan",
    "compare": "Comparison of sampling designs",
    "cells": "Candidate sampling cells",
    "krige": "Map of laboratory results",
    "voi": "Second-round sampling plan",
    "composite": "Composite sampling plan",
    "mapping": "Sampling plan for a concentration map",
}
_MOST_ROWS = 20_000
_MOST_GROUP_CHARTS = 10


def report_html(plan: Plan) -> str:
    summary, details, site = plan.summary, plan._details, plan.site
    title, crs = _TITLES[summary["tool"]], site.crs.name if site.crs else "local metres"
    name = "" if site.name == "The site" else f"{site.name} · "
    parts = [
        f"<h1>{title}</h1><p class='subtitle'>{escape(name + crs)}</p>",
        f"<p class='conclusion'>{escape(plan.conclusion)}</p>",
        _warnings(plan),
        _results(plan, charts=True),
    ]
    for group, part in details.groups.items():
        parts += [
            f"<h2>{escape(group)}</h2><p class='conclusion'>{escape(part.conclusion)}</p>",
            _results(part, charts=len(details.groups) <= _MOST_GROUP_CHARTS),
        ]
    assumed = [a for part in (plan, *details.groups.values()) for a in part._details.assumptions]
    parts += [
        _listed("Assumptions", [*dict.fromkeys(assumed), *_about_site(plan)]),
        _listed("Method", details.citations),
        "<h2>To reproduce</h2>",
        f"<p>With geosample {summary['version']} and seed {summary['seed']}:</p>",
        f"<pre>{escape(details.command)}</pre>",
    ]
    style = Path(__file__).with_name("style.css").read_text("utf-8")
    return (
        "<!DOCTYPE html>\n<html lang='en'><head><meta charset='utf-8'>"
        "<meta name='viewport' content='width=device-width, initial-scale=1'>"
        f"<title>{escape(name + title)}</title><style>{style}</style></head>\n<body>\n"
        + "\n".join(parts)
        + "\n</body></html>\n"
    )


def notebook_html(plan: Plan) -> str:
    tables = [[["Figure", "Value"], *map(list, wording.key_figures(plan))]]
    tables += wording.result_tables(plan).values()
    return (
        f"<div><p><strong>{escape(plan.conclusion)}</strong></p>{_warnings(plan)}"
        f"{figures.inline_svg(figures.plan_figure(plan))}{''.join(map(_table, tables))}</div>"
    )


def _results(plan: Plan, *, charts: bool) -> str:
    """The map, the figures, the curves and the coordinates."""
    details, leading = plan._details, figures.leading_chart(plan)
    drawn = [figures.plan_figure(plan)]
    if leading:
        drawn.append(figures.map_figure(plan))
    parts = [f"<figure>{figures.inline_svg(figure)}</figure>" for figure in drawn]
    pairs = [pair for pair in wording.key_figures(plan) if pair[0] != "Model"]
    entries = "".join(f"<div><dt>{escape(k)}</dt><dd>{escape(v)}</dd></div>" for k, v in pairs)
    parts.append(f"<h2>Figures</h2><dl>{entries}</dl>")
    parts += [
        f"<h2>{title}</h2>{_table(rows)}" for title, rows in wording.result_tables(plan).items()
    ]
    curves = [make() for name, make in details.charts.items() if charts and name != leading]
    svgs = (figures.inline_svg(figures.chart_figure(chart, wide=False)) for chart in curves)
    parts.append(f"<div class='charts'>{''.join(f'<figure>{svg}</figure>' for svg in svgs)}</div>")
    if details.are_samples and details.table is None and len(details.xy):
        parts += [
            "<h2>Coordinates</h2>",
            _coordinate_note(plan),
            _table(wording.coordinates(plan, _MOST_ROWS)),
        ]
    return "\n".join(parts)


def _coordinate_note(plan: Plan) -> str:
    site, code = plan.site, plan.summary["crs"]
    note = (
        f"x and y are in {code}; lon and lat are in WGS 84."
        if site.frame.on_earth
        else "x and y are local."
    )
    note = "Longitude and latitude are in WGS 84." if code == "EPSG:4326" else note
    if len(plan._details.xy) > _MOST_ROWS:
        note += f" Only the first {_MOST_ROWS:,} points are listed."
    return f"<p class='note'>{escape(note)}</p>"


def _about_site(plan: Plan) -> list[str]:
    site = plan.site
    return [
        *[f"Samples keep at least {site.setback:g} m from edges and obstacles."]
        * bool(site.setback),
        *["North is the CRS's grid north."]
        * (not site.frame.is_reprojected and site.frame.on_earth),
    ]


def _warnings(plan: Plan) -> str:
    items = "".join(f"<li>{escape(message)}</li>" for message in plan.summary["warnings"])
    return items and f"<div class='warnings'><strong>Warnings</strong><ul>{items}</ul></div>"


def _listed(title: str, items: list[str]) -> str:
    entries = "".join(f"<li>{escape(item)}</li>" for item in items)
    return entries and f"<h2>{title}</h2><ul>{entries}</ul>"


def _table(rows: wording.Rows) -> str:
    head = "".join(f"<th>{escape(str(cell))}</th>" for cell in rows[0])
    body = "\n".join(
        f"<tr>{''.join(f'<td>{escape(c)}</td>' for c in row)}</tr>" for row in rows[1:]
    )
    return f"<table><thead><tr>{head}</tr></thead><tbody>\n{body}</tbody></table>"
