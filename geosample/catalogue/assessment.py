"""The tool that judges a mean against a limit."""

from __future__ import annotations

from ..messages import option
from . import presentation as shown
from .entries import Destination, Figure, Option, Part, Tool, choice
from .screening import SCREEN

ASSESS = Tool(
    name="assess",
    function="assess",
    module="assessment.assess",
    stage=shown.SIGN_OFF,
    title="Compare the mean with a screening level (95% UCL)",
    report_title="Upper confidence limits of the mean",
    help="Says for each analyte, decision unit and depth interval whether the upper confidence "
    "limit (UCL) of the mean is at or below the screening level: pass, fail or too few results. "
    "Handles non-detects by Kaplan-Meier, balanced surveys and incremental samples. Says how "
    "often the recommended limit really covers the mean, and warns of clustered samples. "
    "With no site, all the results are one decision unit.",
    example="site.shp results.csv --limits limits.csv -o table.xlsx --report assessment.html",
    icon="assess.svg",
    tags=(
        "UCL95, 95UCL, upper confidence limit, ProUCL, exposure point concentration, EPC, "
        "Kaplan-Meier, Chebyshev, gamma, Student's t, non-detects, statistics, ISM, "
        "incremental, decision unit, screening level, risk assessment, remediation, "
        "verification, closure, compliance"
    ),
    argument=SCREEN.argument,
    options=(
        *SCREEN.options,
        Option(
            "confidence",
            "number",
            "Confidence (such as 0.95)",
            "The confidence of the upper limit, from 0.5 to 0.999.",
            default=0.95,
        ),
        choice(
            "design",
            "How the samples were placed",
            "auto random balanced grid incremental judgemental",
            "How the samples were placed; auto reads the column design of the results or of "
            f"{option('locations')}.",
        ),
    ),
    figures=(
        shown.ALL_CLEAR,
        Figure("n", "Locations", total="sum", by_group=True, output=True),
        Figure("design", "Design", "text"),
        Figure("n_pass", "Means that pass", total="sum", by_group=True, output=True),
        Figure("n_in_doubt", "Of those, in doubt", total="sum", by_group=True, output=True),
        Figure("n_fail", "Means that fail", total="sum", by_group=True, output=True),
        Figure("n_too_few", "With too few results", total="sum", by_group=True, output=True),
        *shown.LEDGER,
        Figure("n_duplicates", "Field duplicate results besides", total="sum", if_zero=False),
        Figure("n_repeats", "Results of other dates besides", total="sum", if_zero=False),
        Figure("n_other_depths", "Results at other depths besides", total="sum", if_zero=False),
        Figure("n_off_site", "Results off the site, left out", if_zero=False),
        *shown.SITE_SIZE,
    ),
    parts=(Part("verdicts", "Decision units, with their verdicts", "ground"),),
    destinations=(
        Destination("OUTPUT", "Sampled locations", "points", "ratios"),
        Destination("VERDICTS", "Decision units", "verdicts"),
        Destination("TABLE", "Confidence limits", "table"),
    ),
    citations=(
        "US EPA (2002). Calculating upper confidence limits for exposure point concentrations at "
        "hazardous waste sites. OSWER 9285.6-10.",
        "EnvStats 3.1.0, an R package: the gamma, Land and Kaplan-Meier limits.",
        "OpenUCL (github.com/fanellomiramare/OpenUCL): its transcription of ProUCL 5.2's choice "
        "of a limit.",
        "spsurvey, an R package: the local neighbourhood variance.",
        "ITRC (2012). Incremental sampling methodology, ISM-1.",
    ),
    site_need="optional",
    takes_lines=True,
    rare=("setback", "obstacles"),
    unused=("existing", "prefix"),
)

TOOLS: tuple[Tool, ...] = (ASSESS,)
