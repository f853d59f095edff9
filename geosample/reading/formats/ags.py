"""AGS, the exchange format of ground investigations: its locations and chemical results."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from ...base.arrays import Array
from ...base.checks import listing
from ...base.notices import warn
from ...errors import InputError
from ...messages import option
from ..layer import Layer
from ..vocabulary.media import LEACHATE, medium
from . import ags3, encodings

_SAMPLE_KEYS = ["LOCA_ID", "SAMP_TOP", "SAMP_REF", "SAMP_TYPE", "SAMP_ID"]
_DEPTHS = ("SAMP_TOP", "SAMP_BASE", "SPEC_DPTH", "SPEC_BASE")
_DATES = ("SAMP_DTIM", "SAMP_DATE")  # of AGS4 and of AGS3
_START = re.compile(rb'(\xef\xbb\xbf)?\s*("GROUP","\w{4}",*\s+"HEADING"|"\*\*PROJ")')
_USED = ("LOCA", "SAMP", "ABBR", "CODE", "ERES", "ELRG", "GCHM")
_OF_GCHM = {"LOCA_ID": "location", "GCHM_RESL": "result", "GCHM_UNIT": "unit"}


@dataclass
class _Group:
    headings: list[str] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)
    cells: list[list[str]] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)

    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self.cells, self.rows, self.headings, object)


class AgsFile:
    """The groups of a file that say where samples were taken and what was found in them."""

    def __init__(self, data: bytes, name: str, encoding: str | None = None) -> None:
        text, guesses = encodings.decode(data, encoding, name)
        # The format allows only Western text.
        if len(guesses) > 1 and "cp1252" in guesses:
            text, guesses = data.decode("cp1252"), ["cp1252"]
        self.groups = _groups(text.replace("\0", "").rstrip("\x1a"), name)
        self.blank = Layer(pd.DataFrame(), name, encodings=tuple(guesses), delimiter=",")

    def results(self) -> Layer:
        """The rows of ERES and ELRG under their own headings, with the units of depths."""
        kinds = [kind for kind in ("ERES", "ELRG") if self.groups.get(kind, _Group()).rows]
        if not kinds:
            raise InputError(
                f"{self.blank.name} has no chemical results, which AGS4 keeps in the group ERES or "
                f"ELRG, and AGS3 in CNMT (it has: {listing(self.groups, 20)}); ask the laboratory "
                "for its file."
            )
        tables = [
            self._results(kind).rename(columns=lambda c: re.sub("^ELRG", kinds[0], c))
            for kind in kinds
        ]
        if any(table.columns.has_duplicates for table in tables):
            raise InputError(f"{self.blank.name} mixes headings of ERES and ELRG; correct it.")
        table = pd.concat(tables)
        return replace(self.blank, table=table.where(table.notna(), ""))

    def unread(self) -> tuple[Layer, ...]:
        """The group of geotechnical chemistry, which is only judged."""
        table = self.groups.get("GCHM", _Group()).table()
        if "GCHM_RESL" not in table:
            return ()
        meanings = self._abbreviations("GCHM_CODE")
        names = table.reindex(columns=["GCHM_NAME", "GCHM_CODE"], fill_value="").to_numpy()
        table = table[[name for name in _OF_GCHM if name in table]].rename(columns=_OF_GCHM)
        table["analyte"] = [name or meanings.get(code, code) for name, code in names]
        return (Layer(table, f"{self.blank.name} (group GCHM)"),)

    def _results(self, kind: str) -> pd.DataFrame:
        table, units = self.groups[kind].table(), self.groups[kind].units
        code, name = f"{kind}_CODE", f"{kind}_NAME"
        if code in table:
            given = table[name] if name in table else pd.Series("", table.index, object)
            names = self._codes() | self._abbreviations(code)
            table[name] = given.where(given != "", table[code].map(lambda c: names.get(c) or c))
        if (leached := self._leached(table, f"{kind}_MATX")).any():
            table["matrix description"] = leached.map({True: "leachate", False: ""})
        for heading in (*_DATES, "SAMP_BASE"):
            if (found := self._of_samples(table, heading)) is not None:
                table.insert(list(table).index("SAMP_TOP") + 1, heading, found)
                units = {**units, heading: self.groups["SAMP"].units.get(heading, "")}
        # The unit of AGS3's date is its order, such as dd/mm/yyyy.
        with_unit = [heading for heading in (*_DEPTHS, "SAMP_DATE") if units.get(heading)]
        return table.rename(columns={c: f"{c} ({units[c]})" for c in with_unit})

    def _of_samples(self, table: pd.DataFrame, heading: str) -> Array | None:
        """A column of SAMP that the results lack, in their rows, if it says anything of them."""
        samples = self.groups.get("SAMP", _Group())
        keys = [key for key in _SAMPLE_KEYS if key in table and key in samples.headings]
        if "SAMP_TOP" not in keys or heading not in samples.headings or heading in table:
            return None
        stated = samples.table()[[*keys, heading]].drop_duplicates()
        stated = stated.drop_duplicates(keys, keep=False)
        found = table[keys].merge(stated, how="left", on=keys)[heading]
        cells = found.where(found.notna(), "").to_numpy(object)
        return cells if (cells != "").any() else None

    def _leached(self, table: pd.DataFrame, matrix: str) -> pd.Series:
        """Rows that are of leachate by the definition of their matrix, or their specimen's name."""
        found = pd.Series(False, table.index)
        if matrix in table:
            meanings = self._abbreviations(matrix).items()
            found |= table[matrix].isin([code for code, text in meanings if _is_leached(text)])
        if "SPEC_REF" in table:
            found |= table["SPEC_REF"].isin([*filter(_is_leached, set(table["SPEC_REF"]))])
        return found

    def _abbreviations(self, heading: str) -> dict[str, str]:
        table = self.groups.get("ABBR", _Group()).table()
        if not {"ABBR_HDNG", "ABBR_CODE", "ABBR_DESC"} <= set(table):
            return {}
        table = table[table["ABBR_HDNG"] == heading]
        return dict(zip(table["ABBR_CODE"], table["ABBR_DESC"], strict=True))

    def _codes(self) -> dict[str, str]:
        """AGS3's names of analytes."""
        table = self.groups.get("CODE", _Group()).table()
        return dict(zip(table.get("CODE_CODE", ()), table.get("CODE_DESC", ()), strict=False))

    def locations(self) -> Layer | None:
        """LOCA with its grid as x and y, and its degrees as lon and lat, if it has either."""
        group = self.groups.get("LOCA", _Group())
        table = group.table()
        filled = {heading for heading in table if (table[heading] != "").any()}
        names: dict[str, str] = {}
        if {"LOCA_NATE", "LOCA_NATN"} <= filled:
            names |= {"LOCA_NATE": "x", "LOCA_NATN": "y"}
        if {"LOCA_LON", "LOCA_LAT"} <= filled:
            names |= {"LOCA_LON": "lon", "LOCA_LAT": "lat"}
        if not names and {"LOCA_LOCX", "LOCA_LOCY"} <= filled:
            names = {"LOCA_LOCX": "x", "LOCA_LOCY": "y"}
        if not names or "LOCA_ID" not in table:
            return None
        for heading, plain in names.items():
            if plain in "xy" and group.units.get(heading, "") not in ("", "m"):
                names[heading] = f"{plain} ({group.units[heading]})"
        datums = set(table["LOCA_LLZ"]) if {"LOCA_LLZ", "LOCA_LAT"} <= filled else set()
        if other := sorted(d for d in datums if d and not re.search("(?i)wgs|etrs|4326", d)):
            warn(
                "latitude-datum-assumed",
                f"The latitudes of {self.blank.name} are on {listing(other)}; they are taken for "
                f"WGS 84 unless {option('points_crs')} names their system.",
            )
        return replace(self.blank, table=table[["LOCA_ID", *names]].rename(columns=names))

    def points(self) -> Layer:
        """The locations, for a run that cannot do without them."""
        found = self.locations()
        if found is None:
            raise InputError(
                f"{self.blank.name} has no coordinates in its group LOCA; give a table or a layer "
                "of the locations."
            )
        return found


