"""What a binder holds, from the name of its cement and the additions beside it."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from covercrack_workflow.drawing.quantities import fault, plain, share
from covercrack_workflow.study import priors

FLY_ASH, SLAG, SILICA_FUME = "fly ash", "slag", "silica fume"
LIMESTONE, POZZOLANA = "limestone", "other pozzolana"
ADDITIONS = {"fly_ash": FLY_ASH, "slag": SLAG, "silica_fume": SILICA_FUME}  # by option

# From the least helpful against chloride to the most.
_LETTERS = {"L": LIMESTONE, **dict.fromkeys("PQTW", POZZOLANA)}
_LETTERS |= {"S": SLAG, "D": SILICA_FUME, "V": FLY_ASH}
_LEAST_CONSTITUENT, _LEAST_CLINKER = 6.0, 5.0  # % in EN 197-1
# What a name says of its standard, strength, heat and sulfate resistance.
_NOT_COMPOSITION = re.compile(
    r"(?:ASTM ?)?C ?-?(?:150|595|1157)M?|AASHTO M ?(?:85|240)|CSA(?: A300[01])?"
    r"|(?:\b[A-Z]{2,5}[ -])?EN ?197(?:-\d)?(?::\d{4})?|LOW[ -]ALKALI"
    r"|PORTLAND(?= +(?:TYPE|CEM))|(?<=[IV] )PORTLAND"
    r"|[345]2[.,]5 ?[NRL]?(?![A-Z])|(?<=OPC)[ -]?[345]3(?: GRADE)?|[345]3 GRADE"
    r"|\b(?:SRC?(?: ?[035])?|LH|MH|NA|LA|HSR?|MS|MR|PM|ES|CE|NF|CP[12])\b"
)
_ROMAN = dict(zip("123456", ("I", "II", "III", "IV", "V", "VI"), strict=True))
_EUROPEAN = re.compile(r"(?:CEM|C)?(III|II|IV|VI|V)([ABC]?)(M?)([A-Z]*)")
_BLENDED = re.compile(r"(?:TYPE)?[I1](?:([SPL])(\d+)|T((?:[SPL]\d+){2}))A?")
_CANADIAN = re.compile(r"(?:TYPE)?(?:GU|MS|MH|HE|LH|HS)(L?)B((?:\d+(?:SF|S|F|N))+)")
_CANADIAN_LETTERS = {"SF": "D", "S": "S", "F": "V", "N": "P"}
_WITHOUT_SHARES = re.compile(
    r"CEM(?:II[ABC]?|IICM|III|IV|VI?)|(?:TYPE)?(?:[I1][SPT]|GB|GUB\D*)|PPC|PSC"
    r"|.*(?:SLAG|GGBF?S|PFA)"
)
_OR_SHARES = "or give the shares with --fly-ash, --slag and --silica-fume"
_OTHER_NAMES = {
    "fly_ash": "FLY[ -]?ASH|P?FA",
    "slag": "SLAG|GGBF?S",
    "silica_fume": "SILICA[ -]FUME|MICRO[ -]?SILICA|SF|MS",
}


@dataclass(frozen=True)
class Binder:
    """The shares of all but clinker, in % of binder."""

    shares: Mapping[str, float]
    notes: tuple[str, ...] = ()

    def __getitem__(self, constituent: str) -> float:
        return self.shares.get(constituent, 0.0)

    def __str__(self) -> str:
        parts = [f"{amount:.3g} % {name}" for name, amount in self.shares.items()]
        return "Portland cement" + (f" with {' and '.join(parts)}" if parts else "")


def read_binder(words: Mapping[str, Any]) -> Binder:
    """An addition that the cement holds too is the share in all of the binder."""
    words = _with_additions_apart(words)
    given = {
        name: share(option, words[option], priors.BLENDS[name].addition.most)
        for option, name in ADDITIONS.items()
        if option in words
    }
    cement = _cement(words["cement"]) if "cement" in words else Binder({})
    rest = 1 - sum(amount for name, amount in given.items() if not cement[name]) / 100
    shares = {name: amount * rest for name, amount in cement.shares.items()}
    for option, name in ADDITIONS.items():
        if given.get(name, 100) < shares.get(name, 0):
            raise fault(
                option,
                f"{given[name]:g} % of the binder is less than the {shares[name]:.3g} % that "
                f"{words['cement']} brings; give the share in all of the binder",
            )
    shares = {name: amount for name, amount in (shares | given).items() if amount}
    for name, row in priors.BLENDS.items():
        if shares.get(name, 0) > row.addition.most:
            raise fault("cement", f"no published law covers {shares[name]:.3g} % of {name}")
    if rest < 0 or sum(shares.values()) > 100 - _LEAST_CLINKER:
        raise fault("cement", f"the additions leave less than {_LEAST_CLINKER:g} % of clinker")
    is_settled = cement.shares.keys() <= given.keys()
    return Binder(shares, () if is_settled else cement.notes)


def _with_additions_apart(words: Mapping[str, Any]) -> Mapping[str, Any]:
    """`OPC + 50 % GGBS` is `--cement OPC --slag 50`."""
    rest, found = plain(words.get("cement", "")).upper(), {}
    for option, names in _OTHER_NAMES.items():
        if part := re.search(rf"(?:[+,&]|WITH|AND|^) ?(\d[\d.,]* ?%) ?(?:{names})\b", rest):
            if option in words:
                raise fault(option, f"--cement gives {part[1]} already; keep one")
            rest, found[option] = rest.replace(part[0], "", 1), part[1]
    others = sum(share(option, amount, 100) for option, amount in found.items())
    rest = re.sub(rf"^{100 - others:g} ?%", "", rest)  # as in 50 % OPC + 50 % GGBS
    return {**words, **found, "cement": rest.strip() or "CEM I"} if found else words


def _cement(written: Any) -> Binder:
    name = plain(written)
    text = re.sub(r"(?<=CEM)[ -]?([1-6])(?!\d)", lambda digit: _ROMAN[digit[1]], name.upper())
    text = text.replace("CEMENT", "")
    key = priors.compact(_NOT_COMPOSITION.sub(" ", text))
    # Some names, such as Type HS, are what others add as a suffix.
    row = priors.row_named(priors.CEMENTS, key) or priors.row_named(priors.CEMENTS, text)
    if re.search(r"[<>≤≥]|\d ?- ?\d+ ?[%)]", name):
        raise fault("cement", f"{name!r} gives a limit or a range; give one share, {_OR_SHARES}")
    if row and not row.letters:
        return _from_letters(row.always, name, is_exact=True)
    if blended := _BLENDED.fullmatch(key):
        parts = re.findall(r"([SPL])(\d+)", blended[3] or blended[1] + blended[2])
        shares: Counter[str] = Counter()
        for letter, amount in parts:
            shares[letter] += int(amount)
        return _from_letters(shares, name, is_exact=True)
    if canadian := _CANADIAN.fullmatch(key):
        parts = re.findall(r"(\d+)(SF|S|F|N)", canadian[2])
        added = {_CANADIAN_LETTERS[letter]: float(amount) for amount, letter in parts}
        base = priors.CEMENTS["Type IL"].always if canadian[1] else {}
        return _from_letters(base | added, name, is_exact=True)
    european = _EUROPEAN.fullmatch(key)
    if european and (row := priors.CEMENTS.get(f"CEM {european[1]}/{european[2]}".strip("/"))):
        letters = set(european[4]) - row.always.keys()
        # The parts of a composite cement are often left out, and limestone is the worst of them.
        letters = letters or set(row.unnamed or "L" * bool(european[3] and not row.most_limestone))
        if letters and letters <= set(row.letters):
            return _from_letters(_cautious_shares(row, letters), name, is_exact=False)
    raise fault("cement", _why_not(name, key))


def _cautious_shares(row: priors.Cement, letters: set[str]) -> dict[str, float]:
    """What helps has its least share. Limestone has the middle of its range."""
    worst, *others = sorted(letters, key=list(_LETTERS).index)
    if worst == "L" and others and row.most_limestone:
        return {"L": row.most_limestone, others[0]: row.least - row.most_limestone}
    total = (row.least + row.greatest) / 2 if worst == "L" else row.least
    rest = max(total - _LEAST_CONSTITUENT * len(others), _LEAST_CONSTITUENT)
    return row.always | {worst: rest} | dict.fromkeys(others, _LEAST_CONSTITUENT)


def _from_letters(by_letter: Mapping[str, float], name: str, is_exact: bool) -> Binder:
    shares: dict[str, float] = {}
    for letter, amount in by_letter.items():
        shares[_LETTERS[letter]] = shares.get(_LETTERS[letter], 0) + amount
    notes = []
    helps_more = [
        "--" + option.replace("_", "-")
        for option, addition in ADDITIONS.items()
        if 0 < shares.get(addition, 0) < priors.BLENDS[addition].addition.least
    ]
    if helps_more and not is_exact:
        notes.append(
            f"{name} is taken with the least that its standard allows. If you know the share, add "
            f"{' and '.join(helps_more)}."
        )
    if POZZOLANA in shares:
        notes.append(
            f"No published law covers the pozzolana of {name}, so it earns no credit. If it is "
            "fly ash, give --fly-ash in place of --cement."
        )
    return Binder(shares, tuple(notes))


def _why_not(name: str, key: str) -> str:
    if _WITHOUT_SHARES.fullmatch(key):
        return (
            f"{name!r} does not say what the cement holds, or how much; write all of its name, as "
            f"in CEM II/B-V, CEM III/A or Type IS(40), {_OR_SHARES}"
        )
    return (
        f"{name!r} has no published values here; use a name of EN 197-1, ASTM C150 or ASTM C595, "
        f"such as CEM I, CEM II/B-V, CEM III/A, Type I/II or Type IL, {_OR_SHARES}"
    )
