"""Keep the search index in step with the models. Words are split here, so search means the same in both databases."""

import re
from typing import Any

from sqlalchemy import Connection, delete, insert, select, text

from app.archive.catalog.facets import Facets, facet_set_id
from app.archive.catalog.schema import listing, models
from app.formats.facts.names import without_accents
from app.harmonics.model import ModelInfo

_LONGEST_WORD, _MOST_WORDS = 64, 8000
# A tsvector holds under 1 MiB, and a letter may take four bytes.
_MOST_BYTES = 900_000


def words_in(prose: str) -> list[str]:
    """Return distinct words, without case or accents."""
    plain = without_accents(prose.casefold())
    return list(dict.fromkeys(word[:_LONGEST_WORD] for word in re.findall(r"[^\W_]+", plain.lower())))


def _searchable(info: ModelInfo, files: list[dict[str, Any]]) -> str:
    # The descriptions of a label's columns are left out: every gravity label says "topography" there.
    named = [info.id, info.product_id, info.target, info.kind, info.format, info.institution, info.frame, info.series]
    named += [*info.missions, *(file["name"] for file in files), *(wave["name"] for wave in info.waves)]
    prose = [*named, "synthetic" * info.synthetic, *_texts(info.keywords), info.description]
    words = " ".join(words_in(" ".join(filter(None, prose)))[:_MOST_WORDS])
    return words.encode()[:_MOST_BYTES].decode(errors="ignore").rstrip()


def _texts(value: Any) -> list[str]:
    if isinstance(value, dict | list):
        return [text for item in (value.values() if isinstance(value, dict) else value) for text in _texts(item)]
    return [str(value)]


def relist(connection: Connection, model_id: str) -> None:
    """List a model's latest version that is not withdrawn, or nothing."""
    if (listed := connection.scalar(select(listing.c.pk).where(listing.c.id == model_id))) is not None:
        connection.execute(text("DELETE FROM listing_words WHERE rowid = :pk"), {"pk": listed})
        connection.execute(delete(listing).where(listing.c.pk == listed))
    visible = select(models.c.pk, models.c.info, models.c.files).where(models.c.id == model_id)
    row = connection.execute(
        visible.where(models.c.withdrawn_at.is_(None)).order_by(models.c.version.desc()).limit(1)
    ).first()
    if row is None:
        return
    info = ModelInfo(**row.info)
    span = {"start_time": info.start_time or info.stop_time or "", "stop_time": info.stop_time or info.start_time or ""}
    facet_set = facet_set_id(connection, Facets.of(info))
    values = {"pk": row.pk, "id": model_id, "facet_set": facet_set, "degree": info.degree, "target": info.target}
    connection.execute(insert(listing), values | span)
    words = ":words" if connection.dialect.name == "sqlite" else "array_to_tsvector(string_to_array(:words, ' '))"
    statement = text(f"INSERT INTO listing_words (rowid, words) VALUES (:pk, {words})")
    connection.execute(statement, {"pk": row.pk, "words": _searchable(info, row.files)})
