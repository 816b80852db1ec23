"""Every number is used or named, a unit or an age is read whole, and a name is text.

All tables are synthetic. Lines are separated by ` // ` to keep each example short.
"""

import numpy as np
import pytest
from covercrack import InputError
from covercrack.contents import BINDER
from covercrack_workflow.calibration.survey import read_profiles
from covercrack_workflow.report import survey as report

AGE, MIX = {"age": 20 * 365.25}, {"binder_content": 460}  # 1 % of concrete is 5 % of binder.
A, B = "5,3 // 15,2 // 25,1", "5,4 // 15,2.5 // 25,0.5"
B_IN_CM, B_OF_CONCRETE = "0.5,4 // 1.5,2.5 // 2.5,0.5", "5,0.8 // 15,0.5 // 25,0.1"
HEADER, KNOWN = "Depth (mm),Cl (% binder)", [[20, 5, 15, 25, 3, 2, 1], [20, 5, 15, 25, 4, 2.5, 0.5]]
BOTH = "5,3,4 // 15,2,2.5 // 25,1,0.5"


@pytest.fixture
def read(tmp_path, caplog):
    """Return each core's age, depths and contents in % of binder, and the warnings."""

    def read(text, **options):
        (tmp_path / "cores.csv").write_text(text.replace(" // ", "\n") + "\n", encoding="utf-8")
        survey = read_profiles(tmp_path / "cores.csv", **options)
        cores = [
            (p.core, np.round([p.age / 365.25, *p.depth, *p.in_binder()], 6).tolist())
            for p in survey.profiles
        ]
        return cores, " ".join(report.warnings(survey) + caplog.messages)

    return read


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (f"A // {HEADER} // {A} //  // B // Depth (cm),Cl (% binder) // {B_IN_CM}", {}),
        (f"A // {HEADER} // {A} // B // Depth (mm),Cl (% concrete) // {B_OF_CONCRETE}", MIX),
        (f"A // {HEADER} // {A} // B // Cl (% binder),Depth (mm) // 4,5 // 2.5,15 // 0.5,25", {}),
        (f"A // Depth,Cl // mm,% binder // {A} // B // Depth,Cl // cm,% binder // {B_IN_CM}", {}),
        (f"Cl in % of binder // A // Depth (mm),Cl // {A} // B // Depth (cm),Cl // {B_IN_CM}", {}),
        (f"{HEADER} // A // {A} // B // {B}", {}),
        (f"A // Depth mm,Cl % binder // {A} // B // Depth cm,Cl % binder // {B_IN_CM}", {}),
        (f"A // {HEADER} // {A} // B // Profondeur (cm),Chlorures (% liant) // {B_IN_CM}", {}),
        (
            "Core,5 mm,15 mm,25 mm // A,3,2,1 // Core,2.5 cm,1.5 cm,0.5 cm // B,0.5,2.5,4",
            {"unit": BINDER},
        ),
        ("Depth (mm),Cl A (% binder),Cl B (% concrete) // 5,3,0.8 // 15,2,0.5 // 25,1,0.1", MIX),
        ("Depth (mm),5,15,25 // Cl A (% binder),3,2,1 // Cl B (% concrete),0.8,0.5,0.1", MIX),
        ("Depth (mm),Cl A (% binder),Cl B (‰ binder) // 5,3,40 // 15,2,25 // 25,1,5", {}),
    ],
)
def test_each_block_and_each_column_has_its_own_units(read, text, options):
    assert read(text, **AGE, **options) == ([("A", KNOWN[0]), ("B", KNOWN[1])], "")


def test_mixed_units_need_the_binder_content(read):
    with pytest.raises(InputError, match=r"core B: % of concrete.*--binder"):
        read(f"A // {HEADER} // {A} // B // Depth (mm),Cl (% concrete) // {B_OF_CONCRETE}", **AGE)


def test_a_table_on_its_side(read):
    text = "Depth (mm),5,15,25 // Age (years),20,20,20 // Cl (% binder),3,2,1"
    assert read(text) == ([("cores", KNOWN[0])], "")


