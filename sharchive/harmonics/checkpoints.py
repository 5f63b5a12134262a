"""Points in a long computation at which its caller may stop it.

Long loops call `checkpoint` between bands of work. It does nothing unless the caller has set a watcher.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Watcher = Callable[[float], None]
_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


def checkpoint(seconds_ahead: float = 0.0) -> None:
    """Let the watcher stop the work. `seconds_ahead` estimates the work that is about to begin, if that is known."""
    if watcher := _watcher.get():
        watcher(seconds_ahead)


@contextmanager
def watched_by(watcher: Watcher) -> Iterator[None]:
    """Call `watcher` at this thread's checkpoints.

    To stop the work, the watcher raises a direct BaseException subclass, which `except Exception` does not catch.
    """
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)
