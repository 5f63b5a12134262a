"""Check whether the catalog's schema is up to date, and migrate it."""

import re

from sqlalchemy import Connection, inspect, text

from app.archive.errors import Misconfigured
from app.resources import resource_folder

_ASSIGNMENT = re.compile(r"""^(revision|down_revision)\b[^=\n]*= *["'](\w+)["']""", re.MULTILINE)


def newest_revisions() -> set[str]:
    """Return the head revisions. The scripts are parsed as text, because Alembic is slow to import."""
    found: dict[str, set[str]] = {"revision": set(), "down_revision": set()}
    for script in (resource_folder("migrations") / "versions").glob("*.py"):
        for name, revision in _ASSIGNMENT.findall(script.read_text(encoding="utf-8")):
            found[name].add(revision)
    return found["revision"] - found["down_revision"]


def is_newest(connection: Connection) -> bool:
    if not inspect(connection).has_table("alembic_version"):
        return False
    return set(connection.scalars(text("SELECT version_num FROM alembic_version"))) == newest_revisions()


def upgrade(connection: Connection) -> None:
    from alembic import command
    from alembic.config import Config
    from alembic.util import CommandError

    config = Config()
    config.set_main_option("script_location", str(resource_folder("migrations")).replace("%", "%%"))
    config.attributes["connection"] = connection
    try:
        command.upgrade(config, "head")
    except CommandError as error:
        raise Misconfigured(f"The catalog was written by a later SHArchive ({error}). Upgrade this one.") from error
