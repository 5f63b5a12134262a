"""Roles of tokens, edits, and who withdrew what."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    for column in ("edits", "changes"):
        op.add_column("models", sa.Column(column, sa.JSON))
    for table in ("tokens", "uploads"):
        op.add_column(table, sa.Column("role", sa.Text, nullable=False, server_default="curator"))
    op.create_table(
        "withdrawals",
        sa.Column("model_id", sa.Text().with_variant(sa.Text(collation="C"), "postgresql"), primary_key=True),
        sa.Column("position", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("version", sa.Integer, nullable=False),
        sa.Column("action", sa.Text, nullable=False),
        sa.Column("made_at", sa.Text, nullable=False),
        sa.Column("made_by", sa.Text),
    )
