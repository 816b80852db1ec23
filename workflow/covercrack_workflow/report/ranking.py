"""The report's section on which input matters most, and which is most worth measuring."""

import numpy as np
import xarray as xr

from covercrack_workflow.arrays import Band
from covercrack_workflow.figures import labels
from covercrack_workflow.report import words
from covercrack_workflow.report.sections import Block, Brief, Figure, Row, Section, Shares, Table
from covercrack_workflow.shown_units import amount
from covercrack_workflow.study.model import Study
from covercrack_workflow.uq.claims import within_noise
from covercrack_workflow.uq.limit_states import CRACKING, INITIATION
from covercrack_workflow.uq.outcomes import SERIES, UNITS
from covercrack_workflow.wording import number_of

_MEANINGS = {
    "ST": "A first-order index is the share of an output's variance that one input causes alone. "
    "A total index adds its interactions with the others: it is the share that would remain if "
    "only that input stayed uncertain.",
    "shapley": "Some inputs are correlated, and Sobol indices do not hold for those. These are "
    "Shapley effects: each input's fair share of an output's variance. They add up to one, and "
    "correlated inputs share what they cause together.",
    "mu_star": "Morris screening ranks inputs; it does not share out the variance or give "
    "probabilities. μ* is the mean absolute change of the output over an input's whole range of "
    "probability. A large σ means a curved effect or an interaction.",
}
_COLUMNS = {
    "S1": "First-order",
    "ST": "Total",
    "shapley": "Shapley effect",
    "mu_star": "μ*",
    "sigma": "σ",
}
_MOST_SHARES = 4
_NEGLIGIBLE_SHARE = 0.01


def section(found: xr.Dataset, study: Study) -> Section:
    last, horizon = found.isel(time=-1), labels.span(float(found["time"][-1]))
    blocks: list[Block] = [
        _MEANINGS[_measure(found)],
        Figure(
            name="indices",
            caption=f"Black lines are {words.level(study)} intervals. An index is within the "
            "noise if its interval reaches zero.",
        ),
        f"A time is known only up to {horizon}. Its indices are those of the smaller of that time "
        f"and {horizon}: they say what decides whether and when the event comes within the study, "
        "and nothing about how much later it comes otherwise.",
        *_caps(last),
        _index_table(last, study),
        *_gaps(found, study),
        Figure(
            name="indices_over_time",
            caption="Indices against time. Gaps are times whose indices are undefined or withheld.",
        ),
        *([_summary_table(found)] if "state_over_time" in found else []),
        Figure(
            name="interactions",
            caption="Second-order indices: the share of the variance that a pair of inputs causes "
            "only together. The runs cannot tell a grey cell from zero. The intervals are in "
            "interactions.csv.",
        ),
        Figure(
            name="scatter",
            caption=f"Every run's width at {horizon}."
            + f" {words.NO_SHARE}" * study.sampling.is_targeted,
        ),
    ]
    # An owner asks when it cracks; a researcher asks how wide. The first output with indices leads.
    outputs = [CRACKING, INITIATION, "crack_width"]
    outputs = outputs if study.service_life else ["crack_width", *outputs[:2]]
    ranked = [last.sel(output=name) for name in outputs if last["state"].sel(output=name) == "ok"]
    leaders = [_leader(at, study) for at in ranked[: 1 if study.service_life else 2]]
    answer = [" ".join(sentences) for sentences in leaders]
    first = last.sel(output=outputs[0])
    if (state := first["state"].item()) != "ok":
        answer.append(
            f"The indices of the {_subject(first)} are {state}: {first['reason'].item()}."
        )
    answer += _worth_measuring(study, next(iter(ranked), None))
    shares = _shares(ranked[0]) if ranked else None
    unranked = f"The indices of the {_subject(first)} are {state}, and the report says why."
    brief = Brief(sentences=[leaders[0][0] if leaders else unranked])
    if ranked and "mu_star" in last:  # Screening has no probabilities, so this is its table.
        rows = _rows(ranked[0], "", "ok", ["mu_star"], "z.3g")[:_MOST_SHARES]
        brief = Brief(
            header=["Leading inputs", f"Mean effect ({ranked[0]['unit'].item()})"],
            rows=[Row(cells=row[1:], event=CRACKING) for row in rows],
            sentences=brief.sentences,
        )
    return Section(
        title="Which input matters most", drivers=answer, shares=shares, brief=brief, blocks=blocks
    )


