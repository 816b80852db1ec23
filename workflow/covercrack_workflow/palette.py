"""The colours that the figures and the report's page share. It imports no drawing library."""

# The Okabe-Ito palette, without its yellow, which is faint on white.
BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
PURPLE, SKY, BLACK, GREY = "#CC79A7", "#56B4E9", "#000000", "#666666"

# What a section is painted with.
CONCRETE, STEEL = "#F4F2EE", "#B8C2CC"
CHLORIDE, RUST, DAMAGE, CRACK = "#7CBEE6", "#E8820C", "#9A9A9A", "#1A1A1A"
SECTION_KEY = {"Crack": CRACK, "Damage": DAMAGE, "Rust": RUST, "Chloride": CHLORIDE}
