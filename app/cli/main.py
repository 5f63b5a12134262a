"""The entry point: load the requested command, and turn its exceptions into error messages."""

import os
import sys
from importlib import import_module
from typing import Annotated

import typer

from sharchive import __version__

# Each command, and the module of `app.cli` that defines it.
_COMMANDS = {
    "serve": "serving",
    "worker": "serving",
    "ingest": "ingesting",
    "edit": "editing",
    "validate": "checking",
    "repair": "checking",
    "convert": "converting",
    "points": "evaluating",
    "grid": "evaluating",
    "mirror": "ingesting",
}
_UPKEEP = dict.fromkeys(("verify", "gc", "backup", "restore", "reindex", "claim"), "upkeep")
_UPKEEP |= {"token": "tokens", "examples": "ingesting"}


def _show_version(asked: bool) -> None:
    if asked:
        print(f"sharchive {__version__}")
        raise typer.Exit


def options(version: Annotated[bool, typer.Option("--version", callback=_show_version, is_eager=True)] = False) -> None:
    """An archive, validator and converter for spherical-harmonic models."""


def _application(called: str | None = None) -> typer.Typer:
    """Build a CLI with only the `called` command, to avoid the others' imports, or with all if it is unknown."""
    cli = typer.Typer(callback=options, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    modules = _COMMANDS | _UPKEEP
    for name in [called] if called and called in modules else modules:
        command = getattr(import_module(f"app.cli.{modules[name]}"), name)
        panel = "Upkeep" if name in _UPKEEP else None
        if isinstance(command, typer.Typer):
            cli.add_typer(command, name=name, rich_help_panel=panel)
        else:
            cli.command(rich_help_panel=panel)(command)
    return cli


def __getattr__(name: str) -> typer.Typer:
    """Build the module attribute `cli`, which has every command, only when it is accessed."""
    if name != "cli":
        raise AttributeError(name)
    return _application()


def _explain(error: Exception) -> str | None:
    from pydantic import ValidationError

    from app.cli.output import worded
    from sharchive.harmonics.errors import Impossible

    if isinstance(error, ValidationError):
        prefix = "SHARCHIVE_" if error.title == "Settings" else "--"
        names = [str(fault["loc"][0]) for fault in error.errors()]
        names = [name.upper() if error.title == "Settings" else name.replace("_", "-") for name in names]
        return "; ".join(f"{prefix}{name}: {fault['msg']}" for name, fault in zip(names, error.errors(), strict=True))
    if isinstance(error, Impossible):
        return worded(error.note).strip()
    if isinstance(error, OSError):
        return str(error).strip()

    # Errors of the file-only commands are handled above, so those commands never import SQLAlchemy.
    from sqlalchemy.exc import DBAPIError

    from app.archive import errors

    if isinstance(
        error, (errors.Misconfigured, errors.NotFound, errors.Withdrawn, errors.Busy, DBAPIError, *errors.OUTAGES)
    ):
        return str(getattr(error, "orig", error)).strip()
    return None


def main() -> None:
    """Exit 0 on success, 1 when the work ran and found a fault, and 2 when it could not run."""
    # OpenBLAS's idle threads slow down startup, and each request should use only one core.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        _application(*sys.argv[1:2])(prog_name="sharchive")
    except Exception as error:
        if (message := _explain(error)) is None:
            raise
        print(f"sharchive: {message}", file=sys.stderr)
        sys.exit(2)
