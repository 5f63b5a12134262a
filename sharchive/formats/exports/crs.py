"""The sphere or ellipsoid that identifies a grid's body to GDAL and PROJ.

PROJ identifies the body by the figure's size and name, and refuses to transform between two bodies. A model's reference
radius may be far from the IAU's. Its figure is then scaled to the IAU's, which changes no latitude or longitude.
"""

import re
from dataclasses import dataclass

from sharchive.analysis.geodesy.ellipsoid import Ellipsoid
from sharchive.harmonics.model import ModelInfo

# The spheres of PROJ's authority IAU_2015, in metres (Archinal et al. 2018, doi:10.1007/s10569-017-9805-5).
_IAU_RADII_M = {
    "Sun": 695700000, "Mercury": 2440530, "Venus": 6051800, "Moon": 1737400, "Earth": 6378136.6, "Phobos": 11080,
    "Deimos": 6200, "Mars": 3396190, "Io": 1821490, "Europa": 1560800, "Ganymede": 2631200, "Callisto": 2410300,
    "Amalthea": 83500, "Himalia": 85000, "Elara": 40000, "Pasiphae": 18000, "Sinope": 14000, "Lysithea": 12000,
    "Carme": 15000, "Ananke": 10000, "Leda": 5000, "Thebe": 49300, "Adrastea": 8200, "Metis": 21500,
    "Jupiter": 71492000, "Mimas": 198200, "Enceladus": 252100, "Tethys": 531000, "Dione": 561400, "Rhea": 763500,
    "Titan": 2575000, "Hyperion": 135000, "Iapetus": 745700, "Phoebe": 106500, "Janus": 89200, "Epimetheus": 58200,
    "Helene": 18000, "Telesto": 12400, "Calypso": 9600, "Atlas": 15100, "Prometheus": 43100, "Pandora": 40600,
    "Pan": 14000, "Methone": 1450, "Pallene": 2230, "Polydeuces": 1300, "Daphnis": 3800, "Anthe": 500, "Aegaeon": 330,
    "Saturn": 60268000, "Ariel": 578900, "Umbriel": 584700, "Titania": 788900, "Oberon": 761400, "Miranda": 235800,
    "Cordelia": 13000, "Ophelia": 15000, "Bianca": 21000, "Cressida": 31000, "Desdemona": 27000, "Juliet": 42000,
    "Portia": 54000, "Rosalind": 27000, "Belinda": 33000, "Puck": 77000, "Uranus": 25559000, "Triton": 1352600,
    "Nereid": 170000, "Naiad": 29000, "Thalassa": 40000, "Despina": 74000, "Galatea": 79000, "Larissa": 96000,
    "Proteus": 208000, "Neptune": 24764000, "Charon": 606000, "Pluto": 1188300, "Borrelly": 4220,
    "Churyumov-Gerasimenko": 1650, "Halley": 8000, "Hartley 2": 580, "Tempel 1": 3000, "Wild 2": 1975, "Ceres": 487300,
    "Vesta": 255000, "Psyche": 113000, "Lutetia": 52500, "52 Europa": 157500, "Kleopatra": 65333.333333,
    "Mathilde": 26500, "Eros": 17000, "Davida": 150000, "Steins": 2700, "Toutatis": 1331.666667, "Itokawa": 173,
    "Ida": 15650, "Gaspra": 6100,
}  # fmt: skip
# PROJ identifies a body by its radius, within 0.5 %. Small bodies are closer in size than that, so they need names too.
_PROJ_TOLERANCE = 0.004
_LARGE_RADIUS_M = 1e6
# Beyond this factor, the model is of another body with the same name (the asteroid Europa) or has a nominal radius.
_SAME_BODY_FACTOR = 3


@dataclass(frozen=True, slots=True)
class Figure:
    """`inverse_flattening` is 0 for a sphere. The names have only ASCII letters, digits, blanks and `()_-`."""

    name: str
    datum: str
    a_m: float
    inverse_flattening: float

    @property
    def has_iau_datum(self) -> bool:
        return "(2015)" in self.datum

    @property
    def b_m(self) -> float:
        return self.a_m - self.a_m / self.inverse_flattening if self.inverse_flattening else self.a_m

    def wkt(self) -> str:
        return (
            f'GEOGCS["{self.name}",DATUM["{self.datum}",'
            f'SPHEROID["{self.name}",{self.a_m!r},{self.inverse_flattening!r}]],'
            'PRIMEM["Reference meridian",0],UNIT["degree",0.0174532925199433]]'
        )


def _iau_body(target: str, a_m: float) -> str | None:
    """Find the name among the target's words, since PDS calls a comet `9P/TEMPEL 1 (1867 G1)`."""
    for name, radius_m in _IAU_RADII_M.items():
        is_named = re.search(rf"\b{name.lstrip('0123456789 ')}\b", target, re.IGNORECASE)
        if is_named and 1 / _SAME_BODY_FACTOR < a_m / radius_m < _SAME_BODY_FACTOR:
            return name
    return None


def figure_of(info: ModelInfo, ellipsoid: Ellipsoid | None) -> Figure:
    """Return the ellipsoid, or else the model's sphere, at a size that PROJ takes for the model's body."""
    a_m, inverse_flattening = (ellipsoid.a_m, ellipsoid.inverse_flattening) if ellipsoid else (info.radius_m, 0.0)
    target, shape = info.target.title()[:60], ellipsoid.name if ellipsoid else "sphere"
    name = re.sub(r"[^A-Za-z0-9 ]", "_", shape if shape.startswith(target) else f"{target} {shape}")
    if body := _iau_body(info.target, a_m):
        radius_m = float(_IAU_RADII_M[body])
        if radius_m < _LARGE_RADIUS_M or abs(a_m / radius_m - 1) > _PROJ_TOLERANCE:
            datum = f"{body} (2015) - Sphere"
            return Figure(f"{name} scaled" if inverse_flattening else datum, datum, radius_m, inverse_flattening)
    return Figure(name, name, a_m, inverse_flattening)
