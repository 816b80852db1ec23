"""Say how the table of a survey was read."""

from collections import defaultdict

from covercrack.contents import BINDER
from covercrack.units import DAYS_PER_YEAR

from covercrack_workflow.calibration.survey import ROLES, Survey

_CORES_SHOWN, _SLICES_SHOWN, _UNUSED_SHOWN, _SOURCES_SHOWN = 12, 12, 30, 3
# A note explains a reading that is clearly right.
_NOTES = {
    "wide_depth": "The table has one column for each of {count} depths.",
    "wide_core": "The table has its own column of contents for each of {count} cores.",
    "wide_age": "The table has {count} columns of contents, each with its age in the header.",
    "wide_slice_pairs": "Each row is one core, with a depth and a content for {count} slices.",
    "unit_from_title": "The unit of the contents is taken from {title}.",
    "mixed_units": "The cores are in different units, so all are converted to % of binder.",
    "undetected": "{count} value(s) under a detection limit count as half of that limit.",
}
_NEEDLESS = "{flag} changes nothing, because the contents are in {unit}."
_UNUSED = "The table's {columns} differs from {flag} and is used. {flag} only fills blank cells."
# A warning names something that may change the result, and that only the user can settle.
_WARNINGS = {
    "free": "{column} is not the total chloride, but a study's surface content and threshold are "
    "totals. The surface content from this fit is too low for a study.",
    "unknown_unit": "{column} has '{text}' in its unit. It is read as {unit}, as --unit says.",
    "of_cement": "{column} is taken as % of the whole binder. If it is % of the cement without "
    "{additions}, the contents are too high.",
    "at_surface": "Core {core} has a slice at depth 0. Each depth must be the middle of its slice. "
    "If these are the tops, write each slice as a range such as 0-10.",
    "blank_density": "Where {column} is blank, the density is assumed to be {usual:g} kg/m3.",
    "mix_varies": "The binder content or the density changes within core {core}. The value of "
    "each core's first slice is used.",
    "merged": "Rows with one core name differ in {column}, and count as one core. If they are "
    "different cores, give {option}.",
    "repeated": "{count} core(s) repeat a depth, and the first is {core}. All their rows are "
    "fitted together. If they are different cores, give --column core=NAME.",
    "not_summary": "{core} is fitted as a core, because its values do not sum up the other cores. "
    "If it is no core, remove it.",
    **dict.fromkeys(("needless--binder", "needless--density"), _NEEDLESS),
    **dict.fromkeys(("unused--binder", "unused--density"), _UNUSED),
}
# Each entry of the ledger is named in one of these warnings. A cause may be a column's role.
_LEDGER = {
    ("profile",): "{names} {are} not fitted, but the values fall with depth as a profile does. If "
    "each column is a core, list the columns of all cores, as in --column chloride=A,B,C.",
    ("chloride", "content"): "{names} {are} not fitted, because a fit takes one total chloride "
    "content for each slice. --column chloride=NAME chooses another column.",
    ("time", "age", "exposure", "age at exposure"): "{names} {are} not used. Check that the age "
    "above is the time of exposure to chloride, without any curing before it.",
    ("depth", "thickness"): "{names} {are} not used. Each depth must be the middle of its slice. "
    "If two columns are the ends of the slices, give --column depth=START,END.",
    ("mix",): "{names} {are} not used. If it is the density of the concrete, give --column "
    "density=NAME. If it is binder, in kg/m3, list all the binders in --column binder=NAME,NAME.",
    ("header",): "{names} {are} not fitted. It has numbers, but no header that names a core, or a "
    "whole slice such as '50-60 mm'.",
    ("blank",): "Slices with no chloride content are left out, at {names}.",
    ("summary",): "{names} {are} left out as a mean or a total. If it is a core, rename it.",
    ("remark",): "A title or a remark has a value or a unit that is not used: {names}.",
}
_OTHER = "The numbers in {names} are not used."


def reading(survey: Survey) -> list[str]:
    """Say which columns were used and why, one line at a time."""
    sources = {role: survey.columns[role] for role in ROLES if role in survey.columns}
    lines = [f"  {role:<9}{_some(own, _SOURCES_SHOWN, '; ')}" for role, own in sources.items()]
    if "text" in survey.ledger:
        lines.append(f"  not used {_some(survey.ledger['text'], _UNUSED_SHOWN)}")
    notes = survey.notes.items()
    return lines + [
        f"Note: {_NOTES[kind].format(**facts)}" for kind, facts in notes if kind in _NOTES
    ]


def warnings(survey: Survey) -> list[str]:
    """Name what may change the result, and every number that is not used."""
    notes, unused = survey.notes.items(), defaultdict[str, list[str]](list)
    for cause in (cause for cause in survey.ledger if cause != "text"):
        sentence = next((text for causes, text in _LEDGER.items() if cause in causes), _OTHER)
        unused[sentence] += survey.ledger[cause]
    lines = [_WARNINGS[kind].format(**facts) for kind, facts in notes if kind not in _NOTES]
    for sentence, places in unused.items():
        are = "are" if len(set(places)) > 1 else "is"
        lines.append(sentence.format(names=_some(places, _UNUSED_SHOWN), are=are))
    return lines


def preview(survey: Survey) -> list[str]:
    """Show the cores and the first slices as they would be fitted."""
    profiles = survey.profiles
    names = list(dict.fromkeys(profile.core for profile in profiles))
    count = sum(len(profile.depth) for profile in profiles)
    lines = ["", f"{len(names)} core(s) with {count} slices: {_some(names, _CORES_SHOWN)}", ""]
    unit, width = profiles[0].unit, max(4, *(len(name) for name in names[:_SLICES_SHOWN]))
    own = "" if unit == BINDER else f"  {unit:>13}"
    lines.append(f"{'core':<{width}}  age (years)  depth (mm)  % of binder{own}")
    slices = [
        (profile, *one)
        for profile in profiles[:_SLICES_SHOWN]
        for one in zip(profile.depth, profile.chloride, strict=True)
    ]
    for profile, depth, content in slices[:_SLICES_SHOWN]:
        in_binder = f"{content * profile.to_binder:.4g}" if profile.to_binder else "unknown"
        lines.append(
            f"{profile.core:<{width}}  {profile.age / DAYS_PER_YEAR:>11.4g}  {depth:>10.4g}  "
            f"{in_binder:>11}" + (own and f"  {content:>13.4g}")
        )
    if unknown := sum(profile.to_binder is None for profile in profiles):
        lines.append(f"{unknown} profile(s) have no binder content. --binder gives them one.")
    return lines


def _some(names: list[str], most: int, between: str = ", ") -> str:
    names = list(dict.fromkeys(names))
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return between.join(names[:most]) + more
