"""The words of drawings from many countries. Each is read rightly, or refused by its cause."""

import pytest
from covercrack import InputError
from covercrack_workflow.drawing.inputs import inputs_of
from covercrack_workflow.drawing.study_file import reading
from covercrack_workflow.drawing.words import Drawing

QUAY = {"structure": "slab", "exposure": "XS3", "concrete": "C35/45", "cement": "CEM-I"}
QUAY |= {"wb": 0.45, "cover": 55, "bar": 16, "life": 100}
READ = {
    "structure": lambda d: d.member.kind.name,
    "exposure": lambda d: d.exposure.row.name,
    "concrete": lambda d: d.strength.cylinder,
    "cement": lambda d: dict(d.binder.shares),
    "wb": lambda d: d.wb,
    "cover": lambda d: d.cover.mean,
    "bar": lambda d: (d.member.bar, d.member.spacing),
    "life": lambda d: d.life,
    "binder": lambda d: d.binder_content,
    "thickness": lambda d: d.member.height,
    "spacing": lambda d: d.member.spacing,
    "temperature": lambda d: d.temperatures[0],
    "target": lambda d: d.target,
    "migration": lambda d: 1e12 * d.migration,
    "distance": lambda d: d.distance,
    "fly_ash": lambda d: d.binder["fly ash"],
}
SPELLINGS = {
    "United Kingdom": {
        "structure": {"deck": "slab", "Abutment": "wall", "crosshead": "beam", "PIER": "column"},
        "exposure": {"XD3/XF4": "XD3", "XC3/4, XD1": "XD1", "XS2/3": "XS3", "XS3 (tidal)": "tidal"},
        "concrete": {"C32/40": 32, "C28/35": 28, "RC40/50": 40, "45 N/mm² on cubes": 35},
        "cement": {"OPC": {}, "CIIIA": {"slag": 36}, "IIB-V": {"fly ash": 21}},
        "bar": {"H16": (16, 150), "T20-200": (20, 200), "B25 @ 125 c/c": (25, 125)},
        "cover": {"60MM": 60, "50 mm nominal": 50},
        "life": {"100y": 100, "100 Years": 100, "120 yrs": 120},
    },
    "United States": {
        "structure": {"bridge deck": "slab", "bent cap": "beam", "seawall": "wall"},
        "exposure": {"C2, splash": "splash", "F3 S0 W1 C2 de-icing": "XD3"},
        "concrete": {"5000 psi": 34.47, "f'c = 4,000 PSI": 27.58, "4.5 ksi": 31.03},
        "cement": {
            "Type I/II": {},
            "ASTM C150 Type II (MH)": {},
            "Type IL(10)": {"limestone": 10},
            "ASTM C595 Type IS(40)": {"slag": 40},
            "Type IT(S25)(L10)": {"slag": 25, "limestone": 10},
            "IP(25)": {"other pozzolana": 25},
        },
        "bar": {
            "#5": (15.875, 150),
            "No. 8": (25.4, 150),
            "#16": (15.875, 150),
            "5/8 in": (15.875, 150),
            '#5 @ 6" o.c.': (15.875, 152.4),
            "#6 @ 1'-0\"": (19.05, 304.8),
        },
        "cover": {'2.5"': 63.5, "2 1/2 in": 63.5, '2-1/2" clr': 63.5, "2½″": 63.5, "3 IN.": 76.2},
        "thickness": {"8 1/2 in": 215.9, "1'-6\"": 457.2, "1 ft": 304.8},
        "binder": {"752 pcy": 446.1, "658 lb/yd3": 390.4, "611 lb/cy": 362.5},
        "temperature": {"72 F": 22.2, "50°F": 10},
        "life": {"75-year": 75},
    },
    "Canada": {
        "exposure": {"C-XL, roadside": "XD3", "C-1 splash": "splash"},
        "concrete": {"35 MPa": 35, "f'c=50MPa": 50},
        "cement": {"GU": {}, "Type GUL": {"limestone": 15}},
        "bar": {"15M": (16, 150), "20M @ 300": (19.5, 300), "10M": (11.3, 150)},
    },
    "Australia": {
        "structure": {"headstock": "beam", "wharf deck": "slab"},
        "exposure": {"B2 coastal": "XS1", "C2 tidal/splash": "XS3"},
        "concrete": {"N40": 40, "S50": 50},
        "cement": {"GP": {}},
        "bar": {"N16-200": (16, 200), "N24": (24, 150)},
    },
    "Germany": {
        "exposure": {"XC4, XD3, XF4, WA": "XD3", "XC4+XS1+XF1": "XS1", "XD1 / XS3": "XS3"},
        "concrete": {"C 35/45": 35},
        "cement": {
            "CEM III/B 42.5 N": {"slag": 66},
            "CEM III/A 42,5 N-LH/NA": {"slag": 36},
            "CEM II/B-S 32,5 R": {"slag": 21},
            "CEM II/A-LL 42,5 R": {"limestone": 13},
            "CEM II/B-M (S-LL) 42,5 N": {"limestone": 22, "slag": 6},
            "CEM I 52,5 N-SR3": {},
        },
        "wb": {"0,45": 0.45, "0,450": 0.45},
        "cover": {"5,5 cm": 55},
        "bar": {"Ø16": (16, 150), "ø 12/12,5 cm": (12, 125), "Φ20": (20, 150)},
        "life": {"100 Jahre": 100},
        "migration": {"4,5": 4.5, "4.5e-12": 4.5, "4,5 x 10^-12 m²/s": 4.5, "142 mm2/year": 4.5},
        "target": {"beta 1.5": 0.0668, "β = 1,3": 0.0968, "5 %": 0.05, 0.02: 0.02},
    },
    "France, Spain and India": {
        "exposure": {"XS3(F)": "XS3", "XD2b(CH)": "XD2", "submerged": "XS2"},
        "concrete": {"HA-30": 30, "M45": 35, "280 kg/cm2": 27.46},
        "cement": {
            "CEM II/B-V": {"fly ash": 21},
            "CEM V/A (S-V) 32,5 N": {"slag": 18, "fly ash": 18},
            "CEM IV/B (P) 32.5 N": {"other pozzolana": 36},
            "CEM II/A-D 52,5 N PM ES": {"silica fume": 6},
            "OPC 53 grade": {},
        },
        "bar": {"HA16": (16, 150), "16 mm dia @ 175": (16, 175), "20Ø": (20, 150)},
        "life": {"50 ans": 50},
        "binder": {"380 kg/m³": 380, "380 kg": 380, 380: 380},
        "temperature": {"27 °C": 27, -2: -2},
        "distance": {"150 cm": 1.5, 4: 4},
        "fly_ash": {"25 %": 25, 20: 20},
    },
    "with the words around them": {
        "structure": {"pier wall": "wall", "ground beam": "beam", "RC piles": "pile"},
        "exposure": {
            "Exposure class XD3/XF4/AC-1": "XD3",
            "beside a salted road": "XD3",
            "permanently submerged": "XS2",
            "marine atmospheric": "XS1",
        },
        "concrete": {
            "Grade C40/50": 40,
            "32/40": 32,
            "4,000 PSI @ 28 days": 27.58,
            "37,5 MPa": 37.5,
            "fcu = 45 N/mm²": 35,
            "HA-30/B/20/IIIa": 30,
        },
        "cement": {
            **{name: {} for name in ("CEM 1", "I 52,5 R", "53 grade OPC", "SRPC")},
            **{name: {} for name in ("Type II Portland cement", "Type HS cement")},
            "Portland cement 42.5N": {},
            "50% OPC + 50% GGBS": {"slag": 50},
            "OPC + 7,5% SF + 25 % PFA": {"fly ash": 25, "silica fume": 7.5},
            "GUb-30F/5SF": {"fly ash": 30, "silica fume": 5},
            "CEM II/C-M (S-LL) 42,5 N": {"limestone": 20, "slag": 16},
            "CEM VI (S-V)": {"slag": 31, "fly ash": 6},
        },
        "wb": {"0.40 max": 0.4, "w/c ≤ 0,45": 0.45},
        "cover": {"c_nom = 55": 55, "40 + 10": 50, "3 in (75 mm)": 76.2, '6" clear cover': 152.4},
        "bar": {
            "#5@12": (15.875, 304.8),
            "#16@300": (15.875, 300),
            "4 No. 8": (25.4, 150),
            "4 No. H25": (25, 150),
            "8-25M": (25.2, 150),
            "Ø12/12,5": (12, 125),
            "Ø16 c/c 200 B500B": (16, 200),
            "Ø16 a 20 cm": (16, 200),
            "16-200": (16, 200),
            "H16-175 B1": (16, 175),
            "N20 at 200 centres": (20, 200),
            "1-1/4 in": (31.75, 150),
        },
        "binder": {"min 360 kg/cum": 360},
        "temperature": {"72 Fahrenheit": 22.2},
    },
    "in the punctuation that was always taken": {
        "exposure": {"x_d_2": "XD2", "xs.1": "XS1"},
        "concrete": {"c35_45": 35, "C3037": 30},
        "cement": {"CEMIIIB": {"slag": 66}, "flyash": {"fly ash": 18}},
    },
}


