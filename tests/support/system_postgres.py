"""Where the system keeps PostgreSQL's programs. As a script, exits 1 if it has none.

`.ci/run` asks before any dependency is installed, so this imports only the standard library.
"""

import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

PROGRAMS = ("initdb", "pg_ctl", "postgres", "psql", "pg_dump")
DEBIAN_VERSIONS = Path("/usr/lib/postgresql")


class PostgresMissing(Exception):
    """No folder holds both the server and its clients."""


def _version(folder: Path) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", folder.parent.name)]


def _candidates() -> Iterator[Path]:
    if pg_ctl := shutil.which("pg_ctl"):
        # Often only the server's programs are linked into the PATH, and the clients of that version lie by the target.
        yield Path(pg_ctl).resolve().parent
        yield Path(pg_ctl).absolute().parent
    if pg_config := shutil.which("pg_config"):
        answer = subprocess.run([pg_config, "--bindir"], capture_output=True, text=True)
        if answer.returncode == 0:
            yield Path(answer.stdout.strip())
    yield from sorted(DEBIAN_VERSIONS.glob("*/bin"), key=_version, reverse=True)


def find_programs() -> Path:
    """Return one folder with all the programs, since pg_dump refuses a server newer than itself."""
    for folder in _candidates():
        if all(shutil.which(folder / program) for program in PROGRAMS):
            return folder
    raise PostgresMissing(
        f"PostgreSQL was not found on the PATH, through pg_config or in {DEBIAN_VERSIONS}. "
        "Install its server and clients (on Debian, the package postgresql)."
    )


if __name__ == "__main__":
    try:
        print(find_programs())
    except PostgresMissing as missing:
        sys.exit(str(missing))
