"""Speed, memory and accuracy of the solver. Run it on an idle machine:

    ./run python tests/benchmarks/solver_speed.py [PART ...]

Each case has a process of its own. Times are that process's CPU time, imports aside.
"""

import argparse
import json
import multiprocessing
import os
import re
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import covercrack
import numpy as np
from covercrack.resolution import RESOLUTIONS

CONVERGED = {"resolution": "fine", "mesh_size": 0.3}
QUANTITIES = ("initiation", "cracking", "width, 2 years", "width, 3 years")
BOX = {
    "cover": (20, 40),
    "diffusivity": (1e-12, 1e-11),
    "threshold": (0.1, 0.6),
    "salinity": (20, 40),
}
CORNER_BAR = {"bar_position": "corner", "exposed_faces": ["top", "left"]}
PLOT = Path(__file__).parents[2] / "docs" / "images" / "convergence.png"


def peak_megabytes():
    """Not ru_maxrss, which a process inherits from its parent."""
    return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024


def measure(values, step_tolerance=None, solve=covercrack.solve, repeats=1):
    import gmsh  # noqa: F401  (imports are not timed)
    from covercrack.fem import compile_forms, simulation  # noqa: F401

    case = covercrack.make_case(values)
    compile_forms(case.dimension)
    if step_tolerance:
        usual = RESOLUTIONS[case.resolution]
        # A tight tolerance on φ, or its error would add up over many short steps.
        tight = {"damage_tolerance": 4e-4, "second_tolerance": 1 / 300}
        RESOLUTIONS[case.resolution] = replace(usual, step_tolerance=step_tolerance, **tight)
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        run = solve(case)
        seconds.append(time.process_time() - start)
    if run.status.item() == "not_converged":
        raise RuntimeError(f"{values}: {run.status_detail.item()}")
    widths = np.interp([730.5, 1095.75], run.time, run.crack_width)
    return {
        "seconds": float(np.median(seconds)),
        "megabytes": peak_megabytes(),
        "answers": np.array([run.initiation_time, run.cracking_time, *widths]),
        "has_cracked": bool(run.cracking_time.notnull() | run.delamination_time.notnull()),
        "ending": run.status_detail.item(),
        **json.loads(run.work),
    }


def apart(function, *arguments, **options):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments, **options).result()


def two_at_once(function, *arguments):
    """For runs that are not timed."""
    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(2, spawn, max_tasks_per_child=1) as pool:
        return list(pool.map(function, *arguments))


def errors(run, reference):
    """In %. Two runs that never reach an event, or both have no crack, agree."""
    ours, theirs = run["answers"], reference["answers"]
    agree = (np.isnan(ours) & np.isnan(theirs)) | (np.maximum(ours, theirs) < 1e-4)
    return np.where(agree, 0, 100 * (ours / np.maximum(theirs, 1e-30) - 1))


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))


def percents(values):
    return [f"{value:+.1f} %" for value in values]


def factorisations(run):
    return sum(count for key, count in run.items() if key.endswith("factorisations"))


def _in_turns():
    """The baseline pauses for the others, so that all see a shared machine's changes of pace."""
    from solver_baseline import solve_baseline

    others = {name: [] for name in RESOLUTIONS}

    def pause(progress):
        if progress.time % 100 == 50:
            for name in ["draft", "standard", *["fine"] * (progress.time % 400 == 250)]:
                others[name].append(apart(measure, {"resolution": name}))

    runs = {"baseline": measure({}, solve=partial(solve_baseline, progress=pause))}
    for name, repeats in others.items():
        seconds = [run["seconds"] for run in repeats]
        print(f"{name}: {len(seconds)} runs of {min(seconds):.2f} to {max(seconds):.2f} s")
        runs[name] = repeats[0] | {"seconds": np.mean(seconds)}
    return runs


def speed(reference):
    runs = apart(_in_turns)
    header(
        "Run",
        "Nodes",
        "Steps",
        "Iterations",
        "Factorisations",
        "Seconds",
        "Speed-up",
        "MB",
        *QUANTITIES,
    )
    for name, run in (runs | {"converged": reference}).items():
        row(
            name,
            run["nodes"],
            run["steps"],
            run["iterations"],
            factorisations(run),
            f"{run['seconds']:.2f}",
            f"{runs['baseline']['seconds'] / run['seconds']:.0f}",
            f"{run['megabytes']:.0f}",
            *percents(errors(run, reference)),
        )
    print("converged:", dict(zip(QUANTITIES, reference["answers"].round(4).tolist(), strict=True)))


