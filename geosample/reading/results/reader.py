"""Any table of laboratory results, read into `Results`."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...base.arrays import Array
from ...base.notices import Notice, collect_notices, notify, warn
from ...errors import InputError
from ...messages import option
from .. import columns
from ..deliverables import Deliverable, read_deliverable
from ..layer import Layer
from ..questions import ask, gathered
from ..settings import Reading
from ..vocabulary.headings import ROLES
from ..vocabulary.substances import mentions_substance
from . import reasons, records, unused
from .analytes import Part, name_analytes
from .conversion import in_one_unit, name_mixed_bases, with_units
from .dialect import Dialect, role_advice
from .meaning import matrices
from .meaning.cells import Column, combined, having
from .meaning.codes import recoded
from .meaning.dates import read_dates
from .meaning.depths import read_depths
from .meaning.profiled import WITHOUT_PROFILE, corrections
from .meaning.roles import assign_roles
from .model import ColumnReading, ColumnRole, Placing, ResultRequest, Results
from .places import labels
from .places.locations import AREAS, Located, borings, distinct_places, ids, locate
from .places.plans import fieldwork_of

_NOT_ASKED = "not asked for"
_FIELDS = (
    *("reason", "place", "location", "sample", "specimen", "visit"),
    *("date", "day", "other_day", "depth_from", "depth_to"),
    *("analyte", "wanted", "matrix", "medium", "value", "measure", "unit", "kind", "given"),
    *("detected", "qualifier", "written", "rival", "rival_column", "row"),
)
_OF_VISITS = ["place", "location", "sample", "specimen", "date", "depth_from", "depth_to"]
_AREA = 3  # results of one analyte and depth under one name, from which that names an area


def read_results(source: Any, reading: Reading, request: ResultRequest) -> Results:
    """Every result of a file or a table. Those of an analyte that are used are in one unit."""
    reading = request.dialect.reading(reading)
    roles = request.dialect.column + (request.profile.dialect.column if request.profile else ())
    known = (*request.analytes, *(heading for _, heading in roles))
    deliverable = read_deliverable(source, reading, known)
    results = _read(deliverable, reading, request)
    unread = [_of_unread_sheet(sheet, reading, request) for sheet in deliverable.unread]
    if unread := [sheet for sheet in unread if sheet is not None]:
        results = replace(results, records=_with_sheets(results.records, unread))
    return results


def _read(deliverable: Deliverable, reading: Reading, request: ResultRequest) -> Results:
    layer = deliverable.results
    found = _columns(layer, reading, request)
    layout = "long" if having(found, "analyte", "cas") else "wide"
    own_columns = len(found)
    own, request = _plan_columns(found, request)
    located = locate(deliverable, found, reading, request)
    sample = ids(found, "sample", len(layer))
    names, parts = name_analytes(layer, found, request, combined(located.spot, sample))
    if len(layer) and not len(names):
        ask(
            f"No column of results was recognised in {layer.name}; name it with "
            f"{option('column', 'result=HEADING')}."
        )
    table, remarks = records.measure_all(layer, names, parts, reading.decimal_mark)
    table = _with_reasons(layer, found, table, located, request)
    is_used = (table["reason"] == "").to_numpy()
    samples, places, has_ids = _samples(layer, found, table, located, request, layout)
    rows = samples[_OF_VISITS].assign(boring=borings(found, len(layer)), source=located.source)
    rows = rows.join(labels.table_of(own, len(layer)))
    fieldwork, samples["visit"] = fieldwork_of(rows, list(located.listings))
    table = table.join(samples.iloc[table["at"]].reset_index(drop=True))
    table = matrices.with_unsure_sections(table)
    matters = is_used | (table["reason"] == reasons.EMPTY).to_numpy()
    if table["needed"].any():
        matters &= table["needed"].to_numpy()
    records.make_remarks(layer, table[["at", "part"]][matters], remarks)
    records.name_negatives(layer, table[["at", "analyte", "value", "measure"]][matters])
    _look_at_the_rest(layer, found, table, parts)

    stated = names[names["cas"] != ""]
    return Results(
        layer.name,
        table[list(_FIELDS)],
        places,
        reading,
        "crosstab" if deliverable.is_crosstab else layout,
        tuple(_reading(column) for column in found if column.role != "set aside"),
        _roles(found[:own_columns]),
        dict(zip(stated["analyte"], stated["cas"], strict=True)),
        fieldwork,
        located.has_places,
        has_ids,
    )


def _columns(layer: Layer, reading: Reading, request: ResultRequest) -> list[Column]:
    """The table's columns with their roles, and the user's meanings in place of its codes."""
    chosen = request.dialect.column
    found = assign_roles(layer, reading, chosen, request.analytes)
    if request.profile and (more := corrections(request.profile, layer, found, chosen)):
        found = assign_roles(layer, reading, more + chosen, request.analytes)
        remembered = {columns.named(layer.columns, heading) for _, heading in more}
        for column in found:
            column.is_remembered = column.cells.name in remembered
    if not request.analytes and {"status", "worst_ratio"} <= {*layer.columns}:
        raise InputError(
            f"{layer.name} holds the findings of screen, which are no results; give the "
            "laboratory's table, or the tidy one that the tool read makes."
        )
    if reading.layout == "long" and not having(found, "analyte", "cas"):
        ask(
            f"{layer.name} is said to have a row for each result, but no column of analytes was "
            f"recognised; name it with {option('column', 'analyte=HEADING')}."
        )
    return recoded(found, request.dialect.code)


def _plan_columns(
    found: list[Column], request: ResultRequest
) -> tuple[dict[str, Column], ResultRequest]:
    """Those among the results, and the request with the design that they show."""
    own = labels.claim(found, request.design)
    if request.design is not None and labels.is_incremental(own, request.design):
        return own, replace(request, design=labels.INCREMENTAL)
    return own, request


def _with_reasons(
    layer: Layer, found: list[Column], table: pd.DataFrame, located: Located, request: ResultRequest
) -> pd.DataFrame:
    """With each record's unit and matrix, and the first reason to leave it out."""
    at, wanted = table["at"].to_numpy(), table["wanted"].to_numpy()
    about = matrices.describe_rows(found, len(layer))
    table = table.assign(row=layer.table.index.to_numpy()[at], **{k: about[k][at] for k in about})
    table = with_units(table, request.dialect)
    own = table["reason"].to_numpy(object)
    is_filled = own != reasons.EMPTY
    of_layout = records.first_reason(
        records.set_aside(found, len(layer))[at],
        records.where(table["is_stray"].to_numpy(), reasons.OTHER_COLUMN),
    )
    needs_place = located.has_places and request.placing is not Placing.NONE
    is_lost = (located.spot[at] < 0) & needs_place
    table["counts"] = wanted & is_filled & ~is_lost & (of_layout == "")
    reason = records.first_reason(
        of_layout,
        matrices.reasons_to_leave_out(table, request.dialect.matrix, layer.name),
        records.where((table["analyte"] == "").to_numpy() & is_filled, reasons.NO_NAME),
        records.where(~wanted & is_filled, reasons.OTHER_ANALYTE),
        own,
        records.where(is_lost, reasons.NO_PLACE),
    )
    table["reason"] = reason
    name_mixed_bases(table, layer.name)
    return in_one_unit(table, layer.name)


