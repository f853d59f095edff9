"""Which analyte each result is of, and which of them a run wants."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...base.arrays import Array
from ...base.checks import listing
from ...base.notices import warn
from ...messages import option
from .. import columns
from ..layer import Layer
from ..questions import ask
from ..vocabulary.resemblance import may_be, without_method
from ..vocabulary.substances import cas_number, identity, is_contaminant, is_known
from ..vocabulary.units import MASS, VOLUME, read_unit, split_unit
from .dialect import role_advice
from .meaning.cells import Column, combined, having, mapped
from .meaning.matrices import is_recovery
from .meaning.measures import Measure, long_measure, wide_measures
from .meaning.roles import analyte_of
from .model import ResultRequest
from .places.locations import ids


@dataclass(frozen=True, eq=False)
class Part:
    """A column of results, with the position in the table of names of each row's analyte."""

    measure: Measure
    name: Array
    is_stray: bool = False  # a column of one analyte, in a table that has a row for each


def name_analytes(
    layer: Layer, found: list[Column], request: ResultRequest, sample: Array
) -> tuple[pd.DataFrame, list[Part]]:
    """A row for each way in which an analyte is written, and the columns of results.

    The run depends on the names that are ``needed``, and uses those that are ``wanted``.
    """
    is_long = bool(having(found, "analyte", "cas"))
    if is_long:
        measure = long_measure(found, request.analytes, layer.name)
        names, which = _names_in_rows(layer, found, measure, request)
        names, parts = _kept_apart(_unify(names), which, sample), [Part(measure, which)]
    else:
        measures = wide_measures(found, request.analytes)
        names = _unify(_names_in_headings([one.result for one in measures], request))
        parts = [Part(measure, np.full(len(layer), k)) for k, measure in enumerate(measures)]
    is_named = names["name"] != ""
    names["needed"] = False
    if len(names):
        names.loc[is_named, "needed"] = _needed(names[is_named], request, layer.name, is_long)
    names["wanted"] = names["needed"] | (is_named & request.others)
    if is_long:
        return _with_strays(layer, found, request, names, parts)
    _choose_between_columns(layer, names, parts, request)
    return names, parts


def _names_in_rows(
    layer: Layer, found: list[Column], measure: Measure, request: ResultRequest
) -> tuple[pd.DataFrame, Array]:
    for column in having(found, "analyte"):
        layer.text(column.cells.name)
    name = ids(found, "analyte", len(layer))
    cas = mapped(ids(found, "cas", len(layer)), lambda word: cas_number(word, bare=True) or "")
    name = np.where(name == "", cas, name)
    which = combined(name, cas)
    first = np.unique(which, return_index=True)[1]
    names = pd.DataFrame(map(split_unit, name[first]), columns=["name", "unit"], dtype=object)
    names = names.assign(cas=cas[first], count=np.bincount(which), heading=measure.result.heading)
    return _renamed(names, request), which


def _names_in_headings(results: list[Column], request: ResultRequest) -> pd.DataFrame:
    headings = [column.heading for column in results]
    names = pd.DataFrame({"heading": headings}, dtype=object).assign(
        name=[analyte_of(heading)[0] for heading in headings], unit="", cas="", count=1
    )
    return _renamed(names, request)


def _renamed(names: pd.DataFrame, request: ResultRequest) -> pd.DataFrame:
    """By the user's aliases, which overrule a CAS number too."""
    new = names["name"].map(request.dialect.renamed)
    is_same = new == names["name"]
    names = names.assign(name=new, cas=names["cas"].where(is_same, ""), is_alias=~is_same)
    return names if request.has_level is None else _without_methods(names, request.has_level)


def _without_methods(names: pd.DataFrame, has_level: Callable[..., Any]) -> pd.DataFrame:
    """A name such as Pb_EPA3051 is lead's, if lead has a level and no other name could be it."""
    written = list(names["name"].unique())
    plain = {
        name: substance
        for name in written
        if (substance := without_method(name))
        and not has_level(name, None)
        and has_level(substance, None)
        and not any(may_be(other, substance) for other in written if other != name)
    }
    if plain:
        shown = listing((f"{name!r} as {substance}" for name, substance in plain.items()), 6)
        warn("analyte-assumed", f"Words of method were passed over, to screen {shown}.")
    return names.assign(name=[plain.get(name, name) for name in names["name"]])


def _with_strays(
    layer: Layer,
    found: list[Column],
    request: ResultRequest,
    names: pd.DataFrame,
    parts: list[Part],
) -> tuple[pd.DataFrame, list[Part]]:
    """Columns headed with an analyte that matters, which a wrong guess of the layout would lose."""
    keys = set(map(identity, request.analytes))

    def matters(name: str) -> bool:
        if keys:
            return identity(name) in keys
        if request.has_level is not None:
            return bool(request.has_level(name, None))
        return request.others and len(name) > 1 and is_contaminant(name)

    strays = [c for c in having(found, "") if c.is_numeric and matters(analyte_of(c.heading)[0])]
    if not strays:
        return names, parts
    more = _unify(_names_in_headings(strays, request)).assign(needed=False, wanted=True)
    parts = parts + [
        Part(Measure(column), np.full(len(layer), len(names) + k), is_stray=True)
        for k, column in enumerate(strays)
    ]
    return pd.concat([names, more], ignore_index=True), parts


