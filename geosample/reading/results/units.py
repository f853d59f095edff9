"""Units of concentration, as laboratories write them."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

MASS, VOLUME, OTHER = "mass/mass", "mass/volume", "other"

# Powers of ten: in milligrams, in kilograms, in litres and in mg/kg.
_AMOUNTS = {"pg": -9, "ng": -6, "µg": -3, "mg": 0, "g": 3, "kg": 6}
_MASSES = {"mg": -6, "g": -3, "100g": -1, "kg": 0, "t": 3}
_VOLUMES = {"ml": -3, "dl": -1, "l": 0, "dm3": 0}
_SHARES = {"ppb": -3, "ppm": 0, "‰": 3, "%": 4}
_SPELLINGS = (
    (r"â?μ|micro|mc(?=g)|\bu(?=g)", "µ"),
    (r"milli", "m"),
    (r"nano", "n"),
    (r"kilo", "k"),
    (r"gram(me)?s?|克", "g"),
    (r"lit(re|er)s?|升", "l"),
    (r"毫", "m"),
    (r"微", "µ"),
    (r"[千]g|公斤", "kg"),
    (r"per ?cent|\bpct\b", "%"),
    (r"\bper\b", "/"),
    (r"parts ?/ ?million", "ppm"),
    (r"parts ?/ ?billion", "ppb"),
    (r"[.·⋅・*()\[\],_^]", " "),
)
_DRY = re.compile(
    r"(?<![a-z])(?:dry(?: ?(?:weight|wt|mass|matter|soil|basis))*|d ?[wms]|t[smr]|m ?s)(?![a-z])"
    r"|乾[重燥土]?|干[重基]?"
)
_WET = re.compile(r"(?<![a-z])(?:wet(?: ?(?:weight|wt))?|w ?w|fw|as received)(?![a-z])")
_BY_MASS = re.compile(r"w/w|m/m|by (?:weight|mass)|(?<![a-z])(?:wt|weight|mass|ma|gew)(?![a-z])")
_RATIO = re.compile(r"([pnµmk]?g) ?(?:/ ?(\w+)|(mg|kg|g|ml|l|dm3) ?-1|(kg|l)| (g))")
_OTHERS = re.compile(
    r"ph(?: units?)?|s ?u|ntu|mv|°c|deg ?c|pp[mb]v|ppt|% ?(?:rec(?:overy)?|v/v|vol|lel)"
    r"|[µmd]?s/c?m|[µm]mhos/cm|(?:[mk]?bq|pci|meq|[µmc]?mol|cfu|mpn)/\w+"
    r"|[pnµmk]?g/(?:c?m[23]|wipe|kg oc)"
)


@dataclass(frozen=True)
class Unit:
    name: str
    kind: str  # "mass/mass", "mass/volume" or "other"
    factor: float  # to mg/kg or mg/l

    @property
    def is_wet(self) -> bool:
        """Whether it says that it is of the soil's wet weight."""
        return self.name.endswith(" wet")


@lru_cache(maxsize=4096)
def parse_unit(text: object) -> Unit | None:
    """The unit that a text names, or None.

    >>> parse_unit("UG/KG-dry")
    Unit(name='µg/kg', kind='mass/mass', factor=0.001)
    >>> parse_unit("mg kg⁻¹ TS").name, parse_unit("%REC").kind, parse_unit("lead")
    ('mg/kg', 'other', None)
    """
    if not isinstance(text, str) or len(text) > 60:
        return None
    plain = unicodedata.normalize("NFKC", text).casefold().replace("−", "-").replace("–", "-")
    for pattern, spelling in _SPELLINGS:
        plain = re.sub(pattern, spelling, plain)
    plain = " ".join(plain.split())
    if _OTHERS.fullmatch(plain):
        return Unit(plain, OTHER, 1.0)
    basis = " wet" if _WET.search(plain) else ""
    plain = re.sub(r"(?<=kg)(?=d[wms]|t[sm]|dry)", " ", plain)
    for words in (_BY_MASS, _DRY, _WET):
        plain = words.sub(" ", plain)
    plain = " ".join(plain.split()).strip(" -").replace("100 g", "100g")
    if plain in _SHARES:
        return Unit(plain + basis, MASS, 10.0 ** _SHARES[plain])
    match = _RATIO.fullmatch(plain)
    if match is None:
        return None
    amount, per = filter(None, match.groups())
    for kind, powers in ((MASS, _MASSES), (VOLUME, _VOLUMES)):
        if per in powers:
            return Unit(f"{amount}/{per}{basis}", kind, 10.0 ** (_AMOUNTS[amount] - powers[per]))
    return None


def split_unit(heading: object) -> tuple[str, str]:
    """A heading's name, and the unit at its end; the unit is empty if there is none.

    >>> split_unit("Lead (Pb) (mg/kg dw)"), split_unit("Pb_ppm"), split_unit("Chromium (VI)")
    (('Lead (Pb)', 'mg/kg dw'), ('Pb', 'ppm'), ('Chromium (VI)', ''))
    """
    text = " ".join(str(heading).split())
    for gap in re.finditer(r"[ _,(\[（［【]+|(?=%)", text[:200]):
        name, rest = text[: gap.start()].rstrip(" -/:"), text[gap.end() :].rstrip(" )]）］】")
        unit = parse_unit(rest)
        # "Soil pH" is a name.
        if name and unit is not None and unit.name != "ph":
            return name.removesuffix(" in"), rest + ")" * (rest.count("(") - rest.count(")"))
    return text, ""


def convert(value: float, unit: Unit, to: Unit) -> float:
    """A value in another unit of its kind, without the rounding error that would break a tie.

    >>> convert(0.7, Unit("mg/kg", MASS, 1), Unit("%", MASS, 1e4))
    7e-05
    """
    return float(f"{value * unit.factor / to.factor:.12g}")
