"""Arrange a body's models in groups that can be compared, each with its table and its chart."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass

from app.archive.catalog.same_model import same_body
from app.archive.serving.bodies import Candidate
from app.archive.serving.holdings import KINDS
from app.web import wording
from app.web.charts.spectra_chart import SpectraChart, spectra_chart
from app.web.rendering import link
from sharchive.analysis.spectra.common_terms import Terms, commonest, on_terms, own_terms
from sharchive.analysis.spectra.power import Spectrum
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.holding_kinds import HOLDING_KINDS, holding_kind
from sharchive.harmonics.model import ModelInfo

_WHOLE, _CORRECTIONS, _RATES = "", ": corrections and anomalies", ": rates"
_BADGED = {kind.badge: f": {kind.badge.lower()}s" for kind in HOLDING_KINDS if kind.badge}
_FORMS = (_WHOLE, _CORRECTIONS, _RATES, *_BADGED.values())
_VERDICTS = {"not_reached": "Not reached", "no_sigmas": "No sigmas", "unavailable": "Unavailable"}


@dataclass(frozen=True, slots=True)
class Row:
    """`reach` is the degree at which error reaches signal, or why there is none."""

    number: int
    candidate: Candidate
    title: str
    href: str
    span: str
    reach: str
    compare: str | None
    notes: list[str]


@dataclass(frozen=True, slots=True)
class Group:
    """`rows` are keyed by model number. `terms` is the chart's common scale, or None if nothing could be drawn."""

    heading: str
    rows: dict[int, Row]
    terms: Terms | None
    chart: SpectraChart | None


def groups_of(candidates: list[Candidate]) -> list[Group]:
    grouped = defaultdict(list)
    for candidate in candidates:
        info = candidate.entry.info
        grouped[KINDS.index(info.kind), _FORMS.index(_form(info))].append(candidate)
    return [_group(wording.word(KINDS[kind]) + _FORMS[form], grouped[kind, form]) for kind, form in sorted(grouped)]


def _form(info: ModelInfo) -> str:
    if badge := holding_kind(info).badge:
        return _BADGED[badge]
    if info.rates_only:
        return _RATES
    return _WHOLE if info.full_field else _CORRECTIONS


def _group(heading: str, candidates: list[Candidate]) -> Group:
    # Degree 0 is the body's mass or size, and would squeeze the rest into a corner.
    first_degree = 2 if candidates[0].entry.info.kind == "gravity" else 1
    reference = _reference(candidates)
    rows = {}
    spectra = {}
    for number, candidate in enumerate(candidates, 1):
        notes = list(candidate.assessment.notes)
        if found := candidate.assessment.spectrum:
            try:
                spectra[number] = _drawable(found, candidate.entry.info, reference, first_degree)
            except Impossible as refusal:
                notes.append(f"It is not drawn. {refusal}")
        rows[number] = _row(number, candidate, candidates, notes)
    if not (spectra and reference):
        return Group(heading, rows, None, None)
    return Group(heading, rows, own_terms(reference), spectra_chart(spectra, first_degree, reference.radius_m))


def _reference(candidates: list[Candidate]) -> ModelInfo | None:
    """Return the model to which the chart scales the others: the first that has the commonest `Terms`, if any."""
    offers = []
    for candidate in candidates:
        if candidate.assessment.spectrum:
            with suppress(Impossible):
                offers.append((own_terms(candidate.entry.info), candidate.entry.info))
    if not offers:
        return None
    chosen = commonest([terms for terms, _ in offers])
    return next(info for terms, info in offers if terms == chosen)


def _drawable(found: Spectrum, info: ModelInfo, reference: ModelInfo | None, first_degree: int) -> Spectrum:
    """Return the spectrum rescaled to the reference model's `Terms`, or raise Impossible with the reason."""
    reference = reference or info
    if not same_body(info, reference):
        raise Impossible(f"Its constants are those of another body than {reference.id}’s.")
    common = on_terms(found, info, own_terms(reference))
    if not common.signal_rms[common.degree >= first_degree].any():
        raise Impossible(f"It has no signal from degree {first_degree} up.")
    return common


def _row(number: int, candidate: Candidate, group: list[Candidate], notes: list[str]) -> Row:
    info = candidate.entry.info
    reach = candidate.assessment.resolution
    others = [other.entry.info.id for other in group if other is not candidate and other.assessment.spectrum]
    compare = None
    if others and candidate.assessment.spectrum:
        partner = info.superseded_by if info.superseded_by in others else others[0]
        compare = link("/compare", a=info.id, b=partner)
    return Row(
        number=number,
        candidate=candidate,
        title=candidate.place.name if candidate.is_series else info.title or info.id,
        href=link(f"/series/{info.series}" if candidate.is_series else f"/models/{info.id}"),
        span=wording.span(*candidate.span),
        reach=_VERDICTS.get(reach.status) or wording.number(reach.degree),
        compare=compare,
        notes=notes,
    )