def _choose_between_columns(
    layer: Layer, names: pd.DataFrame, parts: list[Part], request: ResultRequest
) -> None:
    """Two columns of one analyte are one, unless a row has both in the same kind of unit.

    Those that the user's aliases make one are duplicates, and a recovery is no result.
    """
    exact = names["heading"].isin(request.analytes)
    units = [analyte_of(heading)[1] for heading in names["heading"]]
    is_open = names["wanted"] & ~names["is_alias"] & ~mapped(np.array(units), is_recovery, bool)
    kinds = [read_unit(unit).kind for unit in units]
    is_wet = [read_unit(unit).is_wet for unit in units]
    for _, group in names.assign(kind=kinds, is_wet=is_wet)[is_open].groupby("key"):
        if len(group) < 2:
            continue
        filled = [parts[k].measure.result.each(bool, bool) for k in group.index]
        if not (np.sum(filled, axis=0) > 1).any():
            continue
        if exact[group.index].sum() == 1:
            names.loc[group.index[~exact[group.index]], ["needed", "wanted"]] = False
            names.loc[group.index, "analyte"] = group["name"]
            rivals = [parts[k].measure.result for k in group.index[~exact[group.index]]]
            parts[exact[group.index].idxmax()].measure.rivals += rivals
        elif sorted(group["kind"]) != [MASS, VOLUME] and group["needed"].any():
            dry_first = group.sort_values("is_wet", kind="stable")["heading"]
            others = [("ignore", heading) for heading in dry_first.iloc[1:]]
            ask(
                f"The columns {listing(map(repr, group['heading']))} of {layer.name} could each be "
                f"meant; leave out all but one, as in {role_advice(*others)}."
            )


def _unify(names: pd.DataFrame) -> pd.DataFrame:
    """For each ``name`` as written, with its ``cas`` and ``count``: its ``key`` and ``analyte``.

    The spelling that is kept is the commonest, so that the order of the rows does not matter.
    """
    names = names.sort_values(["count", "name"], ascending=[False, True])
    stated = names[names["cas"] != ""].drop_duplicates("name")
    number = dict(zip(stated["name"], stated["cas"], strict=True))
    names = names.assign(
        cas=[number.get(name, "") for name in names["name"]],
        own=[identity(name) for name in names["name"]],
        key=[identity(name, number.get(name)) for name in names["name"]],
    )
    # A name that is spelt in two ways may state its number under only one.
    numbered = names[names["key"] != names["own"]].drop_duplicates("own")
    keys = dict(zip(numbered["own"], numbered["key"], strict=True))
    return _spelt(names.assign(key=[keys.get(own, own) for own in names["own"]]))


def _spelt(names: pd.DataFrame) -> pd.DataFrame:
    order = names.sort_values(["count", "name"], ascending=[False, True])
    return order.assign(analyte=order.groupby("key")["name"].transform("first")).sort_index()


def _kept_apart(names: pd.DataFrame, which: Array, sample: Array) -> pd.DataFrame:
    """Two names under one CAS number are two analytes if one sample has both."""
    if not (names.groupby("key")["own"].nunique() > 1).any():
        return names
    key, own = (pd.factorize(names[part])[0][which] for part in ("key", "own"))
    rows = pd.DataFrame({"at": combined(sample, key), "own": own, "which": which})
    rows = rows.drop_duplicates(["at", "own"])
    shared = names["key"].iloc[rows["which"][rows.duplicated("at")]]
    apart = names["key"].isin(shared) & (names["key"] != names["own"])
    return _spelt(
        names.assign(key=names["key"].mask(apart, names["own"]), cas=names["cas"].mask(apart, ""))
    )


def _needed(names: pd.DataFrame, request: ResultRequest, source: str, is_long: bool) -> Array:
    """Which of the names the run depends on. ``heading`` is that of a name's column of results."""
    found = np.zeros(len(names), dtype=bool)
    for name in request.analytes:
        found |= _matching(names, name, request, source, is_long)
    if not request.analytes and request.has_level is not None:
        pairs = zip(names["analyte"], names["cas"], strict=True)
        return np.array([bool(request.has_level(name, cas or None)) for name, cas in pairs], bool)
    if request.analytes or request.others:
        return found
    if names["key"].nunique() == 1:
        return ~found
    if is_long:
        _ask_for_one(names, source)
    else:
        ask(
            f"Set {option('value')} to the column of {source} to use; those with numbers are: "
            f"{listing(names['heading'], 30)}."
        )
    return found


def _matching(
    names: pd.DataFrame, name: str, request: ResultRequest, source: str, is_long: bool
) -> Array:
    key, plain = identity(request.dialect.renamed(name)), columns.key(name)
    keys = names["key"][(names["key"] == key) | (names["own"] == key)]
    if (found := names["key"].isin(keys).to_numpy()).any():
        return found
    found = np.array([columns.key(heading) == plain for heading in names["heading"]], dtype=bool)
    if found.any():
        if is_long and names["key"].nunique() > 1:
            _ask_for_one(names, source)
        return found
    found = np.array([columns.stem(one) == plain for one in names["name"]], dtype=bool)
    if names["key"][found].nunique() > 1:
        ask(
            f"The analytes {listing(map(repr, names['analyte'][found].unique()))} of {source} "
            "could each be meant; name one exactly."
        )
    elif found.any() and is_known(name):
        used = names["name"][found].iloc[0]
        warn("analyte-assumed", f"{source} has no {name!r}, so {used!r} was used.")
    elif not found.any():
        hint = "" if name.isascii() else f" If they look garbled, set {option('encoding')}."
        what = "analyte" if is_long else "column"
        choices = listing(names["analyte" if is_long else "heading"].unique(), 30) or "none"
        ask(
            f"{source} has no {what} {name!r} for {option('value')}; it has results for: "
            f"{choices}.{hint}"
        )
    return found


def _ask_for_one(names: pd.DataFrame, source: str) -> None:
    ask(
        f"{source} has rows for several analytes ({listing(sorted(set(names['analyte'])), 30)}); "
        f"give one as {option('value')}."
    )
