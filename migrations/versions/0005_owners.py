"""Owners of models and series, and the indexes that keep an upload from scanning the catalog."""

import sqlalchemy as sa
from alembic import op

from app.archive.catalog.backfill import backfill_owners

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.add_column("models", sa.Column("owner", sa.Text, nullable=False, server_default=""))
    for column in ("series", "data_sha256"):
        op.add_column("models", sa.Column(column, sa.Text))
    op.create_table(
        "series_owners",
        sa.Column("series", sa.Text, primary_key=True),
        sa.Column("owner", sa.Text),
        sa.Column("losses", sa.JSON(none_as_null=True)),
    )
    backfill_owners(op.get_bind())
    op.create_index("ix_models_data_sha256", "models", ["data_sha256"])
    op.create_index("ix_models_series", "models", ["series", "pk"])
    op.create_index("ix_facet_sets_facets", "facet_sets", ["facets"], postgresql_using="hash")
    if op.get_bind().dialect.name == "postgresql":
        op.alter_column("marks", "name", type_=sa.Text(collation="C"))
