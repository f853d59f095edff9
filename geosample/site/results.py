"""Reading laboratory results for a site, each beside its screening level."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base import phrases, units
from ..base.checks import listing
from ..base.notices import warn
from ..errors import InputError
from ..geometry.systems import is_in_feet
from ..messages import option
from ..reading.questions import gathered
from ..reading.results import reasons
from ..reading.results.account.ledger import ledger, summary_of
from ..reading.results.account.limits import Compared
from ..reading.results.account.opening import TableOptions, open_account
from ..reading.results.model import Placing, ResultRequest
from .depths import Intervals
from .investigation.model import Investigation
from .site import Site


@dataclass(frozen=True)
class ResultOptions(TableOptions):
    """The options of every tool that reads results."""

    depths: Any = None

    @property
    def intervals(self) -> Intervals | None:
        return None if self.depths is None else Intervals.parse(self.depths)


def read_for_site(
    site: Site,
    source: Any,
    options: ResultOptions,
    *,
    threshold: Any = None,
    others: bool = False,
    placing: Placing = Placing.REQUIRED,
    design: str | None = None,
    awaits_existing: bool = False,
) -> Compared:
    """The results of ``value``, or else of the analytes that have limits; not yet placed.

    ``others`` adds the analytes that have no limit. With ``awaits_existing``, the site's existing
    samples are a plan whose results are expected.
    """
    if site.is_absent or site.is_parcel:
        placing = Placing.NONE if site.is_absent else Placing.REQUIRED
    request = ResultRequest(
        others=others,
        existing=tuple(site.options["existing"]) if awaits_existing else (),
        placing=placing,
        design=design,
        site_in_feet=is_in_feet(site.crs),
    )
    with gathered():
        results = open_account(source, site.reading, options, request, threshold)
    if (intervals := options.intervals) is not None:
        _warn_of_other_unit(intervals, results)
    return results


def _warn_of_other_unit(intervals: Intervals, results: Compared) -> None:
    """Boundaries that fit the samples only in another unit were probably meant so."""
    ends = results.table[["depth_from", "depth_to"]].to_numpy(float)
    ends, bounds = np.unique(ends[ends > 0]), units.shown(np.array(intervals.bounds))

    def fitting(metres: float) -> int:
        return int(np.isclose(bounds[:, None] * metres, ends).any(axis=1).sum())

    own = units.unit()
    for name, metres in (("ft", units.FOOT), ("m", 1.0), ("cm", 0.01), ("in", 0.0254)):
        if not fitting(own.size) and 2 * fitting(metres) >= (bounds > 0).sum():
            form = ".9g" if units.in_feet() else "g"
            meant = ",".join(phrases.number(bound * metres, form=form) for bound in bounds)
            warn(
                "depths-in-other-unit",
                f"The depth intervals are in {own.plural}, but fit the samples of {results.name} "
                f"in {name}; if that was meant, set {option('depths', meant)}.",
            )
            return


def only_points(results: Investigation) -> Investigation:
    """Without the composites, for a tool that needs to know where each result is."""
    composites = results.table[results.table["is_composite"]]
    if len(composites):
        names = listing(composites["location"].unique(), 6)
        warn(
            "composites-left-out", f"A composite is no one place, so these were left out: {names}."
        )
    return results.without(composites, reasons.COMPOSITE)


def require_results(results: Compared, where: str = "") -> None:
    """Refuse a table of which nothing is left to use, saying what became of it."""
    if len(results.table):
        return
    counts = ledger(results)["left_out"]
    fate = f"those left out are: {summary_of(counts)}" if counts else "it holds none"
    raise InputError(f"No result of {results.name} can be used{where}; {fate}. Check the file.")