def _samples(
    layer: Layer,
    found: list[Column],
    table: pd.DataFrame,
    located: Located,
    request: ResultRequest,
    layout: str,
) -> tuple[pd.DataFrame, Layer, bool]:
    """Each row's place, sample, date and depths; the places; and whether samples are known."""
    at, sample = table["at"].to_numpy(), ids(found, "sample", len(layer))
    used = records.row_mask(layer, at[table["reason"].to_numpy() == ""])
    top, bottom = read_depths(layer, found, used, site_in_feet=request.site_in_feet)
    places, place, location = distinct_places(located, sample)
    has_ids, spot = layout == "wide" or located.has_places, located.spot
    if not located.has_places or request.placing is Placing.NONE:
        name = _names_of_places(
            layer,
            found,
            table.assign(depth_from=top[at], depth_to=bottom[at])[spot[at] < 0],
            location,
            sample,
            is_for_mean=request.design is not None,
        )
        has_ids |= bool((name != "").any())
        apart = np.where(name == "", np.arange(len(layer)), -1)
        is_free = place < 0
        place = np.where(is_free, len(places) + combined(name, apart), place)
        location = np.where(is_free, name, location)
        spot = np.where(is_free, -1 - place, spot)
    apart = np.where((place < 0) & (location == "") & (layout == "wide"), np.arange(len(layer)), -1)
    samples = read_dates(layer, found, used).assign(
        place=place,
        spot=spot,
        location=location,
        sample=sample,
        specimen=combined(place, location, sample, top, bottom, apart),
        depth_from=top,
        depth_to=bottom,
    )
    return samples, places, has_ids


