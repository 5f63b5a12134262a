"""A version's spectrum and resolution, computed once and cached."""

import logging
from dataclasses import dataclass

import numpy as np

from app.archive.archive import Archive
from app.archive.catalog.entries import Entry
from app.archive.errors import StoreOutage, summary
from app.archive.serving import computing, figures
from sharchive.analysis.spectra.power import Spectrum
from sharchive.analysis.spectra.resolution import Resolution, resolution, spectrum_with_errors
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.holding_kinds import holding_kind

log = logging.getLogger(__name__)
# A degree, its signal and its error.
_BYTES_PER_DEGREE = 24


@dataclass(frozen=True, slots=True)
class Assessment:
    """Without a `spectrum` the status is `unavailable`, and the notes say why."""

    spectrum: Spectrum | None
    resolution: Resolution
    notes: list[str]

    def __len__(self) -> int:
        """Return the size in bytes, for the cache."""
        degrees = len(self.spectrum.degree) if self.spectrum else 0
        return degrees * _BYTES_PER_DEGREE + sum(map(len, self.notes))


def assess(archive: Archive, entry: Entry) -> Assessment:
    """An unreadable model is reported as unavailable. That is not cached, so a repaired blob is used at once."""
    if refusal := holding_kind(entry.info).spectrum.refusal:
        return _unavailable(refusal)
    try:
        return archive.cache.get(entry.digest("assessment"), lambda: _compute(archive, entry))
    except StoreOutage:
        # Fail now, or each of the remaining models would wait for the store too.
        raise
    except Exception as error:
        # Damaged bytes can raise almost anything: a bad index, type, size or JSON.
        log.error("The tables of %s could not be read: %s", entry.info.id, summary(error))
        return _unavailable("Its stored tables could not be read. The operator can check them with sharchive verify.")


def _unavailable(reason: str) -> Assessment:
    return Assessment(None, Resolution("unavailable"), [reason])


def _compute(archive: Archive, entry: Entry) -> Assessment:
    info = entry.info
    epoch = figures.default_epoch(entry)
    try:
        found = spectrum_with_errors(computing.at_epoch(archive, entry, epoch))
    except Impossible as refusal:
        return _unavailable(str(refusal))
    if not np.isfinite(found.signal_rms).all():
        return _unavailable("Its coefficients are too large to be squared.")
    reach = resolution(found)
    notes = []
    if epoch:
        relation = "within" if entry.info.kind == "magnetic" else "the middle of"
        notes.append(f"Its spectrum is that of {epoch.date()}, {relation} the span for which it holds.")
    elif info.time_variable and not info.rates_only:
        notes.append("Its spectrum is that of its reference values.")
    if info.has_negative_sigmas:
        notes.append("Degrees with a negative sigma count as having none.")
    if reach.status == "not_reached" and reach.judged_to != info.degree:
        notes.append(f"It has no degree with both signal and sigmas above {reach.judged_to}.")
    if info.normalization == "unknown" and reach.status != "no_sigmas":
        notes.append("Error and signal are compared as written, since its normalization is unknown.")
    return Assessment(found, reach, notes)
