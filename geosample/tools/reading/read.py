"""Showing how a table of results is read."""

from __future__ import annotations

from functools import partial
from typing import Any

from ...base.checks import listing
from ...base.notices import warn
from ...base.phrases import counted, exact
from ...reading.questions import gathered
from ...reading.results import reasons
from ...reading.results.account.ledger import summary_of
from ...reading.results.account.limits import Compared, are_above
from ...reading.results.account.opening import open_account
from ...reading.results.dialect import Dialect
from ...reading.results.model import Placing, ResultRequest
from ...reading.results.places import labels
from ...result import Result, Rows
from ...running.job import Job
from ...site import account
from ...site.investigation.placing import placed
from ...site.results import ResultOptions
from .proposal import proposed_profile
from .tidy import tidy_table, with_awaited

_LAYOUTS = {
    "long": "a row for each result",
    "wide": "a column for each analyte",
    "crosstab": "a column for each sample",
}


def read_results(job: Job, observations: Any, *, options: ResultOptions) -> Result:
    """Show how a laboratory's table is read. The plan's ``table`` has a row for each result.

    ``summary["questions"]`` holds all that must be settled before another tool will use the table.

    Parameters
    ----------
    observations : path or table
        The laboratory's results.
    limits, value, locations, and the options that say how to read a table : optional
        As for `screen`. With ``limits``, the names and units are checked against them too.
    save_profile : path, optional
        Where to keep how it was read, as the ``profile`` of the laboratory's next file.
    overwrite : bool
        Whether that may replace a file.
    """
    site = job.site
    request = ResultRequest(others=True, placing=Placing.IF_KNOWN, design=labels.ANY)
    with gathered(refuse=False) as questions:
        read = open_account(observations, site.reading, options, request, None)
        results = placed(site, read, whole=True)
    for question in questions:
        warn("question", question)
    table = with_awaited(tidy_table(read, results.visits), results.planned)
    doubts = account.close_account(site, results, options.accept, for_verdict=True)
    summary = {
        "n": len(results.records),
        "layout": results.layout,
        "has_coordinates": results.has_places,
        "questions": questions,
        "analytes": _analytes(results),
        **account.figures(results),
    }
    dialect: Dialect = options.dialect(site.reading)
    result = Result(job.tool, site, summary, _conclusion(results, summary), are_sampled=True)
    result.rows, result.tabulate = table, _tables
    result.measures = {}  # The table has the chainage as the file wrote it.
    result.appendix = account.appendix(results, doubts)
    del result.appendix[f"How {results.name} was read"]
    profile = proposed_profile(results, dialect, options.saved, is_settled=not questions)
    result.texts["save_profile"] = partial(str, profile)
    return result


def _analytes(results: Compared) -> list[dict[str, Any]]:
    table = results.table
    table = table.assign(found=table["value"].where(table["detected"]))
    table = table.assign(exceeds=are_above(table) & table["detected"])
    rows = table.groupby("analyte", sort=False).agg(
        unit=("unit", "first"),
        n=("value", "size"),
        n_detected=("detected", "sum"),
        max=("found", "max"),
        limit=("limit", "first"),
        n_exceeding=("exceeds", "sum"),
    )
    rows["n_exceeding"] = rows["n_exceeding"].astype(object).where(rows["limit"].notna(), None)
    return list(rows.reset_index().to_dict("records"))


def _conclusion(results: Compared, summary: dict[str, Any]) -> str:
    counts, sentences = summary["ledger"], []
    if n := len(summary["questions"]):
        sentences.append(f"{counted(n, 'question')} must be settled, so this reading is a guess.")
    sentences.append(
        f"{results.name} has {_LAYOUTS[results.layout]}, "
        f"{'with' if results.has_places else 'and no'} coordinates. Of "
        f"{counted(counts['read'], 'result')}, {counts['used']:,} can be used, from "
        f"{counted(counts['samples']['used'])}."
    )
    if counts["left_out"]:
        sentences.append(f"Left out: {summary_of(counts['left_out'])}.")
    if reasons.NO_LEVEL in counts["left_out"]:
        names = [row["analyte"] for row in summary["analytes"] if row["n_exceeding"] is None]
        sentences.append(f"With no screening level: {listing(names, 5)}.")
    return " ".join(sentences)


def _tables(result: Result) -> dict[str, Rows]:
    summary = result.summary
    columns = [[one["heading"], one["role"], one["note"]] for one in summary["columns_read"]]
    headings = {"analyte": "Analyte", "unit": "Unit", "n": "Results", "n_detected": "Detected"}
    headings["max"] = "Highest"
    if any(row["limit"] is not None for row in summary["analytes"]):
        headings |= {"limit": "Screening level", "n_exceeding": "Above it"}
    analytes = [[_text(row[key]) for key in headings] for row in summary["analytes"]]
    return {
        "Columns": [["Column", "Read as", "Note"], *columns],
        "Analytes": [list(headings.values()), *analytes],
    }


def _text(value: Any) -> str:
    return "" if value is None else exact(value) if isinstance(value, float) else str(value)
