"""When each sample was taken."""

from __future__ import annotations

import math
import re
from calendar import monthrange
from collections.abc import Iterable
from datetime import date

import numpy as np
import pandas as pd

from ....base.arrays import Array
from ...layer import Layer
from ...values import is_missing
from ...vocabulary.keys import key
from ...vocabulary.text import folded
from .cells import Column, having

Days = tuple[float, float]  # two readings of a date, or the ends of a month or a year
_UNKNOWN: Days = (math.nan, math.nan)

_TAKEN = "(samp|sampled?|sampling|collect(ed|ion)?|coll|taken|activity|field|log)+(start|begin)?"
_DATE = "date(and)?(time)?|dtim|datum|fecha|日期|日付|年月日|日時?"
_TAKEN_ABROAD = "probe(nahme|entnahme)s?|entnahme|monstername|(試料)?採取|[采採取][样樣]"
# The earlier pattern is preferred. A heading that none fits may date anything else.
_HEADINGS = (
    rf"({_TAKEN}|{_TAKEN_ABROAD})({_DATE})|({_DATE})(of|de|der)?"
    rf"({_TAKEN}|{_TAKEN_ABROAD}|muestreo|prélèvement)|{_TAKEN}(on|at)?",
    _DATE,
    rf"({_TAKEN})?year|year(of)?{_TAKEN}",
)
_TIME_HEADING = re.compile(rf"({_TAKEN})?time|time{_TAKEN}")

