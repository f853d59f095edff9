"""The user's table of screening levels, and which level each analyte of the results has."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from ...base.checks import listing
from ...errors import InputError, warn
from ..layer import Layer
from ..settings import Reading
from ..values import is_missing, is_numeric, read_numbers
from .level_files import LAYOUT, TITLE_UNIT, level_columns, level_layer, split_cell
from .model import Results
from .substances import cas_number, identity, is_known
from .units import OTHER, convert, parse_unit, split_unit

_NO_LEVEL = re.compile(r"n[lve]|no (limit|value)", re.IGNORECASE)


@dataclass(frozen=True)
class Level:
    """One row. ``value`` is NaN if ``written`` is not a number."""

    analyte: str
    cas: str | None
    value: float
    written: str
    unit: str
    row: Any


@dataclass(frozen=True)
class Levels:
    name: str
    levels: tuple[Level, ...]

    @property
    def names(self) -> tuple[str, ...]:
        """What to look for in the results. An unusual analyte is also sought by its CAS number."""
        numbers = [row.cas for row in self.levels if row.cas and not is_known(row.analyte)]
        return tuple(dict.fromkeys([*(row.analyte for row in self.levels), *numbers]))

    def matched(self, results: Results, only: bool) -> dict[str, float]:
        """The limit of each analyte that has one, in that analyte's unit.

        ``only`` says that the user chose one analyte, so that other limits are expected to be idle.
        """
        by_key = defaultdict(list)
        for level in self.levels:
            for key in {identity(level.analyte, level.cas), identity(level.analyte)}:
                by_key[key].append(level)
        limits, assumed = {}, []
        used: set[Any] = set()
        for analyte, unit in results.table[["analyte", "unit"]].drop_duplicates().to_numpy():
            found = by_key[identity(analyte, results.cas_numbers.get(analyte))]
            found = found or by_key[identity(analyte)]
            used.update(level.row for level in found)
            if found := [level for level in found if level.written]:
                found = self._comparable(found, analyte, unit)
                limits[analyte] = self._limit(found, analyte, unit)
                if not unit or not all(level.unit for level in found):
                    assumed.append((analyte, unit, found[0].unit))
        self._warn_of_units(assumed, results.name)
        idle = [level.analyte for level in self.levels if level.row not in used and level.written]
        if idle and limits and not only:
            warn(
                f"These limits of {self.name} match no analyte of {results.name}: "
                f"{listing(dict.fromkeys(idle))}. If one was measured, spell it as the results do."
            )
        return limits

    def _comparable(self, found: list[Level], analyte: str, unit: str) -> list[Level]:
        """Of a limit for soil and one for water, the one in the results' kind of unit."""
        kept = [level for level in found if _converted(1, level.unit, unit) is not None]
        if not kept:
            raise InputError(
                f"The limit of {analyte} in {self.name} is in {found[0].unit}, which cannot be "
                f"converted to the results' {unit}; correct the unit, remove that limit, or "
                "choose other results with --matrix."
            )
        for level in kept:
            ours, theirs = parse_unit(level.unit), parse_unit(unit)
            if ours and theirs and ours.is_wet != theirs.is_wet:
                warn(
                    f"{analyte} is in {unit} and its limit in {level.unit}; they were compared "
                    "with no correction for moisture."
                )
        return kept

    def _limit(self, found: list[Level], analyte: str, unit: str) -> float:
        for level in found:
            if not level.value > 0:
                raise InputError(
                    f"The limit of {level.analyte} in row {level.row} of {self.name} is "
                    f"{level.written!r}; write a number above 0, or empty the cell."
                )
            if level.cas and identity(level.cas) != identity(level.analyte, level.cas).split()[0]:
                warn(
                    f"{level.cas} in {self.name} is not the usual CAS number of {level.analyte}; "
                    "the limit was matched by its name."
                )
        values = {_converted(level.value, level.unit, unit) or level.value for level in found}
        if len(values) > 1 or (not unit and len({level.unit for level in found}) > 1):
            raise InputError(
                f"{self.name} has different limits for {analyte}, in rows "
                f"{listing(level.row for level in found)}; keep the one that applies."
            )
        return values.pop()

    def _warn_of_units(self, assumed: list[tuple[str, str, str]], results: str) -> None:
        if ours := [f"{analyte} in {unit}" for analyte, unit, _ in assumed if unit]:
            warn(
                f"{self.name} gives no unit, so limits were taken to be in that of the results: "
                f"{listing(ours)}. If they are not, state their unit."
            )
        theirs = [f"{name} in {unit}" if unit else name for name, has, unit in assumed if not has]
        if theirs:
            warn(
                f"{results} gives no unit, so results were taken to be in that of their limit: "
                f"{listing(theirs)}. If they are not, state the unit of both."
            )


