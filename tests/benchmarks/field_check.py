"""What the drawing of each Florida concrete alone predicts, against its cores.

    ./run python tests/benchmarks/field_check.py CONCRETES.csv PROFILES.csv [--figure FILE.png]

docs/validation.md gives the source of the two tables. CONCRETES has the columns bridge, age_yr,
binder_pcy, water_binder, fly_ash_pct, slag_pct, silica_fume_pct and mean_D_in2_yr. PROFILES has
core, bridge, age_yr, state, elevation_above_high_tide_m, depth_mm, cl_kg_m3 and report_Cs_kg_m3.
"""

import argparse
import contextlib
import io
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from covercrack import materials, schedule
from covercrack.case import unchecked_values
from covercrack.contents import KG_M3_IN_LB_YD3
from covercrack_workflow import init_study
from covercrack_workflow.figures import style
from covercrack_workflow.study.loading import load_study
from covercrack_workflow.study.priors import COMMON
from scipy.special import erfc
from scipy.stats import gmean, qmc

LAWS = {"fib": "fib's law", "life365": "Life-365"}
BACKGROUND = COMMON.initial_chloride.value / 100
M2_S_IN_IN2_YR = 0.0254**2 / (365.25 * 86400)
HIGHEST = 1.83  # m above high tide, as in the report's mean diffusivities
DEPTHS, DEEPEST_DRAWN = np.linspace(0, 200, 401), 70
AT_THE_BARS = (15, 45)  # mm; slices that lie under the convection zone, and that chloride reached


def words_of(concrete):
    """The report gives no member, strength or cover. They do not affect a profile."""
    shares = {name: concrete[f"{name}_pct"] for name in ("fly_ash", "slag", "silica_fume")}
    if np.isnan(shares["fly_ash"]):  # It was found, but its share is not known.
        shares |= {"fly_ash": None, "cement": "fly-ash"}
    member = {"structure": "pile", "concrete": "5000 psi", "cover": "3 in", "bar": "#6", "life": 75}
    mix = {"wb": concrete.water_binder, "binder": f"{concrete.binder_pcy} pcy", "temperature": 22}
    return member | mix | shares


def predict(concrete, law, exposure):
    """The 5, 50 and 95 % quantiles of the apparent D, the surface content and the profile."""
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
        words = words_of(concrete) | {"law": law, "exposure": exposure}
        study = load_study(init_study(Path(folder, "bridge.yaml"), **words))
    ranks = qmc.Sobol(len(study.uncertain), seed=1).random(2**11).T
    draws = {e.name: e.quantile(rank) for e, rank in zip(study.uncertain, ranks, strict=True)}
    case = study.median_case()
    values, days = unchecked_values(case, draws), concrete.age_yr * 365.25
    diffusivity, matured = (
        materials.apparent_diffusivity(values),
        schedule.matured_time(values, days),
    )
    depths = np.maximum(DEPTHS[:, None] - values.exposure_depth, 0)

    # Each rise of the surface content spreads as an error function from its own time on.
    rising = min(days, case.surface_history[-1][0]) if case.surface_history else 0
    times = np.linspace(0, rising, 21 if rising else 1)
    profiles = level = values.initial_chloride
    for time in times:
        content = schedule.boundary_content(values, np.array(time))
        since = matured - schedule.matured_time(values, max(time - rising / 40, 0))
        length = 2 * np.sqrt(materials.MM2_PER_DAY * diffusivity * since)
        profiles, level = profiles + (content - level) * erfc(depths / length), content
    to_kg_m3 = case.binder_content / 100
    found = diffusivity * matured / days, level * to_kg_m3, profiles * to_kg_m3
    return [np.quantile(one, [0.05, 0.5, 0.95], axis=-1) for one in found]


def slices_of(concrete, profiles):
    same = (profiles.bridge == concrete.bridge) & (profiles.age_yr == concrete.age_yr)
    low = profiles.elevation_above_high_tide_m <= HIGHEST
    return profiles[same & low & (profiles.state == "sound")]


def shares(sides):
    return " / ".join(f"{100 * np.mean(sides == side):.0f}" for side in (-1, 0, 1))


