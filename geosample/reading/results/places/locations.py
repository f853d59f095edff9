"""Where each row of results is: by its own coordinates, or by its ID in a table of locations."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ....base.arrays import Array
from ....base.checks import listing
from ....base.notices import warn
from ....messages import option
from ... import columns
from ...deliverables import Deliverable, read_tables
from ...layer import Layer
from ...questions import ask
from ...settings import Reading
from ...sources import several
from ..fieldwork import Source
from ..meaning.cells import Column, combined, having, rows_of
from ..meaning.dates import sample_date_column
from ..meaning.depths import parse_depth
from ..meaning.roles import place_headings
from ..model import Placing, ResultRequest
from .joins import Join, OtherTable, from_samples, our_names
from .labels import INCREMENTAL
from .plans import Listing
from .sources import gathered_places, only_places, spots
from .spelling import id_key

AREAS = "names areas, not single locations"
_FIXES_TO_SAMPLE = 1.5  # under one name, from which that names an area


@dataclass(frozen=True, eq=False)
class Located:
    """``row`` is, for each row of results, the position of its coordinates in ``layer``, or -1."""

    layer: Layer
    row: Array
    location: Array  # each row's ID
    source: Array | int = Source.RESULTS  # of each row's coordinates
    listings: tuple[Listing, ...] = ()  # the plans and lists that were given
    has_places: bool = True

    @cached_property
    def spot(self) -> Array:
        """A number for each row of results, shared by those with the same coordinates, or -1."""
        return np.append(spots(self.layer) if self.has_places else [], -1).astype(int)[self.row]


def locate(
    deliverable: Deliverable, found: list[Column], reading: Reading, request: ResultRequest
) -> Located:
    """The file's own coordinates win over those of ``locations``, and those over a plan's.

    Columns that other tables add are appended to ``found``.
    """
    layer = deliverable.results
    _continue_borings(layer, found, reading)
    given = _given_tables(request.locations, reading)
    sheets = [OtherTable(one, reading) for one in (*deliverable.samples, *deliverable.locations)]
    places = {table: only_places(table.layer, reading) for table in (*given, *sheets)}
    lists = [table for table, placed in places.items() if placed is None]
    joined = [table for table in lists if _borrow(found, table)]
    if given and not any(table in joined or places[table] is not None for table in given):
        ask(
            f"{given[0].layer.name} has no coordinate columns such as x and y, or lon and lat (it "
            f"has: {listing(given[0].layer.columns)}); name them with {option('x')} and "
            f"{option('y')}."
        )
    ours = [column for column in having(found, "location") if column.chosen] or our_names(found)

    def listings(tables: list[OtherTable], *, is_existing: bool = False) -> list[Listing]:
        placed = ((table, places[table]) for table in tables)
        return [
            Listing(table, own, ours, request.design, is_existing)
            for table, own in placed
            if own is not None
        ]

    taken = [OtherTable(one, reading) for one in request.existing]
    places |= {table: only_places(table.layer, reading) for table in taken}
    plans, own = listings(given), _own_places(layer, found, reading)
    of_file = [] if own is not None else listings(sheets)
    existing = listings(taken, is_existing=True)
    placing = [*plans, *_that_place_more(existing, [*of_file, *plans], own, len(layer))]
    if placing or of_file:
        located = _joined(layer, found, own, of_file, placing)
    elif own is not None:
        located = _own(layer, found, own)
    else:
        _ask_for_coordinates(layer, reading, request)
        located = _nowhere(layer, found)
    return replace(located, listings=(*plans, *existing))


def _that_place_more(
    existing: list[Listing], others: list[Listing], own: Layer | None, count: int
) -> list[Listing]:
    """The samples already taken say where a result is only if nothing else does."""
    if not existing:
        return []
    is_open = np.ones(count, dtype=bool) if own is None else spots(own) < 0
    for table in others:
        is_open &= table.links(count)["peg"].to_numpy() < 0
    return [one for one in existing if (one.links(count)["peg"][is_open] >= 0).any()]


def _own_places(layer: Layer, found: list[Column], reading: Reading) -> Layer | None:
    """None too if the user said to ignore a column of them."""
    ignored = {column.cells.name for column in having(found, "ignore")}
    return None if ignored & {*place_headings(layer, reading)} else only_places(layer, reading)


def _ask_for_coordinates(layer: Layer, reading: Reading, request: ResultRequest) -> None:
    if reading.x and reading.y:
        for axis in "xy":
            columns.required(layer.columns, getattr(reading, axis), axis, layer.name)
    needs_places = request.placing is Placing.REQUIRED and len(layer) > 0
    if needs_places and request.design != INCREMENTAL:
        ask(
            f"{layer.name} has no coordinates; give a table or layer of them to join by ID with "
            f"{option('locations')}, or name its own with {option('x')} and {option('y')} (it "
            f"has: {listing(layer.columns)})."
        )


def _nowhere(layer: Layer, found: list[Column]) -> Located:
    names, none = ids(found, "location", len(layer)), Layer(pd.DataFrame(), layer.name)
    return Located(none, np.full(len(layer), -1), names, has_places=False)


def _given_tables(source: Any, reading: Reading) -> list[OtherTable]:
    reading = replace(reading, sheet=None, layout=None, header_row=None)
    return [
        OtherTable(table, reading) for one in several(source) for table in read_tables(one, reading)
    ]


def _borrow(found: list[Column], samples: OtherTable) -> bool:
    added = from_samples(found, samples)
    found += added or []
    return added is not None


def _continue_borings(layer: Layer, found: list[Column], reading: Reading) -> None:
    """A boring's name is often written once, over rows that go deeper and deeper."""
    named, measured = having(found, "location"), having(found, "depth from", "depth")
    if not (named and measured) or not ((names := named[0].each()) == "").any():
        return
    depth, rows = measured[0].each(parse_depth, float)[:, 0], np.arange(len(layer))
    goes_on = (names == "") & (np.diff(depth, prepend=np.inf) > 0)
    if (places := only_places(layer, reading)) is not None:
        goes_on &= spots(places) < 0
    above = names[np.maximum.accumulate(np.where(goes_on, 0, rows))]
    if (goes_on := goes_on & (above != "")).any():
        warn(
            "boring-continued",
            "Deeper samples with no location were taken to be of the boring above them: "
            f"{rows_of(layer, goes_on)}.",
        )
        cells = pd.Series(above, named[0].cells.index, object, named[0].cells.name)
        found[found.index(named[0])] = replace(named[0], cells=cells)


