"""The chloride in cores that were taken on cracks in Florida's bridges, with and without the crack.

    ./run python tests/benchmarks/cracked_cores.py PROFILES.csv [--figure FILE.png]

docs/validation.md gives the source of the table, and field_check.py names its columns. It needs
report_D_m2_s too.
"""

import argparse
from pathlib import Path

import covercrack
import numpy as np
import pandas as pd
from covercrack_workflow.figures import style
from field_check import HIGHEST
from matplotlib.tri import LinearTriInterpolator, Triangulation
from scipy.stats import gmean

WIDTH, RADIUS, SHALLOWEST = 0.15, 22.5, 30  # mm: the median crack, a core, and the slices used
OPENINGS = {"No crack": 0.0, "3 % of its width open": 0.03, "All of its width open": 1.0}
NEAREST = 3
# The concrete holds 0.15 of the solution's concentration. The bar is too far away to matter.
SLAB = {"section": "slab", "bar_spacing": 300, "height": 320, "cover": 300, "bar_diameter": 1}
SLAB |= {"porosity": 0.15, "binding_ratio": 0, "current_density": 0, "length_scale": 10}


def sound_concrete(core, profiles):
    """The report's fits of the sound cores of that bridge that are nearest in height."""
    same = (profiles.bridge == core.bridge) & (profiles.age_yr == core.age_yr)
    sound = profiles[same & (profiles.state == "sound")].dropna(subset="report_D_m2_s")
    cores = sound.groupby("core").agg(
        height=("elevation_above_high_tide_m", "first"),
        diffusivity=("report_D_m2_s", "first"),
        surface=("report_Cs_kg_m3", "first"),
        background=("cl_kg_m3", "min"),
    )
    distance = (cores.height - core.elevation_above_high_tide_m).abs()
    nearest = cores.loc[distance.nsmallest(NEAREST, keep="all").index]
    return gmean(nearest.diffusivity), gmean(nearest.surface), nearest.background.median()


def predicted(slices, profiles, opening):
    """The mean content over each slice's disc, in kg/m³."""
    core = slices.iloc[0]
    diffusivity, surface, background = sound_concrete(core, profiles)
    case = {"apparent_diffusivity": diffusivity, "duration": f"{core.age_yr} year"}
    case |= {"surface_chloride": 1, "initial_chloride": background / surface, "threshold": 2}
    run = covercrack.solve(
        SLAB | case | {"existing_crack_width": WIDTH, "existing_crack_opening": opening}
    )
    mesh = Triangulation(*run.points.values.T, run.cells.values)
    content = LinearTriInterpolator(mesh, surface * run.total_chloride.values[-1])
    x = RADIUS * (np.arange(200) + 0.5) / 200
    chords = np.sqrt(RADIUS**2 - x**2)
    return [np.average(content(x, 0 * x + 320 - d), weights=chords) for d in slices.depth_mm]


def draw(found, path):
    with style.context():
        figure, axes = style.subplots(1, len(found), row_height=2.7, sharex=True, sharey=True)
        ends = np.array([0.05, 40])
        for panel, (name, (measured, ours)) in zip(axes, found.items(), strict=True):
            panel.fill_between(ends, ends / 3, ends * 3, color=style.GREY, alpha=0.15, linewidth=0)
            panel.loglog(ends, ends, color=style.GREY, linewidth=0.7)
            panel.loglog(measured, ours, "o", color=style.BLUE)
            title = name + " (fitted)" * (0 < OPENINGS[name] < 1)
            panel.set(title=title, xlabel="Measured (kg/m³)", xlim=ends, ylim=ends)
        axes[0].set_ylabel("Predicted (kg/m³)")
        style.save(figure, path)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("profiles", type=pd.read_csv)
    parser.add_argument("--figure", type=Path)
    given = parser.parse_args()
    chosen = given.profiles.query(
        f"state == 'cracked' and elevation_above_high_tide_m <= {HIGHEST} "
        f"and depth_mm > {SHALLOWEST}"
    )
    cores, found = [slices for _, slices in chosen.groupby(["bridge", "core"])], {}
    for name, opening in OPENINGS.items():
        measured = np.array([gmean(slices.cl_kg_m3) for slices in cores])
        ours = np.array([gmean(predicted(slices, given.profiles, opening)) for slices in cores])
        found[name], within = (measured, ours), np.abs(np.log(ours / measured)) <= np.log(3)
        print(
            f"| {name} | {np.median(ours / measured):.2g} | {within.sum()} of {len(cores)} "
            f"({100 * within.mean():.0f} %) |",
            flush=True,
        )
    print("Bridges:", chosen.groupby("bridge").core.nunique().to_dict())
    if given.figure:
        draw(found, given.figure)


if __name__ == "__main__":
    main()
