"""Tables as laboratories send them: any separator and encoding, titles, units and notes.

The result holds the cells as text, indexed by their row numbers in the file.
"""

from __future__ import annotations

import contextlib
import csv
import io
import re
import zipfile
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd
import pyogrio

from ...base import limits
from ...base.checks import listing
from ...errors import InputError, warn
from .. import columns
from ..layer import Layer
from ..settings import Reading
from ..values import is_numeric
from . import encodings
from .gdal import gdal_call

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".tab", ".dat", ".wkt")
SHEET_SUFFIXES = (".xlsx", ".xlsm", ".ods", ".xls")
_HEADER_ROWS = 100
_WKT = re.compile(
    r"\s*(srid=\d+;)?(multi|curve|compound|circular|geometry)?"
    r"(polygon|(line)?string|point|curve|surface|collection)\s*z?m?\s*\(",
    re.IGNORECASE,
)
_STATION = re.compile(r"[kK]?\d+\+\d")
_SUMMARY = re.compile(
    r"((grand )?total|summe?|mean|average|median|min(imum)?|max(imum)?|合計|合计|平均)\W*",
    re.IGNORECASE,
)
_SWALLOWED_ROW = re.compile(r"\d[,;\t|]-?[\d.,]+[,;\t|][-<\d]")

Row = tuple[int, list[Any]]


def read_table(path: Path, reading: Reading, column: str | None = None) -> Layer:
    """The rows under the header. ``column`` helps to tell the encoding and the sheet."""
    limits.TABLE_BYTES.check(path.stat().st_size, "keep only the rows and columns needed")
    if path.suffix.lower() in SHEET_SUFFIXES:
        return Layer(_from_workbook(path, reading, column), path.name)
    return parse_table(path.read_bytes(), path.name, reading, column)


def parse_table(data: bytes, name: str, reading: Reading, column: str | None = None) -> Layer:
    """A table from the bytes of a text file."""
    known = " ".join(filter(None, (column, reading.x, reading.y)))
    text, guesses = encodings.decode(data, reading.encoding, name, known)
    text = text.replace("\0", "").rstrip("\x1a")
    if _WKT.match(text):
        return Layer(pd.DataFrame({"wkt": [text.strip()]}, index=[1]), name)
    # A heading can only be matched in the right encoding, so matching one settles a doubt.
    for guess in guesses[:-1] if guesses[-1] == "another encoding" else guesses:
        trial = text if guess == guesses[0] else data.decode(guess)
        for delimiter in ",;\t| ":
            header = _header(list(islice(_rows(trial, delimiter, name), _HEADER_ROWS)), reading)
            if header is not None:
                table = _table(list(_rows(trial, delimiter, name)), *header, name)
                settled = not all(header[0][1][k].isascii() for k in header[1])
                possible = (guess,) if settled else tuple(guesses)
                return Layer(table, name, encodings=possible, delimiter=delimiter)
    lines = [line for line in text.splitlines()[:_HEADER_ROWS] if line.strip()]
    widest = max((re.split(r"[,;\t]", line) for line in lines), key=len, default=[])
    raise InputError(_no_header(name, widest))


def _no_header(name: str, cells: list[str]) -> str:
    if not cells:
        return f"{name} is empty; check the file."
    return (
        f"{name} has no headings for coordinates, such as x and y, lon and lat, or chainage "
        f"(one row reads: {listing(repr(c[:20]) for c in cells)}); "
        "rename them, or name them with --x and --y."
    )


def _rows(text: str, delimiter: str, name: str) -> Iterator[Row]:
    """The rows that are not blank. Quoting errors surface later, as cells that are not numbers."""
    csv.field_size_limit(max(csv.field_size_limit(), len(text) + 1))
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            cells = [cell.strip(" \t\n\xa0\u3000\u200b\ufeff") for cell in cells]
            if any(cells):
                yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(
            f"Row {reader.line_num} of {name} is broken ({error}); correct it."
        ) from None


def _header(rows: list[Row], reading: Reading) -> tuple[Row, list[int]] | None:
    """The fullest row that names coordinates, and which of its cells do."""
    pairs = [*columns.PLANAR_PAIRS, (columns.LON, columns.LAT)]
    if reading.x and reading.y:
        pairs.insert(0, ((columns.key(reading.x),), (columns.key(reading.y),)))
    found = []
    for row in rows:
        cells = [str(cell)[:100] for cell in row[1][:500]]
        for kind in (*pairs, (columns.CHAINAGE,), (columns.WKT,)):
            named = [columns.find(cells, names, unique=False) for names in kind]
            # A heading that still holds a separator was split on the wrong one.
            if None not in named and not any(
                re.search(r"[,;\t|].*[,;\t|]", cell) for cell in named
            ):
                found.append(
                    (len(kind), sum(map(bool, cells)), -row[0], row, [*map(cells.index, named)])
                )
                break
    return max(found, key=lambda entry: entry[:3])[3:] if found else None


