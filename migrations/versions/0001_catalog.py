"""The catalog, uploads, tokens and the search index."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_KEY = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def _required(**columns: Any) -> list[sa.Column]:
    return [sa.Column(name, type, nullable=False) for name, type in columns.items()]


def _number(name: str, *references: sa.ForeignKey) -> sa.Column:
    return sa.Column(name, sa.Integer, *references, primary_key=True, autoincrement=False)


def upgrade() -> None:
    op.create_table(
        "models",
        _number("pk"),
        *_required(id=_KEY, version=sa.Integer, fingerprint=sa.Text, synthetic=sa.Boolean),
        *_required(created_at=sa.Text, uploaded_by=sa.Text),
        sa.Column("withdrawn_at", sa.Text),
        *_required(hints=sa.JSON, files=sa.JSON, storage=sa.JSON, info=sa.JSON),
        sa.UniqueConstraint("id", "version", name="uq_models_id_version"),
    )
    op.create_index("ix_models_fingerprint", "models", ["fingerprint"])
    op.create_table(
        "documents", _number("pk", sa.ForeignKey("models.pk")), *_required(report=sa.JSON), sa.Column("label", sa.JSON)
    )
    op.create_table(
        "uploads",
        sa.Column("id", sa.Text, primary_key=True),
        *_required(status=sa.Text, created_at=sa.Text),
        sa.Column("finished_at", sa.Text),
        *_required(uploaded_by=sa.Text, strict=sa.Boolean, hints=sa.JSON, files=sa.JSON),
        sa.Column("error", sa.Text),
    )
    op.create_index("ix_uploads_status", "uploads", ["status"])
    op.create_table(
        "upload_products",
        sa.Column("upload_id", sa.Text, sa.ForeignKey("uploads.id"), primary_key=True),
        _number("position"),
        *_required(attempts=sa.Integer),
        sa.Column("result", sa.JSON),
    )
    op.create_table(
        "tokens",
        sa.Column("sha256", sa.Text, primary_key=True),
        *_required(name=sa.Text, created_at=sa.Text),
        sa.Column("revoked_at", sa.Text),
    )
    op.create_table("marks", sa.Column("name", sa.Text, primary_key=True), *_required(made_at=sa.Text))
    op.create_table("facet_sets", _number("id"), *_required(facets=sa.Text))
    op.create_table(
        "listing",
        _number("pk", sa.ForeignKey("models.pk")),
        sa.Column("id", _KEY, nullable=False, unique=True),
        sa.Column("facet_set", sa.Integer, sa.ForeignKey("facet_sets.id"), nullable=False),
        *_required(degree=sa.Integer, target=_KEY, start_time=_KEY, stop_time=_KEY),
    )
    op.create_index("ix_listing_facets", "listing", ["facet_set", "degree", "start_time", "stop_time", "pk"])
    for column in ("degree", "target", "start_time"):
        op.create_index(f"ix_listing_{column}", "listing", [column, "id"])
    if op.get_bind().dialect.name == "sqlite":
        op.execute("CREATE VIRTUAL TABLE listing_words USING fts5(words, tokenize = 'ascii', detail = none)")
    else:
        op.execute("CREATE TABLE listing_words (rowid integer PRIMARY KEY, words tsvector NOT NULL)")
        op.execute("CREATE INDEX ix_listing_words ON listing_words USING gin (words)")
