"""What is known of a model while it is being read, and where each fact came from."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from app.formats.facts.naming import named
from app.formats.reading.product import Reading
from app.harmonics.covariance import Covariance
from app.harmonics.model import UNKNOWN_TARGET, Model, ModelInfo, Provenance
from app.harmonics.tables import Coefficients, Term, Variations
from app.validation import physics, rules
from app.validation.report import Location, Unreadable, printable
from app.validation.rows import Located

_SHORT_TEXTS = ("product_id", "target", "frame", "institution")


class Facts:
    """Fields of a ModelInfo. The first to state a fact wins: the product, then the uploader, then inference."""

    def __init__(self, reading: Reading, location: Location) -> None:
        self.reading, self.report, self.location = reading, reading.report, location
        self.values: dict[str, Any] = {"format": reading.report.format}
        self.provenance: dict[str, Provenance] = {}

    def __getitem__(self, name: str) -> Any:
        return self.values.get(name)

    def note(self, **values: Any) -> None:
        """Record facts that need no provenance."""
        self.values |= {name: value for name, value in values.items() if value is not None}

    def state(self, provenance: Provenance, **values: Any) -> None:
        for name, value in values.items():
            if value not in (None, "", "unknown") and name not in self.values:
                self.values[name], self.provenance[name] = value, provenance

    def hear_uploader(self, *names: str) -> None:
        """Take these form fields where the product is silent, and report those that it contradicts."""
        for name in names:
            hint, known = getattr(self.reading.job.hints, name), self[name]
            if hint not in (None, "unknown") and known is not None and not _same(hint, known):
                message = f"The form gives {name} as {hint}, but the product states {known}, which is used."
                self.report.add(rules.FORM_CONFLICT.at(self.location, message))
            self.state("uploader", **{name: hint})

    def assume(self, message: str, form_field: str) -> None:
        self.report.add(rules.HEADER_ASSUMED.at(self.location, message, f"Supply a label, or the {form_field} field."))

    def finish(
        self, table: Located[Coefficients], variations: Variations | None = None, covariance: Covariance | None = None
    ) -> Model:
        """Make the model from sorted rows, check its physics, and hand it to the reading."""
        if self.report.counts["fatal"]:
            raise Unreadable
        rows = table.rows
        if variations is not None:
            rows, variations = _side_by_side(rows, variations)
            self.note(time_variable=True, periodic=bool((variations.term >= Term.COSINE).any()))
        if covariance:
            self.note(has_covariance=True, covariance_parameters=len(covariance.parameters))
        self.hear_uploader("tide_system", "frame")
        self.note(has_negative_sigmas=any(finding.rule == rules.DATA_SIGMA.id for finding in self.report.findings))
        for name in _SHORT_TEXTS:
            self.note(**{name: printable(self[name])[:200] if self[name] else None})
        self.note(missions=sorted({printable(name).replace("|", "/")[:200] for name in (self["missions"] or [])[:20]}))
        sizes = {"rows": len(rows), "has_sigmas": rows.sigma_c is not None}
        sizes |= {"degree": int(rows.degree.max(initial=0)), "order": int(rows.order.max(initial=0))}
        info = ModelInfo(**{"target": UNKNOWN_TARGET, **sizes, **self.values}, provenance=self.provenance)
        info = named(info, self.reading.job.hints.id, self.reading.data.name)
        self.report.extend(physics.check_constants(info, self.location))
        self.report.extend(physics.check_gravity(info, table))
        self.reading.model = Model(info, rows, variations, covariance)
        return self.reading.model


def _same(hint: Any, known: Any) -> bool:
    return math.isclose(hint, known, rel_tol=1e-12) if isinstance(hint, float) else hint == known


def _side_by_side(rows: Coefficients, terms: Variations) -> tuple[Coefficients, Variations]:
    """Give every term a row to be added to, and let both tables have sigmas or neither."""
    if terms.sigma_c is not None and terms.sigma_s is not None and (terms.sigma_c.any() or terms.sigma_s.any()):
        if rows.sigma_c is None:
            rows = replace(rows, sigma_c=np.zeros(len(rows)), sigma_s=np.zeros(len(rows)))
    else:
        zeros = None if rows.sigma_c is None else np.zeros(len(terms))
        terms = replace(terms, sigma_c=zeros, sigma_s=zeros)
    return rows.including(terms.degree, terms.order), terms
