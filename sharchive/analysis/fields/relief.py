"""Gravity combined with topography: their admittance and correlation, and the attraction of the relief."""

import math
from dataclasses import dataclass, replace

import numpy as np

from sharchive.analysis.fields.quantity import MGAL_PER_M_S2
from sharchive.analysis.spectra.comparison import frame_notes, side_by_side
from sharchive.analysis.spectra.power import by_degree, in_metres, static_field
from sharchive.analysis.summation import synthesis
from sharchive.analysis.summation.exterior import Exterior
from sharchive.harmonics.bodies import GRAVITATIONAL_CONSTANT
from sharchive.harmonics.checkpoints import checkpoint
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.evolution import missing_epoch_notes
from sharchive.harmonics.model import Model, ModelInfo
from sharchive.harmonics.tables import Coefficients, Floats, Integers, degree_bands
from sharchive.harmonics.transform import cut, renormalize

_FIRST_DEGREE = 2
_METRES_PER_KM = 1000
# The quadrature grid is exact for this many powers of the relief. Higher powers have almost no signal beyond it.
RESOLVED_POWERS = 7
_LAST_TERM = 1e-7
_MOST_POWERS = 40
_BLOCK_NODES = 1 << 21


@dataclass(frozen=True, slots=True)
class Admittance:
    """By degree from 2. The admittance is in mGal/km. A degree without power has NaN."""

    degree: Integers
    admittance: Floats
    correlation: Floats


def paired(gravity: Model, topography: Model, max_degree: int | None) -> tuple[Model, Model, list[str]]:
    """Return both models static, 4-pi normalized and cut to the same degree (topography in metres), plus notes."""
    for model, kind in ((gravity, "gravity"), (topography, "topography")):
        info = model.info
        if info.kind != kind:
            raise Impossible(f"{info.id} is a {info.kind} model. Give a {kind} model in its place.")
        if info.rates_only:
            raise Impossible(f"{info.id} holds only rates. Give a static {kind} model.")
        if info.reference_longitude_deg or info.reference_latitude_deg:
            raise Impossible(f"The reference longitude or latitude of {info.id} is not 0, and cannot be applied.")
    ours, theirs = gravity.info, topography.info
    if ours.target != theirs.target:
        raise Impossible(f"{ours.id} is of {ours.target} and {theirs.id} of {theirs.target}. Give two of one body.")
    degree = min(ours.degree, theirs.degree)
    if max_degree is not None and max_degree > degree:
        raise Impossible.of(
            "`max_degree` is {}, but the two share degrees only to {}. Ask for that or less.", max_degree, degree
        )
    notes = missing_epoch_notes([ours, theirs])
    if max_degree is None and ours.degree != theirs.degree:
        notes.append(f"Both models are taken to degree {degree}, the highest that they share.")
    notes += frame_notes(ours, theirs)
    degree = degree if max_degree is None else max_degree
    gravity, topography = (cut(model, max_degree=degree) for model in (gravity, topography))
    return gravity, in_metres(renormalize(static_field(topography), "4pi")), notes


def admittance(gravity: Model, topography: Model) -> Admittance:
    """Return Sgt / Stt and Sgt / sqrt(Sgg Stt) for the models that `paired` gives.

    g is the radial attraction GM/R^2 (n+1) Cnm in mGal on the gravity model's sphere, and t the topography in km.
    """
    gravity = renormalize(static_field(gravity), "4pi")
    info = gravity.info
    assert info.gm_m3_s2
    size = info.degree + 1
    gravity_power, relief_power, cross_power = np.zeros((3, size))
    for first, last in degree_bands(0, info.degree):
        g, t = side_by_side(gravity, topography, first, last)
        has_sine = g.order > 0
        gravity_power += by_degree(g, g.c**2 + g.s**2 * has_sine, size)
        relief_power += by_degree(g, t.c**2 + t.s**2 * has_sine, size)
        cross_power += by_degree(g, g.c * t.c + g.s * t.s * has_sine, size)
    degree = np.arange(size)
    factor = MGAL_PER_M_S2 * info.gm_m3_s2 / info.radius_m**2 * (degree + 1) * _METRES_PER_KM
    with np.errstate(all="ignore"):
        ratio = factor * cross_power / relief_power
        correlation = np.clip(cross_power / (np.sqrt(gravity_power) * np.sqrt(relief_power)), -1, 1)
    return Admittance(degree[_FIRST_DEGREE:], ratio[_FIRST_DEGREE:], correlation[_FIRST_DEGREE:])