@pytest.mark.parametrize(
    "unit",
    [
        "% by weight of Portland cement concrete",
        "M.-% Zementbeton",
        "% de béton de ciment",
        "% CEM I concrete",
        "% of cement mortar",
        "% of CEM III/B concrete",
        "% of fly ash concrete",
        "% of slag cement concrete",
        "% du béton au ciment Portland",
    ],
)
def test_cement_concrete_is_concrete(read, unit):
    cores, warnings = read(f"Depth (mm),Cl ({unit}) // {B_OF_CONCRETE}", **AGE, **MIX)
    assert (cores[0][1], warnings) == (KNOWN[1], "")


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        ("Depth (mm),Cl (% of cement paste)", "'paste' in its unit"),
        ("Depth (mm),Cl % of cement paste", "'paste' in its unit"),
        ("Depth (mm),Chlorid (M.-% Zementstein)", "'zementstein' in its unit"),
        ("Depth (mm),Cl (kg/m3 of paste)", "'paste' in its unit"),
        ("Depth (mm),Cl (kg/m3 cement)", "'cement' in its unit"),
        ("Depth (mm),Chloride in cement paste (%)", "'paste' in its unit"),
        ("Depth (mm),Cl (% of cement) (paste)", "'paste' in its unit"),
        ("Depth (mm),Cl (vol% binder)", "'vol' in its unit"),
        ("Depth (mm),Cl as CaCl2 (% binder)", "'cacl' in its unit"),
        ("Depth (mm),log Cl (% binder)", "'log' in its unit"),
        ("Depth (mm),100 x Cl (% binder)", "multiplier"),
        ("Depth (mm),Cl (% binder) / 100", "multiplier"),
        ("Depth (mm x 2),Cl (% binder)", "multiplier"),
        ("Depth (mm),Cl (0.01 % binder)", "multiplier"),
        ("Depth (0.1 mm),Cl (% binder)", "multiplier"),
        ("Depth (0.5 mm),Cl (% binder)", "multiplier"),
        ("Depth in 10 mm,Cl (% binder)", "multiplier"),
        ("Depth (mm/10),Cl (% binder)", "multiplier"),
        ("Depth 5mm steps,Cl (% binder)", "multiplier"),
        ("depth_5_mm,Cl (% binder)", "multiplier"),
        ("Depth 2.5 mm increments,Cl (% binder)", "multiplier"),
        ("Tiefe 5-mm-Schritte,Cl (% binder)", "multiplier"),
        ("Depth P1 5mm steps,Cl (% binder)", "multiplier"),
        ("Depth half-inch steps,Cl (% binder)", "multiplier"),
        ("Depth x5 mm,Cl (% binder)", "multiplier"),
        ("Depth (x5 mm),Cl (% binder)", "multiplier"),
        ("Depth (mm) x 5,Cl (% binder)", "multiplier"),
        ("Depth (mm) steps of 5,Cl (% binder)", "multiplier"),
        ("Depth (mm),Cl 100 ppm concrete", "multiplier"),
        ("Depth (quarter inch),Cl (% binder)", "'quarter' in its unit"),
    ],
)
def test_a_unit_with_a_word_too_many_is_refused(read, header, cause):
    with pytest.raises(InputError, match=cause):
        read(f"{header} // {A}", **AGE)


def test_an_age_in_steps_is_refused(read):
    with pytest.raises(InputError, match="multiplier"):
        read(f"Age 6 months,{HEADER} // 40,5,3 // ,15,2 // ,25,1")


@pytest.mark.parametrize(
    "header",
    [
        "Depth 1 mm,Cl 1 % binder,Depth 2 mm,Cl 2 % binder",
        "depth_1_mm,cl_1_pct_binder,depth_2_mm,cl_2_pct_binder",
        "Depth BH1 mm,Cl BH1 % binder,Depth K2 mm,Cl K2 % binder",
    ],
)
def test_a_number_before_a_unit_may_name_a_core(read, header):
    cores, warnings = read(f"{header} // 5,3,5,4 // 15,2,15,2.5 // 25,1,25,0.5", **AGE)
    assert ([values for _, values in cores], warnings) == (KNOWN, "")


