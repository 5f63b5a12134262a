"""Read batches of small products in forked processes, while the parent stores and commits the earlier ones.

Threads would not help: reading a small product is mostly Python, which holds the GIL. This only saves time. The
parent itself reads whatever a child did not deliver, so any error is raised there as it would be without children.
"""

import contextlib
import os
import pickle
import signal
import sys
from collections.abc import Iterator
from dataclasses import replace
from typing import IO, NoReturn

from sharchive.formats.reading.product import Job, Product, Reading
from sharchive.formats.reading.read import read_product

# Two children read about as fast as the parent can store and commit.
_CHILDREN = 2
# Below this size, forking costs more time than it saves.
_LEAST_BYTES = 8 << 20


@contextlib.contextmanager
def reading_ahead(batches: list[list[Product]], job: Job) -> Iterator[Iterator[dict[int, Reading]]]:
    """Give an iterator with one item for each batch: the readings that are ready, by their index in the batch."""
    # A product that fills a batch alone is large: it is read on several threads, and only one may be in memory.
    shared = [at for at, batch in enumerate(batches) if len(batch) > 1]
    size = sum(product.size for at in shared for product in batches[at])
    is_worthwhile = len(shared) >= _CHILDREN and size >= _LEAST_BYTES and (os.cpu_count() or 1) > 1
    pipes: dict[int, IO[bytes]] = {}
    with contextlib.ExitStack() as children:
        for child in range(_CHILDREN if is_worthwhile else 0):
            share = shared[child::_CHILDREN]
            with contextlib.suppress(OSError):
                pipes |= dict.fromkeys(share, children.enter_context(_child([batches[at] for at in share], job)))
        yield (_received(pipes[at], batch) if at in pipes else {} for at, batch in enumerate(batches))


@contextlib.contextmanager
def _child(batches: list[list[Product]], job: Job) -> Iterator[IO[bytes]]:
    """Fork a reader. The full pipe blocks it, so it is at most one batch ahead, and it exits if the parent dies."""
    ends = os.pipe()
    with open(ends[0], "rb") as receiver:
        with open(ends[1], "wb") as sender:
            if not (pid := os.fork()):
                receiver.close()
                _send_and_exit(batches, job, sender)
        try:
            yield receiver
        finally:
            # If SIGCHLD is ignored, the kernel has already reaped a finished child.
            with contextlib.suppress(ProcessLookupError, ChildProcessError):
                os.kill(pid, signal.SIGKILL)
                os.waitpid(pid, 0)


def _send_and_exit(batches: list[list[Product]], job: Job, pipe: IO[bytes]) -> NoReturn:
    try:
        # The progress bar's thread may have held the lock of the inherited stream.
        sys.stderr = os.fdopen(2, "w", buffering=1, closefd=False)
        for batch in batches:
            readings = {at: read_product(one, job) for at, one in enumerate(batch) if not one.is_lone_label}
            # Do not pickle the products: the parent has them, and they may hold whole files in memory.
            for reading in readings.values():
                reading.product = Product(None)
            pickle.dump(readings, pipe, pickle.HIGHEST_PROTOCOL)
            pipe.flush()
    finally:
        os._exit(0)


def _received(pipe: IO[bytes], batch: list[Product]) -> dict[int, Reading]:
    try:
        return {at: replace(reading, product=batch[at]) for at, reading in pickle.load(pipe).items()}
    except (EOFError, pickle.UnpicklingError):
        return {}