def _table(rows: list[Row], header: Row, places: list[int], name: str) -> pd.DataFrame:
    line, names = header[0], [" ".join(str(cell).split()) for cell in header[1]]
    body = [(n, cells) for n, cells in rows if n > line and cells != header[1]]
    body = [(n, cells + [""] * (len(names) - len(cells))) for n, cells in body]
    while body and (label := next(filter(_SUMMARY.fullmatch, map(str, body[-1][1][:3])), None)):
        warn(f"Row {body.pop()[0]} of {name}, {label!r}, is a summary and was skipped.")
    is_located = [_is_located(cells, places) for _, cells in body]
    located = [k for k, found in enumerate(is_located) if found]
    kept = []
    for k, (n, cells) in enumerate(body):
        _require_split(n, cells, name)
        among_data = bool(located) and located[0] <= k <= located[-1]
        is_note = not is_located[k] and not any(map(is_numeric, cells))
        if k == 0 and is_note:
            names = [_with_unit(*pair) for pair in zip(names, cells, strict=False)]
        is_comment = str(cells[0]).startswith("#") and not is_located[k]
        if is_comment or (is_note and (not among_data or sum(map(bool, cells)) == 1)):
            continue
        if any(cells[len(names) :]):
            raise InputError(
                f"Row {n} of {name} has more cells than there are headings, perhaps from a decimal "
                "or thousands comma; quote such numbers, or separate cells with semicolons."
            )
        kept.append((n, cells[: len(names)]))
    table = pd.DataFrame(
        [cells for _, cells in kept], [n for n, _ in kept], range(len(names)), object
    )
    table.columns = _distinct(names)
    return table.loc[:, [bool(name) for name in names]]


def _require_split(line: int, cells: list[Any], name: str) -> None:
    """Refuse a cell that holds whole rows of data, which would otherwise pass for a note."""
    texts = [cell for cell in cells if isinstance(cell, str) and not _WKT.match(cell)]
    for text in filter(_SWALLOWED_ROW.search, texts):
        if "\n" in text:
            raise InputError(
                f"A quotation mark before row {line} of {name} is not closed; correct it."
            )
        if sum(cell != "" for cell in cells) == 1 and not text.startswith("#"):
            raise InputError(
                f"Row {line} of {name} is not split into cells like the rest; correct it."
            )


def _is_located(cells: list[Any], places: list[int]) -> bool:
    return any(
        is_numeric(cells[k]) or _WKT.match(str(cells[k])) or _STATION.match(str(cells[k]))
        for k in places
    )


def _with_unit(name: str, unit: Any) -> str:
    """Only a chainage's unit changes how its numbers are read."""
    is_chainage = columns.key(name) in columns.CHAINAGE
    return f"{name} ({str(unit).strip('()[]')})" if unit and is_chainage else name


def _distinct(names: list[str]) -> list[str]:
    """Repeated headings get a number, in a form that `columns.find` still sees as a clash."""
    return [
        f"{name} ({names[: k + 1].count(name)})" if names.count(name) > 1 else name
        for k, name in enumerate(names)
    ]


def _from_workbook(path: Path, reading: Reading, column: str | None) -> pd.DataFrame:
    """The sheet that ``--sheet`` names, or the only one with coordinates and the wanted column."""
    settings = {
        f"OGR_{kind}_{key}": value
        for kind in ("XLSX", "ODS", "XLS")
        for key, value in (("HEADERS", "DISABLE"), ("FIELD_TYPES", "STRING"))
    }
    with gdal_call(f"{path.name} cannot be read ({{}}); save it as .xlsx or .csv.", **settings):
        names = [str(row[0]) for row in pyogrio.list_layers(path)]
        if reading.sheet is not None and reading.sheet not in names:
            raise InputError(
                f"{path.name} has no sheet {reading.sheet!r}; it has: {listing(names)}."
            )
        sheets = {
            name: pyogrio.read_dataframe(path, layer=name, read_geometry=False, fid_as_index=True)
            for name in ([reading.sheet] if reading.sheet else names)
        }
    _warn_of_hidden_signs(path)
    tables = {}
    first: list[str] = []
    for name, sheet in sheets.items():
        rows = [(n, [_cell(cell) for cell in cells]) for n, *cells in sheet.itertuples()]
        rows = [row for row in rows if any(row[1])]
        first = first or [str(cell) for _, cells in rows[:1] for cell in cells]
        if header := _header(rows[:_HEADER_ROWS], reading):
            tables[name] = _table(rows, *header, path.name)
    if column is not None and len(tables) > 1:
        tables = {n: t for n, t in tables.items() if columns.named(t.columns, column)} or tables
    if len(tables) > 1:
        raise InputError(
            f"{path.name} has several tables ({listing(tables)}); choose with --sheet."
        )
    if not tables:
        raise InputError(_no_header(path.name, first))
    return next(iter(tables.values()))


def _warn_of_hidden_signs(path: Path) -> None:
    """A number format can show 40 as <40, and GDAL reads only the number."""
    with contextlib.suppress(zipfile.BadZipFile, KeyError), zipfile.ZipFile(path) as book:
        if re.search(rb'formatCode="(&quot;|\\)? ?&lt;', book.read("xl/styles.xml")):
            warn(
                f"{path.name} shows some numbers with < by a cell format, and they are read as "
                "detections; type the sign into the cells, or save the sheet as CSV."
            )


def _cell(cell: Any) -> Any:
    """A workbook's own numbers have a decimal point, whatever marks its text uses."""
    text = "" if pd.isna(cell) else str(cell).strip()
    return float(text) if re.fullmatch(r"-?\d+\.\d*[1-9]([eE][-+]?\d+)?", text) else text
