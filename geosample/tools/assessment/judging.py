"""From independent results to one recommended limit, and a verdict."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass, field

import numpy as np
import pandas as pd

from ...base.arrays import Array
from ...base.phrases import amount, counted, whole_percent
from ...base.progress import Progress
from ...geometry.thiessen import thiessen_areas
from ...reading.results.account.doubt import Doubt
from ...reading.results.places.labels import INCREMENTAL
from ...running.job import Job
from ...stats import incremental, local_variance
from ...stats.stratified import stratified_mean
from ...stats.ucl.analysis import analyse
from ...stats.ucl.coverage import tolerance
from .clustering import favours_high_results, is_clustered
from .finding import FAIL, PASS, TOO_FEW, Finding
from .planning import BALANCED, JUDGEMENTAL, weights

_FEWEST_RESULTS = 4  # for a limit from single samples
_FEWEST_DETECTIONS = 4  # different ones; with fewer, the highest result may decide
_FEWEST_TO_FAIL = 3
_FEWEST_IN_STRATUM = 2
_SIMULATIONS = 1_000
_SHORTFALL = 0.6  # a limit under-covers if it misses this much more often than it should
_GROSS_SHORTFALL = 0.15  # so far under the confidence, a limit can carry no pass
_MOST_MISSING = 0.1  # of the planned samples
_HIGH_LIMITS = "high-detection-limit"
_MANY_RESULTS = 59  # all under a limit, they show with 95% confidence that 95% of the ground is


@dataclass
class Judge:
    """Judges findings on one site. Analytes that share their places share the work on those."""

    job: Job
    confidence: float
    design: str
    planned: int = 0  # samples, if the plan is known
    flaws: list[str] = field(default_factory=list)  # of the sample, which put any pass in doubt
    strata: dict[float, float] = field(default_factory=dict)  # the ground of each unequal weight
    doubts: list[Doubt] = field(default_factory=list)  # of the table, that stand
    _layouts: dict[bytes, tuple[Array, bool]] = field(default_factory=dict)

    def judge(self, found: Finding, rows: pd.DataFrame, progress: Progress) -> None:
        """Fill in a finding. ``rows`` are its results."""
        progress(0)
        if not len(rows):
            found.reason = "There is no result."
        elif np.isnan(found.values).any():
            found.reason = "Some non-detects state no detection limit; write each as <0.5, say."
        elif self.design == INCREMENTAL:
            self._of_replicates(found, rows["increments"].min())
        elif self.strata:
            self._of_strata(found, weights(rows).to_numpy())
        else:
            self._of_single_samples(found, rows[["x", "y"]].to_numpy(float), progress)
        if found.mean is None and len(rows) and found.detected.all() and not self.strata:
            found.mean = float(found.values.mean())
        self._check_coverage(found)
        if found.limit is not None:
            found.verdict = self._verdict(found)
        if found.verdict == PASS:
            found.weaknesses = self._weaknesses(found)
            found.doubts = found.weaknesses + self._of_table(found)

    def _of_replicates(self, found: Finding, increments: float) -> None:
        values, count = found.values, len(found.values)
        if count < incremental.FEWEST_REPLICATES:
            found.reason = f"A UCL needs 3 replicates, and this has {count}."
            return
        if reason := _lack_of_spread(found):
            found.reason = reason
            return
        if np.isnan(increments):
            increments = incremental.USUAL_INCREMENTS
            found.notes.append(f"No column increments gives their number; {increments} is assumed.")
        limits = incremental.replicate_limits(
            values, found.detected, int(increments), self.confidence
        )
        found.mean, found.sd, found.ucls = limits.mean, limits.sd, limits.ucls
        found.method, found.increments_cv = limits.method, limits.cv
        found.se = limits.sd / count**0.5
        found.reason = (
            f"The {count} replicates of {counted(int(increments), 'increment')} imply a "
            f"coefficient of variation of {limits.cv:.3g} between increments, which is "
            f"{'under' if limits.method == 'student' else 'at least'} {incremental.HIGH_CV}."
        )
        if not found.detected.all():
            found.notes.append("Each non-detect counts as 0 or its limit, to give the highest UCL.")
        if math.isfinite(limits.cv):
            found.coverages = incremental.simulated_coverage(
                limits.cv, int(increments), count, self.confidence, self.job.rng(1)
            )
            found.coverage = found.coverages[limits.method]

    def _of_strata(self, found: Finding, weight: Array) -> None:
        strata = [found.values[weight == one] for one in self.strata]
        if min(map(len, strata)) < _FEWEST_IN_STRATUM:
            found.reason = "A weighted mean needs two results from each part of the site."
            return
        areas = np.array(list(self.strata.values()))
        found.mean, found.se, ucl = stratified_mean(strata, areas, self.confidence)
        found.method, found.ucls = "stratified", {"stratified": ucl}
        found.reason = (
            "The site's parts were sampled at different densities, so each counts by its ground."
        )
        if not found.detected.all():
            found.notes.append("Each non-detect counts as its limit.")

    def _of_single_samples(self, found: Finding, xy: Array, progress: Progress) -> None:
        values, detected = found.values, found.detected
        areas, found.clustered = self._layout(xy)
        if detected.any() and areas.sum() > 0:
            halved = np.where(detected, values, np.minimum(values / 2, values[detected].max()))
            found.thiessen_mean = float(np.average(halved, weights=areas))
            found.clustered |= self.design != "random" and favours_high_results(halved, areas)
        if len(values) < _FEWEST_RESULTS:
            found.reason = (
                f"A UCL needs at least {_FEWEST_RESULTS} results, and this has {len(xy)}."
            )
            return
        if reason := _lack_of_spread(found):
            found.reason = reason
            return
        analysis = analyse(
            values, detected, confidence=self.confidence, rng=self.job.rng(1), progress=progress
        )
        found.mean, found.sd, found.ucls = analysis.mean, analysis.sd, dict(analysis.ucls)
        found.se, found.notes = analysis.se, list(analysis.notes)
        found.fits, found.family = [*map(asdict, analysis.fits)], analysis.family
        found.method, found.reason = analysis.method, analysis.reason
        if found.ucl is not None and found.exceeds(found.mean) and not found.exceeds(found.ucl):
            found.method = None
            found.reason += " It is below the mean of the results, and was not used."
        elif (simulated := analysis.coverage) is not None:
            found.coverage = simulated.worst
            found.coverages = {
                name: min(one.by_method.get(name, 0) for one in simulated.scenarios)
                for name in simulated.scenarios[0].by_method
            }
        if self.design == BALANCED and np.isfinite(xy).all():
            self._add_local(found, xy)

    def _layout(self, xy: Array) -> tuple[Array, bool]:
        """The places' Thiessen areas, and whether they are clustered, as far as that is known."""
        site, key = self.job.site, xy.tobytes()
        if np.isnan(xy).any():
            return np.zeros(len(xy)), False
        if key not in self._layouts:
            crowded = is_clustered(xy, site.ground, self.job.rng(2))
            self._layouts[key] = thiessen_areas(xy, site.shape), crowded
        return self._layouts[key]

    def _add_local(self, found: Finding, xy: Array) -> None:
        if not found.detected.all():
            found.notes.append("The local variance cannot take non-detects.")
            return
        error = local_variance.local_standard_error(xy, found.values)
        if not error > 0:
            return
        found.ucls["local"] = local_variance.local_ucl(found.values, error, self.confidence)
        objection = local_variance.objection(found.values, error)
        if found.clustered:
            objection = "the samples are clustered"
        elif len(xy) < self.planned:
            objection = "samples are missing"
        elif self.flaws:
            objection = self.flaws[0]
        if objection:
            found.notes.append(f"The local-variance limit is not recommended, since {objection}.")
        else:
            found.method, found.coverage, found.notes, found.se = "local", None, [], error
            found.reason = (
                "The sample is spatially balanced, the results are not skewed, and neighbouring "
                "results are much alike."
            )

    def _check_coverage(self, found: Finding) -> None:
        enough = self.confidence - tolerance(self.confidence, _SIMULATIONS)
        least = min(enough, self.confidence - _SHORTFALL * (1 - self.confidence))
        found.undercovers = found.coverage is not None and found.coverage < least
        if found.undercovers:
            good = [name for name, share in found.coverages.items() if share >= enough]
            higher = [name for name in good if found.ucls.get(name, 0) >= (found.ucl or 0)]
            found.covering = min(higher, key=found.ucls.__getitem__, default=None)

    def _verdict(self, found: Finding) -> str:
        values, detected, count = found.values, found.detected, len(found.values)
        if found.ucl is not None:
            return FAIL if found.exceeds(found.ucl) else self._within_limit(found)
        if self.strata:
            return TOO_FEW
        if count >= _FEWEST_TO_FAIL and found.exceeds(values[detected].sum() / count):
            found.reason += " The mean itself is above the limit."
            return FAIL
        if np.isnan(values).any():
            return TOO_FEW
        if found.n_inconclusive:
            found.reason += " Detection limits above the limit show nothing; ask for lower ones."
            return TOO_FEW
        has_no_spread = bool(_lack_of_spread(found)) or (
            not detected.all() and len(set(values[detected])) < _FEWEST_DETECTIONS
        )
        if not count or found.n_exceeding or not has_no_spread:
            return TOO_FEW
        # So many results below a limit show, by the Sign test, that most of the ground is.
        enough = max(_FEWEST_RESULTS, math.ceil(-math.log2(1 - self.confidence)))
        if self.design == INCREMENTAL:
            enough = incremental.FEWEST_REPLICATES
        if count < enough:
            found.reason += f" To pass on the highest result takes {enough} results."
            return TOO_FEW
        found.reason += (
            f" It passes because no result or detection limit of the {count} is above the limit; "
            f"the highest is {amount(values.max())}."
        )
        return PASS

    def _within_limit(self, found: Finding) -> str:
        """A pass, unless the UCL is nothing like one of the stated confidence."""
        coverage = 1 if found.coverage is None else found.coverage
        # Such results would pass with fewer detections, and one more is no reason not to.
        is_mostly_clean = found.detected.mean() <= 0.5 and not found.exceeds(found.values).any()
        is_gross = coverage < self.confidence - _GROSS_SHORTFALL
        if not (is_gross and found.shortfall_matters) or is_mostly_clean:
            return PASS
        found.reason += (
            f" In simulation it covered the mean only {whole_percent(coverage)} of the time, "
            "which is too seldom for a pass; take more samples."
        )
        return TOO_FEW

    def _of_table(self, found: Finding) -> list[str]:
        """The doubts of the table that bear on this mean. Detection limits are its own."""
        doubts = bearing_on(found.analyte, self.doubts)
        if found.n_inconclusive:
            doubts.append("some detection limits are above the limit")
        return doubts

    def _weaknesses(self, found: Finding) -> list[str]:
        """Why the statistics may not carry a pass."""
        doubts, count = list(self.flaws), len(found.values)
        if self.strata:
            doubts.append("parts of the site were sampled at different densities")
        if found.shortfall_matters:
            doubts.append("the UCL covered too seldom in simulation, and none that covered passes")
        if self.design != INCREMENTAL and not found.is_ample:
            if found.ucl is None and count < _MANY_RESULTS:
                doubts.append("there is no UCL, and a detection is over a tenth of the limit")
            elif found.method not in (None, "local", "stratified") and found.coverage is None:
                doubts.append("the UCL's coverage could not be simulated")
        if count < (1 - _MOST_MISSING) * self.planned:
            doubts.append(f"only {count:,} of {self.planned:,} planned samples have a result")
        if found.values.min() < 0 or not found.values.any():
            doubts.append("results are negative, or all 0")
        if self.design == JUDGEMENTAL:
            doubts.append("the samples were placed by judgement")
        elif found.clustered:
            doubts.append("the samples are clustered")
        if found.thiessen_mean is not None and found.exceeds(found.thiessen_mean):
            doubts.append("the Thiessen mean is above the limit")
        return doubts


def bearing_on(analyte: str, doubts: list[Doubt]) -> list[str]:
    """Why a pass of an analyte may not hold, by the doubts of its table."""
    codes = [doubt.code for doubt in doubts if doubt.analytes is None or analyte in doubt.analytes]
    return [f"the doubt {code} stands" for code in dict.fromkeys(codes) if code != _HIGH_LIMITS]


def _lack_of_spread(found: Finding) -> str:
    if not found.detected.any():
        return "Nothing was detected, so there is no mean and no UCL."
    if len(found.values) > 1 and found.detected.all() and not np.ptp(found.values):
        return "All results are equal, so there is no UCL."
    return ""