@dataclass(frozen=True, slots=True)
class Relief:
    """The uniform-density mass between a body's surface and the sphere of its mean radius."""

    topography: Model
    density_kg_m3: float

    @property
    def holds_radii(self) -> bool:
        """Whether the model gives distances from the centre, and not heights."""
        return self._mean_m > self.topography.info.radius_m / 2

    @property
    def mean_radius_m(self) -> float:
        """The mean radius D. Heights are measured from the model's reference sphere."""
        return self._mean_m + (0.0 if self.holds_radii else self.topography.info.radius_m)

    @property
    def _mean_m(self) -> float:
        return float(self.topography.coefficients.between(0, 0).c.sum())

    def notes(self) -> list[str]:
        """Say what is subtracted."""
        info = self.topography.info
        notes = [
            f"The attraction of {info.id} to degree {info.degree}, as relief of {self.density_kg_m3:g} kg/m3 about a "
            f"mean radius of {self.mean_radius_m:.1f} m, is subtracted. Below the summits the values are those of the "
            "series, and not gravity at the ground."
        ]
        if not self.holds_radii:
            notes.append(
                f"{info.id} holds heights, which are set on its reference sphere. If they count from a geoid, "
                "the relief lacks the body's flattening, which then stays in the values."
            )
        return notes

    def potential(self, like: ModelInfo) -> Model:
        """Return the relief's potential on the radius and GM of a gravity model (Wieczorek and Phillips 1998).

        About D, Cnm = 4 pi D^3 rho / (M (2n+1)) sum over k of ((H/D)^k)nm (n+2)(n+1)...(n+4-k) / k!.
        """
        assert like.gm_m3_s2
        top, mean_radius = self.topography.info.degree, self.mean_radius_m
        if not 1 / 2 < mean_radius / like.radius_m < 2:
            raise Impossible(
                f"The mean radius of {self.topography.info.id} is {mean_radius:.6g} m, far from the radius of "
                f"{like.id}, {like.radius_m:.6g} m. Check its coefficient_unit."
            )
        degree = np.arange(top + 1)
        relative = Exterior.of(self.topography, (degree > 0) / mean_radius)
        powers = _sum_of_powers(synthesis.alm_of(relative.c, relative.s, top), top)
        mass = like.gm_m3_s2 / GRAVITATIONAL_CONSTANT
        factor = 4 * math.pi * mean_radius**3 * self.density_kg_m3 / (mass * (2 * degree + 1))
        factor *= (mean_radius / like.radius_m) ** degree
        rows: Coefficients = synthesis.coefficients_of(synthesis.weighted(powers, factor), top)
        return Model(replace(like, degree=top, order=top, full_field=False), rows)


def _sum_of_powers(relative: synthesis.Alm, top: int) -> synthesis.Alm:
    """Expand each power of H/D by Gauss's quadrature, a band of rings at a time, until its term is negligible."""
    import ducc0

    rings = (RESOLVED_POWERS + 1) * top // 2 + 1
    count = ducc0.fft.good_size(2 * rings, True)
    colatitude, weights = ducc0.misc.GL_thetas(rings), ducc0.misc.GL_weights(rings, count)
    degree = np.arange(top + 1)
    total = np.zeros_like(relative)
    from_the_poles = np.argsort(-np.abs(colatitude - math.pi / 2), kind="stable")
    size = 2 * max(1, _BLOCK_NODES // (2 * count))
    for band in np.split(from_the_poles, range(size, rings, size)):
        layout = {
            "lmax": top,
            "spin": 0,
            "theta": colatitude[band],
            "phi0": np.zeros(len(band)),
            "nphi": np.full(len(band), count, dtype=np.uint64),
            "ringstart": np.arange(len(band), dtype=np.uint64) * np.uint64(count),
        }
        height = ducc0.sht.synthesis(alm=relative[None], **layout)
        power = np.repeat(weights[band], count)[None]
        factor = np.ones(top + 1)
        highest = float(np.abs(height).max())
        for k in range(1, _MOST_POWERS + 1):
            checkpoint()
            power *= height
            total += synthesis.weighted(ducc0.sht.adjoint_synthesis(map=power, **layout)[0], factor)
            factor = factor * (degree + 3 - k) / (k + 1)
            if factor[-1] * highest**k < _LAST_TERM:
                break
        else:
            raise Impossible.of("The relief is too high for its series to converge at this degree. Lower `max_degree`.")
    return total