def compare(concretes, profiles, law, exposure):
    """Print one row for the law, and return its bands."""
    ratios, inside, surfaces, sides, depths, bands = [], 0, [], [], [], []
    for _, concrete in concretes.iterrows():
        (low, median, high), surface, band = predict(concrete, law, exposure)
        slices, measured = slices_of(concrete, profiles), concrete.mean_D_in2_yr * M2_S_IN_IN2_YR
        ratios.append(median / measured)
        inside += low <= measured <= high
        surfaces.append(surface[1] / gmean(slices.groupby("core").report_Cs_kg_m3.first().dropna()))
        least, _, most = (np.interp(slices.depth_mm, DEPTHS, line) for line in band)
        sides += list((slices.cl_kg_m3 > most).astype(int) - (slices.cl_kg_m3 < least))
        depths += list(slices.depth_mm)
        bands.append(band)
    sides, middle = np.array(sides), pd.Series(depths).between(*AT_THE_BARS)
    print(
        f"| {LAWS[law]}, `{exposure}` | {gmean(ratios):.2f} "
        f"({min(ratios):.2f} to {max(ratios):.2f}) "
        f"| {inside} of {len(ratios)} | {gmean(surfaces):.2f} ({min(surfaces):.2f} to "
        f"{max(surfaces):.2f}) | {shares(sides)} of {len(sides)} "
        f"| {shares(sides[middle])} of {middle.sum()} |"
    )
    return bands


def mix_of(concrete):
    if np.isnan(concrete.fly_ash_pct):
        return "fly ash, assumed 18 %"
    shares = {"fly ash": concrete.fly_ash_pct, "fume": concrete.silica_fume_pct}
    return ", ".join(f"{x:g} % {name}" for name, x in shares.items() if x) or "Portland cement"


def draw(concretes, profiles, bands, path):
    with style.context():
        figure = style.Figure(figsize=(style.DOUBLE_COLUMN, 4.2), layout="constrained")
        *panels, key = figure.subplots(2, 4, sharex=True, sharey=True).ravel()
        for index, (axes, (_, one)) in enumerate(zip(panels, concretes.iterrows(), strict=True)):
            for (law, label), colour in zip(LAWS.items(), style.COLOURS, strict=False):
                low, median, high = bands[law][index]
                axes.fill_between(DEPTHS, low, high, color=colour, alpha=0.2, linewidth=0)
                axes.plot(DEPTHS, median, color=colour, label=f"{label}: median, 5 to 95 %")
            drawn = slices_of(one, profiles).query(f"depth_mm <= {DEEPEST_DRAWN}")
            for number, (_, core) in enumerate(drawn.groupby("core")):
                look = {"color": "black", "linewidth": 0.4, "marker": ".", "markersize": 3}
                axes.plot(core.depth_mm, core.cl_kg_m3, label="Sound cores" * (not number), **look)
            axes.set(xlim=(0, DEEPEST_DRAWN), ylim=(0, 42))
            axes.set_title(
                f"{one.bridge}, {one.age_yr:g} years, w/b {one.water_binder:g}\n{mix_of(one)}"
            )
        key.axis("off")
        key.legend(*panels[0].get_legend_handles_labels(), loc="center", frameon=False, fontsize=6)
        figure.supxlabel("Depth (mm)", fontsize=8)
        figure.supylabel("Total chloride (kg/m³)", fontsize=8)
        style.save(figure, path)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("concretes", type=pd.read_csv)
    parser.add_argument("profiles", type=pd.read_csv)
    parser.add_argument("--figure", type=Path)
    given = parser.parse_args()
    tables = given.concretes, given.profiles
    print("| Law | D | D in the band | Surface | % of slices under / in / over | At 15 to 45 mm |")
    bands = {law: compare(*tables, law, "tidal") for law in LAWS}
    compare(*tables, "fib", "XS3")
    lean = [
        slices_of(one, given.profiles).cl_kg_m3 < BACKGROUND * one.binder_pcy * KG_M3_IN_LB_YD3
        for _, one in given.concretes.iterrows()
    ]
    print(f"{100 * pd.concat(lean).mean():.0f} % of the slices hold less than the initial content.")
    if given.figure:
        draw(*tables, bands, given.figure)


if __name__ == "__main__":
    main()
