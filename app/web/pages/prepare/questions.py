"""The form's fields other than label keywords. Each name, with dashes for underscores, is also a `convert` flag."""

from dataclasses import dataclass

# The prefix for a transform field that would otherwise have the same name as a fact.
TO = "to_"
_NORMALIZATIONS = ("4pi", "unnormalized", "schmidt", "orthonormal")


@dataclass(frozen=True, slots=True)
class Question:
    name: str
    title: str
    meaning: str
    example: str = ""
    choices: tuple[str, ...] = ()


FACTS = (
    Question("radius_m", "Reference radius (m)", "The radius of the sphere that the series refers to.", "1738000"),
    Question("gm_m3_s2", "GM (m³/s²)", "The body’s mass times G, for gravity.", "4.9028001e12"),
    Question("target", "Body", "What the model is of. The constants often tell.", "Moon"),
    Question(
        "kind",
        "Kind",
        "What the coefficients describe. A GM means gravity.",
        "",
        ("gravity", "topography", "magnetic", "other"),
    ),
    Question(
        "normalization",
        "Normalization",
        "How the file’s coefficients are scaled. Geodesy uses 4π.",
        "",
        _NORMALIZATIONS,
    ),
    Question(
        "tide_system", "Tide system", "How C20 treats the permanent tide.", "", ("zero_tide", "tide_free", "mean_tide")
    ),
    Question(
        "coefficient_unit",
        "Coefficient unit",
        "Metres or km for topography, nT for magnetism.",
        "",
        ("1", "m", "km", "nT"),
    ),
    Question("frame", "Frame", "The body-fixed frame.", "MOON_PA_DE440"),
    Question("id", "Id", "A short name for the model, in place of the file’s.", "lunar-120a"),
    Question("keep_to_degree", "Keep to degree", "For a table that ends early: its last whole degree.", "60"),
)

CHANGES = (
    Question("max_degree", "Highest degree", "Leave out the degrees above it.", "60"),
    Question("max_order", "Highest order", "Leave out the orders above it.", "30"),
    Question("epoch", "Epoch", "Evaluate time-variable terms at this date or decimal year.", "2008-03-15"),
    Question("to_normalization", "Convert to normalization", "Scale the coefficients anew.", "", _NORMALIZATIONS),
    Question(
        "to_tide_system", "Convert to tide system", "For the Earth only.", "", ("zero_tide", "tide_free", "mean_tide")
    ),
    Question("to_radius_m", "Rescale to radius (m)", "The field stays the same.", "1737400"),
    Question("to_gm_m3_s2", "Rescale to GM (m³/s²)", "The field stays the same.", "4.9028e12"),
    Question("covariance", "Covariance", "Whether to write it. SHBDR does by default.", "", ("true", "false")),
    Question("header", "Header", "Classic by default; YAML as since release 6.", "", ("classic", "yaml")),
    Question("byte_order", "Byte order", "Little by default.", "", ("little", "big")),
    Question(
        "triangle", "Triangle by", "The order of the covariance; the source’s by default.", "", ("rows", "columns")
    ),
)
