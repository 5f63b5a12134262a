"""Run `sharchive` with short patience, and stop it dead inside the write transaction of its first model."""

import os
import signal
from dataclasses import replace

from app.archive.catalog import database, versions
from app.archive.intake import queue
from app.cli.main import main

SECONDS = 3


def freeze(*_):
    os.write(2, b"Freezing.\n")
    os.kill(os.getpid(), signal.SIGSTOP)


database.COMMAND_WAITS = replace(database.COMMAND_WAITS, idle_write=SECONDS)
queue.SILENCE_SECONDS = SECONDS
versions.relist = freeze
main()
