"""`covercrack fit` reads chloride profiles, fits them and writes inputs for a study.

The slow imports are inside the functions, so that `--help` answers at once.
"""

import argparse
import logging
from collections.abc import Sequence
from pathlib import Path

from covercrack import Case, InputError
from covercrack.contents import BINDER, CONCRETE, VOLUME
from covercrack.parameters import LONGEST_DAYS
from covercrack.units import convert

from covercrack_workflow.calibration.profiles import USUAL_DENSITY
from covercrack_workflow.calibration.survey import ROLES, Survey, read_profiles
from covercrack_workflow.files.tables import write_csv
from covercrack_workflow.files.tables.cells import unit_named
from covercrack_workflow.report import survey as survey_report
from covercrack_workflow.wording import warn

_UNITS = {"binder": BINDER, "concrete": CONCRETE, "kg/m3": VOLUME}
_EXTRAS = ("profiles.pdf", "profiles.png", "scan.csv", "scan.png", "uncertain.yaml")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("profiles", type=Path, help="CSV file or workbook of chloride contents")
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("fits.csv"),
        metavar="FITS.csv",
        help="the table of fits (default: fits.csv); plots and study entries go beside it",
    )
    parser.add_argument(
        "--dry-run", action="store_true", help="show how the table is read, and fit nothing"
    )
    pairs = {"action": "append", "default": []}
    groups: dict[str, dict[str, dict]] = {
        "reading the table": {
            "--sheet": {"metavar": "NAME", "help": "sheet of a workbook that has several"},
            "--column": {
                **pairs,
                "metavar": "ROLE=NAME",
                "help": f"the column that holds {', '.join(ROLES[:-1])} or {ROLES[-1]}; "
                "commas separate several, as in core=Bridge,Core",
            },
            "--only": {**pairs, "metavar": "COLUMN=VALUE", "help": "fit only these rows"},
            "--age": {"metavar": "TIME", "help": "exposure time of all cores, such as '20 year'"},
            "--age-unit": {
                "type": _unit,
                "choices": ("year", "month", "week", "day"),
                "help": "unit of the ages, where the header does not say",
            },
            "--depth-unit": {
                "type": _unit,
                "choices": ("mm", "cm", "m", "inch"),
                "help": "unit of the depths, where the header does not say",
            },
            "--unit": {
                "type": str.lower,
                "choices": _UNITS,
                "help": "%% of binder, %% of concrete or kg/m3, where the header does not say",
            },
            "--binder": {"metavar": "KG_M3", "help": "binder content, where the table has none"},
            "--density": {
                "metavar": "KG_M3",
                "help": f"density, where the table has none (default: {USUAL_DENSITY:g})",
            },
        },
        "the fit": {
            "--min-depth": {
                "metavar": "MM",
                "default": 0.0,
                "help": "leave out shallower slices; the curve still starts at the surface",
            },
            "--convection-depth": {
                "metavar": "MM",
                "help": "leave out shallower slices and start the curve at this depth",
            },
            "--background": {
                "metavar": "CONTENT",
                "help": "hold the background content at this value, in the table's unit",
            },
            "--ageing-exponent": {
                "metavar": "A",
                "help": "bring cores of different ages to one age in the study entries",
            },
            "--model": {
                "nargs": "?",
                "const": "",
                "metavar": "CASE.yaml",
                "help": "fit with the model's transport and binding (no file: the base case)",
            },
            "--set": {**pairs, "metavar": "NAME=VALUE", "help": "change the case of --model"},
        },
    }
    for title, options in groups.items():
        group = parser.add_argument_group(title)
        for flag, settings in options.items():
            group.add_argument(flag, **settings)


def run(args: argparse.Namespace) -> None:
    _check_destination(args.out, args.profiles)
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
    logging.basicConfig(format="warning: %(message)s")  # for what the table reader logs
    survey = _read(args)
    print(f"Read {len(survey.profiles)} profile(s) from {args.profiles}")
    print(*survey_report.reading(survey), sep="\n", flush=True)
    warn(*survey_report.warnings(survey))
    if args.dry_run:
        print(*survey_report.preview(survey), "Nothing was fitted or written.", sep="\n")
    else:
        _fit(args, survey, min_depth, convection, background, exponent)


