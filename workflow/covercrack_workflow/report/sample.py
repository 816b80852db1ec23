"""The report's sections on a sample: what matters, how likely a crack is, and how sure that is."""

import numpy as np
import xarray as xr

from covercrack_workflow.figures import labels
from covercrack_workflow.report.sections import Figure, Section, Table
from covercrack_workflow.study.model import Study
from covercrack_workflow.uq.outcomes import EVENTS, SERIES, UNITS

Blocks = list[str | Figure | Table]

_CURE = (
    "To get withheld indices, raise sampling.runs: runs already solved are kept. If few runs "
    "crack, also lengthen the duration."
)
_SURROGATE_CURE = " Or use the saltelli design, which needs no surrogate but thousands of runs."


def likelihood(found: xr.Dataset, study: Study, cracking_width: str) -> Section:
    horizon, level = labels.span(float(found["time"][-1])), _level(found)
    end = found.isel(curve_time=-1)
    initiation, cracking = (_chance(end.sel(event=event)) for event in EVENTS)
    opening = f"Within {horizon}"
    if study.service_life and study.service_life.cover:
        opening = f"Over the whole simulated range of cover, and within {horizon}"
    answer = [
        f"{opening}, the probability of a crack of {cracking_width} is {cracking}, and that of "
        f"corrosion starting is {initiation}. Brackets hold {level} intervals."
    ]
    blocks: Blocks = [
        Figure(
            name="probabilities",
            caption=f"The probability that corrosion has started, and that the crack has reached "
            f"{cracking_width}. Counted from {found.attrs['runs_counted']} runs with no surrogate; "
            f"bands are {level} binomial intervals.",
        ),
        Figure(name="bands", caption="The spread of each series between the runs."),
        _outcomes(found),
    ]
    if stopped := found.attrs["runs_stopped"]:
        blocks.append(
            f"{stopped} runs stopped at stop_width, or at delamination if the study asks for that. "
            "They count as cracked and past that width, so values marked ≥ are lower bounds."
        )
    if study.service_life:  # Its probabilities answer the question, and a second set would blur it.
        answer, blocks = [], [*answer, *blocks]
    return Section(title="How likely a crack is", answer=answer, blocks=blocks)


def sensitivity(found: xr.Dataset) -> Section:
    last, horizon = found.isel(time=-1), labels.span(float(found["time"][-1]))
    screening = found.attrs["method"] == "screening"
    meaning = (
        "Morris screening ranks inputs; it does not share out the variance or give probabilities. "
        "μ* is the mean absolute change of the output over an input's whole range of probability. "
        "A large σ means a curved effect or an interaction."
        if screening
        else "A first-order index is the share of an output's variance that one input causes "
        "alone. A total index adds its interactions with the others: it is the share that would "
        "remain if only that input stayed uncertain."
    )
    blocks: Blocks = [
        meaning,
        Figure(name="indices", caption=f"Black lines are {_level(found)} intervals."),
        f"A time is known only up to {horizon}. Its indices are those of the smaller of that time "
        f"and {horizon}: they say what decides whether and when the event comes within the study, "
        "and nothing about how much later it comes otherwise.",
        *_caps(last),
        _index_table(last),
        *_gaps(found),
        Figure(
            name="indices_over_time",
            caption="Indices against time. Gaps are times whose indices are undefined or withheld.",
        ),
    ]
    if not screening:
        blocks.append(_summary_table(found))
    blocks += [
        Figure(
            name="interactions",
            caption="Second-order indices: the share of the variance that a pair of inputs causes "
            "only together. Their intervals are in interactions.csv.",
        ),
        Figure(name="scatter", caption=f"Every run's width at {horizon}."),
    ]
    # The first output with indices leads, since stopped runs can leave the width with none.
    outputs = ("crack_width", "cracking_time", "initiation_time")
    ranked = [name for name in outputs if last["state"].sel(output=name) == "ok"]
    answer = [_leader(last.sel(output=name)) for name in ranked[:2]]
    if "crack_width" not in ranked:
        at = last.sel(output="crack_width")
        answer.append(
            f"The indices of the crack width at {horizon} are {at['state'].item()}: "
            f"{at['reason'].item()}."
        )
        answer += [_cure(found)] * (at["state"].item() == "withheld" and not ranked)
    return Section(title="Which input matters most", answer=answer, blocks=blocks)


