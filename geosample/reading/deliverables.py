"""A laboratory's file as a rectangular table of results, with any locations beside it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..base.notices import collect_notices, notify
from ..errors import InputError
from ..messages import option
from . import columns
from .coordinates import chainage_column
from .formats import kinds
from .formats.ags import AgsFile, is_ags
from .formats.grid import Grid
from .formats.tables import crosstab
from .formats.tables.files import no_results, require_readable_size, text_grid
from .formats.tables.layouts import by_guess, require_valid, table_of
from .formats.tables.sheets import every_table, workbook_tables
from .formats.tables.stacks import all_results
from .formats.workbooks.book import is_workbook
from .layer import Layer, Origin
from .paths import existing_file, is_path
from .request import Request
from .settings import Reading
from .sources import as_layer, is_table
from .table_shapes import with_shapes


@dataclass(frozen=True)
class Deliverable:
    """The results, one heading a column, and the file's other tables."""

    results: Layer  # perhaps with the column `set_aside.COLUMN`
    locations: tuple[Layer, ...] = ()  # those that hold coordinates
    samples: tuple[Layer, ...] = ()  # those with neither results nor coordinates
    unread: tuple[Layer, ...] = ()  # sheets of results that were passed over by a guess
    is_crosstab: bool = False


def read_deliverable(source: Any, reading: Reading, known: tuple[str, ...] = ()) -> Deliverable:
    """``known`` are analytes or columns that the user named, which help to find the table."""
    if isinstance(source, Deliverable):
        notify(*source.results.notices)
        return source
    require_valid(reading)
    if (path := _table_file(source)) is not None:
        with collect_notices(pass_on=False) as notices:
            found = _from_file(path, reading, known)
        notify(*notices)
        results = replace(found.results, origin=Origin.of(path), notices=tuple(notices))
        return replace(found, results=_placed(results, reading))
    column = known[0] if known else None
    results = as_layer(source, "the table of results", reading, points=True, column=column)
    if not isinstance(source, Layer):
        _require_no_layout(results, reading, can_be_crosstab=not results.has_shapes)
    if is_path(source) and not results.has_shapes:  # as the tidy table in a GeoPackage has none
        results = with_shapes(results, reading, Request(points=True))
    return Deliverable(results) if results.has_shapes else _upright(results, reading, _keys(known))


def read_tables(source: Any, reading: Reading) -> list[Layer]:
    """Every table of a file of locations or samples, with or without coordinates or numbers."""
    reading, path = replace(by_guess(reading), sheet=None), _table_file(source)
    if path is None:
        layer = as_layer(source, "the table of locations", reading, points=True)
        return [layer if layer.has_shapes else _with_chainage(layer)]
    if is_ags(path):
        return [AgsFile(path.read_bytes(), path.name, reading.encoding).points()]
    if is_workbook(path):
        frames = every_table(path, reading)
        layers = [_sheet(path, name, frame) for name, frame in frames.items()]
    else:
        grid, blank = text_grid(path.read_bytes(), path.name, reading)
        table = table_of(grid, reading)
        layers = [] if table is None else [replace(blank, table=table.frame)]
    if not layers:
        raise InputError(f"{path.name} has no rows under a row of headings; check the file.")
    return [_placed(replace(layer, origin=Origin.of(path)), reading) for layer in layers]


def _table_file(source: Any) -> Path | None:
    """The path of a text table, a workbook or an AGS file."""
    if not is_path(source):
        return None
    path, layer = existing_file(source)
    kinds.refuse_foreign(path, path.name)
    if layer is not None or not (is_ags(path) or is_table(kinds.main_file(path))):
        return None
    require_readable_size(path)
    return path


def _keys(known: tuple[str, ...]) -> frozenset[str]:
    return frozenset(filter(None, map(columns.key, known)))


