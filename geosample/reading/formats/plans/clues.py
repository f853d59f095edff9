"""What a plan that carries no columns still says: in the crew's notes, and in its IDs."""

from __future__ import annotations

import re
from collections import defaultdict

import pandas as pd

from .columns import UNKNOWN, Row, roles_of

_SPARE = re.compile(r"(?:.*-)?SPARE\d{3,}")
_WALL = re.compile(r"(?:.*-)?W(?P<wall>\d+)(?P<side>[NESW]{1,3})-\d+")
_FLOOR = re.compile(r"(?:.*-)?F\d{2,}")
_INCREMENT = re.compile(r"(?P<composite_id>.*\d{3})-(?P<increment>[1-9]\d*)")
_REPLICATED = re.compile(
    r"(?P<composite_id>(?P<unit_id>.*\d{3})-R(?P<replicate>\d+))-(?P<increment>\d+)"
)
_STATUTORY = re.compile(
    r"(?P<start>.*-)?(?P<unit_id>(?P<block_id>[A-Z]+[1-9]\d?)-(?P<position>[1-9]))(?P<gas>G?)"
)
_CROSS = set("24568")  # the positions in a block that its composite takes, where it can

_NUMBER = r"\d[\d,]*(?:\.\d+)?"
_DEPTH = re.compile(rf"(?:^|; )depth ({_NUMBER})(?: to ({_NUMBER}))? (m|ft)(?:;|$)")
_PART = re.compile(r"(?:increment (\d+) of|part of) composite (.+?)(?:; |$)")
_KIND = re.compile(r"(?:^|; )(?P<kind>soil|soil, mixed|soil gas); depths (?P<depths>.+)")
_STEP_OUT = re.compile(
    r"(?:depth [^;]+; )?(?:intervals (?P<intervals>.+?); )?(?:for (?P<analytes>.+?); )?"
    r"step-out from (?P<serves>.+)"
)


def from_note(name: str, note: str) -> Row:
    """What `writing.instructions` said of a waypoint; nothing if the note is someone else's.

    >>> from_note("S-F01", "floor; depth 2 m")["depth_to"], from_note("BH1", "floor")
    (2.0, {})
    """
    if note == "spare" and _SPARE.fullmatch(name):
        return {"role": "spare"}
    if (row := _of_pit(name)) and re.match(rf"{row['surface']}($|;| \d+ \()", note):
        remark = re.search(r"; (island|obstructed|island, obstructed)$", note)
        row |= _depths(note, "depth_from", "depth_to")
        return row | {"note": remark[1] if remark else ""}
    if found := _STEP_OUT.fullmatch(note):
        said = {column: text for column, text in found.groupdict().items() if text}
        return {"design": "stepout", **said, **_depths(note, "depth")}
    part, kind, unit = _PART.match(note), _KIND.search(note), _STATUTORY.fullmatch(name)
    if unit and (kind or (part and not part[1])):
        return _of_statutory(unit, is_mixed=bool(part)) | (kind.groupdict() if kind else {})
    if part and part[1]:
        # A receiver may cut a note short, so the ID is asked first.
        stated = {"design": "composite", "composite_id": part[2], "increment": int(part[1])}
        return (name.startswith(part[2]) and _of_increment(name)) or stated
    return {}


def from_ids(names: list[str]) -> list[Row]:
    """What IDs show if every one has the form that one tool gives; else nothing, for each."""
    increments, pit = [*map(_of_increment, names)], [*map(_of_pit, names)]
    if all(increments):
        return increments
    if all(pit) and any(row["surface"] == "wall" for row in pit):
        return pit
    units = [found for found in map(_STATUTORY.fullmatch, names) if found]
    if len(units) == len(names):
        mixed = _mixed_blocks(units)
        return [_of_statutory(unit, is_mixed=_block(unit) in mixed) for unit in units]
    return [{} for _ in names]


def completed(names: list[str], rows: list[Row]) -> list[Row]:
    """Each point with its ID, and with the design and the role that the clues leave it."""
    roles = roles_of(pd.DataFrame(rows))
    return [
        {"sample_id": name, "design": UNKNOWN, "role": role} | row
        for name, role, row in zip(names, roles, rows, strict=True)
    ]


def _depths(note: str, *columns: str) -> Row:
    found = _DEPTH.search(note)
    if found is None:
        return {}
    ending = "_ft" if found[3] == "ft" else ""
    depths = (float(text.replace(",", "")) for text in (found[1], found[2] or found[1]))
    return {column + ending: depth for column, depth in zip(columns, depths, strict=False)}


def _of_pit(name: str) -> Row:
    if wall := _WALL.fullmatch(name):
        return {"design": "excavation", "surface": "wall", **wall.groupdict()}
    if _FLOOR.fullmatch(name):
        return {"design": "excavation", "surface": "floor", "wall": "", "side": ""}
    return {}


def _of_increment(name: str) -> Row:
    if found := _REPLICATED.fullmatch(name):
        numbers = {column: int(found[column]) for column in ("replicate", "increment")}
        return {"design": "incremental", **found.groupdict(), **numbers}
    if found := _INCREMENT.fullmatch(name):
        return {"design": "composite", **found.groupdict(), "increment": int(found["increment"])}
    return {}


def _of_statutory(unit: re.Match[str], *, is_mixed: bool) -> Row:
    return {
        "design": "statutory",
        "unit_id": unit["unit_id"],
        "block_id": unit["block_id"],
        "composite_id": _block(unit) if is_mixed else unit[0],
    }


def _block(unit: re.Match[str]) -> str:
    return (unit["start"] or "") + unit["block_id"]


def _mixed_blocks(units: list[re.Match[str]]) -> set[str]:
    """IDs do not tell a unit's risk. A composite has at most five parts, and gas is never mixed.

    A block with more shows land of high risk, and then only a whole cross is taken as mixed.
    """
    blocks: dict[str, set[str]] = defaultdict(set)
    for unit in units:
        if not unit["gas"]:
            blocks[_block(unit)].add(unit["position"])
    if any(len(positions) > len(_CROSS) for positions in blocks.values()):
        return {block for block, positions in blocks.items() if positions == _CROSS}
    return {block for block, positions in blocks.items() if len(positions) > 1}
