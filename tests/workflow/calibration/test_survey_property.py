"""One known survey is written with random names, units, blocks, layouts and languages.

Each table gives the known fits, or a refusal that names the cause. A number that is added to a
table changes the result, or is named in a warning.
"""

import csv
import random

import numpy as np
import openpyxl
import pytest
import xlwt
from covercrack import InputError
from covercrack_workflow.calibration.survey import read_profiles
from covercrack_workflow.report import survey as report
from scipy.special import erfc

EDGES = np.array([0, 0.25, 0.5, 1, 1.5, 2, 2.5, 3]) * 25.4
MIDDLES = (EDGES[:-1] + EDGES[1:]) / 2
TRUTH = [
    surface * erfc(MIDDLES / 2e3 / np.sqrt(diffusivity * 20 * 31557600))
    for diffusivity, surface in [(5e-13, 3.5), (8e-13, 3.0), (1.2e-12, 2.7)]
]
FIELDS = "core,age,exposure,years,months,depth,start,end,chloride,cement,concrete,density"
WORDS = """\
Core,Age,Exposure time,years,months,Depth,from,to,Chloride,cement,concrete,Density
Bohrkern,Alter,Expositionsdauer,Jahre,Monate,Tiefe,von,bis,Chloridgehalt,Zement,Beton,Rohdichte
Carotte,Âge,Durée d'exposition,ans,mois,Profondeur,début,fin,Chlorures,ciment,béton,Masse volumique
Testigo,Edad,Exposición,años,meses,Profundidad,desde,hasta,Cloruros,cemento,hormigón,Densidad
Testemunho,Idade,Exposição,anos,meses,Profundidade,inicial,final,Cloretos,cimento,betão,Densidade
Carota,Età,Tempo di esposizione,anni,mesi,Profondità,da,a,Cloruri,cemento,calcestruzzo,Densità
Boorkern,Leeftijd,Blootstelling,jaar,maanden,Diepte,van,tot,Chloridegehalte,cement,beton,Dichtheid
Kjerne,Alder,Eksponeringstid,år,måneder,Dybde,fra,til,Klorid,sement,betong,Densitet
Borrkärna,Ålder,Exponeringstid,år,månader,Djup,från,till,Kloridhalt,cement,betong,Densitet
"""
LANGUAGES = [
    dict(zip(FIELDS.split(","), line.split(","), strict=True)) for line in WORDS.splitlines()
]
LAYOUTS = ("middles", "ranges", "ends", "by core", "by depth", "slice pairs", "core pairs")
NAMES = "K0,K1,K2 1.1,1.10,07 NA,SA,SE NE,SD,SW C0,C1,C2 Baja,Media,Alta P1,P2,#_3 1,01,1.0 A,B,C"
UNCLEAR_UNITS = {
    "%": "does not say whether",
    "% cement paste": "'paste' in its unit",
    "% Zementstein": "'zementstein' in its unit",
    "0.01 % binder": "multiplier",
}


