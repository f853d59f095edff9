"""What an assessment says: its conclusion, its warnings and its rules."""

from __future__ import annotations

from typing import Any

from ...base import phrases, units
from ...base.checks import listing, present
from ...base.notices import note, warn
from ...base.phrases import amount, counted, exact, whole_percent
from ...messages import option
from ...reading.results.account.doubt import Doubt
from ...reading.results.places.labels import INCREMENTAL
from ...site.investigation import against_plan, composites, repeats
from ...stats.ucl.analysis import LABELS
from ..screening.screen_wording import INTERVAL_RULE
from .finding import FAIL, PASS, TOO_FEW, Finding, label
from .planning import BALANCED, JUDGEMENTAL, UNKNOWN

METHODS = {**LABELS, "local": "Local variance", "stratified": "Stratified t"}
_MOST_NAMED = 6
_OUTCOMES = {
    FAIL: "fails",
    TOO_FEW: "has too few results",
    label(PASS, True): "passes, in doubt",
    PASS: "passes",
    "": "has no limit",
}


def beside(value: float, limit: float | None) -> str:
    """A figure with enough digits to tell it from the limit.

    >>> beside(123.456, 300), beside(300.004, 300)
    ('123.5', '300.004')
    """
    return exact(value) if limit and amount(value) == amount(limit) else amount(value)


def conclusion(found: list[Finding], summary: dict[str, Any]) -> str:
    ucl = f"{100 * summary['confidence']:g}% UCL"
    if len(found) == 1:
        sentences = [_one(found[0], ucl), found[0].reason]
    else:
        sentences = [f"The {ucl} of each mean was compared with its limit."]
        sentences += _by_verdict([(one.name, label(one.verdict, one.doubts)) for one in found])
    sentences += _reservations([(one.name, one.summary()) for one in found])
    return " ".join(sentences + _of_composites(summary))


def _of_composites(summary: dict[str, Any]) -> list[str]:
    return [composites.HIDING] if summary["n_composites"] and summary["n_pass"] else []


def _by_verdict(named: list[tuple[str, str]]) -> list[str]:
    return [
        f"{verdict.capitalize() or 'No limit'}: {listing(names, 12 if verdict else _MOST_NAMED)}."
        for verdict in _OUTCOMES
        if (names := [name for name, its in named if its == verdict])
    ]


def _one(found: Finding, ucl: str) -> str:
    lead = f"{found.name} {_OUTCOMES[label(found.verdict, found.doubts)]}"
    if found.ucl is None:
        return f"{lead}."
    value = f"{beside(found.ucl, found.limit)} {found.unit}".strip()
    text = f"{lead}: the {ucl} of its mean is {value} ({METHODS[present(found.method)]})"
    if found.limit is None:
        return f"{text}."
    text += f", {'above' if found.verdict == FAIL else 'within'} the limit of {exact(found.limit)}."
    if found.verdict == FAIL and not found.exceeds(found.mean):
        text += f" The mean of {amount(present(found.mean))} is not, so more samples may pass."
    return text


def _reservations(named: list[tuple[str, dict[str, Any]]]) -> list[str]:
    """What a reader of the passes alone would miss."""
    sentences = []
    if hot := [name for name, row in named if row["verdict"] == PASS and row["n_exceeding"]]:
        sentences.append(
            "Single results exceed the limit although the mean passes: "
            f"{listing(hot, _MOST_NAMED)}."
        )
    return sentences


def weak_passes(found: list[Finding]) -> list[Doubt]:
    """The doubt about passes that the statistics may not carry, if there are any."""
    reasons: dict[str, list[str]] = {}
    for why in dict.fromkeys(why for one in found for why in one.weaknesses):
        names = [one.name for one in found if why in one.weaknesses]
        reasons.setdefault(listing(names, _MOST_NAMED), []).append(why)
    if not reasons:
        return []
    each = (f"{names}, since {' and '.join(why)}" for names, why in reasons.items())
    finding = f"The pass may not hold for {'; nor for '.join(each)}"
    return [Doubt("weak-pass", finding, "take more samples with survey")]


def unit_name(row: dict[str, Any]) -> str:
    names = [row.get("group", ""), row.get("unit_id", "")]
    return names[1] if names[1].startswith(names[0]) else " ".join(names).strip()


def units_conclusion(summary: dict[str, Any]) -> str:
    units = summary["units"]
    sentences = [f"{counted(len(units), 'decision unit')} by {summary['by']}."]
    sentences += _by_verdict([(unit_name(u), label(u["verdict"], u["in_doubt"])) for u in units])
    if failed := [row["group"] for row in summary["failed"]]:
        sentences.append(f"Not assessed: {listing(failed)}.")
    rows = [(_row_name(row), row) for row in summary["analytes"]]
    sentences += _reservations(rows) + _of_composites(summary)
    return " ".join(sentences) + against_plan.sentence(summary)


def _row_name(row: dict[str, Any]) -> str:
    name = f"{row['analyte']} in {unit_name(row)}"
    if "depth_to" not in row:
        return name
    return f"{name} at {phrases.span(row['depth_from'], row['depth_to'])} {units.symbol()}"


