"""What a column's header says: the role of the column, and its unit."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import dropwhile, takewhile

from covercrack.contents import BINDER, CONCRETE, VOLUME

from covercrack_workflow.calibration.survey.vocabulary import (
    MASSES_PER_VOLUME,
    meanings_of,
    words_of,
)
from covercrack_workflow.files.tables import Column
from covercrack_workflow.files.tables.cells import unit_named

LENGTH_UNITS = ("mm", "cm", "m", "um", "inch", "thou", "foot")
TIME_UNITS = ("year", "month", "week", "day", "hour", "s")
# These may stand beside the word for a role without changing that role.
_NEUTRAL = {"filler", "scale", "from", "to", "concrete", "dry", "sample", "core", "name"}
_OF_DEPTH = {"depth", "distance", "start", "end", "middle", "slice", "surface", "exposure"}
OF_CONTENT = {"content", "binder", "cement", "total", "free"}
_OF_TIME = {"age", "time", "exposure", "chloride", "structure", "total"}
_PART_ENDS = re.compile(r"[()\[\]（）［］;]|,(?!\d)| / | in ", re.IGNORECASE)
# The grammar of what a content is measured against, with one letter for each word.
_LETTERS = dict(binder="b", cement="b", addition="a", concrete="c", sample="c", dry="d")
_BASES = {BINDER: "d?b[abd]*", CONCRETE: "a*[cd]+"}
_SHORT = {"conc": "concrete", "z": "cement", "bm": "binder"}  # only after a sign such as %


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

    @cached_property
    def parts(self) -> list["Label"]:
        """The name, and what stands in brackets, after a comma or after `in`."""
        return [Label(part) for part in _PART_ENDS.split(self.text)]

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
        # `in`, `a` and `d` are also ordinary words. They are units only alone, or at the end.
        clear = [word for word in self.words if len(word) > 1 and word not in ("in", "an")]
        alone = [part.words[0] for part in self.parts[1:] if len(part.words) == 1]
        last = [word for word in self.words[1:] if not word.isdigit()][-1:]
        found = ([u for u in map(unit_named, ws) if u in kinds] for ws in (clear, alone, last))
        return list(dict.fromkeys(next(filter(None, found), [])))

    @property
    def scales(self) -> list[str]:
        """The words for a mass fraction or a mass per volume, such as `pct` and `pcy`."""
        return list(dict.fromkeys(word for word in self.words if "scale" in meanings_of(word)))

    @cached_property
    def content_unit(self) -> str | None:
        """What a content is measured against, if the text says so."""
        if not self.scales:
            return None
        if self.scales[0] in MASSES_PER_VOLUME:
            return VOLUME
        # `cl_concrete_pct` has its basis first, but `Chloride in concrete (%)` says where it is.
        before = self._before_scale
        first = _basis(before.words) if before.has_only({"chloride", *OF_CONTENT}) else None
        return _basis(self.after_scale) or (None if first == CONCRETE and self.parts[1:] else first)

    @cached_property
    def after_scale(self) -> tuple[str, ...]:
        """The rest of a content's unit: `% (m/m) of cement` goes on to the part with its basis."""
        words: list[str] = []
        for part in dropwhile(lambda part: not part.scales, self.parts):
            own = part.words[part.words.index(part.scales[0]) + 1 :] if part.scales else part.words
            if part.scales or part.has("binder", "cement", "concrete", "sample", "dry"):
                words += [_SHORT.get(word, word) for word in own]
            if _basis(words):
                break
        return tuple(words)

    @property
    def _before_scale(self) -> "Label":
        return Label(" ".join(takewhile(lambda word: word not in self.scales, self.words)))

    @cached_property
    def role(self) -> str | None:
        """The quantity that a column of numbers with this header holds."""
        if self.has("statistic"):
            return None
        if self.has("chloride") and (self.scales or not self.has("depth", "exposure", "age")):
            is_at_surface = self.has("surface") and not self.units(LENGTH_UNITS)
            return None if self.has("water", "elsewhere") or is_at_surface else "chloride"
        # `Cement (%)` is of the mix, unlike `% cement` and `C (kg/m3 cement)`.
        of_mix = next(filter(self._before_scale.has, ("addition", "binder", "cement")), None)
        is_dosage = of_mix and self.content_unit == VOLUME  # `Type II cement (kg/m3)`
        if self.has("water", "curing") or (self.has("elsewhere") and not is_dosage):
            return None
        if self.has("density"):
            return None if self.has("cement", "binder", "addition", "aggregate") else "density"
        if of_mix:
            return of_mix
        if self.has("content", "scale") and self.has_only(OF_CONTENT):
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
        if self.has("age") and self.has("exposure") and self.has("onset", "start"):
            return "age at exposure"
        if not self.has_only(_OF_TIME) or (self.has_number and not self.units(TIME_UNITS)):
            return None
        # `Years` is a time, but `Year` is a date.
        is_unit = unit_named(self.text) in TIME_UNITS and self.text[1:] and self.words != ("year",)
        return next(filter(self.has, ("exposure", "age", "time")), "time" if is_unit else None)

    @property
    def has_number(self) -> bool:
        return any(map(str.isdigit, self.words))

    @property
    def has_quantity(self) -> bool:
        return bool(re.search(r"\d ?(?:[%‰]|kg|lb|pcy|ppm|mg|[mc]m\b)", self.text))

    @property
    def is_summary(self) -> bool:
        return self.has("summary") and self.has_only({"summary"}) and not self.has_number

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


_known_label = cache(Label)  # A label works out its role only once.


def _basis(words: Iterable[str]) -> str | None:
    letters = "".join(_LETTERS.get(kind, "") for word in words for kind in meanings_of(word))
    return next((basis for basis, form in _BASES.items() if re.fullmatch(form, letters)), None)


def label_of(column: Column) -> Label:
    return _known_label(column.header)