@pytest.mark.parametrize("country", SPELLINGS)
def test_a_spelling_is_read(country):
    for option, spellings in SPELLINGS[country].items():
        for written, meant in spellings.items():
            found = READ[option](Drawing.read(QUAY | {option: written}))
            assert found == (meant if isinstance(meant, str) else pytest.approx(meant, rel=1e-3))


@pytest.mark.parametrize(
    ("size", "meant"),
    [
        *[(450, (450, 450)), ("400x600", (400, 600)), ("0,4 x 0,6 m", (400, 600))],
        *[("18 × 24 in", (457.2, 609.6)), ('18" square', (457.2, 457.2))],
        *[("2' x 3'", (609.6, 914.4)), ("40/60 cm", (400, 600))],
    ],
)
def test_a_size_is_a_width_and_a_height(size, meant):
    member = Drawing.read(QUAY | {"structure": "pile", "size": size}).member
    assert (member.width, member.height, member.bars) == (*meant, 2)


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        *[("road spray", "XD3"), ("XD3 splash", "XD3"), ("XD1 airborne", "XD1")],
        *[("XD3, marine splash", "splash"), ("XD3, XS3 splash", "splash")],
    ],
)
def test_the_spray_of_a_road_is_not_sea_water(written, meant):
    assert Drawing.read(QUAY | {"exposure": written}).exposure.row.name == meant


