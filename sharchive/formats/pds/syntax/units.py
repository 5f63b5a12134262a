"""The units that labels declare, in any spelling."""

import re
import unicodedata

from sharchive.formats.pds.syntax.label import LabelObject

NO_UNIT = "1"
_WORDS = (
    (r"KILO[ _-]?MET(ER|RE)S?|\bKMS\b", "KM"),
    (r"MET(ER|RE)S?", "M"),
    (r"SECONDS?|SECS?", "S"),
    (r"NANO[ _-]?TESLAS?|GAMMAS?", "NT"),
    (r"(DECIMAL )?(DEGREES?|DEGS?|°)( (EAST|NORTH))?", "DEG"),
    (r"RADIANS?|RADS", "RAD"),
    (r"CUBIC (K?M)", r"\g<1>3"),
    (r"SQUARE (K?M|S)", r"\g<1>2"),
    ("CUBED", "3"),
    ("SQUARED", "2"),
    (r"\bPER\b", "/"),
    (r"[\s^*(){}·]|\.(?!\d)", ""),
    (r"/S/S$|S[-−]2$", "/S2"),
)
_UNITS = {
    **{unit.upper(): unit for unit in ("m", "km", "nT", "deg", "rad", "m3/s2", "km3/s2", "m2", "km2", "nT2")},
    **dict.fromkeys(("1", "DIMENSIONLESS", "UNITLESS", "NONDIMENSIONAL", "NON-DIMENSIONAL"), NO_UNIT),
}


def unit_of(text: str) -> str | None:
    """Return m, km, nT, their squares as m2, or deg, rad, m3/s2, km3/s2 or 1. None for any other unit."""
    spelling = unicodedata.normalize("NFKC", text).upper().replace("_", " ")
    for pattern, replacement in _WORDS:
        spelling = re.sub(pattern, replacement, spelling)
    return _UNITS.get(spelling)


def unit_keyword(holder: LabelObject) -> str:
    """Hand-made labels write UNITS."""
    return "UNITS" if holder.text("UNITS") and not holder.text("UNIT") else "UNIT"


def declared_unit(holder: LabelObject) -> str | None:
    """Return a column's unit; None if it declares none, or one that is not known."""
    return unit_of(holder.text(unit_keyword(holder)) or "")
