"""Evaluate a field at points or on a grid, and attach the datum and notes needed to interpret the values."""

from dataclasses import asdict, dataclass, replace
from typing import Literal

import numpy as np

from sharchive.analysis.fields.field import Field
from sharchive.analysis.geodesy.ellipsoid import Ellipsoid
from sharchive.analysis.geodesy.normal_part import normal_zonals
from sharchive.analysis.geodesy.standards import own_ellipsoid
from sharchive.analysis.summation.lattice import Lattice
from sharchive.analysis.summation.sites import Sites
from sharchive.harmonics.messages import Note
from sharchive.harmonics.model import TideSystem
from sharchive.harmonics.tables import Floats

# Add a note once (R/r)^n exceeds 10 at the last degree, since that degree's noise may then exceed its signal.
_NOTED_GAIN_DIGITS = 1
_NOTED_ZONAL_M = 1e-3


@dataclass(frozen=True, slots=True)
class Datum:
    """What values refer to. `degree_0_m` is what the difference of the two GMs adds to a geoid, if it is included."""

    ellipsoid: Ellipsoid | None
    w0_m2_s2: float | None
    tide_system: TideSystem | None
    degree_0: Literal["included", "omitted"]
    degree_0_m: float | None

    def flat(self) -> dict[str, str | float | None]:
        """Return the datum as a flat dict of plain values, for a file's header."""
        found = asdict(self)
        shape = found.pop("ellipsoid") or {"name": "sphere"}
        return {"ellipsoid": shape.pop("name")} | {f"ellipsoid_{name}": value for name, value in shape.items()} | found


@dataclass(frozen=True, slots=True)
class Answer:
    """An evaluated field. A grid of sigmas has no `values`. `cautions` is the important subset of `notes`."""

    field: Field
    sites: Sites
    values: Floats | None
    sigmas: Floats | None
    datum: Datum
    notes: list[str]
    cautions: list[str]

    @property
    def shown(self) -> Floats:
        """What a grid holds: the values, or else the sigmas."""
        found = self.sigmas if self.values is None else self.values
        assert found is not None
        return found

    def columns(self) -> dict[str, Floats]:
        """Return each component of the values and sigmas under its own name, such as `deflection_xi_sigma`."""
        quantity, parts = self.field.quantity, self.field.definition.parts
        found: dict[str, Floats] = {}
        for ending, numbers in (("", self.values), ("_sigma", self.sigmas)):
            if numbers is not None and parts:
                found |= {f"{quantity}_{part}{ending}": numbers[..., axis] for axis, part in enumerate(parts)}
            elif numbers is not None:
                found[quantity + ending] = numbers
        return found

    def heading(self) -> str:
        """Say what the numbers are, in a sentence."""
        field = self.field
        name = field.quantity if self.values is not None else f"The sigma of {field.quantity}"
        return f"{name} in {field.unit}, degrees {field.min_degree} to {field.max_degree}."


def answer(field: Field, sites: Sites) -> Answer:
    """Evaluate a field. If it was prepared with `sigma`, points get both values and sigmas, and a grid the sigmas."""
    has_sigmas = field.budget is not None and not field.definition.from_errors
    values = None if has_sigmas and sites.is_grid else field.values(sites)
    sigmas = field.sigmas(sites) if has_sigmas else None
    datum = datum_of(field)
    cautions = [*field.notes, *field.definition.site_notes(field, sites)]
    notes = [*cautions, *_datum_notes(field, datum), *_site_notes(field, sites), *_error_notes(field)]
    return Answer(field, sites, values, sigmas, datum, notes, cautions)


def answer_on(field: Field, nodes: Lattice, altitude_m: float) -> Answer:
    """Evaluate a field on a grid."""
    found = answer(field, nodes.sites(altitude_m))
    return replace(found, notes=[*found.notes, *nodes.notes])


def datum_of(field: Field) -> Datum:
    """Return the ellipsoid, W0, tide system and degree-0 term of a field."""
    info, ellipsoid = field.model.info, field.ellipsoid
    degree_0: Literal["included", "omitted"] = "omitted" if field.min_degree else "included"
    if info.kind != "gravity":
        return Datum(ellipsoid, None, None, degree_0, None)
    if ellipsoid is None:
        return Datum(None, None, info.tide_system, degree_0, None)
    w0 = ellipsoid.u0_m2_s2 if field.w0_m2_s2 is None else field.w0_m2_s2
    height = None if field.min_degree else _degree_0_m(field) - (_degree_0_m(field.less) if field.less else 0.0)
    return Datum(ellipsoid, w0, info.tide_system, degree_0, height)


