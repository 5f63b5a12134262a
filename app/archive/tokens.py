"""Who may change the archive. Named tokens are stored hashed, and all tokens are compared in constant time."""

import hashlib
import hmac
import os
import re
import secrets
from typing import Any

from sqlalchemy import insert, select, update

from app.archive.archive import Archive
from app.archive.catalog.database import Database
from app.archive.catalog.history import BUILT_IN_NAMES, OPERATOR, Actor, Role
from app.archive.catalog.schema import now, tokens
from app.archive.errors import Misconfigured, NotFound, Unauthorized


def _digest(token: str) -> str:
    # A token is 256 random bits, so a slow hash would add nothing.
    return hashlib.sha256(token.encode("utf-8", "replace")).hexdigest()


def operator_token(archive: Archive) -> str:
    """Return the token kept in the data folder, making it if there is none."""
    file = archive.data_dir / "api-token"
    with archive.database.lock("migrate"):
        if not file.exists() or not file.read_text().strip():
            with open(file, "w", opener=lambda path, flags: os.open(path, flags, 0o600)) as stream:
                stream.write(secrets.token_urlsafe(32) + "\n")
        return file.read_text().strip()


def holder_of(archive: Archive, presented: str | None, operator: str) -> Actor:
    if not presented:
        raise Unauthorized("No token was sent, and changing the archive needs one. Send Authorization: Bearer TOKEN.")
    with archive.database.read() as connection:
        live = connection.execute(select(tokens).where(tokens.c.revoked_at.is_(None)))
        known = [(row.sha256, Actor(row.name, row.role)) for row in live]
    digest = _digest(presented)
    actors = [actor for held, actor in (*known, (_digest(operator), OPERATOR)) if hmac.compare_digest(held, digest)]
    if not actors:
        raise Unauthorized("The token is unknown or revoked. Ask the operator for one (`sharchive token create`).")
    return actors[0]


def create(database: Database, name: str, role: Role = "curator") -> str:
    if not re.fullmatch(r"\w[\w .@-]{0,63}", name) or name == OPERATOR.name:
        raise Misconfigured(f"A token cannot be named {name!r}. Use up to 64 letters, digits, blanks and _ . @ -")
    # A producer with such a name would own the models that the archive ingested itself.
    if role == "producer" and name in BUILT_IN_NAMES:
        raise Misconfigured(f"The archive itself uploads as {name}. Give the producer another name.")
    token = secrets.token_urlsafe(32)
    with database.write() as connection:
        if connection.scalar(select(tokens.c.name).where(tokens.c.name == name, tokens.c.revoked_at.is_(None))):
            raise Misconfigured(f"{name} has a token already. Revoke it first, or choose another name.")
        connection.execute(insert(tokens).values(sha256=_digest(token), name=name, role=role, created_at=now()))
    return token


def listed(database: Database) -> list[dict[str, Any]]:
    query = select(tokens.c.name, tokens.c.role, tokens.c.created_at, tokens.c.revoked_at)
    query = query.order_by(tokens.c.created_at, tokens.c.name)
    with database.read() as connection:
        return [dict(row) for row in connection.execute(query).mappings()]


def revoke(database: Database, name: str) -> None:
    live = update(tokens).where(tokens.c.name == name, tokens.c.revoked_at.is_(None))
    with database.write() as connection:
        if not connection.execute(live.values(revoked_at=now())).rowcount:
            raise NotFound(f"No live token is named {name!r}. `sharchive token list` shows them.")
