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

from ..charts import Chart
from ..errors import InputError, warn
from ..plan import Plan
from . import palette
from .curves import draw_chart
from .maps import Map


def leading_chart(plan: Plan) -> str | None:
    """The chart that stands in for the map: a line's profile, or a comparison's curves."""
    name = "radius" if plan.summary["tool"] == "compare" else "profile"
    return name if name in plan._details.charts else None


def draw_plan(plan: Plan, ax: Axes) -> None:
    if name := leading_chart(plan):
        draw_chart(plan._details.charts[name](), ax)
    else:
        draw_map(plan, ax)


def draw_map(plan: Plan, ax: Axes) -> None:
    Map(plan, ax).draw()


def map_figure(plan: Plan) -> Figure:
    width, height = np.ptp(np.reshape(plan.site.shape.bounds, (2, 2)), axis=0)
    tall = np.clip(6.6 * height / max(width, 1e-9) + 1.2, 3.8, 7.2)
    figure = Figure((7.6, tall), layout="constrained")
    draw_map(plan, figure.add_subplot())
    return figure


def chart_figure(chart: Chart, wide: bool = True) -> Figure:
    figure = Figure((7.6, 4.0) if wide else (4.6, 3.7), layout="constrained")
    draw_chart(chart, figure.add_subplot())
    return figure


def plan_figure(plan: Plan) -> Figure:
    name = leading_chart(plan)
    return chart_figure(plan._details.charts[name]()) if name else map_figure(plan)


def save_picture(plan: Plan, path: Path, part: str | None) -> None:
    """The plan under its conclusion, or one of its charts."""
    if part is None:
        figure = plan_figure(plan)
        title = palette.literal(textwrap.fill(plan.conclusion, 92))
        figure.suptitle(title, fontsize=10, family=palette.fonts())
    elif part in plan._details.charts:
        figure = chart_figure(plan._details.charts[part]())
    else:
        raise InputError(f"This result has no {part}, which takes five observations and no --by.")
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
