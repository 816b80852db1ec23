"""Surveys as engineers keep them are read rightly, or refused with the cause and the cure.

All tables are synthetic. Lines are separated by ` // ` to keep each example short.
"""

import random
import re
import shlex
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from covercrack import InputError
from covercrack.contents import BINDER, CONCRETE
from covercrack_workflow.calibration.survey import read_profiles
from covercrack_workflow.report import survey as report

# Every example holds these two cores, or the first: 20 years, mm and % of binder.
DEPTHS, CONTENTS = [5, 15, 25], [[3, 2, 1], [4, 2.5, 0.5]]


def long(header, row, delimiter=","):
    """Write both cores. Braces in `row` may use the core k, the depth x and the content c."""
    lines = [header]
    for k, contents in enumerate(CONTENTS, start=1):
        for x, c in zip(DEPTHS, contents, strict=True):
            line = eval(f"f{row!r}", {"k": k, "x": x, "c": c})
            lines.append(line.replace(".", ",") if delimiter == ";" else line)
    return " // ".join(lines)


def chloride(header, value="{c}", binder=""):
    more = (",Binder (kg/m3)", ",460") if binder else ("", "")
    return long(
        f'Core,Age (years),Depth (mm),"{header}"{more[0]}', "P{k},20,{x}," + value + more[1]
    )


def depth(headers, cells):
    return long(f"Core,Age (years),{headers},Cl (% binder)", "P{k},20," + cells + ",{c}")


def age(headers, cells):
    return long(f"Core,{headers},Depth (mm),Cl (% binder)", "P{k}," + cells + ",{x},{c}")


def core(headers, cells):
    return long(f"{headers},Age (years),Depth (mm),Cl (% binder)", cells + ",20,{x},{c}")


def mix(headers, cells):
    return long(f"Core,Age (years),Depth (mm),Cl (kg/m3),{headers}", "P{k},20,{x},{4*c}," + cells)


def dense(header, cell):
    headers = f"Core,Age (years),Depth (mm),Cl (% concrete),Binder (kg/m3),{header}"
    return long(headers, "P{k},20,{x},{c/4.5:.7f},400," + cell)


def foreign(header):
    return long(header, "K{k};20;{x};{c}", ";")


