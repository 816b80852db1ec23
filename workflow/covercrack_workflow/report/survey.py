"""Say how the table of a survey was read."""

from covercrack.contents import BINDER
from covercrack.units import DAYS_PER_YEAR

from covercrack_workflow.calibration.survey import ROLES, Survey

_CORES_SHOWN, _SLICES_SHOWN, _UNUSED_SHOWN = 12, 12, 12
# A note explains a reading that is clearly right.
_NOTES = {
    "wide_depth": "The table has one column for each of {count} depths.",
    "wide_core": "The table has one column for each of {count} cores.",
    "wide_age": "The table has {count} columns of contents, each with its age in the header.",
    "wide_slice_pairs": "Each row is one core, with a depth and a content for {count} slices.",
    "wide_core_pairs": "The table has columns of depth and content for each of {count} cores.",
    "exposure": "The age is {chosen} and not {others}, because ingress starts with the exposure.",
    "total": "The total chloride is used and not {others}, because a study's contents are totals.",
    "units": "{chosen} is used. The same contents in another unit, {others}, are not.",
    "unit_from_title": "The unit of the contents is taken from {title}.",
    "slice_ends": "{start} is the start of each slice, as its values and those of {end} show.",
    "whole_binder": "{binder} is taken as the whole binder, so {additions} is not added to it.",
    "blank_addition": "Where {column} is blank, the mix is taken to have none of it.",
    "summary": "{count} row(s) of means or totals are left out. The first is at {place}.",
    "summary_columns": "{columns} sums up the other columns, and is left out.",
    "blank": "{count} slice(s) with no chloride content are left out. The first is at {place}.",
    "undetected": "{count} value(s) under a detection limit count as half of that limit.",
}
_NEEDLESS = "{flag} changes nothing, because the contents are in {unit}."
_UNUSED = "The table's {columns} differs from {flag} and is used. {flag} only fills blank cells."
# A warning names something that may change the result, and that only the user can settle.
_WARNINGS = {
    "free": "{column} is not the total chloride, but a study's surface content and threshold are "
    "totals. The surface content from this fit is too low for a study.",
    "basis": "{column} is read as % of concrete. If it is % of binder, give --unit binder.",
    "unknown_unit": "{column} has '{text}' where its unit would be. It is read as {unit}, as "
    "--unit says.",
    "of_cement": "{column} is taken as % of the whole binder. If it is % of the cement without "
    "{additions}, the contents are too high.",
    "other_profiles": "{columns} is not fitted, but falls with depth as a profile does. If each "
    "column is a core, give {option}.",
    "thickness": "{depth} is taken as the middle of each slice, so {thickness} is not used. If it "
    "is the top or the bottom, give both ends in columns 'depth from' and 'depth to'.",
    "at_surface": "Core {core} has a slice at depth 0. Each depth must be the middle of its slice. "
    "If these are the tops, write each slice as a range such as 0-10.",
    "age_overridden": "--age is used for every core, and {columns} is not.",
    "other_time": "The age is {chosen}, and {other} is not used. If that is the time of exposure "
    "to chloride, give {option}.",
    "unclear_mix": "{columns} is not used, because it is not the binder content in kg/m3 or "
    "lb/yd3. If it is, put the unit in its header.",
    "other_mass": "{column} is not counted as binder. If it is one, give {option}.",
    "other_density": "{column} is not used. If it is the density of the concrete, give {option}.",
    "no_depth": "{columns} is not fitted, because its header gives no depth or no end of its "
    "slice. If it holds contents, head it with a range such as '50-60 mm'.",
    "blank_density": "Where {column} is blank, the density is assumed to be {usual:g} kg/m3.",
    "mix_varies": "The binder content or the density changes within core {core}. The value of "
    "each core's first slice is used.",
    "merged": "Rows with one core name differ in {column}, and count as one core. If they are "
    "different cores, give {option}.",
    "repeated": "{count} core(s) repeat a depth, and the first is {core}. All their rows are "
    "fitted together. If they are different cores, give --column core=NAME.",
    "unnamed": "{columns} has numbers but no header, and is not used.",
    **dict.fromkeys(("needless--binder", "needless--density"), _NEEDLESS),
    **dict.fromkeys(("unused--binder", "unused--density"), _UNUSED),
}


def reading(survey: Survey) -> list[str]:
    """Say which columns were used and why, one line at a time."""
    lines = [f"  {role:<9}{survey.columns[role]}" for role in ROLES if role in survey.columns]
    if survey.unused:
        lines.append(f"  not used {_some(list(map(repr, survey.unused)), _UNUSED_SHOWN)}")
    notes = survey.notes.items()
    return lines + [
        f"Note: {_NOTES[kind].format(**facts)}" for kind, facts in notes if kind in _NOTES
    ]


def warnings(survey: Survey) -> list[str]:
    notes = survey.notes.items()
    return [_WARNINGS[kind].format(**facts) for kind, facts in notes if kind not in _NOTES]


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


def _some(names: list[str], most: int) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
