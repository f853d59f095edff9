"""Whole figures: for a file, or as SVG for a page. None touches pyplot's global state."""

from __future__ import annotations

import io
import re
import textwrap
import warnings
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..base.charts import Chart
from ..catalogue import PARTS
from ..errors import InputError, warn
from ..result import Result
from . import palette
from .curves import draw_chart
from .maps import Map


def draw_result(result: Result, ax: Axes) -> None:
    if result.leading_chart:
        draw_chart(result.charts[result.leading_chart](), ax)
    else:
        draw_map(result, ax)


def draw_map(result: Result, ax: Axes) -> None:
    Map(result, ax).draw()


def _map_height(result: Result) -> float:
    """Inches, for a width of 7.6."""
    width, height = np.ptp(np.reshape(result.site.shape.bounds, (2, 2)), axis=0)
    return float(np.clip(6.6 * height / max(width, 1e-9) + 1.2, 3.8, 7.2))


def map_figure(result: Result) -> Figure:
    figure = Figure((7.6, _map_height(result)), layout="constrained")
    draw_map(result, figure.add_subplot())
    return figure


def chart_figure(chart: Chart, wide: bool = True) -> Figure:
    figure = Figure((7.6, 4.0) if wide else (4.6, 3.7), layout="constrained")
    draw_chart(chart, figure.add_subplot())
    return figure


def result_figure(result: Result) -> Figure:
    name = result.leading_chart
    return chart_figure(result.charts[name]()) if name else map_figure(result)


def _with_panels(result: Result) -> Figure:
    """The map, then each panel under its caption, two to a row."""
    maps, rows = [result, *result.panels], 1 + len(result.panels) // 2
    figure = Figure((11.4, 0.72 * _map_height(result) * rows + 0.6), layout="constrained")
    for k, one in enumerate(maps):
        ax = figure.add_subplot(rows, 2, k + 1)
        draw_map(one, ax)
        if k:
            ax.set_title(palette.literal(one.conclusion), loc="left", fontsize=10)
    return figure


def save_picture(result: Result, path: Path, part: str | None) -> None:
    """The plan under its conclusion, or one of its charts."""
    if part is None:
        figure = _with_panels(result) if result.panels else result_figure(result)
        title = palette.literal(textwrap.fill(result.conclusion, 92))
        figure.suptitle(title, fontsize=10, family=palette.fonts())
    elif part in result.charts:
        figure = chart_figure(result.charts[part]())
    else:
        listed = PARTS.get(part)
        reason = f", which takes {listed.lacking}" if listed and listed.lacking else ""
        raise InputError(f"This result has no {part}{reason}.")
    _save(figure, path, dpi=150)


def inline_svg(figure: Figure) -> str:
    """SVG whose text stays text, so that the reader's browser finds fonts for any script."""
    text = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "geosample"}):
        _save(figure, text, format="svg", dpi=150)
    svg = text.getvalue()
    svg = re.sub(r"<metadata>.*?</metadata>", "", svg[svg.index("<svg") :], flags=re.DOTALL)
    svg = re.sub(r' xmlns(:xlink)?="[^"]*"', "", svg, count=2)
    # These ids are only labels, and would repeat from figure to figure.
    return re.sub(r'<g id="[^"]*"', "<g", svg)


def _save(figure: Figure, target: Any, **options: Any) -> None:
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        figure.savefig(target, bbox_inches="tight", **options)
    lacks_glyphs = any("Glyph" in str(warning.message) for warning in raised)
    if lacks_glyphs and isinstance(target, Path):
        warn(
            f"No installed font has all the characters in {target.name}; install Noto Sans CJK, "
            "or use the HTML report."
        )
