"""Check whether a catalog exists and is up to date, without creating one and without importing Alembic."""

from pathlib import Path

from sqlalchemy import inspect, text

from app.archive.catalog.database import Database
from app.archive.catalog.migrating import newest_revisions


def latest_revision() -> str:
    return max(newest_revisions())


def revision_of(database: Database) -> str | None:
    """Return None where there is no catalog."""
    if database.is_sqlite:
        file = Path(str(database.url.database))
        if not file.is_file() or not file.stat().st_size:
            return None
    with database.read() as connection:
        if not inspect(connection).has_table("alembic_version"):
            return None
        return connection.scalar(text("SELECT version_num FROM alembic_version"))


def place_of(database: Database) -> str:
    """Describe the catalog's location for messages, without its password."""
    if database.is_sqlite:
        return str(database.url.database)
    return f"the PostgreSQL database {database.url.database}"
