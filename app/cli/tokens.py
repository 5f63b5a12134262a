"""Commands for producers' tokens."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from enum import Enum
from typing import TYPE_CHECKING, Annotated

import typer

from app.archive.purpose import Purpose
from app.cli.opening import open_archive

if TYPE_CHECKING:
    from app.archive.catalog.database import Database

token = typer.Typer(no_args_is_help=True, help="Give each producer a named token.")
_ROLES = "A producer changes only the models that its name first uploaded, and a curator changes any."


class Role(Enum):
    PRODUCER = "producer"
    CURATOR = "curator"


@contextmanager
def _catalog(purpose: Purpose) -> Iterator["Database"]:
    """Open only the database, so that revoking works without the blob store. A new archive is set up first."""
    from app.archive.archive import database_at
    from app.archive.catalog.revision_check import revision_of
    from app.settings import Settings

    settings = Settings()
    with closing(database_at(settings.data_dir, settings.database_url)) as database:
        if revision_of(database) is None:
            open_archive(purpose).close()
        yield database


@token.command("create")
def create_token(
    name: str, role: Annotated[Role, typer.Option(case_sensitive=False, help=_ROLES)] = Role.CURATOR
) -> None:
    """Print a new token. Only its hash is kept, so it is shown this once."""
    from app.archive import tokens

    with _catalog(Purpose.FILL) as database:
        print(tokens.create(database, name, role.value))


@token.command("list")
def list_tokens() -> None:
    """Show who has had a token."""
    from app.archive import tokens

    with _catalog(Purpose.UPKEEP) as database:
        rows = tokens.listed(database)
    for row in rows:
        state = f"revoked {row['revoked_at']}" if row["revoked_at"] else "live"
        print(f"{row['name']}\tcreated {row['created_at']}\t{state}\t{row['role']}")


@token.command("revoke")
def revoke_token(name: str) -> None:
    """End a token at once."""
    from app.archive import tokens

    with _catalog(Purpose.UPKEEP) as database:
        tokens.revoke(database, name)
    print(f"The token of {name} is revoked.")
