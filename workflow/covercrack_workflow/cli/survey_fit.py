"""`covercrack fit` from its options to its files and its summary."""

import argparse
import math
from collections.abc import Sequence
from pathlib import Path

import pandas as pd
from covercrack import Case, InputError
from covercrack.parameters import LONGEST_DAYS
from covercrack.units import DAYS_PER_YEAR, convert

from covercrack_workflow.calibration import scatter
from covercrack_workflow.calibration.contents import UNIT_OPTIONS
from covercrack_workflow.calibration.erfc import fit_erfc
from covercrack_workflow.calibration.fits import Estimate, Fit
from covercrack_workflow.calibration.profiles import ROLES, Survey, read_profiles
from covercrack_workflow.cli.solve import read_case
from covercrack_workflow.figures import profiles as plots
from covercrack_workflow.files.tables import write_csv

_FLAGS_LISTED = 10
_EXTRAS = ("profiles.pdf", "profiles.png", "scan.csv", "scan.png", "uncertain.yaml")


def fit_survey(args: argparse.Namespace) -> None:
    out: Path = args.out
    _check_destination(out, args.profiles)
    min_depth = _number(args, "min_depth", "mm", 0, 1000) or 0.0
    convection = _number(args, "convection_depth", "mm", 0, 100)
    background = _number(args, "background", "1", 0, 200)
    exponent = _number(args, "ageing_exponent", "1", 0, 1)
    if args.model is None and args.set:
        raise InputError("--set changes the case of --model; add --model")
    if args.model is not None and (background, exponent) != (None, None):
        raise InputError(
            "with --model, the background and the ageing belong to the case: "
            "use --set initial_chloride=... and --set ageing_exponent=..."
        )
    survey = _read(args)
    profiles, case, scan = survey.profiles, None, None
    if args.model is None:
        convection = convection or 0.0
        fits = [
            fit_erfc(p, min_depth=min_depth, convection_depth=convection, background=background)
            for p in profiles
        ]
    else:
        from covercrack_workflow.calibration.transport import fit_transport

        case, fit_surface = _model_case(args, convection)
        convection = case.exposure_depth
        fits, scan = fit_transport(case, profiles, min_depth=min_depth, fit_surface=fit_surface)

    method = "error function" if case is None else "model's transport"
    title = f"{args.profiles.name}: fits of the {method}"
    write_csv(pd.DataFrame(map(_row, fits)), out)
    for extra in _EXTRAS:  # those of an earlier fit would no longer match the table
        _beside(out, extra).unlink(missing_ok=True)
    written = [out, *plots.plot_fits(fits, title, _beside(out, "profiles"))]
    if scan is not None:
        written.append(_beside(out, "scan.csv"))
        write_csv(
            pd.DataFrame({"diffusivity": scan.diffusivity, "r2": scan.pooled_r2}), written[-1]
        )
        written += plots.plot_scan(
            scan.diffusivity, scan.r2, scan.pooled_r2, title, _beside(out, "scan")
        )
    entries = scatter.study_entries(fits, convection_depth=convection, exponent=exponent, case=case)
    if entries:
        written.append(_beside(out, "uncertain.yaml"))
        written[-1].write_text(entries, encoding="utf-8")

    print(f"Read {len(profiles)} profile(s) from {args.profiles}")
    print(
        *(f"  {role:<9}{survey.columns[role]}" for role in ROLES if role in survey.columns),
        sep="\n",
    )
    print(*_findings(survey, fits, method), sep="\n")
    if scan is not None:
        print(
            f"R2 of all points peaks at {scan.best_r2:.4f}, for diffusivity {scan.best:.3g} m2/s."
        )
    if entries:
        print(f"\nFor a study:\n{entries}")
    else:
        print(f"Study entries need at least {scatter.FEWEST_CORES} cores with no flag.")
    print("Wrote", ", ".join(map(str, written)))


def _beside(out: Path, ending: str) -> Path:
    return out.with_name(f"{out.stem}.{ending}")


def _check_destination(out: Path, source: Path) -> None:
    if out.is_dir() or out.suffix.lower() != ".csv":
        raise InputError(f"--out {out}: name a file that ends in .csv")
    for path in (out, *(_beside(out, extra) for extra in _EXTRAS)):
        if path.exists() and source.exists() and path.samefile(source):
            raise InputError(f"--out {out} would overwrite the profiles; choose another name")


