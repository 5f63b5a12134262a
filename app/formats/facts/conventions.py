"""Settle a model's normalization, unit, tide system and frame from flags, prose and the coefficients."""

import re

from app.formats.facts.evidence import looks_unnormalized
from app.formats.facts.facts import Facts
from app.harmonics.tables import Coefficients, Harmonics
from app.validation import rules

_TIDE_PHRASES = {
    "zero_tide": r"zero[- _]tide|inclusive permanent tide|(?<!not )includes? the permanent tide",
    "tide_free": r"tide[- _]free|exclusive permanent tide|(?:not include|excludes?) the permanent tide",
    "mean_tide": r"mean[- _]tide",
}
_NORMALIZATION_PHRASES = {
    "schmidt": r"schmidt",
    "orthonormal": r"orthonormali[sz]ed",
    "4pi": r"4 ?[-*]? ?pi\b|(?<!not )fully[- _]normali[sz]ed",
}
_UNIT_PHRASES = {
    "km": r"(?:coefficients|radius from|radii|topography)[^.]{0,60} in (?:km|kilomet)",
    "m": r"(?:coefficients|radius from|radii|topography)[^.]{0,60} in met(?:er|re)s",
    "nT": r"\b(?:nt|nanoteslas?)\b",
}
_FRAME = re.compile(
    r"(?:coordinate system|reference frame)(?: for the (?:new )?model)? is (?:the )?(IAU ?\d{4})"
    r"|in the (principal ax[ei]s|mean[- ]earth(?:/polar axis)?) (?:\(\w+\) )?(?:frame|system)",
    re.IGNORECASE,
)


def _only_match(phrases: dict[str, str], prose: str | None) -> str | None:
    """Return what the prose says, unless it says nothing or two things."""
    plain = " ".join((prose or "").lower().split())
    found = [value for value, phrase in phrases.items() if re.search(phrase, plain)]
    return found[0] if len(found) == 1 else None


def tide_system_in(prose: str | None) -> str | None:
    return _only_match(_TIDE_PHRASES, prose)


def settle_from_description(facts: Facts) -> None:
    facts.hear_uploader("tide_system", "frame")
    frames = {
        (match[1] or match[2]).upper() for match in _FRAME.finditer(" ".join((facts["description"] or "").split()))
    }
    facts.state("description", frame=frames.pop() if len(frames) == 1 else None)
    if facts["kind"] == "gravity":
        facts.state("description", tide_system=tide_system_in(facts["description"]))


def settle_normalization(facts: Facts, declared: str | None, rows: Harmonics, flag: str) -> None:
    """Weigh what the header declares (None: nothing usable) against the sorted coefficients.

    `flag` describes the declaration for messages, such as "The normalization flag is 2".
    """
    kind, unnormalized = facts["kind"], looks_unnormalized(rows)
    prose = _only_match(_NORMALIZATION_PHRASES, facts["description"])
    contradicted = declared is not None and unnormalized is not None and unnormalized != (declared == "unnormalized")
    # A flag of 1 says only "normalized", and magnetic models usually mean Schmidt's by that.
    binding = declared and not contradicted and not (kind == "magnetic" and declared == "4pi")
    facts.state("header", normalization=declared if binding else None)
    facts.hear_uploader("normalization")
    if known := facts["normalization"]:
        if unnormalized is not None and unnormalized != (known == "unnormalized"):
            message = f"The normalization is given as {known}, but the coefficients {_trend(unnormalized)}."
            facts.report.add(rules.PHYSICS_SPECTRUM.at(facts.location, message))
        return
    if unnormalized:
        facts.state("inferred", normalization="unnormalized")
    facts.state("description", normalization=prose)
    # Published topography says 0 or 2 and is 4-pi normalized all the same. For gravity, "other" rules that out.
    if unnormalized is False and (kind == "topography" or (kind == "gravity" and "other" not in flag)):
        facts.state("inferred", normalization="4pi")
    evidence = "" if unnormalized is None else f", and the coefficients {_trend(unnormalized)}"
    outcome = f"They are read as {facts['normalization']}." if facts["normalization"] else "It is left unknown."
    facts.report.add(rules.HEADER_NORMALIZATION.at(facts.location, f"{flag}{evidence}. {outcome}"))


def _trend(unnormalized: bool) -> str:
    return "fall with order as unnormalized ones do" if unnormalized else "stay level with order as normalized ones do"


def settle_unit(facts: Facts, rows: Coefficients, labelled: str | None = None) -> None:
    """State the unit of the coefficients. A shape's C00 is its mean radius, whatever a label says."""
    if facts["kind"] == "gravity":
        facts.state("header", coefficient_unit="1")
    elif facts["kind"] == "topography" and len(rows) and rows.degree[0] == 0:
        for unit, radius in (("m", facts["radius_m"]), ("km", facts["radius_m"] / 1000), ("1", 1.0)):
            # Heights above a sphere have a small C00 that may lie near 1 by chance, so a ratio must be close.
            low, high = (0.98, 1.02) if unit == "1" else (0.4, 1.25)
            hinted = facts.reading.job.hints.coefficient_unit
            if low < rows.c[0] / radius < high and (unit == "m" or hinted in (None, unit)) and labelled != unit:
                facts.state("inferred", coefficient_unit=unit)
    facts.state("label", coefficient_unit=labelled)
    facts.hear_uploader("coefficient_unit")
    prose = _only_match(_UNIT_PHRASES, facts["description"])
    facts.state("description", coefficient_unit=prose if (prose == "nT") == (facts["kind"] == "magnetic") else None)
    if not facts["coefficient_unit"]:
        facts.assume("Nothing tells the unit of the coefficients, so it is left unknown.", "coefficient_unit")
