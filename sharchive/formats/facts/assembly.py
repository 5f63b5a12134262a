"""Build a model from a reader's tables and claims. This is the only place where a file's facts are resolved."""

import math
import re
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from sharchive.formats.facts import conventions, phrases
from sharchive.formats.facts.claims import Claim, Claims, Fact
from sharchive.formats.facts.constants import settle_constants
from sharchive.formats.facts.credit import CREDIT_FIELDS, FIELDS, LONGEST_NAME
from sharchive.formats.facts.credit_block import SIGNATURE
from sharchive.formats.facts.edits import FACTS, Edits
from sharchive.formats.facts.naming import named
from sharchive.formats.facts.recognition import recognise, with_credit
from sharchive.formats.facts.resolver import Resolver
from sharchive.formats.facts.unread_lines import check_unread
from sharchive.formats.reading.product import Hints, Reading
from sharchive.harmonics.covariance import Covariance
from sharchive.harmonics.epochs import from_decimal_year, iso, parse_time
from sharchive.harmonics.model import Model, ModelInfo
from sharchive.harmonics.tables import Coefficients, Harmonics, Term, TideTerms, Variations
from sharchive.harmonics.technical_notes import NOTE_FORMATS
from sharchive.harmonics.tides import list_waves
from sharchive.validation import physics, rules
from sharchive.validation.report import Finding, Location, Unreadable, printable
from sharchive.validation.rows import Located

_FORM_FACTS: tuple[Fact, ...] = (
    "target", "kind", "radius_m", "gm_m3_s2", "coefficient_unit", "normalization", "tide_system", "frame",
)  # fmt: skip
_SHORT_TEXTS = ("product_id", "target", "frame", "institution")
# The parameter GM is in km3/s2 in JPL's files and in m3/s2 in Goddard's. It is the header's value, or its a priori.
_GM_UNITS = {"m3/s2": 1.0, "km3/s2": 1e9}
_SAME_GM = 0.01
_EVALUATED = re.compile(r"Evaluated\s+at\s+(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d)")


@dataclass(frozen=True, slots=True)
class Tables:
    """A product's checked and sorted numbers."""

    coefficients: Located[Coefficients]
    variations: Variations | None = None
    covariance: Covariance | None = None
    tides: TideTerms | None = None

    @property
    def rates_only(self) -> bool:
        return self.variations is not None and not len(self.coefficients.rows)


def _form_claims(hints: Hints, location: Location) -> list[Claim]:
    given = ((fact, getattr(hints, fact)) for fact in _FORM_FACTS)
    return [
        Claim(fact, value, "uploader", location, f"the form gives {fact} as {value}")
        for fact, value in given
        if value not in (None, "unknown")
    ]


def _curator_claims(edits: Edits, location: Location) -> list[Claim]:
    """A curator may also say that a fact is not known."""
    given = ((fact, getattr(edits, fact)) for fact in FACTS)
    return [
        Claim(fact, value, "curator", location, f"a curator gives {fact} as {value or 'unknown'}")
        for fact, value in given
        if value is not None
    ]


def _typical_values(tables: Tables) -> Harmonics:
    """Return a representative value for each coefficient, to infer facts from: its own, first piece's, or rate."""
    rows, terms = tables.coefficients.rows, tables.variations
    if terms is None:
        return rows
    if tables.rates_only:
        return terms
    pieces = terms.take(terms.term == Term.OFFSET)
    positions, first = np.unique(pieces.position, return_index=True)
    where = np.searchsorted(rows.position, positions)
    c, s = rows.c.copy(), rows.s.copy()
    c[where] += pieces.c[first]
    s[where] += pieces.s[first]
    return replace(rows, c=c, s=s)


