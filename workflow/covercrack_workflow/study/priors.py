"""What a drawing leaves open: published distributions, and our assumptions where there are none.

The published values are those of the JCSS Probabilistic Model Code, which quotes fib Bulletin 34.
"""

from dataclasses import dataclass

from covercrack.parameters import Face

JCSS = "JCSS Probabilistic Model Code"
FIB = "fib Bulletin 34, as quoted by JCSS"


@dataclass(frozen=True)
class Structure:
    """An assumed member, in mm. With a `bar_spacing` it is an endless row of bars."""

    height: float
    width: float | None = None
    bar_spacing: float | None = None

    @property
    def exposed_faces(self) -> tuple[Face, ...]:
        return ("top",) if self.bar_spacing else ("top", "left", "right")


# Corner bars are reached from two faces, so they corrode first. Two of them cost no more than one,
# because symmetry then halves the section.
STRUCTURES = {
    "slab": Structure(height=300, bar_spacing=150),
    "beam": Structure(height=600, width=400),
    "column": Structure(height=500, width=500),
    "pile": Structure(height=450, width=450),
    "wall": Structure(height=400, bar_spacing=200),
}


@dataclass(frozen=True)
class Exposure:
    meaning: str
    corrosion_rate: tuple[float, float]  # mean and sd in µm a year, from JCSS
    surface_chloride: float  # mean in % of binder, assumed
    splashed: bool = False  # wetting and drying make a convection zone


EXPOSURES = {
    "XS1": Exposure("airborne sea salt", (30, 18), 1.5),
    "XS2": Exposure("permanently under sea water", (10, 6), 3.5),
    "XS3": Exposure("tidal, splash and spray zones", (70, 63), 3.5, splashed=True),
    "XD1": Exposure("airborne de-icing salt, moderate humidity", (4, 2.4), 1.0),
    "XD2": Exposure("wet with chlorides, rarely dry", (30, 27), 3.0),
    "XD3": Exposure("de-icing salt, wet and dry in turn", (30, 18), 3.0, splashed=True),
}


@dataclass(frozen=True)
class Cement:
    # Rapid migration at 28 days, in 1e-12 m²/s, at each of WATER_BINDER_RATIOS. fib's error
    # function for total chloride takes it as it is, so it is an apparent diffusivity.
    migration: tuple[float, ...]
    ageing_exponent: tuple[float, float]  # mean and sd


WATER_BINDER_RATIOS = (0.40, 0.45, 0.50, 0.55, 0.60)
CEMENTS = {
    "CEM-I": Cement((8.9, 10.0, 15.8, 19.7, 25.0), (0.30, 0.12)),
    "fly-ash": Cement((5.6, 6.9, 9.0, 10.9, 14.9), (0.60, 0.15)),
    "CEM-III/B": Cement((1.4, 1.9, 2.8, 3.0, 3.4), (0.45, 0.20)),
}

# Published
MIGRATION_COV = 0.2
THRESHOLD = {"mean": 0.6, "sd": 0.15, "low": 0.2, "high": 2}  # beta, in % of binder
CONVECTION_DEPTH = {"mean": 9, "sd": 5.4, "low": 0, "high": 50}  # beta, in mm
COVER_SD = 9.0  # mm, with normal execution

# Assumed
SURFACE_CHLORIDE_COV = 0.4
INITIAL_CHLORIDE = 0.1  # % of binder
TEMPERATURE = 15.0  # °C
RUST_VOLUME_RATIO = {"low": 2.6, "high": 5.0}  # the densest field sample, and the paper's rust

# What a drawing may say: the lowest value, the highest and the unit.
RANGES = {
    "wb": (WATER_BINDER_RATIOS[0], WATER_BINDER_RATIOS[-1], "1"),
    "cover": (25.0, 120.0, "mm"),
    "bar": (8.0, 40.0, "mm"),
    "life": (10.0, 200.0, "year"),
}
