"""A private cluster of the system's PostgreSQL, in a scratch folder that also holds its only socket."""

import os
import pwd
import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any
from urllib.parse import quote

from tests.support.system_postgres import find_programs

# A socket's path may have 103 bytes on macOS, and 107 on Linux.
_LONGEST_SOCKET_PATH = 103
_LONGEST_SOCKET_NAME = ".s.PGSQL.65535"


def _server_account() -> dict[str, Any]:
    """Return the arguments of `subprocess.run` that drop root, as which PostgreSQL refuses to run."""
    if os.geteuid() != 0:
        return {}
    nobody = pwd.getpwnam("nobody")
    return {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}


def _new_home(preferred: Path, account: dict[str, Any]) -> Path:
    """Make a folder that only the server's account may enter, in the first place that suits it.

    Root's temporary folders, pytest's among them, are closed to other accounts. They are passed over, not opened.
    """
    preferred.mkdir(parents=True, exist_ok=True)
    for parent in (preferred, tempfile.gettempdir(), "/tmp"):
        home = Path(tempfile.mkdtemp(prefix="postgres-", dir=parent)).absolute()
        if account:
            os.chown(home, account["user"], account["group"])
        socket_fits = len(bytes(home / _LONGEST_SOCKET_NAME)) <= _LONGEST_SOCKET_PATH
        reachable = subprocess.run(["/bin/sh", "-c", 'test -w "$0"', home], **account).returncode == 0
        if socket_fits and reachable:
            return home
        home.rmdir()
    raise RuntimeError(f"PostgreSQL can use neither {preferred} nor /tmp. Set TMPDIR to a short path open to all.")


class Cluster:
    """It trusts whoever reaches the socket, so the folder's permissions are what keeps others out."""

    def __init__(self, folder: Path) -> None:
        self.programs = find_programs()
        self.account = _server_account()
        self.home = _new_home(folder, self.account)
        self.data = self.home / "data"
        self.log = self.home / "log"

    def url(self, database: str = "postgres") -> str:
        return f"postgresql://postgres:@/{database}?host={quote(str(self.home))}"

    def create(self) -> None:
        self._run("initdb", "--auth=trust", "--encoding=UTF8", "--username=postgres", "--no-sync")

    def start(self) -> None:
        socket_only = shlex.join(["-h", "", "-k", str(self.home)])
        self._run("pg_ctl", "start", "--wait", "--log", str(self.log), "--options", socket_only)

    def crash(self) -> None:
        self._run("pg_ctl", "stop", "--wait", "--mode=immediate")

    def remove(self) -> None:
        if (self.data / "postmaster.pid").exists():
            self.crash()
        shutil.rmtree(self.home, ignore_errors=True)

    def _run(self, program: str, *arguments: str) -> None:
        command = [str(self.programs / program), "--pgdata", str(self.data), *arguments]
        done = subprocess.run(command, cwd=self.home, capture_output=True, text=True, **self.account)
        if done.returncode != 0:
            log = self.log.read_text(errors="replace") if self.log.exists() else ""
            raise RuntimeError(f"{shlex.join(command)} failed:\n{done.stdout}{done.stderr}{log}")