@pytest.mark.parametrize(
    ("header", "cell", "is_contrary"),
    [
        ("Basis", "concrete", True),
        ("Basis", "by mass of dry concrete", True),
        ("Bezug", "Beton", True),
        ("Basis", "cement", False),
        ("Material", "concrete", False),
    ],
)
def test_a_basis_that_contradicts_the_unit_is_named(read, header, cell, is_contrary):
    text = f"Depth (mm),Cl (%),{header} // 5,3,{cell} // 15,2,{cell} // 25,1,{cell}"
    _, warnings = read(text, **AGE, unit=BINDER)
    assert f"'{header} ({cell})'" in warnings if is_contrary else not warnings


@pytest.mark.parametrize(
    ("age", "years"),
    [
        ("1/2 year", 0.5),
        ("1 year 6 months", 1.5),
        ("1 1/2 years", 1.5),
        ("2½ years", 2.5),
        ("1 Jahr und 3 Monate", 1.25),
        ("1y6mo", 1.5),
        ("18 mths", 1.5),
        ("1-2 years", None),
        ("> 2 years", None),
        ("1 year and a half", None),
        ("1 y 6 m", None),
        ("2 years 6", None),
        ("28+35 days", None),
    ],
)
@pytest.mark.parametrize("place", ["header", "cell"])
def test_an_age_is_read_whole_or_refused(read, age, years, place):
    text = f"Depth (mm),Cl {age} (% binder),Cl 20 years (% binder) // {BOTH}"
    if place == "cell":
        text = f"Age,{HEADER} // {age},5,3 // ,15,2 // ,25,1 // 20 years,5,4 // ,15,2.5 // ,25,0.5"
    if years is None:
        with pytest.raises(InputError, match="not an age"):
            read(text)
    else:
        assert read(text) == ([("cores", [years, *KNOWN[0][1:]]), ("cores", KNOWN[1])], "")


@pytest.mark.parametrize(("unit", "age"), [("mths", 240), ("hours", 175320)])
def test_other_units_of_age(read, unit, age):
    assert read(f"Exposure ({unit}),{HEADER} // {age},5,3 // ,15,2 // ,25,1")[0][0][1] == KNOWN[0]


def test_depths_in_mils(read):
    cores, _ = read("Depth mils,Cl (% binder) // 250,3 // 500,2 // 1000,1", **AGE)
    assert cores[0][1] == [20, 6.35, 12.7, 25.4, 3, 2, 1]


def test_a_core_may_have_the_name_of_its_column(read):
    text = f"Core,{HEADER} // A,5,3 // A,15,2 // A,25,1 // core,5,4 // core,15,2.5 // core,25,0.5"
    assert read(text, **AGE) == ([("A", KNOWN[0]), ("core", KNOWN[1])], "")


@pytest.mark.parametrize("row", ["Total,6045,60", "Total,,60", "Mean,all,2"])
def test_a_total_need_not_be_a_valid_slice(read, row):
    cores, warnings = read(f"Core,{HEADER} // A,5,3 // ,15,2 // ,25,1 // {row}", **AGE)
    assert cores == [("A", KNOWN[0])] and "left out as a mean or a total" in warnings


def test_cores_named_x_and_y_are_no_depths(read):
    cores, _ = read(f"Depth (mm),X,Y // {BOTH}", **AGE, unit=BINDER)
    assert cores == [("X", KNOWN[0]), ("Y", KNOWN[1])]


@pytest.mark.parametrize(
    "names",
    ["1.1,1.10,07", "SA,NA,7", "P1,P2,# 3", "Baja,Media,Alta", "Alta,Baja,Media", "1,1.0,Total"],
)
@pytest.mark.parametrize("layout", ["long", "blocks", "by core", "by depth"])
def test_a_name_is_text(read, names, layout):
    profiles = dict(zip(names.split(","), [(3, 2, 1), (4, 2.5, 0.5), (6, 1.5, 0.2)], strict=True))
    rows = {
        "long": [f"Core,{HEADER}"]
        + [f"{n},5,{a} // ,15,{b} // {n.lower()},25,{c}" for n, (a, b, c) in profiles.items()],
        "blocks": [
            f"{n} // {HEADER} // 5,{a} // 15,{b} // 25,{c}" for n, (a, b, c) in profiles.items()
        ],
        "by core": [f"Depth (mm),{names}", "5,3,4,6 // 15,2,2.5,1.5 // 25,1,0.5,0.2"],
        "by depth": ["Core,5,15,25"] + [f"{n},{a},{b},{c}" for n, (a, b, c) in profiles.items()],
    }[layout]
    cores, _ = read(" // ".join(rows), **AGE, unit=BINDER)
    assert cores == [(name, [20, 5, 15, 25, *values]) for name, values in profiles.items()]