AGE, UNIT = {"age": 20 * 365.25}, {"unit": BINDER}
READ = [
    # Languages
    foreign("Bohrkern;Alter [Jahre];Tiefe [mm];Chloridgehalt [M.-% bez. auf Zement]"),
    foreign("Messstelle;Bauwerksalter in Jahren;Entnahmetiefe in mm;Gesamtchlorid M.-%/z"),
    foreign("Probe Nr.;Auslagerungsdauer (a);mittlere Tiefe (mm);Cl- (M.-% v. Zementgewicht)"),
    foreign("Carotte;Âge (ans);Profondeur (mm);Teneur en chlorures (% masse de ciment)"),
    foreign("N° d'échantillon;Durée d'exposition (années);Prof. (mm);Chlorures totaux (% liant)"),
    foreign("Testigo;Edad (años);Profundidad de la muestra (mm);Cloruros (% en peso de cemento)"),
    foreign("Amostra;Tempo de exposição (anos);Profundidade (mm);Teor de cloretos (% do cimento)"),
    foreign("Carota;Età (anni);Profondità (mm);Cloruri (% sul peso del cemento)"),
    foreign("Boorkern;Leeftijd (jaar);Diepte (mm);Chloridegehalte (% m/m cement)"),
    foreign("Kjerne;Alder (år);Dybde (mm);Kloridinnhold (% av sementvekt)"),
    foreign("Borrkärna;Ålder (år);Djup (mm);Kloridhalt (% av cementvikten)"),
    foreign("Prøve;Eksponeringstid (år);Dybde (mm);Chloridindhold (% af cementvægt)"),
    foreign("Näyte;Ikä (vuotta);Syvyys (mm);Kloridipitoisuus (% sementin painosta)"),
    foreign("Kern;Alter;Tiefe;Chlorid // Nr.;Jahre;mm;M.-% Zement"),
    foreign("CoreID;AgeYears;DepthMm;ChloridePctBinder"),
    (
        foreign("Керн;Возраст;Глубина;Хлориды"),
        {"age_unit": "year", "depth_unit": "mm"}
        | UNIT
        | {
            "columns": {"core": "керн", "age": "Возраст", "depth": "Глубина", "chloride": "Хлориды"}
        },
    ),
    (foreign("#;t, a;z;w, %"), UNIT | {"columns": {"core": "#", "depth": "z", "chloride": "w, %"}}),
    # Units of content
    chloride("Cl (‰ of binder)", "{10*c}"),
    chloride("Cl (mg/g cement)", "{10*c}"),
    chloride("Chloride (g/100 g binder)"),
    chloride("Cl (g/g binder)", "{c/100}"),
    chloride("% by wt. of cement"),
    chloride("Cl (% bwoc)"),
    chloride("Chloride in concrete (% cement)"),
    (chloride("Cl [g/kg]", "{10*c}"), UNIT),
    (chloride("Chloride", "{10*c} ‰"), UNIT),
    (chloride("Chloride conc. (%)"), UNIT),
    (chloride("Chloride in concrete (%)"), UNIT),
    (chloride("Cl (ppm)", "{2000*c}", binder=True), {"unit": CONCRETE}),
    chloride("Cl (mg/kg concrete)", "{2000*c}", binder=True),
    chloride("Cl (µg/g sample)", "{2000*c}", binder=True),
    chloride("Cl conc (% conc)", "{c/5}", binder=True),
    chloride("Chlorid (M.-% Beton)", "{c/5}", binder=True),
    chloride("Cl (pcy)", "{4.6*c/0.593276}", binder=True),
    chloride("Cl, lbs/cu yd", "{4.6*c/0.593276}", binder=True),
    chloride("Cl (kg·m⁻³)", "{4.6*c}", binder=True),
    "Chloride contents in % of cement // " + chloride("Cl (%)"),
    long("Core,Age (years),Depth (mm),Chloride,Unit", "P{k},20,{x},{c},% binder"),
    # Several columns of content
    long(
        "Core,Age (a),Depth (mm),Water-soluble Cl (% binder),Cl (% binder)", "{k},20,{x},{c/2},{c}"
    ),
    long(
        "Kern;Alter (a);Tiefe (mm);freies Chlorid (% Zement);Gesamtchlorid (% Zement)",
        "{k};20;{x};{c/2};{c}",
        ";",
    ),
    long("Core,Age (a),Depth (mm),Cl (% binder) C1218,Cl (% binder) C1152", "{k},20,{x},{c/2},{c}"),
    long("Core,Age (a),Depth (mm),Cl (% concrete),Cl (% binder),Cl SD", "{k},20,{x},{c/6},{c},0.1"),
    long(
        "Core,Age (a),Depth (mm),Cl (% binder),Cl fitted (% binder),pH", "{k},20,{x},{c},{c+1},13"
    ),
    (
        long(
            "Core,Type,Age (a),Depth (mm),Cl (% binder)",
            "{k},total,20,{x},{c} // {k},free,20,{x},1",
        ),
        {"where": {"type": "total"}},
    ),
    long("Core,Age (a),Depth (mm),Free Cl (% binder),Total (% binder)", "{k},20,{x},{c/2},{c}"),
    long("Core,Age (a),Depth (mm),Soluble Cl (% binder),Cl (% binder)", "{k},20,{x},{c/2},{c}"),
    # Depths
    depth("Depth (mm),X (m),Da (m2/s),D (m2/year),Cs (% binder)", "{x},{k}00,1e-12,3e-5,4"),
    depth("Depth (mm),Reach (mm)", "{x-5},{x+5}"),
    depth("Depth", "{x}"),
    (depth("Depth", "{x/10}"), {"depth_unit": "cm"}),
    "Depths in cm // " + depth("Depth", "{x/10}"),
    depth("Depth in inches", "{x/25.4}"),
    depth("depth_in", "{x/25.4}"),
    depth("Depth", "{x/10} cm"),
    depth("Depth (mm)", "{x-5} – {x+5}"),
    depth("Depth", "{x-5} mm to {x+5} mm"),
    depth("Profondeur (mm)", "{x-5}/{x+5}"),
    depth("Tiefe (cm)", "{(x-5)//10} bis {(x+5)//10}"),
    depth("Slice (mm)", "{x-5}..{x+5}"),
    depth("Depth from surface (mm),Cover depth (mm),Carbonation depth (mm)", "{x},50,3"),
    depth("Depth (mm),Depth (in)", "{x},{x/25.4:.2f}"),
    depth("From (mm),To (mm)", "{x-5},{x+5}"),
    depth("Top depth (cm),Bottom depth (cm)", "{x/10-0.5},{x/10+0.5}"),
    depth("Tiefe von [mm],bis", "{x-5},{x+5}"),
    depth("Profondità da (mm),Profondità a (mm)", "{x-5},{x+5}"),
    depth("Depth (mm),End (mm)", "{x-5},{x+5}"),
    depth("Depth from (mm),Depth (mm)", "{x-5},{x+5}"),
    depth("Depth (mm),Depth to (mm)", "{x},{x+5}"),
    depth("From (mm),To (mm),Depth (mm)", "{x-4},{x+6},{x}"),
    depth("Depth (mm),Mid depth (mm)", "{x+5},{x}"),
    depth("Depth 1 (mm),Depth 2 (mm)", "{x-5},{x+5}"),
    depth("Depth (mm),Slice thickness (mm)", "{x-5},10"),
    depth("Start depth (mm),Thickness (mm)", "{x-2},4"),
    (depth("a (mm),b (mm)", "{x-2},{x+2}"), {"columns": {"depth": "a,b"}}),
    long(
        "Core,Age (years),Depth (mm),,Chloride, // ,,from,to,% concrete,% binder",
        "{k},20,{x-5},{x+5},{c/6},{c}",
    ),
    # Ages
    age("Age of concrete (years),Duration of exposure (years)", "35,20"),
    age("Alter (Jahre),Expositionszeit (Monate)", "35,240"),
    age("Age (years),Years in service", "22,20"),
    age("Age (years),Age at first exposure (years)", "25,5"),
    age("Age (years),Exposure,Curing time (days),Year", "20,XS3,28,2024"),
    age("Age (years),Age (days),Time", "20,7305,10:30"),
    age("Years", "20"),
    age("Âge", "20 ans"),
    (age("Age", "240"), {"age_unit": "month"}),
    # Cores
    core("Structure,Core", "Pier {k},1"),
    core("Bauwerk,Bauteil,Kern", "A7,Pfeiler {k},1"),
    core("Zone,Core", "{'splash' if k == 1 else 'tidal'},C1"),
    core("Bridge,Core", "{k if x == 5 else ''},{'A' if x == 5 else ''}"),
    core("Sample ID,Location", "S{k}{x},North {k}"),
    core("Bridge", "B{k}"),
    core("Elevation (m),Core", "{k},1"),
    (core("Lot,Tag", "{k},1"), {"columns": {"core": "Lot,Tag"}}),
    core("Core", "P{k}") + " // Mean,20,15,2.17",
    "Core A // Depth (mm),Cl (% binder),Age (a) // 5,3,20 // 15,2, // 25,1, // Core B // "
    "Depth (mm),Cl (% binder),Age (a) // 5,4,20 // 15,2.5, // 25,0.5,",
    # The mix
    mix("Cement (kg/m3),GGBS (kg/m3),Silica fume (kg/m3),Water (kg/m3)", "200,180,20,160"),
    mix("Zementgehalt [kg/m³],Flugasche [kg/m³],w/z", "320,80,0.45"),
    mix("Ciment (kg/m3),Laitier (kg/m3)", "{400 if k == 1 else 150},{'-' if k == 1 else 250}"),
    mix("Cement (kg/m3),Fly ash (kg/m3),Total binder (kg/m3)", "300,100,400"),
    mix("Cement (pcy),Slag (lb/yd3)", "{300/0.593276},{100/0.593276}"),
    mix("Cement type,Cement content (kg/m3)", "CEM I,400"),
    (mix("OPC,Trass", "300,100"), {"columns": {"binder": "OPC,Trass"}}),
    (mix("Cement (kg/m3),Fly ash (%)", "300,25"), {"binder_content": 400}),
    mix("Type II cement (kg/m3),Class F fly ash (kg/m3)", "300,100"),
    dense("Rohdichte [kg/dm³]", "1.8"),
    dense("Unit weight (pcf)", "112.37"),
    dense("Masse volumique (t/m3)", "1.8"),
    dense("Density", "1800"),
    long("Core,Age (a),Depth (mm),Cl (% sample),Cement (% of sample)", "{k},20,{x},{c*0.14},14"),
    # One column for each core
    ("Depth (mm),Cl P1 (% binder),Cl P2 (% binder) // 5,3,4 // 15,2,2.5 // 25,1,0.5", AGE),
    ("Depth (mm),Cl (% binder) North,South // 5,3,4 // 15,2,2.5 // 25,1,0.5", AGE),
    ("Depth (mm),A,B,Mean // 5,3,4,3.5 // 15,2,2.5,2.25 // 25,1,0.5,0.75", AGE | UNIT),
    ("Depth (mm),C,D // 5,3,4 // 15,2,2.5 // 25,1,0.5", AGE | UNIT),
    ("Depth (mm),Core 1,Core 2 // 5,3,4 // 15,2,2.5 // 25,1,0.5", AGE | UNIT),
    ("Depth (mm),101,102 // 5,3,4 // 15,2,2.5 // 25,1,0.5", AGE | UNIT),
    ("Depth (mm),P1 (% binder),P2 (% binder) // 5,3,4 // 15,2,2.5 // 25,1,0.5", AGE),
    (",Chloride (% binder), // Depth (mm),P1,P2 // 5,3,4 // 15,2,2.5 // 25,1,0.5", AGE),
    (
        "Tiefe [mm];Chlorid [M.-% Zement]; // ;BK 1;BK 2 // 0-10;3;4 // 10-20;2;2,5 // 20-30;1;0,5",
        AGE,
    ),
    "age_yr,depth_mm,cl_1_pct_binder,cl_2_pct_binder // 20,5,3,4 // 20,15,2,2.5 // 20,25,1,0.5",
    "Core,P1,P2 // Age (years),20,20 // Depth (mm),Cl (% binder), // 5,3,4 // 15,2,2.5 // 25,1,0.5",
    (
        "Core 1,,Core 2, // Depth (mm),Cl (% binder),Depth (mm),Cl (% binder) // 5,3,5,4 // "
        "15,2,15,2.5 // 25,1,25,0.5",
        AGE,
    ),
    (
        "No.,Depth (mm),Core A (% binder),Core B (% binder) // 1,5,3,4 // 2,15,2,2.5 // 3,25,1,0.5",
        AGE,
    ),
    # One row for each core
    ("Bridge,Cl_5,Cl_15,Cl_25 // N,3,2,1 // N,4,2.5,0.5", AGE | UNIT),
    ("Core,Age (years),0-10 mm,10-20 mm,20-30 mm // A,20,3,2,1 // B,20,4,2.5,0.5", UNIT),
    ("Core,Age (years),5,15,25 // A,20,3,2,1 // B,20,4,2.5,0.5 // Average,20,3.5,2.25,0.75", UNIT),
    ("Kern;Alter (a);0,5 cm;1,5 cm;2,5 cm // 1;20;3;2;1 // 2;20;4;2,5;0,5", UNIT),
    ("Core,Age (a),Depth (cm),, // ,,0.5,1.5,2.5 // A,20,3,2,1 // B,20,4,2.5,0.5", UNIT),
    ("Core \\ Depth (cm),0.5,1.5,2.5 // 1,3,2,1 // 2,4,2.5,0.5", AGE | UNIT),
    ("Bridge,Core,cl_0_10mm,cl_10_20mm,cl_20_30mm // N,1,3,2,1 // S,1,4,2.5,0.5", AGE | UNIT),
    ("5 mm,15 mm,25 mm // 3,2,1 // 4,2.5,0.5", AGE | UNIT),
    "Core,Age (a),Cl at 5 mm (% binder),Cl at 15 mm (% binder),Cl at 25 mm (% binder) // "
    "A,20,3,2,1 // B,20,4,2.5,0.5",
    "Chloride (% binder) // Core,Age (a),Cover (mm),5 mm,15 mm,25 mm // A,20,50,3,2,1 // "
    "B,20,50,4,2.5,0.5",
    "Core,Age (a),Depth A (mm),Cl A (% binder),Depth B (mm),Cl B (% binder),Depth C (mm),"
    "Cl C (% binder),Depth D (mm),Cl D (% binder) // "
    "1,20,5,3,15,2,25,1,, // 2,20,,,5,4,15,2.5,25,0.5",
    ("core,x1,c1,x2,c2,x3,c3 // A,5,3,15,2,25,1 // B,5,4,15,2.5,25,0.5", AGE | UNIT),
    ("Core,Depth,Cl,Depth,Cl,Depth,Cl // A,5,3,15,2,25,1 // B,5,4,15,2.5,25,0.5", AGE | UNIT),
    (
        "Core,depth_1_mm,depth_2_mm,depth_3_mm,cl_1,cl_2,cl_3 // "
        "A,5,15,25,3,2,1 // B,5,15,25,4,2.5,0.5",
        AGE | UNIT,
    ),
    # Separators inside notes
    long("Core,Age (a),Depth (mm),Cl (% binder),Notes", "{k},20,{x},{c},1; 2; 3; 4; 5; 6; 7; 8; 9"),
    long("Core,Age (a),Depth (mm),Cl (% binder),a|b", "{k},20,{x},{c},dry|north"),
    long(
        "Core;Age, years;Depth, mm;Cl, % binder;Notes, other", "{k};20;{x};{c};dry, north, low", ";"
    ),
]


