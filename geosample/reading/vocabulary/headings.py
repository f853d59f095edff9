"""What the headings of laboratory tables mean, as patterns for their `key` or `stem`."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from .keys import key, stem
from .marks import says_only
from .text import folded

_ID = "(ids?|no|nr|number|name|code|ref|reference|identifier|identification)"
_AGS = "(eres|elrg)"
_DEPTH = "(depth|dpth|tiefe|diepte|profondeur|深度|深さ)"
_SAMPLE = "(samp|sample|sampling|soil|dh|activity|採取|采样|採樣|取样)?"
_IN = "(m|cm|mm|ft|feet|fbgs|fbg|in|in(feet|ft|inches|meters|metres|cm)|inches)?(bgs|bgl|mv)?"
_LIMIT = "(limit|eql|mdl|lor|lod|loq|pql|rl|dl)"
_MEASURE = "(heightmeasure)?(measure(value)?)?"

# The first topic that fits is taken. Within a role, the earlier pattern is preferred.
_PATTERNS = {
    "depth unit": [rf".*{_DEPTH}.*(units?|uom|unitcode)|(units?|uom).*{_DEPTH}", "深度[单單]位"],
    "limit unit": [
        rf".*{_LIMIT}(measure)*(units?a?|unitcode|uom)|(units?|uom)((of)?{_LIMIT}|.*limit)"
        rf"|{_AGS}duni"
    ],
    "unit": [
        "reportresultunits?",
        rf"{_AGS}runi|results?(measure|value)*(units?|unitcode|uom)",
        "(conc|concentration|value|reported|measurement)?(units?|uom)|unitsofmeasure|unitofmeasure",
        "einheit|unité|unidad|(计量|结果)?[单単單]位",
    ],
    # Not "pH units", nor a plan's "unit ID".
    "some unit": [r"(?!ph).*(units?|uom)|(units?(?!y|ed|id$|no$|number$)|uom|unidad|unité).*"],
    "reporting limit": [
        "reportresultlimit",
        r"(lab(oratory)?)?(report(ing)?(detection)?limit|m?rl|r(ep)?dl|lor|eql)s?"
        rf"|limits?ofreporting|{_AGS}rdlm",
        r"\w*quanti(t|fic)ationlimits?|limits?ofquanti\w+|(lab(oratory)?)?(pql|loq)s?"
        rf"|{_AGS}qlm|定量下限値?|bestimmungsgrenze",
    ],
    "detection limit": [
        "detectionquantitationlimitmeasuremeasurevalue|detectionlimitmeasurea",
        r"((method|sample|lab|lower|instrument)?det(ection)?lim(it)?|m?dl|lod)s?|limits?ofdetection"
        rf"|{_AGS}mdlm|nachweisgrenze",
        "(方法)?(检出限|檢出限|偵測極限|検出下限値?|検出限界)",
    ],
    "non-detect flag": [r"(is)?(non|not|un)detect(ed|s)?(flag)?|(is)?nd(flag)?|(is)?cen(s|sored)?"],
    "detect flag": [rf"(is|result)?det(ect(ed|ion)?)?(flag|yn)?|{_AGS}detf|是否检出"],
    "reportable": [rf"(is)?reportable(result)?|{_AGS}rres"],
    "qualifier": [
        rf"(?!.*filteredflag$).*(qualifiers?|qual|flags?|qual(ifier)?code)|[lv]?q|parvq"
        "|(result)?(prefix|operator|letter|sign)"
        rf"|{_AGS}[il]qlf|(result)*detectioncondition(text)?|resultstatusidentifier|remarkc(o?de?)"
    ],
    "cas": [rf"cas(rn|reg(istry)?)?{_ID}?|cas[号號]|cas番号|chemcode|{_AGS}code"],
    "analyte": [
        rf"(analyte|chemical|chem|characteristic|determinand)s?(name)?|{_AGS}name",
        "resultcharacteristic|resultparameter(name)?|parlabel",
        "(param(eter)?|compound|constituent|contaminant|substance|pollutant)s?"
        "(name|desc|description)?|analy\\w+(analyte|parameter)|parámetro|paramètre",
        "(检测|檢測|监测|分析|测试|檢驗|検査|測定|試験|計量)?(项目|項目|指标|因子)名?称?|物質名|污染物",
        rf"elements?|component|stoff|originalchemname|{_AGS}tnam",
    ],
    "result text": [rf"{_AGS}rtxt", "reportresulttext", "result(text|string)|textresult"],
    "result": [
        "reportresultvalue",
        rf"(final|lab|report(ed)?|analytical)?results?(value|numeric|measure(value)?)?"
        rf"|{_AGS}rval",
        "(measured|reported|final|lab)?(value|conc|concentration)(value)?"
        "|messwert|ergebnis|résultat|resultado|parval|valor|valeur|wert|waarde|concentraci[oó]n",
        "(检测|檢測|监测|分析|测试|檢驗|測定|試験|計量)?(结果|結果|値|值|浓度|濃度)",
    ],
    "matrix": [
        rf"{_AGS}matx|labmatrix(code)?",
        r"(sample|samp|client|sub)?(matrix|matx)(code|type|name|desc|description)?"
        "|(activity|sample)?medi(a|um)(name|type|code)?",
        "基[质質]|介[质質]|媒体",
    ],
    "fraction": [
        rf"(result)?(sample)?fraction(text)?|total(or)?(dissolved|filtered)|{_AGS}tord",
        ".*filtered(flag|yn)?(?<!unfiltered)",
    ],
    "basis": [
        "(result|report(ing)?)?(wet(or)?dry|dry(or)?wet|wet|dry)?(weight|wt)?basis(text|code)?"
        "|wet(or)?dry|dry(or)?wet"
    ],
    "sample type": [
        rf"(sample|samp|result|activity|qa?qc|qc|analyte)type(code)?|qa?qc|{_AGS}rtcd",
        "[样樣]品[类類][型别別]|試料種別",
    ],
    "depth from": [
        rf"samptop|{_SAMPLE}(start|top|upper|from|begin|min)(of)?{_SAMPLE}{_DEPTH}{_MEASURE}{_IN}",
        rf"{_SAMPLE}{_DEPTH}(from|top|start|upper|min|1){_IN}|{_SAMPLE}(top|from){_IN}",
        f"{_SAMPLE}{_DEPTH}totop(ofsample)?{_IN}|topof(sample|interval){_IN}",
        f"{_DEPTH}?(von|van){_IN}|sbd|(起始|上端|上限|開始)深度|深度(上端|自)",
    ],
    "depth to": [
        rf"sampbase|{_SAMPLE}(end|bottom|bot|base|lower|to|max)(of)?{_SAMPLE}{_DEPTH}{_MEASURE}{_IN}",
        rf"{_SAMPLE}{_DEPTH}(to|bottom|bot|base|end|lower|max|2){_IN}",
        rf"{_SAMPLE}(bottom|bot|btm|base|to){_IN}|sed|(终止|下端|下限|終了)深度|深度(下端|至)",
        f"{_DEPTH}?(bis|tot){_IN}",
        f"{_SAMPLE}{_DEPTH}to(bottom|base)(ofsample)?{_IN}|(bottom|base)of(sample|interval){_IN}",
    ],
    "depth": [
        # Beside the depth of the sample, a plain depth may be that of the hole.
        rf"samp(le|ling)?{_DEPTH}(range|interval)?{_IN}",
        rf"{_SAMPLE}{_DEPTH}(range|interval)?{_MEASURE}{_IN}|{_SAMPLE}interval{_IN}",
        f"specdpth|{_SAMPLE}(depthavg|avgdepth|middepth)|profundidad",
    ],
    "location": [
        rf"sysloccode|fieldptname|loca?{_ID}|loca?"
        rf"|(monitoring|sample|sampling|station|boring|client|sys)?location{_ID}?",
        rf"(boring|borehole|bh|hole|exploratoryhole|testpit|trialpit|station|estación|well){_ID}?",
        "(采样|採樣|监测|調査|採取)?(点位|點位|地点|点|點)(名|名称|编号|編號|番号)?|孔[号番]号?",
        rf"(point|site){_ID}?",
    ],
    "sample": [
        rf"syssamplecode|(field|client|customer|your)?samples?{_ID}?(1st|primary)?"
        rf"|(field|client){_ID}(?<!clientname)|sampid",
        "(activity)+identifier",
        "[样樣]品(编号|編號|名称|名稱)|試料(名|番号|no)|probe(nbezeichnung|nname)?",
        "id|name|label|编号|編號",
    ],
    "lab sample": [rf"lab(oratory)?(sample)?{_ID}(?<!name)|.+sample(id|no|number|code)|sampref"],
    "date": [
        r"(?!.*(vana|molyb|io|vali)date).*date.*|year|.*time",
        "(probe(nahme|entnahme)s?|entnahme|monstername)?datum|fecha((de)?muestreo)?"
        "|.*(日期|採取日時?|年月日)|日付",
        "sampdtim|(sampled|collected)(on|at)?|sampl(e|ing)year",
    ],
    "section": ["section|sheet"],
    # Known to hold no result, analyte or matrix.
    "other": [
        r"fid|no|objectid|index|row|z|unnamed\d+|序号|.*(dilution|limit|error|uncertainty).*",
        r".*(remarks?|comments?|notes?|method|methodname|methodid(entifier)?|description).*",
        r"lab|laboratory|labname|sampler|sampledby|batch|reading(no)?|duration|备注|備考",
        r"(eres|elrg|samp|spec|loca)[a-z]{3,4}|teststat|filefset",
    ],
    # The rest show where a table's parts are, and give no column a role.
    "some depth": [rf".*{_DEPTH}.*"],
    "some limit": [r"\w*detectionlimits?|bg"],
    "test": ["(analysis|test)s?(name)?"],
    "aside": [
        r"(test|analytical|analysis|lab)?methods?(code|name|ref|no|id)?|accred\w*|sop|df|mu",
        r"dil(ution)?(factor)?|uncertainty|error|notes?|comments?|remarks?|no|序号|\w*方法|备注|備考",
        "(chem|analyte|method)?(group|class|category|suite)",
    ],
    "detail": [
        rf"(sample|qc)description|(job|project|report|batch|order|sdg){_ID}?|clientname",
        "(ground|surface)?elevation|sampledby|laboratory|lab|lab(oratory)?name",
    ],
    "summary": [
        "((grand)?total|summe?|mean|average|median|min(imum)?|max(imum)?|合計|合计|平均)"
        "(conc|concentration|detect|detected|value|result)?",
        r"count|(number|no)of\w+|standarddeviation|stdev|(95)?ucl(95)?",
        r"geo(metric)?mean|arithmeticmean|variance|skew(ness)?|kurtosis|stddev(iation)?|rsd"
        r"|(standard|std)error|coefficientofvariation|\d\d(th)?percentile"
        "|detection(frequency|rate)|frequencyofdetection",
        "rpd|relativepercent(age)?difference"
        "|(lcsd?|msd?|crm|(matrix)?spike|surrogate)?(percent)?recovery",
    ],
}
# The role of each topic that is not one itself.
_ROLE_OF = {
    "some unit": "unit",
    "reporting limit": "detection limit",
    "lab sample": "sample",
    **dict.fromkeys(("some depth", "some limit", "test", "aside", "detail", "summary"), ""),
}
# Guidelines have long titles, so these are looked for anywhere in the text.
_GUIDELINE = re.compile(
    r"guid(e|ance)|criteri|screening|threshold|trigger|objective|\blimits?\b|intervention|\btier\b"
    r"|regulat|\b(nepm|ccme|nysdec|njdep|u?s?epa|[her]sls?|[he]ils?|ssls?|scos?|sgvs?|gacs?|c4sls?"
    r"|s4uls?|mcls?|prgs?|sctls?)\b(?![-_ ]?\d{1,3}$)|(prüf|grenz|richt|vorsorge)wert"
    r"|基準|標準|标准|筛选值|管制值|限值"
)
_GUIDELINE_OR_PLACE = re.compile(
    r"standard|\blevels?\b|residential|industrial|commercial|restricted|clean.?up|target"
)
_NUMBERED = re.compile(r"(?<!\d)\d{1,3}[a-z]?$|\bsample\b")
_CODED = re.compile(r"^(?!tier|table|part|[cs]4)[a-z]{2,6}[-_ ]?\d{1,3}(?!\d)|[-_]\d{1,3}[a-z]?$")


class _Entry(NamedTuple):
    topic: str
    role: str
    rank: int
    pattern: re.Pattern[str]


def _entries() -> Iterator[_Entry]:
    ranks: Counter[str] = Counter()
    for topic, patterns in _PATTERNS.items():
        role = _ROLE_OF.get(topic, topic)
        for pattern in patterns:
            yield _Entry(topic, role, ranks[role], re.compile(pattern))
            ranks[role] += 1


_ENTRIES = tuple(_entries())
ROLES = tuple(name for name in _PATTERNS if name not in (*_ROLE_OF, "section", "other"))


@lru_cache(maxsize=16384)
def heading_role(heading: str) -> tuple[str, int]:
    """The role that a heading suggests, or nothing, and its rank among those of that role.

    >>> heading_role("ERES_RUNI")[0], heading_role("Depth from (ft)")[0], heading_role("zinc")[0]
    ('unit', 'depth from', '')
    """
    return next(((entry.role, entry.rank) for entry in _fitting(heading) if entry.role), ("", 0))


def heading_topic(heading: str) -> str:
    """What a heading is about. Topics are finer than roles, and some are of no role.

    >>> heading_topic("LOR"), heading_topic("Maximum"), heading_topic("Residential RSL")
    ('reporting limit', 'summary', 'guideline')
    """
    for entry in _fitting(heading):
        if entry.topic != "other":
            return entry.topic
    text = folded(heading)
    return "guideline" if _GUIDELINE.search(text) or _GUIDELINE_OR_PLACE.search(text) else ""


def could_name_a_place(guideline: str) -> bool:
    """Whether what reads as a guideline could as well be where a sample was taken.

    >>> [*map(could_name_a_place, ("Residential 2", "EPA-1A", "Guide rail", "Tier 1"))]
    [True, True, True, False]
    """
    text = folded(guideline)
    if _CODED.search(text) or not says_only(text, "guideline"):
        return True
    return not _GUIDELINE.search(text) and bool(_NUMBERED.search(text))


def _fitting(heading: str) -> Iterator[_Entry]:
    for name in dict.fromkeys((key(heading), stem(heading))):
        for entry in _ENTRIES:
            if entry.pattern.fullmatch(name) and _is_meant(entry, heading, name):
                yield entry


def _is_meant(entry: _Entry, heading: str, name: str) -> bool:
    if entry.topic == "some unit":  # not "Colour (Hazen units)"
        return name == stem(heading)
    # AGS headings are told from words such as "species" by their underscore.
    return entry.topic != "other" or entry.rank < 3 or "_" in heading
