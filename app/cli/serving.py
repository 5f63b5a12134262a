"""Commands that keep running: the site with its worker, and a worker alone."""

import logging
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from typing import Annotated
from urllib.parse import quote

import typer

log = logging.getLogger("sharchive")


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
) -> None:
    """Migrate the catalog, then run the site, the API and a worker."""
    import uvicorn

    from app.archive.upkeep.examples import add_examples_if_new
    from app.server import create_app, token_of
    from app.settings import Settings

    _configure_logging()
    settings = Settings()
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET, backlog=1024
        )
    except OSError as error:
        raise OSError(f"Cannot listen on {host}:{port} ({error.strerror}). Choose another --port.") from error
    archive = settings.open_archive()
    if not no_worker:
        threading.Thread(target=_keep_a_worker, daemon=True).start()
    if examples:
        add_examples_if_new(archive)
    app = create_app(settings, archive)
    shown = {"0.0.0.0": "127.0.0.1", "::": "[::1]"}.get(host, f"[{host}]" if ":" in host else host)
    url = f"http://{shown}:{listener.getsockname()[1]}"
    print(f"SHArchive is at {url}", flush=True)
    # A token that the operator set is a secret that does not belong in a log.
    if not settings.api_token or sys.stdout.isatty():
        print(f"Upload at       {url}/upload#token={quote(token_of(settings, archive), safe='')}", flush=True)
    else:
        print(f"Upload at       {url}/upload#token=  (append SHARCHIVE_API_TOKEN)", flush=True)
    config = uvicorn.Config(app, log_config=None, access_log=False, server_header=False, timeout_graceful_shutdown=10)
    uvicorn.Server(config).run([listener])


def _keep_a_worker() -> None:
    """The worker reads a pipe from this process, and so ends when this process does, however that happens."""
    while True:
        command = [sys.executable, "-P", "-m", "app.cli", "worker", "--until-eof"]
        with subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True) as child:
            log.info("The worker is process %d.", child.pid)
            status = child.wait()
        log.warning("The worker ended with status %d, and is started again.", status)
        time.sleep(1)


def worker(until_eof: Annotated[bool, typer.Option("--until-eof", hidden=True)] = False) -> None:
    """Ingest queued uploads. On SQLite one worker runs and any others stand by; on PostgreSQL all run."""
    if until_eof:
        threading.Thread(target=lambda: (os.read(0, 1), os._exit(0)), daemon=True).start()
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