def read(tmp_path, text, **options):
    (tmp_path / "cores.csv").write_text(text.replace(" // ", "\n") + "\n", encoding="utf-8")
    return read_profiles(tmp_path / "cores.csv", **options)


def assert_known(survey):
    assert len({profile.core for profile in survey.profiles}) == len(survey.profiles) == 2
    for profile, contents in zip(survey.profiles, CONTENTS, strict=True):
        found = [profile.age / 365.25, *profile.depth, *profile.in_binder()]
        np.testing.assert_allclose(found, [20, *DEPTHS, *contents], rtol=1e-4)


def name_of(example):
    return (example if isinstance(example, str) else example[0])[:90]


@pytest.mark.parametrize("example", READ, ids=name_of)
def test_each_form_gives_the_same_cores(tmp_path, example):
    text, options = (example, {}) if isinstance(example, str) else example
    survey = read(tmp_path, text, **options)
    assert_known(survey)
    assert report.reading(survey) and report.preview(survey)
    # The only warnings name columns that are not needed, and rows of means.
    assert not report.warnings(replace(survey, ledger={}))
    assert survey.ledger.keys().isdisjoint({"blank", "header", "remark"})


@pytest.mark.parametrize(
    ("header", "cells", "inches"),
    [
        ("Depth (in)", ["1/2", "1 1/2", "2-1/4", "3"], [0.5, 1.5, 2.25, 3]),
        ("Depth (in.)", ["0-1/2", "1/2-1", "1 - 1 1/2", "1 1/2 - 2"], [0.25, 0.75, 1.25, 1.75]),
        (
            "Depth (in)",
            ["1/16-1/2", "1-1-1/2", "1-1/2-2", "2 to 2-1/2"],
            [9 / 32, 1.25, 1.75, 2.25],
        ),
        ("Depth", ["½", "1½", "1 ¾", "2–2½"], [0.5, 1.5, 1.75, 2.25]),
        ("Depth", ['0"-1/2"', '3/4"', "1 1/4 in", "1.5-2 in."], [0.25, 0.75, 1.25, 1.75]),
    ],
)
def test_inch_fractions(tmp_path, header, cells, inches):
    text = " // ".join([f"{header},Cl (% binder)", *(f"{cell},1" for cell in cells)])
    (profile,) = read(tmp_path, text, **AGE).profiles
    np.testing.assert_allclose(profile.depth, 25.4 * np.array(inches))


