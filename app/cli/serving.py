"""Commands that keep running: the site with its worker, and a worker alone."""

import logging
import os
import signal
import sys
from functools import partial
from typing import Annotated
from urllib.parse import quote

import typer

from app.cli import web_processes
from app.cli.children import Child, end_with_parent

# Far more than any machine needs. The cap keeps a typo from exhausting memory.
_MAX_PROCESSES = 256


def _configure_logging() -> None:
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(levelname)s %(process)d %(message)s")
    for name in ("sharchive", "app"):
        logging.getLogger(name).setLevel(logging.INFO)


def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535)] = 8000,
    examples: Annotated[
        bool, typer.Option("--examples", help="Put synthetic models into a brand-new archive.")
    ] = False,
    no_worker: Annotated[bool, typer.Option("--no-worker", help="Leave ingestion to `sharchive worker`.")] = False,
    processes: Annotated[
        int, typer.Option(min=1, max=_MAX_PROCESSES, help="Web processes, to use more cores. They share the limits.")
    ] = 1,
    as_child: Annotated[str | None, typer.Option(hidden=True)] = None,
) -> None:
    """Migrate the catalog, then run the site, the API and a worker."""
    _configure_logging()
    if as_child:
        web_processes.answer_as_child(processes, as_child)
        return
    from app.archive.upkeep.examples import add_examples_if_new
    from app.server import create_app, token_of
    from app.settings import Settings

    settings = Settings()
    listener = web_processes.listen(host, port)
    archive = settings.open_archive()
    if not no_worker:
        Child("The worker", ["worker", "--until-eof"]).keep_running()
    if examples:
        add_examples_if_new(archive)
    token = token_of(settings, archive)
    # A token that the operator set is a secret that does not belong in a log.
    may_show_token = not settings.api_token or sys.stdout.isatty()
    announce = partial(_announce, host, listener.getsockname()[1], token if may_show_token else None)
    if processes == 1:
        app = create_app(settings, archive)
        announce()
        web_processes.answer(app, listener)
    else:
        archive.close()
        web_processes.serve_in_children(processes, listener, token, announce)


def _announce(host: str, port: int, token: str | None) -> None:
    shown = {"0.0.0.0": "127.0.0.1", "::": "[::1]"}.get(host, f"[{host}]" if ":" in host else host)
    url = f"http://{shown}:{port}"
    ending = quote(token, safe="") if token else "  (append SHARCHIVE_API_TOKEN)"
    print(f"SHArchive is at {url}\nUpload at       {url}/upload#token={ending}", flush=True)


def worker(until_eof: Annotated[bool, typer.Option("--until-eof", hidden=True)] = False) -> None:
    """Ingest queued uploads. On SQLite one worker runs and any others stand by; on PostgreSQL all run."""
    if until_eof:
        end_with_parent()
    # An upload resumes safely from any point, so there is nothing to finish first.
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, lambda *_: os._exit(0))
    from app.archive.intake.worker import run_worker
    from app.settings import Settings

    _configure_logging()
    archive = Settings().open_archive()
    # Searches and downloads come before ingestion.
    os.nice(10)
    run_worker(archive)
