"""The model class that every reader returns and every writer accepts."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from typing_extensions import TypedDict

from sharchive.harmonics.covariance import Covariance
from sharchive.harmonics.tables import (
    Coefficients,
    Floats,
    Integers,
    LazyRows,
    Rows,
    TideTerms,
    Variations,
    degree_bands,
)

Kind = Literal["gravity", "topography", "magnetic", "tide", "other"]
Normalization = Literal["4pi", "unnormalized", "schmidt", "orthonormal", "unknown"]
TideSystem = Literal["zero_tide", "tide_free", "mean_tide", "unknown"]
CoefficientUnit = Literal["1", "m", "km", "nT", "unknown"]
Provenance = Literal["label", "header", "description", "inferred", "uploader", "default", "known", "earlier", "curator"]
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
    # The time before which a step is added to the reference values.
    step_epoch: str | None = None
    rates_only: bool = False
    # The span of a piecewise model, which has no value without an epoch.
    valid_from: str | None = None
    valid_to: str | None = None
    epoch: str | None = None
    # False for a difference or correction, whose absent C00 is 0.
    full_field: bool = True
    # How people name and cite the model. None or empty if unknown.
    title: str | None = None
    aliases: list[str] = field(default_factory=list)
    authors: list[str] = field(default_factory=list)
    citation: str | None = None
    # Without a URL or "doi:" prefix, as in 10.1016/j.icarus.2016.02.050.
    doi: str | None = None
    license: str | None = None
    # The id of the model that replaces this one.
    superseded_by: str | None = None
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


def implied_c00(info: ModelInfo) -> float:
    """Return the value implied by a missing C00, in the model's normalization.

    It is 1 for a full gravity field, or sqrt(4 pi) if orthonormal. For any other model it is 0.
    """
    if info.kind != "gravity" or not info.full_field:
        return 0.0
    return math.sqrt(4 * math.pi) if info.normalization == "orthonormal" else 1.0


@dataclass(frozen=True, slots=True)
class Model:
    """A spherical-harmonic model. Its tables are read by ranges of degree, so it may exceed memory."""

    info: ModelInfo
    coefficients: Rows[Coefficients]
    variations: Rows[Variations] | None = None
    covariance: Covariance | None = None
    tides: Rows[TideTerms] | None = None

    def with_info(self, **changes: Any) -> "Model":
        """Return the model with these `ModelInfo` fields changed, and the same tables."""
        return replace(self, info=replace(self.info, **changes))

    def load(self) -> Coefficients:
        """Return all coefficients at once, in the model's unit and normalization."""
        return self.coefficients.between(0, self.info.degree)

    def bands(self) -> Iterator[Coefficients]:
        """Yield all coefficients, a bounded number at a time."""
        for first, last in degree_bands(0, self.info.degree):
            yield self.coefficients.between(first, last)

    def compute_all_rows(self) -> None:
        """Compute every coefficient once, so that a lazy transform raises now and not in the middle of a response."""
        for _ in self.bands():
            pass

    def with_each_table(self, change: Callable[[Any], Any]) -> "Model":
        """Return the model with `change` applied to its coefficients, variations and tide terms."""
        tables = {name: getattr(self, name) for name in ("coefficients", "variations", "tides")}
        return replace(self, **{name: change(rows) for name, rows in tables.items() if rows is not None})

    def with_zonals_added(self, degree: Integers, values: Floats) -> "Model":
        """Add `values` to C(n,0) at these ascending degrees, as far as the model reaches. An absent row is 0."""

        def read(first: int, last: int) -> Coefficients:
            rows = self.coefficients.between(first, last)
            inside = (degree >= first) & (degree <= min(last, self.info.degree))
            if not inside.any():
                return rows
            rows = rows.including(degree[inside], np.zeros_like(degree[inside]))
            c = rows.c.copy()
            c[np.searchsorted(rows.degree, degree[inside])] += values[inside]
            return replace(rows, c=c)

        return replace(self, coefficients=LazyRows(read))

    def with_degree_zero(self) -> "Model":
        """Add the implied C00 row to a gravity model that lacks degree 0. A model of rates is left unchanged."""
        if self.info.kind != "gravity" or self.info.rates_only or len(self.coefficients.between(0, 0)):
            return self
        central = Coefficients.zeros(np.array([0]), np.array([0]), self.info.has_sigmas)
        central.c[0] = implied_c00(self.info)

        def read(first: int, last: int) -> Coefficients:
            rows = self.coefficients.between(first, last)
            return Coefficients.join([central, rows]) if first == 0 <= last else rows

        return replace(self, coefficients=LazyRows(read))

    def filled(self, from_degree: int = 0, max_order: int | None = None) -> "Model":
        """Add rows of zeros for missing coefficients, for programs that count rows."""
        order = self.info.order if max_order is None else max_order

        def read(first: int, last: int) -> Coefficients:
            rows = self.coefficients.between(first, last)
            return rows.filled(max(first, from_degree), min(last, self.info.degree), order)

        return replace(self, coefficients=LazyRows(read))
