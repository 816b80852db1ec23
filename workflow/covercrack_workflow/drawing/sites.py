"""Where the salt comes from: the exposure on a drawing, and the place beside a road or the sea."""

import re
from dataclasses import dataclass
from typing import Any

from covercrack_workflow.drawing.quantities import fault, plain
from covercrack_workflow.study import priors

# The classes of EN 206, BS 8500, ACI 318, CSA A23.1 and AS 3600 that bring no chloride.
_OTHER_ATTACKS = re.compile(
    r"X[0O]|X[CFAM][1-4][A-Z]?|W[OFAS]|[FSWPA][0-4]|C0|(?:[AD]C|DS)\d[A-Z]?"
)
# These bring chloride in at least one of those codes, but do not say from where.
_WITHOUT_SOURCE = re.compile(r"C[1-4]|CXL|B[12]|III[ABC]|SEVERE|EXTREME|AGGRESSIVE")
_SEA = {"MARINE", "SEA", "SEAWATER"}
# These name a marine zone, unless the only salt on the drawing is that of a road.
_WAYS = {"SPLASH", "SPRAY", "AIRBORNE", "ATMOSPHERIC", "SUBMERGED", "IMMERSED", "UNDERWATER"}
_FILLERS = {"A", "AND", "THE", "BESIDE", "NEAR", "ZONE", "ZONES", "EXPOSURE", "CLASS", "CLASSES"}
_FILLERS |= {"SALT", "SALTS", "SALTED", "WATER", "ACI", "FULLY", "PERMANENTLY", "VERY", "EXTREMELY"}


@dataclass(frozen=True)
class Exposure:
    """The class or zone that counts, and what became of the others on the drawing."""

    row: priors.ExposureClass
    notes: tuple[str, ...]


def read_exposure(written: Any) -> Exposure:
    rows, others, vague, notes = {}, [], [], []
    for word in _words(written):
        # A small letter may follow the class, as in XD2b.
        if row := priors.row_named(priors.EXPOSURES, re.sub(r"(?<=X[SD]\d)[A-Z]$", "", word)):
            rows[word] = row
        elif _OTHER_ATTACKS.fullmatch(word):
            others.append(word)
        elif word in _SEA or _WITHOUT_SOURCE.fullmatch(word):
            vague.append(word)
        else:
            raise fault("exposure", f"{word!r} is not known; use {choices()}")
    ways = [word for word in rows if word in _WAYS]
    salts = {row.name[:2] for word, row in rows.items() if word not in ways}
    if ways and salts == {"XD"} and _SEA.isdisjoint(vague):
        rows = {word: row for word, row in rows.items() if word not in ways}
        notes.append(f"'{ways[0].lower()}' is not taken as sea water. If it is, add 'marine'.")
    found = {row.name: row for row in rows.values()}
    if not found:
        reason = f"{plain(written)!r} has no class for chlorides, which are all that is modelled"
        if vague:
            reason = f"{vague[0]} does not say where the salt comes from, or how"
        raise fault("exposure", f"{reason}; add {choices()}")
    _settle_zones(found)
    *milder, counted = (row for row in priors.EXPOSURES.values() if row.name in found)
    if milder:
        names = " and ".join(row.name for row in milder)
        notes.append(f"{counted.name} counts, and {names} is taken as milder. They are not added.")
    if others:
        notes.append(f"Not covered: {', '.join(others)}. Only chlorides are modelled.")
    return Exposure(counted, tuple(notes))


def choices() -> str:
    return "tidal, splash, submerged, coastal or roadside, or a class from XS1 to XS3 or XD1 to XD3"


def _words(written: Any) -> list[str]:
    text = plain(" ".join(written) if isinstance(written, list | tuple) else written).upper()
    if priors.row_named(priors.EXPOSURES, text):
        return [priors.compact(text)]
    text = re.sub(r"(\d[A-Z]?) ?\([A-Z]{1,2}\)", r"\1", text)  # a country, as in XS3(F)
    text = re.sub(r"\b([A-Z]{1,2})[ _-](\d[A-Z]?|XL)\b", r"\1\2", text)
    text = re.sub(r"\bDE[ -]IC", "DEIC", text)
    words: list[str] = []
    for word in re.findall(r"[^\W_]+", text):
        if word.isdigit() and words:  # as in XC3/4
            word = words[-1].rstrip("0123456789") + word
        words += [word] * (word not in _FILLERS)
    return list(dict.fromkeys(words))


def _settle_zones(found: dict[str, priors.ExposureClass]) -> None:
    """One zone says more than its class. Several zones are their class."""
    for whole in {row.zone_of for row in found.values() if row.zone_of}:
        zones = [name for name, row in found.items() if row.zone_of == whole]
        found[whole] = priors.EXPOSURES[whole]
        for name in zones if len(zones) > 1 else [whole]:
            del found[name]
