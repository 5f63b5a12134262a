"""The archive's identity, and the blobs that `gc` is removing."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "standing",
        sa.Column("archive_id", sa.Text, primary_key=True),
        sa.Column("store_id", sa.Text, nullable=False),
        sa.Column("generation", sa.BigInteger, nullable=False),
        sa.Column("stamp", sa.Text, nullable=False),
        sa.Column("has_store", sa.Boolean, nullable=False),
        sa.Column("lacks_history", sa.Boolean, nullable=False),
        sa.Column("gc_round", sa.BigInteger, nullable=False),
    )
    op.create_table(
        "removals",
        sa.Column("sha256", sa.Text, primary_key=True),
        sa.Column("batch", sa.Text, nullable=False),
        sa.Column("machine", sa.Text, nullable=False),
        sa.Column("pid", sa.Integer, nullable=False),
        sa.Column("begun_at", sa.Text, nullable=False),
    )
