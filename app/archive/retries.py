"""Retry work during an outage, but never after a permanent error."""

import logging
import time
from collections.abc import Callable
from typing import TypeVar

from app.archive.errors import OUTAGES, is_transient, summary

log = logging.getLogger(__name__)
R = TypeVar("R")
# Enough for a restart or a failover. After that, a command should report the failure to its user.
COMMAND_SECONDS = 60
_FIRST_PAUSE, _LONGEST_PAUSE = 0.2, 5.0


def retrying(work: Callable[[], R], seconds: float, label: str) -> R:
    """Run work that is safe to repeat, retrying for `seconds` after its first failure before raising the error."""
    deadline = None
    pause = _FIRST_PAUSE
    while True:
        try:
            return work()
        except OUTAGES as error:
            deadline = deadline or time.monotonic() + seconds
            if not is_transient(error) or time.monotonic() >= deadline:
                raise
            log.warning("%s waits: %s", label, summary(error))
        time.sleep(pause)
        pause = min(2 * pause, _LONGEST_PAUSE)
