"""An alternative's `drawing`: the inputs that `init` would write for other words."""

from collections.abc import Mapping
from typing import Any

from covercrack import InputError
from covercrack.parameters import lookup
from covercrack.values import read_value

from covercrack_workflow.drawing.binders import ADDITIONS
from covercrack_workflow.drawing.inputs import inputs_of
from covercrack_workflow.drawing.quantities import nominal_cover
from covercrack_workflow.drawing.study_file import study_text
from covercrack_workflow.drawing.words import COVER, Drawing
from covercrack_workflow.files.yaml_files import parse_yaml

_OF_THE_MIX = ("cement", *ADDITIONS, "wb")
# The other words describe the site and the question, which all options share.
CHANGEABLE = (*_OF_THE_MIX, "binder", "migration", "concrete", "steel", "cover", "bar", "spacing")
CHANGEABLE += ("thickness", "size")
_FROM_ONE_WORD = ("preset", "water_binder_ratio")


def with_drawn_inputs(
    entry: Mapping[str, Any], study: Mapping[str, Any], warnings: list[str]
) -> dict[str, Any]:
    """The alternative with all that its words change. Its own values and entries come first."""
    if not study.get("drawing"):
        raise InputError(
            "it needs the words of the study's own drawing; add a `drawing` block with the options "
            "that `covercrack init` was given"
        )
    words, changes = _as_options(study["drawing"]), _as_options(entry["drawing"])
    has_cores = bool(words.pop("fits", None))
    _check(words, changes, has_cores)
    cover = changes.pop("cover", None)  # The study's runs span the covers already.
    before, after = (_written(each, has_cores) for each in (words, words | changes))
    drawn = {
        name: new for name, new in after.items() if _numbers(name, after) != _numbers(name, before)
    }
    drawn |= {name: lookup(name).default for name in before.keys() - after.keys()}
    if cover is not None:
        drawn["cover"] = nominal_cover(cover, COVER)
    if not drawn:
        raise InputError("these words give the same inputs as the study's own")

    own, place = _inputs(study), f"alternatives: {entry['name']}"
    compared = [name for name in dict.fromkeys([*_FROM_ONE_WORD, *drawn]) if name != "cover"]
    if edited := [n for n in compared if _numbers(n, own) != _numbers(n, before)]:
        warnings.append(
            f"{place}: its inputs come from the words under `drawing`, but the study has other "
            f"values for {', '.join(edited)}, so the two may not be like for like"
        )
    if both := drawn.keys() & _inputs(entry).keys():
        warnings.append(f"{place}: its `drawing` has no effect on {min(both)}, which it gives too")
    inputs = drawn | _inputs(entry)
    return dict(entry) | {
        "case": {name: value for name, value in inputs.items() if not isinstance(value, Mapping)},
        "uncertain": [value for value in inputs.values() if isinstance(value, Mapping)],
    }


def _as_options(words: Mapping[str, Any]) -> dict[str, Any]:
    return {option.strip("-").replace("-", "_"): value for option, value in words.items()}


def _check(words: Mapping[str, Any], changes: Mapping[str, Any], has_cores: bool) -> None:
    if others := [option for option in changes if option not in CHANGEABLE]:
        raise InputError(f"'{others[0]}' is not one of {', '.join(CHANGEABLE)}")
    if has_cores and changes.keys() & {*_OF_THE_MIX, "migration"}:
        raise InputError(
            "the study's diffusivity comes from cores, which say nothing of another mix; compare "
            "mixes in a study without --fits"
        )
    if words.get("migration") and changes.keys() & _OF_THE_MIX and "migration" not in changes:
        raise InputError(
            "the study's `migration` was measured on its own mix; give that of this one, or "
            "`migration: null` for the published value"
        )


def _written(words: Mapping[str, Any], has_cores: bool) -> dict[str, Any]:
    drawing = Drawing.read(words, has_cores)
    return _inputs(parse_yaml(study_text("drawn", drawing, inputs_of(drawing)), "drawing"))


def _inputs(block: Mapping[str, Any]) -> dict[str, Any]:
    """The values and the `uncertain` entries of a study or an alternative, by name."""
    entries = block.get("uncertain") or []
    entries = [entries] if isinstance(entries, Mapping) else entries
    return dict(block.get("case") or {}) | {str(e.get("name")).strip().lower(): e for e in entries}


def _numbers(name: str, inputs: Mapping[str, Any]) -> Any:
    """An input, however it is spelt. A source names the mix even where the numbers stay."""
    if isinstance(value := inputs.get(name), Mapping):
        return {key: number for key, number in value.items() if key != "source"}
    return None if value is None else read_value(name, value)