@pytest.mark.parametrize(
    ("changes", "note"),
    [
        ({"structure": "prestressed concrete pile"}, "'prestressed' is not used"),
        ({"concrete": "C35/45 XC4 XD3"}, "'XC4 XD3' in --concrete is not used"),
        ({"cover": "2-in", "bar": 8}, "For the US bar, write '#8'"),
        ({"exposure": "XD3", "distance": "10 ft"}, "3.048 m away"),
    ],
)
def test_a_word_that_is_unused_or_in_doubt_is_named(changes, note):
    drawing = Drawing.read(QUAY | changes)
    assert note in " ".join(" ".join(reading(drawing, inputs_of(drawing))).split())


def test_an_addition_is_a_share_of_all_the_binder():
    def shares(**words):
        return Drawing.read(QUAY | words).binder.shares

    assert shares(cement=None, slag=50, silica_fume=5) == {"slag": 50, "silica fume": 5}
    assert shares(cement="CEM III/A", slag=50) == {"slag": 50}
    assert shares(cement="Type IL(10)", fly_ash=20) == {"limestone": 8, "fly ash": 20}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"cement": "CEM-II"}, "does not say what the cement holds"),
        ({"cement": "CEM II/A"}, "does not say what the cement holds"),
        ({"cement": "Type IS"}, "does not say what the cement holds"),
        ({"cement": "CEM III/A-V"}, "has no published values"),
        ({"cement": "calcium aluminate"}, "has no published values"),
        ({"cement": "CEM III/B", "slag": 30}, "less than the 66 %"),
        ({"fly_ash": 60}, "outside 0 to 50 %"),
        ({"fly_ash": 0.2}, "write 20"),
        ({"fly_ash": 50, "slag": 50}, "of clinker"),
        ({"exposure": "XC4"}, "no class for chlorides"),
        ({"exposure": "F2 C2"}, "C2 does not say where the salt comes from"),
        ({"exposure": "XS4"}, "'XS4' is not known"),
        ({"structure": "bridge"}, "'bridge' is not known; use one of slab"),
        ({"concrete": "C35"}, "cube strength in some countries"),
        ({"concrete": "C45/35"}, "is no strength class"),
        ({"concrete": "5000 MPa"}, "outside 8 to 100 MPa"),
        ({"concrete": "LC30/33"}, "lightweight"),
        ({"wb": 0.2}, "--wb: 0.2 is outside 0.25 to 0.65"),
        ({"cover": 3}, "a bare number is in mm"),
        ({"cover": "50 mm min"}, "give the nominal cover"),
        ({"cover": "11/2 in"}, "a fraction such as 1 1/2"),
        ({"cover": "2 in (75 mm)"}, "two different lengths"),
        ({"cement": "Type IS (<70)"}, "gives a limit or a range"),
        ({"cement": "CEM II/B-D"}, "no published law covers 21 % of silica fume"),
        ({"cement": "OPC + 50% GGBS", "slag": 60}, "gives 50% already"),
        ({"fly_ash": "35 % max"}, "give the share that is used"),
        ({"exposure": "marine"}, "does not say where the salt comes from"),
        ({"structure": "round wall"}, "taken as flat"),
        ({"structure": "square pile", "shape": "round"}, "both round and square"),
        ({"structure": "pile", "shape": "octagonal"}, "use round or square"),
        ({"concrete": "C8/10"}, "weaker than C12/15"),
        ({"concrete": "5000 psi", "binder": 658}, "give its unit"),
        ({"law": "life365", "surface": 0.8}, "write '0.8 % concrete'"),
        ({"cover": "2 1/2 kg"}, "cannot be converted"),
        ({"bar": 5}, "write '#5'"),
        ({"bar": "#12"}, "#12 is not one of"),
        ({"bar": "H16-150", "spacing": 200}, "gives 150 mm already"),
        ({"life": "nan"}, "--life: 'nan' is not a number"),
        ({"temperature": 72}, "for Fahrenheit"),
        ({"cover": "2 in", "binder": 658}, "give its unit"),
        ({"target": 1.3}, "'beta 1.3' for an index"),
        ({"migration": "1000 coulombs"}, "cannot be converted"),
        ({"size": 400}, "use --thickness"),
        ({"structure": "pile", "size": "Ø600", "bar": "2H20"}, "4 to 100 bars in a ring"),
        ({"structure": "round pile", "size": 200, "bar": "8H20"}, "do not fit"),
        ({"crack": 15}, "outside 0.01 to 1 mm"),
        ({"structure": "pile", "size": 150}, "the bars do not fit"),
        ({"distance": 3}, "no effect, since XS3 is not beside a salted road"),
        ({"exposure": "XD1", "distance": 200}, "leaves no salt"),
        ({"build_up": 10}, "no effect"),
        ({"law": "life365", "wb": 0.62}, "Life-365 covers no more"),
        ({"law": "life365", "cement": "CEM III/C"}, "81 % slag is over 70 %"),
        ({"bar": None, "life": None}, "also needs --bar, --life"),
        ({"flyash": 20}, "did you mean 'fly_ash'"),
    ],
)
def test_what_nothing_supports_is_refused_by_its_cause(changes, words):
    with pytest.raises(InputError) as refusal:
        inputs_of(Drawing.read(QUAY | changes))
    assert words in str(refusal.value)
