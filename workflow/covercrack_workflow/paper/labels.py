"""The axis labels of the paper's figures. The CSV files repeat them, so they are plain text."""

DAYS, YEARS = "Time (days)", "Time (years)"
WIDTH = "Surface crack width (mm)"
MID_LENGTH_WIDTH = "Width at mid-length (mm)"
DEPTH = "Depth (mm)"
CHLORIDE = "Total chloride (% of binder)"
DIFFUSIVITY = "Diffusivity (m²/s)"

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def format_number(value: float, digits: int = 3) -> str:
    """Write a number as it is printed in a paper, such as 0.22 or 2.7×10⁻¹²."""
    mantissa, _, exponent = f"{value:.{digits}g}".partition("e")
    return f"{mantissa}×10{str(int(exponent)).translate(_SUPERSCRIPTS)}" if exponent else mantissa