def test_a_column_for_each_age(tmp_path):
    text = "Depth (mm),Cl 6 months (% binder),Cl 2 years (% binder) // 5,3,4 // 15,2,2.5"
    young, old = read(tmp_path, text).profiles
    assert young.core == old.core and (young.age, old.age) == pytest.approx((182.625, 730.5))


REFUSED = [
    (chloride("Chloride (%)"), {}, "does not say whether.*--unit binder"),
    (chloride("Cl conc. [wt.-%]"), {}, "does not say whether"),
    (chloride("Conc Cl (ppm)"), {}, "does not say whether"),
    (chloride("Chlorid (M.-%/b)"), {}, "does not say whether"),
    (chloride("Cl (mg/g)"), {"unit": "kg/m³"}, "but --unit says"),
    (chloride("Cl (pcy)"), UNIT, "but --unit says"),
    (chloride("Cl (mol/L)"), UNIT, "in a solution"),
    (chloride("Cl (% binder x 100)"), {}, "multiplier"),
    (chloride("Cl (% binder)", "{c} ppm"), {}, "line 2.*Use one unit"),
    (chloride("Cl (% binder)", "{c*1000}"), {}, "line 2.*ppm"),
    (
        long("Core,Age (a),Depth (mm),Cl 1 (% binder),Cl 2 (% binder)", "{k},20,{x},{c},{c}"),
        {},
        "could each be",
    ),
    (chloride("Chloride in concrete (%)", "{c/5}"), {}, "does not say whether"),
    ("Depth (mm),Cl XRF (% binder),Cl RCT (% binder) // 5,3,4 // 15,2,3", AGE, "could each be"),
    ("Depth (mm),2010,2020 // 5,3,4 // 15,2,3 // 25,1,1", AGE | UNIT, "years of surveys"),
    (depth("Depth", "{x/10}"), {}, "--depth-unit"),
    (depth("Tiefe", "{(x-5)/10}-{(x+5)/10}"), {}, "--depth-unit"),
    (depth("Depth", "{x/1000}"), {}, "metres"),
    (depth("Depth (Strich)", "{x}"), {}, "no known unit"),
    (depth("Depth (cm)", "{x}"), {"depth_unit": "mm"}, "but --depth-unit says"),
    (depth("Depth", "{x} cm"), {"depth_unit": "mm"}, "but --depth-unit says"),
    (depth("Depth (mm),Depth to (mm)", "{x-2},{x+2}"), {}, "if that is the middle.*the two ends"),
    (depth("Depth to (mm)", "{x}"), {}, "one end of each slice"),
    (depth("Depth (mm),Depth (cm)", "{x},{x}"), {}, "could each be the depth"),
    (depth("Cover depth (mm)", "{x}"), {}, "no depth column"),
    (depth("Depth (mm)", "{x}-Oct"), {}, "into a date"),
    (depth("Depth (mm)", "{x}-2"), {}, "ends above its start"),
    ("Core,Age (a),A,B,C // 1,20,3,2,1 // 2,20,4,2,1", UNIT, "no depth column"),
    ("Core,Age (a),Cl 1,Cl 2,Cl 3 // 1,20,3,2,1 // 2,20,4,2,1", UNIT, "no depth column"),
    (age("Age", "20"), {}, "has no unit.*--age-unit"),
    (age("Alter (J)", "20"), {}, "has no unit"),
    (age("Age (years)", "20"), {"age_unit": "day"}, "but --age-unit says"),
    (age("Age (years),Time (years)", "35,20"), {}, "could each be the age"),
    (age("Age (years),Splash exposure (years)", "35,20"), {}, "could each be the age"),
    (age("Age at exposure (days)", "28"), {}, "no age column"),
    (age("Year built,Year", "2000,2020"), {}, "no age column"),
    (core("Campaign,Core", "{k},1"), {}, "differ in 'Campaign'.*core=Campaign,Core"),
    (core("Kind,Core", "{'total' if k == 1 else 'free'},1"), {}, "differ in 'Kind'.*--only"),
    (mix("Cement (kg/m3),Fly ash (%)", "300,25"), {}, "Fly ash.*--binder"),
    (mix("Cement A (kg/m3),Cement B (kg/m3)", "300,100"), {}, "could each be the binder"),
    (dense("Density", "145"), {}, "unit in the header"),
    (dense("Dry density (kg/m3),Saturated density (kg/m3)", "2200,2350"), {}, "could each be"),
    (core("Core", "{k}"), {"columns": {"core": "Pier,Core"}}, "no column named 'Pier'"),
    ("age_yr,depth_mm,cl_kg_m3 // 5,10,-999", {}, "line 2.*outside"),
    ("age_yr,depth_mm,cl_kg_m3 // 5,10,2 // 5,,1", {}, "line 3: the depth is missing"),
]


