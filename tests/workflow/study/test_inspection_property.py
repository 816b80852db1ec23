"""Known synthetic inspections, written with random names, units, blocks and layouts."""

import csv
import random
from dataclasses import dataclass
from datetime import date, timedelta

import openpyxl
import pytest
from covercrack import InputError
from covercrack_workflow.study.loading import load_study

STUDY = """
case: {duration: 60 year, stop_width: 0.5, binder_content: 350, concrete_density: 2400}
uncertain: [{name: cover, distribution: normal, mean: 50, sd: 8, low: 20, high: 80, mean_sd: 4}]
observations:
  - table: %s
    section: %s
"""
START = date(1980, 6, 1)
NAMES = ["1.1", "1.10", "07", "7", "NA", "NO", "1e3", "SE", "Media", "# 3", "B7", "Pier 2", "Süd"]
HEADERS = {
    "section": ["Section", "Location", "SECTION"],
    "crack_width": ["Crack width", "crack_width", "Rissbreite"],
    "cover": ["Cover", "Cover depth", "Betondeckung"],
    "bar_chloride": ["Bar chloride", "Chloride at bar"],
}
# How many of the documented unit each unit is.
UNITS = {
    "time": {"years": 365.25, "months": 365.25 / 12, "days": 1, "date": 0},
    "crack_width": {"mm": 1, "µm": 1e-3, "mils": 0.0254, "in": 25.4},
    "cover": {"mm": 1, "cm": 10, "in": 25.4},
    "bar_chloride": {"% binder": 1, "% of concrete": 2400 / 350, "kg/m³": 100 / 350},
}
SIZES = {"crack_width": 0.2, "cover": 50, "bar_chloride": 0.9}
EVERY_KEY = [*SIZES, *(f"{key} sd" for key in SIZES), "cracked", "delaminated", "of"]
ANSWERS = [("no", "yes"), ("Nein", "Ja"), ("non", "oui"), ("N", "Y")]
DATES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d %b %Y"]


@dataclass
class Finding:
    section: str | None
    days: int
    key: str
    ends: tuple  # (low, high), or (count, examined)


def inspection(rng, names):
    findings = []
    for name in names:
        for days in sorted(rng.sample(range(4000, 16000), rng.randint(1, 3))):
            key = rng.choice([*SIZES, "cracked"])
            size = SIZES[key] * rng.uniform(0.5, 1.2) if key in SIZES else rng.randint(0, 1)
            bounds = [(None, size), (size, None), (size, 1.3 * size)] * (key in SIZES)
            findings.append(Finding(name, days, key, rng.choice([(size, size)] * 3 + bounds)))
    for _ in range(rng.randint(0, 2)):
        count = Finding(None, rng.randint(4000, 16000), "delaminated", (rng.randint(0, 40), 80))
        findings.insert(rng.randint(0, len(findings)), count)
    return findings


def block(rng, findings, above, mark, keys):
    """The rows of one block, which has its own units, order of columns and spellings."""
    units = {key: rng.choice(list(some)) for key, some in UNITS.items()}
    answers, form = rng.choice(ANSWERS), rng.choice(DATES)
    share = rng.choice(["", " (%)", None])  # None is 6/80

    def number(value, key):
        return f"{value / UNITS[key][units[key]]:.6e}" if rng.random() < 0.1 else (
            f"{value / UNITS[key][units[key]]:.8f}"
        )  # fmt: skip

    rows = []
    for each in findings:
        (low, high), key = each.ends, each.key
        row = {"section": ""}
        if each.section and (each.section != above or rng.random() < 0.5):
            above = each.section
            row["section"] = rng.choice([str.upper, str.lower, str])(above)
        if key in SIZES:
            ends = [number(end, key) for end in dict.fromkeys(each.ends) if end is not None]
            sign = "<" if low is None else ">" if high is None else ""
            row[key] = sign + rng.choice(["-", " – ", " to "]).join(ends)
            row[f"{key} sd"] = number(SIZES[key] / 10, key)
        elif key == "cracked":
            row[key] = answers[low]
        elif share is None:
            row[key] = f"{low}/{high}"
        else:
            row |= {key: f"{100 * low / high:g}" if share else str(low), "of": str(high)}
        row = {k: cell if k == "section" else cell.replace(".", mark) for k, cell in row.items()}
        is_dated = units["time"] == "date"
        day = (START + timedelta(each.days)).strftime(form)
        rows.append(
            row | {"time": day if is_dated else number(each.days, "time").replace(".", mark)}
        )

    keys = list(dict.fromkeys([*keys, *(key for row in rows for key in row)]))
    rng.shuffle(keys)
    headers = {key: rng.choice(HEADERS.get(key, [key])) for key in keys}
    for key in keys:
        if key in SIZES:
            headers[key] += rng.choice([" ({})", " [{}]"]).format(units[key])
    headers["time"] = "Date" if units["time"] == "date" else f"Age ({units['time']})"
    headers["delaminated"] = f"Delaminated{share or ''}"
    return [[row.get(key, "") for key in keys] for row in (headers, *rows)], above


def write(rng, findings, folder):
    layout = rng.choice([",", ";", "\t", "xlsx"])
    cut = rng.randrange(len(findings)) * (rng.random() < 0.5)
    blank = EVERY_KEY * (rng.random() < 0.7)  # A printed form has all columns in each block.
    rows, above = [["Synthetic inspection"], []] * rng.randint(0, 1), None
    for part in filter(None, (findings[:cut], findings[cut:])):
        more, above = block(rng, part, above, "," if layout == ";" else ".", blank)
        rows += more + [[]] * rng.randint(0, 1)
    path = folder / ("s.xlsx" if layout == "xlsx" else "s.csv")
    if layout == "xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(path)
    else:
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, delimiter=layout).writerows(rows)
    return path.name, any("Date" in row for row in rows), bool(cut and not blank)


def outcome(seed, folder):
    """Assert the clean result and return None, or return the refusal."""
    rng = random.Random(seed)
    names = rng.sample(NAMES, rng.randint(1, 3))
    findings, wanted = inspection(rng, names), rng.choice(names)
    file, is_dated, has_unlike_blocks = write(rng, findings, folder)
    text = STUDY % (file, repr(wanted) if "#" in wanted else wanted)
    (folder / "study.yaml").write_text(text + f"    exposure_start: {START}" * is_dated, "utf-8")
    try:
        study = load_study(folder / "study.yaml")
    except InputError as error:
        is_unlike = has_unlike_blocks and "unlike headers" in str(error)
        assert is_unlike or (is_dated and "the day or the month first" in str(error)), (seed, error)
        return str(error)
    expected = [each for each in findings if each.section in (wanted, None)]
    assert len(study.observations) == len(expected), seed
    for seen, each in zip(study.observations, expected, strict=True):
        assert (seen.input or seen.key, round(seen.days, 1)) == (each.key, each.days), seed
        ends = (seen.found, seen.of) if seen.of else seen.ends
        assert list(ends) == [end and pytest.approx(end, rel=1e-4) for end in each.ends], seed
        assert (seen.sd or 0) == pytest.approx(SIZES.get(each.key, 0) / 10, rel=1e-4), seed
    warnings = " ".join(study.loading_warnings).casefold()
    assert all(name.casefold() in warnings for name in names if name != wanted), seed
    return None


def test_a_sheet_gives_the_known_inspection_or_names_why_not(tmp_path):
    refusals = [text for seed in range(200) if (text := outcome(seed, tmp_path))]
    assert len(refusals) < 20
