"""Pass a magnetic model to the resolver, then check its unit against the dipole of the resolved body."""

import numpy as np

from sharchive.formats.facts.assembly import Tables, assemble
from sharchive.formats.facts.claims import Claims
from sharchive.formats.magnetic.pairs import Pairs
from sharchive.formats.plain.comment_claims import IF_NOT_CUSTOMARY
from sharchive.formats.reading.product import Reading
from sharchive.harmonics.messages import Note
from sharchive.harmonics.model import ModelInfo
from sharchive.validation import rules
from sharchive.validation.report import Finding, Location, Severity

# The strength of each dynamo's dipole at the reference radius, to two digits.
_DIPOLES_NT = {"EARTH": 3.0e4, "JUPITER": 4.2e5, "SATURN": 2.1e4, "URANUS": 2.3e4, "NEPTUNE": 1.4e4}
_NT_PER_UNIT = {"gauss": 1e5, "microtesla": 1e3, "tesla": 1e9}
# The tolerated ratio of two dipoles. Models of one body agree far better, and units differ by far more.
_SAME_DIPOLE = 1.5
# A dipole below this fraction of the body's is too weak for a main field.
_WEAK_DIPOLE = 0.1


def _check_dipole(info: ModelInfo, pairs: Pairs, location: Location) -> Finding | None:
    """The VIP4 model of Jupiter is published in gauss, in the same layout as those in nT."""
    sizes = np.hypot(pairs.g[:, 0], pairs.h[:, 0])
    dipole = float(np.hypot.reduce(sizes[pairs.degree == 1], initial=0.0))
    expected = _DIPOLES_NT.get(info.target)
    if not expected or not 0 < dipole < _WEAK_DIPOLE * expected:
        return None
    found = f"The dipole is {dipole:.4g}, but that of {info.target} is about {expected:.0f} nT."
    for unit, factor in _NT_PER_UNIT.items():
        if dipole >= sizes.max() and 1 / _SAME_DIPOLE < dipole * factor / expected < _SAME_DIPOLE:
            severity: Severity = "fatal" if info.provenance.get("coefficient_unit") == "default" else "warning"
            remedy: str = Note.of(
                "Multiply the values by {:.0f}. If they really are in nT, give `coefficient_unit=nT`.", factor
            )
            return rules.FACT_DOUBTFUL.at(
                location, f"{found} The values seem to be in {unit}.", remedy, severity=severity
            )
    remedy = "Check that the values are a field in nT, and not its yearly rates."
    return rules.FACT_DOUBTFUL.at(location, f"{found} This is no main field in nT.", remedy)


def settle(reading: Reading, claims: Claims, tables: Tables, pairs: Pairs) -> None:
    """`pairs` has the field at the first epoch as its first column."""
    assemble(reading, claims, tables)
    assert reading.model
    info = reading.model.info
    customs = {"normalization": "Schmidt semi-normalized", "coefficient_unit": "in nT"}
    if assumed := {fact: words for fact, words in customs.items() if info.provenance.get(fact) == "default"}:
        message = f"The coefficients are taken to be {' and '.join(assumed.values())}, as is the format's custom."
        remedy = " ".join(IF_NOT_CUSTOMARY[fact] for fact in assumed)
        reading.report.add(rules.HEADER_ASSUMED.at(claims.location, message, remedy, severity="info"))
    if finding := _check_dipole(info, pairs, claims.location):
        reading.report.add(finding)
