"""One known survey, written in random layouts, units and languages, gives one set of fits."""

import csv
import random

import numpy as np
import openpyxl
import pytest
from covercrack import InputError
from covercrack_workflow.calibration.erfc import fit_erfc
from covercrack_workflow.calibration.survey import read_profiles
from scipy.special import erfc

TRUTH = [(5e-13, 3.5), (8e-13, 3.0), (1.2e-12, 2.5)]
EDGES = np.array([0, 0.25, 0.5, 1, 1.5, 2, 2.5, 3]) * 25.4
MIDDLES = (EDGES[:-1] + EDGES[1:]) / 2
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


def random_table(rng):
    """Return the rows, and the cause for which they must be refused, if there is one."""
    say, layout = rng.choice(LANGUAGES), rng.choice(LAYOUTS)
    form = rng.choice(["{} ({})", "{} [{}]", "{}, {}", "{} in {}"]).format
    length, per_mm = rng.choice([("mm", 1), ("cm", 0.1), ("inch", 1 / 25.4), ("m", 1e-3)])
    unit, factor = rng.choice(
        [
            *((f"{sign} {say['cement']}", n) for sign, n in (("%", 1), ("‰", 10), ("mg/g", 10))),
            *((f"{sign} {say['concrete']}", n / 6) for sign, n in (("%", 1), ("ppm", 1e4))),
            *(("kg/m³", 4), ("pcy", 4 / 0.593276), ("%", 1)),
        ]
    )
    cause = "does not say whether" if unit == "%" else None
    depth, chloride = form(say["depth"], length), form(say["chloride"], unit)
    if layout in ("middles", "ranges") and not cause and rng.random() < 0.3:
        depth, cause = say["depth"], None if length == "mm" else "--depth-unit"
    x, edges = MIDDLES * per_mm, EDGES * per_mm
    c = [factor * cs * erfc(MIDDLES / 2e3 / np.sqrt(d * 20 * 31557600)) for d, cs in TRUTH]
    time, count = rng.choice([(say["years"], 20), (say["months"], 240)])
    facts = {form(say["age"], time): count}
    if rng.random() < 0.5:
        facts = {form(say["age"], time): 2 * count, form(say["exposure"], time): count}
    facts |= {form(say["cement"].title(), "kg/m³"): 400, form(say["density"], "kg/m³"): 2400}
    slices, cores = range(len(x)), range(len(TRUTH))
    if layout == "by core":
        rows = [{depth: x[i]} | {f"{chloride} K{k}": c[k][i] for k in cores} for i in slices]
    elif layout == "core pairs":
        pairs = [
            [{f"K{k} {depth}": x[i], f"K{k} {chloride}": c[k][i]} for k in cores] for i in slices
        ]
        rows = [{name: v for pair in row for name, v in pair.items()} for row in pairs]
    elif layout == "by depth":
        names = [form(f"{say['chloride']} {x[i]:.7g} {length}", unit) for i in slices]
        rows = [{say["core"]: f"K{k}"} | dict(zip(names, c[k], strict=True)) for k in cores]
    elif layout == "slice pairs":
        rows = [{say["core"]: f"K{k}"} for k in cores]
        for k, i in np.ndindex(len(cores), len(slices)):
            rows[k] |= {form(f"{say['depth']} {i + 1}", length): x[i]}
            rows[k] |= {form(f"{say['chloride']} {i + 1}", unit): c[k][i]}
    else:
        start, end = (form(f"{say['depth']} {say[word]}", length) for word in ("start", "end"))
        cells = {
            "middles": lambda i: {depth: x[i]},
            "ranges": lambda i: {depth: f"{edges[i]:.6g} - {edges[i + 1]:.6g}"},
            "ends": lambda i: {start: edges[i], end: edges[i + 1]},
        }[layout]
        rows = [{say["core"]: f"K{k}", chloride: c[k][i]} | cells(i) for k in cores for i in slices]
    rows = [facts | row if len(facts) % 2 else row | facts for row in rows]
    names = list(rows[0])
    if layout in LAYOUTS[:3]:
        rng.shuffle(names)
    return [names, *([row[name] for name in names] for row in rows)], cause


def save(rows, path, rng):
    delimiter = rng.choice([",", ";", "\t", None])
    rows = [["Survey of the north quay"], []] * rng.randrange(2) + rows
    if delimiter is None:
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        return book.save(path)
    mark = "," if delimiter == ";" else "."
    with path.open("w", encoding=rng.choice(["utf-8", "utf-8-sig", "utf-16"]), newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows(
            [(c if isinstance(c, str) else f"{c:.7g}").replace(".", mark) for c in row]
            for row in rows
        )


@pytest.mark.parametrize("seed", range(10))
def test_the_fits_are_the_same_or_the_cause_is_named(tmp_path, seed):
    rng, path = random.Random(seed), tmp_path / "survey"
    for _ in range(20):
        rows, cause = random_table(rng)
        save(rows, path, rng)
        if cause:
            with pytest.raises(InputError, match=cause):
                read_profiles(path)
            continue
        fits = [fit_erfc(profile) for profile in read_profiles(path).profiles]
        found = [
            (f.apparent_diffusivity.value, f.surface.value * f.profile.to_binder) for f in fits
        ]
        np.testing.assert_allclose(found, TRUTH, rtol=1e-3, err_msg=str(rows[:2]))