def _is_leached(text: str) -> bool:
    return medium(text, codes=False) == LEACHATE


def is_ags(path: Path) -> bool:
    """Whether a file is named as AGS, or is text that begins as it."""
    if path.suffix.lower() not in (".txt", ".csv"):
        return path.suffix.lower() == ".ags"
    with path.open("rb") as file:
        return bool(_START.match(file.read(200)))


def _rows(text: str) -> Iterator[ags3.Row]:
    csv.field_size_limit(max(csv.field_size_limit(), len(text) + 1))
    reader = csv.reader(io.StringIO(text, newline=None), skipinitialspace=True)
    last_line = 0
    for row in reader:
        line, last_line = last_line + 1, reader.line_num  # a cell may run over several lines
        yield line, [cell.strip() for cell in row] or [""]


def _groups(text: str, name: str) -> dict[str, _Group]:
    rows = ags3.as_ags4(_rows(text)) if re.match(r'\s*"\*\*', text) else _rows(text)
    groups: dict[str, _Group] = {}
    title = ""
    for line, (kind, *cells) in rows:
        if kind == "GROUP" and cells:
            title = cells[0]
            groups.setdefault(title, _Group())
        elif title in _USED and (kind or any(cells)):
            _add(groups[title], kind, cells, line, f"{name}, in the group {title},")
    if not groups:
        raise InputError(f"{name} has no GROUP row, so it is not AGS4; check the file.")
    return groups


def _add(group: _Group, kind: str, cells: list[str], row: int, where: str) -> None:
    while len(cells) > len(group.headings) and not cells[-1]:
        cells.pop()
    if kind == "HEADING" and (twice := [name for name, n in Counter(cells).items() if n > 1]):
        raise InputError(
            f"Row {row} of {where} has the heading {listing(map(repr, twice))} more than once; "
            "rename or delete one, or ask for the file again."
        )
    if kind == "HEADING" and group.headings in ([], cells):
        group.headings = cells
    elif kind not in ("UNIT", "TYPE", "DATA") or len(cells) != len(group.headings) or not cells:
        raise InputError(
            f"Row {row} of {where} does not fit the group's {len(group.headings)} headings; "
            "correct it, or ask for the file again."
        )
    elif kind == "UNIT":
        group.units = dict(zip(group.headings, cells, strict=True))
    elif kind == "DATA":
        group.cells.append(cells)
        group.rows.append(row)
