"""Build the web application from one settings object."""

from fastapi import FastAPI

from app.api import mounting
from app.api.context import Context
from app.api.http import problems
from app.api.http.middleware import CommonMiddleware
from app.api.http.shared_state import Shared
from app.archive.archive import Archive
from app.archive.catalog.timeouts import REQUEST_WAITS
from app.archive.tokens import operator_token
from app.settings import Settings
from app.web import routes as pages
from sharchive import __version__

_DESCRIPTION = """Spherical-harmonic models of the planets: search, slice, convert, evaluate and validate.

Reading and validating are public. Changing the archive needs `Authorization: Bearer TOKEN`. Errors are
`application/problem+json`. An unknown query parameter is a 422, and a missing number is `null`."""


def token_of(settings: Settings, archive: Archive) -> str:
    return settings.api_token.get_secret_value() if settings.api_token else operator_token(archive)


def create_app(
    settings: Settings | None = None, archive: Archive | None = None, shared: Shared | None = None
) -> FastAPI:
    """Under `serve --processes`, `shared` is the state that this process shares with the other web processes."""
    settings = settings or Settings()
    archive = archive or settings.open_archive()
    app = FastAPI(title="SHArchive", version=__version__, description=_DESCRIPTION, docs_url=None, redoc_url=None)
    archive.database.waits = REQUEST_WAITS
    archive.queue.connect()
    app.state.context = context = Context(archive, token_of(settings, archive), shared)
    mounting.install(app)
    pages.install(app)
    problems.install(app, pages.error_page)
    app.add_middleware(
        CommonMiddleware, metrics=context.metrics, idle_seconds=archive.limits.max_idle_seconds, shared=shared
    )
    return app