@pytest.mark.parametrize(
    "names", ["NE,NW,SE", "C1,C2,C0", "CN,CE,CS", "SA,SB,SD", "Sound 1,Sound 2,Crack 1"]
)
def test_a_core_may_have_the_name_of_a_statistic(read, names):
    header = ",".join(f"Cl {name} (% binder)" for name in names.split(","))
    cores, warnings = read(f"Depth (mm),{header} // 5,3,4,5 // 15,2,2.5,3 // 25,1,0.5,2", **AGE)
    assert [name for name, _ in cores] == names.split(",") and "not fitted" not in warnings


@pytest.mark.parametrize(
    "names", ["CEM I,CEM II", "OPC,FA30", "50% GGBS,25% PFA", "Mix A,Mix B", "w/c 0.4,w/c 0.5"]
)
def test_a_column_for_each_mix(read, names):
    cores, warnings = read(f"Chloride content (% binder) // Depth (mm),{names} // {BOTH}", **AGE)
    assert (cores, warnings) == (list(zip(names.split(","), KNOWN, strict=True)), "")


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (
            f"Curing (days),{HEADER} // 90,5,3 // 90,15,2 // 90,25,1",
            "'Curing (days)' is not used. Check that the age",
        ),
        (f"{HEADER},pH // 5,3,12 // 15,2, // 25,1,", "The numbers in 'pH'"),
        (f",{HEADER} // 7,5,3 // 7,15,2 // 7,25,1", "'column 1'"),
        (f"{HEADER} // {A} // 35,", "line 5"),
        (f"{HEADER} // # 35 was lost,0.3 // {A}", "line 2"),
        (f"Cover,45 //  // {HEADER} // {A}", "line 1"),
        (f"Exposed for 35 years // {HEADER} // {A}", "'Exposed for 35 years'"),
        (f"Depths in cm // {HEADER} // {A}", "'Depths in cm'"),
        (f"Depth (mm),Cl 35 years (% binder) // {A}", "'age in the header' is not used"),
        (f"{HEADER} // {A} // Mean,2", "'Mean'"),
        ("Depth,Unit,Cl (% binder) // 5,mm,3 // 15,cm,2 // 25,mm,1", "'Unit (cm)'"),
        (f"{HEADER},Remark // 5,3, // 15,2,retest gave 1.2 % // 25,1,", "retest gave 1.2 %"),
        ("Depth (mm),Cl A (% binder),Cl SD (% binder) // 5,3,0.3 // 15,2,0.2 // 25,1,0.1", "Cl SD"),
    ],
)
def test_a_number_that_is_not_used_is_named(read, text, warning):
    cores, warnings = read(text, **AGE)
    assert [values for _, values in cores] == KNOWN[:1]
    assert warning in warnings


@pytest.mark.parametrize(
    ("rows", "depths", "contents"),
    [
        ("5\t4,000 // 15\t2,500 // 25\t500", [5, 15, 25], [2, 1.25, 0.25]),
        ("0〜10\t4000 // 10〜20\t2500 // 20～30\t500", [5, 15, 25], [2, 1.25, 0.25]),
        ("0.25′′\t4000 // 0.5″\t2500 // 1''\t500", [6.35, 12.7, 25.4], [2, 1.25, 0.25]),
    ],
)
def test_other_spellings_of_numbers(read, rows, depths, contents):
    cores, _ = read(f"Depth (mm)\tCl (ppm concrete) // {rows}", **AGE, **MIX)
    assert cores[0][1] == [20, *depths, *contents]


def test_points_that_may_group_thousands_are_refused(read):
    with pytest.raises(InputError, match=r"could mean 4\.063 or 4063"):
        read("Depth (mm)\tCl (ppm concrete) // 5\t4.063 // 15\t2.238 // 25\t791", **AGE, **MIX)
