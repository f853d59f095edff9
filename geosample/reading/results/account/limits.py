"""Each result beside its screening level, in the result's own unit."""

from __future__ import annotations

import math
import re
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ....base import checks
from ....base.arrays import Array
from ....base.checks import listing
from ....base.notices import note, warn
from ....base.phrases import exact
from ....errors import InputError
from ....messages import option
from ...questions import ask
from ...vocabulary.media import FLUIDS, SOIL, WATER
from ...vocabulary.resemblance import may_be
from ...vocabulary.substances import identities, identity, is_property, mentions_substance
from ...vocabulary.totals import is_part_of
from ...vocabulary.units import MASS, NO_UNIT, UNKNOWN, VOLUME, Unit, convert, parse_unit, read_unit
from ..conversion import ask_of_unit
from ..dialect import Dialect
from ..level_tables.mentions import Mention
from ..meaning.cells import combined
from ..model import Results
from ..screening_levels import Level, Levels

_AMOUNT = re.compile(r"\s*([-+]?[\d.]+(?:e[-+]?\d+)?)\s*(.*)", re.IGNORECASE | re.DOTALL)


@dataclass(frozen=True)
class Threshold:
    value: float
    unit: Unit = NO_UNIT

    @classmethod
    def parse(cls, given: Any) -> Threshold:
        """From a number, or from text such as ``300 mg/kg``."""
        match = _AMOUNT.fullmatch(given) if isinstance(given, str) else None
        if match is None or not match[2]:
            return cls(checks.number("threshold", given))
        if (unit := parse_unit(match[2])) is None:
            raise InputError(
                f"{given!r} is no number with a known unit; write it as in "
                f"{option('threshold', '300 mg/kg')}, with no thousands mark."
            )
        return cls(checks.positive("threshold", match[1]), unit)


@dataclass(frozen=True, eq=False)
class Compared(Results):
    """``records`` has one more column: ``limit``, the screening level in its unit, or NaN."""

    levels: Levels | None = None  # those that the run is about; a threshold is one
    threshold: Threshold | None = None
    is_of_one: bool = False  # whether the user chose one analyte
    repeats: str = "highest"  # which of a place's results on several dates counts
    unusable: dict[str, str] = field(default_factory=dict)  # why a level could not be applied

    def levels_of(self, analyte: str) -> list[Level]:
        found = self.levels.of(analyte, self.cas_numbers.get(analyte)) if self.levels else []
        return [level for level in found if level.written]


def as_said(levels: Levels, dialect: Dialect) -> Levels:
    """With the user's aliases, and the user's unit where the table has none that is understood."""

    def changed(level: Level) -> Level:
        if dialect.limits_unit and level.unit.kind in ("", UNKNOWN):
            level = replace(level, unit=read_unit(dialect.limits_unit))
        name = dialect.renamed(level.analyte)
        return level if name == level.analyte else replace(level, analyte=name, cas=None)

    unread = tuple(replace(one, name=dialect.renamed(one.name)) for one in levels.unread)
    return replace(levels, levels=tuple(map(changed, levels.levels)), unread=unread)


def compare(
    results: Results, levels: Levels | None, threshold: Threshold | None, *, is_of_one: bool
) -> Compared:
    if levels is not None:
        levels = _with_unread(levels, results)
    parts = {name: getattr(results, name) for name in Results.__dataclass_fields__}
    parts["records"] = results.records.assign(limit=np.nan)
    compared = Compared(**parts, levels=levels, threshold=threshold, is_of_one=is_of_one)
    wanted = list(results.records["analyte"][results.records["wanted"]].unique())
    if threshold is not None:
        own = [_level_of(threshold, analyte, results) for analyte in wanted]
        compared = replace(compared, levels=Levels(option("threshold"), tuple(own)))
    elif levels is not None and is_of_one:
        own = [level for analyte in wanted for level in compared.levels_of(analyte)]
        compared = replace(compared, levels=replace(levels, levels=tuple(own)))
    return compared if compared.levels is None else _with_limits(compared)


