"""The sheets that every workbook of results ends with: its doubts, its ledger and its notes."""

from __future__ import annotations

from ...base.notices import at_level
from ...base.sheets import Cell, Sheet
from ...result import Result, Rows
from ...site.account import AGAINST_PLAN, IN_DOUBT, LEDGER


def account_sheets(result: Result) -> list[Sheet]:
    found = []
    if doubts := at_level(result.notices, "doubt"):
        rows = [[Cell("Doubts: each could hide an exceedance", "title")]]
        rows += [[Cell(doubt.message, "doubt")] for doubt in doubts]
        found.append(Sheet("Doubts", rows))
    for name, title in (
        ("In doubt", IN_DOUBT),
        ("Plan and field", AGAINST_PLAN),
        ("Ledger", LEDGER),
    ):
        if title in result.appendix:
            found.append(_table(name, title, result.appendix[title]))
    return [*found, _notes(result)]


def _table(name: str, title: str, rows: Rows) -> Sheet:
    heading = [Cell(text, "heading") for text in rows[0]]
    return Sheet(
        name, [[Cell(title, "title")], heading, *([*map(Cell, row)] for row in rows[1:])], 2
    )


def _notes(result: Result) -> Sheet:
    notes = at_level(result.notices, "note")
    sections = {
        "Conclusion": [result.conclusion],
        "Doubts that the user signed for": [note.message for note in notes if note.is_accepted],
        "Warnings": [warning.message for warning in at_level(result.notices, "warning")],
        "Rules": result.assumptions,
        "Notes": [note.message for note in notes if not note.is_accepted],
        f"To reproduce with geosample {result.summary['version']}": [result.command],
    }
    rows = []
    for title, texts in sections.items():
        if texts:
            rows += [[Cell(title, "title")], *([Cell(text)] for text in texts), []]
    return Sheet("Notes", rows)