def ids(found: list[Column], role: str, count: int) -> Array:
    """Each row's ID, from the first column of a role that has one."""
    names = np.full(count, "", dtype=object)
    for column in [column for column in having(found, role) if column.words][:1]:
        names = column.each()
    return names


def distinct_places(located: Located, sample: Array) -> tuple[Layer, Array, Array]:
    """The places of the rows of results; then each row's position among them or -1, and its ID."""
    placed, location = np.flatnonzero(located.spot >= 0), located.location
    place = np.full(len(location), -1)
    place[placed] = combined(located.spot[placed], location[placed])
    first = placed[np.unique(place[placed], return_index=True)[1]]
    is_named = (sample != "") & (place >= 0)
    if (location == "").any():
        # Without a name of its own, a place goes by the first in order of its samples' names.
        codes, names = pd.factorize(sample, sort=True)
        least = np.full(len(first) + 1, len(names))
        np.minimum.at(least, place[is_named], codes[is_named])
        borrowed = np.where(place >= 0, np.append(names, "")[least[place]], sample)
        location = np.where(location == "", borrowed, location)
    return located.layer.take(located.row[first]), place, location


def _own(layer: Layer, found: list[Column], places: Layer) -> Located:
    spot, row = spots(places), np.arange(len(layer))
    for column in [column for column in having(found, "location") if column.words][:1]:
        if not column.chosen and _names_areas(column, found, spot):
            column.role, column.note = "other", AREAS
            return _own(layer, found, places)
    # Coordinates are often written only on a location's first row.
    for role in ("location", "sample", "unit_id") if (spot < 0).any() else ():
        names = ids(found, role, len(layer))
        known = pd.DataFrame({"id": names, "spot": spot})[(spot >= 0) & (names != "")]
        known = known.drop_duplicates().drop_duplicates("id", keep=False)
        there = pd.Index(known["id"]).get_indexer(names)
        lost = (spot[row] < 0) & (there >= 0)
        row[lost] = known.index.to_numpy()[there[lost]]
    return Located(places, row, ids(found, "location", len(layer)))


