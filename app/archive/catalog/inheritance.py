"""What a model's next version keeps of what people said about the one before."""

from dataclasses import replace

from app.archive.catalog.versions import Content, Papers
from app.formats.facts.edits import CREDIT, DESCRIPTIVE, FACTS, described
from app.validation import rules
from app.validation.report import Location


def inherited(new: Content, old: Content, papers: Papers) -> Content:
    """Keep the descriptive fields that the new form does not give. What was read from the old files stays with them."""
    hints = {name: old.hints[name] for name in CREDIT if name in old.hints and name not in new.hints}
    edits = {name: old.edits[name] for name in DESCRIPTIVE if name in old.edits and name not in new.hints}
    info = described(described(new.info, hints, "uploader"), edits, "curator")
    location = Location(new.files[0]["name"])
    # The old files stated the same, so whoever set the field has seen that value.
    is_news = new.files[0]["sha256"] != old.files[0]["sha256"] or len(new.files) != len(old.files)
    hidden = [name for name in hints | edits if getattr(new.info, name) not in (None, [], getattr(info, name))]
    if hidden and is_news:
        message = f"The model keeps its {', '.join(hidden)} from the version before, though this product has its own."
        papers.note(rules.MODEL_EDITS.at(location, message, "To take the product's value, edit the field to null."))
    if lost := [f"{name}={old.edits[name]}" for name in FACTS if name in old.edits and name not in new.edits]:
        message = f"A curator corrected the version before with {', '.join(lost)}. That does not hold for this table."
        papers.note(rules.MODEL_EDITS.at(location, message))
    return replace(new, info=info, hints=new.hints | hints, edits=new.edits | edits)