def trust(found: xr.Dataset) -> Section:
    runs = found.attrs["runs_used"]
    methods = {
        "surrogate": f"Indices come from polynomial chaos surrogates of {runs} runs, which treat "
        "zero widths and censored values as bounds. Q² is the share of the variance that a "
        "surrogate predicts for runs left out of its fit; indices are withheld under "
        f"{found.attrs['min_q2']:g}. Intervals include the surrogate's own error.",
        "direct": f"Indices come directly from a Saltelli design of {runs} runs, with no "
        "surrogate. Intervals are bootstrapped. Sampling noise can put an estimate below zero.",
        "screening": f"Effects come from {runs} runs on Morris trajectories. Intervals are "
        "bootstrapped.",
    }
    blocks: Blocks = [
        methods[found.attrs["method"]] + " No interval includes the error of the physical model "
        "or of the assumed distributions.",
        Figure(
            name="surrogate",
            caption="Each run against its prediction by a surrogate fitted without it.",
        ),
        Figure(
            name="convergence",
            caption="The same analysis of the first eighth, quarter and half of the runs. Flat "
            "lines and narrow bands mean that there are enough.",
        ),
        _quality_table(found),
    ]
    return Section(title="How far to trust this", blocks=blocks)


def _level(found: xr.Dataset) -> str:
    return f"{100 * found.attrs['confidence']:g} %"


def _share(at: xr.Dataset, name: str) -> str:
    value, low, high = (labels.percent(float(at[name + end])) for end in ("", "_low", "_high"))
    return f"{value} ({low.removesuffix(' %')} to {high})"


def _chance(at: xr.Dataset) -> str:
    return _share(at, "probability")


def _interval(at: xr.Dataset, name: str, form: str = "z.3f") -> str:
    value, low, high = (format(float(at[name + end]), form) for end in ("", "_low", "_high"))
    return f"{value} ({low} to {high})"


def _leader(at: xr.Dataset) -> str:
    """Names one input only if its interval clears all the others'."""
    kind = "ST" if "ST" in at else "mu_star"
    ordered = at.sortby(kind, ascending=False)
    first = ordered.isel(parameter=0)
    names = [labels.name_of(name) for name in ordered["parameter"].values]
    close = (ordered[f"{kind}_high"] >= first[f"{kind}_low"]).values
    rivals = [name for name, near in zip(names[1:], close[1:], strict=True) if near]
    output = at["output"].item()
    subject = labels.OUTPUT_NAMES[output]
    if output in SERIES:
        subject = labels.output_at(output, float(at["time"]))
    size = (
        f"it is involved in {_share(first, kind)} of the variance"
        if kind == "ST"
        else f"its mean effect is {_interval(first, kind, 'z.3g')} {at['unit'].item()}"
    )
    if rivals:
        return (
            f"For the {subject}, {names[0]} ranks first: {size}. These runs cannot tell it from "
            f"{labels.listed(rivals)}."
        )
    following = f" Next comes {names[1]}." if len(names) > 1 else ""
    return f"For the {subject}, {names[0]} matters most: {size}.{following}"


def _cure(found: xr.Dataset) -> str:
    return _CURE + _SURROGATE_CURE * (found.attrs["method"] == "surrogate")


def _caps(last: xr.Dataset) -> list[str]:
    caps = {name: float(last["capped_at"].sel(output=name)) for name in SERIES}
    said = [
        f"the {labels.OUTPUT_NAMES[name]} capped at {cap:.3g} {UNITS[name]}"
        for name, cap in caps.items()
        if np.isfinite(cap)
    ]
    if not said:
        return []
    return [f"Some runs stopped early, so the indices are those of {labels.listed(said)}."]