def warn_of(found: list[Finding], summary: dict[str, Any]) -> None:
    # Beside analytes with a limit, the others would bury the warnings; the table has their notes.
    several, found = len(found) > 1, [one for one in found if one.limit is not None] or found
    if n := summary["n_other_depths"]:
        warn(
            "highest-of-boring",
            f"Depths of one boring are not independent, so each boring counts once, at its highest "
            f"result, in place of {counted(n, 'other')}. That overstates the mean; give "
            f"{option('depths')} that keep them apart.",
        )
    if summary["design"] == JUDGEMENTAL:
        warn(
            "judgemental-sample",
            "Samples placed by judgement give a mean no stated confidence; read the UCL as a "
            "description of these results, and use survey for a probability sample.",
        )
    if crowded := [one for one in found if one.clustered]:
        means = [
            f"{one.name} {amount(one.mean)} against {amount(one.thiessen_mean)}"
            for one in crowded
            if one.mean is not None and one.thiessen_mean is not None
        ]
        both = f" The mean and the Thiessen mean are: {listing(means, 5)}." if means else ""
        warn(
            "clustered",
            "The samples are clustered, as after step-outs, so the mean and its UCL "
            f"may be biased.{both} Use survey for a sample that gives a valid UCL.",
        )
    _warn_of_coverage([one for one in found if one.undercovers], summary["confidence"])
    lacking: dict[str, list[str]] = {}
    for one in found:
        if one.ucl is None and several:
            lacking.setdefault(one.reason, []).append(one.name)
    for reason, names in lacking.items():
        note("no-ucl", f"{listing(names, _MOST_NAMED)}: {reason}")


def _warn_of_coverage(short: list[Finding], confidence: float) -> None:
    """Those that change no verdict share one warning, if there are several."""
    harmless = [one for one in short if not one.shortfall_matters]
    if len(harmless) > 1:
        shares = (f"{one.name} {whole_percent(present(one.coverage))}" for one in harmless)
        survive = (
            " Each of their verdicts survives the lowest limit that covered in simulation or, "
            "where none did, a tenfold UCL."
        )
        note(
            "low-coverage",
            f"For data like these, the recommended limit covers the mean less often than "
            f"{100 * confidence:g}%: {listing(shares)}.{survive if harmless[0].limit else ''}",
        )
    for one in short:
        if one.shortfall_matters:
            warn("low-coverage", _coverage(one, confidence))
        elif len(harmless) == 1:
            note("low-coverage", _coverage(one, confidence))


def _coverage(found: Finding, confidence: float) -> str:
    text = (
        f"{found.name}: for data like these, the recommended limit covers the "
        f"mean {whole_percent(present(found.coverage))} of the time, not {100 * confidence:g}%."
    )
    if found.covering is None:
        return f"{text} No other limit does well enough; take more samples."
    value = found.ucls[found.covering]
    text += (
        " The lowest that covered in that simulation, which is no guarantee, is "
        f"{METHODS[found.covering]}, {beside(value, found.limit)}"
    )
    if found.limit is None:
        return f"{text}."
    outcome = "it would fail" if found.shortfall_matters else "the verdict stands"
    return f"{text}, with which {outcome}."


def assumptions(summary: dict[str, Any], found: list[Finding]) -> list[str]:
    design = summary["design"]
    rules = [
        f"A mean passes if its recommended {100 * summary['confidence']:g}% upper confidence limit "
        "(UCL) is at or below the screening level. A pass does not rule out a hot spot.",
        "A UCL that covers in simulation more than 15 points less often than it should carries no "
        "pass, unless one that covers passes too, none covers but it is under a tenth of the "
        "level, or most results are non-detects and none is above the level.",
        "With no UCL, a mean fails if three or more results put it above the level even with "
        "non-detects at 0. It passes if there are too few detections, or too little spread, for a "
        "UCL, but enough results, and no result or detection limit is above the level.",
        "Results off the site, or on excluded ground, are left out.",
    ]
    if design == INCREMENTAL:
        rules += [
            "Each replicate is an independent incremental sample of its whole unit. The UCL is "
            "Student's, or Chebyshev's if the increments' coefficient of variation, estimated as "
            "the replicates' times the root of their number of increments, is 1.5 or more.",
            "Coverage is simulated for independent lognormal increments with that variation.",
        ]
        if len(summary["units"]) > 1:
            rules.append("A unit is drawn as the ground nearest to its increments.")
        else:
            rules.append(
                "The unit is taken to be the whole site or, of several groups, the whole group."
            )
    else:
        rules += _of_single_samples(design, found)
    rules += repeats.rules(summary)
    if "intervals" in summary:
        rules.append(INTERVAL_RULE)
    if (share := summary["unsampled_fraction"]) > 0.01:
        rules.append(
            f"Obstacles and the setback cover {whole_percent(share)} of the site. The mean speaks "
            "for that ground only if it is like the rest."
        )
    return rules


def _of_single_samples(design: str, found: list[Finding]) -> list[str]:
    rules = [
        "Each location counts once. Of its depths, the highest detection counts, or else the "
        "highest detection limit.",
        "Coverage is the share of simulated data sets, of this size and like these results, whose "
        "recommended UCL reaches their true mean, under the worst distribution that fits. It "
        "cannot know of a hot spot that no sample touched.",
        "The Thiessen mean weights each result by the ground nearest to it, with non-detects at "
        "half their limit, but at most the highest detection. It has no confidence limit, and "
        "decides no verdict.",
    ]
    if not all(one.detected.all() for one in found):
        rules.append("With non-detects, the mean and its limits are Kaplan-Meier (KM) estimates.")
    if design == BALANCED:
        rules.append(
            "The local variance compares each result with its nearest neighbours. Its coverage "
            "depends on the site's pattern, and is not simulated. The other limits treat the "
            "sample as a simple random one, which errs to safety."
        )
    elif design == "grid":
        rules.append("The grid is treated as a simple random sample, which usually errs to safety.")
    elif design == UNKNOWN:
        rules.append("No design was stated; the samples are assumed to be as good as random ones.")
    return rules