_MONTH_NAMES = (
    "january januar janvier enero januari",
    "february februar février febrero februari",
    "march märz mrz mars marzo maart mrt",
    "april avril abril",
    "may mai mayo mei",
    "june juni juin junio",
    "july juli juillet julio",
    "august août agosto augustus",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember décembre diciembre",
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_CLOCK = re.compile(
    r"(,? |t)(\d{1,2}:\d\d(:\d\d([.,]\d+)?)?|(?<=\dt)\d{4,6})( ?[ap]m)?"
    r" ?([a-z]{1,4})? ?([+-]\d\d(:?\d\d)?)?$"
)
_DAY = r"(?P<day>\d\d?)(st|nd|rd|th)?"
_NAME = r"(?P<month>[^\W\d_]{3,10})"
_GAP = r"([-/., ]*| de )"
_FORMS = (
    r"(?P<year>\d{4})([-/.年] ?(?P<month>\d\d?)([-/.月] ?(?P<day>\d\d?))?)?[年月日]?",
    r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
    rf"{_DAY}{_GAP}{_NAME}{_GAP}(?P<year>\d\d|\d{{4}})",
    rf"{_NAME}{_GAP}(?P<year>\d{{4}})",
    rf"{_NAME}{_GAP}{_DAY}[-/, ]+(?P<year>\d\d|\d{{4}})",
    rf"(?P<year>\d{{4}}){_GAP}{_NAME}{_GAP}{_DAY}",
)
_NUMBERS = re.compile(r"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d\d|\d{4})")
_SERIAL = re.compile(r"([2-6]\d{4})([.,]\d+)?")  # a spreadsheet's days, from 1954 to 2091
_SERIAL_ZERO = date(1899, 12, 30).toordinal()
_DAY_FIRST, _MONTH_FIRST, _YEAR_FIRST = "dmy", "mdy", "ymd"
_IN_HEADINGS = {
    "ddmmyy": _DAY_FIRST,
    "mmddyy": _MONTH_FIRST,
    "yymmdd": _YEAR_FIRST,
    "日": _YEAR_FIRST,
}


def sample_date_column(found: list[Column]) -> Column | None:
    """The column that says when the sample was taken, and not when it was analysed or received."""
    dated = having(found, "date")
    if dated and dated[0].chosen:
        return dated[0]
    filled = [column for column in dated if not all(map(is_missing, column.words))]
    for pattern in _HEADINGS:
        for column in filled:
            if re.fullmatch(pattern, _name(column)) and not _holds_answers(column):
                return column
    timed = (column for column in filled if _TIME_HEADING.fullmatch(_name(column)))
    return next((column for column in timed if column.share(_has_date_and_time) > 0.5), None)


def _name(column: Column) -> str:
    """Its heading, without a format such as dd/mm/yyyy. Other words in brackets count."""
    return re.sub("(dd|mmm?|yy|tt|jj|aa){3,}(hhmm(ss)?)?$|utc$", "", key(column.heading))


def _holds_answers(column: Column) -> bool:
    """Under "Sampled" may stand yes or no."""
    return not column.share(lambda word: re.search(r"\d\d", word))


def _has_date_and_time(word: str) -> bool:
    return bool(_CLOCK.search(folded(word))) and not math.isnan(_days(word, (_DAY_FIRST,))[0])


def read_dates(layer: Layer, found: list[Column], used: Array) -> pd.DataFrame:
    """For each row: ``date``, to show, and the day numbers ``day`` and ``other_day``, or NaN.

    The two differ for 01/03/2025, unless the heading or the ``used`` rows show which number is the
    month. For a bare month or year they are its first and last days. The time of day never counts.
    """
    column = sample_date_column(found)
    cells = np.full(len(layer), "", dtype=object) if column is None else column.each()
    codes, texts = pd.factorize(cells)
    orders = _orders("" if column is None else column.heading, texts[np.unique(codes[used])])
    days = np.array([_days(text, orders) for text in texts], dtype=float).reshape(-1, 2)
    shown = np.array([_shown(text, *both) for text, both in zip(texts, days, strict=True)], object)
    return pd.DataFrame({"date": shown[codes], "day": days[codes, 0], "other_day": days[codes, 1]})


def _shown(text: str, day: float, other_day: float) -> str:
    if day == other_day:
        return date.fromordinal(int(day)).isoformat()
    return "" if is_missing(text) else text


def _orders(heading: str, texts: Iterable[str]) -> tuple[str, ...]:
    """The orders in which a column's dates of three numbers can all be read; perhaps none."""
    possible = {_DAY_FIRST, _MONTH_FIRST, _YEAR_FIRST}
    for text in texts:
        if readings := _readings(_bare(text)):
            possible &= readings.keys()
    for sign, order in _IN_HEADINGS.items():
        if sign in key(heading) and order in possible:
            return (order,)
    return tuple(order for order in (_DAY_FIRST, _MONTH_FIRST) if order in possible)


def _readings(text: str) -> dict[str, float]:
    """The day that three numbers are, in each order that makes them one."""
    if not (numbers := _NUMBERS.fullmatch(text)):
        return {}
    readings = {}
    for order in (_DAY_FIRST, _MONTH_FIRST, _YEAR_FIRST):
        part = dict(zip(order, numbers.groups(), strict=True))
        if not math.isnan(day := _span(part["y"], part["m"], part["d"])[0]):
            readings[order] = day
    return readings


def _bare(text: str) -> str:
    return _CLOCK.sub("", _WEEKDAY.sub("", folded(text[:60])))


def _days(text: str, orders: tuple[str, ...]) -> Days:
    text = _bare(text)
    if readings := _readings(text):
        days = [readings[order] for order in orders if order in readings]
        # Where the column is of no one order, a cell may still have only one meaning.
        if not days and len(set(readings.values())) == 1:
            days = list(readings.values())
        return (days[0], days[-1]) if days else _UNKNOWN
    if serial := _SERIAL.fullmatch(text):
        return (_SERIAL_ZERO + int(serial[1]),) * 2
    for form in _FORMS:
        if match := re.fullmatch(form, text):
            return _span(**match.groupdict())
    return _UNKNOWN


def _span(year: str, month: str | None, day: str | None = None) -> Days:
    """The first and last days of a year, a month or a day."""
    number = int(year)
    if len(year) == 2:
        number += 2000 if number < 69 else 1900  # as POSIX has it
    if not 1900 <= number < 2100:
        return _UNKNOWN
    first, last = (1, 12) if month is None else (_month(month),) * 2
    try:
        start = date(number, first, int(day or 1))
        end = date(number, last, int(day or monthrange(number, last)[1]))
    except ValueError:
        return _UNKNOWN
    return start.toordinal(), end.toordinal()


def _month(text: str) -> int:
    """From its number, its name or the start of that; 0 if it is none."""
    if text.isdecimal():
        return int(text)
    fitting = [k for k, names in enumerate(_MONTH_NAMES, 1) if f" {text}" in f" {names}"]
    return fitting[0] if len(fitting) == 1 else 0