@pytest.mark.parametrize("example", REFUSED, ids=name_of)
def test_what_is_ambiguous_is_refused(tmp_path, example):
    text, options, message = example
    with pytest.raises(InputError, match=message) as refusal:
        read(tmp_path, text, **options)
    # Each cure that the message spells out works as it stands.
    for cure in re.findall(r"--column ('[^']*'|\w+=[\w,]*\w)", str(refusal.value)):
        role, _, names = shlex.split(cure)[0].partition("=")
        if names != "NAME":
            assert read(tmp_path, text, **options, columns={role: names}).profiles


@pytest.mark.parametrize(
    ("text", "options", "warning"),
    [
        (chloride("Free Cl (% binder)"), {}, "not the total"),
        (depth("Depth (mm),Cl (kg/m3)", "{x},{x}"), {}, "'Cl (kg/m3)' is not fitted"),
        (depth("Depth (mm),Reach (mm)", "{x-3},{x+3}"), {}, "'Reach (mm)'"),
        (chloride("Cl (Skt.)"), UNIT, "'skt' in its unit"),
        (chloride("Cl (% binder)"), {"binder_content": 400}, "--binder changes nothing"),
        (
            "Age (a),Depth (mm),Cl (% binder), // 20,5,3,4 // 20,15,2,2.5",
            {},
            "no header",
        ),
        (depth("Depth (mm)", "{x-5}"), {}, "depth 0"),
        (depth("Depth (mm),Thickness (mm)", "{x+5},10"), {}, "'Thickness (mm)' is not used"),
        (age("Age (years)", "35"), AGE, "'Age (years)' is not"),
        (age("Age (years),Salted for (years)", "35,20"), {}, "'Salted for (years)' is not used"),
        (core("Bridge,Core", "{k},1"), {"columns": {"core": "Core"}}, "core=Bridge,Core"),
        (long("Lot,Core,Age (a),Depth (mm),Cl (% binder)", "L{k},1,{k},{x},{c}"), {}, "Lot,Core"),
        (dense("Béton frais (kg/m3)", "1800"), {}, "If it is the density"),
        ("Core,0-10,10-20,>20 // A,3,2,1 // B,4,2,1", AGE | UNIT, "'>20' is not fitted"),
        (core("Bridge,Core", "{'N.' if x == 5 else 'N'},{k}"), {}, "differ in 'Bridge'"),
        (core("Replicate,Core", "{k},1"), {}, "repeat a depth"),
        (mix("Cement (kg/m3),Limestone (kg/m3)", "300,100"), {}, "'Limestone (kg/m3)' is not"),
        (mix("Cement,Slag", "300,100"), {}, "'Cement', 'Slag' are not used"),
        (mix("Slag (kg/m3)", "100"), {"binder_content": 300}, "'Slag (kg/m3)' is not used"),
        (mix("Binder (kg/m3)", "400"), {"binder_content": 300}, "differs from --binder"),
        (mix("Binder (kg/m3)", "{400+x}"), {}, "changes within core"),
        (dense("Density", "1800"), {"density": 2400}, "differs from --density"),
        (long("Core,Age (a),Depth (mm),Cl (% cement),PFA (kg/m3)", "{k},20,{x},{c},90"), {}, "PFA"),
        ("Depth (mm),Cl (% binder),P2 // 5,3,4 // 15,2,2.5 // 25,1,0.5", AGE, "'P2' is not fitted"),
    ],
)
def test_what_may_change_the_result_is_named_in_a_warning(tmp_path, text, options, warning):
    assert warning in " ".join(report.warnings(read(tmp_path, text, **options)))