def _shares(at: xr.Dataset) -> Shares | None:
    """The leading inputs' shares of the variance. Screening gives none."""
    kind = _measure(at)
    if kind == "mu_star" or at.sizes["parameter"] == 1:
        return None
    leading = at[kind].where(~within_noise(at, kind)).to_series().dropna()
    if leading.empty:
        return None
    leading = leading.nlargest(_MOST_SHARES).clip(0, 1)
    return Shares(
        caption=f"Share of the variance of the {_subject(at)}"
        + ", with interactions" * (kind == "ST"),
        values={labels.name_of(str(name)): share for name, share in leading.items()},
    )


def _measure(found: xr.Dataset) -> str:
    """The index by which inputs are ranked."""
    return next(name for name in _MEANINGS if name in found)


def _subject(at: xr.Dataset) -> str:
    output = at["output"].item()
    if output in SERIES:
        return labels.output_at(output, float(at["time"]))
    return labels.OUTPUT_NAMES[output]


def _interval(at: xr.Dataset, name: str, form: str = "z.3f") -> str:
    value, low, high = (format(edge, form) for edge in Band.read(at, name))
    return f"{value} ({low} to {high})"


def _cell(at: xr.Dataset, name: str, form: str) -> str:
    if name == "sigma":
        return format(float(at[name]), form)
    if within_noise(at, name):
        most = format(max(float(at[f"{name}_high"]), 0), form)
        return "within the noise" + f" (up to {most})" * bool(float(most))
    return _interval(at, name, form)


def _in_order(at: xr.Dataset) -> tuple[xr.Dataset, list[str], list[str]]:
    """The leading input's indices, all the names in order, and those that may be as important."""
    kind = _measure(at)
    ordered = at.sortby(kind, ascending=False)
    first = ordered.isel(parameter=0)
    names = [labels.name_of(name) for name in ordered["parameter"].values]
    close = (ordered[f"{kind}_high"] >= first[f"{kind}_low"]).values
    return first, names, [name for name, near in zip(names[1:], close[1:], strict=True) if near]


def _noise(at: xr.Dataset) -> set[str]:
    """The inputs whose effect the runs cannot tell from none."""
    return set(map(labels.name_of, at["parameter"].values[within_noise(at, _measure(at)).values]))


def _size(first: xr.Dataset) -> str:
    kind = _measure(first)
    if kind == "mu_star":
        return f"its mean effect is {_interval(first, kind, 'z.3g')} {first['unit'].item()}"
    share = words.share(*np.clip(list(Band.read(first, kind)), 0, 1))
    verb = "it is involved in" if kind == "ST" else "its Shapley effect is"
    return f"{verb} {share} of the variance"


def _leader(at: xr.Dataset, study: Study) -> list[str]:
    """An input is named alone, or as the next, only if its interval clears all the others'."""
    first, names, rivals = _in_order(at)
    opening = f"For the {_subject(at)}"
    if study.service_life and study.service_life.cover:
        is_as_built = at.attrs["method"] == "surrogate"
        opening += (
            " of the structure as built"
            if is_as_built
            else ", over the whole range of designs and not for the structure as built"
        )
    if len(names) == 1:
        return [f"{opening}, {names[0]} is the only uncertain input, so there is no ranking."]
    if names[0] in (noise := _noise(at)):
        return [f"{opening}, even the largest effect is within the noise, so there is no ranking."]
    if rivals:
        return [
            f"{opening}, {names[0]} ranks first: {_size(first)}, but these runs cannot tell it "
            f"from {labels.listed(rivals)}."
        ]
    second, rest, tied = _in_order(at.drop_sel(parameter=[first["parameter"].item()]))
    kind = _measure(at)
    matters = float(second[kind]) > _NEGLIGIBLE_SHARE * float(first[kind]) and rest[0] not in noise
    following = [name for name in (rest[0], *tied) if name not in noise]
    sentences = [f"{opening}, {names[0]} matters most: {_size(first)}."]
    if matters and len(tied) < 2:
        sentences.append(f"Next come{'s' * (len(following) == 1)} {labels.listed(following)}.")
    return sentences