def _names_areas(column: Column, found: list[Column], spot: Array) -> bool:
    """Whether each name has several positions, and more than its depths and dates would explain."""
    names = column.each()
    is_known = (spot >= 0) & (names != "")

    def count(*keys: Array) -> int:
        return len(np.unique(combined(names, *keys)[is_known]))

    if not count(spot) >= 2 * count() > 0:
        return False
    telling = [*having(found, "depth", "depth from", "depth to"), sample_date_column(found)]
    return count(spot) >= _FIXES_TO_SAMPLE * count(*(one.each() for one in telling if one))


def borings(found: list[Column], count: int) -> Array:
    """Each row's cell in the column of locations, even if those seemed to be areas."""
    names = ids(found, "location", count)
    areas = [column for column in found if column.note == AREAS]
    return areas[0].each() if areas and not names.any() else names


def _joined(
    layer: Layer,
    found: list[Column],
    own: Layer | None,
    sheets: list[Listing],
    given: list[Listing],
) -> Located:
    """Each row takes its place from the first table that has it."""
    given = sorted(given, key=lambda one: -one.source)
    tables = [one for one in (*sheets, *given) if one.joins]
    if not tables and own is None:
        first = (*given, *sheets)[0]
        _ask_for_ids(layer, first.ours, first.table.layer.name)
        return _nowhere(layer, found)
    lacking = list(found)
    for table in tables:
        _take_details(table, found, lacking)
    choices = [] if own is None else [(own, _own(layer, found, own).row, Source.RESULTS)]
    for table in tables:
        source = Source.RESULTS if table in sheets else table.source
        choices.append((table.places, table.links(len(layer))["peg"].to_numpy(), source))
    return _first_of(choices, _locations(found, tables, len(layer)))


def _take_details(table: Listing, found: list[Column], lacking: list[Column]) -> None:
    """``lacking`` are the results' columns before any table added to them."""
    for join in table.joins:
        join.ours.role = join.ours.role or "location"
        joined = f"joined to {join.theirs.heading!r} of {table.table.layer.name}"
        join.ours.note = "; ".join(filter(None, [join.ours.note, joined]))
    if (points := table.of_points) is not None:
        _require_one_position(points, table.places)
        if points.is_by_sample:
            found += points.borrowed(points.details(lacking))


def _locations(found: list[Column], tables: list[Listing], count: int) -> Array:
    """The results' own IDs of locations, or else those of the tables that they join."""
    names = ids(found, "location", count)
    for table in [] if having(found, "location") else tables:
        theirs = np.append(ids(table.table.found, "location", len(table.places)), "")
        names = np.where(names == "", theirs[table.links(count)["peg"]], names)
    return names


def _first_of(choices: list[tuple[Layer, Array, Source]], location: Array) -> Located:
    """From each table's places, and each row's position among them or -1."""
    is_open, used = np.ones(len(location), dtype=bool), []
    for places, rows, source in choices:
        is_taken = is_open & (np.append(spots(places), -1)[rows] >= 0)
        used.append((places, rows, source, is_taken))
        is_open = is_open & ~is_taken
    used.sort(key=lambda one: -one[3].sum())  # The first says how the tidy table states them.
    row, sources = np.full(len(location), -1), np.full(len(location), int(Source.RESULTS))
    before = 0
    for places, rows, source, is_taken in used:
        row[is_taken], sources[is_taken] = before + rows[is_taken], source
        before += len(places)
    layer = gathered_places([(one[0], one[2] is Source.RESULTS) for one in used])
    return Located(layer, row, location, sources)


def _ask_for_ids(layer: Layer, ours: list[Column], other: str) -> None:
    advice = option("column", "location=HEADING")
    if not ours:
        ask(f"{layer.name} has no column of IDs to join {other} by; name it with {advice}.")
    elif len(layer):
        ask(
            f"No ID of {layer.name} (such as {listing(ours[0].words, 3)}) is in {other}; give both "
            f"the same IDs, or name the column with {advice}."
        )


def _require_one_position(join: Join, places: Layer) -> None:
    keys = join.theirs.each(id_key)
    known = pd.DataFrame({"id": keys, "spot": spots(places)})
    known = known[(known["spot"] >= 0) & (known["id"] != "")].drop_duplicates()
    twice = known.duplicated("id", keep=False) & known["id"].isin(keys[join.rows[join.rows >= 0]])
    if twice.any():
        rows = np.isin(np.arange(len(places)), known.index[twice])
        ask(
            f"{listing(pd.unique(join.theirs.each()[rows]))} has more than one position, in "
            f"{places.rows(rows)}; keep one for each ID or, if they are the increments of "
            "composites, head that column composite_id."
        )
