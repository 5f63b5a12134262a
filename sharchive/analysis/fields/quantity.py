"""The classes that define a physical quantity. The package `quantities` has one `Quantity` for each."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from sharchive.analysis.fields.derivatives import Derivatives
from sharchive.analysis.summation.sites import Sites
from sharchive.harmonics.model import ModelInfo
from sharchive.harmonics.tables import Floats

if TYPE_CHECKING:
    from sharchive.analysis.fields.field import Field

Surface = Literal["sphere", "ellipsoid"]
MGAL_PER_M_S2 = 1e5


@dataclass(frozen=True, slots=True, kw_only=True)
class Method:
    """How a quantity is computed on one surface, from the sum over n of a weight times (R/r)^(n+1) Yn.

    Attributes
    ----------
    weights
        The weight of each degree of the 4-pi normalized coefficients.
    partials
        Each component as derivatives of that sum, for error propagation. None if errors are not propagated.
    values
        The values in SI units, as (components, rings, nodes). None for a linear quantity, which uses `partials`.
    syntheses
        The cost, in plain syntheses. None means one per component.
    passes
        The number of passes over scattered points, for the cost estimate.
    map_degree
        The highest degree of a fixed map image when no `max_degree` is given.
    needs_whole_field
        It is measured against the ellipsoid's normal field, so filters act only on what the model adds to that.
    follows_geoid
        Each node is evaluated at a height of its own, which is solved for.
    needs_plumb_line
        It has no value where rotation outweighs attraction.
    takes_w0
        It depends on the potential of the geoid.
    remark
        A note about the method, added to the answer.
    """

    weights: Callable[[ModelInfo], Floats]
    partials: Callable[["Field", Sites], Derivatives] | None
    values: Callable[["Field", Sites], Floats] | None = None
    syntheses: int | None = None
    passes: int = 1
    map_degree: int = 720
    needs_whole_field: bool = False
    follows_geoid: bool = False
    needs_plumb_line: bool = False
    takes_w0: bool = False
    remark: str | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Quantity:
    """A quantity that routes, commands and maps offer under `name`.

    Attributes
    ----------
    unit, per_si_unit
        The unit of the answer, and how many of it make the unit that the method works in.
    kind, body
        The kind and body of the models that have it. None means any.
    on_sphere, on_ellipsoid
        Its method on each surface, or None where it is not defined.
    is_default
        A request that names no quantity gets this one. Each kind has exactly one.
    title
        Its name on pages, where capitalizing `name` would not do.
    parts, usual_part
        The names of its components, and the one that a map shows by default.
    first_degree
        The default first degree on the sphere. 2 leaves out the body's mass and the offset of its centre.
    on_surface
        It is defined only on the surface, so it takes no altitude.
    anomalous
        On an ellipsoid, the normal field is subtracted from it.
    converts_heights
        On an ellipsoid, it is the difference between ellipsoidal and physical heights.
    cycle_from
        For an angle that wraps around, the start of its 360-degree range.
    takes_topography
        The attraction of a second model's relief is subtracted.
    from_errors
        Its value is a harmonic degree, derived from the model's errors, rather than a physical field.
    extra_series
        How many further sets of coefficients it keeps in memory.
    require
        Raises `Impossible` for a model of the right kind that cannot give it.
    notes, site_notes
        Return the notes for the user about the field, and about its values at given sites.
    """

    name: str
    unit: str
    kind: str | None
    on_sphere: Method | None
    on_ellipsoid: Method | None
    per_si_unit: float = 1.0
    body: str | None = None
    is_default: bool = False
    title: str | None = None
    parts: tuple[str, ...] = ()
    usual_part: str | None = None
    first_degree: int = 2
    on_surface: bool = False
    anomalous: bool = False
    converts_heights: bool = False
    cycle_from: float | None = None
    takes_topography: bool = False
    from_errors: bool = False
    extra_series: int = 0
    require: Callable[[ModelInfo], None] = lambda _: None
    notes: Callable[["Field"], list[str]] = lambda _: []
    site_notes: Callable[["Field", Sites], list[str]] = lambda *_: []

    def method_on(self, ellipsoid: object) -> Method | None:
        """Return the method on an ellipsoid if one is given, and else on the sphere."""
        return self.on_ellipsoid if ellipsoid else self.on_sphere

    def needs_whole_field(self, ellipsoid: object) -> bool:
        method = self.method_on(ellipsoid)
        return bool(method and method.needs_whole_field)

    def has_sigmas(self, ellipsoid: object) -> bool:
        method = self.method_on(ellipsoid)
        return bool(method and method.partials) and not self.from_errors