def _number(
    args: argparse.Namespace, name: str, unit: str, low: float, high: float
) -> float | None:
    flag, given = "--" + name.replace("_", "-"), getattr(args, name)
    if given is None:
        return None
    try:
        value = convert(given, unit)
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None
    if not low <= value <= high:
        raise InputError(
            f"{flag}: {given} is outside {low:g} to {high:g} {unit.strip('1')}".strip()
        )
    return value


def _pairs(flag: str, assignments: Sequence[str]) -> dict[str, str]:
    pairs = {}
    for assignment in assignments:
        name, equals, value = (part.strip() for part in assignment.partition("="))
        if not (name and equals and value):
            raise InputError(f"{flag} {assignment}: expected NAME=VALUE")
        if name.lower() in pairs:
            raise InputError(f"{flag}: '{name}' is repeated; keep one")
        pairs[name.lower()] = value
    return pairs


def _read(args: argparse.Namespace) -> Survey:
    columns = _pairs("--column", args.column)
    if unknown := columns.keys() - set(ROLES):
        raise InputError(f"--column: {min(unknown)!r} is not one of {', '.join(ROLES)}")
    if args.age is not None and not args.age.strip()[-1:].isalpha():
        raise InputError(f"--age needs a unit, as in '{args.age} year' or '{args.age} day'")
    return read_profiles(
        args.profiles,
        sheet=args.sheet,
        columns=columns,
        where=_pairs("--only", args.only),
        age=_number(args, "age", "days", 0.01, LONGEST_DAYS),
        unit=UNIT_OPTIONS.get(args.unit),
        binder_content=_number(args, "binder", "kg/m³", 50, 2000),
        density=_number(args, "density", "kg/m³", 500, 6000) or math.nan,
    )


def _model_case(args: argparse.Namespace, convection: float | None) -> tuple[Case, bool]:
    """The case to fit with, and whether its surface content is left for the fit to find."""
    path = Path(args.model) if args.model else None
    case = read_case(path, args.set)
    given = {name for name in case.model_fields_set if getattr(case, name) is not None}
    if convection is not None:
        case = case.model_copy(update={"exposure_depth": convection})
    return case, not given & {"salinity", "surface_chloride"}


def _row(fit: Fit) -> dict[str, object]:
    profile, to_binder = fit.profile, fit.profile.to_binder or math.nan
    estimates: dict[str, Estimate | None] = {
        "apparent_diffusivity": fit.apparent_diffusivity,
        "diffusivity": fit.diffusivity,
        "surface_content": fit.surface,
        "background_content": fit.background,
    }
    row: dict[str, object] = {"core": profile.core, "age_years": profile.age / DAYS_PER_YEAR}
    for name, estimate in estimates.items():
        if estimate is not None:
            row |= {name: estimate.value, f"{name}_se": estimate.error}
    row |= {
        "content_unit": profile.unit.replace("³", "3"),
        "surface_chloride": fit.surface.value * to_binder,
        "initial_chloride": fit.background.value * to_binder,
        "r2": fit.r2,
        "points": len(fit.used.depth),
        "flag": fit.flag,
    }
    return {k: float(f"{v:.6g}") if isinstance(v, float) else v for k, v in row.items()}


def _findings(survey: Survey, fits: Sequence[Fit], method: str) -> list[str]:
    lines = [f"Note: {note}" for note in survey.notes]
    used = [fit.used for fit in fits if len(fit.used.depth) > 1]
    if peaked := [p for p in used if p.chloride.max() > p.chloride[p.depth == p.depth[0]].max()]:
        lines.append(
            f"Note: {len(peaked)} profile(s) peak under the first slice, as in a convection zone; "
            "--min-depth or --convection-depth leaves it out."
        )
    sound = pd.Series([fit.apparent_diffusivity.value for fit in fits if not fit.flag])
    lines.append(f"The {method} determines {len(sound)} of {len(fits)} profile(s).")
    if len(sound):
        spread = f", from {sound.min():.3g} to {sound.max():.3g}" if len(sound) > 1 else ""
        lines.append(f"Median apparent diffusivity: {sound.median():.3g} m2/s{spread}.")
    flagged = [fit for fit in fits if fit.flag]
    lines += [f"  flagged {fit.profile.core}: {fit.flag}" for fit in flagged[:_FLAGS_LISTED]]
    if len(flagged) > _FLAGS_LISTED:
        lines.append(f"  and {len(flagged) - _FLAGS_LISTED} more, in the table's flag column")
    if method == "error function" and (ageing := scatter.ageing_exponent(fits)):
        error = "" if math.isnan(ageing.error) else f", standard error {ageing.error:.2f}"
        lines.append(
            f"Cores measured at several ages give ageing_exponent {ageing.value:.2f}{error}."
        )
    return lines
