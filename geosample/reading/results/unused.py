"""Columns that were not used, but could change a result."""

from __future__ import annotations

import re
from itertools import pairwise

import numpy as np
import pandas as pd

from ...base.arrays import Array
from ...base.checks import listing
from ...base.notices import note, warn
from ...messages import option
from .. import columns
from ..layer import Layer
from ..questions import ask
from ..vocabulary import media
from ..vocabulary.lengths import length_unit
from ..vocabulary.substances import is_known
from ..vocabulary.units import read_unit
from .dialect import role_advice
from .meaning import flags, matrices
from .meaning.cells import Column, combined, having, rows_of
from .meaning.depths import parse_depth
from .meaning.roles import ELEVATION, analyte_of
from .places import labels
from .places.spelling import depth_in

_DEEPEST = 1000  # in any unit
_MOST_NAMED, _MOST_DEPTHS = 4, 100
_DEPTHS = ("depth", "depth from", "depth to")


def name_lookalikes(
    layer: Layer, found: list[Column], unused: list[Column], used: Array, *, has_units: bool
) -> None:
    """Warn, once, of those whose cells look like flags, units, a matrix or depths."""
    likely: dict[Column, str] = {}
    for column in unused:
        seen = column if used.all() else column.take(np.flatnonzero(used))
        if role := _resemblance(seen, found, has_units):
            column.note = f"looks like a {role}"
            likely[seen] = role
    for column, role in list(likely.items()):
        if role == "unit" and len({read_unit(word).factor for word in column.words}) > 1:
            ask(_lookalikes(layer, {column: likely.pop(column)}))
    if likely:
        warn("column-not-used", _lookalikes(layer, dict([*likely.items()][:_MOST_NAMED])))
    if not having(found, *_DEPTHS):
        _name_elevations(layer, found)
    _name_other_end(layer, found)


def name_unnamed_composites(layer: Layer, found: list[Column], used: Array) -> None:
    """A mark does not say what was mixed: often only some depths of one hole, or a few scoops."""
    if having(found, "composite_id", "design"):
        return
    for column in having(found, "", "other", "result", "sample type"):
        is_flag = labels.COMPOSITE in columns.key(column.heading) and labels.says_whether(column)
        if not (is_flag or any(map(_is_the_word_composite, column.words))):
            continue
        says = labels.is_composite if is_flag else _is_the_word_composite
        if (rows := column.each(says, bool) & used).any():
            warn(
                "composites-as-points",
                f"{column.heading!r} marks composites in {rows_of(layer, rows)}, and each was "
                "taken as one place. One increment may exceed its composite by as many times as "
                "there are increments; to allow for that, add the columns composite_id and "
                "increments.",
            )
            return


def _is_the_word_composite(word: str) -> bool:
    return word.lower() == labels.COMPOSITE


def _lookalikes(layer: Layer, roles: dict[Column, str]) -> str:
    shown = [
        f"{column.heading!r} ({listing(map(repr, column.words), 3)}) looks like a {role}"
        for column, role in roles.items()
    ]
    meant = role_advice(*((role, column.heading) for column, role in roles.items()))
    ignored = role_advice(*(("ignore", column.heading) for column in roles))
    return (
        f"In {layer.name}, the column {' and '.join(shown)}, but a role is never taken from cells "
        f"alone. If that is right, set {meant}; if not, {ignored}."
    )


def _resemblance(column: Column, found: list[Column], has_units: bool) -> str:
    """The role that a column which is not used may have, if that could change a result."""
    heading = columns.key(column.heading)
    if not column.words:
        return ""
    is_deep = re.search("depth|tiefe|深", heading) or column.share(_is_shallow_interval) > 0.5
    if is_deep and column.role != "other" and not having(found, *_DEPTHS):
        return "depth"
    if column.is_numeric and column.share(lambda word: any(map(str.isdigit, word))):
        is_binary = set(column.words) == {"0", "1"}
        return "detect flag" if is_binary and re.search("det|cens|flag", heading) else ""
    if _holds_leaching(column, heading):
        return "fraction"
    if _holds_flags(column):
        return "qualifier"
    is_yes_or_no = column.share(lambda word: flags.yes_or_no(word) is not None) > 0.5
    if is_yes_or_no and re.search("det|cens|flag|below|nd$", heading):
        return "detect flag"
    if not has_units and column.share(lambda word: read_unit(word).is_concentration) > 0.3:
        return "unit"
    if not having(found, "matrix") and _holds_media(column):
        return "matrix"
    is_check = column.share(lambda word: 3 < len(word) < 25 and media.quality_check(word))
    return "sample type" if is_check and not having(found, "sample type") else ""