def _fit(
    args: argparse.Namespace,
    survey: Survey,
    min_depth: float,
    convection: float | None,
    background: float | None,
    exponent: float | None,
) -> None:
    import pandas as pd

    from covercrack_workflow.calibration import (
        ageing,
        erfc,
        evidence,
        fits_table,
        pooling,
        transport,
    )
    from covercrack_workflow.figures import profiles as plots
    from covercrack_workflow.report import fits as report

    out, profiles, case, scan = args.out, survey.profiles, None, None
    if args.model is None:
        convection = convection or 0.0
        depths = {"min_depth": min_depth, "convection_depth": convection}
        fits = [erfc.fit_erfc(p, **depths, background=background) for p in profiles]
        limits = evidence.gather_evidence(fits, convection, background)
    else:
        case, free = _model_case(args, convection)
        convection = case.exposure_depth
        fits, scan = transport.fit_transport(case, profiles, min_depth=min_depth, fit_surface=free)
        limits = evidence.model_evidence(fits, convection)

    method = "error function" if case is None else "model's transport"
    title = f"{args.profiles.name}: fits of the {method}"
    rows = fits_table.table_rows(fits, limits, convection, exponent, case)
    write_csv(pd.DataFrame(rows), out)
    extras = _extras(out)
    for path in extras.values():  # The files of an earlier fit would not match the new table.
        path.unlink(missing_ok=True)
    plots.plot_fits(fits, title, extras["profiles.pdf"], extras["profiles.png"])
    repeats = ageing.repeats_of(rows) if case is None else None
    print(*report.findings(fits, method, repeats.estimate() if repeats else None), sep="\n")
    if scan is not None:
        curve = pd.DataFrame({"diffusivity": scan.diffusivity, "r2": scan.pooled_r2})
        write_csv(curve, extras["scan.csv"])
        plots.plot_scan(scan, title, extras["scan.png"])
        print(f"R2 of all points peaks at {scan.best_r2:.4f}, at diffusivity {scan.best:.3g} m2/s.")
    if pool := pooling.pool_rows(rows):
        entries = report.study_entries(pool)
        extras["uncertain.yaml"].write_text(entries, encoding="utf-8")
        print(f"\nFor a study:\n{entries}")
    else:
        print(f"Study entries need {pooling.FEWEST_CORES} cores that determine a diffusivity.")
    written = [out, *filter(Path.exists, extras.values())]
    print("Wrote", ", ".join(map(str, written)), flush=True)
    warn(*report.warnings(fits, survey.units))


def _unit(word: str) -> str:
    return unit_named(word) or word


def _extras(out: Path) -> dict[str, Path]:
    return {ending: out.with_name(f"{out.stem}.{ending}") for ending in _EXTRAS}


def _check_destination(out: Path, source: Path) -> None:
    if out.is_dir() or out.suffix.lower() != ".csv":
        raise InputError(f"--out {out}: name a file that ends in .csv")
    for path in (out, *_extras(out).values()):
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
            f"{flag}: {given} is outside {low:g} to {high:g} {unit}".removesuffix(" 1")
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
    if args.age is not None and (args.age_unit or "age" in columns):
        raise InputError("--age gives every core its age, so leave out --age-unit and --column age")
    return read_profiles(
        args.profiles,
        sheet=args.sheet,
        columns=columns,
        where=_pairs("--only", args.only),
        age=_number(args, "age", "days", 0.01, LONGEST_DAYS),
        unit=_UNITS.get(args.unit),
        binder_content=_number(args, "binder", "kg/m³", 50, 2000),
        density=_number(args, "density", "kg/m³", 500, 6000),
        age_unit=args.age_unit,
        depth_unit=args.depth_unit,
    )


def _model_case(args: argparse.Namespace, convection: float | None) -> tuple[Case, bool]:
    """Return the case to fit with, and whether the fit must find its surface content."""
    from covercrack_workflow.cli.solve import read_case

    case = read_case(Path(args.model) if args.model else None, args.set)
    given = {name for name in case.model_fields_set if getattr(case, name) is not None}
    if convection is not None:
        case = case.model_copy(update={"exposure_depth": convection})
    return case, not given & {"salinity", "surface_chloride"}