def random_block(rng, say, layout, cores):
    """Return the rows for some cores, and the causes for which they may be refused."""
    forms = ["{} ({})", "{} [{}]", "{}, {}", "{} in {}"]
    form = rng.choice(forms[:2] if layout == "by core" else forms).format
    length, per_mm = rng.choice([("mm", 1), ("cm", 0.1), ("inch", 1 / 25.4), ("m", 1e-3)])
    unit, factor = rng.choice(
        [
            *((f"{sign} {say['cement']}", n) for sign, n in (("%", 1), ("‰", 10), ("mg/g", 10))),
            *((f"{sign} {say['concrete']}", n / 6) for sign, n in (("%", 1), ("ppm", 1e4))),
            *(("kg/m³", 4), ("pcy", 4 / 0.593276), ("% Portland cement concrete", 1 / 6)),
            (rng.choice(list(UNCLEAR_UNITS)), 1),
        ]
    )
    causes = [UNCLEAR_UNITS[unit]] if unit in UNCLEAR_UNITS else []
    depth, chloride = form(say["depth"], length), form(say["chloride"], unit)
    if layout in ("middles", "ranges") and (luck := rng.random()) < 0.1:
        depth, per_mm, causes = form(say["depth"], "0.1 mm"), 10, [*causes, "multiplier"]
    elif layout in ("middles", "ranges") and luck < 0.25:
        depth, causes = say["depth"], causes + ["--depth-unit"] * (length != "mm")
    x, edges = MIDDLES * per_mm, EDGES * per_mm
    c = {name: factor * contents for name, contents in cores.items()}
    time, count = rng.choice([(say["years"], 20), (say["months"], 240)])
    facts = rng.choice(
        [
            {form(say["age"], time): count},
            {form(say["age"], time): 2 * count, form(say["exposure"], time): count},
            {say["age"]: f"19 {say['years']} 12 {say['months']}"},
            {say["age"]: f"19 1/2 {say['years']} 6 {say['months']}"},
        ]
    )
    facts |= {form(say["cement"].title(), "kg/m³"): 400, form(say["density"], "kg/m³"): 2400}
    slices = range(len(x))
    if layout == "by core":
        rows = [{depth: x[i]} | {f"{chloride} {k}": c[k][i] for k in c} for i in slices]
    elif layout == "core pairs":
        pairs = [[{f"{k} {depth}": x[i], f"{k} {chloride}": c[k][i]} for k in c] for i in slices]
        rows = [{name: v for pair in row for name, v in pair.items()} for row in pairs]
    elif layout == "by depth":
        names = [form(f"{say['chloride']} {x[i]:.7g} {length}", unit) for i in slices]
        rows = [{say["core"]: k} | dict(zip(names, c[k], strict=True)) for k in c]
    elif layout == "slice pairs":
        rows = [{say["core"]: k} for k in c]
        for row, k in zip(rows, c, strict=True):
            for i in slices:
                row |= {form(f"{say['depth']} {i + 1}", length): x[i]}
                row |= {form(f"{say['chloride']} {i + 1}", unit): c[k][i]}
    else:
        start, end = (form(f"{say['depth']} {say[word]}", length) for word in ("start", "end"))
        cells = {
            "middles": lambda i: {depth: x[i]},
            "ranges": lambda i: {depth: f"{edges[i]:.6g} - {edges[i + 1]:.6g}"},
            "ends": lambda i: {start: edges[i], end: edges[i + 1]},
        }[layout]
        rows = [
            {say["core"]: rng.choice([k, k.lower(), ""]) if i else k, chloride: c[k][i]} | cells(i)
            for k in c
            for i in slices
        ]
    rows = [facts | row if len(facts) % 2 else row | facts for row in rows]
    names = list(rows[0])
    if layout in LAYOUTS[:3]:
        rng.shuffle(names)
    return [names, *([row[name] for name in names] for row in rows)], causes


def random_table(rng):
    """Return the rows, the cores' names, and the causes for which the table must be refused."""
    say, layout = rng.choice(LANGUAGES), rng.choice(LAYOUTS)
    # At the start of a header, a name that is also a word is refused or named in a warning.
    families = NAMES.split()[: 1 if layout == "core pairs" else None]
    names = rng.sample(rng.choice(families).replace("_", " ").split(","), 3)
    cores = dict(zip(names, TRUTH, strict=True))
    if layout not in LAYOUTS[:3] or rng.random() < 0.5:
        return *random_block(rng, say, layout, cores), names
    rows, causes, is_titled = [], [], rng.random() < 0.5
    for name in names:
        block, own = random_block(rng, say, rng.choice(LAYOUTS[:3]), {name: cores[name]})
        if is_titled:
            index = block[0].index(say["core"])
            block = [[name], *(row[:index] + row[index + 1 :] for row in block)]
        rows, causes = rows + [[]] * rng.randrange(2) + block, causes + own
    return rows, causes, names


