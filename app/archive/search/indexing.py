"""Keep the search index in step with the models."""

from typing import Any

from sqlalchemy import Connection, delete, insert, select, text

from app.archive.catalog.schema import listing, models
from app.archive.search.facets import Facets, facet_set_id
from app.archive.search.shared_words import shared_tokens
from app.archive.search.words import Mark, concatenated, name_tokens, runs_in, tokens_in, words_in
from app.archive.store.storage import StoredFile
from sharchive.formats.facts.credit import Weight, fields_with_weight
from sharchive.harmonics.model import ModelInfo

# A tsvector holds under 1 MiB, and a letter may take four bytes.
_MOST_BYTES = 900_000
_MODELS_AT_A_TIME = 500


def _name_tokens(names: list[str | None], beginning: Mark, run: Mark, whole: Mark) -> list[str]:
    tokens = []
    for name in filter(None, names):
        plain = name_tokens(name)
        tokens += plain
        tokens += [beginning + token for token in plain]
        tokens += [run + words for words in runs_in(name)]
        tokens.append(whole + concatenated(words_in(name)))
    return tokens


def _searchable(info: ModelInfo, files: list[StoredFile]) -> str:
    tokens = _name_tokens([info.id, info.product_id], Mark.ID, Mark.ID_WORDS, Mark.WHOLE_ID)
    names: list[str | None] = [text for field in fields_with_weight(Weight.NAME) for text in field.texts(info)]
    tokens += _name_tokens(names, Mark.TITLE, Mark.TITLE_WORDS, Mark.WHOLE_TITLE)
    credit = [
        # A DOI is often pasted as "doi:10.1016/…" or as its address.
        f"https://dx.doi.org/{text}" if field.syntax == "doi" else text
        for field in fields_with_weight(Weight.HIGH, Weight.MEDIUM, Weight.LOW)
        for text in field.texts(info)
    ]
    tokens += tokens_in(" ".join(credit))
    named = [info.frame, *(file["name"] for file in files), *(wave["name"] for wave in info.waves)]
    # The descriptions of a label's columns are left out: every gravity label says "topography" there.
    prose = [*named, "synthetic" * info.synthetic, *texts_in(info.keywords), info.description]
    tokens += tokens_in(" ".join(filter(None, prose)))
    shared = shared_tokens(Facets.of(info).subject)
    own = " ".join(token for token in dict.fromkeys(tokens) if token not in shared)
    return own.encode()[:_MOST_BYTES].decode(errors="ignore").rstrip()


def texts_in(value: Any) -> list[str]:
    if isinstance(value, dict | list):
        return [text for item in (value.values() if isinstance(value, dict) else value) for text in texts_in(item)]
    return [str(value)]


def relist(connection: Connection, model_id: str) -> None:
    """Update a model's index entry to its latest version that is not withdrawn, or remove it if there is none."""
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
    _insert_words(connection, {row.pk: _searchable(info, row.files)})


def rewrite_words(connection: Connection) -> None:
    """Index the words of every listed model again, from the catalog alone."""
    connection.execute(text("DELETE FROM listing_words"))
    listed = select(models.c.pk, models.c.info, models.c.files).join(listing, listing.c.pk == models.c.pk)
    last = 0
    while rows := connection.execute(
        listed.where(models.c.pk > last).order_by(models.c.pk).limit(_MODELS_AT_A_TIME)
    ).all():
        _insert_words(connection, {row.pk: _searchable(ModelInfo(**row.info), row.files) for row in rows})
        last = rows[-1].pk


def _insert_words(connection: Connection, words_of: dict[int, str]) -> None:
    words = ":words" if connection.dialect.name == "sqlite" else "array_to_tsvector(string_to_array(:words, ' '))"
    statement = text(f"INSERT INTO listing_words (rowid, words) VALUES (:pk, {words})")
    connection.execute(statement, [{"pk": pk, "words": tokens} for pk, tokens in words_of.items()])