def _degree_0_m(field: Field) -> float:
    """Return (GM C00 - GM of the ellipsoid) / (a gamma), on the equator."""
    info, ellipsoid = field.model.info, field.ellipsoid
    assert ellipsoid and info.gm_m3_s2
    excess = info.gm_m3_s2 * field.model.coefficients.between(0, 0).c.sum() - ellipsoid.gm_m3_s2 * info.full_field
    return float(excess / (ellipsoid.a_m * -ellipsoid.gravity(np.zeros(1), np.zeros(1))[0, 0]))


def _datum_notes(field: Field, datum: Datum) -> list[str]:
    info, ellipsoid = field.model.info, field.ellipsoid
    tide = f" The tide system is {datum.tide_system}." if datum.tide_system else ""
    if ellipsoid is None:
        note = f"The values are spherical: at planetocentric latitude, on or above a radius of {info.radius_m:.10g} m."
        advice = ""
        if field.definition.anomalous and info.full_field:
            way = "body" if own_ellipsoid(info) else "a_m,inverse_flattening,gm_m3_s2,omega_rad_s"
            advice = Note.of(" For the {} of geodesy, on a level ellipsoid, add `ellipsoid={}`.", field.quantity, way)
        return [Note(note, advice, tide)]
    shape = f"1/f {ellipsoid.inverse_flattening:.12g}" if ellipsoid.flattening else "a sphere"
    note = f"Latitude is geodetic, on the ellipsoid {ellipsoid.name}: a {ellipsoid.a_m:.10g} m, {shape}"
    if info.kind != "gravity":
        return [f"{note}."]
    term = "omitted" if datum.degree_0_m is None else f"included, and is {datum.degree_0_m:.4g} m of geoid"
    return [
        f"{note}, GM {ellipsoid.gm_m3_s2:.12g} m3/s2, omega {ellipsoid.omega_rad_s:.12g} rad/s. "
        f"W0 is {datum.w0_m2_s2:.12g} m2/s2. Degree 0 is {term}.{tide}",
        *_functional_notes(field, ellipsoid),
    ]


def _functional_notes(field: Field, ellipsoid: Ellipsoid) -> list[str]:
    info = field.model.info
    if not field.method.needs_whole_field:
        return []
    if not info.full_field:
        return [f"This is no full field: the values are what it adds to the normal field's {field.quantity}."]
    notes: list[str] = []
    if field.min_degree or field.smoothing_km:
        notes.append(
            Note.of("`min_degree` and `smoothing_km` act on the model less the normal field, which stays whole.")
        )
    if field.method.remark:
        notes.append(field.method.remark)
    beyond = np.abs(normal_zonals(info, ellipsoid, info.degree + 1)[1]).max(initial=0.0) * info.radius_m
    if field.definition.anomalous and not field.less and beyond > _NOTED_ZONAL_M:
        notes.append(f"The normal field goes on beyond degree {info.degree}, by {beyond:.2g} m RMS, and that shows.")
    return notes


def _site_notes(field: Field, sites: Sites) -> list[str]:
    notes: list[str] = []
    if field.definition.on_surface and sites.height_m.any():
        notes.append(Note.of("{} does not depend on `altitude_m`, which plays no part.", field.quantity))
    if field.model.info.tide_system == "mean_tide" and (field.ellipsoid or sites.height_m.any()):
        notes.append(
            "The permanent tide is held in C20, which is right on the reference sphere. That is 3 mm of geoid off at "
            "the ellipsoid's poles, and more high above it."
        )
    digits = field.gain_digits(field.at_valid_heights(sites))
    if digits > _NOTED_GAIN_DIGITS:
        notes.append(
            f"The lowest place lies inside the reference sphere, where degree {field.max_degree} is amplified "
            f"{10**digits:.3g} times. Unless the model was fitted there, the series may not converge."
        )
    return notes


def _error_notes(field: Field) -> list[str]:
    if field.budget is None:
        return []
    notes = list(field.budget.notes)
    if field.method.needs_whole_field:
        notes.append(f"{field.quantity} is not linear: its sigma is of first order, about the normal field.")
    if field.definition.takes_topography:
        notes.append("The topography and the density count as exact.")
    return notes
