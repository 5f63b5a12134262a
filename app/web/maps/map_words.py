"""Captions for maps, grids and point values."""

from app.pictures.globe import FieldMap
from app.web import wording
from app.web.maps.map_choice import PictureParameters
from sharchive.analysis.fields.answers import Datum
from sharchive.analysis.fields.quantities import QUANTITIES
from sharchive.harmonics.epochs import iso
from sharchive.harmonics.model import ModelInfo

_METRES_PER_KM = 1000
_NOTED_GAIN = 10


def subject(shown: PictureParameters, degree: int) -> str:
    """Describe the quantity and the processing applied to it. `degree` is the highest degree available."""
    name = wording.word(shown.quantity)
    if shown.part:
        name += f" ({wording.word(shown.part).lower()})"
    last = degree if shown.max_degree is None else shown.max_degree
    degrees = "to degree" if shown.min_degree is None else f"degrees {shown.min_degree} to"
    clauses = [name, f"{degrees} {last} of {degree}" if last < degree else f"{degrees} {last}"]
    if shown.max_order is not None:
        clauses.append(f"orders to {shown.max_order}")
    if shown.smoothing_km:
        clauses.append(f"smoothed over {shown.smoothing_km:g} km")
    if shown.remove_flattening:
        clauses.append("flattening removed")
    if shown.density_kg_m3:
        clauses.append(f"for relief of {shown.density_kg_m3:g} kg/m³")
    if shown.altitude_m:
        clauses.append(f"at an altitude of {shown.altitude_m / _METRES_PER_KM:g} km")
    if shown.epoch:
        clauses.append(f"at {str(iso(shown.epoch))[:10]}")
    return ", ".join(clauses) + "."


def datum_facts(datum: Datum, info: ModelInfo) -> list[tuple[str, str]]:
    """Return the surface, W0, tide system and degree-0 term, each with its label."""
    if datum.ellipsoid:
        facts = [("Ellipsoid", datum.ellipsoid.name)]
    else:
        facts = [("Sphere", f"{wording.number(info.radius_m, _METRES_PER_KM)} km")]
    if datum.w0_m2_s2 is not None:
        facts.append(("W₀", f"{wording.number(float(f'{datum.w0_m2_s2:.11g}'))} m²/s²"))
    if info.kind == "gravity":
        facts.append(("Tide system", wording.word(datum.tide_system or "unknown").lower()))
        size = f", {datum.degree_0_m:.3g} m of geoid".replace(" -", " −") if datum.degree_0_m else ""
        facts.append(("Degree 0", datum.degree_0 + size))
    return facts


def cautions(picture: FieldMap) -> list[str]:
    """Return the notes that a reader must not miss."""
    found = list(picture.notes)
    if picture.gain > _NOTED_GAIN:
        found.append(f"Inside the reference sphere the last degree is amplified up to {picture.gain:.3g} times.")
    return found


def error_range(picture: FieldMap, shown: PictureParameters) -> str:
    least, most = (wording.number(float(f"{value:.3g}")) for value in (picture.least, picture.most))
    unit = wording.unit(picture.unit)
    size = f"{most} {unit} everywhere" if least == most else f"between {least} and {most} {unit}"
    source = "the full covariance" if picture.sigma_source == "covariance" else "the sigmas, taken as uncorrelated"
    assert shown.quantity
    if shown.part == "magnitude" and QUANTITIES[shown.quantity].parts:
        return f"The root sum of squares of the parts’ sigmas is {size}, from {source}."
    return f"One sigma is {size}, from {source}."


def trust_range(picture: FieldMap, degree: int) -> str:
    """Describe the range of a trusted-degree map. `degree` is the highest degree that was tested."""
    least, most = round(picture.least), round(picture.most)
    if least == degree:
        return f"The error stays below the signal everywhere, through all {degree} degrees."
    if least == most:
        return f"The model can be trusted to degree {most} of {degree} everywhere."
    return (
        f"The model can be trusted to degree {least} where it is weakest, and to {most} of {degree} where it is best."
    )