def _with_unread(levels: Levels, results: Results) -> Levels:
    """An analyte with no level, which the file of limits names by a number, gets one in doubt."""
    added = []
    for analyte, kinds in results.table.groupby("analyte", sort=False)["kind"]:
        name, cas = str(analyte), results.cas_numbers.get(str(analyte))
        own = levels.of(name, cas)
        if is_property(name) or any(level.written or level.is_waived for level in own):
            continue
        is_fluid, keys = (kinds == VOLUME).any(), identities(name, cas)
        possible = (one for one in levels.unread if is_fluid or not one.is_of_fluid)
        if found := next((one for one in possible if _is_of(one, name, keys, levels)), None):
            fault = (
                f"may stand with {found.cell[:80]!r} in {found.place} of {levels.name}, where it "
                f"was not read (give {name} a row of its own among the limits that are read, "
                "with NL if it has none)"
            )
            added.append(Level(name, cas, math.nan, found.cell, NO_UNIT, found.row, fault=fault))
    return replace(levels, levels=(*levels.levels, *added))


def _is_of(mention: Mention, analyte: str, keys: set[str], levels: Levels) -> bool:
    if identity(mention.name) not in keys and not (
        mentions_substance(mention.name) and may_be(analyte, mention.name)
    ):
        return False
    beside = [one for one in levels.levels if one.row == mention.row and not mention.sheet]
    read = [one for one in (*beside, *levels.of(mention.cell)) if one.value > 0]
    # A name with a CAS number is of one substance, as "Glufosinate, ammonium" is.
    if mention.name != mention.cell and any(o.cas and mention.cell in o.analyte for o in read):
        return False
    # A level that the analyte may be, or be a part of, has a doubt of its own.
    return not any(may_be(analyte, one.analyte) or is_part_of(analyte, one.analyte) for one in read)


def _level_of(threshold: Threshold, analyte: str, results: Results) -> Level:
    """A bare number is in the unit that most of the analyte's results were given in."""
    given = units_given(results, analyte)
    unit = threshold.unit or (given.most_common(1)[0][0] if given else NO_UNIT)
    return Level(analyte, None, threshold.value, exact(threshold.value), unit, None)


def units_given(results: Results, analyte: str) -> Counter[Unit]:
    """The units that the file states for the results of an analyte that are used."""
    given = results.table["given"][results.table["analyte"] == analyte].to_numpy()
    # A unit is one object wherever it was written alike, and objects are quick to count.
    _, first, counts = np.unique([*map(id, given)], return_index=True, return_counts=True)
    found: Counter[Unit] = Counter()
    for k in np.argsort(first):
        found[given[first[k]]] += int(counts[k])
    found.pop(NO_UNIT, None)
    return found


def _with_limits(compared: Compared) -> Compared:
    records, unusable = compared.records, {}
    used = compared.table.drop_duplicates("analyte").set_index("analyte")
    for analyte, row in used.iterrows():
        levels = compared.levels_of(str(analyte))
        if levels and (
            why := _check(compared, str(analyte), levels, row["measure"], row["medium"])
        ):
            unusable[str(analyte)] = why

    def limit(analyte: str, unit: Unit, medium: str) -> float:
        usual = used["measure"].get(analyte, unit)
        return lowest(
            compared.levels_of(analyte), unit, medium, usual, signed=bool(compared.threshold)
        )

    group = combined(*(records[name] for name in ("analyte", "unit", "kind", "medium")))
    firsts = records[["analyte", "measure", "medium"]].iloc[np.unique(group, return_index=True)[1]]
    limits = np.array([limit(*row) for row in firsts.to_numpy()], dtype=float)[group]
    _note_idle(compared, set(firsts["analyte"]))
    return replace(compared, records=records.assign(limit=limits), unusable=unusable)


def lowest(
    levels: list[Level], unit: Unit, medium: str, usual: Unit, *, signed: bool = False
) -> float:
    """The level of a substance for results in a unit, or NaN. One with no unit is in ``usual``."""
    values = _applicable(levels, unit, medium, usual).values()
    return min((value for value in values if signed or value > 0), default=math.nan)


