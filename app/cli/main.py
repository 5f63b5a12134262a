"""The commands, and how their failures reach the terminal."""

import os
import sys
from typing import Annotated

import typer

from app.cli import checking, converting, editing, evaluating, ingesting, serving, tokens, upkeep
from sharchive import __version__

cli = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for command in (
    serving.serve,
    serving.worker,
    ingesting.ingest,
    editing.edit,
    checking.validate,
    checking.repair,
    converting.convert,
    evaluating.points,
    evaluating.grid,
    ingesting.mirror,
):
    cli.command()(command)
for chore in (upkeep.verify, upkeep.gc, upkeep.backup, upkeep.restore, upkeep.reindex):
    cli.command(rich_help_panel="Upkeep")(chore)
cli.command(rich_help_panel="Upkeep")(upkeep.claim)
cli.add_typer(tokens.token, name="token", rich_help_panel="Upkeep")
cli.add_typer(ingesting.examples, name="examples", rich_help_panel="Upkeep")


def _show_version(asked: bool) -> None:
    if asked:
        print(f"sharchive {__version__}")
        raise typer.Exit


@cli.callback()
def options(version: Annotated[bool, typer.Option("--version", callback=_show_version, is_eager=True)] = False) -> None:
    """An archive, validator and converter for spherical-harmonic models."""


def _explain(error: Exception) -> str | None:
    from pydantic import ValidationError
    from sqlalchemy.exc import DBAPIError

    from app.archive import errors
    from sharchive.harmonics.errors import Impossible

    if isinstance(error, ValidationError):
        prefix = "SHARCHIVE_" if error.title == "Settings" else "--"
        names = [str(fault["loc"][0]) for fault in error.errors()]
        names = [name.upper() if error.title == "Settings" else name.replace("_", "-") for name in names]
        return "; ".join(f"{prefix}{name}: {fault['msg']}" for name, fault in zip(names, error.errors(), strict=True))
    if isinstance(
        error,
        (Impossible, errors.Misconfigured, errors.NotFound, errors.Withdrawn, errors.Busy, DBAPIError, *errors.OUTAGES),
    ):
        return str(getattr(error, "orig", error)).strip()
    return None


def main() -> None:
    """Exit 0 on success, 1 when the work ran and found a fault, and 2 when it could not run."""
    # OpenBLAS's idle threads slow the start, and a request is to keep to one core.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        cli(prog_name="sharchive")
    except Exception as error:
        if (message := _explain(error)) is None:
            raise
        print(f"sharchive: {message}", file=sys.stderr)
        sys.exit(2)
