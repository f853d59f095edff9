"""The words that show a table's layout. What its columns mean is settled later."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import Any

from ... import columns

_ID = "(ids?|no|nr|number|name|code|ref|reference|identifier|identification)"
# Patterns for a heading's key or stem. The first kind that fits is taken.
_KINDS = {
    "sample": rf"(client|field|customer|your|sys)?samples?{_ID}?(1st|primary)?|sampid|id"
    rf"|(client|field){_ID}|probe(nbezeichnung|nname)?|[样樣]品(编号|編號|名称|名稱)|試料(名|番号|no)",
    "lab sample": rf"\w*sample(no|number|code|id)|lab(oratory)?(sample)?{_ID}",
    "location": rf"(sys|sample|sampling|monitoring|client)?(location|loca?){_ID}?"
    rf"|(boring|borehole|bh|hole|exploratoryhole|testpit|trialpit|station|well|point|site){_ID}?"
    "|(采样|採樣|监测|調査|採取)?(点位|點位|地点)(名|名称|编号|編號|番号)?",
    "depth": r".*(depth|dpth|tiefe|深度|深さ).*|(sample)?interval|from|to|top|base|bottom|samptop",
    "date": r".*((?<![a-z]{2}i)date|datum|日期|採取日|年月日).*|(sampl\w+)?time(sampled|taken)?",
    "matrix": r"(client|sample|sub)?(matrix|media|medium)(type|code|description)?|基[质質]|媒体",
    "analyte": r"(analyte|chemical|chem|characteristic|determinand|param(eter)?|compound|element"
    r"|constituent|contaminant|substance|analysis|test|stoff)s?(name)?|analy\w+(analyte|parameter)"
    r"|e(res|lrg)name|(检测|檢測|监测|分析|測定|試験|計量)?(项目|項目)名?称?|物質名",
    "unit": r"(results?|report(ing|result)?|output)?(units?|uom)|einheit|(计量)?[单単單]位",
    "reporting limit": r"(lab(oratory)?)?(m?rl|rdl|lor|eql|pql|loq|report(ing)?(detection)?limit)s?"
    r"|limitsof(reporting|quanti\w+)|limitof(reporting|quanti\w+)|\w*quanti\w+limits?"
    r"|定量下限値?|bestimmungsgrenze|bg",
    "detection limit": r"(m?dl|lod|\w*detectionlimit|limits?ofdetection)s?|lodunits|nachweisgrenze"
    r"|(方法)?(检出限|檢出限|偵測極限|検出下限値?|検出限界)",
    "cas": rf"cas(rn)?{_ID}?|cas[号號]|cas番号|chemcode",
    "qualifier": r"[lv]?q|(lab|data|result|validation)?(qual(ifier)?|flag)s?|prefix",
    "result": r"(final|lab|report(ed)?)?(results?|value|conc|concentration)(value|measurevalue)?"
    r"|e(res|lrg)r(val|txt)|messwert|ergebnis|(检测|檢測|监测|分析|測定|計量)?(结果|結果|値|值|浓度|濃度)",
    "aside": r"(test|analytical|analysis|lab)?methods?(code|name|ref|no|id)?|accred\w*|sop|df|mu"
    r"|dil(ution)?(factor)?|uncertainty|error|notes?|comments?|remarks?|no|序号|\w*方法|备注|備考"
    r"|(chem|analyte|method)?(group|class|category|suite)",
    "detail": rf"(sample|qc)(type|description)|(job|project|report|batch|order|sdg){_ID}?"
    r"|(ground|surface)?elevation|sampledby|laboratory|lab",
    "summary": r"((grand)?total|summe?|mean|average|median|min(imum)?|max(imum)?|合計|合计|平均)"
    r"(conc|concentration|detect|detected|value|result)?|count|(number|no)of\w+|standarddeviation"
    r"|stdev|(95)?ucl(95)?",
}
_PATTERNS = {kind: re.compile(pattern) for kind, pattern in _KINDS.items()}
LIMITS = ("reporting limit", "detection limit")
PARTS = ("result", "qualifier", "unit", *LIMITS, "aside")  # columns that go with a result
NAMING = ("sample", "lab sample", "location")
OF_SAMPLES = (*NAMING, "place", "depth", "date", "matrix", "detail")

_GUIDELINE = re.compile(
    r"guid(e|ance)|criteri|screening|standard|threshold|trigger|objective|\blimits?\b|\blevels?\b"
    r"|residential|industrial|commercial|restricted|clean.?up|intervention|\btier\b|regulat|target"
    r"|\b(nepm|ccme|nysdec|njdep|u?s?epa|[her]sls?|[he]ils?|ssls?|scos?|sgvs?|gacs?|c4sls?|s4uls?"
    r"|mcls?|prgs?|sctls?)\b(?![-_ ]?\d{1,3}$)|(prüf|grenz|richt|vorsorge)wert"
    r"|基準|標準|标准|筛选值|管制值|限值"
)
_UNIT = re.compile(
    r"(?:[pnμumk]?g ?(?:/ ?|(?=(?:kg|l) ?[-−]1))(?:k?g|m?l|m3|100 ?g)|pp[mb]\b|(?:wt\.? ?)?%"
    r"|[μumd]s/c?m|(?:meq|c?mol|bq|pci)/).{0,20}"
    r"|ph[ _]?units?|s\.?u\.?|°c?|deg(?:rees)?|dd|(?:[ck]?m|mm|ft|feet|met(?:re|er)s)\.? ?"
    r"(?:bg[ls]|ahd|aod)?"
)
_SUBSTANCE = re.compile(
    r"\b(?:lead|zinc?|copper|nickel|arsen\w*|mercury|cobalt|iron|manganese|antimony|silver|boron|tin"
    r"|\w+(?<!med)ium|molybdenum|aluminum|blei|kupfer|chrom|quecksilber|lood|koper|plomb|cuivre"
    r"|cyanide|sul(?:f|ph)ate|nitrate|ammonia|asbestos|moisture|dieldrin|aldrin)\b"
    r"|benz|toluene|xylene|pyrene|naphth|anthracene|anthene|chloro|phenol|hydrocarbon|aroclor"
    r"|^(?:total )?(?:t[pr]h|pahs?|pcbs?|btex|pfo[as]|dd[tde]|[tp]ce|toc|ph)\b(?![-_ ]?\d)"
    r"|^[总總]?[铅鉛砷镉鎘汞铜銅锌鋅镍鎳铬鉻苯]$|亜鉛|[砒ヒひ]素|カドミウム|水銀|クロム|六[价價]|その化合物"
)
_SYMBOL = re.compile(r"(?:Pb|Zn|Cu|Ni|As|Hg|Cd|Cr|Co|Fe|Mn|Sb|Se|Ba|Mo|Al|Ag|Sn)(?![-\w]|.\d)")
LEACHED = re.compile(r"(?i)leach[a-z]*|eluate?|tclp|splp|溶出|浸出")
_IN_TITLE = re.compile(r"(?<![a-z])[nμum]?g ?/ ?(?:kg|g|l)(?![a-z])|\bpp[mb]\b")
_IN_HEADING = re.compile(r"pp[mbt]|[%‰]|pct|percent|g[ /_.·]*(?:per[ _])?(?:kg|g|l|t)(?![a-z])")
_OF_GROUPS = re.compile(
    r"metal.*|heavy|rcra|s?vocs?|pahs|pcbs|.*organics?|.*volatiles?|compounds|.*cides|results?"
    r"|analy.*|test.*|soil|method|concentrations?"
)
_BRACKETED = re.compile(r"(.*?) ?[(\[]([^()\[\]]*)[)\]]")


@lru_cache(maxsize=20_000)
def kind(cell: str) -> str:
    """What a heading or a row's label announces, or nothing.

    >>> kind("Client Sample ID:"), kind("LOR"), kind("Easting (m)"), kind("Residential RSL")
    ('sample', 'reporting limit', 'place', 'guideline')
    """
    text = cell[:100]
    for name in dict.fromkeys((columns.key(text), columns.stem(text))):
        if (name in columns.PLACES and len(name) > 1) or name in ("x", "y"):
            return "place"
        for found, pattern in _PATTERNS.items():
            # S-Sample 12 names one sample, and "Depth 0.5" describes one.
            if pattern.fullmatch(name) and not re.search(r"\d$", name.removesuffix("95")):
                return found
    return "guideline" if _GUIDELINE.search(_folded(text)) else ""


def is_unit(cell: Any) -> bool:
    """Whether a cell is a unit of concentration or length, and nothing else."""
    return bool(_UNIT.fullmatch(_folded(str(cell)[:60]).strip("()[] ")))


def split_unit(heading: str) -> tuple[str, str]:
    """A name, and the unit at its end.

    >>> split_unit("Lead (mg/kg)"), split_unit("Metals, µg/l"), split_unit("Chromium (VI)")
    (('Lead', 'mg/kg'), ('Metals', 'µg/l'), ('Chromium (VI)', ''))
    """
    match = _BRACKETED.fullmatch(heading[:200]) or re.fullmatch(r"(.*?),? (\S+/\S+)", heading[:200])
    return (match[1], match[2]) if match and match[1] and is_unit(match[2]) else (heading, "")


def leaching_test(banner: str) -> str:
    """The test that a group of analytes is headed with, or nothing.

    >>> leaching_test("TCLP metals (mg/l)"), leaching_test("Former leachate lagoon")
    ('TCLP', '')
    """
    test = LEACHED.search(banner)
    words = re.findall(r"[a-z]{4,}", LEACHED.sub(" ", _folded(banner[:200])))
    return test[0] if test and all(map(_OF_GROUPS.fullmatch, words)) else ""


def states_unit(heading: str) -> bool:
    """Whether a heading may have a unit of its own, however it is written.

    >>> states_unit("Hg_ppb"), states_unit("Hg_ug_kg"), states_unit("Benzo(a)pyrene")
    (True, True, False)
    """
    return bool(split_unit(heading)[1] or _IN_HEADING.search(_folded(heading[:200])))


def title_unit(title: str) -> str:
    """The unit of concentration that a title names, if it names just one and no exception.

    >>> title_unit("All results in ug/kg"), title_unit("Metals in mg/kg, VOCs in ug/kg")
    ('ug/kg', '')
    """
    text = _folded(title[:300])
    units = set(_IN_TITLE.findall(text))
    return units.pop() if len(units) == 1 and not re.search(r"except|\d ?(pp|.?g ?/)", text) else ""


def is_analyte(cell: str, known: frozenset[str]) -> bool:
    """Whether a cell names a common analyte, or one of the ``known`` keys."""
    text = cell[:100]
    if kind(text) not in ("", "guideline", "summary"):
        return False
    if known and not known.isdisjoint((columns.key(text), columns.stem(text))):
        return True
    plain = text.replace("_", " ")
    return bool(_SUBSTANCE.search(_folded(plain)) or _SYMBOL.match(plain))


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()