def _from_file(path: Path, reading: Reading, known: tuple[str, ...]) -> Deliverable:
    if is_ags(path):
        file = AgsFile(path.read_bytes(), path.name, reading.encoding)
        _require_no_layout(file.blank, reading, can_be_crosstab=False)
        locations = file.locations()
        listed = () if locations is None else (locations,)
        return Deliverable(file.results(), listed, unread=file.unread())
    if is_workbook(path):
        book = workbook_tables(path, reading, _keys(known))
        return Deliverable(
            Layer(book.results.frame, path.name),
            tuple(_placed(_sheet(path, *one), reading) for one in book.locations.items()),
            tuple(_sheet(path, *one) for one in book.samples.items()),
            tuple(_sheet(path, *one) for one in book.unread),
            book.results.is_crosstab,
        )
    grid, blank = text_grid(path.read_bytes(), path.name, reading, known)
    table = all_results(grid, reading, _keys(known))
    if table is None:
        rows = ([*filter(None, grid.texts(row))] for row in range(min(len(grid), 20)))
        raise InputError(no_results(path.name, max(rows, key=len, default=[])))
    unread = tuple(replace(blank, table=frame) for frame in table.unread)
    results = replace(blank, table=table.frame)
    return Deliverable(results, unread=unread, is_crosstab=table.is_crosstab)


def _sheet(path: Path, name: str, frame: pd.DataFrame) -> Layer:
    return Layer(frame, f"{path.name} (sheet {name})")


def _require_no_layout(layer: Layer, reading: Reading, *, can_be_crosstab: bool) -> None:
    """For a table that comes with its headings."""
    if reading.header_row is not None:
        raise InputError(
            f"The headings of {layer.name} are known, and {option('header_row')} is only for text "
            "files and workbooks; leave it out."
        )
    if reading.layout == "crosstab" and not can_be_crosstab:
        raise InputError(
            f"No column of {layer.name} can be a sample; leave out {option('layout', 'crosstab')}."
        )


def _placed(layer: Layer, reading: Reading) -> Layer:
    return _with_chainage(with_shapes(layer, reading, Request(points=True)))


def _with_chainage(layer: Layer) -> Layer:
    """A column of stations is headed as chainage, so that it is not taken for their names."""
    try:
        column = chainage_column(layer)
    except InputError:  # several, which matters only on a line
        return layer
    if column is None or columns.stem(column) not in columns.STATION:
        return layer
    unit = columns.key(column).removeprefix(columns.stem(column))
    heading = f"chainage ({unit})" if unit else "chainage"
    return replace(layer, table=layer.table.rename(columns={column: heading}))


def _upright(layer: Layer, reading: Reading, known: frozenset[str]) -> Deliverable:
    """A DataFrame with its samples as columns becomes a long table; any other stays as it is."""
    head = _as_grid(layer.take(slice(0, 300)))
    is_upright = reading.layout in ("long", "wide") or {"analyte", "result"} <= set(layer.columns)
    if is_upright:
        column = None
    elif reading.layout == "crosstab":
        column = crosstab.stated_column(head, known, None)
    else:
        column = crosstab.analyte_column(head, known)
    if column is not None:
        layer = replace(layer, table=crosstab.long_table(_as_grid(layer), column, known))
    return Deliverable(_with_chainage(layer), is_crosstab=column is not None)


def _as_grid(layer: Layer) -> Grid:
    """A DataFrame as it would be printed. Its rows are counted from 0, under the headings."""
    table = layer.table
    if not pd.api.types.is_numeric_dtype(table.index):
        index = table.index.to_frame(index=False).to_numpy(object)
        body, left = np.column_stack([index, table.to_numpy(object)]), list(table.index.names)
    else:
        body, left = table.to_numpy(object), []
    levels = range(0 if isinstance(table.columns, pd.RangeIndex) else table.columns.nlevels)
    heads = [[*left, *table.columns.get_level_values(k)] for k in levels]
    cells = np.array([[_cell(cell) for cell in row] for row in (*heads, *body)], dtype=object)
    cells = cells.reshape(len(heads) + len(body), body.shape[1])
    grid = Grid(cells, np.arange(len(cells)) - len(heads), layer.name)
    return grid.take((cells != "").any(axis=1))


def _cell(cell: Any) -> float | str:
    if cell is None or pd.isna(cell) is True:
        return ""
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else float(cell)
    return "" if str(cell).startswith("Unnamed: ") else str(cell).strip()
