"""Recognise a well-known public model by the checksum of its data file, and credit it."""

from pathlib import Path

from sharchive.formats.facts import public_models
from sharchive.formats.facts.credit import Credit, credited
from sharchive.formats.facts.original_checksums import checksum_of, restored_checksums
from sharchive.formats.facts.public_models import PublicModel
from sharchive.formats.source import Source
from sharchive.formats.text.decoding import plain_text
from sharchive.harmonics.model import UNKNOWN_TARGET, ModelInfo, Provenance
from sharchive.validation.report import Report


def _may_be(info: ModelInfo, model: PublicModel) -> bool:
    """A model truncated by `keep_to_degree` does not match, even though its file is the original."""
    return info.degree == model.degree and info.format == model.format and info.target in (model.target, UNKNOWN_TARGET)


def recognise(info: ModelInfo, data: Source, scratch: Path) -> PublicModel | None:
    """Return the public model that `data` is, or is a copy of. The file is read only if its facts fit one."""
    candidates = [model for model in public_models.built_in() if _may_be(info, model)]
    by_checksum = {checksum: model for model in candidates for checksum in (model.sha256, *model.other_sha256)}
    if not by_checksum:
        return None
    if original := by_checksum.get(checksum_of(data)):
        return original
    # The reader has reported the encoding already.
    text = plain_text(data, scratch, Report())
    return next((by_checksum[found] for found in restored_checksums(text, info.format) if found in by_checksum), None)


def with_credit(info: ModelInfo, stated: Credit, source: Provenance, known: PublicModel | None) -> ModelInfo:
    """Add the credit that the file states in `source`. A known model's credit overrides it, so all copies agree."""
    if known is None:
        return credited(info, stated, source)
    if known.credit.citation:
        stated = stated.without_reference()
    return credited(credited(info, stated, source), known.credit, "known")