def _applicable(levels: list[Level], unit: Unit, medium: str, usual: Unit) -> dict[Level, float]:
    """Those for the results' matrix whose unit converts to theirs, each with its value in that."""
    is_fluid = unit.kind == VOLUME or (unit.kind != MASS and medium in FLUIDS)
    levels = [one for one in levels if not one.medium or (one.medium in FLUIDS) == is_fluid]
    levels = [one for one in levels if one.medium in ("", medium or SOIL)] or levels
    found = {}
    for level in levels:
        own = (level.unit or usual).in_medium(WATER if is_fluid else SOIL)
        if own and unit and own.converts_to(unit):
            found[level] = convert(level.value, own, unit)
        elif not own or (not unit and (len(levels) == 1 or (own.kind == VOLUME) == is_fluid)):
            found[level] = level.value
    return found


def _check(compared: Compared, analyte: str, levels: list[Level], unit: Unit, medium: str) -> str:
    """Why an analyte's levels cannot be relied on, if they cannot. What is assumed is said."""
    name = checks.present(compared.levels).name
    applicable = _applicable(levels, unit, medium, unit)
    usable = {one: value for one, value in applicable.items() if compared.threshold or value > 0}
    if faults := [level.fault for level in applicable or levels if level.fault]:
        return faults[0]
    if not applicable:
        return _why_not(compared, analyte, levels[0], unit)
    if not usable:
        return f"is {next(iter(applicable)).written!r}, which is no number above 0"
    if len(set(usable.values())) > 1:
        warn(
            "several-limits",
            f"{name} has different limits for {analyte}, in rows "
            f"{listing(level.row for level in usable)}; the lowest was used.",
        )
    for level in usable:
        if level.unit and unit and level.unit.is_wet != unit.is_wet:
            warn(
                "wet-and-dry",
                "Results and their limits differ in being of the wet or the dry weight, and were "
                "compared with no correction for moisture.",
            )
        if level.cas and identity(level.cas) != identity(level.analyte, level.cas).split()[0]:
            note(
                "cas-differs",
                f"{level.cas} in {name} is not the usual CAS number of {level.analyte}.",
            )
    return ""


def _why_not(compared: Compared, analyte: str, level: Level, unit: Unit) -> str:
    if unit.kind == UNKNOWN:
        ask_of_unit(unit, compared.name)
    elif level.unit.kind == UNKNOWN:
        ask(
            f"The unit {level.unit.name!r} of the limit of {analyte} is not understood; say what "
            f"it is, as in {option('limits_unit', 'mg/kg')}."
        )
    if level.medium and level.unit.converts_to(unit):
        return f"is for {level.medium}"
    of_medium = f"for {level.medium}, " if level.medium else ""
    return f"is {of_medium}in {level.unit.name}, which cannot be converted to {unit.name}"


def _note_idle(compared: Compared, analytes: set[str]) -> None:
    levels = checks.present(compared.levels)
    if idle := [level.analyte for level in idle_levels(compared, analytes)]:
        note(
            "limit-not-used",
            f"These limits of {levels.name} match no analyte of {compared.name}: "
            f"{listing(dict.fromkeys(idle))}.",
        )


def idle_levels(compared: Compared, analytes: set[str]) -> list[Level]:
    """The levels of substances that are none of some analytes."""
    matched = {id(level) for analyte in analytes for level in compared.levels_of(analyte)}
    every = checks.present(compared.levels).levels
    return [level for level in every if level.written and id(level) not in matched]


def ratios(values: Any, limits: Any) -> Array:
    """Rounded, so that a change of unit cannot lift a result that equals its level above it."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return (np.asarray(values, dtype=float) / np.asarray(limits, dtype=float)).round(10)


def are_above(records: pd.DataFrame, column: str = "value") -> Array:
    """Whether each record's value is above its limit. A threshold may be 0 or less."""
    value, limit = records[column].to_numpy(float), records["limit"].to_numpy(float)
    return np.where(limit > 0, ratios(value, limit) > 1, value > limit)