def _resolve_constants(reading: Reading, claims: Claims, rows: Harmonics) -> tuple[Resolver, float | None]:
    """Resolve the kind, target, radius and GM, which the other facts depend on. Also returns the sigma of GM."""
    described = [claim for passage in claims.prose for claim in phrases.claims_in(passage)]
    everything = [*claims.stated, *_form_claims(reading.job.hints, claims.location), *described]
    everything += _curator_claims(reading.job.edits, claims.location)
    resolver = Resolver(everything, claims.location, reading.report)
    conventions.settle_kind(resolver, claims, rows, reading.data.name)
    gm_sigma = settle_constants(resolver, claims)
    for finding in check_unread(resolver, claims.unread):
        reading.report.tally(finding)
    return resolver, gm_sigma


def _resolve_conventions(resolver: Resolver, claims: Claims, tables: Tables, rows: Harmonics, file_name: str) -> None:
    conventions.settle_normalization(resolver, rows)
    conventions.settle_tide_system_and_frame(resolver)
    if tables.tides is None:
        conventions.settle_unit(resolver, rows)
    if tables.rates_only or tables.tides is not None or resolver.report.format in NOTE_FORMATS:
        resolver.adopt("full_field", False, "header")
    else:
        conventions.settle_full_field(resolver, claims, rows, file_name)


def _aligned_tables(rows: Coefficients, terms: Variations) -> tuple[Coefficients, Variations]:
    """Add a coefficient row for each time-variable term that lacks one, and give sigmas to both tables or neither."""
    if terms.sigma_c is not None and terms.sigma_s is not None and (terms.sigma_c.any() or terms.sigma_s.any()):
        if rows.sigma_c is None:
            rows = replace(rows, sigma_c=np.zeros(len(rows)), sigma_s=np.zeros(len(rows)))
    else:
        zeros = None if rows.sigma_c is None else np.zeros(len(terms))
        terms = replace(terms, sigma_c=zeros, sigma_s=zeros)
    return rows.including(terms.degree, terms.order), terms


def _with_tables(info: ModelInfo, tables: Tables) -> Model:
    """Derive all that follows from the tables."""
    rows, terms, covariance = tables.coefficients.rows, tables.variations, tables.covariance
    if terms is not None:
        rows, terms = _aligned_tables(rows, terms)
        periodic = bool(terms.is_periodic.any())
        info = replace(info, time_variable=True, periodic=periodic, rates_only=tables.rates_only)
        if len(steps := terms.epoch[terms.term == Term.STEP]):
            info = replace(info, step_epoch=iso(from_decimal_year(steps.max())))
    if terms is not None and np.isfinite(terms.end).any():
        start, end = from_decimal_year(terms.epoch.min()), from_decimal_year(terms.end.max())
        info = replace(info, valid_from=iso(start), valid_to=iso(end))
    if covariance:
        info = replace(info, has_covariance=True, covariance_parameters=len(covariance.parameters))
    if tables.tides is not None:
        info = replace(info, waves=list_waves(tables.tides))
    main = rows if tables.tides is None else tables.tides
    degree, order = int(main.degree.max(initial=0)), int(main.order.max(initial=0))
    info = replace(info, degree=degree, order=order, rows=len(main), has_sigmas=main.sigma_c is not None)
    return Model(info, rows, terms, covariance, tables.tides)


def _with_gm_parameter(info: ModelInfo) -> ModelInfo:
    if info.kind == "tide" and info.gm_m3_s2:
        # The catalog gives GM only for gravity, but an OTI download needs it.
        provenance = {fact: source for fact, source in info.provenance.items() if fact != "gm_m3_s2"}
        parameters = {"GM": info.gm_m3_s2}
        return replace(info, gm_m3_s2=None, parameters=parameters, gm_parameter_unit="m3/s2", provenance=provenance)
    if "GM" not in info.parameters:
        return info
    gm, written = info.gm_m3_s2, info.parameters["GM"]
    fitting = (unit for unit, scale in _GM_UNITS.items() if gm and math.isclose(written * scale, gm, rel_tol=_SAME_GM))
    return replace(info, gm_parameter_unit=next(fitting, "unknown"))


