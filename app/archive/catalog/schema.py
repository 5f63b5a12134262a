"""The catalog's tables. A change here needs a migration. Times are ISO 8601 text in UTC."""

from datetime import UTC, datetime

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    ForeignKey,
    Index,
    Integer,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
)

metadata = MetaData()
# Compared byte by byte in both databases, so that pages come in the same order.
Key = Text().with_variant(Text(collation="C"), "postgresql")

# One row for each version. `info` holds a ModelInfo; `storage` says which blobs hold the tables.
models = Table(
    "models",
    metadata,
    Column("pk", Integer, primary_key=True, autoincrement=False),
    Column("id", Key, nullable=False),
    Column("version", Integer, nullable=False),
    Column("fingerprint", Text, nullable=False, index=True),
    Column("synthetic", Boolean, nullable=False),
    Column("created_at", Text, nullable=False),
    Column("uploaded_by", Text, nullable=False),
    Column("withdrawn_at", Text),
    Column("hints", JSON, nullable=False),
    Column("files", JSON, nullable=False),
    Column("storage", JSON, nullable=False),
    Column("info", JSON, nullable=False),
    # `edits` holds all curator corrections in force. `changes` holds those that created this version, if any.
    Column("edits", JSON(none_as_null=True)),
    Column("changes", JSON(none_as_null=True)),
    # Who owned the model when this version was made. The latest version's owner is the model's.
    Column("owner", Text, nullable=False, server_default=""),
    # Copied from `info` and `files`, so that uploads can look them up by index.
    Column("series", Text),
    Column("data_sha256", Text, index=True),
    UniqueConstraint("id", "version", name="uq_models_id_version"),
    Index("ix_models_series", "series", "pk"),
)
# The one key in the `changes` of a revert.
REVERTED_TO = "reverted_to"
documents = Table(
    "documents",
    metadata,
    Column("pk", Integer, ForeignKey("models.pk"), primary_key=True, autoincrement=False),
    Column("report", JSON, nullable=False),
    Column("label", JSON),
)
uploads = Table(
    "uploads",
    metadata,
    Column("id", Text, primary_key=True),
    Column("status", Text, nullable=False, index=True),
    Column("created_at", Text, nullable=False),
    Column("finished_at", Text),
    Column("uploaded_by", Text, nullable=False),
    Column("strict", Boolean, nullable=False),
    Column("hints", JSON, nullable=False),
    Column("files", JSON, nullable=False),
    Column("error", Text),
    Column("role", Text, nullable=False, server_default="curator"),
)
# The statuses of an upload whose files are still needed.
PENDING = ("queued", "running")
# `attempts` is incremented before a product is read, so that a product which crashes its worker is detected.
upload_products = Table(
    "upload_products",
    metadata,
    Column("upload_id", Text, ForeignKey("uploads.id"), primary_key=True),
    Column("position", Integer, primary_key=True, autoincrement=False),
    Column("attempts", Integer, nullable=False),
    Column("result", JSON(none_as_null=True)),
)
tokens = Table(
    "tokens",
    metadata,
    Column("sha256", Text, primary_key=True),
    Column("name", Text, nullable=False),
    Column("created_at", Text, nullable=False),
    Column("revoked_at", Text),
    Column("role", Text, nullable=False, server_default="curator"),
)
# Who withdrew or restored a model, and its latest version then. `made_by` is unknown for release 1.0.0.
withdrawals = Table(
    "withdrawals",
    metadata,
    Column("model_id", Key, primary_key=True),
    Column("position", Integer, primary_key=True, autoincrement=False),
    Column("version", Integer, nullable=False),
    Column("action", Text, nullable=False),
    Column("made_at", Text, nullable=False),
    Column("made_by", Text),
)
series_owners = Table(
    "series_owners",
    metadata,
    Column("series", Text, primary_key=True),
    Column("owner", Text),
    # One entry for each change of owner: the member whose loss caused it, and the previous owner.
    Column("losses", JSON(none_as_null=True)),
)
# One-time events: the examples were added, or a model was given a different id than it asked for.
marks = Table("marks", metadata, Column("name", Key, primary_key=True), Column("made_at", Text, nullable=False))
# One row: the archive's identity, and its state relative to its store. `custody/marks.py` explains the columns.
standing = Table(
    "standing",
    metadata,
    Column("archive_id", Text, primary_key=True),
    Column("store_id", Text, nullable=False),
    Column("generation", BigInteger, nullable=False),
    Column("stamp", Text, nullable=False),
    Column("has_store", Boolean, nullable=False),
    Column("lacks_history", Boolean, nullable=False),
    Column("gc_round", BigInteger, nullable=False),
)
# The blobs that a running `gc` may delete at any moment, and the process that runs it.
removals = Table(
    "removals",
    metadata,
    Column("sha256", Text, primary_key=True),
    Column("batch", Text, nullable=False),
    Column("machine", Text, nullable=False),
    Column("pid", Integer, nullable=False),
    Column("begun_at", Text, nullable=False),
)

# The search index, derived from `models`: the latest version of each model that is not withdrawn.
# Models that agree in every facet share a facet set, so counting facets is one pass over a narrow index.
facet_sets = Table(
    "facet_sets",
    metadata,
    Column("id", Integer, primary_key=True, autoincrement=False),
    Column("facets", Text, nullable=False),
    # A text may be too long for PostgreSQL's B-tree.
    Index("ix_facet_sets_facets", "facets", postgresql_using="hash"),
)
listing = Table(
    "listing",
    metadata,
    Column("pk", Integer, ForeignKey("models.pk"), primary_key=True, autoincrement=False),
    Column("id", Key, nullable=False, unique=True),
    Column("facet_set", Integer, ForeignKey("facet_sets.id"), nullable=False),
    Column("degree", Integer, nullable=False),
    Column("target", Key, nullable=False),
    # Empty where unknown.
    Column("start_time", Key, nullable=False),
    Column("stop_time", Key, nullable=False),
    Index("ix_listing_facets", "facet_set", "degree", "start_time", "stop_time", "pk"),
    Index("ix_listing_degree", "degree", "id"),
    Index("ix_listing_target", "target", "id"),
    Index("ix_listing_start_time", "start_time", "id"),
)
# The full-text table, listing_words, is FTS5 or tsvector and is made by the migrations. `words.py` has its tokens.
# On SQLite, listing_tokens is a sorted view of those tokens.

# The tables in a backup, ordered so that foreign keys resolve.
RECORD_TABLES = (models, documents, uploads, upload_products, tokens, marks, withdrawals, series_owners)


def now() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
