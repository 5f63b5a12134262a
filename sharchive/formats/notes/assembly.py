"""Assemble a model for the catalogue from a technical note's text and estimates."""

from datetime import datetime

from sharchive.formats.facts.assembly import assemble
from sharchive.formats.facts.claims import Claims
from sharchive.formats.notes import header
from sharchive.formats.notes.spans import Estimate, checked, tables_of
from sharchive.formats.notes.text import NoteText
from sharchive.formats.reading.product import Reading
from sharchive.harmonics.epochs import iso
from sharchive.validation import rules
from sharchive.validation.report import Unreadable

_FIXED_FACTS = {"target": "EARTH", "kind": "gravity", "normalization": "4pi"}
_GRACE_ENDED, _GRACE_FO_BEGAN = datetime(2017, 11, 1), datetime(2018, 5, 22)


def report_untitled(reading: Reading, text: NoteText, name: str) -> None:
    message = f"The file lacks the title of {name}, and is read as that note because its rows have that layout."
    reading.report.add(rules.HEADER_ASSUMED.at(text.at(), message, "Supply the note with its header."))


def _refuse_other_facts(reading: Reading, text: NoteText) -> None:
    """A note's values are inserted into a series unchanged, so its target, kind and normalization cannot be edited."""
    for fact, fixed in _FIXED_FACTS.items():
        if (given := getattr(reading.job.edits, fact)) not in (None, fixed):
            message = f"The {fact} is given as {given}, but a technical note's is always {fixed}."
            reading.report.add(rules.FACT_CONFLICT.at(text.at(), message, f"Leave {fact} out.", severity="fatal"))


def settle(reading: Reading, text: NoteText, claims: Claims, estimates: list[Estimate]) -> None:
    estimates = checked(estimates, reading.report)
    _refuse_other_facts(reading, text)
    if reading.report.counts["fatal"]:
        raise Unreadable
    start, stop = min(one.start for one in estimates), max(one.stop for one in estimates)
    if (last := header.last_day(text)) and last >= stop.date():
        message = f"The header says that the rows reach {last}, but they end on {stop.date()}."
        reading.report.add(rules.NOTE_EXTENT.at(text.rows[-1].location, message))
    details = claims.details
    details.start_time, details.stop_time = iso(start), iso(stop)
    flown = {"GRACE": start < _GRACE_ENDED, "GRACE-FO": stop > _GRACE_FO_BEGAN}
    details.missions = [mission for mission, overlaps in flown.items() if overlaps]
    keywords = details.keywords | {"issued": (issued := header.issue_date(text)) and issued.isoformat()}
    details.keywords = {name: value for name, value in keywords.items() if value}
    assert reading.document
    reading.document["keywords"] = details.keywords
    assemble(reading, claims, tables_of(estimates, text.file))