def _is_shallow_interval(word: str) -> bool:
    """2015-2016 is none."""
    top, bottom = parse_depth(word)[:2]
    return top < bottom < _DEEPEST


def _holds_leaching(column: Column, heading: str) -> bool:
    if column.share(lambda word: media.medium(word, codes=False) == media.LEACHATE):
        return True
    is_set = column.share(lambda word: flags.yes_or_no(word) is not False)
    return bool(is_set and re.search("leach|lmth", heading))


def _holds_flags(column: Column) -> bool:
    if not column.share(lambda word: flags.qualifier(word) & (flags.BELOW | flags.ABOVE)):
        return False
    known = column.share(lambda word: not flags.qualifier(word) & flags.UNKNOWN)
    return known > 0.5 or not {"<", ">"}.isdisjoint(column.words)


def _holds_media(column: Column) -> bool:
    """GW is a gravel, unless it stands beside soil."""
    words = [word for word in column.words if len(word) < 25]
    has_soil = media.SOIL in map(str.lower, words)
    kinds = {media.medium(word, codes=has_soil) for word in words}
    return media.SOIL in kinds and not kinds.isdisjoint((*media.FLUIDS, media.SEDIMENT))


def _name_elevations(layer: Layer, found: list[Column]) -> None:
    if heights := [column.heading for column in found if column.note == ELEVATION]:
        warn(
            "elevation-not-depth",
            f"{listing(map(repr, heights))} of {layer.name} is an elevation, so the samples' "
            "depths are unknown; add a column of depths below ground.",
        )


def _name_other_end(layer: Layer, found: list[Column]) -> None:
    """With only one end of the samples known, the column beside it may be the other."""
    for top, bottom in pairwise(found):
        for known, other, role in ((top, bottom, "depth to"), (bottom, top, "depth from")):
            is_end = known.role in ("depth from", "depth to") and not having(found, role)
            is_free = other.role in ("", "result") and not other.chosen and other.is_numeric
            if not (is_end and is_free) or is_known(analyte_of(other.heading)[0]):
                continue
            upper, lower = (column.each(parse_depth, float)[:, 0] for column in (top, bottom))
            is_length = length_unit(other.heading) > 0 or np.isin(lower, upper).mean() > 0.3
            if is_length and (upper < lower).any() and not (upper > lower).any():
                warn(
                    "depth-one-end",
                    f"Each sample of {layer.name} is taken at the one depth in {known.heading!r}. "
                    f"If {other.heading!r} is its other end, set "
                    f"{role_advice((role, other.heading))}; if not, "
                    f"{role_advice(('ignore', other.heading))}.",
                )


def name_differences(layer: Layer, found: list[Column], table: pd.DataFrame) -> None:
    """Say what else differs between results that seem to be duplicates.

    The higher is screened, so none is lost. It is a warning where the difference could matter to
    a mean or a map: in what could be the analyte or the fraction.
    """
    alike = ("spot", "depth_from", "depth_to", "date", "analyte")
    same = combined(*(table[name] for name in alike))
    repeated = np.flatnonzero(np.bincount(same)[same] > 1)
    if not len(repeated):
        return
    rows = table[["at", "spot"]].iloc[repeated].assign(same=same[repeated])
    differing: dict[Column, Array] = {}
    matters = False
    for column in having(found, "", "other", "date", "sample type", "fraction", "section"):
        if column.role in ("", "other") and column.is_numeric and not _is_code(column, found):
            continue
        read = {"sample type": _type_of_sample, "fraction": matrices.fraction}.get(column.role, str)
        words = column.each(read)[rows["at"]]
        coded = rows.assign(word=pd.factorize(words)[0], is_said=words != "")
        coded = coded[coded.groupby("same")["word"].transform("nunique") > 1]
        if len(coded):
            differing[column] = np.isin(np.arange(len(layer)), coded["at"])
            matters |= _could_matter(column, coded, found)
    is_said = not having(found, *_DEPTHS) and (
        _name_depths_in_ids(layer, found, rows)
        or _name_depths_in_numbers(layer, found, rows, set(table["analyte"][table["needed"]]))
    )
    if matters and not is_said:
        warn("duplicates-differ", _difference(layer, differing))
    elif differing:
        note("duplicates-differ", _difference(layer, differing))


