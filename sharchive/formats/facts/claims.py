"""What a reader returns besides its tables. Readers only report what the file says; the resolver decides."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, Literal

from sharchive.formats.facts.credit import Credit
from sharchive.harmonics.model import Kind, Provenance
from sharchive.validation.report import Location

Fact = Literal[
    "target", "kind", "radius_m", "gm_m3_s2", "normalization", "coefficient_unit", "tide_system", "frame", "full_field"
]
Value = str | float | bool


@dataclass(frozen=True, slots=True)
class Claim:
    """One statement of a fact. `said` quotes it as a clause, such as "the normalization flag is 0".

    A claim without a value only rules out those in `excludes`. One with `kinds` holds only for those kinds of model.
    """

    fact: Fact
    value: Value | None
    source: Provenance
    location: Location
    said: str
    excludes: tuple[Value, ...] = ()
    kinds: tuple[Kind, ...] = ()


@dataclass(frozen=True, slots=True)
class Constant:
    """A radius or GM as written. `specified_km` is the format's unit, and `declared_km` the label's, if it has one."""

    number: Decimal
    location: Location
    specified_km: bool = False
    declared_km: bool | None = None
    source: Provenance = "header"

    @property
    def stated_km(self) -> bool:
        return self.specified_km if self.declared_km is None else self.declared_km


@dataclass(frozen=True, slots=True)
class Passage:
    """Text of a file, and where it begins."""

    text: str
    location: Location


@dataclass(slots=True)
class Details:
    """Metadata that affects none of a model's numbers. The fields are those of ModelInfo."""

    product_id: str | None = None
    missions: list[str] = field(default_factory=list)
    institution: str | None = None
    description: str | None = None
    start_time: str | None = None
    stop_time: str | None = None
    epoch: str | None = None
    sigma_kind: str | None = None
    covariance_note: str | None = None
    reference_longitude_deg: float = 0.0
    reference_latitude_deg: float = 0.0
    derived: bool = False
    parameters: dict[str, float] = field(default_factory=dict)
    keywords: dict[str, Any] = field(default_factory=dict)
    load_love_numbers: list[float] = field(default_factory=list)
    water_density_kg_m3: float | None = None


@dataclass(slots=True)
class Claims:
    """What one product states about its model. `location` is its header, the default location for findings."""

    location: Location
    stated: list[Claim] = field(default_factory=list)
    radii: list[Constant] = field(default_factory=list)
    gms: list[Constant] = field(default_factory=list)
    # In the unit of GM, unless `gm_sigma_km` says that it is in km3/s2 or m3/s2.
    gm_sigma: Decimal | None = None
    gm_sigma_km: bool | None = None
    # The format's names for the radius and GM, for a message that they are absent. None if there is no header at all.
    constant_names: tuple[str, str] | None = None
    # Descriptions and comments, which `phrases` searches for statements of facts.
    prose: list[Passage] = field(default_factory=list)
    # Header lines that the reader did not understand.
    unread: list[Passage] = field(default_factory=list)
    details: Details = field(default_factory=Details)
    credit: Credit = field(default_factory=Credit)
    credit_source: Provenance = "header"

    def state(self, fact: Fact, value: Value | None, source: Provenance, location: Location, said: str) -> None:
        """Add a claim, unless the file leaves the fact blank or calls it unknown."""
        if value not in (None, "", "unknown"):
            self.stated.append(Claim(fact, value, source, location, said))

    def describe(self, text: str | None, location: Location) -> None:
        self.details.description = text
        if text:
            self.prose.append(Passage(text, location))
