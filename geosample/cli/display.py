"""The short summary that the command prints."""

from __future__ import annotations

import shutil
import textwrap

import click

from ..plan import Plan
from ..report import wording

_MOST_ROWS = 40


def show(plan: Plan, written: list[str]) -> None:
    width = min(100, shutil.get_terminal_size().columns)
    click.secho(textwrap.fill(plan.conclusion, width), bold=True)
    _table([list(pair) for pair in wording.key_figures(plan)])
    for rows in wording.result_tables(plan).values():
        _table(rows)
    if written:
        click.echo(f"\nWrote {', '.join(dict.fromkeys(written))}")
        return
    details = plan._details
    if (
        details.are_samples
        and plan.summary["tool"] != "compare"
        and 0 < plan.summary["n"] <= _MOST_ROWS
    ):
        _table(wording.coordinates(plan))
    click.echo("\nNothing was written; pass -o FILE or --report FILE to keep the result.")


def _table(rows: list[list[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    click.echo()
    for row in rows:
        cells = (cell.ljust(width) for cell, width in zip(row, widths, strict=True))
        click.echo(f"  {'  '.join(cells)}".rstrip())
