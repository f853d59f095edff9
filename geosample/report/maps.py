"""Drawing a plan on its site, with scale bar, north arrow, labels and legend."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from ..base.arrays import Array
from ..base.checks import present
from ..geometry import shapes
from ..geometry.cells import round_size
from ..geometry.raster import Raster
from ..result import Marks, Overlay, Result, Surface
from . import palette
from .labels import label_offsets
from .palette import literal

_MOST_LABELS = 160
_MOST_FOOTPRINTS = 400


class Map:
    """Axes in the site's working plane, which is its own CRS if that is true to scale."""

    def __init__(self, result: Result, ax: Axes) -> None:
        self.result, self.site, self.ax = result, result.site, ax
        self.key: list[Any] = []
        self.marked = [np.empty((0, 3))]  # x, y and radius of each mark, for labels to avoid

    def draw(self) -> None:
        result, site = self.result, self.site
        self._area(site.shape, facecolor=palette.GROUND, edgecolor="none", zorder=0)
        if (surface := result.surface or result.backdrop) and not site.is_line:
            self._surface(surface())
        self._area(
            site.obstacles,
            "Obstacle",
            facecolor=palette.OBSTACLE,
            edgecolor="#5d646c",
            lw=0.6,
            alpha=0.75,
        )
        self._lines(shapes.parts(site.obstacles, 1), color="#5d646c", linewidths=1.2)
        self._marks(
            shapely.get_coordinates(shapes.parts(site.obstacles, 0)), None, "x", "#5d646c", 5
        )
        self._layers()
        self._lines(
            shapes.parts(site.shape if site.is_line else site.shape.boundary, 1),
            color=palette.INK,
            linewidths=1.3,
        )
        self._marks(result.suspects, "Suspect", "x", palette.MISSED, 5)
        self._marks(result.observed, "Observation", "o", palette.INK, 4)
        self._marks(site.existing.xy, "Existing sample", "s", "#2f8f6b", 6)
        if result.are_samples:
            self._samples()
        if result.groups:
            self._groups()
        self._furniture()

    def _layers(self) -> None:
        result = self.result
        for layer in result.layers.values():
            if layer.draw is not None:
                self._overlay(layer.draw(layer.make()))
        if result.footprint is not None and len(result.xy) <= _MOST_FOOTPRINTS:
            rings = [shapely.linestrings(xy + result.footprint) for xy in result.xy]
            self._lines(rings, color=palette.SAMPLE, linewidths=0.5, alpha=0.35)

    def _overlay(self, overlay: Overlay) -> None:
        ground, label = overlay.shapes, overlay.label
        if overlay.style == "outlined":
            self._lines(shapes.parts(shapely.boundary(ground), 1), color="#6b7480", linewidths=0.7)
        elif overlay.style == "shaded":
            fill = "none" if self.result.backdrop else "#f3d9cc"
            self._area(
                ground, label, facecolor=fill, edgecolor=palette.MISSED, hatch="/////", lw=0.6
            )
        else:
            self._area(ground, label, facecolor="none", edgecolor=palette.INK, hatch="///", lw=1)
            if len(stretches := shapes.parts(ground, 1)):
                self._lines(stretches, color=palette.MISSED, linewidths=5, zorder=1)
                self.key.append(Line2D([], [], color=palette.MISSED, linewidth=5, label=label))

    def _samples(self) -> None:
        result = self.result
        marks, labels = result.marks, result.labels
        if result.groups and marks is None:
            marks = [Marks(self._overview(), "Sample")]
        elif marks is None:
            marks = [Marks(result.xy, "Sample")]
            labels = result.xy, result.columns.get("sample_id", ())
        count = sum(len(mark.xy) for mark in marks)
        usual = float(np.clip(55 / np.sqrt(max(count, 1)), 1.2, 7))
        for mark in marks:
            colour = mark.colour
            if not isinstance(colour, str):
                colour = palette.LINES[colour % len(palette.LINES)]
            self._marks(mark.xy, mark.label, mark.marker, colour, mark.size or usual, mark.hollow)
        if labels is not None:
            self._labels(*labels)

    def _overview(self) -> Array:
        """The points of a portfolio's groups, in the whole site's working metres."""
        result = self.result
        xy = result.points[["x", "y"]].to_numpy()
        shown = [
            group.in_overview for group in result.groups.values() if group.in_overview is not None
        ]
        if shown and sum(map(len, shown)) == len(xy):
            xy = xy[np.concatenate(shown)]
        return self.site.frame.to_local(xy)

    def _groups(self) -> None:
        """Each group's name above it and, where the points are kriged cells, their values."""
        groups, frame = self.result.groups, self.site.frame
        outlines = np.array([part.site.geometry for part in groups.values()])
        if not self.site.is_line:
            borders = shapely.boundary(shapes.parts(frame.shapes_to_local(outlines, None), 2))
            self._lines(shapes.parts(borders, 1), color=palette.INK, linewidths=0.6)
        bounds = shapely.bounds(outlines)
        tops = np.column_stack([bounds[:, ::2].mean(axis=1), bounds[:, 3]])
        self._labels(frame.to_local(tops), list(groups))
        first = next(iter(groups.values()))
        if first.surface is None or first.are_samples:
            return
        if (shown := first.surface()).quantity != "presence":
            cells = self.result.points
            x, y = frame.to_plane(frame.to_local(cells[["x", "y"]].to_numpy())).T
            drawn = self.ax.scatter(
                x,
                y,
                4,
                np.concatenate([_at_rows(part) for part in groups.values()]),
                cmap=palette.SURFACES[shown.quantity],
                zorder=0.5,
                rasterized=True,
            )
            self._colour_bar(drawn, shown.label)

    def _colour_bar(self, drawn: Any, label: str) -> None:
        bar = self.ax.figure.colorbar(drawn, ax=self.ax, shrink=0.6, pad=0.02)
        bar.set_label(literal(label), family=palette.fonts())

    def _labels(self, xy: Array, labels: Any) -> None:
        if not 0 < len(labels) <= _MOST_LABELS:
            return
        halo = {"boxstyle": "round,pad=0.12", "facecolor": "white", "alpha": 0.7, "linewidth": 0}
        places, marked = self.site.frame.to_plane(xy), np.concatenate(self.marked)
        texts, font = [str(label) for label in labels], 8 if len(labels) <= 50 else 5.5
        # The layout is not settled yet, so this scale is a little small, which errs to safety.
        low, high, _ = self._view()
        scale = 72 / self.ax.figure.dpi * (np.array(self.ax.bbox.size) / (high - low)).min()
        offsets = label_offsets(places * scale, texts, font, marked[:, :2] * scale, marked[:, 2])
        for place, text, offset in zip(places, texts, offsets, strict=True):
            self.ax.annotate(
                literal(text),
                tuple(place),
                tuple(offset),
                textcoords="offset points",
                ha="center",
                va="center",
                zorder=5,
                fontsize=font,
                color=palette.INK,
                family=palette.fonts(),
                bbox=halo,
            )

    def _surface(self, surface: Surface) -> None:
        cells, values = surface.cells, surface.bands[surface.shown]
        style: dict[str, Any] = {
            "cmap": palette.SURFACES[surface.quantity],
            "zorder": 0.5,
            "alpha": 0.6 if surface.quantity == "likelihood" else 1,
        }
        if surface.span is not None:
            style["vmin"], style["vmax"] = surface.span
        if surface.quantity == "presence":
            style |= {"vmin": 0, "vmax": 2.5}
            self.key.append(Patch(facecolor="#93c4de", label=surface.label))
        if np.prod(present(cells.index).max(axis=0) + 1.0) <= 4e6:
            raster = Raster.of_cells(cells, {"shown": values}, self.site.frame, {})
            (west, a, b, north, c, d), band = raster.transform, raster.bands["shown"]
            # Where the CRS's scale is corrected, pixels are not quite square.
            placed = Affine2D.from_values(a, c, b, d, west, north) + self.ax.transData
            extent = (0, band.shape[1], band.shape[0], 0)
            drawn: Any = self.ax.imshow(
                band, extent=extent, transform=placed, interpolation="nearest", **style
            )
            # Matplotlib 3.6 cannot lay out a clipped image that has its own transform.
            drawn.set_in_layout(False)
        else:
            x, y = self.site.frame.to_plane(cells.xy).T
            drawn = self.ax.scatter(x, y, 2, values, rasterized=True, **style)
        drawn.set_clip_path(self._path(self.site.shape), self.ax.transData)
        if surface.quantity != "presence":
            self._colour_bar(drawn, surface.label)

    def _path(self, area: Any) -> Path:
        paths = []
        for polygon in shapely.normalize(shapes.parts(area, 2)):
            for ring in shapely.get_rings(polygon):
                paths.append(
                    Path(self.site.frame.to_plane(shapely.get_coordinates(ring)), closed=True)
                )
        return Path.make_compound_path(*paths)

    def _area(self, area: Any, label: str | None = None, **style: Any) -> None:
        if len(shapes.parts(area, 2)):
            self.ax.add_artist(PathPatch(self._path(area), **style))
            if label:
                self.key.append(Patch(label=label, **style))

    def _lines(self, lines: Any, **style: Any) -> None:
        segments = [self.site.frame.to_plane(shapely.get_coordinates(line)) for line in lines]
        self.ax.add_collection(LineCollection(segments, **style), autolim=False)

    def _marks(
        self,
        xy: Array | None,
        label: str | None,
        marker: str,
        colour: str,
        size: float,
        hollow: bool = False,
    ) -> None:
        if xy is None or not len(xy):
            return
        style: dict[str, Any] = {"marker": marker, "color": colour, "linestyle": "none"}
        if hollow:
            style |= {"markerfacecolor": "none", "markeredgewidth": 1}
        elif marker != "x":
            style |= {"markeredgecolor": "white", "markeredgewidth": size / 9}
        places = self.site.frame.to_plane(xy)
        self.ax.plot(*places.T, markersize=size, zorder=6, **style)
        self.marked.append(np.column_stack([places, np.full(len(xy), size / 2)]))
        if label:
            self.key.append(
                Line2D([], [], label=label, markersize=max(6.5, min(size, 12)), **style)
            )

    def _view(self) -> tuple[Array, Array, float]:
        """The map's corners, and the margin that they leave round the site."""
        held = np.reshape(self.site.shape.bounds, (2, 2))
        if self.result.are_sampled:  # results off the site count, so they are shown
            held = np.vstack([held, *(mark.xy for mark in self.result.marks or [])])
        low, high = self.site.frame.to_plane(np.array([held.min(axis=0), held.max(axis=0)]))
        span = np.maximum(high - low, 0.35 * (high - low).max())
        pad = 0.07 * span.max()
        return (low + high - span) / 2 - (pad, 1.6 * pad), (low + high + span) / 2 + pad, pad

    def _furniture(self) -> None:
        ax, frame = self.ax, self.site.frame
        (west, south), (east, north), pad = self._view()
        ax.set(xlim=(west, east), ylim=(south, north), aspect="equal")
        ax.ticklabel_format(useOffset=False, style="plain")
        ax.tick_params(labelsize=7, colors="#6b7480")
        ax.locator_params(nbins=5)
        ax.spines[:].set_color("#b8bec6")
        if frame.is_reprojected:
            ax.set(xticks=[], yticks=[])

        metres = round_size((east - west) * frame.unit / 3.5)
        x, y = west + pad / 2 + np.array([0, metres / frame.unit]), south + pad / 2.5
        ax.plot(x, [y, y], color=palette.INK, linewidth=3, solid_capstyle="butt", zorder=8)
        ax.annotate(
            f"{metres:,g} m",
            (x.mean(), y),
            (0, 4),
            textcoords="offset points",
            ha="center",
            fontsize=8,
        )
        arrow = {"arrowstyle": "-|>", "color": palette.INK, "linewidth": 1.3}
        ax.annotate(
            "N",
            (0.965, 0.985),
            (0, -30),
            xycoords="axes fraction",
            textcoords="offset points",
            ha="center",
            fontsize=10,
            fontweight="bold",
            arrowprops=arrow,
            zorder=8,
        )
        if self.key:
            below: dict[str, Any] = {
                "loc": "upper center",
                "bbox_to_anchor": (0.5, 0),
                "borderaxespad": 1.8,
            }
            ax.legend(
                handles=self.key,
                frameon=False,
                ncols=min(4, len(self.key)),
                fontsize=9,
                columnspacing=1.2,
                **below,
            )


def _at_rows(part: Result) -> Array:
    """What a group's surface shows, for each of its rows: with depths, a cell has several."""
    surface = present(part.surface)()
    return np.repeat(surface.bands[surface.shown], len(part.xy) // len(surface.cells))
