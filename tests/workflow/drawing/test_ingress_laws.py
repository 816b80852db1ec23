"""What the two laws make of a mix and an exposure."""

import math
from itertools import product

import covercrack
import numpy as np
import pytest
from covercrack_workflow import init_study
from covercrack_workflow.drawing.inputs import inputs_of
from covercrack_workflow.drawing.words import Drawing
from covercrack_workflow.study.loading import load_study

PILE = {"structure": "pile", "exposure": "tidal", "concrete": "C35/45", "cement": "CEM I"}
PILE |= {"wb": 0.45, "cover": 55, "bar": 16, "life": 100}
NEW_YORK = [-0.4, 0.7, 5.3, 10.8, 16.6, 21.7, 24.7, 24.1, 20.1, 14.1, 8.6, 2.6]


def entries(**changes):
    return inputs_of(Drawing.read(PILE | changes)).uncertain


def at_fifty_years(**changes):
    found = entries(**changes)
    median = found["apparent_diffusivity"]["mean"] / math.hypot(
        1, found["apparent_diffusivity"]["cov"]
    )
    return median * (28 / 365.25 / 50) ** found["ageing_exponent"]["mean"]


@pytest.mark.parametrize(
    ("cement", "wb", "migration", "exponent"),
    [
        ("CEM I", 0.5, 15.8, 0.3),
        ("CEM III/B", 0.475, 2.35, 0.45),
        # 22 kg of fly ash with 100 kg of cement count as 111 kg in fib's ratio of 0.5.
        ("fly-ash", 0.5 * 111 / 122, 9.0, 0.6),
    ],
)
def test_fibs_own_concretes_keep_their_published_means(cement, wb, migration, exponent):
    found = entries(cement=cement, wb=wb)
    diffusivity = found["apparent_diffusivity"]
    assert 1e12 * diffusivity["mean"] == pytest.approx(migration, rel=2e-3)
    assert found["ageing_exponent"]["mean"] == pytest.approx(exponent)
    assert diffusivity["source"].startswith("fib") and diffusivity["cov"] > 0.35
    own_part = math.log1p(diffusivity["cov"] ** 2) - math.log1p(
        (diffusivity["mean_sd"] / diffusivity["mean"]) ** 2
    )
    assert math.sqrt(math.expm1(own_part)) == pytest.approx(0.2)


@pytest.mark.parametrize("mix", [{"slag": 50}, {"fly_ash": 10}, {"cement": "CEM II/A-LL"}])
def test_a_mix_between_the_rows_is_assumed_and_scatters_more(mix):
    found, portland = entries(**mix), entries()
    for name, spread in (("apparent_diffusivity", "cov"), ("ageing_exponent", "sd")):
        assert found[name]["source"].startswith("assumed")
        assert found[name][spread] > portland[name][spread]


def test_a_gap_is_bridged_on_the_cautious_side():
    portland, row = at_fifty_years(), at_fifty_years(slag=66)
    assert row ** (50 / 66) * portland ** (16 / 66) < at_fifty_years(slag=50) < portland
    assert at_fifty_years(cement="CEM II/A-LL") > portland


def test_no_mix_earns_more_than_the_best_of_its_additions():
    for wb, fly_ash, slag, fume in product((0.3, 0.5), (0, 18, 30), (0, 50), (0, 8)):
        rows = [at_fifty_years(wb=wb), at_fifty_years(wb=wb, fly_ash=fly_ash)]
        rows += [
            at_fifty_years(wb=wb, slag=66 * bool(slag)),
            at_fifty_years(wb=wb, silica_fume=fume),
        ]
        mixed = at_fifty_years(wb=wb, fly_ash=fly_ash, slag=slag, silica_fume=fume)
        assert mixed >= min(rows) * (1 - 1e-9)


def numbers(found):
    return np.log(
        [v for entry in found.values() for v in entry.values() if isinstance(v, float) and v]
    )


@pytest.mark.parametrize("law", ["fib", "life365"])
def test_a_lower_ratio_never_gives_a_higher_diffusivity(law):
    ratios = np.linspace(0.25, 0.65 if law == "fib" else 0.6, 17)
    for cement, fly_ash, slag, fume in product(("CEM I", "IL"), (0, 9, 35), (0, 50), (0, 3, 8)):
        mix = {"cement": cement, "fly_ash": fly_ash, "slag": slag, "silica_fume": fume, "law": law}
        if fly_ash + slag + fume < 90:
            found = [entries(wb=wb, **mix)["apparent_diffusivity"] for wb in ratios]
            table = np.array([[e["mean"], e["high"], e["low"]] for e in found])
            assert (np.diff(np.log(table), axis=0) >= -1e-12).all(), mix


@pytest.mark.parametrize("law", ["fib", "life365"])
def test_no_input_jumps_between_neighbouring_mixes(law):
    """Along random lines through the mixes, which start and end on the rows' own shares too."""
    rng, options = np.random.default_rng(1), ("wb", "fly_ash", "slag", "silica_fume")
    for _ in range(12):
        ends = np.transpose(
            [rng.choice(v, 2) for v in ([0.25, 0.4, 0.6], [0, 18, 25], [0, 30, 60], [0, 5, 9])]
        )
        found = []
        for wb, *shares in np.linspace(*ends, 81):
            mix = dict(zip(options, (wb, *(f"{share} %" for share in shares)), strict=True))
            found.append(numbers(entries(**mix, law=law, exposure="coastal")))
        assert np.abs(np.diff(found, axis=0)).max() < 0.15


def test_each_zone_has_its_own_surface_and_threshold():
    tidal, submerged = entries(), entries(exposure="submerged")
    assert (tidal["surface_chloride"]["mean"], tidal["threshold"]["mean"]) == (5.1, 0.6)
    assert (submerged["surface_chloride"]["mean"], submerged["threshold"]["mean"]) == (3.9, 1.53)
    coastal = entries(exposure="coastal", cement="fly-ash")["surface_chloride"]
    assert coastal["mean"] == pytest.approx(6.25 * 0.45 * 1.2 * 0.4)
    road = entries(exposure="roadside", distance=2, height=1.5)["surface_chloride"]
    assert road["mean"] == pytest.approx(0.465 - 0.051 * math.log(201) - 0.0975 * 201**-0.187)
    assert (road["unit"], road["cov"]) == ("% of concrete", 0.75)


def test_a_migration_test_replaces_the_table():
    found = entries(migration=3.2, fly_ash=30)["apparent_diffusivity"]
    assert (1e12 * found["mean"], found["cov"]) == pytest.approx((3.2, 0.2))
    assert found["source"].startswith("measured")


@pytest.mark.parametrize(
    ("words", "years"),
    [
        ({"thickness": 200, "cover": 60, "wb": 0.36, "fly_ash": 15, "exposure": "spray"}, 19.58),
        ({"thickness": 211.6, "cover": 63.5, "wb": 0.42, "exposure": "XD3"}, 10.17),
    ],
)
def test_life365s_own_projects_are_met_from_their_mixes(tmp_path, words, years):
    """The years are those of the repository markaehlen/laravel_life365. Life-365 has no bar."""
    words = PILE | {"structure": "deck", "law": "life365", "temperature": NEW_YORK} | words
    study = load_study(init_study(tmp_path / "deck.yaml", **words))
    means = {entry.name: entry.mean for entry in study.uncertain if entry.mean}
    case = study.make_case(means | {"cover": words["cover"]})
    run = covercrack.solve(
        case.replace(bar_diameter=1, current_density=0, length_scale=8, duration="25 year")
    )
    assert float(run.initiation_time) / 365.25 == pytest.approx(years, rel=0.03)