def _converted(value: float, unit: str, to: str) -> float | None:
    """None if the units are of different kinds. A missing unit is taken to be the other."""
    if not unit or not to or unit.casefold() == to.casefold():
        return value
    ours, theirs = parse_unit(unit), parse_unit(to)
    if ours is None or theirs is None or ours.kind != theirs.kind:
        return None
    return None if ours.kind == OTHER and ours != theirs else convert(value, ours, theirs)


def read_levels(source: Any, reading: Reading) -> Levels:
    """From a table, or a dict such as ``{"Lead": 200, "Benzene": "500 µg/kg"}``."""
    layer = _layer(source, reading)
    table = layer.table.drop(columns="geometry", errors="ignore")
    if len(table) == 1 and any(map(is_known, table.columns)):  # a column for each analyte
        table = pd.DataFrame({"analyte": table.columns, "limit": table.iloc[0].to_numpy()})
        table.index += 1
    layer = replace(layer, table=pd.DataFrame(table))
    analyte, cas, unit, limit = level_columns(layer)
    names, numbers, units = (_texts(layer, column) for column in (analyte, cas, unit))
    written = _texts(layer, limit)
    titled = _texts(layer, TITLE_UNIT if TITLE_UNIT in table else None)
    values, own_units = _numbers(layer, limit, reading)
    levels = []
    for k, row in enumerate(table.index):
        number = cas_number(numbers[k], bare=True)
        name = names[k] or number
        if not name:
            if written[k]:
                raise InputError(f"Row {row} of {layer.name} has a limit but no analyte; name it.")
            continue
        stated = own_units[k] or units[k] or split_unit(name)[1] or split_unit(limit)[1]
        text = "" if _NO_LEVEL.fullmatch(written[k]) else written[k]
        levels.append(Level(name, number, values[k], text, stated or titled[k], row))
    if not any(level.written for level in levels):
        raise InputError(f"{layer.name} holds no limits; {LAYOUT}.")
    return Levels(layer.name, tuple(levels))


def _layer(source: Any, reading: Reading) -> Layer:
    if isinstance(source, Mapping | pd.Series):
        cells = [
            (name, " ".join(map(str, limit)) if isinstance(limit, tuple | list) else limit)
            for name, limit in source.items()
        ]
        table = pd.DataFrame(cells, range(1, len(cells) + 1), ["analyte", "limit"], object)
        return Layer(table, "--limits")
    if isinstance(source, pd.DataFrame):
        named = source if source.index.name is None else source.reset_index()
        return Layer(named if named.index.is_unique else named.reset_index(drop=True), "--limits")
    if isinstance(source, int | float):
        raise InputError(f"--limits is a table, not {source}; for one limit pass --threshold.")
    return level_layer(source, reading)


def _texts(layer: Layer, column: Any) -> list[str]:
    if column is None:
        return [""] * len(layer)
    # Sodium is not a missing value.
    return [
        "" if is_missing(cell) and str(cell) != "Na" else str(cell).strip()
        for cell in layer.text(column)
    ]


def _numbers(layer: Layer, column: Any, reading: Reading) -> tuple[list[float], list[str]]:
    """A cell that is no plain number is NaN: it matters only if its analyte was measured."""
    split = [split_cell(cell) for cell in layer.table[column]]
    table = layer.table.copy()
    table[column] = pd.Series([c if is_numeric(c) else "" for c, _ in split], table.index, object)
    found = read_numbers(replace(layer, table=table), column, reading.decimal_mark)
    values = [math.nan if b else float(v) for v, b in zip(found.numbers, found.below, strict=True)]
    return values, [unit for _, unit in split]