def save(rows, path, rng):
    delimiter = rng.choice([",", ";", "\t", "xlsx", "xls"])
    rows = [["Survey of the north quay"], []] * rng.randrange(2) + rows
    if delimiter == "xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        return book.save(path)
    if delimiter == "xls":
        book = xlwt.Workbook()
        sheet = book.add_sheet("cores")
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                sheet.write(r, c, cell)
        return book.save(path)
    mark = "," if delimiter == ";" else "."

    def typed(cell):
        text = cell if isinstance(cell, str) else f"{cell:.7g}"
        is_name = isinstance(cell, str) and text.endswith(("1.1", "1.10", "1.0"))
        return text if is_name else text.replace(".", mark)

    with path.open("w", encoding=rng.choice(["utf-8", "utf-8-sig", "utf-16"]), newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows(map(typed, row) for row in rows)


def values(survey):
    return [[p.age / 365.25, *p.depth, *p.in_binder()] for p in survey.profiles]


@pytest.mark.parametrize("seed", range(10))
def test_the_cores_are_the_same_or_the_cause_is_named(tmp_path, seed):
    rng, path = random.Random(seed), tmp_path / "survey"
    for _ in range(30):
        rows, causes, names = random_table(rng)
        save(rows, path, rng)
        if causes:
            with pytest.raises(InputError, match="|".join(causes)):
                read_profiles(path)
            continue
        survey = read_profiles(path)
        assert [profile.core for profile in survey.profiles] == names, rows[:3]
        known = [[20, *MIDDLES, *contents] for contents in TRUTH]
        np.testing.assert_allclose(values(survey), known, rtol=1e-4, err_msg=str(rows[:3]))


def with_stray_numbers(rows, rng):
    """Add a column, a row or a remark that has numbers, and return what a warning may call it."""
    name = rng.choice(["pH", "Curing (days)", "Cover (mm)", "SD", "Cs", "Slag", "Höhe", "X9", ""])
    line, width = rng.randrange(2, len(rows) + 1), len(rows[0])
    kind = rng.choice(["column", "column", "row", "row", "title"])
    if kind == "column":
        for number, row in enumerate(rows):
            row.append(rng.uniform(0.1, 2) if number else name)
        return [repr(name or f"column {width + 1}")]
    if kind == "title":
        rows[:0] = [[name or "Mass", 7.5], []]
        return ["line 1", "row 1"]
    stray = [rng.choice([cell, cell, ""]) if isinstance(cell, str) else "" for cell in rows[1]]
    numeric = [index for index, cell in enumerate(rows[1]) if not isinstance(cell, str)]
    stray[0] = rng.choice([stray[0], "# lost", "Mean"])
    stray[rng.choice(numeric)] = 1.75
    rows.insert(line, stray)
    return [f"line {line + 1}", f"row {line + 1}", "'Mean'"]


@pytest.mark.parametrize("seed", range(5))
def test_each_number_is_used_or_named_in_a_warning(tmp_path, caplog, seed):
    rng, path, accepted = random.Random(seed), tmp_path / "survey", 0
    while accepted < 30:
        cores = dict(zip(["K1", "K2", "K3"], TRUTH, strict=True))
        rows, causes = random_block(rng, rng.choice(LANGUAGES), rng.choice(LAYOUTS), cores)
        if causes:
            continue
        places = with_stray_numbers(rows, rng)
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)
        caplog.clear()
        try:
            survey = read_profiles(path)
        except InputError:
            continue
        accepted += 1
        warnings = " ".join(report.warnings(survey) + caplog.messages)
        is_used = sum(len(profile.depth) for profile in survey.profiles) > 3 * len(MIDDLES)
        assert is_used or any(place in warnings for place in places), (
            f"{places} {rows[0]} {warnings}"
        )