def _names_of_places(
    layer: Layer,
    found: list[Column],
    table: pd.DataFrame,
    location: Array,
    sample: Array,
    *,
    is_for_mean: bool,
) -> Array:
    """With no coordinates, a place is known by its location's ID, or else by its sample's.

    A name that many results of one analyte and depth share is an area's, and no one place's.
    """
    table = table[table["reason"] == ""]
    for role, names in (("location", location), ("sample", sample)):
        own = names[table["at"].to_numpy()]
        rows = table[own != ""]
        same = combined(own[own != ""], rows["analyte"], rows["depth_from"], rows["depth_to"])
        naming = [column for column in having(found, role) if column.words][:1]
        if not naming:
            continue
        if naming[0].chosen or not len(rows) or len(rows) < _AREA * (same.max() + 1):
            return names
        naming[0].note = AREAS
        message = (
            f"Many results of {layer.name} share each name in {naming[0].heading!r}, so each was "
            "taken as a sample of its own; if they are repeats at one place, set "
            f"{role_advice((role, naming[0].heading))}."
        )
        notify(Notice("names-are-areas", "warning" if is_for_mean else "note", message))
    return np.full(len(layer), "", dtype=object)


def _look_at_the_rest(
    layer: Layer, found: list[Column], table: pd.DataFrame, parts: list[Part]
) -> None:
    """Say what the columns that were not used could change."""
    is_wanted = np.bincount(table["part"], table["wanted"], minlength=len(parts)) > 0
    idle = [part.measure.result for k, part in enumerate(parts) if not is_wanted[k]]
    for column in idle:
        column.note = _NOT_ASKED
    idle = [column for column in idle if not mentions_substance(column.heading)]
    idle += [column for column in having(found, "", "other") if not column.note]
    fields = ["at", "spot", "depth_from", "depth_to", "date", "analyte", "needed", "kind"]
    used = table.loc[table["reason"] == "", fields]
    is_used, has_units = records.row_mask(layer, used["at"].to_numpy()), (used["kind"] != "").any()
    unused.name_lookalikes(layer, found, idle, is_used, has_units=bool(has_units))
    unused.name_unnamed_composites(layer, found, is_used)
    unused.name_differences(layer, found, used)


def _of_unread_sheet(sheet: Layer, reading: Reading, request: ResultRequest) -> pd.DataFrame | None:
    """The records of a sheet that was passed over, read as well as can be, to be judged."""
    dialect = Dialect(alias=request.dialect.alias, code=request.dialect.code)
    every = ResultRequest(others=True, dialect=dialect, placing=Placing.NONE)
    try:
        with collect_notices(pass_on=False), gathered(refuse=False):
            read = _read(Deliverable(sheet), Reading(decimal=reading.decimal), every).records
    except InputError as error:
        warn("sheet-unreadable", f"{sheet.name} was not read. {error.message}")
        return None
    reason = read["reason"].where(reasons.are_harmless(read), reasons.UNREAD_SHEET)
    reason = reason.where(read["reason"] != reasons.EMPTY, reasons.EMPTY)
    row = [f"{number} of {sheet.name}" for number in read["row"]]
    return read.assign(reason=reason, row=row, place=-1, visit=-1, wanted=False)


def _with_sheets(main: pd.DataFrame, sheets: list[pd.DataFrame]) -> pd.DataFrame:
    every = pd.concat([main, *sheets], ignore_index=True)
    sheet = np.repeat(np.arange(len(sheets) + 1), [len(main), *map(len, sheets)])
    every["specimen"] = combined(sheet, every["specimen"])
    return every


def _roles(found: list[Column]) -> tuple[ColumnRole, ...]:
    return tuple(
        ColumnRole(one.heading, one.role if one.role in (*ROLES, "ignore") else "", one.chosen)
        for one in found
        if one.role not in WITHOUT_PROFILE
    )


def _reading(column: Column) -> ColumnReading:
    is_used = column.role not in ("", "other", "ignore") and column.note != _NOT_ASKED
    notes = [column.note, "as you said" if column.chosen else ""]
    role = column.role if is_used else "not used"
    return ColumnReading(column.heading, role, "; ".join(filter(None, notes)))
