"""Choose a search result's heading, and highlight why it matched."""

from dataclasses import dataclass

from app.archive.search.highlights import Piece, Reason
from app.web import wording
from sharchive.formats.facts.credit import FIELDS
from sharchive.harmonics.model import ModelInfo

_LABELS = {name: field.label for name, field in FIELDS.items()} | {
    "product_id": "Product",
    "aliases": "Also called",
    "target": "Body",
    "citation": "Citation",
    "keywords": "Label",
}


@dataclass(frozen=True, slots=True)
class Shown:
    """`id` is empty if the heading is the id. Each of `reasons` carries its field's display name."""

    heading: list[Piece]
    id: list[Piece]
    reasons: list[Reason]


def _heading(info: ModelInfo) -> tuple[str, str]:
    """Return the field that names a model best, and its text."""
    if info.title:
        return "title", info.title
    if info.aliases:
        return "aliases", info.aliases[0]
    if info.product_id:
        return "product_id", info.product_id
    return "id", info.id


def _for_display(reason: Reason) -> Reason:
    pieces = reason.pieces
    if reason.field == "target":
        pieces = [Piece(wording.name(piece.text), piece.marked) for piece in pieces]
    return Reason(_LABELS.get(reason.field) or wording.word(reason.field), pieces)


def explained(info: ModelInfo, reasons: list[Reason], stands_for_series: bool) -> Shown:
    """Mark the words in the heading and the id, and list the other reasons. A series has a heading of its own."""
    rest = list(reasons)

    def marked(field: str, text: str) -> list[Piece]:
        for reason in rest:
            if reason.field == field and "".join(piece.text for piece in reason.pieces) == text:
                rest.remove(reason)
                return reason.pieces
        return [Piece(text, marked=False)]

    if stands_for_series:
        return Shown([], [], [_for_display(reason) for reason in reasons])
    field, text = _heading(info)
    heading = marked(field, text)
    id = [] if text.casefold() == info.id else marked("id", info.id)
    return Shown(heading, id, [_for_display(reason) for reason in rest])