def test_a_laboratory_sheet(tmp_path):
    text = "core,age_yr,depth,cl (% binder) // A,5,10-20,1 // ,,0-10,2% // ,,20-30,<0.02 // "
    survey = read(tmp_path, text + ",,30-40, // ,,40-50,n.d. // a,9,5,3")
    early, late = survey.profiles
    assert (early.depth.tolist(), early.chloride.tolist()) == ([5, 15, 25], [2, 1, 0.01])
    assert (late.core, late.age) == ("A", 9 * 365.25)
    assert survey.ledger["blank"] == ["line 5", "line 6"]
    assert survey.notes["undetected"]["count"] == 1


def test_a_workbook_with_merged_titles_headers_and_cells(tmp_path):
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.append(["Survey of two bridges"])
    sheet.append(["Bridge", "Core", "Age (years)", "Depth (mm)", None, "Cl (% binder)"])
    sheet.append([None, None, None, "from", "to"])
    for bridge, contents in zip("NS", CONTENTS, strict=True):
        for x, c in zip(DEPTHS, contents, strict=True):
            sheet.append([bridge, 1, 20, x - 5, x + 5, c])
    merged = "A1:F1 A2:A3 B2:B3 C2:C3 D2:E2 F2:F3 A4:A6 A7:A9 B4:B6 B7:B9 C4:C9"
    for cells in merged.split():
        sheet.merge_cells(cells)
    book.save(tmp_path / "cores.xlsx")
    assert_known(read_profiles(tmp_path / "cores.xlsx"))


@pytest.mark.parametrize("seed", range(3))
def test_a_damaged_table_is_read_or_refused(tmp_path, seed):
    rng = random.Random(seed)
    examples = [(example, {}) if isinstance(example, str) else example for example in READ]
    cells = [cell for text, _ in examples for cell in re.split(" // |[,;]", text)[:8]]
    for text, options in rng.choices(examples, k=150):
        parts = re.split("( // |[,;])", text)
        for _ in range(rng.randint(1, 4)):
            index = 2 * int(rng.random() ** 2 * (len(parts) // 2 + 1))
            parts[index] = rng.choice([rng.choice(cells), "", "0", "-", "?", "1/2", "Total"])
        try:
            survey = read(tmp_path, "".join(parts), **options)
        except InputError as error:
            assert "cores.csv" in str(error)
        else:
            assert all(np.isfinite([p.age, *p.depth, *p.chloride]).all() for p in survey.profiles)
            report.warnings(survey), report.reading(survey), report.preview(survey)