def _worth_measuring(study: Study, at: xr.Dataset | None) -> list[str]:
    generic = [entry for entry in study.uncertain if entry.is_generic]
    if not generic:
        return []
    names = [labels.name_of(u.name) + " (assumed)" * (u.origin == "assumed") for u in generic]
    if study.service_life and study.service_life.cover:  # Its entry is only the range of designs.
        names = ["cover as built" if name.startswith("cover") else name for name in names]
    opening = "One input is" if len(names) == 1 else "These inputs are"
    sentence = f"{opening} generic, and not measured on this structure: {labels.listed(names)}."
    if at is None:
        return [sentence + " The runs cannot say which is most worth measuring." * (len(names) > 1)]
    at = at.sel(parameter=[entry.name for entry in generic])
    first, ordered, rivals = _in_order(at)
    if _measure(at) != "mu_star" and first[f"{_measure(at)}_high"] < _NEGLIGIBLE_SHARE:
        return [f"{sentence} Measuring would hardly narrow the {_subject(at)}."]
    if len(names) == 1:
        return [sentence]
    if ordered[0] in (noise := _noise(at)):
        return [f"{sentence} The effect of each is within the noise."]
    rivals = [name for name in rivals if name not in noise]
    verb = "are" if rivals else "is"
    return [
        f"{sentence} Of these, {labels.listed([ordered[0], *rivals])} {verb} most worth measuring."
    ]


def _caps(last: xr.Dataset) -> list[str]:
    caps = {name: float(last["capped_at"].sel(output=name)) for name in SERIES}
    said = [
        f"the {labels.OUTPUT_NAMES[name]} capped at {amount(cap, UNITS[name], '.3g')}"
        for name, cap in caps.items()
        if np.isfinite(cap)
    ]
    if not said:
        return []
    return [f"Some runs stopped early, so the indices are those of {labels.listed(said)}."]


def _gaps(found: xr.Dataset, study: Study) -> list[str]:
    last = found.isel(time=-1)
    notes = [
        f"The indices of the {labels.OUTPUT_NAMES[output]} are {state}: {reason}."
        for output, state, reason in zip(
            *(last[name].values for name in ("output", "state", "reason")), strict=True
        )
        if state != "ok"
    ]
    if earlier := int((found["state"].isel(time=slice(-1)) == "withheld").sum()):
        verb = "is" if earlier == 1 else "are"
        notes.append(f"At earlier times, {number_of(earlier, 'set')} of indices {verb} withheld.")
    if (found["state"] == "withheld").any():
        notes += ["`runs: auto` watches only the probabilities."] * study.sampling.auto
        more = words.runs_to_raise(study)
        notes.append(f"If you raise {more}, the runs that are already solved are kept.")
    return [" ".join(notes)] if notes else []


def _rows(at: xr.Dataset, title: str, state: str, names: list[str], form: str) -> list[list[str]]:
    title = labels.sentence_case(title)
    if state != "ok":
        return [[title, "all", *[state] * len(names)]]
    ordered = at.sortby(next(name for name in reversed(names) if name != "sigma"), ascending=False)
    rows = []
    for index, parameter in enumerate(ordered["parameter"].values):
        one = ordered.isel(parameter=index)
        cells = [_cell(one, name, form) for name in names]
        rows.append(["" if index else title, labels.name_of(parameter), *cells])
    return rows


def _index_table(last: xr.Dataset, study: Study) -> Table:
    kinds, has_unit, rows = [kind for kind in _COLUMNS if kind in last], "mu_star" in last, []
    for output in last["output"].values:
        at = last[[name for name in last if "output" in last[name].dims]].sel(output=output)
        title = labels.OUTPUT_NAMES[output] + f" ({at['unit'].item()})" * has_unit
        rows += _rows(at, title, at["state"].item(), kinds, "z.3g" if has_unit else "z.3f")
    caption = f"At {labels.span(float(last['time']))}, with {words.level(study)} intervals"
    header = ["Output", "Input", *(_COLUMNS[kind] for kind in kinds)]
    return Table(caption=caption, header=header, rows=rows, folded=True)


def _summary_table(found: xr.Dataset) -> Table:
    kinds, rows = [kind for kind in _COLUMNS if kind in found], []
    for name in SERIES:
        at = found[[n for n in found.data_vars if "_over_time" in str(n)]].sel(series=name)
        names = [f"{kind}_over_time" for kind in kinds]
        rows += _rows(at, labels.OUTPUT_NAMES[name], at["state_over_time"].item(), names, "z.3f")
    return Table(
        caption="Over the whole duration, each time weighted by its variance",
        header=["Output", "Input", *(_COLUMNS[kind] for kind in kinds)],
        rows=rows,
        folded=True,
    )
