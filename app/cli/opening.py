"""Open the configured archive. The imports are deferred because they are slow."""

from typing import TYPE_CHECKING

from app.archive.purpose import Purpose

if TYPE_CHECKING:
    from app.archive.archive import Archive


def open_archive(purpose: Purpose) -> "Archive":
    from app.settings import Settings

    return Settings().open_archive(purpose)
