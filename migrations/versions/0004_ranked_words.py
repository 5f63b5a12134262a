"""Rebuild the full-text index, adding tokens for pairs of name parts and for ranking."""

from alembic import op

from app.archive.search.indexing import rewrite_words

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    if op.get_bind().dialect.name == "sqlite":
        # A name such as MRO120D ends in a part of one character, which begins very many words.
        op.execute("DROP TABLE listing_words")
        op.execute(
            "CREATE VIRTUAL TABLE listing_words USING fts5(words, tokenize = 'ascii', detail = none, prefix = 1)"
        )
        op.execute("CREATE VIRTUAL TABLE listing_tokens USING fts5vocab(listing_words, instance)")
    rewrite_words(op.get_bind())
