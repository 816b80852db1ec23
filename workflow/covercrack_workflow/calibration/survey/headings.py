"""What a column's header says: the role of the column, and its unit."""

import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from covercrack import InputError
from covercrack.contents import BINDER, CONCRETE, VOLUME

from covercrack_workflow.calibration.survey import vocabulary
from covercrack_workflow.calibration.survey.vocabulary import meanings_of, words_of
from covercrack_workflow.files.tables import Column
from covercrack_workflow.files.tables.cells import is_missing, unit_named

LENGTH_UNITS = ("mm", "cm", "m", "um", "inch", "foot")
TIME_UNITS = ("year", "month", "week", "day", "hour", "s")
# These may stand beside the word for a role without changing that role.
_NEUTRAL = {"filler", "scale", "from", "to", "concrete", "sample", "core", "name"}
_OF_DEPTH = {"depth", "distance", "start", "end", "middle", "slice", "surface", "exposure"}
_OF_CONTENT = {"content", "binder", "cement", "total", "free"}
_OF_TIME = {"age", "time", "exposure", "chloride", "structure", "total"}
_STARTS_AS_NUMBER = re.compile(r"[-+<>≤~ ]*[.,]?[\d¼-¾⅐-⅞]")


@dataclass(frozen=True)
class Label:
    """A header, a title or any other short text."""

    text: str

    @property
    def words(self) -> tuple[str, ...]:
        return words_of(self.text)

    @cached_property
    def meanings(self) -> frozenset[str]:
        return frozenset().union(*map(meanings_of, self.words))

    def has(self, *meanings: str) -> bool:
        return not self.meanings.isdisjoint(meanings)

    def has_only(self, meanings: set[str]) -> bool:
        """Return whether each word has one of these meanings, or is neutral."""
        return all(
            word.isdigit() or len(word) == 1 or meanings_of(word) & (meanings | _NEUTRAL)
            for word in self.words
        )

    def units(self, kinds: tuple[str, ...]) -> list[str]:
        """Return the units of these kinds that it states."""
        bracketed = " ".join(re.findall(r"[(\[（［](.*?)[)\]）］]", self.text))
        found = []
        for index, word in enumerate(self.words):
            # `in`, `a` and `d` are also ordinary words, as in `Tiefe in cm`.
            is_vague = len(word) == 1 or word in ("in", "an")
            rest = self.words[index + 1 :]
            if word == "in" and rest and unit_named(rest[0]) and rest[0] not in ("a", "d"):
                continue
            is_last = index > 0 and all(w.isdigit() or (word == "in" and len(w) == 1) for w in rest)
            if unit_named(word) in kinds and (
                not is_vague or is_last or words_of(bracketed) == (word,)
            ):
                found.append((is_vague, str(unit_named(word))))
        clear = [unit for is_vague, unit in found if not is_vague]
        return list(dict.fromkeys(clear or [unit for _, unit in found]))

    @property
    def scales(self) -> list[str]:
        """The words for a mass fraction or a mass per volume, such as `pct` and `pcy`."""
        return list(dict.fromkeys(word for word in self.words if "scale" in meanings_of(word)))

    @cached_property
    def content_unit(self) -> str | None:
        """What a content is measured against, if the text says so."""
        if not self.scales:
            return None
        if self.scales[0] in vocabulary.MASSES_PER_VOLUME:
            return VOLUME
        index = self.words.index(self.scales[0])
        return self.unit_after_scale or _basis(self.words[:index])

    @property
    def unit_after_scale(self) -> str | None:
        """The basis in `% of binder`. Only here can `conc` be concrete, and `Z` cement."""
        words = self.words[self.words.index(self.scales[0]) + 1 :] if self.scales else ()
        short = {"conc": "concrete", "z": "cement", "bm": "binder"}
        return _basis(tuple(short.get(word, word) for word in words))

    @cached_property
    def role(self) -> str | None:
        """The quantity that a column of numbers with this header holds."""
        if self.has("statistic"):
            return None
        if self.has("chloride") and (self.scales or not self.has("depth", "exposure", "age")):
            is_at_surface = self.has("surface") and not self.units(LENGTH_UNITS)
            return None if self.has("water", "elsewhere") or is_at_surface else "chloride"
        is_dosage = self._is_of_mix() and self.content_unit == VOLUME  # `Type II cement (kg/m3)`
        if self.has("water", "curing") or (self.has("elsewhere") and not is_dosage):
            return None
        if self.has("density"):
            return None if self.has("cement", "binder", "addition", "aggregate") else "density"
        if self._is_of_mix():
            return next(role for role in ("addition", "binder", "cement") if self.has(role))
        if self.has("content", "scale") and self.has_only(_OF_CONTENT):
            return "content" if self.has("content", "total", "free") or self.content_unit else None
        return self._role_as_length() or self._role_as_time()

    def _role_as_length(self) -> str | None:
        lengths = self.units(LENGTH_UNITS)
        if self.has("thickness") and self.has_only({"thickness", "slice"}):
            return "thickness"
        if self.has("depth"):
            return "depth"
        if not self.has_only(_OF_DEPTH):
            return None
        if self.has("distance") or (lengths and self.words[0] in ("d", "z")):
            return "depth"
        if self.has("core", "sample", "name", "exposure", "time") or len(self.text) < 2:
            return None
        if lengths:
            return "depth" if self.slice_end or self.has("slice") else None
        # `From` and `Bottom` are depths, but `Mean`, `1-A` and `Da (m2/s)` are not.
        return "depth" if self.slice_end and not (self.has("summary") or self.has_number) else None

    def _role_as_time(self) -> str | None:
        if self.has("age") and self.has("exposure") and self._is_at_onset():
            return "age at exposure"
        if not self.has_only(_OF_TIME) or (self.has_number and not self.units(TIME_UNITS)):
            return None
        for role in ("exposure", "age", "time"):
            if self.has(role):
                return role
        # `Years` is a time, but `Year` is a date.
        is_unit = unit_named(self.text) in TIME_UNITS and len(self.text) > 1
        return "time" if is_unit and self.words != ("year",) else None

    @property
    def has_number(self) -> bool:
        return any(map(str.isdigit, self.words))

    @property
    def slice_end(self) -> str | None:
        """Whether a depth is the `start`, the `middle` or the `end` of its slice."""
        if self.has("middle"):
            return "middle"
        words = [word for word in self.words if word == "a" or not unit_named(word)]
        if not words or self.has("surface"):
            return None
        # A preposition counts only at either end, so that `profondeur de la tranche` has none.
        outer = meanings_of(words[0]) | meanings_of(words[-1])
        for end, preposition in (("start", "from"), ("end", "to")):
            if self.has(end) or (preposition in outer and not {"from", "to"} <= self.meanings):
                return end
        return None

    def _is_of_mix(self) -> bool:
        """Tell `Cement (%)` from `% cement` and from `C (kg/m3 cement)`."""
        end = self.words.index(self.scales[0]) if self.scales else len(self.words)
        return Label(" ".join(self.words[:end])).has("addition", "binder", "cement")

    def _is_at_onset(self) -> bool:
        at = {"at", "bei", "bij", "ved", "vid", "before", "vor", "avant", "antes"}
        return self.has("onset", "start") or not at.isdisjoint(self.words)


def _basis(words: tuple[str, ...]) -> str | None:
    label = Label(" ".join(words))
    if label.has("binder", "cement") and "mortar" not in words:
        return BINDER
    return CONCRETE if label.has("concrete", "sample") else None


def label_of(column: Column) -> Label:
    return Label(column.header)


def holds_numbers(column: Column) -> bool:
    """Return whether at least half of the filled cells start as a number does."""
    filled = [cell for cell in column.cells[:500] if not is_missing(cell)]
    return bool(filled) and 2 * sum(bool(_STARTS_AS_NUMBER.match(c)) for c in filled) >= len(filled)


def numbers_in(column: Column) -> np.ndarray:
    """Return the numbers of a column whose role is open, with NaN for each other cell."""
    numbers = np.full(len(column.cells), np.nan)
    for row in range(len(numbers)):
        with suppress(InputError):
            numbers[row] = column.quantity(row)[0]
    return numbers
