"""The one model that every reader makes and every writer takes."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from typing_extensions import TypedDict

from app.harmonics.covariance import Covariance
from app.harmonics.tables import Coefficients, LazyRows, Rows, TideTerms, Variations, degree_bands

Kind = Literal["gravity", "topography", "magnetic", "tide", "other"]
Normalization = Literal["4pi", "unnormalized", "schmidt", "orthonormal", "unknown"]
TideSystem = Literal["zero_tide", "tide_free", "mean_tide", "unknown"]
CoefficientUnit = Literal["1", "m", "km", "nT", "unknown"]
Provenance = Literal["label", "header", "description", "inferred", "uploader", "default"]
UNKNOWN_TARGET = "UNKNOWN"


class Overruled(TypedDict):
    """A claim about a fact that was not used: what it `said`, where, and the `reason` why it lost."""

    fact: str
    value: str | float | bool | None
    source: Provenance
    said: str
    file: str | None
    line: int | None
    reason: str


@dataclass(frozen=True, slots=True, kw_only=True)
class ModelInfo:
    """What is known of a model besides its tables. Constants are SI; times are ISO 8601, UTC.

    The catalog stores these fields by name: a new one needs a default, and none is renamed.
    """

    id: str = ""
    product_id: str | None = None
    format: str
    target: str = UNKNOWN_TARGET
    kind: Kind = "other"
    degree: int = 0
    order: int = 0
    rows: int = 0
    radius_m: float
    gm_m3_s2: float | None = None
    gm_sigma_m3_s2: float | None = None
    normalization: Normalization = "unknown"
    coefficient_unit: CoefficientUnit = "unknown"
    tide_system: TideSystem = "unknown"
    frame: str | None = None
    reference_longitude_deg: float = 0.0
    reference_latitude_deg: float = 0.0
    has_sigmas: bool = False
    has_negative_sigmas: bool = False
    sigma_kind: str | None = None
    has_covariance: bool = False
    covariance_parameters: int = 0
    covariance_note: str | None = None
    time_variable: bool = False
    periodic: bool = False
    rates_only: bool = False
    # The span of a model that is made of pieces and has no value without an epoch.
    valid_from: str | None = None
    valid_to: str | None = None
    epoch: str | None = None
    # False for a difference or correction, whose absent C00 is 0 and not 1.
    full_field: bool = True
    missions: list[str] = field(default_factory=list)
    institution: str | None = None
    description: str | None = None
    start_time: str | None = None
    stop_time: str | None = None
    series: str | None = None
    derived: bool = False
    synthetic: bool = False
    provenance: dict[str, Provenance] = field(default_factory=dict)
    overruled: list[Overruled] = field(default_factory=list)
    # Solution parameters that are not coefficients, as written: GM, Love numbers.
    parameters: dict[str, float] = field(default_factory=dict)
    gm_parameter_unit: str | None = None
    # Descriptive keywords of the label or header, which exports carry over.
    keywords: dict[str, Any] = field(default_factory=dict)
    waves: list[dict[str, Any]] = field(default_factory=list)
    load_love_numbers: list[float] = field(default_factory=list)
    water_density_kg_m3: float | None = None


@dataclass(frozen=True, slots=True)
class Model:
    """A spherical-harmonic model. Its tables are read by ranges of degree, so it may exceed memory."""

    info: ModelInfo
    coefficients: Rows[Coefficients]
    variations: Rows[Variations] | None = None
    covariance: Covariance | None = None
    tides: Rows[TideTerms] | None = None

    def with_info(self, **changes: Any) -> "Model":
        return replace(self, info=replace(self.info, **changes))

    def load(self) -> Coefficients:
        return self.coefficients.between(0, self.info.degree)

    def bands(self) -> Iterator[Coefficients]:
        """Yield all coefficients, a bounded number at a time."""
        for first, last in degree_bands(0, self.info.degree):
            yield self.coefficients.between(first, last)

    def with_degree_zero(self) -> "Model":
        """Spell out the C00 that a gravity model without degree 0 implies."""
        if self.info.kind != "gravity" or len(self.coefficients.between(0, 0)):
            return self
        central = Coefficients.zeros(np.array([0]), np.array([0]), self.info.has_sigmas)
        central.c[0] = float(self.info.full_field)

        def read(first: int, last: int) -> Coefficients:
            rows = self.coefficients.between(first, last)
            return Coefficients.join([central, rows]) if first == 0 <= last else rows

        return replace(self, coefficients=LazyRows(read))

    def filled(self, from_degree: int = 0, max_order: int | None = None) -> "Model":
        """Spell out absent coefficients as zeros, for readers that count rows."""
        order = self.info.order if max_order is None else max_order

        def read(first: int, last: int) -> Coefficients:
            rows = self.coefficients.between(first, last)
            return rows.filled(max(first, from_degree), min(last, self.info.degree), order)

        return replace(self, coefficients=LazyRows(read))