def convergence(reference):
    from covercrack_workflow.figures import style

    sizes = (1.5, 1.2, 0.9, 0.7, 0.5)
    meshes = two_at_once(measure, [{"resolution": "fine", "mesh_size": size} for size in sizes])
    tolerances = (4, 2.5, 1.5, 1, 0.5, 0.125)
    *steps, shortest = two_at_once(
        partial(measure, {"resolution": "fine", "mesh_size": 0.9}), tolerances
    )
    panels = [
        ("Element size h (mm)", sizes, [errors(run, reference) for run in meshes], "h = 0.3 mm"),
        (
            "Time steps",
            [run["steps"] for run in steps],
            [errors(run, shortest) for run in steps],
            f"{shortest['steps']} steps",
        ),
    ]
    with style.context():
        figure, axes = style.subplots(1, 2)
        for axis, (label, xs, found, against) in zip(np.ravel(axes), panels, strict=True):
            for name, values, marker in zip(QUANTITIES, np.transpose(found), "osD^", strict=True):
                axis.plot(xs, values, marker=marker, label=name)
            axis.axhline(0, color="0.6", linewidth=0.6)
            axis.set(xlabel=label, ylabel=f"Difference from {against} (%)")
        figure.legend(*axis.get_legend_handles_labels(), loc="outside upper center", ncols=4)
        figure.savefig(PLOT, dpi=130)
    print("\nwrote", PLOT)


def _against_converged(cases):
    references = two_at_once(measure, [values | CONVERGED for values in cases])
    header(
        "Case",
        "Converged: days to initiation, cracking; mm",
        "Standard: errors in %",
        "s",
        "Draft: errors in %",
        "s",
    )
    for values, reference in zip(cases, references, strict=True):
        cells = []
        for name in ("standard", "draft"):
            run = apart(measure, values | {"resolution": name})
            found = errors(run, reference)
            cells += [" ".join(f"{error:+.1f}" for error in found), f"{run['seconds']:.1f}"]
        answers = " ".join(f"{value:.3g}" for value in reference["answers"])
        row(", ".join(map(str, values.values())), answers, *cells)


def corners():
    box = [dict(zip(BOX, corner, strict=True)) for corner in product(*BOX.values())]
    _against_converged([*box, CORNER_BAR])


def inside():
    """Random points, in the part of the box that cracks. No setting was chosen on them."""
    random = np.random.default_rng(7)
    cases = [
        {
            "cover": round(random.uniform(20, 40), 1),
            "diffusivity": float(f"{10 ** random.uniform(-11.6, -11):.2g}"),
            "threshold": round(random.uniform(0.1, 0.4), 2),
            "salinity": round(random.uniform(25, 40)),
        }
        for _ in range(8)
    ]
    _against_converged(cases)


def _cover_scatter(resolution, start):
    covers = start + 0.1 * np.arange(8)
    cases = [{"cover": cover, "diffusivity": 5e-12, "resolution": resolution} for cover in covers]
    widths = np.array([measure(case)["answers"][-1] for case in cases])
    return 100 * np.abs(widths / np.polyval(np.polyfit(covers, widths, 1), covers) - 1).max()


def noise():
    starts = (20, 26, 32, 38)
    header("Largest scatter about a line, 8 covers 0.1 mm apart", *(f"from {s} mm" for s in starts))
    for name in ("draft", "standard"):
        scatters = two_at_once(partial(_cover_scatter, name), starts)
        row(name, *(f"{scatter:.2f} %" for scatter in scatters))


def _peaks():
    covers = np.random.default_rng(1).uniform(20, 40, 100)
    return [measure({"cover": cover, "resolution": "draft"})["megabytes"] for cover in covers]


def memory():
    peaks = apart(_peaks)
    header("Draft runs in one process", 1, 10, 25, 50, 100)
    row("Peak MB", *(f"{peaks[count - 1]:.0f}" for count in (1, 10, 25, 50, 100)))


def scaling():
    slow = {"diffusivity": 2.7e-13, "current_density": 0.08}
    cases = {
        "base case": {},
        "ten times the unknowns": {"mesh_size": 0.2},
        "30 years": {"duration": "30 year"},
        "30 years, a tenth of the diffusivity and current": slow | {"duration": "30 year"},
    }
    header("Case", "Nodes", "Steps", "Seconds", "Ratio", "MB", "Ending")
    runs = {name: apart(measure, values, repeats=3) for name, values in cases.items()}
    for name, run in runs.items():
        ratio = run["seconds"] / runs["base case"]["seconds"]
        row(
            name,
            run["nodes"],
            run["steps"],
            f"{run['seconds']:.1f}",
            f"{ratio:.1f}",
            f"{run['megabytes']:.0f}",
            run["ending"],
        )


def main():
    every = (speed, convergence, corners, inside, noise, memory, scaling)
    parts = {part.__name__: part for part in every}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(parts)}; default all")
    chosen = parser.parse_args().parts or list(parts)
    if unknown := set(chosen) - set(parts):
        parser.error(f"unknown part {unknown.pop()}")
    reference = None
    for part in (parts[name] for name in chosen):
        if part in (speed, convergence):
            reference = reference or apart(measure, CONVERGED)
            part(reference)
        else:
            part()


if __name__ == "__main__":
    main()