def _could_matter(column: Column, differing: pd.DataFrame, found: list[Column]) -> bool:
    places = differing[differing["is_said"]].groupby("word")["spot"].nunique()
    could_be_analyte = (
        not column.role and not having(found, "analyte") and len(having(found, "result")) == 1
    )
    return (places > 1).sum() > 1 and (could_be_analyte or column.role in ("fraction", "section"))


def _name_depths_in_ids(layer: Layer, found: list[Column], rows: pd.DataFrame) -> bool:
    """BH1_0.5 and BH1_1.5 are no duplicates, though no column gives their depths."""
    for column in having(found, "sample", "location"):
        ends = column.each(depth_in)
        named = rows.assign(end=ends[rows["at"]])
        named = named[named["end"] != ""]
        at = named["at"][named.groupby("same")["end"].transform("nunique") > 1]
        if len(at):
            warn(
                "depth-in-name",
                f"Samples such as {listing(map(repr, pd.unique(column.each()[at])), 2)} of "
                f"{layer.name} share a place and seem to have depths in their names, but were "
                "taken as duplicates; give the depths a column of their own.",
            )
            return True
    return False


def _name_depths_in_numbers(
    layer: Layer, found: list[Column], rows: pd.DataFrame, analytes: set[str]
) -> bool:
    """Lengths that tell duplicates apart, or numbers that do so alike at several places."""
    likely = []
    for column in having(found, "", "result"):
        name = analyte_of(column.heading)[0]
        is_result = column.role and (having(found, "analyte", "cas") or name in analytes)
        if is_result or column.chosen or not column.is_numeric or is_known(name):
            continue
        is_depth = column.share(lambda word: parse_depth(word)[1] < _DEEPEST) == 1
        if not is_depth or analyte_of(column.heading)[1] or len(column.words) > _MOST_DEPTHS:
            continue
        words = rows.assign(word=column.each()[rows["at"]])
        words = words[words.groupby("same")["word"].transform("nunique") > 1]
        recurs = words.groupby("word")["spot"].transform("nunique") > 1
        if len(words) and (length_unit(column.heading) > 0 or recurs.mean() > 0.8):
            likely.append(column.heading)
    if likely:
        warn(
            "depth-not-recognised",
            f"Results at one place differ in {listing(map(repr, likely), 4)} of {layer.name}, and "
            "were taken as duplicates; if that is a depth, set "
            f"{role_advice(('depth', likely[0]))}, or give the roles depth_from and depth_to.",
        )
    return bool(likely)


def _difference(layer: Layer, differing: dict[Column, Array]) -> str:
    shown = [
        f"{column.heading!r} ({listing(map(repr, pd.unique(column.each()[rows])), 3)})"
        for column, rows in differing.items()
    ]
    rows = np.logical_or.reduce(list(differing.values()))
    ignored = role_advice(*(("ignore", column.heading) for column in differing))
    return (
        f"Results at one place and depth differ in {listing(shown, 4)} in {rows_of(layer, rows)}, "
        f"and were taken as duplicates. If that is the analyte, matrix or depth, give it its role "
        f"with {option('column')}; if they are duplicates, set {ignored}."
    )


def _is_code(column: Column, found: list[Column]) -> bool:
    """Whether it is a code for the parameter, in a table that names no analytes."""
    heading = column.heading.lower()
    return not having(found, "analyte") and any(part in heading for part in ("code", "parm", "_cd"))


def _type_of_sample(word: str) -> str:
    return "" if media.is_ordinary(word) else word
