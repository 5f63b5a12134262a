"""Real SHArchive processes and a real PostgreSQL on this machine, for benchmarks and tests."""

import atexit
import os
import re
import subprocess
import sys
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import httpx
import psycopg

from tests.support.cluster import Cluster

TOKEN = "token-for-loopback"
SHARCHIVE = (sys.executable, "-m", "app.cli")
R = TypeVar("R")


def wait_for(condition: Callable[[], R | None], seconds: float = 90) -> R:
    """Return the condition's first true result."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Waited {seconds} s in vain.")
        time.sleep(0.02)
    return result


class Deployment:
    """Processes that share one archive. Leaving the `with` block ends them."""

    def __init__(self, folder: Path, **settings: object) -> None:
        self.folder, self.logs = folder, dict[subprocess.Popen, Path]()
        folder.mkdir(parents=True, exist_ok=True)
        settings = {"data_dir": folder / "data", "api_token": TOKEN} | settings
        self.environment = os.environ | {f"SHARCHIVE_{k.upper()}": str(v) for k, v in settings.items() if v is not None}

    def __enter__(self) -> "Deployment":
        return self

    def __exit__(self, *_: object) -> None:
        for process in self.logs:
            process.kill()
            process.wait()

    def start(self, *arguments: str, command: Sequence[str] = SHARCHIVE, **environment: str) -> subprocess.Popen:
        log = self.folder / f"{arguments[0]}-{len(self.logs)}.log"
        with log.open("w") as file:
            process = subprocess.Popen(
                [*command, *arguments], stdout=file, stderr=file, env=self.environment | environment
            )
        self.logs[process] = log
        return process

    def said(self, process: subprocess.Popen, pattern: str, times: int = 1) -> Any:
        """Wait until a process has logged something, and return the last match."""

        def found() -> list[Any] | None:
            ended, text = process.poll() is not None, self.logs[process].read_text()
            if len(matches := re.findall(pattern, text)) < times and ended:
                raise RuntimeError(f"The process ended without {pattern!r}:\n{text}")
            return matches if len(matches) >= times else None

        return wait_for(found)[-1]

    def client_of(self, web: subprocess.Popen) -> httpx.Client:
        url, headers = self.said(web, r"SHArchive is at (\S+)"), {"Authorization": f"Bearer {TOKEN}"}
        client = httpx.Client(base_url=f"{url}/api/v1", headers=headers, timeout=600, trust_env=False)
        client.get(f"{url}/healthz").raise_for_status()
        return client

    def serve(self, *options: str) -> tuple[subprocess.Popen, httpx.Client]:
        web = self.start("serve", "--port", "0", *options)
        client = self.client_of(web)
        if "--no-worker" not in options:
            self.said(web, "The worker is ready")
        return web, client

    def worker(self) -> subprocess.Popen:
        process = self.start("worker")
        self.said(process, "The worker is ready")
        return process


class Postgres:
    """A private server on a Unix socket. Raises `PostgresMissing` if the system has no PostgreSQL.

    Its files are in `folder` if the server can use that, and else in a temporary folder. `close` removes them.
    """

    def __init__(self, folder: Path) -> None:
        self.cluster = Cluster(folder)
        atexit.register(self.close)
        self.cluster.create()
        self.cluster.start()

    def new_database(self, options: str = "") -> str:
        name = f"archive_{uuid.uuid4().hex[:12]}"
        with psycopg.connect(self.cluster.url(), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} {options}")
        return self.cluster.url(name)

    @contextmanager
    def read_only(self, url: str) -> Iterator[None]:
        """Make one database read-only, as a failover does. Sessions that begin meanwhile stay so."""
        with psycopg.connect(url) as connection:
            name = connection.info.dbname
        with psycopg.connect(self.cluster.url(), autocommit=True) as connection:
            connection.execute(f"ALTER DATABASE {name} SET default_transaction_read_only = on")
            connection.execute(
                "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = %s", [name]
            )
            try:
                yield
            finally:
                connection.execute(f"ALTER DATABASE {name} RESET default_transaction_read_only")

    def run(self, program: str, *arguments: str) -> None:
        """Run one of PostgreSQL's client programs."""
        subprocess.run([self.cluster.programs / program, *arguments], check=True, stdout=subprocess.DEVNULL)

    @contextmanager
    def stopped(self) -> Iterator[None]:
        """Stop the server as a crash would, and start it again afterwards."""
        self.cluster.crash()
        try:
            yield
        finally:
            self.cluster.start()

    def close(self) -> None:
        atexit.unregister(self.close)
        self.cluster.remove()
