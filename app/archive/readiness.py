"""Check whether the archive could accept an upload now."""

import threading
import time
from concurrent import futures
from weakref import WeakKeyDictionary

from sqlalchemy import false, update
from sqlalchemy.exc import DatabaseError, OperationalError

from app.archive.archive import Archive
from app.archive.catalog.schema import uploads
from app.archive.errors import Busy, Stalled
from app.archive.intake.uploads import require_room

# Writes take milliseconds, so a lock that is held for this long is probably stuck.
_WRITE_LOCK_SECONDS = 2.0
ANSWER_SECONDS = 4.0


def _try_each_step(archive: Archive) -> None:
    require_room(archive)
    with archive.scratch.folder() as folder:
        (folder / "probe").write_bytes(b"\0")
    with archive.holding_blobs():
        archive.blobs.probe()
    with archive.database.write(_WRITE_LOCK_SECONDS) as connection:
        connection.execute(update(uploads).where(false()).values(error=None))


class _Probe:
    """One trial run of an upload's steps, in its own thread. Concurrent readiness checks share it."""

    def __init__(self, archive: Archive) -> None:
        self.deadline = time.monotonic() + ANSWER_SECONDS
        self.outcome: futures.Future[None] = futures.Future()
        threading.Thread(target=self._run, args=(archive,), daemon=True).start()

    def _run(self, archive: Archive) -> None:
        try:
            _try_each_step(archive)
        except Exception as error:
            self.outcome.set_exception(error)
        else:
            self.outcome.set_result(None)


_probes: WeakKeyDictionary[Archive, _Probe] = WeakKeyDictionary()
_probes_lock = threading.Lock()


def check_ready(archive: Archive) -> None:
    """Raise the error that an upload would get, if any, within ANSWER_SECONDS."""
    with _probes_lock:
        probe = _probes.get(archive)
        if probe is None or probe.outcome.done():
            probe = _probes[archive] = _Probe(archive)
    if not futures.wait([probe.outcome], max(0, probe.deadline - time.monotonic())).done:
        raise Stalled(f"The database, the store or a lock has not answered in {ANSWER_SECONDS:g} s. Try again shortly.")
    error = probe.outcome.exception()
    if isinstance(error, DatabaseError) and not isinstance(error, OperationalError):
        raise Busy(f"The database refuses uploads ({type(error.orig).__name__}). Check its role and rights.") from error
    probe.outcome.result()
