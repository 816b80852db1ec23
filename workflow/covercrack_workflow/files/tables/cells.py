"""The spelling of numbers, names and units in a cell."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache

from covercrack.units import convert

MISSING = frozenset({"", "-", "--", "–", "—", "na", "n/a", "n.a.", "#n/a", "nan", "null"})

_NUMBER = re.compile(
    r"(?P<sign>[-+]?)"
    r"(?P<digits>(?:(?P<whole>[1-9]\d*)[ -])?(?P<over>[1-9]\d?)/(?P<under>[2348]|16|32|64)"
    r"|\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d+)?|\d[\d.,]*|[.,]\d+)"
    r"(?:[eEdD](?P<exponent>[-+]?\d+)| ?[x×*·] ?10\^?(?P<power>[-+]?\d+))?"
    r" ?(?P<unit>(?:[^\W\d_]|[%‰°\"”]).*)?",
)
_NUMBER_START = re.compile(r"[-+<>≤~ ]*[.,]?[\d¼-¾⅐-⅞]")
_GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ".,"}
_BRACKETED = re.compile(r"(.*?\S)\s*(?:[(\[](.*)[)\]]|(?:,| / | in )\s*(\S.*))")
_WIDE_BRACKETS = str.maketrans("（）［］", "()[]")
_PLAIN_LETTERS = str.maketrans({"ø": "o", "æ": "ae", "ð": "d", "œ": "oe"})

# Each of pint's units has the spellings that may end a column name, as in `depth_mm`.
_UNIT_SPELLINGS = {
    "mm": "mm millimetre millimetres millimeter millimeters millimetri milimetros",
    "cm": "cm centimetre centimetres centimeter centimeters centimetri centimetros zentimeter",
    "m": "m metre metres meter meters metri metros",
    "um": "um μm micron microns",
    "inch": "in inch inches zoll pouces pulgadas polegadas pollici tum tommer",
    "thou": "mil mils thou",
    "foot": "ft feet",
    "day": "d day days tag tage tagen jour jours dia dias giorni gg dag dagen dage dager dagar "
    "dogn dygn paivaa vrk",
    "week": "wk wks week weeks woche wochen semaine semaines semana semanas settimana settimane "
    "weken uge uger uke uker vecka veckor viikkoa",
    "month": "mo mos mth mths month months monat monate monaten mois mes meses mese mesi maand "
    "maanden mnd mdr maned maneder manad manader kuukautta kk",
    "year": "a y yr yrs year years jahr jahre jahren an ans annee annees ano anos anno anni jaar "
    "jaren jr ar aar vuosi vuotta",
    "hour": "h hr hrs hour hours",
    "s": "s sec seconds",
    "percent": "pct percent",
    "kN": "kn",
    "N": "n",
    "MPa": "mpa",
    "m^2/s": "m2_s",
    "kg/m^3": "kg_m3",
    "g/L": "g_l",
    "uA/cm^2": "ua_cm2 μa_cm2",
}
UNITS = {word: unit for unit, words in _UNIT_SPELLINGS.items() for word in words.split()}


class Stored(str):
    """A cell that a workbook stores as a number, so that its point is certainly a decimal point."""


def clean(cell: str) -> str:
    """Return a cell without stray spaces, invisible marks or a spreadsheet's text guard."""
    if not cell.isascii():
        cell = re.sub("[\u200b-\u200f\u2060]", "", unicodedata.normalize("NFC", cell))
    cell = " ".join(cell.split())
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return cell[1:] if re.match(r"'[-=+@\d]", cell) else cell


def is_missing(cell: str) -> bool:
    return cell.casefold() in MISSING


def key_of(name: str) -> str:
    """`Crack Width` and `crack-width` both become `crack_width`."""
    name = unicodedata.normalize("NFKC", name).casefold().replace("%", " pct ")
    return "_".join(re.findall(r"[^\W_]+", name.replace("^", "").replace("‰", " permille ")))


def without_accents(text: str) -> str:
    """Spell `år` as `ar` and `døgn` as `dogn`, since not everyone types the accents."""
    letters = unicodedata.normalize("NFKD", text.translate(_PLAIN_LETTERS))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def unit_named(word: str) -> str | None:
    """Return the unit that a word such as `mm`, `Jahre` or `años` names."""
    return UNITS.get(without_accents(key_of(word)))


def split_header(header: str) -> tuple[str, str | None]:
    """`Depth (mm)`, `Depth [mm]` and `Depth, mm` become `depth` and `mm`."""
    if match := _BRACKETED.fullmatch(header.translate(_WIDE_BRACKETS)):
        unit = (match[2] or match[3] or "").strip()
        return key_of(match[1]), (None if re.fullmatch("1|[-–—/?*#]*", unit) else unit)
    return key_of(header), None


def plain_signs(cell: str) -> str:
    """Spell `1½″` as `1 1/2"`, and every dash as a hyphen."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", re.sub(r"(?<=\d)(?=[¼-¾⅐-⅞])", " ", cell))
        cell = re.sub("[−–‐‑]", "-", re.sub("′′|’’", '"', cell)).replace("⁄", "/")
    return cell.replace("''", '"')


def match_number(cell: str, *, fractions: bool = False) -> re.Match[str] | None:
    """Return the parts of a cell that starts with a number, which a unit may follow."""
    match = _NUMBER.fullmatch(plain_signs(cell))
    if match and match["over"] and not (fractions and int(match["over"]) < int(match["under"])):
        return None  # `3/4` may be a count, and `4/2` is no fraction.
    return match


def starts_as_number(cell: str) -> bool:
    return bool(_NUMBER_START.match(cell))


def is_number(cell: str) -> bool:
    match = match_number(cell)
    return match is not None and not match["unit"]


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """Return the marks that some cell can only be using as its decimal mark."""
    matches = map(match_number, {cell for cell in cells if not isinstance(cell, Stored)})
    return {mark for match in matches if match and (mark := sure_mark(match))}


def to_float(match: re.Match[str], decimal_mark: str) -> float:
    """Return the value of a matched number. Raise ValueError if it is malformed."""
    if match["over"]:
        size = int(match["whole"] or 0) + int(match["over"]) / int(match["under"])
        return -size if match["sign"] == "-" else size
    digits = re.sub("[ '’]", "", match["digits"])
    mark = sure_mark(match) or decimal_mark
    other = ".,".replace(mark, "")
    if digits.count(mark) > 1:
        mark, other = other, mark
    whole, _, fraction = digits.partition(mark)
    if _GROUPED[other].fullmatch(whole):
        whole = whole.replace(other, "")
    return float(f"{match['sign']}{whole}.{fraction}e{match['exponent'] or match['power'] or 0}")


def sure_mark(match: re.Match[str]) -> str | None:
    digits = match["digits"]
    marks = re.findall("[.,]", digits)
    if not marks or marks.count(marks[-1]) > 1:
        return None
    scientific = match["exponent"] or match["power"]
    return marks[-1] if scientific or not _GROUPED[marks[-1]].fullmatch(digits) else None


def usual_spelling(unit: str) -> str:
    """Spell a unit such as `Years`, `yr` or `ΜA/CM²` as the unit converter reads it."""
    if unit.startswith("/"):
        return unit
    return "inch" if unit in ('"', "″", "”") else unit_named(unit) or unit


@cache
def conversion_factor(source: str, target: str) -> float | None:
    """Return the factor from one unit to another, or None if they do not convert."""
    try:
        return convert(f"1 {usual_spelling(source)}", target)
    except ValueError:
        return None
