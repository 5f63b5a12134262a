"""The application in this process, with the worker's step run by hand."""

from contextlib import closing

from fastapi.testclient import TestClient

from app.archive import tokens
from app.archive.catalog.database import Database
from app.archive.intake.queue import Queue
from app.archive.intake.worker import process_upload
from app.server import create_app
from tests.support.servers import TOKEN

AUTHORIZED = {"Authorization": f"Bearer {TOKEN}"}
_routes = []


def parts(files):
    return [("files", item) for item in files.items()]


def migrate(url):
    """Make the tables of the catalog and the queue, but no archive's identity. Return the parsed URL."""
    with closing(Database(url)) as database:
        database.migrate()
        Queue(database).close()
    return database.url


def _with_shared_routes(app):
    """FastAPI analyses an application's routes at its first requests, which takes a second. They hold no state."""
    if not _routes:
        _routes.extend(app.router.routes)
    app.router.routes[:] = _routes
    return app


class Site(TestClient):
    def __init__(self, settings):
        self.settings, self.archive = settings, settings.open_archive()
        super().__init__(_with_shared_routes(create_app(settings, self.archive)), base_url="http://testserver/api/v1")

    def bearer(self, name, role="producer"):
        """Make a token, and return the headers that send it."""
        return {"Authorization": f"Bearer {tokens.create(self.archive.database, name, role)}"}

    def accept(self, files, headers=AUTHORIZED, **fields):
        answer = self.post("uploads", files=parts(files), data=fields, headers=headers)
        assert answer.status_code == 202, answer.text
        return answer.json()["id"]

    def upload(self, files, **fields):
        """Return the products of a finished upload."""
        process_upload(self.archive, upload_id := self.accept(files, **fields))
        upload = self.json(f"uploads/{upload_id}")
        assert upload["status"] == "done"
        return upload["products"]

    def add(self, files, **fields):
        """Ingest one product, and return the path of its model."""
        (product,) = self.upload(files, **fields)
        assert product["outcome"] == "ingested", product
        return f"models/{product['model_id']}"

    def json(self, path, **query):
        answer = self.get(path, params=query or None)
        assert answer.status_code == 200, answer.text
        return answer.json()

    def refusal(self, path, status=422, **query):
        answer = self.get(path, params=query or None)
        assert (answer.status_code, answer.headers["Content-Type"]) == (status, "application/problem+json"), answer.text
        return answer.json()["detail"]

    def ids(self, **query):
        return [item["id"] for item in self.json("models", **query)["items"]]
