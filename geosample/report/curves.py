"""Drawing a `Chart`."""

from __future__ import annotations

from itertools import cycle
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..base.charts import Chart, Series
from ..base.phrases import amount
from . import palette
from .palette import literal


def draw_chart(chart: Chart, ax: Axes) -> None:
    colours = cycle(palette.LINES)
    font: dict[str, Any] = {"family": palette.fonts()}
    for series in chart.series:
        own = series.style in ("line", "dashed", "marked")
        _draw(series, ax, next(colours) if own else palette.SAMPLE)
    ax.set_title(literal(chart.title), loc="left", fontsize=11, fontweight="bold", **font)
    ax.set_xlabel(literal(chart.x_label), **font)
    ax.set_ylabel(literal(chart.y_label), **font)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis="y", color="#e3e6ea", linewidth=0.7)
    ax.set_axisbelow(True)
    if ax.dataLim.y0 >= 0:
        ax.set_ylim(bottom=0)
    if ax.dataLim.y1 >= 1000:
        ax.yaxis.set_major_formatter("{x:,.0f}")
    if chart.counts:
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    if any(series.label for series in chart.series):
        below: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.2)}
        across = 6 if chart.wide else 3 if len(chart.series) > 4 else 2
        ax.legend(frameon=False, ncols=across, prop={"size": 9, **font}, **below)


def _draw(series: Series, ax: Axes, colour: str) -> None:
    x, y, style, label = series.x, series.y, series.style, literal(series.label)
    if style == "band":
        ax.fill_between(x, *y, color=colour, alpha=0.15, linewidth=0, label=label)
    elif style == "spans":
        for k, (start, end) in enumerate(x):
            ax.axvspan(
                start, end, ymax=0.04, color=palette.MISSED, lw=0, label=None if k else label
            )
    elif style == "bars":
        for k, place in enumerate(x):
            ax.axvline(place, color=palette.MISSED, linewidth=1.2, label=None if k else label)
    elif style == "columns":
        bars = ax.bar(x, y, 0.55, color=[colour, *[palette.OBSTACLE] * (len(x) - 1)])
        ax.bar_label(bars, [amount(value) for value in y], padding=2)
        ax.margins(y=0.12)
    elif style in ("points", "chosen"):
        colour, size = (palette.INK, 4.5) if style == "points" else (palette.MISSED, 7)
        ax.plot(x, y, "o", color=colour, markersize=size, label=label, zorder=5, clip_on=False)
    else:
        line = {"line": "-", "dashed": "--", "marked": ".-"}[style]
        ax.plot(x, y, line, color=colour, linewidth=1.6, label=label)