def _with_noted_epoch(info: ModelInfo, claims: Claims) -> ModelInfo:
    """Recover the epoch of one of our downloads evaluated at an epoch. Most formats carry it only in a note."""
    text = "\n".join([info.description or "", *(passage.text for passage in claims.prose)])
    found = _EVALUATED.search(text.partition(SIGNATURE)[2])
    if not found or info.epoch or info.time_variable:
        return info
    return replace(info, epoch=iso(parse_time(found[1])))


def _info(reading: Reading, claims: Claims, resolver: Resolver, gm_sigma: float | None) -> ModelInfo:
    values: dict[str, Any] = {field.name: getattr(claims.details, field.name) for field in fields(claims.details)}
    values |= resolver.values.items()
    for name in values.keys() & _SHORT_TEXTS:
        values[name] = printable(values[name] or "")[:LONGEST_NAME] or None
    missions = claims.details.missions[: FIELDS["missions"].most_items]
    values["missions"] = sorted({printable(name).replace("|", "/")[:LONGEST_NAME] for name in missions})
    found = {finding.rule for finding in reading.report.findings}
    if rules.DATA_KEPT.id in found:
        resolver.provenance["degree"] = "uploader"
    assert reading.report.format
    return ModelInfo(
        format=reading.report.format,
        gm_sigma_m3_s2=gm_sigma,
        has_negative_sigmas=rules.DATA_SIGMA.id in found,
        provenance=resolver.provenance,
        overruled=resolver.overruled,
        **values,
    )


def check_limits(claims: Claims) -> list[Finding]:
    """Report metadata in the file that exceeds the fields' limits and so is dropped or cut."""
    stated = [(field, getattr(claims.credit, name), "left out") for name, field in CREDIT_FIELDS.items()]
    stated += [(FIELDS[name], getattr(claims.details, name), "cut") for name in ("institution", "missions")]
    return [
        rules.FACT_DROPPED.at(claims.location, message)
        for field, value, fate in sorted(stated, key=lambda entry: entry[0].is_list)
        for message in field.losses(value, fate)
    ]


def assemble(reading: Reading, claims: Claims, tables: Tables) -> None:
    """Resolve the facts, check the physics, and set `reading.model`."""
    report = reading.report
    rows: Harmonics = tables.coefficients.rows
    if report.counts["fatal"]:
        # Even after a fatal finding, report what the header lacks, so the user sees all faults at once.
        _resolve_constants(reading, claims, rows.take(np.isfinite(rows.c) & np.isfinite(rows.s)))
        raise Unreadable
    if tables.tides is not None and reading.job.edits.kind:
        message = "The product holds tide waves, so its kind cannot be changed."
        report.stop(rules.FACT_CONFLICT.at(claims.location, message, "Leave kind out.", severity="fatal"))
    rows = _typical_values(tables)
    resolver, gm_sigma = _resolve_constants(reading, claims, rows)
    if report.counts["fatal"]:
        raise Unreadable
    _resolve_conventions(resolver, claims, tables, rows, reading.data.name)
    model = _with_tables(_with_gm_parameter(_info(reading, claims, resolver, gm_sigma)), tables)
    info = named(_with_noted_epoch(model.info, claims), reading.job.hints.id, reading.data.name)
    info = with_credit(info, claims.credit, claims.credit_source, recognise(info, reading.data, reading.job.scratch))
    report.extend(check_limits(claims))
    if (keep := reading.job.hints.keep_to_degree) and info.degree > keep:
        message = f"The form gives keep_to_degree, which is for text tables; all {info.degree} degrees are taken."
        report.add(rules.FORM_CONFLICT.at(claims.location, message))
    report.extend(physics.check_constants(info, claims.location))
    report.extend(physics.check_gravity(info, tables.coefficients))
    reading.model = replace(model, info=info)