def _gaps(found: xr.Dataset) -> list[str]:
    last = found.isel(time=-1)
    notes = [
        f"The indices of the {labels.OUTPUT_NAMES[output]} are {state}: {reason}."
        for output, state, reason in zip(
            *(last[name].values for name in ("output", "state", "reason")), strict=True
        )
        if state != "ok"
    ]
    if earlier := int((found["state"].isel(time=slice(-1)) == "withheld").sum()):
        notes.append(f"Sets of indices withheld at earlier times: {earlier}.")
    if (found["state"] == "withheld").any():
        notes.append(_cure(found))
    return [" ".join(notes)] if notes else []


def _ranking(
    at: xr.Dataset, title: str, state: str, names: list[str], form: str
) -> list[list[str]]:
    title = labels.sentence_case(title)
    if state != "ok":
        return [[title, "all", *[state] * len(names)]]
    ordered = at.sortby(next(name for name in reversed(names) if name != "sigma"), ascending=False)
    rows = []
    for index, parameter in enumerate(ordered["parameter"].values):
        one = ordered.isel(parameter=index)
        cells = [
            format(float(one[name]), form) if name == "sigma" else _interval(one, name, form)
            for name in names
        ]
        rows.append(["" if index else title, labels.name_of(parameter), *cells])
    return rows


def _index_table(last: xr.Dataset) -> Table:
    sobol = "ST" in last
    columns = {"S1": "First-order", "ST": "Total"} if sobol else {"mu_star": "μ*", "sigma": "σ"}
    rows = []
    for output in last["output"].values:
        at = last.sel(output=output)
        title = labels.OUTPUT_NAMES[output] + ("" if sobol else f" ({at['unit'].item()})")
        rows += _ranking(at, title, at["state"].item(), list(columns), "z.3f" if sobol else "z.3g")
    caption = f"At {labels.span(float(last['time']))}, with {_level(last)} intervals"
    return Table(caption=caption, header=["Output", "Input", *columns.values()], rows=rows)


def _summary_table(found: xr.Dataset) -> Table:
    rows, names = [], ["S1_over_time", "ST_over_time"]
    for name in SERIES:
        at = found[[n for n in found.data_vars if "_over_time" in str(n)]].sel(series=name)
        rows += _ranking(at, labels.OUTPUT_NAMES[name], at["state_over_time"].item(), names, "z.3f")
    return Table(
        caption="Over the whole duration, each time weighted by its variance",
        header=["Output", "Input", "First-order", "Total"],
        rows=rows,
    )


def _outcomes(found: xr.Dataset) -> Table:
    curves = found[["probability", "probability_low", "probability_high", "mean", "quantiles"]]
    curves["exact_below"] = found["exact_below"]
    times = found["curve_time"].sel(curve_time=found["time"], method="nearest").values
    rows = []
    for time in np.unique(times):
        at = curves.sel(curve_time=time)
        row = [labels.span(time), *(_chance(at.sel(event=event)) for event in EVENTS)]
        for name in SERIES:
            one = at.sel(series=name)
            limit, upper = float(one["exact_below"]), float(one["quantiles"].sel(level=0.95))
            row.append(f"{'≥ ' * bool(np.isfinite(limit))}{float(one['mean']):.3f}")
            row.append(f"{'≥ ' * (upper >= limit)}{upper:.3f}")
        rows.append(row)
    header = ["Time", "Initiation", "Cracking"]
    for name in SERIES:
        header += [f"{labels.series_label(name)}: mean", "95 % quantile"]
    return Table(caption="Probabilities and spread against time", header=header, rows=rows)


def _quality_table(found: xr.Dataset) -> Table:
    cells = found[["state", "reason", "q2"]].to_dataframe(["output", "time"]).reset_index()
    rows = [
        [
            labels.sentence_case(labels.output_at(cell["output"], cell["time"])),
            "–" if np.isnan(cell["q2"]) else f"{cell['q2']:.3f}",
            ": ".join(
                filter(None, ["given" if cell["state"] == "ok" else cell["state"], cell["reason"]])
            ),
        ]
        for cell in cells.to_dict("records")
        if cell["state"]
    ]
    return Table(
        caption="Every output and time", header=["Output", "Q²", "Indices"], rows=rows, folded=True
    )
