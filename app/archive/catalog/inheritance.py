"""The metadata that a model's new version inherits from the previous one."""

from dataclasses import replace

from app.archive.catalog.same_model import share_a_series
from app.archive.catalog.versions import Content, VersionDocuments
from sharchive.formats.facts.credit import FIELDS
from sharchive.formats.facts.edits import CREDIT, DESCRIPTIVE, FACTS, described
from sharchive.harmonics.holding_kinds import holding_kind
from sharchive.harmonics.model import ModelInfo
from sharchive.validation import rules
from sharchive.validation.report import Location

_INHERITED = tuple(name for name, field in FIELDS.items() if field.inherited)


def inherited(new: Content, old: Content, papers: VersionDocuments) -> Content:
    """Return `new` with the metadata that it inherits from `old`.

    Values from uploaders and curators are kept unless the new upload form replaces them. Values from the old files are
    kept only where the new files have none.
    """
    hints = {name: old.hints[name] for name in CREDIT if name in old.hints and name not in new.hints}
    edits = {name: old.edits[name] for name in DESCRIPTIVE if name in old.edits and name not in new.hints}
    info = described(described(new.info, hints, "uploader"), edits, "curator")
    if share_a_series(old.info, info):
        info = _filled(info, old.info, _INHERITED)
    location = Location(new.files[0]["name"])
    # If the files are unchanged, whoever overrode a field has already seen the files' value.
    has_new_files = set(new.edition.originals) != set(old.edition.originals)
    hidden = [name for name in hints | edits if getattr(new.info, name) not in (None, [], getattr(info, name))]
    if hidden and has_new_files:
        message = f"The model keeps its {', '.join(hidden)} from the version before, though this product has its own."
        papers.note(rules.MODEL_EDITS.at(location, message, "To take the product's value, edit the field to null."))
    if lost := [f"{name}={old.edits[name]}" for name in FACTS if name in old.edits and name not in new.edits]:
        message = f"A curator corrected the version before with {', '.join(lost)}. That does not hold for this table."
        papers.note(rules.MODEL_EDITS.at(location, message))
    issued, before = (one.keywords.get("issued") for one in (info, old.info))
    if all(holding_kind(one).is_reissued for one in (info, old.info)) and issued and before and issued < before:
        message = f"This issue is of {issued}, and becomes the latest version in place of that of {before}."
        papers.note(rules.NOTE_ISSUE.at(location, message))
    return replace(new, info=info, hints=new.hints | hints, edits=new.edits | edits)


def still_inherited(read_again: ModelInfo, stored: ModelInfo) -> ModelInfo:
    """Restore the fields that a version inherited, which reading its own files again cannot give."""
    kept = tuple(name for name in _INHERITED if stored.provenance.get(name) == "earlier")
    return _filled(read_again, stored, kept)


def _filled(info: ModelInfo, earlier: ModelInfo, names: tuple[str, ...]) -> ModelInfo:
    sources = {info.provenance.get(name) for name in ("citation", "doi")}
    has_own_reference = bool(sources - {None, "curator", "uploader"})
    missing = [name for name in names if not getattr(info, name) and name not in info.provenance]
    taken = [
        name for name in missing if getattr(earlier, name) and not (has_own_reference and FIELDS[name].in_reference)
    ]
    return described(info, {name: getattr(earlier, name) for name in taken}, "earlier")
