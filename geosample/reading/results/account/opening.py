"""Opening the account of a table: its results, read as the user's options and profile say."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from ....base import checks
from ....base.checks import listing
from ....base.notices import warn
from ....messages import option
from ...questions import ask
from ...settings import Reading
from ...vocabulary.resemblance import may_be
from ...vocabulary.units import UNKNOWN
from .. import reasons
from ..dialect import Dialect
from ..model import ResultRequest
from ..profiles import Profile, read_profile
from ..reader import read_results
from ..screening_levels import Levels, read_levels
from .doubt import accepted_codes
from .limits import Compared, Threshold, as_said, compare
from .suspects import alias_advice, name_similar


@dataclass(frozen=True)
class TableOptions:
    """The options that say which results to read, how, and against what."""

    value: str | None = None
    limits: Any = None
    locations: Any = None
    matrix: str | None = None
    column: Any = None
    profile: Any = None
    layout: str | None = None
    header_row: int | None = None
    alias: Any = None
    code: Any = None
    result_unit: str | None = None
    limit_column: str | None = None
    limits_unit: str | None = None
    accept: Any = None
    repeats: str = "highest"

    @cached_property
    def saved(self) -> Profile | None:
        return None if self.profile is None else read_profile(self.profile)

    def dialect(self, reading: Reading) -> Dialect:
        """These options and those for reading files, over the profile's."""
        given = Dialect.of(**vars(reading) | vars(self))
        return given if self.saved is None else self.saved.under(given)


def open_account(
    source: Any, reading: Reading, options: TableOptions, request: ResultRequest, threshold: Any
) -> Compared:
    """The results of ``value``, or else of the analytes with limits, each beside its limit.

    ``request`` says what the tool needs, and the options fill in the rest. Questions are asked.
    """
    checks.at_most_one(limits=options.limits, threshold=threshold)
    accepted_codes(options.accept)
    level = None if threshold is None else Threshold.parse(threshold)
    dialect, levels = options.dialect(reading), None
    if options.limits is not None:
        levels = as_said(read_levels(options.limits, reading, dialect.limit_column), dialect)
    request = replace(request, locations=options.locations, dialect=dialect, profile=options.saved)
    if options.value is not None:
        request = replace(request, analytes=(options.value,), others=False)
    elif levels is not None:
        request = replace(request, has_level=_HasLevel(levels))
    elif threshold is not None:
        request = replace(request, others=False)
    results = read_results(source, reading, request)
    is_of_one = levels is None or options.value is not None
    compared = compare(results, levels, level, is_of_one=is_of_one)
    if compared.levels is None:
        name_similar(compared)
    else:
        _require_a_limit(compared, levels)
    _name_unreadable(compared, is_chosen=not request.others)
    return replace(compared, repeats=options.repeats)


@dataclass(frozen=True)
class _HasLevel:
    levels: Levels

    def __call__(self, analyte: str, cas: str | None) -> bool:
        return any(level.written for level in self.levels.of(analyte, cas))


def _require_a_limit(results: Compared, levels: Levels | None) -> None:
    records = results.records
    records = records[~reasons.are_harmless(records) & (records["reason"] != reasons.EMPTY)]
    if records["limit"].notna().any() or not len(records):
        return
    if results.unusable:
        analyte, why = next(iter(results.unusable.items()))
        ask(
            f"The limit of {analyte} {why}; correct it, or choose other results with "
            f"{option('matrix')}."
        )
    elif levels is not None and (records["wanted"].any() or not results.is_of_one):
        names = records["analyte"][records["wanted"] | (not results.is_of_one)].unique()
        pairs = [(name, one.analyte) for name in names for one in levels.levels]
        advice = alias_advice([pair for pair in pairs if may_be(*pair)])
        ask(
            f"No analyte of {results.name} has a screening level in {levels.name}: the results "
            f"were read as of {listing(names, 8)}. Match the names with "
            f"{advice} or, if no column of results was "
            f"recognised, set {option('layout')} or {option('column')}."
        )


def _name_unreadable(results: Compared, *, is_chosen: bool) -> None:
    """With a limit to judge them by, these are a doubt. Without, they cannot just be left out."""
    records = results.records
    rows = records[
        records["reason"].isin([reasons.UNREADABLE, reasons.OTHER_UNIT, reasons.NO_UNIT])
    ]
    if is_chosen:  # An unknown unit is a question already.
        rows = rows[(rows["reason"] != reasons.OTHER_UNIT) | (rows["kind"] != UNKNOWN)]
    if results.levels is not None or not len(rows):
        return
    for reason, own in rows.groupby("reason"):
        first, where = own.iloc[0], results.rows(own["row"])
        if reason == reasons.UNREADABLE:
            message = (
                f"{first['analyte']} reads {listing(map(repr, own['written'].unique()), 4)} in "
                f"{where}, which is no result; correct it, or say what it means with "
                f"{option('code')}."
            )
        elif reason == reasons.NO_UNIT:
            message = (
                f"{first['analyte']} is in several units and states none in {where}; give it with "
                f"{option('result_unit')}."
            )
        else:
            message = (
                f"{first['analyte']} is in {first['unit']} in {where}, which cannot be converted "
                f"to the unit of its other results; correct it, or use {option('code')}."
            )
        if is_chosen:
            ask(message)
        else:
            warn("unreadable", f"Some results were left out. {message}")
